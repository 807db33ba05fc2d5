//! The search for proofs. Nothing here is trusted: what it finds goes to the checker.

mod clauses;
mod completion;
mod confluence;
mod descent;
mod draft;
mod drag_completion;
mod drags;
mod joining;
mod programs;
mod race;
mod reducts;
mod sat;
mod termination;
mod terms;
#[cfg(test)]
mod tests;
mod unary;

pub use completion::Equations;
pub use drag_completion::DragEquations;
pub use drags::Drags;
pub use programs::Programs;
pub use terms::Terms;
