//! The graph path ordering (Dershowitz and Jouannaud).
//!
//! A drag is [decomposed](decomposition) into a tree of [heads](head), in the order that [`schedule`]
//! finds. The [ordering](compare) is the lexicographic path order on those trees, and [`extensions`] lifts
//! it to products and sums.

mod compare;
mod decomposition;
mod extensions;
mod head;
mod schedule;

pub use compare::{Case, Comparison, Ground};
pub use decomposition::{Decomposition, DecompositionError, SubdragId};
pub use extensions::{Monomial, Polynomial};
pub use head::{Head, Link, Precedence};
