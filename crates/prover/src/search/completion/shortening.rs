//! Putting chains together so that a person can follow them.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::steps::equations::chains::{Linked, statement, turned};
use crate::terms::derivation::{Derivation, Rewrite};
use crate::terms::rules::Rule;
use crate::terms::store::{Store, Term};

/// No lemma is written into a chain that would then have more links.
const MOST_LINKS: usize = 8;

pub(super) fn reversed(way: Derivation) -> Derivation {
    let back = |(before, step): (Term, &Rewrite)| Rewrite {
        rule: turned(step.rule),
        path: step.path.clone(),
        result: before,
    };
    let mut steps: Vec<_> = way.moves().map(back).collect();
    steps.reverse();
    Derivation { start: way.end(), steps }
}

/// One after the other, without the stretches that come back to where they began.
pub(super) fn joined(first: Derivation, second: Derivation) -> Derivation {
    let (mut terms, mut steps) = (IndexSet::from([first.start]), Vec::new());
    for step in first.steps.into_iter().chain(second.steps) {
        let (index, is_new) = terms.insert_full(step.result);
        if is_new {
            steps.push(step);
        } else {
            terms.truncate(index + 1);
            steps.truncate(index);
        }
    }
    Derivation { start: first.start, steps }
}

/// The chain of a lemma, in the place of a link by it.
fn spelt_out(
    store: &mut Store,
    before: Term,
    link: &Rewrite,
    lemma: &Derivation,
) -> Option<Derivation> {
    let way = if statement(lemma) == link.rule { lemma.clone() } else { reversed(lemma.clone()) };
    let mut values = store.matching(link.rule.left, store.at(before, &link.path)?)?;
    values.extend(store.matching(link.rule.right, store.at(link.result, &link.path)?)?);
    // A variable that comes and goes within it has no value here.
    if way.terms().flat_map(|term| store.variables(term)).any(|name| !values.contains_key(&name)) {
        return None;
    }
    let places = store.places(before);
    let (place, mut steps) = (store.locate(&places, &link.path)?, Vec::new());
    for Rewrite { rule, path, result } in way.steps {
        let instance = store.substitute(result, &values);
        steps.push(Rewrite {
            rule,
            path: [&link.path[..], &path].concat(),
            result: store.replace(&places, place, instance),
        });
    }
    Some(Derivation { start: before, steps })
}

/// Drops the lemmas that are not used, and counts the links by each equation, in either direction.
fn prune(proof: &mut Linked) -> FxHashMap<Rule, usize> {
    fn count(uses: &mut FxHashMap<Rule, usize>, chain: &Derivation) {
        for rule in chain.steps.iter().flat_map(|step| [step.rule, turned(step.rule)]) {
            *uses.entry(rule).or_default() += 1;
        }
    }
    let (mut uses, mut kept) = (FxHashMap::default(), Vec::new());
    count(&mut uses, &proof.chain);
    while let Some(lemma) = proof.lemmas.pop() {
        if uses.contains_key(&statement(&lemma)) {
            count(&mut uses, &lemma);
            kept.push(lemma);
        }
    }
    proof.lemmas.extend(kept.into_iter().rev());
    uses
}

/// Without lemmas that are not used. One that only the chain uses, and only once, is written into it while it is short.
pub(super) fn shortened(store: &mut Store, mut proof: Linked) -> Linked {
    loop {
        let uses = prune(&mut proof);
        let Linked { lemmas, chain } = &proof;
        let found =
            chain.moves().enumerate().take(MOST_LINKS).find_map(|(index, (before, link))| {
                let lemma = lemmas
                    .iter()
                    .find(|lemma| [link.rule, turned(link.rule)].contains(&statement(lemma)))?;
                let fits = uses[&link.rule] == 1
                    && chain.steps.len() + lemma.steps.len() <= MOST_LINKS + 1;
                Some((index, fits.then(|| spelt_out(store, before, link, lemma))??))
            });
        let Some((index, way)) = found else { return proof };
        proof.chain.steps.splice(index..=index, way.steps);
        proof.chain = joined(Derivation::empty(proof.chain.start), proof.chain);
    }
}
