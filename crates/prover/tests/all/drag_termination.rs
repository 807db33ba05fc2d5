//! Termination of drag rules.

use osier_benches::{Dice, check, random_drag, small_drags, test_signature};
use osier_drags::{Drag, Garbage, Reducts, StateId, System};
use osier_graph_core::Budget;
use osier_prover::{Drags, Verdict};
use quickcheck::TestResult;

use crate::{assert_answer, random_drags, tgr};

#[test]
fn known_systems_get_their_verdict_for_the_right_reason() {
    use {Garbage::*, Verdict::*};
    let cuts_loose = "drag (p(x), q(y)) -> (r(y), f(g(x))) drag f(g(x)) -> g(f(x))";
    for (rules, garbage, verdict, words) in [
        ("drag (g(v: f(x)), v) -> (h(x), x)", Keep, Yes, "2 > 1"),
        (
            "drag (f(x), g(y)) -> (h(h(h(x))), y) drag h(h(x)) -> g(x) drag g(g(x)) -> k(k(k(x)))",
            Keep,
            Yes,
            "Weigh",
        ),
        ("drag f(x) -> g(g(x)) drag add(s(x), y) -> s(add(x, y))", Keep, Yes, "path order"),
        ("drag f(x) -> g(f(x))", Drop, No, "matched within"),
        ("drag (f(v: g(x)), v) -> (g(w: f(x)), w)", Keep, No, "again"),
        ("drag f(x) -> g(x) drag g(a) -> h(b) drag h(x) -> f(a)", Keep, No, "loop"),
        (cuts_loose, Keep, No, " + "),
        (cuts_loose, Drop, Yes, "path order"),
        // Retiming within a loop, and beside a rule that shares registers but cuts nothing loose.
        ("drag q: r(n(q)) -> q: n(r(q))", Keep, Yes, "path order"),
        ("drag r(n(x)) -> n(r(x)) drag (r(x), r(x)) -> (s: r(x), s)", Keep, Yes, "path order"),
        // It loops on terms, and on drags it does not.
        ("drag f(x, x) -> f(a, a)", Keep, Yes, "lightest colouring"),
        ("drag (f(f(x)), g(y)) -> (f(h(f(y))), g(x))", Keep, Yes, "type graph"),
        // Retiming that spreads registers along a loop, which the other rule may have cut loose.
        (
            "drag r(r(n(n(x)))) -> r(n(r(n(x)))) drag (p(x), q(y)) -> (s(y), s(x))",
            Keep,
            Yes,
            "type graph",
        ),
    ] {
        let document = tgr(rules);
        let answer =
            Drags::new(&document.drags, &document.signature, garbage).termination(&Budget::new());
        assert_answer(rules, &answer, verdict, words);
    }
}

/// Whether some reduct that is found leads back to itself.
fn loops(system: &System, start: Drag, garbage: Garbage) -> bool {
    let mut reducts = Reducts::new(system, start, garbage);
    reducts.explore(100, &mut Budget::new()).unwrap();
    let mut left: Vec<StateId> = reducts.states().collect();
    let ends = |left: &[StateId], state| {
        reducts.successors(state).unwrap_or_default().iter().all(|next| !left.contains(next))
    };
    while let Some(index) = left.iter().rposition(|&state| ends(&left, state)) {
        left.remove(index);
    }
    !left.is_empty()
}

#[test]
fn no_small_clean_drag_loops_under_rules_that_get_yes() {
    fn property(mut dice: Dice) -> TestResult {
        let (system, garbage) =
            (random_drags(&mut dice), dice.pick(&[Garbage::Keep, Garbage::Drop]));
        let answer = Drags::new(&system, &test_signature(), garbage)
            .termination(&Budget::new().with_steps(50));
        // Most systems need only weights, and the others are the ones that could go wrong.
        if answer.verdict != Verdict::Yes
            || (!answer.reason.contains("on terms") && dice.chance(95))
        {
            return TestResult::discard();
        }
        let larger: Vec<_> =
            (0..100).map(|_| Drag::new(random_drag(&mut dice, 6)).without_garbage()).collect();
        let mut subjects = small_drags().iter().cloned().map(Drag::new).chain(larger);
        TestResult::from_bool(!subjects.any(|subject| loops(&system, subject, garbage)))
    }
    check(50, property as fn(Dice) -> TestResult);
}

#[test]
fn a_rule_that_keeps_its_ways_keeps_a_clean_drag_clean() {
    fn property(mut dice: Dice) -> TestResult {
        let system = random_drags(&mut dice);
        if system.is_single_rooted() || !system.rules().all(|(_, rule)| rule.keeps_ways()) {
            return TestResult::discard();
        }
        let larger: Vec<_> = (0..100).map(|_| random_drag(&mut dice, 6)).collect();
        let mut subjects = small_drags()
            .iter()
            .chain(&larger)
            .map(|graph| Drag::new(graph.clone()).without_garbage());
        TestResult::from_bool(subjects.all(|subject| {
            let redexes = system.redexes(&subject, &mut Budget::new()).unwrap();
            redexes
                .iter()
                .all(|redex| system.rewrite(&subject, redex, Garbage::Keep).unwrap().is_clean())
        }))
    }
    check(100, property as fn(Dice) -> TestResult);
}

/// The bits of `code` as a chain of `g` and `h` above `end`.
fn chain(code: usize, length: usize, end: &str) -> String {
    let symbols: String = (0..length).map(|place| ["g(", "h("][code >> place & 1]).collect();
    format!("{symbols}{end}{}", ")".repeat(length))
}

#[test]
fn no_small_ring_loops_under_rules_on_rings_that_terminate_as_terms() {
    fn property(mut dice: Dice) -> TestResult {
        let mut side = || chain(dice.below(8), 1 + dice.below(3), "q");
        let rules =
            format!("drag q: {} -> q: {} drag q: {} -> q: {}", side(), side(), side(), side());
        let mut document = tgr(&rules);
        let answer = Drags::new(&document.drags, &document.signature, Garbage::Keep)
            .termination(&Budget::new().with_steps(200));
        if answer.verdict != Verdict::Yes || !answer.reason.contains("on terms") {
            return TestResult::discard();
        }
        let mut rings = (1..=3).flat_map(|length| {
            (0..1 << length).map(move |code| format!("n: {}", chain(code, length, "n")))
        });
        TestResult::from_bool(rings.all(|ring| {
            !loops(
                &document.drags,
                Drag::new(document.signature.parse_graph(&ring).unwrap()),
                Garbage::Keep,
            )
        }))
    }
    check(10, property as fn(Dice) -> TestResult);
}

#[test]
fn no_small_ring_loops_under_rules_that_a_type_graph_removes() {
    fn property(mut dice: Dice) -> TestResult {
        let length = 2 + dice.below(3);
        let [left, right] =
            [length, length + dice.below(2)].map(|length| chain(dice.below(32), length, "x"));
        // The second rule can cut a ring loose, so nothing is proved on terms.
        let rules = format!("drag {left} -> {right} drag (p(x), q(y)) -> (g(y), h(x))");
        let mut document = tgr(&rules);
        let answer = Drags::new(&document.drags, &document.signature, Garbage::Keep)
            .termination(&Budget::new().with_steps(2000));
        if !answer.reason.contains("type graph") {
            return TestResult::discard();
        }
        for (code, length) in (1..=6).flat_map(|n| (0..1 << n).map(move |code| (code, n))) {
            let text = format!("n: {}", chain(code, length, "n"));
            let mut ring = document.signature.parse_graph(&text).unwrap();
            ring.set_roots([]);
            assert!(!loops(&document.drags, Drag::new(ring), Garbage::Keep), "{rules}: {text}");
        }
        TestResult::passed()
    }
    check(4, property as fn(Dice) -> TestResult);
}

#[test]
fn the_start_of_a_loop_has_long_derivations() {
    fn property(mut dice: Dice) -> TestResult {
        let (system, garbage) =
            (random_drags(&mut dice), dice.pick(&[Garbage::Keep, Garbage::Drop]));
        let answer = Drags::new(&system, &test_signature(), garbage)
            .termination(&Budget::new().with_steps(50));
        let Some(derivation) = answer.derivations.first() else { return TestResult::discard() };
        let start = Drag::new(derivation[0].clone());
        let mut reducts = Reducts::new(&system, start.clone(), garbage);
        reducts.explore(2000, &mut Budget::new()).unwrap();
        TestResult::from_bool(
            start.is_clean() && (!reducts.is_complete() || loops(&system, start, garbage)),
        )
    }
    check(100, property as fn(Dice) -> TestResult);
}
