#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod ari;
mod diagnostic;
mod document;
mod external;
mod format;
mod lexer;
mod notes;
mod problem;
mod read;
mod reading;
mod rec;
mod rule_text;
mod source;
mod tgr;
mod trs;
mod warnings;
mod write;

pub use diagnostic::{Diagnostic, Errors};
pub use document::{Document, RulePlace};
pub use external::{Extern, ExternSort};
pub use format::Format;
pub use source::{Place, Source};
