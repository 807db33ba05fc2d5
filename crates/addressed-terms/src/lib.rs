#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod addressed;
mod addressed_rule;
mod canonical;
mod equations;
mod expansion;
mod rewriter;
mod rule;
#[cfg(feature = "serde")]
mod serialize;
mod swapping;
mod tree;
mod valid;

pub use addressed::{AddressedTerm, Part, TermError};
pub use addressed_rule::AddressedRule;
pub use canonical::CanonicalTerm;
pub use equations::{Equations, EquationsError, LabelledPart, LabelledTerm};
pub use expansion::Expansion;
pub use rewriter::{TermCheckpoint, TermMatch, TermRewriter};
pub use rule::{Rule, RuleError};
pub use valid::{Fault, InvalidTerm, ValidTerm};
