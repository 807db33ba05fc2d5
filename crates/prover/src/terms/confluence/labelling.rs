//! Rule labelling (van Oostrom): linear rules are confluent if they have numbers that make a diagram for each
//! critical pair decreasing.
//!
//! After a step numbered α, opposite one numbered β, a side may take steps below α, then one of at most β,
//! and then steps below either.

use indexmap::IndexMap;
use osier_graph_core::Limit;
use rustc_hash::FxBuildHasher;

use super::Overlapping;
use crate::sat::{Bit, Circuit, Number, bits_for};
use crate::terms::rules::Rules;
use crate::terms::store::{Store, Term};

const CONFLICTS: u32 = 10_000;
/// Bounds on the derivations from each side, and on the common reducts that are tried.
const LENGTH: usize = 6;
const DERIVATIONS: usize = 400;
const MEETINGS: usize = 12;

/// The rules of the steps of a derivation.
type Way = Vec<usize>;

/// The rules of the two steps of a pair, and for each common reduct the ways there from each side.
struct Diagram {
    peak: [usize; 2],
    meetings: Vec<[Vec<Way>; 2]>,
}

fn ways(
    store: &mut Store,
    rules: &Rules,
    start: Term,
) -> Result<IndexMap<Term, Vec<Way>, FxBuildHasher>, Limit> {
    let (mut queue, mut next) = (vec![(start, Way::new())], 0);
    let mut found = IndexMap::<_, Vec<_>, _>::default();
    while let Some((term, way)) = queue.get(next).cloned() {
        next += 1;
        let known = found.entry(term).or_default();
        if known.len() < 6 && !known.contains(&way) {
            if way.len() < LENGTH && queue.len() < DERIVATIONS {
                queue.extend(
                    rules
                        .steps(store, term, DERIVATIONS)?
                        .into_iter()
                        .map(|(rule, next)| (next, [&way[..], &[rule]].concat())),
                );
            }
            known.push(way);
        }
    }
    Ok(found)
}

fn encode(circuit: &mut Circuit, labels: &[Number], [own, other]: [usize; 2], way: &Way) -> Bit {
    let (mut at_start, mut is_good) = (circuit.yes, circuit.yes);
    for &rule in way {
        let [below_own, below_other, at_most_other] = [(own, false), (other, false), (other, true)]
            .map(|(above, or_equal)| circuit.greater(&labels[above], &labels[rule], or_equal));
        let below_either = circuit.or(below_own, below_other);
        let cases = [circuit.and(is_good, below_either), circuit.and(at_start, at_most_other)];
        at_start = circuit.and(at_start, below_own);
        is_good = circuit.any(cases);
    }
    is_good
}

/// The check, without the solver.
fn is_decreasing(labels: &[u64], [own, other]: [usize; 2], way: &Way) -> bool {
    let (own, other) = (labels[own], labels[other]);
    let mut rest = way.iter().map(|&rule| labels[rule]).skip_while(|&label| label < own).peekable();
    rest.next_if(|&label| label <= other);
    rest.all(|label| label < own.max(other))
}

pub(super) fn prove(
    store: &mut Store,
    Overlapping { rules, pairs }: &Overlapping,
) -> Result<Option<String>, Limit> {
    if !rules.is_linear(store) {
        return Ok(None);
    }
    let mut circuit = Circuit::new(CONFLICTS, &store.budget);
    let labels: Vec<_> = rules
        .all
        .iter()
        .map(|_| circuit.unknown_number(bits_for(rules.all.len()).min(4)))
        .collect();
    let mut diagrams = Vec::new();
    for pair in pairs.iter().filter(|pair| {
        !pair.is_trivial() && (!pair.is_overlay() || pair.inner.rule < pair.outer_rule)
    }) {
        let (first, mut second) =
            (ways(store, rules, pair.inner.result)?, ways(store, rules, pair.outer_result)?);
        let mut meetings: Vec<_> = first
            .into_iter()
            .filter_map(|(term, ways)| Some([ways, second.swap_remove(&term)?]))
            .collect();
        meetings.sort_by_key(|[left, right]| left[0].len() + right[0].len());
        meetings.truncate(MEETINGS);
        if meetings.is_empty() || !circuit.has_room()? {
            return Ok(None);
        }
        let (peak @ [a, b], mut options) = ([pair.inner.rule, pair.outer_rule], Vec::new());
        for [left, right] in &meetings {
            let sides = [(left, [a, b]), (right, [b, a])].map(|(ways, peak)| {
                let options: Vec<_> =
                    ways.iter().map(|way| encode(&mut circuit, &labels, peak, way)).collect();
                circuit.any(options)
            });
            options.push(circuit.all(sides));
        }
        circuit.require(options);
        diagrams.push((pair, Diagram { peak, meetings }));
    }
    if !circuit.solve()? {
        return Ok(None);
    }
    let labels: Vec<_> = labels.iter().map(|label| circuit.value(label)).collect();
    let mut proof = String::from("The rules are linear. Number them:\n");
    proof.extend(
        rules
            .all
            .iter()
            .zip(&labels)
            .map(|(rule, label)| format!("  {label}: {}\n", rule.show(store))),
    );
    proof += "Each critical pair whose sides differ then has a decreasing diagram (van Oostrom's rule labelling).";
    for (pair, Diagram { peak: [a, b], meetings }) in diagrams {
        let good = |ways: &[Way], peak| {
            ways.iter()
                .find(|way| is_decreasing(&labels, peak, way))
                .map(|way| way.iter().map(|&rule| labels[rule]).collect::<Vec<_>>())
        };
        let Some((left, right)) =
            meetings.iter().find_map(|[left, right]| good(left, [a, b]).zip(good(right, [b, a])))
        else {
            return Ok(None);
        };
        proof += &format!(
            "\n  {}   by {} and {}, joined by {left:?} and {right:?}",
            pair.show(store),
            labels[a],
            labels[b]
        );
    }
    Ok(Some(proof))
}
