//! A guarded measure falls along the innermost chains of ground terms.

use osier_benches::{Dice, check};
use quickcheck::TestResult;

use super::{Bench, expect, with_rules};
use crate::proof::{Claim, Step, Subject};
use crate::search::termination::guarded::find;
use crate::steps::termination::guarded::GuardedMeasure;
use crate::terms::chains::Chains;
use crate::terms::store::{Store, Substitution, Term};

const LIBRARY: &str = "g(o, y) -> n  g(s(x), o) -> t  g(s(x), s(y)) -> g(x, y)
    p(o) -> o  p(s(x)) -> x  d(o) -> o  d(s(x)) -> s(s(d(x)))  r(x) -> x  r(x) -> s(x)";

/// The pairs from `f` to `f`.
fn chains(bench: &mut Bench) -> Chains {
    let (all, head) = (bench.finite().finite().unwrap().clone(), bench.head("f#"));
    let pairs = all.pairs.iter().copied().filter(|pair| bench.store.head(pair.right) == head);
    Chains { is_innermost: true, ..all.with_pairs(pairs.collect()) }
}

fn value(measure: &GuardedMeasure, store: &Store, term: Term) -> i64 {
    let operand = |key: Option<u32>| {
        key.map_or(1, |index| value(measure, store, store.arguments(term)[index as usize]))
    };
    let sum: i64 =
        measure.sums[&store.head(term)].iter().map(|(&key, factor)| factor * operand(key)).sum();
    if store.head(term).is_marked() { sum } else { sum.max(0) }
}

/// By innermost steps.
fn normal_forms(bench: &mut Bench, term: Term) -> Vec<Term> {
    let mut lists = vec![Vec::new()];
    for argument in bench.store.arguments(term).to_vec() {
        let forms = normal_forms(bench, argument);
        lists = lists
            .iter()
            .flat_map(|list| forms.iter().map(|&form| [&list[..], &[form]].concat()))
            .collect();
    }
    let mut forms = Vec::new();
    for list in lists {
        let call = bench.store.make(bench.store.head(term), &list);
        let results = Vec::from_iter(
            bench.setting.all.all.iter().filter_map(|rule| rule.apply(bench.store, call)),
        );
        forms.extend(results.is_empty().then_some(call));
        forms.extend(results.into_iter().flat_map(|result| normal_forms(bench, result)));
    }
    forms
}

fn random_rule(dice: &mut Dice) -> String {
    let [a, b, c, d] =
        [["x", "x", "y"], ["y", "y", "x"], ["x", "x", "y"], ["y", "y", "x"]].map(|leaves| {
            let leaf = dice.pick(&leaves).to_owned();
            (0..dice.below(3))
                .fold(leaf, |term, _| format!("{}({term})", dice.pick(&["s", "s", "p", "d", "r"])))
        });
    format!("f({}, x, y) -> f(g({a}, {b}), {c}, {d})", dice.pick(&["t", "n"]))
}

#[test]
fn a_pair_that_is_removed_lowers_a_measure_that_is_not_negative() {
    fn property(mut dice: Dice) -> TestResult {
        with_rules(&format!("{} {LIBRARY}", random_rule(&mut dice)), |bench| {
            let chains = chains(bench);
            let (claim, pair) = (Claim::Finite(chains.clone()), chains.pairs[0]);
            let Some(mut measure) = find(bench.store, &chains).unwrap() else {
                return TestResult::discard();
            };
            expect(bench.flaw(&measure, &claim), "");
            // What the checker takes must hold, even if no search would propose it.
            for _ in 0..30 {
                let mut changed = measure.clone();
                let mut numbers =
                    Vec::from_iter(changed.sums.values_mut().flat_map(|sum| sum.values_mut()));
                let index = dice.below(numbers.len());
                *numbers[index] += dice.pick(&[-1, 1]);
                if changed.check(bench.store, Subject::Terms(bench.setting), &claim).is_ok() {
                    measure = changed;
                }
            }
            let numerals = ["o", "s(o)", "s(s(o))", "s(s(s(o)))"].map(|text| bench.term(text));
            for head in ["o", "s", "t", "n"].map(|name| bench.head(name)) {
                measure.sums.entry(head).or_default();
            }
            TestResult::from_bool((0..20).all(|_| {
                let names = bench.store.variables(pair.left).into_iter();
                let values: Substitution = names.map(|name| (name, dice.pick(&numerals))).collect();
                let instance = pair.instance(bench.store, &values);
                let before = value(&measure, bench.store, instance.left);
                normal_forms(bench, instance.right).into_iter().all(|next| {
                    bench.store.matching(pair.left, next).is_none()
                        || (before >= 0 && before > value(&measure, bench.store, next))
                })
            }))
        })
    }
    check(100, property as fn(Dice) -> TestResult);
}

#[test]
fn a_measure_needs_innermost_chains_its_guard_and_rules_that_go_the_right_way() {
    let rules = |next: &str| format!("f(t, x, y) -> f(g(x, y), x, {next}) {LIBRARY}");
    let flaw = |next: &str, damage: fn(&Bench, &mut GuardedMeasure, &mut Chains)| {
        with_rules(&rules(next), |bench| {
            let sums: [(_, &[i64]); 8] = [
                ("f#", &[0, 0, 1, -1]),
                ("g", &[0, 1, -1]),
                ("s", &[1, 1]),
                ("p", &[0, 1]),
                ("r", &[0, 1]),
                ("t", &[1]),
                ("n", &[0]),
                ("o", &[0]),
            ];
            let sum = |numbers: &[i64]| {
                [None].into_iter().chain((0..).map(Some)).zip(numbers.iter().copied()).collect()
            };
            let sums =
                sums.into_iter().map(|(name, numbers)| (bench.head(name), sum(numbers))).collect();
            let mut measure = GuardedMeasure { sums, guards: [(bench.head("f#"), 0)].into() };
            let mut chains = chains(bench);
            damage(bench, &mut measure, &mut chains);
            bench.flaw(&measure, &Claim::Finite(chains))
        })
    };
    expect(flaw("s(y)", |_, _, _| {}), "");
    expect(flaw("s(r(y))", |_, _, _| {}), "");
    expect(flaw("s(p(y))", |_, _, _| {}), "wrong way");
    expect(flaw("s(d(y))", |_, _, _| {}), "not well formed");
    expect(flaw("y", |_, _, _| {}), "Nothing decreases");
    expect(flaw("s(y)", |_, _, chains| chains.is_innermost = false), "not innermost");
    expect(flaw("s(y)", |_, measure, _| measure.guards.clear()), "Nothing decreases");
    expect(
        flaw("s(y)", |bench, measure, _| _ = measure.sums.insert(bench.head("t"), [].into())),
        "may be 0",
    );
}
