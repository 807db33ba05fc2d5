//! What completion says.

use osier_graph_core::{Graph, Limit};

use crate::answer::rejection;
use crate::proof::{Objection, Proof};
use crate::words::counted;

/// Rules that terminate, are confluent, and make equal just what some equations do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completion<Rules> {
    /// The rules. Their variables may need [more names](osier_graph_core::Signature::reserve_variables).
    pub rules: Rules,
    /// The derivation of each rule from the equations, and the proofs of the rest. It has passed the checker.
    pub proof: Proof,
}

/// How far completion has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The ways to orient the equations that have been tried.
    pub attempts: usize,
    /// The rules of the one that has got furthest.
    pub rules: usize,
    /// Its pairs that are still to be joined.
    pub pending: usize,
}

/// Why there are no rules. The wording may change.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompletionError {
    /// Completion does not cover such rules, for this reason.
    #[error("{0}")]
    Unsupported(String),
    /// Every attempt has ended at an equation that it could not make a rule of.
    #[error("{reason}")]
    #[non_exhaustive]
    Unorientable {
        /// The sides of one. It follows from those given, and may have variables that the signature lacks.
        sides: Box<[Graph; 2]>,
        /// The equation as text, and what is wrong with it.
        reason: String,
    },
    /// A limit was reached.
    #[error("{limit} {}", .progress.in_words())]
    #[non_exhaustive]
    Stopped {
        /// Which.
        limit: Limit,
        /// What had been reached.
        progress: Progress,
        /// The first few of a row of ever larger rules, as text, if there is one. Then it seems to diverge.
        growing: Vec<String>,
    },
}

impl Progress {
    pub(crate) fn in_words(&self) -> String {
        format!(
            "after {}; the furthest had {}, and {} to join",
            counted(self.attempts, "attempt"),
            counted(self.rules, "rule"),
            counted(self.pending, "pair")
        )
    }
}

/// What a search has to show for itself, if it is stopped.
#[derive(Clone, Default)]
pub(crate) struct Reached {
    pub(crate) progress: Progress,
    pub(crate) growing: Vec<String>,
}

impl Reached {
    pub(crate) fn stopped(self, limit: Limit) -> CompletionError {
        CompletionError::Stopped { limit, progress: self.progress, growing: self.growing }
    }

    /// The rules, if their proof has passed.
    pub(crate) fn conclude<Rules>(
        self,
        rules: Rules,
        checked: Result<Proof, Objection>,
    ) -> Result<Completion<Rules>, CompletionError> {
        match checked {
            Ok(proof) => Ok(Completion { rules, proof }),
            Err(Objection::Limit(limit)) => Err(self.stopped(limit)),
            Err(Objection::Flaw(flaw)) => Err(CompletionError::Unsupported(rejection(flaw))),
        }
    }

    /// What a `MAYBE` adds.
    pub(crate) fn in_words(&self) -> String {
        let mut text = format!("\nThat was {}.", self.progress.in_words());
        if !self.growing.is_empty() {
            text += "\nCompletion seems to diverge, with ever larger rules such as";
            text.extend(self.growing.iter().map(|rule| format!("\n  {rule}")));
        }
        text
    }
}
