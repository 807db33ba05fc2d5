#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod diagnostic;
mod document;
mod rec;
mod rule_text;
mod source;
mod tgr;

pub use diagnostic::{Diagnostic, Errors};
pub use document::{Document, Format, RulePlace};
pub use source::{Place, Source};
