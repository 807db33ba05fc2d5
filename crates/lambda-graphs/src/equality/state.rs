//! What the check knows of each node, in eight bytes: its canonic, its query edges, and how many edges its
//! parents still owe it.
//!
//! A shared node lies far from its parents, and misses the cache. So an edge for a distant node is put off
//! while the node is fetched.

use std::hint::{cold_path, select_unpredictable};

use osier_graph_core::NodeId;
use prefetch_index::prefetch_index;

use crate::LambdaGraph;
use crate::graph::Nodes;

/// A child is distant if so many nodes lie between it and its parent, or a quarter of a small graph.
const DISTANT: usize = 1024;
const BATCH: usize = 64;
const TAG: u32 = 1 << 31;
pub(super) const BYTES_A_NODE: usize = size_of::<Entry>();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Entry {
    /// The canonic, with [`TAG`]; or until there is one, the number of edges that are owed.
    canonic: u32,
    neighbours: Neighbours,
}

/// A list of nodes: its first cell, with [`TAG`]; or one more than its only node; or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Neighbours(u32);

#[derive(Clone, Copy)]
struct Cell {
    first: NodeId,
    rest: Neighbours,
}

impl Neighbours {
    const NONE: Self = Self(0);

    #[inline(always)]
    fn only(node: NodeId) -> Self {
        Self(node.index() as u32 + 1)
    }

    /// The node of a list that has at most one, or else `default`. It takes no branch.
    #[inline(always)]
    pub(super) fn last_or(self, default: NodeId) -> NodeId {
        NodeId::new(
            select_unpredictable(self == Self::NONE, Self::only(default), self).0 as usize - 1,
        )
    }

    /// 0 if the list is empty or holds only `node`. Which of the two it is would be a toss-up for a branch.
    #[inline(always)]
    fn others_than(self, node: NodeId) -> u32 {
        self.0.min(self.0 ^ Self::only(node).0)
    }
}

impl Entry {
    /// Takes an edge that `node` was owed. Loops, and repeats of an only edge, are not kept.
    #[inline(always)]
    fn add_edge(&mut self, node: NodeId, neighbour: NodeId, cells: &mut Vec<Cell>) {
        if self.canonic < TAG {
            self.canonic -= 1;
        } else {
            cold_path();
        }
        // As in `others_than`, the least of two numbers spares a branch that could not be foreseen.
        let (old, gap) = (self.neighbours, (node.index() ^ neighbour.index()) as u32);
        if old.others_than(neighbour).min(gap) == 0 {
            self.neighbours = select_unpredictable(gap == 0, old, Neighbours::only(neighbour));
        } else {
            self.neighbours = Neighbours(cells.len() as u32 | TAG);
            cells.push(Cell { first: neighbour, rest: old });
        }
    }
}

/// [`Entry::add_edge`] in both directions, for nodes without a canonic.
#[inline(always)]
fn connect_both(entries: &mut [Entry], a: NodeId, b: NodeId, cells: &mut Vec<Cell>) {
    let (first, second) = (entries[a.index()], entries[b.index()]);
    if a != b && first.neighbours.others_than(b) | second.neighbours.others_than(a) == 0 {
        entries[a.index()] = Entry { canonic: first.canonic - 1, neighbours: Neighbours::only(b) };
        entries[b.index()] = Entry { canonic: second.canonic - 1, neighbours: Neighbours::only(a) };
    } else {
        entries[a.index()].add_edge(a, b, cells);
        entries[b.index()].add_edge(b, a, cells);
    }
}

/// The canonic of each node that has one.
#[derive(Debug)]
pub(super) struct Canonics(Vec<Entry>);

impl Canonics {
    #[inline(always)]
    pub(super) fn get(&self, node: NodeId) -> Option<NodeId> {
        self.0[node.index()].canonic.checked_sub(TAG).map(|index| NodeId::new(index as usize))
    }

    #[inline(always)]
    pub(super) fn of(&self, node: NodeId) -> NodeId {
        self.get(node).expect("the node has a class")
    }

    #[inline(always)]
    pub(super) fn set(&mut self, node: NodeId, canonic: NodeId) {
        self.0[node.index()].canonic = canonic.index() as u32 | TAG;
    }

    /// The last node without a canonic among the first `count`.
    #[inline(always)]
    pub(super) fn last_unset(&self, count: usize) -> Option<NodeId> {
        let mut rest = &self.0[..count];
        if rest.last()?.canonic >= TAG {
            // Sixteen at a time, since long stretches have been reached from above.
            while let Some((before, last)) = rest.split_last_chunk::<16>()
                && last.iter().fold(TAG, |all, entry| all & entry.canonic) != 0
            {
                rest = before;
            }
        }
        rest.iter().rposition(|entry| entry.canonic < TAG).map(NodeId::new)
    }
}

struct Batch {
    edges: [(NodeId, NodeId); BATCH],
    length: usize,
}

impl Batch {
    const EMPTY: Self = Self { edges: [(NodeId::new(0), NodeId::new(0)); BATCH], length: 0 };

    /// Says whether the batch is now full.
    #[inline(always)]
    fn push(&mut self, edge: (NodeId, NodeId)) -> bool {
        self.edges[self.length % BATCH] = edge;
        self.length += 1;
        self.length == BATCH
    }

    #[inline(always)]
    fn take(&mut self) -> &[(NodeId, NodeId)] {
        &self.edges[..std::mem::take(&mut self.length)]
    }
}

pub(super) struct State {
    pub(super) canonics: Canonics,
    cells: Vec<Cell>,
    /// Edges that have been put off, in one direction and in both. They count as owed.
    one_way: Batch,
    two_way: Batch,
    distant: usize,
}

impl State {
    /// No canonics, and only the edges of the query.
    pub(super) fn new(graph: &LambdaGraph, query: &[(NodeId, NodeId)]) -> Self {
        let entry = |&parents| Entry { canonic: parents, neighbours: Neighbours::NONE };
        let mut state = Self {
            canonics: Canonics(graph.parent_counts().iter().map(entry).collect()),
            cells: Vec::new(),
            one_way: Batch::EMPTY,
            two_way: Batch::EMPTY,
            distant: DISTANT.min(graph.node_count() / 4),
        };
        for (node, neighbour) in query.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            state.canonics.0[node.index()].canonic += 1;
            state.add_edge(node, neighbour);
        }
        state
    }

    #[inline(always)]
    pub(super) fn is_distant(&self, parent: NodeId, child: NodeId) -> bool {
        parent.index() - child.index() >= self.distant
    }

    /// Gives `node` the edge that a parent owes it.
    #[inline(always)]
    pub(super) fn connect(&mut self, is_distant: bool, node: NodeId, neighbour: NodeId) {
        if is_distant {
            prefetch_index(&self.canonics.0, node.index());
            if self.one_way.push((node, neighbour)) {
                self.catch_up();
            }
        } else {
            self.add_edge(node, neighbour);
        }
    }

    /// Gives back two children of a class of two. But if `a` is distant from its `parent`, connects them.
    #[inline(always)]
    pub(super) fn unless_distant(
        &mut self,
        parent: NodeId,
        (a, b): (NodeId, NodeId),
    ) -> Option<(NodeId, NodeId)> {
        if self.is_distant(parent, a) {
            prefetch_index(&self.canonics.0, a.index());
            prefetch_index(&self.canonics.0, b.index());
            if self.two_way.push((a, b)) {
                self.catch_up();
            }
            return None;
        }
        Some((a, b))
    }

    /// Says whether two children of a class of two are a class too, because they have no other neighbours and
    /// are owed none. If not, connects them.
    #[inline(always)]
    pub(super) fn close_pair(&mut self, a: NodeId, b: NodeId) -> bool {
        let obstacles = |node: NodeId, other: NodeId| {
            let Entry { canonic, neighbours } = self.canonics.0[node.index()];
            (canonic ^ 1) | neighbours.others_than(other)
        };
        let is_class = obstacles(a, b) | obstacles(b, a) == 0;
        if is_class {
            self.canonics.set(a, a);
            self.canonics.set(b, a);
        } else {
            connect_both(&mut self.canonics.0, a, b, &mut self.cells);
        }
        is_class
    }

    #[inline(always)]
    fn add_edge(&mut self, node: NodeId, neighbour: NodeId) {
        self.canonics.0[node.index()].add_edge(node, neighbour, &mut self.cells);
    }

    /// Makes the edges that have been put off.
    #[inline(never)]
    pub(super) fn catch_up(&mut self) {
        let entries = &mut self.canonics.0[..];
        for &(node, neighbour) in self.one_way.take() {
            entries[node.index()].add_edge(node, neighbour, &mut self.cells);
        }
        for &(a, b) in self.two_way.take() {
            connect_both(entries, a, b, &mut self.cells);
        }
    }

    /// Whether a node without a canonic is owed just one edge.
    #[inline(always)]
    pub(super) fn lacks_one_edge(&self, node: NodeId) -> bool {
        self.canonics.0[node.index()].canonic == 1
    }

    /// Whether a node without a canonic has all its edges.
    #[inline(always)]
    pub(super) fn is_ready(&mut self, node: NodeId) -> bool {
        if self.canonics.0[node.index()].canonic != 0 {
            self.catch_up();
        }
        self.canonics.0[node.index()].canonic == 0
    }

    /// The node that forms a class of two with `node`, if both are ready and have only each other.
    #[inline(always)]
    pub(super) fn partner(&mut self, node: NodeId) -> Option<NodeId> {
        let (true, Neighbours(only @ 1..TAG)) = (self.is_ready(node), self.neighbours(node)) else {
            return None;
        };
        let other = NodeId::new(only as usize - 1);
        let alone = Entry { canonic: 0, neighbours: Neighbours::only(node) };
        (self.canonics.0[other.index()] == alone).then(|| {
            self.canonics.set(node, node);
            self.canonics.set(other, node);
            other
        })
    }

    #[inline(always)]
    pub(super) fn neighbours(&self, node: NodeId) -> Neighbours {
        self.canonics.0[node.index()].neighbours
    }

    /// Takes the first node off a list that has several.
    #[inline(always)]
    pub(super) fn pop(&self, list: &mut Neighbours) -> Option<NodeId> {
        let Cell { first, rest } = self.cells[list.0.checked_sub(TAG)? as usize];
        *list = rest;
        Some(first)
    }

    /// Fetches what is known of the nodes a little below `node`, which are likely to be next. An entry is
    /// fetched before the list that it leads to.
    #[inline(always)]
    pub(super) fn look_ahead(&self, nodes: &Nodes, node: NodeId) {
        let below = |distance| node.index().saturating_sub(distance);
        nodes.graph.prefetch(NodeId::new(below(32)));
        prefetch_index(&self.canonics.0, below(32));
        let list = self.canonics.0[below(8)].neighbours;
        prefetch_index(&self.cells, list.0.saturating_sub(TAG) as usize);
    }
}
