//! Left-linear rules whose critical pairs close quickly enough.

use indexmap::IndexSet;
use osier_graph_core::Limit;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{JOIN, Overlapping, listed};
use crate::terms::overlaps::CriticalPair;
use crate::terms::reducts::Reducts;
use crate::terms::rules::Rules;
use crate::terms::store::{Store, Substitution, Term};

/// No more developments of a term than this are listed.
const DEVELOPMENTS: usize = 256;

type Set = IndexSet<Term, FxBuildHasher>;

/// The first ways to pick one term of each set.
fn choices(sets: &[&Set]) -> Vec<Vec<Term>> {
    let count = sets.iter().fold(1usize, |count, set| count.saturating_mul(set.len()));
    let pick = |mut code: usize| {
        sets.iter().map(move |set| (set[code % set.len()], code /= set.len()).0).collect()
    };
    (0..count.min(DEVELOPMENTS)).map(pick).collect()
}

/// What contracting any set of the term's redexes at once gives; or some of that.
fn developments(store: &mut Store, rules: &Rules, top: Term) -> Result<Set, Limit> {
    let mut known: FxHashMap<Term, Set> = FxHashMap::default();
    for term in store.subterms(&[top]) {
        let below: Vec<_> = store.arguments(term).iter().map(|argument| &known[argument]).collect();
        let mut found: Set = choices(&below)
            .iter()
            .map(|arguments| store.make(store.head(term), arguments))
            .collect();
        for rule in rules.of(store.head(term)).iter().map(|&rule| rules.all[rule]) {
            let Some(matched) = store.matching(rule.left, term) else { continue };
            let (names, values): (Vec<u32>, Vec<_>) =
                matched.iter().map(|(&name, value)| (name, &known[value])).unzip();
            for values in choices(&values) {
                store.work(store.size(rule.right))?;
                found.insert(store.substitute(
                    rule.right,
                    &names.iter().copied().zip(values).collect::<Substitution>(),
                ));
            }
        }
        store.work(found.len() * (1 + store.arguments(term).len()))?;
        known.insert(term, found);
    }
    Ok(known.remove(&top).unwrap_or_default())
}

/// The inner result reaches the outer one by a development; for an overlay, any reduct of it.
fn is_development_closed(
    store: &mut Store,
    rules: &Rules,
    pair: &CriticalPair,
) -> Result<bool, Limit> {
    let developed = developments(store, rules, pair.inner.result)?;
    Ok(developed.contains(&pair.outer_result)
        || (pair.is_overlay()
            && Reducts::new(store, rules, pair.outer_result, JOIN)?
                .terms()
                .any(|term| developed.contains(&term))))
}

/// Each result reaches a reduct of the other in at most one step.
fn is_strongly_closed(
    store: &mut Store,
    rules: &Rules,
    pair: &CriticalPair,
) -> Result<bool, Limit> {
    let [a, b] = pair.results();
    let mut closes = |near, far| {
        let many = Reducts::new(store, rules, far, JOIN)?;
        Ok(Reducts::new(store, rules, near, 0)?.terms().any(|term| many.contains(term)))
    };
    Ok(closes(a, b)? && closes(b, a)?)
}

pub(super) fn prove(
    store: &mut Store,
    Overlapping { rules, pairs }: &Overlapping,
) -> Result<Option<String>, Limit> {
    if !rules.is_left_linear(store) {
        return Ok(None);
    }
    let all = |store: &mut Store,
               closes: fn(&mut Store, &Rules, &CriticalPair) -> Result<bool, Limit>| {
        let mut nontrivial = pairs.iter().filter(|pair| !pair.is_trivial());
        nontrivial
            .try_fold(true, |so_far, pair| Ok::<_, Limit>(so_far && closes(store, rules, pair)?))
    };
    let criterion = if pairs.is_empty() {
        "The rules are orthogonal: they are left-linear, and have no critical pair."
    } else if pairs.iter().all(CriticalPair::is_trivial) {
        "The rules are weakly orthogonal: they are left-linear, and both steps of each critical pair give the same term."
    } else if all(store, is_development_closed)? {
        "The rules are left-linear and almost development closed (van Oostrom): in each critical pair s <- u -> t, one simultaneous step leads from s to t, or to a reduct of t if both steps are at the top."
    } else if rules.is_linear(store) && all(store, is_strongly_closed)? {
        "The rules are linear and strongly closed (Huet): in each critical pair, each side reaches a reduct of the other in at most one step."
    } else {
        return Ok(None);
    };
    Ok(Some(format!("{criterion}{}", listed(store, pairs))))
}
