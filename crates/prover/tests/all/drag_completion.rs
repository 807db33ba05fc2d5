//! Completion of equations between drags, and the proofs that come of it.

use osier_benches::{Dice, check, random_drag, small_drags, test_signature, workloads};
use osier_drags::{Drag, Garbage, Garbage::*, Reducts};
use osier_graph_core::{Budget, Limit};
use osier_prover::{Answer, CompletionError, DragEquations, Verdict::*};
use quickcheck::TestResult;

use crate::{assert_answer, random_drags, tgr};

/// The rules, one a line.
fn complete(rules: &str, garbage: Garbage) -> Result<Vec<String>, CompletionError> {
    let document = tgr(rules);
    let equations = DragEquations::new(&document.drags, &document.signature, garbage);
    let text = document.write_drags(&equations.complete(&Budget::new().with_steps(3000))?.rules);
    Ok(text.lines().filter_map(|line| Some(line.strip_prefix("drag ")?.into())).collect())
}

fn prove(rules: &str, garbage: Garbage, goal: &str) -> Answer {
    let (mut document, (left, right)) = (tgr(rules), goal.split_once('=').unwrap());
    let [left, right] =
        [left, right].map(|side| Drag::new(document.signature.parse_graph(side).unwrap()));
    DragEquations::new(&document.drags, &document.signature, garbage).prove(
        &left,
        &right,
        &Budget::new(),
    )
}

#[test]
fn known_systems_get_their_rules() {
    for (rules, garbage, expected) in [
        (
            "drag f(g(x)) -> a(x) drag g(h(x)) -> b(x)",
            Keep,
            &["f(g(x)) -> a(x)", "g(h(x)) -> b(x)", "f(b(x)) -> a(h(x))"][..],
        ),
        ("drag f(x) -> f(f(x))", Keep, &["f(f(x)) -> f(x)"]),
        ("drag a -> b drag b -> c", Keep, &["a -> c", "b -> c"]),
        ("drag f(b) -> c drag f(x) -> c", Drop, &["f(x) -> c"]),
        (
            "drag (r(x), r(x)) -> (n: r(x), n) drag q: r(q) -> o",
            Keep,
            &["(r(x), r(x)) -> (n1: r(x), n1)", "n1: r(n1) -> o", "(n1: o, r(n1)) -> (n1: o, n1)"],
        ),
    ] {
        assert_eq!(complete(rules, garbage).unwrap(), expected, "{rules}");
    }
}

#[test]
fn a_pair_that_makes_no_rule_is_named() {
    for (rules, garbage, words) in [
        ("drag m(x, y) -> m(y, x)", Keep, "terminate"),
        ("drag f(g(x)) -> c drag f(x) -> d", Keep, "left behind"),
        ("drag f(x, y) -> g(x) drag f(x, y) -> h(y)", Drop, "a variable that the left lacks"),
        // A ring that no root reaches is part of a chain, and there the first rule goes round for ever.
        ("drag r(n(x)) -> n(r(x)) drag (p(x), p(x)) -> (s: p(x), s)", Keep, "terminate"),
        ("drag (a, b) -> (c, d)", Drop, "half of its redex"),
    ] {
        let error = complete(rules, garbage).unwrap_err();
        assert!(error.to_string().contains(words), "{rules}: {error}");
    }
}

#[test]
fn a_limit_says_whether_it_diverges() {
    let error = complete("drag a(b(a(x))) -> b(a(b(x)))", Keep).unwrap_err();
    assert!(
        matches!(&error, CompletionError::Stopped { limit: Limit::Steps, growing, .. } if !growing.is_empty()),
        "{error:?}"
    );
}

#[test]
fn each_way_to_an_answer_has_its_example() {
    let two = "drag f(g(x)) -> a(x) drag g(h(x)) -> b(x)";
    let rings = |count| {
        ["f(b(", "a(h("]
            .map(|layer| format!("n: {}n{}", layer.repeat(count), "))".repeat(count)))
            .join(" = ")
    };
    for (rules, garbage, goal, verdict, words) in [
        (two, Keep, "n: a(h(n)) = n: f(b(n))", Yes, "by rule 2"),
        (two, Keep, &rings(40), Yes, "by lemma 1"),
        (two, Keep, &rings(2000), Yes, "too long"),
        (two, Keep, "a(x) = a(y)", No, "different normal forms"),
        (two, Keep, "a(x) + n: b(n) = a(x)", Maybe, "no root reaches"),
        ("drag m(x, y) -> m(y, x)", Keep, "n: m(a, m(n, b)) = n: m(m(b, n), a)", Yes, "by rule 1"),
        ("drag m(x, y) -> m(y, x)", Keep, "m(a, b) = m(a, a)", Maybe, "cannot orient"),
        ("drag f(x) -> c", Keep, "f(a) = f(b)", No, "--garbage drop"),
        ("drag f(x) -> c", Drop, "f(a) = f(b)", Yes, "by rule 1"),
        ("drag (a, b) -> (c, d)", Drop, "p(a, b) = p(c, d)", Yes, "by rule 1"),
        ("drag (a, b) -> (c, d)", Drop, "a = c", Maybe, "half of its redex"),
    ] {
        assert_answer(goal, &prove(rules, garbage, goal), verdict, words);
    }
}

#[test]
fn rules_that_are_added_many_at_once_are_all_there() {
    let document = tgr(&workloads::chained_pairs("drag", 300).replacen("vars x", "", 1));
    let found =
        DragEquations::new(&document.drags, &document.signature, Keep).complete(&Budget::new());
    assert_eq!(found.unwrap().rules.rules().len(), 900);
}

#[test]
fn a_small_clean_drag_has_one_normal_form_which_each_given_step_keeps() {
    fn property(mut dice: Dice) -> TestResult {
        let (given, garbage, signature) =
            (random_drags(&mut dice), dice.pick(&[Keep, Drop]), test_signature());
        let outcome =
            DragEquations::new(&given, &signature, garbage).complete(&Budget::new().with_steps(60));
        let Ok(completion) = outcome else { return TestResult::discard() };
        let (rules, budget) = (completion.rules, &mut Budget::new());
        if rules.rules().len() <= given.rules().len() && dice.chance(90) {
            return TestResult::discard();
        }
        let larger: Vec<_> = (0..100).map(|_| Drag::new(random_drag(&mut dice, 6))).collect();
        let subjects = small_drags().iter().cloned().map(Drag::new).chain(larger);
        TestResult::from_bool(subjects.map(|subject| subject.without_garbage()).all(|subject| {
            let normal = rules.normalize(&subject, garbage, budget).unwrap();
            let mut reducts = Reducts::new(&rules, subject.clone(), garbage);
            reducts.explore(80, budget).unwrap();
            let mut equals: Vec<_> =
                reducts.states().map(|state| reducts.drag(state).clone()).collect();
            equals.extend(
                given
                    .redexes(&subject, budget)
                    .unwrap()
                    .iter()
                    .filter_map(|redex| given.rewrite(&subject, redex, garbage)),
            );
            equals.iter().all(|other| {
                rules
                    .normalize(other, garbage, budget)
                    .unwrap()
                    .is_isomorphic(&normal, budget)
                    .unwrap()
            })
        }))
    }
    check(40, property as fn(Dice) -> TestResult);
}
