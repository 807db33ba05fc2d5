//! The search for a proof that plain rules terminate, or that they do not.
//!
//! Orders first take out whole rules. The dependency pairs of the rest fall into components, and the quick [`methods`]
//! take pairs out of each until it falls apart in its turn. Where they fail, a refutation is sought. Then come the slow
//! methods, and the changes to the rules or the pairs, which are taken back if they lead nowhere.

pub(super) mod given;
mod ground;
pub(super) mod growth;
pub(super) mod guarded;
mod interpretation;
mod loops;
mod maxima;
mod methods;
pub(super) mod models;
mod path_order;
mod polynomial;
mod problem;
mod progress;
mod projection;
pub(super) mod recurrence;
mod refutations;
mod rounds;
mod semirings;
mod transformations;
mod weighted;

use osier_graph_core::Limit;

use super::draft::Draft;
use crate::proof::{Claim, Steps, Subject};
use crate::steps::termination::loops::Loop;
use crate::terms::covering::Relative;
use crate::terms::rules::{Rules, listed};
use crate::terms::store::Store;
use progress::Search;

/// How hard a proof is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Quick,
    Full,
}

/// Which loops end the search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Loops {
    /// Any of the rules that are searched.
    Any,
    /// Those that the checker takes for loops of the subject.
    OfSubject,
}

pub(super) enum Outcome {
    Proved(Steps),
    Loops(Loop),
    /// A proof that the subject does not terminate, by a method that is not quick.
    Refuted(Steps),
    /// A loop of the rules that need not be one of the subject, and why.
    MayLoop(Loop, &'static str),
    /// What is left.
    Open(String),
}

impl Outcome {
    pub(super) fn proof(self) -> Option<Steps> {
        if let Self::Proved(steps) = self { Some(steps) } else { None }
    }
}

/// The rules must be proper.
pub(super) fn prove(
    store: &mut Store,
    subject: Subject,
    rules: Relative,
    effort: Effort,
    loops: Loops,
) -> Result<Outcome, Limit> {
    let mut search = Search { store, draft: Draft::new(subject, Claim::Terminates(rules)) };
    let (goal, stuck) = search.begin(Draft::ROOT)?;
    let Some(&first) = stuck.first() else { return Ok(Outcome::Proved(search.draft.finish())) };

    let rules = Rules::new(search.store, search.rules(goal).all());
    let pairs: Vec<_> =
        stuck.iter().flat_map(|&component| search.chains(component).pairs).collect();
    let judge = (loops == Loops::OfSubject).then_some(subject);
    match loops::find(search.store, &rules, &pairs, judge)? {
        Some((found, None)) => return Ok(Outcome::Loops(found)),
        Some((found, Some(objection))) => return Ok(Outcome::MayLoop(found, objection)),
        None => {}
    }
    let mut open = first;
    if effort == Effort::Full {
        if let Some(subject) = judge
            && let Some(steps) = refutations::find(search.store, subject, &rules, &pairs)?
        {
            return Ok(Outcome::Refuted(steps));
        }
        match search.go_on(goal, stuck)? {
            None => return Ok(Outcome::Proved(search.draft.finish())),
            Some(component) => open = component,
        }
    }
    Ok(Outcome::Open(format!(
        "Neither an order nor a loop was found for these dependency pairs:\n{}",
        listed(search.store, search.chains(open).pairs).trim_end()
    )))
}
