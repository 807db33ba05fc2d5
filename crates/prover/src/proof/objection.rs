//! Why a step is not accepted.

use osier_graph_core::Limit;

use crate::flat::meter::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Objection {
    /// What is wrong, as a sentence.
    Flaw(&'static str),
    Limit(Limit),
}

impl From<Limit> for Objection {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Stop> for Objection {
    fn from(stop: Stop) -> Self {
        Self::Limit(stop.into_limit())
    }
}

impl From<&'static str> for Objection {
    fn from(flaw: &'static str) -> Self {
        Self::Flaw(flaw)
    }
}

pub(crate) fn require(holds: bool, flaw: &'static str) -> Result<(), Objection> {
    if holds { Ok(()) } else { Err(flaw.into()) }
}

/// Takes a flaw for an answer, as a search does that tries a step. A limit stays an error.
pub(crate) fn verdict<T>(outcome: Result<T, Objection>) -> Result<Result<T, &'static str>, Limit> {
    match outcome {
        Ok(value) => Ok(Ok(value)),
        Err(Objection::Flaw(flaw)) => Ok(Err(flaw)),
        Err(Objection::Limit(limit)) => Err(limit),
    }
}
