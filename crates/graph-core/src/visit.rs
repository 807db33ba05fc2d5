//! petgraph's visit traits, so that its algorithms run on a [`Graph`] without a copy.
//!
//! `&Graph` serves the algorithms that follow edges forwards. Those that also go backwards, such as
//! `toposort` and `kosaraju_scc`, take a reference to [`Graph::with_predecessors`]. A node's weight
//! is its [`Label`], and an edge's is its index among its source's successors.
//!
//! petgraph's `tarjan_scc` and `is_cyclic_directed` recurse as deep as the graph;
//! [`Graph::components`] and [`Graph::is_acyclic`] do not.

use std::iter::Copied;
use std::slice;

use petgraph::visit::{self, EdgeRef, IntoEdges, VisitMap};
use petgraph::{Directed, Direction};

use crate::{Graph, Label, NodeId, NodeSet};

/// An edge, which is also its own identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    source: NodeId,
    index: usize,
    target: NodeId,
}

impl EdgeRef for Edge {
    type NodeId = NodeId;
    type EdgeId = Edge;
    type Weight = usize;

    fn source(&self) -> NodeId {
        self.source
    }

    fn target(&self) -> NodeId {
        self.target
    }

    fn weight(&self) -> &usize {
        &self.index
    }

    fn id(&self) -> Edge {
        *self
    }
}

impl VisitMap<NodeId> for NodeSet {
    fn visit(&mut self, node: NodeId) -> bool {
        self.insert(node)
    }

    fn is_visited(&self, node: &NodeId) -> bool {
        self.contains(*node)
    }

    fn unvisit(&mut self, node: NodeId) -> bool {
        self.remove(node)
    }
}

/// A graph with an index of its incoming edges.
#[derive(Clone, Debug)]
pub struct WithPredecessors<'g> {
    graph: &'g Graph,
    /// The predecessors of node `n` are `sources[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    sources: Vec<NodeId>,
}

impl Graph {
    /// Indexes the incoming edges, in linear time.
    pub fn with_predecessors(&self) -> WithPredecessors<'_> {
        let mut starts = vec![0u32; self.node_count() + 1];
        for target in self.nodes().flat_map(|node| self.successors(node)) {
            starts[target.index()] += 1;
        }
        let mut total = 0;
        for end in &mut starts {
            total += *end;
            *end = total;
        }
        let mut sources = vec![NodeId::new(0); total as usize];
        for source in self.nodes().rev() {
            for target in self.successors(source) {
                starts[target.index()] -= 1;
                sources[starts[target.index()] as usize] = source;
            }
        }
        WithPredecessors { graph: self, starts, sources }
    }
}

impl WithPredecessors<'_> {
    /// The source of each edge into `node`, in increasing order.
    pub fn predecessors(&self, node: NodeId) -> &[NodeId] {
        &self.sources[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}

type Boxed<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

/// Implements the forward traits for a type, given how to get from `$this` to its graph.
macro_rules! forward_traits {
    ($type:ty, $this:ident => $graph:expr) => {
        impl visit::GraphBase for $type {
            type NodeId = NodeId;
            type EdgeId = Edge;
        }

        impl visit::Data for $type {
            type NodeWeight = Label;
            type EdgeWeight = usize;
        }

        impl visit::GraphProp for $type {
            type EdgeType = Directed;
        }

        impl visit::NodeCount for $type {
            fn node_count(&$this) -> usize {
                Graph::node_count($graph)
            }
        }

        impl visit::EdgeCount for $type {
            fn edge_count(&$this) -> usize {
                $graph.nodes().map(|node| $graph.successors(node).len()).sum()
            }
        }

        impl visit::NodeIndexable for $type {
            fn node_bound(&$this) -> usize {
                Graph::node_count($graph)
            }

            fn to_index(&self, node: NodeId) -> usize {
                node.index()
            }

            fn from_index(&self, index: usize) -> NodeId {
                NodeId::new(index)
            }
        }

        impl visit::NodeCompactIndexable for $type {}

        impl visit::Visitable for $type {
            type Map = NodeSet;

            fn visit_map(&self) -> NodeSet {
                NodeSet::new()
            }

            fn reset_map(&self, map: &mut NodeSet) {
                *map = NodeSet::new();
            }
        }

        impl<'a> visit::IntoNodeIdentifiers for &'a $type {
            type NodeIdentifiers = Boxed<'a, NodeId>;

            fn node_identifiers($this) -> Self::NodeIdentifiers {
                Box::new($graph.nodes())
            }
        }

        impl<'a> visit::IntoNodeReferences for &'a $type {
            type NodeRef = LabelledNode;
            type NodeReferences = Boxed<'a, LabelledNode>;

            fn node_references($this) -> Self::NodeReferences {
                Box::new($graph.nodes().map(|node| LabelledNode(node, $graph.label(node))))
            }
        }

        impl<'a> visit::IntoNeighbors for &'a $type {
            type Neighbors = Copied<slice::Iter<'a, NodeId>>;

            fn neighbors($this, node: NodeId) -> Self::Neighbors {
                $graph.successors(node).iter().copied()
            }
        }

        impl<'a> visit::IntoEdgeReferences for &'a $type {
            type EdgeRef = Edge;
            type EdgeReferences = Boxed<'a, Edge>;

            fn edge_references($this) -> Self::EdgeReferences {
                Box::new($graph.nodes().flat_map(move |node| $this.edges(node)))
            }
        }

        impl<'a> IntoEdges for &'a $type {
            type Edges = Boxed<'a, Edge>;

            fn edges($this, source: NodeId) -> Self::Edges {
                let targets = $graph.successors(source).iter().enumerate();
                Box::new(targets.map(move |(index, &target)| Edge { source, index, target }))
            }
        }
    };
}

forward_traits!(Graph, self => self);
forward_traits!(WithPredecessors<'_>, self => self.graph);

/// A node with its label.
#[derive(Clone, Copy, Debug)]
pub struct LabelledNode(NodeId, Label);

impl visit::NodeRef for LabelledNode {
    type NodeId = NodeId;
    type Weight = Label;

    fn id(&self) -> NodeId {
        self.0
    }

    fn weight(&self) -> &Label {
        &self.1
    }
}

impl<'a> visit::IntoNeighborsDirected for &'a WithPredecessors<'_> {
    type NeighborsDirected = Copied<slice::Iter<'a, NodeId>>;

    fn neighbors_directed(self, node: NodeId, direction: Direction) -> Self::NeighborsDirected {
        match direction {
            Direction::Outgoing => self.graph.successors(node).iter().copied(),
            Direction::Incoming => self.predecessors(node).iter().copied(),
        }
    }
}

impl<'a> visit::IntoEdgesDirected for &'a WithPredecessors<'_> {
    type EdgesDirected = Boxed<'a, Edge>;

    fn edges_directed(self, node: NodeId, direction: Direction) -> Self::EdgesDirected {
        match direction {
            Direction::Outgoing => self.edges(node),
            Direction::Incoming => {
                let sources = self.predecessors(node).chunk_by(NodeId::eq);
                Box::new(
                    sources
                        .flat_map(|same| self.edges(same[0]))
                        .filter(move |edge| edge.target == node),
                )
            }
        }
    }
}
