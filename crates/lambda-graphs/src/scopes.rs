//! For each node, the innermost abstraction that every way to it leads through.
//!
//! The abstractions form a tree by this relation. Going down an acyclic graph, the scope of a node is
//! the common ancestor of what its parents give, and jump pointers find that in logarithmic time.
//! (petgraph's algorithm, which is for graphs with cycles, is quadratic.)

use osier_graph_core::{NodeId, NodeSet};

use crate::graph::Nodes;
use crate::{LambdaGraph, Node};

osier_graph_core::index_type! {
    /// The inside of an abstraction, or the outside of all.
    struct ScopeId
}

impl ScopeId {
    const TOP: Self = Self::new(0);
}

#[derive(Clone, Copy)]
struct Entry {
    parent: ScopeId,
    /// An ancestor at a skew-binary distance.
    jump: ScopeId,
    depth: u32,
}

pub(crate) struct Scopes {
    tree: Vec<Entry>,
    /// For each node that a root reaches, the scope that it lies in; for an abstraction also its own.
    around: Vec<Option<ScopeId>>,
    inside: Vec<ScopeId>,
}

impl Scopes {
    /// `top_down` must have each node that a root reaches before those below it.
    pub(crate) fn new(nodes: &Nodes, top_down: impl Iterator<Item = NodeId>) -> Self {
        let count = nodes.graph.node_count();
        let top = Entry { parent: ScopeId::TOP, jump: ScopeId::TOP, depth: 0 };
        let mut scopes =
            Self { tree: vec![top], around: vec![None; count], inside: vec![ScopeId::TOP; count] };
        nodes
            .graph
            .roots()
            .iter()
            .for_each(|root| scopes.around[root.index()] = Some(ScopeId::TOP));
        for node in top_down {
            let mut scope = scopes.around(node);
            if let Node::Abstraction(_) = nodes.get(node) {
                scope = scopes.add(scope);
                scopes.inside[node.index()] = scope;
            }
            for child in nodes.get(node).children() {
                scopes.around[child.index()] = Some(
                    scopes.around[child.index()].map_or(scope, |other| scopes.meet(scope, other)),
                );
            }
        }
        scopes
    }

    fn around(&self, node: NodeId) -> ScopeId {
        self.around[node.index()].expect("a root reaches the node")
    }

    /// Whether every way from a root to `node` leads through `abstraction` (Definition 5).
    pub(crate) fn dominates(&self, abstraction: NodeId, node: NodeId) -> bool {
        let scope = self.inside[abstraction.index()];
        scope != ScopeId::TOP && self.ancestor(self.around(node), self.entry(scope).depth) == scope
    }

    fn entry(&self, scope: ScopeId) -> Entry {
        self.tree[scope.index()]
    }

    fn add(&mut self, parent: ScopeId) -> ScopeId {
        let above = self.entry(parent);
        let far = self.entry(above.jump);
        let is_even = above.depth - far.depth == far.depth - self.entry(far.jump).depth;
        self.tree.push(Entry {
            parent,
            jump: if is_even { far.jump } else { parent },
            depth: above.depth + 1,
        });
        ScopeId::new(self.tree.len() - 1)
    }

    /// The scope around `scope` that is no deeper than `depth`.
    fn ancestor(&self, mut scope: ScopeId, depth: u32) -> ScopeId {
        while self.entry(scope).depth > depth {
            let Entry { parent, jump, .. } = self.entry(scope);
            scope = if self.entry(jump).depth >= depth { jump } else { parent };
        }
        scope
    }

    fn meet(&self, a: ScopeId, b: ScopeId) -> ScopeId {
        let (mut a, mut b) =
            (self.ancestor(a, self.entry(b).depth), self.ancestor(b, self.entry(a).depth));
        while a != b {
            let (first, second) = (self.entry(a), self.entry(b));
            (a, b) = if first.jump == second.jump {
                (first.parent, second.parent)
            } else {
                (first.jump, second.jump)
            };
        }
        a
    }
}

/// A graph as terms with `let`: each shared node is named just inside the innermost abstraction that
/// dominates it. All of its uses are there, and so are the binders of all its variables.
pub(crate) struct Lets {
    scopes: Scopes,
    shared: NodeSet,
    by_scope: Vec<Vec<NodeId>>,
}

impl Lets {
    pub(crate) fn new(graph: &LambdaGraph) -> Self {
        let scopes = Scopes::new(&graph.nodes, graph.graph().nodes().rev());
        let mut used = NodeSet::new();
        let uses = graph
            .graph()
            .nodes()
            .flat_map(|node| graph.node(node).children())
            .chain(graph.graph().all_roots());
        let shared: NodeSet =
            uses.filter(|&node| !used.insert(node) && !graph.node(node).is_variable()).collect();
        let mut by_scope = vec![Vec::new(); scopes.tree.len()];
        shared.iter().for_each(|node| by_scope[scopes.around(node).index()].push(node));
        Self { scopes, shared, by_scope }
    }

    /// Whether the node has a name. A variable needs none.
    pub(crate) fn names(&self, node: NodeId) -> bool {
        self.shared.contains(node)
    }

    /// The nodes named inside an abstraction, or outside all; each comes after those that it uses.
    pub(crate) fn inside(&self, abstraction: Option<NodeId>) -> &[NodeId] {
        &self.by_scope
            [abstraction.map_or(ScopeId::TOP, |node| self.scopes.inside[node.index()]).index()]
    }
}
