//! Confluence and termination of `rule` programs.

use osier_graph_core::Budget;
use osier_prover::{Programs, Verdict::*};

use crate::{assert_answer, tgr};

#[test]
fn confluence_needs_admissible_rules_that_agree_on_every_node() {
    for (rules, verdict, words) in [
        ("rule add(0, y) -> y rule add(s(x), y) -> s(add(x, y))", Yes, "and orthogonal"),
        ("rule or(t, x) -> t rule or(x, t) -> t", Yes, "weakly orthogonal"),
        ("rule eq(m: a, m) -> yes rule eq(m: a, n: a) where m != n -> no", Yes, "and orthogonal"),
        (
            "rule id(x) -> x rule same(x, x) -> yes rule same(x, y) where x != y -> no",
            Maybe,
            "no label",
        ),
        ("rule f(x, x) -> a rule f(c, c) -> b", No, "f(n1: c, n1)"),
        ("rule f(x, x) -> a rule f(x, g(x)) -> b", No, "f(n1: g(n1), n1)"),
        ("rule f(a) -> a rule f(x) -> x", No, "(f(n1: a), n1)"),
        ("rule f(x) -> g(x) rule f(x) -> a rule g(x) -> a", Maybe, "different graphs"),
        ("rule f(x) -> a if x = a rule f(x) -> b", Maybe, "different graphs"),
        ("rule r: f(n: c(x)) => n: d; r >> x", Maybe, "admissible"),
    ] {
        let document = tgr(rules);
        let answer =
            Programs::new(&document.system, &document.signature).confluence(&Budget::new());
        assert_answer(rules, &answer, verdict, words);
    }
}

#[test]
fn termination_is_about_acyclic_graphs() {
    for (rules, verdict, words) in [
        ("rule len(nil) -> 0 rule len(c(x, y)) -> s(len(y))", Yes, "acyclic"),
        ("rule r: f(s(x), y) => r >>1 x", Yes, "acyclic"),
        ("rule len(c(x, y)) -> s(len(y)) rule go -> len(n: c(a, n))", Maybe, "builds a cycle"),
        ("rule f(x) -> a if f(x) = b", Maybe, "conditions"),
        ("rule f(x) -> c(x, f(s(x)))", No, "loop"),
        ("rule f(a, b, x) -> f(x, x, x) rule g(x, y) -> x rule g(x, y) -> y", Maybe, "sharing"),
        ("rule f(x, x) -> f(a, a)", Maybe, "identity"),
    ] {
        let document = tgr(rules);
        let answer =
            Programs::new(&document.system, &document.signature).termination(&Budget::new());
        assert_answer(rules, &answer, verdict, words);
    }
}
