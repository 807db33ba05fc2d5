//! The expansion of a term, and which of its positions are shared (Definitions 4.4 and 4.5).

use osier_graph_core::{Label, Successors};
use osier_paths::Position;

use crate::ValidTerm;
use crate::tree::Cell;

/// A subterm of the expansion of a term, in which every address is replaced by what it leads to. It may
/// be infinite, and is never built.
#[derive(Clone, Copy, Debug)]
pub struct Expansion<'t> {
    term: &'t ValidTerm,
    cell: Cell,
}

impl ValidTerm {
    /// The whole expansion.
    pub fn expansion(&self) -> Expansion<'_> {
        Expansion { term: self, cell: Cell::ROOT }
    }

    /// Whether two positions of the expansion lead to the same node.
    pub fn are_shared(&self, a: &Position, b: &Position) -> bool {
        let [a, b] = [a, b].map(|position| self.expansion().at(position));
        a.zip(b).is_some_and(|(a, b)| self.is_same_node(a.cell, b.cell))
    }
}

impl<'t> Expansion<'t> {
    /// The label at the top.
    pub fn label(self) -> Label {
        self.term.label(self.cell)
    }

    /// The arguments, in order.
    pub fn arguments(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        self.term.successors(self.cell).map(move |cell| Self { cell, ..self })
    }

    /// The subterm at a position, if there is one.
    pub fn at(self, position: &Position) -> Option<Self> {
        position.locate(&self, self)
    }

    /// The position of the term at which the top node stands.
    pub fn origin(self) -> Position {
        self.term.0.position(self.cell)
    }

    /// The label at every position, level by level, so that each comes in time even if there is no end.
    pub fn labels(self) -> impl Iterator<Item = Label> + use<'t> {
        let mut pending = std::collections::VecDeque::from([self]);
        std::iter::from_fn(move || {
            let next = pending.pop_front()?;
            pending.extend(next.arguments());
            Some(next.label())
        })
    }
}

impl Successors for Expansion<'_> {
    type Node = Self;

    fn successor(&self, node: Self, index: usize) -> Option<Self> {
        let child = node.term.0.children(node.cell).get(index)?;
        Some(Self { cell: node.term.resolve(*child), ..node })
    }
}
