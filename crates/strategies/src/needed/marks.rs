//! What the evaluator knows about each node. Every mark belongs to one pass over the graph, so that
//! starting a new pass forgets them all at once.

use osier_graph_core::NodeId;
use osier_tgrs_actions::Relocation;

/// The call is on the stack, or is stuck: either way it is not to be evaluated now.
pub(super) const ENTERED: u8 = 1;
/// The traversal to normal form has been here.
pub(super) const VISITED: u8 = 2;
/// A call is stuck because of this node.
pub(super) const BLOCKS: u8 = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    pass: u64,
    /// How often the waiting calls have relied on this node.
    pub(super) watchers: u32,
    pub(super) flags: u8,
}

#[derive(Debug, Default)]
pub(super) struct Marks {
    marks: Vec<Mark>,
    pub(super) pass: u64,
    passes: u64,
}

impl Marks {
    pub(super) fn start_pass(&mut self) {
        self.passes += 1;
        self.pass = self.passes;
    }

    #[inline]
    pub(super) fn get(&self, node: NodeId) -> Mark {
        self.marks
            .get(node.index())
            .copied()
            .filter(|mark| mark.pass == self.pass)
            .unwrap_or_default()
    }

    #[inline]
    pub(super) fn get_mut(&mut self, node: NodeId) -> &mut Mark {
        if node.index() >= self.marks.len() {
            self.marks.resize(node.index() + 64, Mark::default());
        }
        let mark = &mut self.marks[node.index()];
        if mark.pass != self.pass {
            *mark = Mark { pass: self.pass, ..Mark::default() };
        }
        mark
    }

    /// Whether anything that the pass has concluded depends on this node.
    pub(super) fn is_watched(&self, node: NodeId) -> bool {
        let mark = self.get(node);
        mark.flags != 0 || mark.watchers != 0
    }

    pub(super) fn relocate(&mut self, relocation: &Relocation, nodes: usize) {
        let old = std::mem::replace(&mut self.marks, vec![Mark::default(); nodes]);
        for (from, to) in relocation.moves() {
            self.marks[to.index()] = old.get(from.index()).copied().unwrap_or_default();
        }
    }

    pub(super) fn memory_used(&self) -> usize {
        size_of_val(&self.marks[..])
    }
}
