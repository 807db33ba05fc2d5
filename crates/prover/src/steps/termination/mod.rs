//! Steps about termination of rules on terms.

pub(crate) mod covering;
pub(crate) mod flat_contexts;
pub(crate) mod growth;
pub(crate) mod guarded;
pub(crate) mod innermost;
pub(crate) mod labelling;
pub(crate) mod loops;
mod obedience;
pub(crate) mod pairs;
pub(crate) mod recurrence;
pub(crate) mod removal;
pub(crate) mod subterm;
pub(crate) mod transformations;
pub(crate) mod uncurrying;

use crate::proof::cpf::{Writer, element, tag};

/// The element of a step on rules.
fn on_rules(writer: &Writer, name: &str, children: impl IntoIterator<Item = String>) -> String {
    let kind =
        if writer.is_relative() { "relativeTerminationProof" } else { "trsTerminationProof" };
    tag(kind, element(name, children))
}

/// The element of a step on dependency pairs.
fn on_pairs(name: &str, children: impl IntoIterator<Item = String>) -> String {
    tag("dpProof", element(name, children))
}
