//! What the prover says.

use std::fmt;

use osier_graph_core::{Graph, Limit};

use crate::proof::{Claim, Objection, Proof, Statement, Steps, Subject};
use crate::terms::store::Store;

/// Whether a property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// It has been proved.
    Yes,
    /// It has been refuted.
    No,
    /// Neither.
    Maybe,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Yes => "YES",
            Self::No => "NO",
            Self::Maybe => "MAYBE",
        })
    }
}

/// A verdict with its grounds. It displays as the competitions have it, with the verdict alone on the
/// first line. The wording of the rest may change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Whether the property holds.
    pub verdict: Verdict,
    /// The rewrite relation that the verdict is about.
    pub relation: String,
    /// The proof, the counterexample, or what is known.
    pub reason: String,
    /// The limit that stopped the search, which makes the verdict `MAYBE`.
    pub limit: Option<Limit>,
    /// The number of critical pairs, if they were all found.
    pub critical_pairs: Option<usize>,
    /// The counterexample, as the graphs of two derivations that cannot meet, or of the first round of one that
    /// never ends. Their
    /// variables may need [more names](osier_graph_core::Signature::reserve_variables).
    pub derivations: Vec<Vec<Graph>>,
    /// The proof of a `YES` or a `NO`, which has passed the checker. `reason` is its text.
    pub proof: Option<Proof>,
}

/// What a search ends with. Only the checker can make a `YES` or a `NO` of it.
pub(crate) enum Finding {
    Proof(Statement, Steps),
    /// The same, of a claim about equations.
    ProofOf(Claim, Steps),
    /// What is known, and what is left.
    Open(String),
}

/// What is said of a proof that does not pass.
pub(crate) fn rejection(flaw: &str) -> String {
    debug_assert!(false, "the checker rejects a proof that was found: {flaw}");
    format!("The checker rejects the proof that was found, which is a bug. {flaw}")
}

impl Answer {
    fn maybe(reason: String) -> Self {
        Self {
            verdict: Verdict::Maybe,
            relation: String::new(),
            reason,
            limit: None,
            critical_pairs: None,
            derivations: Vec::new(),
            proof: None,
        }
    }

    /// The answer of a search about `relation`, which may have reached a limit.
    pub(crate) fn about(
        relation: impl Into<String>,
        store: &mut Store,
        subject: Subject,
        outcome: Result<Finding, Limit>,
    ) -> Self {
        let answer = match outcome {
            Ok(Finding::Proof(statement, steps)) => {
                Self::checked(store, subject, statement.into(), steps)
            }
            Ok(Finding::ProofOf(claim, steps)) => Self::checked(store, subject, claim, steps),
            Ok(Finding::Open(reason)) => Self::maybe(reason),
            Err(limit) => Self::stopped(limit),
        };
        Self { relation: relation.into(), ..answer }
    }

    /// `MAYBE`, for rules that no search takes.
    pub(crate) fn refusal(relation: String, reason: String) -> Self {
        Self { relation, ..Self::maybe(reason) }
    }

    /// Adds what had been reached, if a limit stopped the search.
    pub(crate) fn having(mut self, reached: &str) -> Self {
        if self.limit.is_some() {
            self.reason += reached;
        }
        self
    }

    fn stopped(limit: Limit) -> Self {
        Self { limit: Some(limit), ..Self::maybe(format!("The search stopped: {limit}.")) }
    }

    fn checked(store: &mut Store, subject: Subject, claim: Claim, steps: Steps) -> Self {
        let verdict = if claim.is_refutation() { Verdict::No } else { Verdict::Yes };
        let proof = match Proof::check(store, subject, claim, steps) {
            Ok(proof) => proof,
            Err(Objection::Limit(limit)) => return Self::stopped(limit),
            Err(Objection::Flaw(flaw)) => return Self::maybe(rejection(flaw)),
        };
        let (reason, derivations) = (proof.to_string(), proof.counterexample());
        Self { verdict, derivations, proof: Some(proof), ..Self::maybe(reason) }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nRelation: {}.\n{}", self.verdict, self.relation, self.reason)
    }
}
