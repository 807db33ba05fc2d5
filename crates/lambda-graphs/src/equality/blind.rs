//! The blind check (Algorithm 1), which is Paterson and Wegman's unification.
//!
//! A class is built only after the classes of all its members' parents. By then every query edge at its
//! members exists, so a class is never extended or merged later, and no union-find is needed.
//!
//! Visiting the parents is what misses the cache. So each node counts the parents that can give it no more
//! query edges, and they are visited only if that is not all of them. And what is done to distant children is
//! put off and done in batches, in which the misses overlap.

use osier_graph_core::{NodeId, NodeSet};

use crate::{LambdaGraph, Node};

/// The spreading of a query (Definition 15).
#[derive(Debug)]
pub(super) struct Classes {
    /// Two words for each node.
    nodes: Vec<[u32; 2]>,
    /// For each bound variable that is not its own canonic, its binder and that of the canonic.
    pub(super) binders: Vec<(NodeId, NodeId)>,
}

/// The canonic, with [`TAG`]; or until there is one, the number of parents that are not done.
const CANONIC: usize = 0;
/// The first of a list of query edges, with [`TAG`]; or one more than the only neighbour; or 0.
const EDGES: usize = 1;
const TAG: u32 = 1 << 31;
/// A child is distant if so many nodes lie between it and its parent, or a quarter of a small graph.
const DISTANT: usize = 1024;
const BATCH: usize = 256;

impl Classes {
    #[inline]
    fn find(&self, node: NodeId) -> Option<NodeId> {
        let word = self.nodes[node.index()][CANONIC];
        word.checked_sub(TAG).map(|index| NodeId::new(index as usize))
    }

    #[inline]
    pub(super) fn canonic(&self, node: NodeId) -> NodeId {
        self.find(node).expect("every node has a class")
    }
}

/// One direction of a query edge. `rest` says what else its node has, as [`EDGES`] does.
#[derive(Clone, Copy)]
struct Edge {
    target: NodeId,
    rest: u32,
}

/// A node of a class, with the number of its parents that are still to be visited.
#[derive(Clone, Copy)]
struct Member {
    node: NodeId,
    parents_left: u32,
}

/// A call of `BuildEquivalenceClass`.
#[derive(Clone, Copy)]
struct Build {
    canonic: NodeId,
    form: Node,
    member: Member,
    /// Where its part of the shared queue starts.
    queue: u32,
}

struct Check<'g> {
    graph: &'g LambdaGraph,
    parent_counts: &'g [u32],
    classes: Classes,
    edges: Vec<Edge>,
    queue: Vec<Member>,
    /// Propagations that have been put off. Until one is made, its children wait for a parent.
    batch: Vec<(NodeId, NodeId)>,
    distant: usize,
    /// The calls that wait for the class of a parent, and their canonics.
    waiting: Vec<Build>,
    unfinished: NodeSet,
}

/// The spreading of the query, if it is a blind sharing equivalence that relates no two free variables.
pub(super) fn check(graph: &LambdaGraph, query: &[(NodeId, NodeId)]) -> Option<Classes> {
    assert!(graph.node_count() < LambdaGraph::MAX_NODES, "a λ-graph has under 2^29 nodes");
    let mut check = Check {
        graph,
        parent_counts: graph.parent_counts(),
        classes: Classes {
            nodes: graph.parent_counts().iter().map(|&parents| [parents, 0]).collect(),
            binders: Vec::new(),
        },
        edges: Vec::new(),
        queue: Vec::new(),
        batch: Vec::new(),
        distant: DISTANT.min(graph.node_count() / 4),
        waiting: Vec::new(),
        unfinished: NodeSet::new(),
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
    fn join(&mut self, node: NodeId, canonic: NodeId) -> Member {
        if self.classes.nodes[node.index()][CANONIC] != 0 {
            self.catch_up();
        }
        let word = &mut self.classes.nodes[node.index()][CANONIC];
        let is_ready = std::mem::replace(word, canonic.index() as u32 | TAG) == 0;
        Member { node, parents_left: if is_ready { 0 } else { self.parent_counts[node.index()] } }
    }

    #[inline(always)]
    fn start(&mut self, canonic: NodeId) -> Build {
        Build {
            canonic,
            form: self.graph.node(canonic),
            member: self.join(canonic, canonic),
            queue: self.queue.len() as u32,
        }
    }

    /// `BuildEquivalenceClass`, with its recursion on `self.waiting`.
    #[inline(always)]
    fn build_class(&mut self, canonic: NodeId) -> Option<()> {
        let mut build = self.start(canonic);
        loop {
            if build.member.parents_left > 0 {
                build = self.visit_parent(build)?;
                continue;
            }
            self.add_neighbours(&build)?;
            if self.queue.len() > build.queue as usize {
                build.member = self.queue.pop()?;
                continue;
            }
            // Each member gave the canonic's children an edge, so only now is the canonic done with them.
            build.form.children().for_each(|child| self.propagate(child, child, build.canonic));
            let Some(below) = self.waiting.pop() else { return Some(()) };
            self.catch_up();
            self.unfinished.remove(below.canonic);
            build = below;
        }
    }

    /// Gives the call to go on with. Fails if the parent's class is being built, for then a term would be
    /// equal to a part of itself.
    #[cold]
    fn visit_parent(&mut self, mut build: Build) -> Option<Build> {
        build.member.parents_left -= 1;
        let parent = self.graph.parents(build.member.node)[build.member.parents_left as usize];
        let Some(class) = self.classes.find(parent) else {
            self.unfinished.insert(build.canonic);
            self.waiting.push(build);
            return Some(self.start(parent));
        };
        (class != build.canonic && !self.unfinished.contains(class)).then_some(build)
    }

    #[inline(always)]
    fn count_parent(&mut self, child: NodeId) {
        let word = &mut self.classes.nodes[child.index()][CANONIC];
        *word -= u32::from(*word < TAG);
    }

    #[inline(always)]
    fn add_neighbours(&mut self, build: &Build) -> Option<()> {
        let mut edges = self.classes.nodes[build.member.node.index()][EDGES];
        while edges != 0 {
            let Edge { target, rest } = match edges.checked_sub(TAG) {
                None => Edge { target: NodeId::new(edges as usize - 1), rest: 0 },
                Some(first) => self.edges[first as usize],
            };
            edges = rest;
            match self.classes.find(target) {
                None => self.enqueue_and_propagate(target, build)?,
                Some(class) if class == build.canonic => {}
                Some(_) => return None,
            }
        }
        Some(())
    }

    #[inline(always)]
    fn enqueue_and_propagate(
        &mut self,
        node: NodeId,
        &Build { canonic, form, .. }: &Build,
    ) -> Option<()> {
        let member = self.join(node, canonic);
        // Most members have all their edges, and only the one that they were found by.
        if member.parents_left > 0 || self.classes.nodes[node.index()][EDGES] >= TAG {
            self.queue.push(member);
        }
        match (self.graph.node(node), form) {
            (
                Node::Application(function, argument),
                Node::Application(other_function, other_argument),
            ) => {
                self.propagate(function, other_function, canonic);
                self.propagate(argument, other_argument, canonic);
            }
            (Node::Abstraction(body), Node::Abstraction(other)) => {
                self.propagate(body, other, canonic)
            }
            (Node::Bound(binder), Node::Bound(other)) => self.classes.binders.push((binder, other)),
            _ => return None,
        }
        Some(())
    }

    /// Gives a child of a member the one edge that it gets from that member, which is then done with it. The
    /// canonic's child decides whether to put this off, so it is never done with before it has all its edges.
    #[inline(always)]
    fn propagate(&mut self, child: NodeId, child_of_canonic: NodeId, canonic: NodeId) {
        if canonic.index() - child_of_canonic.index() < self.distant {
            self.connect(child, child_of_canonic);
            self.count_parent(child);
        } else {
            self.batch.push((child, child_of_canonic));
            if self.batch.len() == BATCH {
                self.catch_up();
            }
        }
    }

    #[inline(never)]
    fn catch_up(&mut self) {
        let mut batch = std::mem::take(&mut self.batch);
        // Loads that nothing waits for run side by side, and bring the nodes into the cache.
        let word = |node: NodeId| self.classes.nodes[node.index()][EDGES];
        std::hint::black_box(batch.iter().fold(0, |all, &(a, b)| all ^ word(a) ^ word(b)));
        for (child, child_of_canonic) in batch.drain(..) {
            self.connect(child, child_of_canonic);
            self.count_parent(child);
        }
        self.batch = batch;
    }

    /// Makes a query edge, unless it is a loop.
    #[inline(always)]
    fn connect(&mut self, a: NodeId, b: NodeId) {
        if a != b {
            self.add_edge(a, b);
            self.add_edge(b, a);
        }
    }

    #[inline(always)]
    fn add_edge(&mut self, source: NodeId, target: NodeId) {
        let word = &mut self.classes.nodes[source.index()][EDGES];
        let alone = target.index() as u32 + 1;
        if (*word == 0) | (*word == alone) {
            *word = alone;
        } else {
            let rest = std::mem::replace(word, self.edges.len() as u32 | TAG);
            self.edges.push(Edge { target, rest });
        }
    }
}
