//! The blind check (Algorithm 1), which is Paterson and Wegman's unification, with the variables check
//! (Algorithm 2) made on each class of variables as it is finished.
//!
//! A class is built only after the classes of all its members' parents. By then every query edge at its
//! members exists, so a class is never extended or merged later, and no union-find is needed.
//!
//! A finished class connects its members' children in a ring, so that a node gets one directed edge from each
//! parent. A node that has them all is *ready*, and its parents need no visit. And where a class is the last
//! that its children wait for, their class is started at once, and the ring is never stored.

use osier_graph_core::{NodeId, NodeSet};

use super::state::{Canonics, State};
use crate::graph::Nodes;
use crate::{LambdaGraph, Node};

/// So many nodes stay in the cache without being fetched.
const CACHED_NODES: usize = 1 << 17;

/// A node of a class, with the number of its parents that are still to be visited.
#[derive(Clone, Copy)]
struct Member {
    node: NodeId,
    parents_left: u32,
}

/// A call of `BuildEquivalenceClass`. Its members start at `first`, and its queue at `next`.
#[derive(Clone, Copy)]
struct Build {
    canonic: NodeId,
    first: u32,
    next: u32,
}

struct Check<'g> {
    graph: &'g LambdaGraph,
    state: State,
    /// The members of the unfinished classes, each class with its canonic first.
    members: Vec<Member>,
    /// The calls that wait for the class of a parent, and their canonics.
    waiting: Vec<Build>,
    unfinished: NodeSet,
}

/// The spreading of the query (Definition 15), if it is a sharing equivalence.
pub(super) fn spread(graph: &LambdaGraph, query: &[(NodeId, NodeId)]) -> Option<Canonics> {
    assert!(graph.node_count() < LambdaGraph::MAX_NODES, "a λ-graph has under 2^29 nodes");
    let mut check = Check {
        graph,
        state: State::new(graph, query),
        members: Vec::new(),
        waiting: Vec::new(),
        unfinished: NodeSet::new(),
    };
    // Any order is right. From the top down, a parent is seldom found without a class.
    let (mut rest, mut pairs) = (graph.node_count(), Vec::new());
    while let Some(node) = check.state.canonics.last_unset(rest) {
        match check.state.start_pair(node) {
            Some(other) => build_pairs(&graph.nodes, &mut check.state, &mut pairs, node, other)?,
            None => check.build_classes(&graph.nodes, node)?,
        }
        rest = node.index();
    }
    Some(check.state.canonics)
}

impl Check<'_> {
    #[inline(always)]
    fn enqueue(&mut self, node: NodeId, canonic: NodeId) {
        let is_ready = self.state.is_ready(node);
        let parents_left = if is_ready { 0 } else { self.graph.parent_counts()[node.index()] };
        self.state.canonics.set(node, canonic);
        self.members.push(Member { node, parents_left });
    }

    #[inline(always)]
    fn start(&mut self, canonic: NodeId) -> Build {
        let first = self.members.len() as u32;
        self.enqueue(canonic, canonic);
        Build { canonic, first, next: first }
    }

    /// `BuildEquivalenceClass`, with its recursion on `self.waiting`.
    #[inline(never)]
    fn build_classes(&mut self, nodes: &Nodes, canonic: NodeId) -> Option<()> {
        let mut build = self.start(canonic);
        loop {
            while let Some(&member) = self.members.get(build.next as usize) {
                if member.parents_left > 0 {
                    build = self.visit_parent(build)?;
                } else {
                    self.add_neighbours(member.node, build.canonic)?;
                    build.next += 1;
                }
            }
            if self.propagate(nodes, build)? {
                let class = &self.members[build.first as usize..];
                if nodes.graph.node_count() > CACHED_NODES {
                    class.iter().for_each(|member| self.state.look_ahead(nodes, member.node));
                }
                build.canonic = class[0].node;
                let settled = class
                    .iter()
                    .take_while(|member| self.state.leads_only_to(member.node, build.canonic));
                build.next = build.first + settled.count() as u32;
                continue;
            }
            self.members.truncate(build.first as usize);
            let Some(below) = self.waiting.pop() else { return Some(()) };
            self.state.catch_up();
            self.unfinished.remove(below.canonic);
            build = below;
        }
    }

    /// Gives the call to go on with. Fails if the parent's class is being built, for then a term would be
    /// equal to a part of itself.
    #[cold]
    fn visit_parent(&mut self, build: Build) -> Option<Build> {
        let (canonic, member) = (build.canonic, &mut self.members[build.next as usize]);
        member.parents_left -= 1;
        let parent = self.graph.parents(member.node)[member.parents_left as usize];
        let Some(class) = self.state.canonics.get(parent) else {
            self.unfinished.insert(canonic);
            self.waiting.push(build);
            return Some(self.start(parent));
        };
        (class != canonic && !self.unfinished.contains(class)).then_some(build)
    }

    #[inline(always)]
    fn add_neighbours(&mut self, member: NodeId, canonic: NodeId) -> Option<()> {
        let mut neighbours = self.state.neighbours(member);
        while let Some(neighbour) = self.state.pop(&mut neighbours) {
            self.add_neighbour(neighbour, canonic)?;
        }
        self.add_neighbour(neighbours.only_or(member), canonic)
    }

    #[inline(always)]
    fn add_neighbour(&mut self, neighbour: NodeId, canonic: NodeId) -> Option<()> {
        match self.state.canonics.get(neighbour) {
            None => self.enqueue(neighbour, canonic),
            Some(class) if class == canonic => {}
            Some(_) => return None,
        }
        Some(())
    }

    /// Checks that a finished class is homogeneous, and connects its children. Says whether its members have
    /// been replaced by their last children, as the start of a new class.
    #[inline(always)]
    fn propagate(&mut self, nodes: &Nodes, build: Build) -> Option<bool> {
        let (canonic, state) = (build.canonic, &mut self.state);
        let class = &mut self.members[build.first as usize..];
        match nodes.get(class.last()?.node) {
            Node::Application(mut before, _) => {
                for member in class.iter_mut() {
                    let Node::Application(function, argument) = nodes.get(member.node) else {
                        return None;
                    };
                    state.connect(state.is_distant(member.node, function), function, before);
                    (member.node, before) = (argument, function);
                }
            }
            Node::Abstraction(_) => {
                for member in class.iter_mut() {
                    let Node::Abstraction(body) = nodes.get(member.node) else { return None };
                    member.node = body;
                }
            }
            variable => {
                let agrees = |member: &Member| {
                    variables_agree(variable, nodes.get(member.node), &state.canonics)
                };
                return class.iter().all(agrees).then_some(false);
            }
        }
        let (first, mut before) = (class.first()?.node, class.last()?.node);
        let children = || class.iter().map(|member| member.node);
        let are_distant = state.is_distant(canonic, first);
        // While a call waits, only classes above it may be started, since meeting it must prove a cycle.
        if self.waiting.is_empty() && !are_distant && state.canonics.claim(children(), first) {
            return Some(true);
        }
        for child in children() {
            state.connect(are_distant, child, std::mem::replace(&mut before, child));
        }
        Some(false)
    }
}

/// Builds a class of two, and those below it for as long as they are classes of two. Most are, where the
/// terms are shared alike, and they need no queue.
#[inline(never)]
fn build_pairs(
    nodes: &Nodes,
    state: &mut State,
    pairs: &mut Vec<(NodeId, NodeId)>,
    mut a: NodeId,
    mut b: NodeId,
) -> Option<()> {
    loop {
        let mut next = match nodes.get(a) {
            Node::Application(function, argument) => {
                let Node::Application(other_function, other_argument) = nodes.get(b) else {
                    return None;
                };
                if let Some(pair) = state.unless_distant(a, (function, other_function)) {
                    pairs.push(pair);
                }
                state.unless_distant(a, (argument, other_argument))
            }
            Node::Abstraction(body) => {
                let Node::Abstraction(other) = nodes.get(b) else { return None };
                state.unless_distant(a, (body, other))
            }
            variable if variables_agree(variable, nodes.get(b), &state.canonics) => None,
            _ => return None,
        };
        (a, b) = loop {
            let Some((a, b)) = next.take().or_else(|| pairs.pop()) else {
                return Some(());
            };
            if state.close_pair(a, b) {
                break (a, b);
            }
        };
    }
}

/// For two members of a finished class. Binders lie above their variables, so their classes are finished too.
#[inline(always)]
fn variables_agree(a: Node, b: Node, canonics: &Canonics) -> bool {
    match (a, b) {
        (Node::Bound(binder), Node::Bound(other)) => canonics.of(binder) == canonics.of(other),
        (Node::Free(name), Node::Free(other)) => name == other,
        _ => false,
    }
}
