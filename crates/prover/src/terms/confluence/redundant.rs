//! Redundant rules (Nagele, Felgenhauer and Middeldorp). To add a rule that others can imitate changes
//! nothing. And rules are confluent if some of them are, and join the two sides of each of the rest.

use indexmap::IndexSet;
use osier_graph_core::Limit;

use super::Overlapping;
use crate::terms::reducts::Reducts;
use crate::terms::rules::{Rule, Rules, listed};
use crate::terms::store::Store;
use crate::terms::termination::Effort;

/// Larger systems are not varied, nor do they grow by more rules than this.
const MAX_RULES: usize = 40;
const REDUCTS: usize = 50;

/// Rules that several steps of the given ones imitate, in sets that are worth trying.
fn shortcuts(
    store: &mut Store,
    Overlapping { rules, pairs }: &Overlapping,
) -> Result<[Vec<Rule>; 5], Limit> {
    let [mut onwards, mut backwards, mut closing] = [(); 3].map(|()| Vec::new());
    for &Rule { left, right } in &rules.all {
        onwards.extend(
            rules.steps(store, right, REDUCTS)?.into_iter().map(|(_, right)| Rule { left, right }),
        );
        if Reducts::new(store, rules, right, 4 * REDUCTS)?.contains(left) {
            backwards.push(Rule { left: right, right: left });
        }
    }
    for [a, b] in pairs.iter().map(|pair| pair.results()) {
        if let Some(right) = rules.join(store, a, b, REDUCTS)? {
            closing.extend([a, b].map(|left| Rule { left, right }));
        }
    }
    Ok([Vec::new(), backwards.clone(), onwards.clone(), closing, [onwards, backwards].concat()])
}

/// Takes out each rule whose sides the others join; those that are not left-linear go first.
fn reduce(store: &mut Store, mut rules: Vec<Rule>) -> Result<Vec<Rule>, Limit> {
    let mut candidates = rules.clone();
    candidates.sort_by_key(|rule| {
        (
            store.is_linear(rule.left),
            store.is_linear(rule.right),
            std::cmp::Reverse(store.size(rule.left)),
        )
    });
    for candidate in candidates {
        let others = Rules::new(store, rules.iter().copied().filter(|&rule| rule != candidate));
        if others.join(store, candidate.left, candidate.right, REDUCTS)?.is_some() {
            rules = others.all;
        }
    }
    Ok(rules)
}

/// To add a shortcut never helps termination, so that is tried only for a part of the given rules.
fn direct(store: &mut Store, system: &Overlapping, is_part: bool) -> Result<Option<String>, Limit> {
    if system.pairs.len() > 25 * MAX_RULES {
        return Ok(None);
    }
    match system.by_diagrams(store)? {
        None if is_part && system.open(store, &system.rules, |_| false)?.is_empty() => {
            system.by_termination(store, &system.rules.all, "is joinable", Effort::Quick)
        }
        proof => Ok(proof),
    }
}

pub(super) fn prove(store: &mut Store, system: &Overlapping) -> Result<Option<String>, Limit> {
    if system.rules.all.len() > MAX_RULES || system.pairs.len() > 10 * MAX_RULES {
        return Ok(None);
    }
    let tidy = |store: &mut Store, rule: Rule| {
        let [left, right] = store.tidy([rule.left, rule.right]);
        Rule { left, right }
    };
    let given: IndexSet<_> = system.rules.all.iter().map(|&rule| tidy(store, rule)).collect();
    let mut tried = vec![Vec::from_iter(given.clone())];
    for mut added in shortcuts(store, system)? {
        added.retain(|rule| {
            rule.left != rule.right
                && store.size(rule.left).max(store.size(rule.right)) < 200
                && rule.is_proper(store)
        });
        let mut larger = given.clone();
        larger.extend(added.into_iter().take(MAX_RULES).map(|rule| tidy(store, rule)));
        let larger = Vec::from_iter(larger);
        for rules in [larger.clone(), reduce(store, larger.clone())?] {
            if tried.contains(&rules) {
                continue;
            }
            tried.push(rules.clone());
            let Some(varied) = Overlapping::new(store, Rules::new(store, rules))? else { continue };
            if let Some(proof) = direct(store, &varied, larger.len() == given.len())? {
                let added = listed(store, larger[given.len()..].iter().copied());
                let removed = listed(
                    store,
                    larger.iter().copied().filter(|rule| !varied.rules.all.contains(rule)),
                );
                let parts = [
                    ("Add these rules, which the others can imitate:\n", added),
                    ("Leave out these rules, whose sides the others make convertible:\n", removed),
                ];
                return Ok(Some(
                    parts
                        .into_iter()
                        .filter(|part| !part.1.is_empty())
                        .map(|(title, rules)| title.to_owned() + &rules)
                        .collect::<String>()
                        + &proof,
                ));
            }
        }
    }
    Ok(None)
}
