//! The arena graph: twelve bytes a node and four an edge, in two flat vectors, so that cloning,
//! comparing and dropping never recurse.

use std::fmt;

use crate::{Symbol, Variable};

crate::index_type! {
    /// A node of a [`Graph`]. Nodes are numbered from 0 in order of creation.
    pub struct NodeId
}

/// What a node holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    /// An operation symbol. The node has as many successors as the symbol's arity.
    Symbol(Symbol),
    /// No symbol, but a name. Several nodes may have the same one, as the sprouts of a drag do.
    Variable(Variable),
    /// No symbol and no name, written `_`.
    Blank,
    /// What a cycle of collapsing steps leaves, written `_|_`.
    BlackHole,
}

impl Label {
    /// The symbol, if there is one.
    #[inline]
    pub fn symbol(self) -> Option<Symbol> {
        match self {
            Self::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// The variable, if there is one.
    #[inline]
    pub fn variable(self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// The number of successors of a node with this label.
    #[inline]
    pub fn arity(self) -> usize {
        self.symbol().map_or(0, Symbol::arity)
    }

    /// Whether the node stands for anything: it is a variable or blank.
    #[inline]
    pub fn is_unlabelled(self) -> bool {
        matches!(self, Self::Variable(_) | Self::Blank)
    }
}

impl From<Symbol> for Label {
    fn from(symbol: Symbol) -> Self {
        Self::Symbol(symbol)
    }
}

/// A label packed with the place of its edges. Labels that are not symbols have no edges, so they
/// take the three largest values of `symbol`, and a variable goes where the edges would.
#[derive(Clone, Copy)]
struct Node {
    symbol: u32,
    arity: u32,
    first_edge: u32,
}

const VARIABLE: u32 = u32::MAX;
const BLANK: u32 = u32::MAX - 1;
const BLACK_HOLE: u32 = u32::MAX - 2;

impl Node {
    fn new(label: Label, first_edge: usize) -> Self {
        let (symbol, place) = match label {
            Label::Symbol(symbol) => (symbol.index, first_edge),
            Label::Variable(variable) => (VARIABLE, variable.index()),
            Label::Blank => (BLANK, 0),
            Label::BlackHole => (BLACK_HOLE, 0),
        };
        let first_edge = u32::try_from(place).expect("a graph has under 2^32 edges");
        Self { symbol, arity: label.arity() as u32, first_edge }
    }

    #[inline]
    fn edges(self) -> std::ops::Range<usize> {
        let first = if self.arity == 0 { 0 } else { self.first_edge as usize };
        first..first + self.arity as usize
    }
}

/// A term graph (Echahed, Definition 2.2): nodes with ordered successors, and a list of roots.
///
/// Nodes may be shared, lie on cycles, or be reached by no root. Beside its ordered roots a graph
/// may have extra roots, which keep nodes alive and have no order.
///
/// There is no `==`, since node numbers mean nothing: compare [`Self::canonical_form`]s. As with
/// indexing a slice, passing a node that is not in the graph panics.
#[derive(Clone, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    edges: Vec<NodeId>,
    roots: Vec<NodeId>,
    extra_roots: Vec<NodeId>,
}

impl Graph {
    /// A graph with no nodes and no roots.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty graph with room for `nodes` nodes and `edges` edges.
    pub fn with_capacity(nodes: usize, edges: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes),
            edges: Vec::with_capacity(edges),
            ..Self::default()
        }
    }

    /// Adds a node.
    ///
    /// # Panics
    /// If the number of successors is not the label's arity.
    #[inline]
    pub fn add(&mut self, label: impl Into<Label>, successors: &[NodeId]) -> NodeId {
        let node = self.add_open(label);
        self.write_successors(node, successors);
        node
    }

    /// Adds a node whose edges all lead to itself, until [`Self::set_successor`] says otherwise.
    /// This is how a graph is built from the top down, or with cycles.
    #[inline]
    pub fn add_open(&mut self, label: impl Into<Label>) -> NodeId {
        let label = label.into();
        let node = NodeId::new(self.nodes.len());
        self.nodes.push(Node::new(label, self.edges.len()));
        self.edges.extend(std::iter::repeat_n(node, label.arity()));
        node
    }

    /// Gives `node` another label and other successors. The edges into it stay.
    ///
    /// # Panics
    /// If the number of successors is not the label's arity.
    pub fn define(&mut self, node: NodeId, label: impl Into<Label>, successors: &[NodeId]) {
        let label = label.into();
        let mut room = self.nodes[node.index()].edges();
        if room.len() < label.arity() {
            room = self.edges.len()..self.edges.len() + label.arity();
            self.edges.resize(room.end, node);
        }
        self.nodes[node.index()] = Node::new(label, room.start);
        self.write_successors(node, successors);
    }

    #[inline]
    fn write_successors(&mut self, node: NodeId, successors: &[NodeId]) {
        let edges = self.nodes[node.index()].edges();
        assert_eq!(edges.len(), successors.len(), "a node has as many successors as its arity");
        for (edge, &successor) in edges.zip(successors) {
            self.edges[edge] = self.checked(successor);
        }
    }

    /// Makes edge `index` of `node`, counted from 0, lead to `target`.
    ///
    /// # Panics
    /// If the node has no such edge.
    #[inline]
    pub fn set_successor(&mut self, node: NodeId, index: usize, target: NodeId) {
        let target = self.checked(target);
        self.edges[self.nodes[node.index()].edges()][index] = target;
    }

    /// Adds a copy of every node of `other`, in order, and gives the copies of its ordered roots.
    /// The roots of this graph stay as they are.
    pub fn append(&mut self, other: &Graph) -> Vec<NodeId> {
        let first = self.node_count();
        let moved = |node: &NodeId| NodeId::new(first + node.index());
        for node in other.nodes() {
            self.nodes.push(Node::new(other.label(node), self.edges.len()));
            self.edges.extend(other.successors(node).iter().map(moved));
        }
        other.roots.iter().map(moved).collect()
    }

    /// Appends an ordered root. A node may be a root several times.
    pub fn add_root(&mut self, node: NodeId) {
        self.roots.push(self.checked(node));
    }

    /// Replaces the ordered roots.
    pub fn set_roots(&mut self, roots: impl IntoIterator<Item = NodeId>) {
        self.roots = roots.into_iter().map(|root| self.checked(root)).collect();
    }

    /// Keeps the first `ordered` roots, and makes the others the extra roots.
    pub fn split_roots(&mut self, ordered: usize) {
        let extra = self.roots.split_off(ordered.min(self.roots.len()));
        self.set_extra_roots(extra);
    }

    /// Replaces the set of extra roots.
    pub fn set_extra_roots(&mut self, roots: impl IntoIterator<Item = NodeId>) {
        let mut seen = rustc_hash::FxHashSet::default();
        self.extra_roots =
            roots.into_iter().filter(|&root| seen.insert(self.checked(root))).collect();
    }

    #[inline]
    fn checked(&self, node: NodeId) -> NodeId {
        assert!(node.index() < self.nodes.len(), "the node is not in this graph");
        node
    }

    /// The label of `node`.
    #[inline]
    pub fn label(&self, node: NodeId) -> Label {
        let Node { symbol, arity, first_edge } = self.nodes[node.index()];
        match symbol {
            VARIABLE => Label::Variable(Variable::new(first_edge as usize)),
            BLANK => Label::Blank,
            BLACK_HOLE => Label::BlackHole,
            index => Label::Symbol(Symbol { index, arity }),
        }
    }

    /// The successors of `node`, in order.
    #[inline]
    pub fn successors(&self, node: NodeId) -> &[NodeId] {
        &self.edges[self.nodes[node.index()].edges()]
    }

    /// The ordered roots.
    pub fn roots(&self) -> &[NodeId] {
        &self.roots
    }

    /// The extra roots, each once. Their order means nothing.
    pub fn extra_roots(&self) -> &[NodeId] {
        &self.extra_roots
    }

    /// The ordered roots, then the extra ones.
    pub fn all_roots(&self) -> impl Iterator<Item = NodeId> {
        self.roots.iter().chain(&self.extra_roots).copied()
    }

    /// The root of a graph that has exactly one, and no extra roots.
    pub fn root(&self) -> Option<NodeId> {
        match (&self.roots[..], &self.extra_roots[..]) {
            (&[root], []) => Some(root),
            _ => None,
        }
    }

    /// The number of nodes, reachable or not.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Every node, reachable or not, in order of creation.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// The bytes that nodes and edges take, for [`Budget::check_memory`](crate::Budget::check_memory).
    /// A graph too near the limit of 32-bit numbering to grow safely counts as larger than any budget.
    pub fn memory_used(&self) -> usize {
        if self.nodes.len().max(self.edges.len()) > i32::MAX as usize {
            return usize::MAX;
        }
        size_of_val(&self.nodes[..]) + size_of_val(&self.edges[..])
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes: Vec<_> =
            self.nodes().map(|node| (self.label(node), self.successors(node))).collect();
        f.debug_struct("Graph")
            .field("roots", &self.roots)
            .field("extra_roots", &self.extra_roots)
            .field("nodes", &nodes)
            .finish()
    }
}
