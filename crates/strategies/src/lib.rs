#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod combinators;
mod coverage;
mod memory;
mod needed;
mod phi;
mod program;
mod sweep;
pub mod tree;
mod unify;

pub use coverage::{Coverage, Gaps, MissingCase};
pub use phi::Redex;
pub use program::{NotSequential, Program, RunError, Strategy};
