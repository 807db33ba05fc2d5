//! What a proof, or a part of one, sets out to show.

use std::sync::Arc;

use osier_drags::{Drag, RuleId, System};

use super::objection::{Objection, require};
use crate::graphs::drags::DragRules;
use crate::terms::chains::Chains;
use crate::terms::covering::Relative;
use crate::terms::moving::{Movable, Mover};
use crate::terms::rules::{Rule, Rules};
use crate::terms::setting::Setting;
use crate::terms::store::Term;

pub(crate) const MISPLACED: &str = "A step is not for the claim that it is given.";

/// The relation that a question is about.
#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Terms(&'a Setting<'a>),
    Drags(DragRules<'a>),
    Program(&'a osier_tgrs_actions::System),
}

impl<'a> Subject<'a> {
    pub(crate) fn terms(self) -> Result<&'a Setting<'a>, Objection> {
        if let Self::Terms(setting) = self { Ok(setting) } else { Err(MISPLACED.into()) }
    }

    pub(crate) fn drags(self) -> Result<DragRules<'a>, Objection> {
        if let Self::Drags(rules) = self { Ok(rules) } else { Err(MISPLACED.into()) }
    }

    pub(crate) fn program(self) -> Result<&'a osier_tgrs_actions::System, Objection> {
        if let Self::Program(system) = self { Ok(system) } else { Err(MISPLACED.into()) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Statement {
    Terminates,
    DoesNotTerminate,
    Confluent,
    NotConfluent,
}

/// The rules on terms that a claim holds are [proper](crate::terms::rules::Rule::is_proper), and apply anywhere.
#[derive(Clone)]
pub(crate) enum Claim {
    /// This is true of the subject.
    Given(Statement),
    /// The subject's rules on terms are confluent when no strategy or sort restricts them.
    ConfluentAnywhere,
    Terminates(Relative),
    /// There is no infinite chain of their kind.
    Finite(Chains),
    Confluent(Arc<Rules>),
    /// The two terms have no common reduct, by these rules and the built-in steps.
    Apart(Arc<Rules>, [Term; 2]),
    /// These of the subject's drag rules terminate, on the drags that all of them can make of a clean one.
    DragsTerminate(Vec<RuleId>),
    /// These rules terminate, are confluent, and make the same terms equal as the subject's do.
    Completes(Vec<Rule>),
    /// The subject's rules, read as equations, make the two terms equal.
    Equal([Term; 2]),
    Unequal([Term; 2]),
    /// The subject's drag rules terminate, are confluent, and make the same drags equal as these do.
    DragsComplete(Arc<System>),
    /// The subject's drag rules, read as equations, make the two drags equal.
    DragsEqual(Arc<[Drag; 2]>),
    /// These equations do not. The subject's rules are their completion.
    DragsUnequal(Arc<System>, Arc<[Drag; 2]>),
}

impl From<Statement> for Claim {
    fn from(statement: Statement) -> Self {
        Self::Given(statement)
    }
}

impl Claim {
    /// Whether to prove it is to answer `NO`.
    pub(crate) fn is_refutation(&self) -> bool {
        matches!(
            self,
            Self::Given(Statement::DoesNotTerminate | Statement::NotConfluent)
                | Self::Unequal(_)
                | Self::DragsUnequal(..)
        )
    }

    pub(crate) fn given(&self, wanted: Statement) -> Result<(), Objection> {
        require(matches!(self, Self::Given(statement) if *statement == wanted), MISPLACED)
    }

    pub(crate) fn confluent_anywhere(&self) -> Result<(), Objection> {
        require(matches!(self, Self::ConfluentAnywhere), MISPLACED)
    }

    pub(crate) fn terminates(&self) -> Result<&Relative, Objection> {
        if let Self::Terminates(rules) = self { Ok(rules) } else { Err(MISPLACED.into()) }
    }

    pub(crate) fn finite(&self) -> Result<&Chains, Objection> {
        if let Self::Finite(chains) = self { Ok(chains) } else { Err(MISPLACED.into()) }
    }

    pub(crate) fn confluent(&self) -> Result<&Arc<Rules>, Objection> {
        if let Self::Confluent(rules) = self { Ok(rules) } else { Err(MISPLACED.into()) }
    }

    pub(crate) fn apart(&self) -> Result<(&Arc<Rules>, [Term; 2]), Objection> {
        if let Self::Apart(rules, ends) = self { Ok((rules, *ends)) } else { Err(MISPLACED.into()) }
    }

    pub(crate) fn drags_terminate(&self) -> Result<&[RuleId], Objection> {
        if let Self::DragsTerminate(rules) = self { Ok(rules) } else { Err(MISPLACED.into()) }
    }
}

impl Movable for Claim {
    fn move_terms(&mut self, mover: &mut Mover) {
        match self {
            Self::Given(_) | Self::ConfluentAnywhere | Self::DragsTerminate(_) => {}
            Self::DragsComplete(_) | Self::DragsEqual(_) | Self::DragsUnequal(..) => {}
            Self::Completes(rules) => rules.move_terms(mover),
            Self::Equal(sides) | Self::Unequal(sides) => sides.move_terms(mover),
            Self::Terminates(rules) => rules.move_terms(mover),
            Self::Finite(chains) => chains.move_terms(mover),
            Self::Confluent(rules) => rules.move_terms(mover),
            Self::Apart(rules, ends) => {
                rules.move_terms(mover);
                ends.move_terms(mover);
            }
        }
    }
}
