#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// From the bottom up. The solvers are private to `search`, so no check can use one.
mod components;
mod peak;
mod sorts;
mod words;

mod graphs;
mod terms;

mod flat;

mod proof;
mod steps;

mod answer;
mod completion;
mod search;

pub use answer::{Answer, Verdict};
pub use completion::{Completion, CompletionError, Progress};
pub use peak::Peak;
pub use proof::{CertificateError, Proof};
pub use search::{DragEquations, Drags, Equations, Programs, Terms};
