//! The blind check (Algorithm 1), which is Paterson and Wegman's unification.
//!
//! A class is built only after the classes of all its members' parents. By then every query edge at its
//! members exists, so a class is never extended or merged later, and no union-find is needed.

use osier_graph_core::NodeId;

use crate::{LambdaGraph, Node};

/// The parents of each node, without binding edges.
#[derive(Clone, Debug)]
pub(crate) struct Parents {
    /// Those of node `n` are `parents[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    parents: Vec<NodeId>,
}

impl Parents {
    fn new(graph: &LambdaGraph) -> Self {
        let mut starts = vec![0u32; graph.node_count() + 1];
        for node in graph.graph().nodes() {
            graph.node(node).children().for_each(|child| starts[child.index()] += 1);
        }
        let mut total = 0;
        for end in &mut starts {
            total += *end;
            *end = total;
        }
        let mut parents = vec![NodeId::new(0); total as usize];
        for node in graph.graph().nodes() {
            graph.node(node).children().for_each(|child| {
                starts[child.index()] -= 1;
                parents[starts[child.index()] as usize] = node;
            });
        }
        Self { starts, parents }
    }

    #[inline]
    fn of(&self, node: NodeId) -> &[NodeId] {
        &self.parents[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}

/// The spreading of a query (Definition 15).
#[derive(Debug)]
pub(super) struct Classes {
    /// For each node: one more than its canonic, or 0 if it has none yet; and its first query edge, or 0.
    /// With 0 for "none", memory that is fresh from the system needs no filling.
    nodes: Vec<[u32; 2]>,
    /// The variables that are not their own canonic.
    pub(super) merged_variables: Vec<NodeId>,
}

const CANONIC: usize = 0;
const EDGES: usize = 1;
/// Set in the entry of a canonic whose class is being built and waits for that of a parent.
const WAITING: u32 = 1 << 31;

impl Classes {
    #[inline]
    fn find(&self, node: NodeId) -> Option<NodeId> {
        (self.nodes[node.index()][CANONIC] & !WAITING)
            .checked_sub(1)
            .map(|index| NodeId::new(index as usize))
    }

    #[inline]
    pub(super) fn canonic(&self, node: NodeId) -> NodeId {
        self.find(node).expect("every node has a class")
    }
}

/// One direction of a query edge, in the list of the node that it starts at.
#[derive(Clone, Copy)]
struct Edge {
    target: NodeId,
    next: u32,
}

/// A call of `BuildEquivalenceClass`.
#[derive(Clone, Copy)]
struct Build {
    canonic: NodeId,
    /// The member in hand, and how many of its parents have been dealt with.
    member: NodeId,
    parents_done: u32,
    /// Where its part of the shared queue starts.
    queue: u32,
}

struct Check<'g> {
    graph: &'g LambdaGraph,
    parents: &'g Parents,
    classes: Classes,
    /// Edges that have been followed are chained from `unused`, and used again.
    edges: Vec<Edge>,
    unused: u32,
    queue: Vec<NodeId>,
    waiting: Vec<Build>,
}

/// The spreading of the query, if it is a blind sharing equivalence.
pub(super) fn check(graph: &LambdaGraph, query: &[(NodeId, NodeId)]) -> Option<Classes> {
    assert!(graph.node_count() < WAITING as usize, "a λ-graph has under 2^31 nodes");
    let mut check = Check {
        graph,
        parents: graph.parents.get_or_init(|| Parents::new(graph)),
        classes: Classes { nodes: vec![[0; 2]; graph.node_count()], merged_variables: Vec::new() },
        edges: vec![Edge { target: NodeId::new(0), next: 0 }],
        unused: 0,
        queue: Vec::new(),
        waiting: Vec::new(),
    };
    query.iter().for_each(|&(a, b)| check.connect(a, b));
    // Any order is right. From the top down, a parent is seldom found without a class.
    for node in graph.graph().nodes().rev() {
        if check.classes.find(node).is_none() {
            check.build_class(node)?;
        }
    }
    Some(check.classes)
}

impl Check<'_> {
    #[inline(always)]
    fn start(&mut self, canonic: NodeId) -> Build {
        self.classes.nodes[canonic.index()][CANONIC] = canonic.index() as u32 + 1;
        Build { canonic, member: canonic, parents_done: 0, queue: self.queue.len() as u32 }
    }

    /// `BuildEquivalenceClass`, with its recursion on `self.waiting`.
    #[inline(always)]
    fn build_class(&mut self, canonic: NodeId) -> Option<()> {
        let mut build = self.start(canonic);
        loop {
            if let Some(parent) = self.parent_without_class(&mut build)? {
                self.classes.nodes[build.canonic.index()][CANONIC] |= WAITING;
                self.waiting.push(build);
                build = self.start(parent);
                continue;
            }
            self.add_neighbours(build.member, build.canonic)?;
            if self.queue.len() > build.queue as usize {
                (build.member, build.parents_done) = (self.queue.pop()?, 0);
                continue;
            }
            let Some(below) = self.waiting.pop() else { return Some(()) };
            self.classes.nodes[below.canonic.index()][CANONIC] &= !WAITING;
            build = below;
        }
    }

    /// Fails if a parent's class is being built, for then a term would be equal to a part of itself.
    #[inline(always)]
    fn parent_without_class(&self, build: &mut Build) -> Option<Option<NodeId>> {
        for &parent in &self.parents.of(build.member)[build.parents_done as usize..] {
            build.parents_done += 1;
            let Some(class) = self.classes.find(parent) else { return Some(Some(parent)) };
            if class == build.canonic
                || (!self.waiting.is_empty()
                    && self.classes.nodes[class.index()][CANONIC] & WAITING != 0)
            {
                return None;
            }
        }
        Some(None)
    }

    #[inline(always)]
    fn add_neighbours(&mut self, member: NodeId, canonic: NodeId) -> Option<()> {
        let mut edge = std::mem::take(&mut self.classes.nodes[member.index()][EDGES]);
        while edge != 0 {
            let Edge { target, next } = self.edges[edge as usize];
            self.edges[edge as usize].next = std::mem::replace(&mut self.unused, edge);
            edge = next;
            match self.classes.find(target) {
                None => self.enqueue_and_propagate(target, canonic)?,
                Some(class) if class == canonic => {}
                Some(_) => return None,
            }
        }
        Some(())
    }

    #[inline(always)]
    fn enqueue_and_propagate(&mut self, member: NodeId, canonic: NodeId) -> Option<()> {
        match (self.graph.node(member), self.graph.node(canonic)) {
            (
                Node::Application(function, argument),
                Node::Application(other_function, other_argument),
            ) => {
                self.connect(function, other_function);
                self.connect(argument, other_argument);
            }
            (Node::Abstraction(body), Node::Abstraction(other)) => self.connect(body, other),
            (Node::Bound(_), Node::Bound(_)) | (Node::Free(_), Node::Free(_)) => {
                self.classes.merged_variables.push(member)
            }
            _ => return None,
        }
        self.classes.nodes[member.index()][CANONIC] = canonic.index() as u32 + 1;
        self.queue.push(member);
        Some(())
    }

    /// Makes a query edge, unless it is a loop or the last one made at that node, which say nothing new.
    #[inline(always)]
    fn connect(&mut self, a: NodeId, b: NodeId) {
        let last = self.classes.nodes[a.index()][EDGES];
        if a != b && (last == 0 || self.edges[last as usize].target != b) {
            self.add_edge(a, b);
            self.add_edge(b, a);
        }
    }

    #[inline(always)]
    fn add_edge(&mut self, source: NodeId, target: NodeId) {
        let first = &mut self.classes.nodes[source.index()][EDGES];
        let edge = Edge { target, next: *first };
        if self.unused == 0 {
            *first = self.edges.len() as u32;
            self.edges.push(edge);
        } else {
            *first = self.unused;
            self.unused = std::mem::replace(&mut self.edges[*first as usize], edge).next;
        }
    }
}
