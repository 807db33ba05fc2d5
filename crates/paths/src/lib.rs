#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod path;
mod position;
#[cfg(feature = "serde")]
mod serialize;
mod step;

pub use path::Path;
pub use position::Position;
pub use step::{PathError, Step};
