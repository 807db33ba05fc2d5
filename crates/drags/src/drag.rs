//! Drags, their equalities and their sum (Definitions 1 and 2).

use osier_graph_core::{Budget, Graph, Label, Limit, NodeId, Signature, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

/// A graph seen as a drag. Its unlabelled nodes are its *sprouts*, and the others are *internal*. A blank
/// sprout has a variable of its own.
///
/// Beside the paper's list of roots it has a set of extra roots, which rewriting puts on what a rule
/// leaves behind. Vertices that no root reaches are part of it too.
#[derive(Clone, Debug, Default)]
pub struct Drag(Graph);

impl Drag {
    /// Any graph is a drag.
    pub fn new(graph: Graph) -> Self {
        Self(graph)
    }

    /// The vertices and roots.
    pub fn graph(&self) -> &Graph {
        &self.0
    }

    /// Gives the graph back.
    pub fn into_graph(self) -> Graph {
        self.0
    }

    /// Whether a vertex is a sprout.
    pub fn is_sprout(&self, vertex: NodeId) -> bool {
        self.0.label(vertex).is_unlabelled()
    }

    /// The sprouts.
    pub fn sprouts(&self) -> impl Iterator<Item = NodeId> {
        self.0.nodes().filter(|&vertex| self.is_sprout(vertex))
    }

    /// The internal vertices.
    pub fn internal_vertices(&self) -> impl Iterator<Item = NodeId> {
        self.0.nodes().filter(|&vertex| !self.is_sprout(vertex))
    }

    /// The variable of each sprout that has a named one.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.0.nodes().filter_map(|vertex| self.0.label(vertex).variable())
    }

    /// Whether a root, ordered or extra, reaches every vertex.
    pub fn is_clean(&self) -> bool {
        self.0.preorder(self.0.all_roots()).count() == self.0.node_count()
    }

    /// Whether no two sprouts have the same variable. The notation gives a variable one sprout, however
    /// often it is written.
    pub fn is_linear(&self) -> bool {
        let mut seen = FxHashSet::default();
        self.variables().all(|variable| seen.insert(variable))
    }

    /// What the ordered roots reach.
    #[must_use]
    pub fn without_garbage(&self) -> Self {
        Self(self.0.subgraph(self.0.roots()).0)
    }

    /// For each vertex, the number of its incoming edges and roots.
    pub(crate) fn in_degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.0.node_count()];
        let edges = self.0.nodes().flat_map(|vertex| self.0.successors(vertex)).copied();
        edges.chain(self.0.all_roots()).for_each(|target| degrees[target.index()] += 1);
        degrees
    }

    /// `self ⊕ other`: both side by side, with the roots of this one first. Where a variable is in both,
    /// those of `other` are renamed to ones that neither has; a signature may need
    /// [more names](Signature::reserve_variables) for them.
    #[must_use]
    pub fn sum(&self, other: &Self) -> Self {
        let own: FxHashSet<_> = self.variables().collect();
        let first_fresh =
            self.variables().chain(other.variables()).max().map_or(0, |last| last.index() + 1);
        let mut renaming = FxHashMap::default();
        let mut sum = self.beside(other);
        for vertex in sum.nodes().skip(self.0.node_count()) {
            if let Some(variable) =
                sum.label(vertex).variable().filter(|variable| own.contains(variable))
            {
                let fresh = Variable::new(first_fresh + renaming.len());
                sum.define(
                    vertex,
                    Label::Variable(*renaming.entry(variable).or_insert(fresh)),
                    &[],
                );
            }
        }
        Self(sum)
    }

    /// Both graphs with all their roots and no renaming. The vertices of `other` come second.
    pub(crate) fn beside(&self, other: &Self) -> Graph {
        let mut both = self.0.clone();
        both.append(&other.0).into_iter().for_each(|root| both.add_root(root));
        let moved = other
            .0
            .extra_roots()
            .iter()
            .map(|root| NodeId::new(self.0.node_count() + root.index()));
        both.set_extra_roots(self.0.extra_roots().iter().copied().chain(moved));
        both
    }

    /// Whether the two are the same but for the numbers of their vertices: roots keep their order, and
    /// variables their names. This is the equality that joinability needs.
    pub fn is_isomorphic(&self, other: &Self, budget: &mut Budget) -> Result<bool, Limit> {
        self.0.is_isomorphic(&other.0, budget)
    }

    /// Whether they are equal modulo a renaming of vertices and of variables, and a permutation of roots
    /// (Definition 2).
    pub fn is_renaming_of(&self, other: &Self, budget: &mut Budget) -> Result<bool, Limit> {
        let mut signature = Signature::new();
        self.anonymous(&mut signature).is_isomorphic(&other.anonymous(&mut signature), budget)
    }

    /// A graph with no roots and no variables that says as much: each root is a node of its own, and each
    /// sprout leads to a blank that stands for its variable.
    fn anonymous(&self, signature: &mut Signature) -> Graph {
        let mut symbol =
            |name: String, arity| signature.symbol(&name, arity).expect("each name has one arity");
        let (mut graph, mut variables) = (self.0.clone(), FxHashMap::default());
        for vertex in self.0.nodes() {
            match self.0.label(vertex) {
                Label::Symbol(known) => graph.define(
                    vertex,
                    symbol(format!("{known:?}"), known.arity()),
                    self.0.successors(vertex),
                ),
                Label::BlackHole => {}
                label => {
                    let variable = *variables
                        .entry(label.variable().ok_or(vertex))
                        .or_insert_with(|| graph.add(Label::Blank, &[]));
                    graph.define(vertex, symbol("sprout".into(), 1), &[variable]);
                }
            }
        }
        self.0.roots().iter().for_each(|&root| _ = graph.add(symbol("root".into(), 1), &[root]));
        graph.set_roots([]);
        graph
    }
}
