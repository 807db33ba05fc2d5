//! Pre-λ-graphs (Definition 1), and their validation.

use osier_graph_core::NodeId;

use crate::scopes::Scopes;
use crate::{Builder, LambdaGraph, Node, Root};

/// Why a pre-λ-graph is no λ-graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Invalid {
    /// This node lies below itself. So does an abstraction that was given no body.
    #[error("node {} lies on a cycle", .0.index())]
    Cycle(NodeId),
    /// The binder of this variable is no abstraction.
    #[error("the binder of variable node {} is no abstraction", .0.index())]
    NoBinder(NodeId),
    /// A root reaches this variable without going through its binder.
    #[error("variable node {} can be reached without going through its binder", .0.index())]
    OutOfScope(NodeId),
}

/// Nodes that are put together freely, to be [validated](Self::validate). A method panics if it is given
/// a node that is not from this graph.
#[derive(Clone, Debug, Default)]
pub struct PreLambdaGraph(Builder);

impl PreLambdaGraph {
    /// A graph with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The one node of the free variable called `name`.
    pub fn free(&mut self, name: &str) -> NodeId {
        self.0.free(name)
    }

    /// A new application.
    pub fn application(&mut self, function: NodeId, argument: NodeId) -> NodeId {
        self.0.nodes.add(Node::Application(function, argument))
    }

    /// A new abstraction, whose body is to be [set](Self::set_body) once its variables have been made.
    pub fn abstraction(&mut self) -> NodeId {
        self.0.nodes.add_bodiless()
    }

    /// A new bound variable. A binder may have any number of them.
    pub fn variable(&mut self, binder: NodeId) -> NodeId {
        self.0.nodes.add(Node::Bound(binder))
    }

    /// Sets the body of an abstraction.
    ///
    /// # Panics
    /// If it is no abstraction.
    pub fn set_body(&mut self, abstraction: NodeId, body: NodeId) {
        assert!(
            matches!(self.node(abstraction), Node::Abstraction(_)),
            "only an abstraction has a body"
        );
        self.0.nodes.bind(abstraction, body);
    }

    /// Makes a node the top of a term.
    pub fn add_root(&mut self, top: NodeId) -> Root {
        self.0.add_root(top)
    }

    /// What a node is.
    pub fn node(&self, node: NodeId) -> Node {
        self.0.nodes.get(node)
    }

    /// Checks that what the roots reach is acyclic and dominated (Definition 7), in time `n log n`. The
    /// result has the same roots, and numbers its nodes anew.
    pub fn validate(&self) -> Result<LambdaGraph, Invalid> {
        let nodes = &self.0.nodes;
        let (order, places) = nodes.live();
        let closes_cycle = |&&node: &&NodeId| {
            nodes.get(node).children().any(|child| places[child.index()] >= places[node.index()])
        };
        if let Some(&node) = order.iter().find(closes_cycle) {
            return Err(Invalid::Cycle(node));
        }
        let scopes = Scopes::new(nodes, order.iter().rev().copied());
        for &node in &order {
            match nodes.get(node) {
                Node::Bound(binder) if !matches!(nodes.get(binder), Node::Abstraction(_)) => {
                    return Err(Invalid::NoBinder(node));
                }
                Node::Bound(binder) if !scopes.dominates(binder, node) => {
                    return Err(Invalid::OutOfScope(node));
                }
                _ => {}
            }
        }
        Ok(nodes.copy(&order, nodes.graph.all_roots(), |node| places[node.index()]))
    }
}
