//! Confluence of drag rules.

use osier_benches::{Dice, check, random_drag, small_drags, test_signature, workloads};
use osier_drags::{Drag, Garbage, Reducts, System};
use osier_graph_core::{Budget, Limit};
use osier_prover::{Answer, Drags, Verdict};
use quickcheck::TestResult;

use crate::{assert_answer, random_drags, tgr};

fn answer(rules: &str, garbage: Garbage) -> Answer {
    let document = tgr(rules);
    Drags::new(&document.drags, &document.signature, garbage).confluence(&Budget::new())
}

#[test]
fn known_systems_get_their_verdict_for_the_right_reason() {
    use {Garbage::*, Verdict::*};
    for (rules, garbage, verdict, words) in [
        ("drag p(x) -> x drag q(x) -> x", Keep, Yes, "orthogonal"),
        ("drag a -> b drag a -> c drag b -> c drag c -> b", Keep, Yes, "one step"),
        ("drag a -> b drag a -> e drag b -> c drag c -> d drag d -> e", Keep, Yes, "Newman"),
        ("drag b -> a drag b -> c drag c -> b drag c -> d", Keep, No, "different normal forms"),
        ("drag a -> b drag a -> c drag b -> b", Keep, No, "none in common"),
        ("drag f(b) -> c drag f(x) -> c", Keep, No, "--garbage drop"),
        ("drag f(b) -> c drag f(x) -> c", Drop, Yes, "one step"),
        (
            "drag a -> b drag a -> e drag b -> c drag c -> d drag d -> e drag e -> e",
            Keep,
            Maybe,
            "locally confluent",
        ),
        ("drag (p(x), q(y)) -> (r(x), r(y)) drag k(x) -> a", Drop, No, ""),
        ("drag (p(n: a), q(n)) -> (b, b) drag k(x) -> c", Drop, Maybe, "half of its redex"),
    ] {
        let answer = answer(rules, garbage);
        assert_answer(rules, &answer, verdict, words);
    }
}

#[test]
fn a_limit_gives_maybe() {
    let document = tgr("drag a -> f(a) drag a -> g(a)");
    let answer = Drags::new(&document.drags, &document.signature, Garbage::Keep)
        .confluence(&Budget::new().with_steps(10));
    assert_eq!((answer.verdict, answer.limit), (Verdict::Maybe, Some(Limit::Steps)));
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let rules = workloads::overlapping_drags(64) + "drag o1(x, c2) -> p(x) drag o3(x, c1) -> p(x)";
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| answer(&rules, Garbage::Keep).to_string())
    };
    let first = with(1);
    assert!(first.starts_with("NO") && [2, 3, 8].into_iter().all(|threads| with(threads) == first));
}

fn normal_forms(system: &System, start: Drag, garbage: Garbage) -> usize {
    let mut reducts = Reducts::new(system, start, garbage);
    reducts.explore(80, &mut Budget::new()).unwrap();
    reducts.states().filter(|&state| reducts.successors(state).is_some_and(<[_]>::is_empty)).count()
}

#[test]
fn no_small_clean_drag_contradicts_a_yes() {
    fn property(mut dice: Dice) -> TestResult {
        let (system, garbage) =
            (random_drags(&mut dice), dice.pick(&[Garbage::Keep, Garbage::Drop]));
        let answer = Drags::new(&system, &test_signature(), garbage)
            .confluence(&Budget::new().with_steps(100));
        if answer.verdict != Verdict::Yes || (answer.critical_pairs == Some(0) && dice.chance(80)) {
            return TestResult::discard();
        }
        let larger: Vec<_> =
            (0..100).map(|_| Drag::new(random_drag(&mut dice, 6)).without_garbage()).collect();
        let mut subjects = small_drags().iter().cloned().map(Drag::new).chain(larger);
        TestResult::from_bool(subjects.all(|subject| normal_forms(&system, subject, garbage) <= 1))
    }
    check(60, property as fn(Dice) -> TestResult);
}
