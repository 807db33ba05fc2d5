//! Rules and their parts (Echahed, Definitions 2.4 to 2.7).

use osier_graph_core::{Graph, Label, NodeId, Symbol};

use crate::Template;

/// One change to a graph (Definition 2.4).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// `node: label(successors)` gives a node a label and successors. The edges into it stay.
    Define {
        /// The node to define, matched or new.
        node: NodeId,
        /// A symbol or the black hole.
        label: Label,
        /// As many nodes as the label's arity.
        successors: Vec<NodeId>,
    },
    /// `node >>i target` makes one edge lead elsewhere.
    RedirectEdge {
        /// The source of the edge.
        node: NodeId,
        /// Which edge, counted from 0; the notation counts from 1.
        index: usize,
        /// Where it leads afterwards.
        target: NodeId,
    },
    /// `from >> to` moves every edge and root that leads to `from` at this moment. `from` keeps its
    /// label, and a later action may point to it again.
    Redirect {
        /// The node that loses its incoming edges.
        from: NodeId,
        /// The node that gains them.
        to: NodeId,
    },
}

impl Action {
    /// The node that the action changes.
    pub fn subject(&self) -> NodeId {
        let (Self::Define { node, .. }
        | Self::RedirectEdge { node, .. }
        | Self::Redirect { from: node, .. }) = self;
        *node
    }

    /// The nodes that the action makes edges lead to.
    pub fn targets(&self) -> &[NodeId] {
        match self {
            Self::Define { successors, .. } => successors,
            Self::RedirectEdge { target, .. } | Self::Redirect { to: target, .. } => {
                std::slice::from_ref(target)
            }
        }
    }

    pub(crate) fn renamed(&self, mut rename: impl FnMut(NodeId) -> NodeId) -> Self {
        match *self {
            Self::Define { node, label, ref successors } => Self::Define {
                node: rename(node),
                label,
                successors: successors.iter().map(|&s| rename(s)).collect(),
            },
            Self::RedirectEdge { node, index, target } => {
                Self::RedirectEdge { node: rename(node), index, target: rename(target) }
            }
            Self::Redirect { from, to } => Self::Redirect { from: rename(from), to: rename(to) },
        }
    }
}

/// How the two sides of a [`Condition`] must compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `=`: their normal forms unfold to the same term.
    Equal,
    /// `<>`: they do not.
    Different,
}

/// A test on values that must pass before a rule applies.
#[derive(Clone, Debug)]
pub struct Condition {
    pub(crate) sides: Template,
    pub(crate) relation: Relation,
}

impl Condition {
    /// What is compared: a template with two roots.
    pub fn sides(&self) -> &Template {
        &self.sides
    }

    /// How they must compare.
    pub fn relation(&self) -> Relation {
        self.relation
    }
}

/// A rule `[left | distinct] -> actions` (Definition 2.7), with conditions on values.
///
/// A rule numbers its nodes as [`Self::left`] does, and the nodes that its actions make after those.
#[derive(Clone, Debug)]
pub struct Rule {
    pub(crate) label: Option<String>,
    pub(crate) symbol: Symbol,
    pub(crate) left: Graph,
    pub(crate) distinct: Vec<(NodeId, NodeId)>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) actions: Vec<Action>,
    pub(crate) new_nodes: usize,
}

impl Rule {
    /// The root of every left-hand side.
    pub const ROOT: NodeId = NodeId::new(0);

    /// The name by which strategies and traces know the rule.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The operation that the rule defines: the label of its root.
    pub fn symbol(&self) -> Symbol {
        self.symbol
    }

    /// The left-hand side, numbered in preorder from [`Self::ROOT`].
    pub fn left(&self) -> &Graph {
        &self.left
    }

    /// The pairs of left-hand nodes that must match different nodes (Definition 2.6).
    pub fn distinct(&self) -> &[(NodeId, NodeId)] {
        &self.distinct
    }

    /// The conditions, in the order in which they are tested.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The actions, in the order in which they are run.
    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// The rule as one graph, if its actions only build new nodes and then redirect the root, as those
    /// of `left -> right` do. The roots are the left side, the right side, and then each pair of
    /// [`Self::distinct`] nodes. Conditions are left out.
    pub fn sides(&self) -> Option<Graph> {
        let (&Action::Redirect { from: Self::ROOT, to }, definitions) =
            self.actions.split_last()?
        else {
            return None;
        };
        let mut graph = self.left.clone();
        (0..self.new_nodes).for_each(|_| _ = graph.add(Label::Blank, &[]));
        for action in definitions {
            match action {
                Action::Define { node, label, successors } if !self.is_matched(*node) => {
                    graph.define(*node, *label, successors)
                }
                _ => return None,
            }
        }
        graph.set_roots(
            [Self::ROOT, to].into_iter().chain(self.distinct.iter().flat_map(|&(a, b)| [a, b])),
        );
        Some(graph)
    }

    pub(crate) fn is_matched(&self, node: NodeId) -> bool {
        node.index() < self.left.node_count()
    }
}
