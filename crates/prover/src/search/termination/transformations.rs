//! The choice of a way to narrow, rewrite or instantiate a pair, and of when to switch to innermost chains.

use osier_graph_core::Limit;

use super::problem::Found;
use crate::proof::{Step, verdict};
use crate::search::joining::join_all;
use crate::steps::termination::innermost::Innermost;
use crate::steps::termination::transformations::{Transformation, Way};
use crate::terms::chains::Chains;
use crate::terms::derivation::Rewrite;
use crate::terms::overlaps::Overlapping;
use crate::terms::rules::{Rule, sides};
use crate::terms::store::Store;

/// No component grows beyond this many pairs, nor a side of a pair beyond this size.
const MAX_PAIRS: usize = 60;
const MAX_SIDE: usize = 100;
/// The switch is not tried with more rules or critical pairs than this.
const MAX_OVERLAPS: usize = 500;

fn are_small(store: &Store, rules: &[Rule]) -> bool {
    sides(rules).into_iter().all(|side| store.size(side) <= MAX_SIDE)
}

pub(super) fn innermost(store: &mut Store, chains: &Chains) -> Found<dyn Step> {
    if chains.is_innermost
        || chains.rules.all.len() > MAX_OVERLAPS
        || !are_small(store, &chains.rules.all)
        || chains.has_overlapped_pair(store)?
    {
        return Ok(None);
    }
    let system = Overlapping::new(store, chains.rules.clone())?;
    let Some(system) = system.filter(|system| system.pairs.len() <= MAX_OVERLAPS) else {
        return Ok(None);
    };
    let mut diagrams = Vec::new();
    for pair in system.essential() {
        let joins = join_all(store, &system.rules, [pair])?;
        if !joins.open.is_empty() {
            return Ok(None);
        }
        diagrams.extend(joins.diagrams);
    }
    Ok(Some(Box::new(Innermost(diagrams))))
}

/// The results of a step, if it holds and they keep the component small.
fn results(
    store: &mut Store,
    chains: &Chains,
    step: &Transformation,
) -> Result<Option<Vec<Rule>>, Limit> {
    if chains.pairs.len() > MAX_PAIRS || !are_small(store, &chains.pairs) {
        return Ok(None);
    }
    let results = verdict(step.results(store, chains))?.ok();
    Ok(results.filter(|results| {
        chains.pairs.len() + results.len() <= MAX_PAIRS && are_small(store, results)
    }))
}

/// Only if each result is more special than the pair.
fn specialising(store: &mut Store, chains: &Chains, step: Transformation) -> Found<dyn Step> {
    let Some(results) = results(store, chains, &step)? else { return Ok(None) };
    Ok((!results.contains(&step.pair.tidy(store))).then(|| Box::new(step) as _))
}

pub(super) fn instantiation(store: &mut Store, chains: &Chains, pair: Rule) -> Found<dyn Step> {
    specialising(store, chains, Transformation { pair, way: Way::Instantiation })
}

pub(super) fn forward_instantiation(
    store: &mut Store,
    chains: &Chains,
    pair: Rule,
) -> Found<dyn Step> {
    specialising(store, chains, Transformation { pair, way: Way::ForwardInstantiation })
}

/// In the argument that gives the fewest pairs.
pub(super) fn narrowing(store: &mut Store, chains: &Chains, pair: Rule) -> Found<dyn Step> {
    let mut steps = Vec::new();
    for index in 0..store.arguments(pair.right).len() {
        let step = Transformation { pair, way: Way::Narrowing(index) };
        steps.extend(results(store, chains, &step)?.map(|results| (results.len(), step)));
    }
    Ok(steps.into_iter().min_by_key(|(count, _)| *count).map(|(_, step)| Box::new(step) as _))
}

/// At the last redex where it may be done, which is an innermost one.
pub(super) fn rewriting(store: &mut Store, chains: &Chains, pair: Rule) -> Found<dyn Step> {
    if !chains.is_innermost {
        return Ok(None);
    }
    let places = store.places(pair.right);
    for (index, place) in places.iter().enumerate().rev() {
        for &number in chains.rules.of(store.head(place.term)) {
            let rule = chains.rules.all[number];
            let Some(contractum) = rule.apply(store, place.term) else { continue };
            let (path, result) =
                (Store::path(&places, index), store.replace(&places, index, contractum));
            let step = Transformation { pair, way: Way::Rewriting(Rewrite { rule, path, result }) };
            if results(store, chains, &step)?.is_some() {
                return Ok(Some(Box::new(step)));
            }
        }
    }
    Ok(None)
}
