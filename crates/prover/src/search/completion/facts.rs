//! The equations that an attempt has derived, each with just enough to make its chain again.

use crate::flat::term::{Equation, Flat, Side};

osier_graph_core::index_type! {
    /// The given equations come first, in their order, and a fact comes after those that it uses.
    pub(super) struct FactId
}

/// A fact, used from one of its sides.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) fact: FactId,
    pub(super) from: Side,
}

/// A step, at a position of the whole term.
pub(super) type Move = (Use, u32);

/// Steps from a term that is known.
#[derive(Default)]
pub(super) struct Way {
    /// The first, with its result. That may have new variables, which the step alone does not tell.
    pub(super) opening: Option<(Move, Flat)>,
    pub(super) moves: Vec<Move>,
}

impl Way {
    pub(super) fn uses(&self) -> impl Iterator<Item = FactId> {
        self.opening.iter().map(|opening| &opening.0).chain(&self.moves).map(|step| step.0.fact)
    }
}

/// A term, and the way from it to each side of an equation.
pub(super) struct Fork {
    pub(super) peak: Flat,
    pub(super) ways: [Way; 2],
}

pub(super) struct Fact {
    pub(super) sides: Equation,
    /// None for a given equation.
    pub(super) fork: Option<Fork>,
}
