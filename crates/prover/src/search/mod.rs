//! The search for proofs. Nothing here is trusted: what it finds goes to the checker.

mod clauses;
mod confluence;

mod descent;
mod draft;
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

pub use drags::Drags;
pub use programs::Programs;
pub use terms::Terms;
