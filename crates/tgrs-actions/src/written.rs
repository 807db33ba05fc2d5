//! Term rules as they are written, which is how provers need them.

use osier_graph_core::{Graph, NodeId};

use crate::Relation;

/// `left -> right if conditions`, before any translation. Nothing is asked of it: the left-hand side may be a
/// variable, and the right may have variables of its own.
#[derive(Clone, Debug)]
pub struct WrittenRule {
    /// The roots are the two sides of the rule, and then those of each condition.
    graph: Graph,
    relations: Vec<Relation>,
}

impl WrittenRule {
    /// Copies the terms at these nodes.
    pub fn new(
        graph: &Graph,
        left: NodeId,
        right: NodeId,
        conditions: &[(NodeId, Relation, NodeId)],
    ) -> Self {
        let roots: Vec<_> = [left, right]
            .into_iter()
            .chain(conditions.iter().flat_map(|&(a, _, b)| [a, b]))
            .collect();
        Self {
            graph: graph.subgraph(&roots).0,
            relations: conditions.iter().map(|condition| condition.1).collect(),
        }
    }

    /// All its terms, each with a root.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The left-hand side.
    pub fn left(&self) -> NodeId {
        self.graph.roots()[0]
    }

    /// The right-hand side.
    pub fn right(&self) -> NodeId {
        self.graph.roots()[1]
    }

    /// The conditions, in order.
    pub fn conditions(&self) -> impl ExactSizeIterator<Item = (NodeId, Relation, NodeId)> {
        self.graph.roots()[2..]
            .chunks(2)
            .zip(&self.relations)
            .map(|(sides, &relation)| (sides[0], relation, sides[1]))
    }
}
