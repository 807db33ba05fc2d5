//! Equality of values, for conditions.
//!
//! Two nodes have the same value when their normal forms unfold to the same term. The comparison
//! goes left to right and asks for one head at a time, so that `xs <> nil` does not evaluate all of
//! `xs`. Pairs already met are assumed equal, which ends cycles and never unfolds sharing.

use osier_graph_core::{Label, NodeId};
use rustc_hash::FxHashMap;

use crate::{Relocation, Subject};

/// How far a [`Comparison`] got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// It goes on once this node is in head normal form.
    Needs(NodeId),
    /// It has the answer: whether the values are equal.
    Done(bool),
}

/// A comparison of two values that can wait for their evaluation. Near-linear in their graphs.
#[derive(Clone, Debug)]
pub struct Comparison {
    pending: Vec<[NodeId; 2]>,
    /// A union-find forest of the nodes assumed equal.
    parents: FxHashMap<NodeId, NodeId>,
}

impl Comparison {
    /// Starts to compare two nodes.
    pub fn new(left: NodeId, right: NodeId) -> Self {
        Self { pending: vec![[left, right]], parents: FxHashMap::default() }
    }

    /// Goes on for as long as the nodes met are `settled`, which means that their heads are final.
    pub fn advance(&mut self, subject: &Subject, settled: impl Fn(NodeId) -> bool) -> Progress {
        while let Some(pair) = self.pending.last() {
            let [left, right] = pair.map(|node| subject.resolve(node));
            if let Some(node) = [left, right].into_iter().find(|&node| !settled(node)) {
                return Progress::Needs(node);
            }
            let label = subject.label(left);
            if label != subject.label(right) || (label == Label::Blank && left != right) {
                return Progress::Done(false);
            }
            self.pending.pop();
            if label.arity() > 0 && self.unite(left, right) {
                self.pending.extend(
                    subject
                        .successors(left)
                        .zip(subject.successors(right))
                        .rev()
                        .map(<[_; 2]>::from),
                );
            }
        }
        Progress::Done(true)
    }

    fn unite(&mut self, left: NodeId, right: NodeId) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        if left != right {
            self.parents.insert(left, right);
        }
        left != right
    }

    fn find(&mut self, mut node: NodeId) -> NodeId {
        while let Some(&parent) = self.parents.get(&node) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(node, grandparent);
            node = grandparent;
        }
        node
    }

    /// The nodes that a garbage collection must keep.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.pending.iter().flatten().copied()
    }

    /// Follows a garbage collection. Assumptions about dropped nodes are forgotten, which is sound.
    pub fn relocate(&mut self, relocation: &Relocation) {
        self.pending.iter_mut().flatten().for_each(|node| relocation.update(node));
        let moved = |(&node, &parent)| relocation.get(node).zip(relocation.get(parent));
        self.parents = self.parents.iter().filter_map(moved).collect();
    }

    /// The bytes in use.
    pub fn memory_used(&self) -> usize {
        (self.pending.len() + self.parents.capacity()) * size_of::<[NodeId; 2]>()
    }
}
