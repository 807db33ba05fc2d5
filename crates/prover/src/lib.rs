#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod answer;
mod components;
mod drags;
mod programs;
mod sat;
mod terms;

pub use answer::{Answer, Verdict};
pub use drags::Drags;
pub use programs::Programs;
pub use terms::Terms;
