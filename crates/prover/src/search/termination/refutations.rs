//! The ways to refute termination that are too slow to go first. They run side by side.

use osier_graph_core::Limit;

use super::problem::Found;
use super::{growth, loops, recurrence};
use crate::proof::{Claim, Statement, Step, Steps, Subject, verdict};
use crate::search::race;
use crate::terms::rules::{Rule, Rules};
use crate::terms::store::Store;

/// From the rules, and the dependency pairs that are left of them.
type Refute = fn(&mut Store, Subject, &Rules, &[Rule]) -> Found<dyn Step>;

fn boxed(step: impl Step + 'static) -> Box<dyn Step> {
    Box::new(step)
}

/// Those that have a CPF form first.
const REFUTATIONS: &[Refute] = &[
    |store, subject, rules, pairs| Ok(loops::find_ground(store, rules, pairs, subject)?.map(boxed)),
    |store, _, rules, _| Ok(recurrence::find(store, rules)?.map(boxed)),
    |store, _, rules, pairs| Ok(growth::find(store, rules, &loops::heads(store, pairs))?.map(boxed)),
];

pub(super) fn find(
    store: &mut Store,
    subject: Subject,
    rules: &Rules,
    pairs: &[Rule],
) -> Result<Option<Steps>, Limit> {
    race::first(store, REFUTATIONS, |store, find| {
        let Some(step) = find(store, subject, rules, pairs)? else { return Ok(None) };
        let outcome = step.check(store, subject, &Claim::Given(Statement::DoesNotTerminate));
        Ok(verdict(outcome)?.is_ok().then(|| vec![step]))
    })
}
