//! The canonics and query edges of all the nodes.
//!
//! A shared node lies far from its parents, and misses the cache. So an edge for a distant node is put off
//! while the node is fetched. Until it is made, it counts as owed.

use osier_graph_core::NodeId;
use prefetch_index::prefetch_index;

use super::entry::{Cell, Entry, Neighbours};
use crate::LambdaGraph;
use crate::graph::Nodes;

/// A child is distant if so many nodes lie between it and its parent, or a quarter of a small graph.
const DISTANT: usize = 1024;
const BATCH: usize = 64;

/// The canonic of each node that has one.
#[derive(Debug)]
pub(super) struct Canonics(Vec<Entry>);

impl Canonics {
    #[inline(always)]
    pub(super) fn get(&self, node: NodeId) -> Option<NodeId> {
        self.0[node.index()].canonic()
    }

    #[inline(always)]
    pub(super) fn of(&self, node: NodeId) -> NodeId {
        self.get(node).expect("the node has a class")
    }

    #[inline(always)]
    pub(super) fn set(&mut self, node: NodeId, canonic: NodeId) {
        self.0[node.index()].set_canonic(canonic);
    }

    /// Gives all the nodes a canonic if each is owed just one edge, and otherwise none of them.
    #[inline(always)]
    pub(super) fn claim(
        &mut self,
        nodes: impl Iterator<Item = NodeId> + Clone,
        canonic: NodeId,
    ) -> bool {
        let entries = &mut self.0[..];
        for (claimed, node) in nodes.clone().enumerate() {
            if entries[node.index()].owed() != 1 {
                for node in nodes.take(claimed) {
                    entries[node.index()] = Entry::new(1, entries[node.index()].neighbours);
                }
                return false;
            }
            entries[node.index()].set_canonic(canonic);
        }
        true
    }

    /// The last node without a canonic among the first `count`.
    #[inline(always)]
    pub(super) fn last_unset(&self, count: usize) -> Option<NodeId> {
        let mut rest = &self.0[..count];
        if rest.last()?.canonic().is_some() {
            // Sixteen at a time, since long stretches have been reached from above.
            while let Some((before, last)) = rest.split_last_chunk::<16>()
                && Entry::all_have_canonics(last)
            {
                rest = before;
            }
        }
        rest.iter().rposition(|entry| entry.canonic().is_none()).map(NodeId::new)
    }
}

/// Edges that have been put off.
struct Batch {
    edges: [(NodeId, NodeId); BATCH],
    length: usize,
}

impl Batch {
    const EMPTY: Self = Self { edges: [(NodeId::new(0), NodeId::new(0)); BATCH], length: 0 };

    /// Says whether the batch is now full.
    #[inline(always)]
    fn push(&mut self, edge: (NodeId, NodeId)) -> bool {
        // A full batch is emptied at once, so the remainder only spares the check of the index.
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
    one_way: Batch,
    /// Only for nodes without a canonic.
    two_way: Batch,
    distant: usize,
}

impl State {
    /// No canonics, and only the edges of the query.
    pub(super) fn new(graph: &LambdaGraph, query: &[(NodeId, NodeId)]) -> Self {
        let entry = |&parents| Entry::new(parents, Neighbours::NONE);
        let (mut entries, mut cells) =
            (Vec::from_iter(graph.parent_counts().iter().map(entry)), Vec::new());
        for (node, neighbour) in query.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            let entry = entries[node.index()];
            entries[node.index()] = Entry::new(entry.owed() + 1, entry.neighbours);
            add_edge(&mut entries, &mut cells, node, neighbour);
        }
        Self {
            canonics: Canonics(entries),
            cells,
            one_way: Batch::EMPTY,
            two_way: Batch::EMPTY,
            distant: DISTANT.min(graph.node_count() / 4),
        }
    }

    #[inline(always)]
    pub(super) fn is_distant(&self, parent: NodeId, child: NodeId) -> bool {
        parent.index() - child.index() >= self.distant
    }

    /// Gives `node` the edge that a parent owes it.
    #[inline(always)]
    pub(super) fn connect(&mut self, is_distant: bool, node: NodeId, neighbour: NodeId) {
        if !is_distant {
            return add_edge(&mut self.canonics.0, &mut self.cells, node, neighbour);
        }
        prefetch_index(&self.canonics.0, node.index());
        if self.one_way.push((node, neighbour)) {
            self.catch_up();
        }
    }

    /// Gives back two children of a class of two. But if `a` is distant from its `parent`, connects them.
    #[inline(always)]
    pub(super) fn unless_distant(
        &mut self,
        parent: NodeId,
        (a, b): (NodeId, NodeId),
    ) -> Option<(NodeId, NodeId)> {
        if !self.is_distant(parent, a) {
            return Some((a, b));
        }
        prefetch_index(&self.canonics.0, a.index());
        prefetch_index(&self.canonics.0, b.index());
        if self.two_way.push((a, b)) {
            self.catch_up();
        }
        None
    }

    /// Makes two children of a class of two a class themselves, and says so, if they have no other neighbours
    /// and are owed none. Otherwise connects them.
    #[inline(always)]
    pub(super) fn close_pair(&mut self, a: NodeId, b: NodeId) -> bool {
        let pair = [a, b].map(|node| self.canonics.0[node.index()]);
        let is_class =
            (pair[0].owed() == 1) & (pair[1].owed() == 1) & Entry::are_alone(pair, [a, b]);
        if is_class {
            self.canonics.set(a, a);
            self.canonics.set(b, a);
        } else {
            add_edges(&mut self.canonics.0, &mut self.cells, a, b);
        }
        is_class
    }

    /// Makes `node` and its only neighbour a class, and gives that, if both are ready and have only each other.
    #[inline(always)]
    pub(super) fn start_pair(&mut self, node: NodeId) -> Option<NodeId> {
        let (is_ready, list) = (self.is_ready(node), self.neighbours(node));
        let other = (is_ready && list.cell().is_none()).then(|| list.only_or(node))?;
        (self.canonics.0[other.index()] == Entry::new(0, Neighbours::only(node))).then(|| {
            self.canonics.set(node, node);
            self.canonics.set(other, node);
            other
        })
    }

    /// Makes the edges that have been put off.
    #[inline(never)]
    pub(super) fn catch_up(&mut self) {
        let (entries, edges) = (&mut self.canonics.0[..], self.one_way.take());
        // Every edge writes a cell, and the next overwrites it if it is not needed. That spares a branch.
        let mut used = self.cells.len();
        self.cells
            .resize(used + edges.len(), Cell { first: NodeId::new(0), rest: Neighbours::NONE });
        let cells = &mut self.cells[..];
        for &(node, neighbour) in edges {
            let (cell, is_needed) = entries[node.index()].add_edge(node, neighbour, used);
            cells[used] = cell;
            used += usize::from(is_needed);
        }
        self.cells.truncate(used);
        self.two_way.take().iter().for_each(|&(a, b)| add_edges(entries, &mut self.cells, a, b));
    }

    /// Whether a node without a canonic has all its edges.
    #[inline(always)]
    pub(super) fn is_ready(&mut self, node: NodeId) -> bool {
        if self.canonics.0[node.index()].owed() != 0 {
            self.catch_up();
        }
        self.canonics.0[node.index()].owed() == 0
    }

    #[inline(always)]
    pub(super) fn neighbours(&self, node: NodeId) -> Neighbours {
        self.canonics.0[node.index()].neighbours
    }

    /// Takes the first node off a list that has several.
    #[inline(always)]
    pub(super) fn pop(&self, list: &mut Neighbours) -> Option<NodeId> {
        let Cell { first, rest } = self.cells[list.cell()?];
        *list = rest;
        Some(first)
    }

    /// Whether all the neighbours of a member have joined its class.
    #[inline(always)]
    pub(super) fn leads_only_to(&self, member: NodeId, canonic: NodeId) -> bool {
        let has_joined = |node: NodeId| self.canonics.0[node.index()].has_canonic(canonic);
        let mut list = self.neighbours(member);
        std::iter::from_fn(|| self.pop(&mut list)).all(has_joined)
            && has_joined(list.only_or(member))
    }

    /// Fetches what is known of the nodes a little below `node`, which are likely to be next. An entry is
    /// fetched before the list that it leads to.
    #[inline(always)]
    pub(super) fn look_ahead(&self, nodes: &Nodes, node: NodeId) {
        let below = |distance| node.index().saturating_sub(distance);
        nodes.graph.prefetch(NodeId::new(below(32)));
        prefetch_index(&self.canonics.0, below(32));
        prefetch_index(&self.cells, self.canonics.0[below(8)].neighbours.cell().unwrap_or(0));
    }
}

#[inline(always)]
fn add_edge(entries: &mut [Entry], cells: &mut Vec<Cell>, node: NodeId, neighbour: NodeId) {
    if let (cell, true) = entries[node.index()].add_edge(node, neighbour, cells.len()) {
        cells.push(cell);
    }
}

/// [`add_edge`] in both directions, for nodes without a canonic.
#[inline(always)]
fn add_edges(entries: &mut [Entry], cells: &mut Vec<Cell>, a: NodeId, b: NodeId) {
    let pair = [a, b].map(|node| entries[node.index()]);
    if a != b && Entry::are_alone(pair, [a, b]) {
        entries[a.index()] = Entry::new(pair[0].owed() - 1, Neighbours::only(b));
        entries[b.index()] = Entry::new(pair[1].owed() - 1, Neighbours::only(a));
    } else {
        add_edge(entries, cells, a, b);
        add_edge(entries, cells, b, a);
    }
}
