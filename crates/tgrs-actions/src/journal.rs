//! What it takes to undo steps. Only changes to nodes older than the last checkpoint are noted; newer
//! nodes just become garbage.

use std::cell::RefCell;

use osier_graph_core::{Label, NodeId};

use crate::Subject;

#[derive(Clone, Debug)]
enum Undo {
    Define(NodeId, Label, Vec<NodeId>),
    Forward(NodeId, NodeId),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Journal {
    /// The number of nodes at the last checkpoint, or 0 if there is none.
    old_nodes: usize,
    /// Reading an edge may shorten a chain of forwarding pointers, which is a change too.
    entries: RefCell<Vec<Undo>>,
}

/// A state of a [`GraphRewriter`](crate::GraphRewriter) to go back to.
#[derive(Debug)]
pub struct Checkpoint {
    entries: usize,
    outer_old_nodes: usize,
}

impl Journal {
    #[inline]
    pub(crate) fn note_forward(&self, node: NodeId, old: NodeId) {
        if node.index() < self.old_nodes {
            self.entries.borrow_mut().push(Undo::Forward(node, old));
        }
    }

    pub(crate) fn memory_used(&self) -> usize {
        self.entries.borrow().len() * size_of::<Undo>()
    }
}

impl Subject {
    /// To be called before the label or an edge of `node` changes.
    #[inline]
    pub(crate) fn note_definition(&mut self, node: NodeId) {
        if node.index() < self.journal.old_nodes {
            self.journal.entries.get_mut().push(Undo::Define(
                node,
                self.graph.label(node),
                self.graph.successors(node).to_vec(),
            ));
        }
    }

    pub(crate) fn checkpoint(&mut self) -> Checkpoint {
        let outer_old_nodes =
            std::mem::replace(&mut self.journal.old_nodes, self.graph.node_count());
        Checkpoint { entries: self.journal.entries.get_mut().len(), outer_old_nodes }
    }

    pub(crate) fn release(&mut self, checkpoint: Checkpoint) {
        self.journal.old_nodes = checkpoint.outer_old_nodes;
        if checkpoint.outer_old_nodes == 0 {
            self.journal.entries.get_mut().clear();
        }
    }

    pub(crate) fn restore(&mut self, checkpoint: Checkpoint) {
        for entry in self.journal.entries.get_mut().drain(checkpoint.entries..).rev() {
            match entry {
                Undo::Define(node, label, successors) => {
                    self.graph.define(node, label, &successors)
                }
                Undo::Forward(node, old) => self.forward[node.index()].set(old),
            }
        }
        self.release(checkpoint);
    }
}
