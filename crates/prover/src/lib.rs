#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod answer;
mod drags;

pub use answer::{Answer, Verdict};
pub use drags::Drags;
