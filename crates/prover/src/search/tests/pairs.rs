//! The steps that change dependency pairs, or uncurry, keep every infinite derivation.

use osier_benches::{Dice, check};
use quickcheck::TestResult;

use super::{Bench, expect, random_rules, with_rules};
use crate::proof::{Claim, Step, Subject};
use crate::search::joining::join_all;
use crate::steps::termination::innermost::Innermost;
use crate::steps::termination::pairs::{Components, DependencyPairs};
use crate::steps::termination::transformations::{Transformation, Way};
use crate::steps::termination::uncurrying::Uncurrying;
use crate::terms::chains::Chains;
use crate::terms::derivation::Rewrite;
use crate::terms::rules::Rule;
use crate::terms::store::Store;

/// Whether some left-hand side plainly rewrites to a term that holds an instance of it.
fn plainly_loops(bench: &mut Bench) -> bool {
    let rules = bench.rules();
    rules.all.iter().any(|rule| {
        let mut level = vec![rule.right];
        for _ in 0..4 {
            if bench
                .store
                .subterms(&level)
                .into_iter()
                .any(|part| bench.store.matching(rule.left, part).is_some())
            {
                return true;
            }
            let steps = level.iter().flat_map(|&term| rules.steps(bench.store, term, 5).unwrap());
            level = steps.map(|step| step.1).take(20).collect();
        }
        false
    })
}

fn premises(bench: &mut Bench, step: &dyn Step, claim: &Claim) -> Option<Vec<Claim>> {
    step.check(bench.store, Subject::Terms(bench.setting), claim).ok()
}

/// Any way at all, whether or not it is allowed.
fn random_way(dice: &mut Dice, store: &mut Store, chains: &Chains, pair: Rule) -> Way {
    let steps = chains.rules.steps(store, pair.right, 10).unwrap();
    match dice.below(4) {
        0 if !steps.is_empty() => {
            let way = chains.rules.link(store, &[pair.right, dice.pick(&steps).1]).unwrap();
            Way::Rewriting(way.unwrap().steps.remove(0))
        }
        1 => Way::Instantiation,
        2 => Way::ForwardInstantiation,
        _ => Way::Narrowing(dice.below(2)),
    }
}

#[test]
fn rules_that_loop_keep_a_cycle_of_pairs() {
    fn property(mut dice: Dice) -> TestResult {
        with_rules(&random_rules(&mut dice), |bench| {
            if !plainly_loops(bench) {
                return TestResult::discard();
            }
            let mut claim = bench.terminates();
            if let Some(apply) = bench.store.signature.find_symbol("f").filter(|_| dice.chance(50))
            {
                claim = premises(bench, &Uncurrying(apply), &claim)
                    .map_or(claim, |mut all| all.remove(0));
            }
            let mut open = premises(bench, &DependencyPairs, &claim).unwrap();
            open = premises(bench, &Components, &open[0]).unwrap();
            for _ in 0..8 {
                let Some(claim) = open.pop() else { break };
                let chains = claim.finite().unwrap();
                let step: Box<dyn Step> = if dice.chance(30) {
                    let overlaps = chains.rules.critical_pairs(bench.store).unwrap();
                    let essential = overlaps.iter().filter(|pair| pair.is_essential()).take(10);
                    Box::new(Innermost(
                        join_all(bench.store, &chains.rules, essential).unwrap().diagrams,
                    ))
                } else {
                    let pair = dice.pick(&chains.pairs);
                    Box::new(Transformation {
                        pair,
                        way: random_way(&mut dice, bench.store, chains, pair),
                    })
                };
                match premises(bench, &*step, &claim) {
                    Some(next) => open.extend(premises(bench, &Components, &next[0]).unwrap()),
                    None => open.push(claim),
                }
            }
            TestResult::from_bool(!open.is_empty())
        })
    }
    check(400, property as fn(Dice) -> TestResult);
}

#[test]
fn innermost_chains_are_not_enough_where_rules_overlap() {
    for (rules, words) in [
        ("f(a, b, x) -> f(x, x, x)  g(x, y) -> x", ""),
        ("f(a, b, x) -> f(x, x, x)  g(x, y) -> x  g(x, y) -> y", "not those"),
        ("f(a) -> f(a)  a -> a", "overlaps a pair"),
    ] {
        with_rules(rules, |bench| {
            let claim = bench.finite();
            expect(bench.flaw(&Innermost(Vec::new()), &claim), words);
        });
    }
}

#[test]
fn a_transformation_has_its_conditions() {
    // The first pair is that of the first rule's outermost call.
    let flaw = |rules, is_innermost, way: fn(&mut Bench, Rule) -> Way| {
        with_rules(rules, |bench| {
            let chains = Chains { is_innermost, ..bench.finite().finite().unwrap().clone() };
            let step = Transformation { pair: chains.pairs[0], way: way(bench, chains.pairs[0]) };
            bench.flaw(&step, &Claim::Finite(chains))
        })
    };
    let narrowing = |_: &mut Bench, _| Way::Narrowing(0);
    expect(flaw("f(s(x)) -> f(g(x))  g(a) -> a", false, narrowing), "");
    expect(flaw("f(x) -> f(g(x))  g(a) -> a", false, narrowing), "without a step");
    expect(flaw("f(s(x), y) -> f(g(x), x)  g(a) -> a", false, narrowing), "repeats");
    expect(flaw("f(s(x), y) -> f(g(x), x)  g(a) -> a", true, narrowing), "");
    let forwards = |_: &mut Bench, _| Way::ForwardInstantiation;
    expect(flaw("f(x) -> g(x)  g(a) -> f(b)", false, forwards), "");
    expect(flaw("f(x) -> g(x)  g(a) -> f(b)  h(x) -> x", false, forwards), "collapses");
    expect(flaw("f(x) -> g(x)  g(a) -> f(b)  h(x) -> x", true, forwards), "");
    let rewriting = |bench: &mut Bench, pair: Rule| {
        let contractum = bench.term("c");
        let result = bench.store.make(bench.store.head(pair.right), &[contractum]);
        Way::Rewriting(Rewrite { rule: bench.rule(1), path: vec![0], result })
    };
    expect(flaw("f(b) -> f(a)  a -> c", true, rewriting), "");
    expect(flaw("f(b) -> f(a)  a -> c", false, rewriting), "not innermost");
    expect(flaw("f(b) -> f(a)  a -> c  a -> b", true, rewriting), "overlap");
    expect(flaw("f(b) -> f(a)  a -> b  c -> b", true, rewriting), "no step");
}

#[test]
fn a_variable_that_is_applied_on_the_left_is_not_uncurried() {
    for (rules, words) in [("f(a, x) -> f(x, a)", ""), ("f(x, a) -> f(a, x)", "applies a variable")]
    {
        with_rules(rules, |bench| {
            let step = Uncurrying(bench.store.signature.find_symbol("f").unwrap());
            expect(bench.flaw(&step, &bench.terminates()), words);
        });
    }
}
