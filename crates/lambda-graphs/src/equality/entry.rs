//! What the check knows of one node, in eight bytes: its canonic, its query edges, and how many edges its
//! parents still owe it.
//!
//! What a node holds already is a toss-up, so this avoids branching on it.

use std::hint::{cold_path, select_unpredictable};

use osier_graph_core::NodeId;

const TAG: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    /// The canonic, with [`TAG`]; or until there is one, the number of edges that are owed.
    word: u32,
    pub(super) neighbours: Neighbours,
}

/// A list of nodes: its first cell, with [`TAG`]; or one more than its only node; or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Neighbours(u32);

/// The start of a list of several nodes.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) first: NodeId,
    pub(super) rest: Neighbours,
}

impl Neighbours {
    pub(super) const NONE: Self = Self(0);

    #[inline(always)]
    pub(super) fn only(node: NodeId) -> Self {
        Self(node.index() as u32 + 1)
    }

    /// The place of the first cell, if there are several nodes.
    #[inline(always)]
    pub(super) fn cell(self) -> Option<usize> {
        self.0.checked_sub(TAG).map(|cell| cell as usize)
    }

    /// The node of a list that has no cell, or `default` if it is empty.
    #[inline(always)]
    pub(super) fn only_or(self, default: NodeId) -> NodeId {
        let index =
            select_unpredictable(self.0 == 0, default.index() as u32, self.0.wrapping_sub(1));
        NodeId::new((index & !TAG) as usize)
    }

    /// 0 if the list is empty or holds only `node`.
    #[inline(always)]
    fn others_than(self, node: NodeId) -> u32 {
        self.0.min(self.0 ^ Self::only(node).0)
    }
}

impl Entry {
    /// A node without a canonic.
    #[inline(always)]
    pub(super) fn new(owed: u32, neighbours: Neighbours) -> Self {
        Self { word: owed, neighbours }
    }

    #[inline(always)]
    pub(super) fn canonic(self) -> Option<NodeId> {
        self.word.checked_sub(TAG).map(|index| NodeId::new(index as usize))
    }

    #[inline(always)]
    pub(super) fn has_canonic(self, canonic: NodeId) -> bool {
        self.word == canonic.index() as u32 | TAG
    }

    #[inline(always)]
    pub(super) fn all_have_canonics(entries: &[Self]) -> bool {
        entries.iter().fold(TAG, |all, entry| all & entry.word) != 0
    }

    #[inline(always)]
    pub(super) fn set_canonic(&mut self, canonic: NodeId) {
        self.word = canonic.index() as u32 | TAG;
    }

    /// The number of edges that a node without a canonic is owed.
    #[inline(always)]
    pub(super) fn owed(self) -> u32 {
        self.word
    }

    /// Whether the nodes `a` and `b`, which have these entries, have no neighbours but each other.
    #[inline(always)]
    pub(super) fn are_alone([first, second]: [Self; 2], [a, b]: [NodeId; 2]) -> bool {
        first.neighbours.others_than(b) | second.neighbours.others_than(a) == 0
    }

    /// Takes an edge that `node` was owed. Gives a cell, and whether it has to be put at `place`. Loops, and
    /// repeats of an only edge, are not kept.
    #[inline(always)]
    pub(super) fn add_edge(
        &mut self,
        node: NodeId,
        neighbour: NodeId,
        place: usize,
    ) -> (Cell, bool) {
        if self.word < TAG {
            self.word -= 1;
        } else {
            cold_path();
        }
        let (old, gap) = (self.neighbours, (node.index() ^ neighbour.index()) as u32);
        let needs_cell = old.others_than(neighbour).min(gap) != 0;
        let short = select_unpredictable(gap == 0, old, Neighbours::only(neighbour));
        self.neighbours = select_unpredictable(needs_cell, Neighbours(place as u32 | TAG), short);
        (Cell { first: neighbour, rest: old }, needs_cell)
    }
}
