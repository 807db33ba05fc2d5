//! The subterm criterion (Hirokawa and Middeldorp): one argument of each call never grows, and some shrink.

use std::collections::BTreeMap;

use osier_graph_core::Limit;

use super::problem::{Orientation, Problem, Progress};
use crate::sat::Circuit;
use crate::terms::rules::Rule;
use crate::terms::store::{Store, Term};

const CONFLICTS: u32 = 3000;

fn orient(store: &Store, left: Term, right: Term) -> Orientation {
    (right <= left && store.subterms(&[left]).contains(&right)).then_some(left != right)
}

pub(super) fn find(store: &mut Store, problem: &Problem) -> Result<Option<Progress>, Limit> {
    let (mut circuit, mut chosen, mut decreasing) =
        (Circuit::new(CONFLICTS, &store.budget), BTreeMap::new(), Vec::new());
    for side in problem.strict.iter().flat_map(|pair| [pair.left, pair.right]) {
        chosen.entry(store.head(side)).or_insert_with(|| {
            let bits = circuit.unknown_number(store.arguments(side).len());
            circuit.require(bits.clone());
            circuit.at_most_one(&bits);
            bits
        });
    }
    for pair in problem.strict {
        let choices =
            |side| store.arguments(side).iter().copied().zip(chosen[&store.head(side)].clone());
        for ((left, from), (right, to)) in
            choices(pair.left).flat_map(|left| choices(pair.right).map(move |right| (left, right)))
        {
            match orient(store, left, right) {
                None => circuit.require([!from, !to]),
                Some(decreases) => decreasing.extend(decreases.then(|| circuit.and(from, to))),
            }
            if !circuit.has_room()? {
                return Ok(None);
            }
        }
    }
    circuit.require(decreasing);
    if !circuit.solve()? {
        return Ok(None);
    }
    let index = |bits: &Vec<_>| bits.iter().position(|&bit| circuit.holds(bit)).unwrap_or(0);
    let projection: BTreeMap<_, _> =
        chosen.iter().map(|(&head, bits)| (head, index(bits))).collect();
    let check = |store: &mut Store, pair: Rule| {
        let project = |side| store.arguments(side).get(projection[&store.head(side)]).copied();
        orient(store, project(pair.left)?, project(pair.right)?)
    };
    let describe = |store: &Store, _: &[_]| {
        let arguments: Vec<_> = projection
            .iter()
            .map(|(&head, index)| format!("argument {} of {}", index + 1, store.name(head)))
            .collect();
        format!("Compare {} by the subterm relation.\n", arguments.join(" and "))
    };
    // No rule is usable: the criterion needs none.
    Ok(problem.check(store, |_, _| false, check, describe))
}
