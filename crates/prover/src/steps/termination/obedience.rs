//! Whether a loop obeys the strategy, each time round.
//!
//! A loop `t -> … -> C[tσ]` repeats its steps within `C`, on the instances by `σ`, `σ²` and so on. What held
//! the first time need not hold of those: an argument may become a redex, or the context may.

use osier_tgrs_actions::Redexes;

use crate::proof::{Objection, require};
use crate::terms::derivation::Derivation;
use crate::terms::setting::Setting;
use crate::terms::store::{Head, Store, Substitution};

/// The end of `way` holds, at `hole`, the instance of its start by `sigma`.
pub(super) fn follows_strategy(
    store: &mut Store,
    setting: &Setting,
    way: &Derivation,
    hole: &[usize],
    mut sigma: Substitution,
) -> bool {
    // A variable on the left is a redex everywhere.
    if setting.all.all.iter().any(|rule| store.variable(rule.left).is_some()) {
        return false;
    }
    sigma.retain(|&name, &mut value| store.variable(value) != Some(name));
    let last = store.places(way.end());
    let Some(hole) = store.locate(&last, hole) else {
        return false;
    };

    // Any term may stand in the hole of the context. For an innermost step, the context does not matter.
    if setting.restrictions.redexes != Redexes::Innermost {
        let anything = store.make(Head::Variable(0), &[]);
        let context = store.replace(&last, hole, anything);
        let places = store.places(context);
        if !setting.allows(store, &places, hole, |term| setting.may_become_redex(store, term)) {
            return false;
        }
    }

    let store = &*store;
    let brought_in = store.subterms(&Vec::from_iter(sigma.values().copied()));
    let brings_in_redexes = brought_in.iter().any(|&term| setting.may_become_redex(store, term));
    let is_redex_some_time = |term| {
        let changes = store.variables(term).iter().any(|name| sigma.contains_key(name));
        match store.variable(term) {
            _ if !changes => setting.is_redex(store, term),
            Some(_) => brings_in_redexes,
            None => setting.may_become_redex(store, term),
        }
    };
    way.moves().all(|(term, step)| {
        let places = store.places(term);
        let place = store.locate(&places, &step.path);
        place.is_some_and(|place| setting.allows(store, &places, place, is_redex_some_time))
    })
}

/// For a refutation that knows nothing of what a file may restrict.
pub(super) fn require_free(store: &Store, setting: &Setting) -> Result<(), Objection> {
    let is_free = !setting.has_strategy()
        && !setting.restrictions.starts_from_calls
        && !store.signature.is_sorted();
    require(is_free, "It is not known to obey the sorts, the strategy and the start terms.")
}
