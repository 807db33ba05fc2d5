//! Finding definitional trees, and the cases that they miss.

use osier_benches::workloads::nested;
use osier_benches::{Dice, Features, check, random_graph, random_program};
use osier_graph_core::notation::Printer;
use osier_graph_core::{Budget, Graph, Label};
use osier_strategies::{Coverage, NotSequential};
use osier_tgrs_actions::{RuleBuilder, RuleId, Subject};

use crate::{load, matching_rules};

fn obstacle(text: &str) -> Option<NotSequential> {
    let loaded = load(text);
    loaded.program.obstacle(loaded.signature.find_symbol("f").unwrap())
}

fn missing(text: &str) -> Vec<String> {
    let loaded = load(text);
    let coverage = Coverage::new(&loaded.program, &loaded.signature, &loaded.graphs);
    let gaps =
        coverage.gaps(loaded.signature.find_symbol("f").unwrap(), 10, &mut Budget::new()).unwrap();
    gaps.missing
        .iter()
        .map(|case| Printer::new(&loaded.signature).shared(&case.pattern).to_string())
        .collect()
}

#[test]
fn the_leaves_of_any_definitional_tree_get_one_again() {
    fn property(mut dice: Dice) {
        let features = Features { overlaps: false, ..Features::pure(&mut dice) };
        let text = random_program(&mut dice, features);
        assert!(load(&text).program.is_inductively_sequential(), "{text}");
    }
    check(1000, property as fn(Dice));
}

#[test]
fn different_labels_imply_different_nodes_so_eq_has_a_tree() {
    let loaded = load(include_str!("../../../../docs/examples/equality.tgr"));
    let tree = loaded.program.tree(loaded.signature.find_symbol("eq").unwrap()).unwrap();
    let text = tree.display(&Printer::new(&loaded.signature)).to_string();
    assert!(
        text.starts_with(
            "b0: share s1 s2, same b1, different b2\nb1: rule 1\nb2: position s1, 0 b3, s b4\n"
        ),
        "{text}"
    );
    assert!(loaded.program.is_inductively_sequential());
}

#[test]
fn the_reason_why_there_is_no_tree_names_the_rules() {
    let [first, second, third] = [0, 1, 2].map(RuleId::new);
    let berry = "vars x\nrule f(a, b, x) -> 1\nrule f(x, a, b) -> 2\nrule f(b, x, a) -> 3";
    assert_eq!(obstacle(berry), Some(NotSequential::NoCommonTest(vec![first, second, third])));
    assert_eq!(
        obstacle("vars x\nrule f(a) -> 1\nrule f(b) -> 2\nrule f(x) -> 3"),
        Some(NotSequential::Overlap(first, third))
    );
    assert_eq!(
        obstacle("vars x\nrule f(x, x) -> 1\nrule f(x, g(x)) -> 2"),
        Some(NotSequential::Overlap(first, second))
    );
    assert_eq!(
        obstacle("vars x\nrule f(x) -> 1\nrule f(x) -> 2"),
        Some(NotSequential::Overlap(first, second))
    );
    assert_eq!(obstacle("vars x\nrule f(x) -> 1 if x = a\nrule f(x) -> 2"), None);
    assert_eq!(obstacle("vars x\nrule f(n: g(n)) -> 1\nrule f(n: g(x)) where n != x -> 2"), None);
}

#[test]
fn a_deep_pattern_needs_no_call_stack() {
    assert_eq!(
        obstacle(&format!("rule f({}) -> 1\nrule f(a) -> 2", nested("g", 200_000, "a"))),
        None
    );
}

#[test]
fn missing_cases_use_the_constructors_of_the_sort() {
    assert_eq!(
        missing("sort N, B\nop 0 : N\nop t : B\nop s, f : N -> N\nvars x\nrule f(s(s(x))) -> x"),
        ["f(0)", "f(s(0))"]
    );
    assert_eq!(
        missing("vars x, y\nrule f(cons(x, y)) -> x\neval pair(f(cons(a, nil)), f(nil))"),
        ["f(nil)"]
    );
    assert_eq!(missing("vars x, y\nrule f(x, y) where x != y -> a"), ["f(n1: _, n1)"]);
    assert_eq!(missing("vars x\nrule f(t, x) -> t\nrule f(x, t) -> t\nrule f(u, u) -> u"), [""; 0]);
}

#[test]
fn a_call_on_constructors_matches_a_rule_or_else_a_missing_case() {
    fn property(mut dice: Dice) {
        let features = Features { conditions: false, ..Features::pure(&mut dice) };
        // One sort for all, so that any constructor may stand anywhere.
        let text = random_program(&mut dice, features) + "eval k: c(k, c(s(k), c(a, b)))";
        let loaded = load(&text);
        let (program, operation) = (&loaded.program, loaded.signature.find_symbol("f1").unwrap());
        let mut call = random_graph(&mut dice, &loaded.signature, 5, true);
        let constant = Label::from(loaded.signature.find_symbol("a").unwrap());
        let nodes: Vec<_> = call.nodes().collect();
        for &node in &nodes {
            if program.tree(call.label(node)).is_some() {
                call.define(node, constant, &[]);
            }
        }
        let root = call
            .add(operation, &(0..operation.arity()).map(|_| dice.pick(&nodes)).collect::<Vec<_>>());
        let examples: Vec<&Graph> = loaded.graphs.iter().chain([&call]).collect();
        let gaps = Coverage::new(program, &loaded.signature, examples)
            .gaps(operation, usize::MAX, &mut Budget::new())
            .unwrap();
        let covers = |case: &osier_strategies::MissingCase| {
            let top = case.pattern.roots()[0];
            let builder = case
                .distinct
                .iter()
                .fold(RuleBuilder::new(&case.pattern, top), |builder, &(a, b)| {
                    builder.distinct(a, b)
                });
            Subject::new(call.clone()).matches(&builder.rewrite_to(top).unwrap(), root).is_some()
        };
        assert_eq!(
            gaps.missing.iter().any(covers),
            matching_rules(program, &call, root).is_empty(),
            "{text}\n{call:?}"
        );
    }
    check(500, property as fn(Dice));
}
