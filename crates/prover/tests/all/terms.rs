//! Confluence and termination of term rules.

use std::collections::{BTreeMap, BTreeSet};

use osier_benches::workloads::nested;
use osier_benches::{Dice, check};
use osier_formats::{Format, Source};
use osier_graph_core::{Budget, Graph, NodeId, Signature, notation::Printer};
use osier_prover::{Answer, Terms, Verdict, Verdict::*};
use quickcheck::TestResult;

use crate::assert_answer;

type Question = fn(&Terms, &Budget) -> Answer;
const CONFLUENCE: Question = |terms, budget| terms.confluence(budget);
const TERMINATION: Question = |terms, budget| terms.termination(budget);

fn ask(question: Question, format: Format, text: String, budget: &Budget) -> (Answer, Signature) {
    let document = format.read_problem(Source::new("test", text)).unwrap();
    let rules = document.as_terms().unwrap();
    let terms = Terms::new(&rules, &document.signature).restricted(&document.restrictions);
    (question(&terms, budget), document.signature)
}

fn trs(question: Question, rules: &str) -> Answer {
    ask(question, Format::Trs, format!("(VAR x y z) (RULES {rules})"), &Budget::new()).0
}

fn expect(question: Question, cases: &[(&str, Verdict, &str)]) {
    for &(rules, verdict, words) in cases {
        let answer = trs(question, rules);
        assert_answer(rules, &answer, verdict, words);
    }
}

#[test]
fn each_criterion_of_confluence_has_its_example() {
    expect(
        CONFLUENCE,
        &[
            ("f(x) -> f(f(x))", Yes, "are orthogonal"),
            ("or(t, x) -> t  or(x, t) -> t", Yes, "weakly orthogonal"),
            ("f(a) -> g(b, b)  f(x) -> g(x, x)  a -> b", Yes, "almost parallel closed"),
            ("f(a) -> b  a -> c  f(c) -> b", Yes, "and development closed"),
            (
                "h(f(x)) -> a  f(x) -> g(x)  h(g(x)) -> b  b -> a  a -> c  c -> b",
                Yes,
                "strongly closed",
            ),
            ("f(x, x) -> g(x)  f(x, y) -> g(x)  c -> k(c)", Yes, "Leave out"),
            ("and(x, y, f) -> f  and(t, t, t) -> t  and(x, y, z) -> and(y, z, x)", Yes, "Aoto"),
            (
                "p(p(x, y), z) -> p(x, p(y, z))  p(x, y) -> p(y, x)  m(p(x, y), z) -> p(m(x, z), m(y, z))  q(x, y, z) -> q(y, z, x)",
                Yes,
                "Huet",
            ),
            ("c -> f(a)  c -> f(b)  f(x) -> f(g(x))", No, "tree automaton"),
            ("eq(x, x) -> t  f(f(x)) -> f(x)", Yes, "Knuth"),
            (
                "nats -> c(0, inc(nats))  inc(c(x, y)) -> c(s(x), inc(y))  tl(c(x, y)) -> y  inc(tl(nats)) -> tl(inc(nats))",
                Yes,
                "rule labelling",
            ),
            ("f(x, x) -> x  f(x, y) -> f(y, x)  f(f(x, y), z) -> f(x, f(y, z))", Yes, "Kirchner"),
            ("eq(x, x) -> t  c -> g(c)", Yes, "these sorts"),
            ("eq(x, x) -> t  eq(x, g(x)) -> t  c -> g(c)", Yes, "Klein"),
            ("f(x, x) -> a  f(c, c) -> b", No, "different normal forms"),
            ("a -> f(a)  a -> g(a)", No, "has the form"),
            ("a -> b  a -> c  b -> b  c -> c", No, "none in common"),
            ("f(x, x) -> a  f(x, g(x)) -> b  c -> g(c)", No, "normal forms"),
            ("f(x, x) -> a  g(x) -> f(x, g(x))  c -> g(c)", No, "this algebra"),
            ("f(x, x) -> a  g(x) -> f(x, x)  c -> g(c)", Maybe, "locally confluent"),
            ("a -> x", Maybe, "No criterion"),
        ],
    );
}

#[test]
fn each_method_of_termination_has_its_example() {
    expect(
        TERMINATION,
        &[
            (
                "ack(0, y) -> s(y)  ack(s(x), 0) -> ack(x, s(0))  ack(s(x), s(y)) -> ack(x, ack(s(x), y))",
                Yes,
                "path order",
            ),
            ("f(g(x), y) -> g(f(y, x))", Yes, "as numbers"),
            (
                "f(s(x), y) -> g(x, f(x, y), f(x, y))  g(x, y, z) -> f(x, h(y))",
                Yes,
                "subterm relation",
            ),
            (
                "m(x, 0) -> x  m(s(x), s(y)) -> m(x, y)  q(s(x), s(y)) -> s(q(m(x, y), s(y)))",
                Yes,
                "usable rules are those of m",
            ),
            ("f(a, b, x) -> f(x, x, x)  g(x, y) -> x", Yes, "innermost"),
            (
                "f(t, x, y) -> f(gt(x, y), s(s(x)), s(y))  gt(s(x), o) -> t  gt(s(x), s(y)) -> gt(x, y)",
                No,
                "n1 = n1 + 1",
            ),
            (
                "f(t, x, y) -> f(gt(x, y), x, s(y))  gt(s(x), o) -> t  gt(s(x), s(y)) -> gt(x, y)",
                Yes,
                "guards",
            ),
            ("f(x, y, z) -> g(x, y, z)  g(o, i, x) -> f(x, x, x)  a -> b  a -> c", Yes, "forward"),
            ("f(y, f(x, y)) -> f(f(a, y), f(a, x))", Yes, "Label each symbol"),
            (
                "a(l(x)) -> l(a(x))  r(a(x)) -> a(r(x))  b(l(x)) -> b(r(x))  r(b(x)) -> l(a(b(x)))",
                Maybe,
                "Neither",
            ),
            ("f(a, b, x) -> f(x, x, x)  g(x, y) -> x  g(x, y) -> y", No, "loop"),
            (
                "f(a, b, x) -> h(x, x)  h(a, x) -> f(a, x, x)  g(x, y) -> x  g(x, y) -> y",
                No,
                "loop",
            ),
            ("f(t, x) -> f(n(x), s(x))  n(o) -> t  n(s(x)) -> n(x)", No, "first round"),
            ("f(x, a) -> f(a, x)", No, "f(a, a)"),
            ("x -> f(x)", No, "loop"),
            ("a -> g(x)", No, "g(a)"),
        ],
    );
}

#[test]
fn conditions_count_only_where_they_exclude_each_other() {
    let rec = |question, rules| {
        let text = format!(
            "REC-SPEC A SORTS S CONS a : -> S b : -> S OPNS f : S -> S g : S -> S VARS X : S RULES {rules} END-SPEC"
        );
        ask(question, Format::Rec, text, &Budget::new()).0.verdict
    };
    assert_eq!(rec(CONFLUENCE, "f(X) -> f(f(X)) if g(X) = a  f(X) -> b if g(X) = b"), Yes);
    assert_eq!(rec(CONFLUENCE, "f(X) -> a if g(X) = X  f(X) -> b if X <> g(X)"), Yes);
    assert_eq!(rec(CONFLUENCE, "f(X) -> a if g(X) = a  f(X) -> b if X = b"), Maybe);
    assert_eq!(rec(CONFLUENCE, "f(X) -> a if X = a  f(X) -> b if X = g(a)  g(X) -> X"), Maybe);
    assert_eq!(rec(TERMINATION, "f(X) -> a if f(X) = b"), Maybe);
    assert_eq!(rec(TERMINATION, "f(X) -> f(X) if a = b"), Maybe);
    assert_eq!(rec(TERMINATION, "f(X) -> a if g(X) = b"), Yes);
}

#[test]
fn a_counterexample_obeys_all_that_the_file_says() {
    const TOYAMA: &str = "f(a, b, x) -> f(x, x, x)  g(x, y) -> x  g(x, y) -> y";
    let sorts =
        |sort| format!("(SIG (a -> A) (b -> A) (f A A A -> A) (g {sort} {sort} -> {sort}))");
    for (question, header, rules, verdict) in [
        (TERMINATION, &*sorts("A"), TOYAMA, No),
        (TERMINATION, &sorts("B"), TOYAMA, Maybe),
        (TERMINATION, "(SIG (a -> A) (g B -> A))", "a -> g(x)", Maybe),
        (TERMINATION, "(STRATEGY INNERMOST)", "f(a) -> f(a)  a -> b", Maybe),
        (TERMINATION, "(STRATEGY INNERMOST)", "f(x) -> f(s(x))", No),
        (
            TERMINATION,
            "(STRATEGY INNERMOST)",
            "f(x) -> f(s(x))  s(s(s(x))) -> stop  f(stop) -> a",
            Maybe,
        ),
        (TERMINATION, "(STRATEGY OUTERMOST)", "a -> s(a)", No),
        (TERMINATION, "(STRATEGY OUTERMOST)", "a -> s(a)  s(s(s(x))) -> b", Maybe),
        (TERMINATION, "(STRATEGY CONTEXTSENSITIVE (c 1))", "a -> c(b, a)", Maybe),
        (TERMINATION, "(STRATEGY CONTEXTSENSITIVE (c 2))", "a -> c(b, a)", No),
        (TERMINATION, "(STARTTERM CONSTRUCTOR-BASED)", "f(g(x)) -> f(g(x))  g(a) -> a", Maybe),
        (TERMINATION, "", "a ->= a  f(x) -> x", Yes),
        (TERMINATION, "", "a ->= b  b -> f(a)", No),
        (TERMINATION, "", "a ->= a  a -> a | b -> c", Maybe),
        (TERMINATION, "", "a -> a | b -> c  b -> c", No),
        (TERMINATION, "", "a -> a | c -> b  b -> c", Maybe),
        (TERMINATION, "", "a -> a | c -><- b  b -> c", No),
        (CONFLUENCE, "(STRATEGY INNERMOST)", "f(a) -> c  a -> b", Maybe),
        (CONFLUENCE, "(STRATEGY INNERMOST)", "a -> c  a -> b", No),
        (CONFLUENCE, "(STRATEGY INNERMOST)", "f(x) -> x  a -> b", Yes),
        (CONFLUENCE, "(STRATEGY INNERMOST)", "a -> f(l)  a -> b  f(x) -> b  l -> l", Maybe),
        (CONFLUENCE, "", "f(x) -> a | x -> t  f(x) -> b | x -> u", Yes),
        (CONFLUENCE, "", "f(x) -> a | g(x) -> h(x)  g(b) -> h(b)  h(x) -> h2(x)", Maybe),
        (
            CONFLUENCE,
            "(CONDITIONTYPE SEMI-EQUATIONAL)",
            "f(x) -> a | x == t  f(x) -> b | x == u",
            Maybe,
        ),
    ] {
        let text = format!("(VAR x y) {header} (RULES {rules})");
        let answer = ask(question, Format::Trs, text.clone(), &Budget::new()).0;
        assert_eq!(answer.verdict, verdict, "{text}: {answer}");
    }
}

#[test]
fn depth_is_no_obstacle() {
    let deep = nested("g", 100_000, "x");
    assert_eq!(trs(CONFLUENCE, &format!("f({deep}) -> h({deep})")).verdict, Yes);
    assert_eq!(trs(TERMINATION, &format!("f({deep}) -> h({deep})")).verdict, Yes);
    let proof = trs(TERMINATION, &format!("a -> {}", nested("g", 100_000, "a"))).proof.unwrap();
    assert!(proof.to_cpf(&Budget::new()).unwrap().contains("<box/>"));
    assert!(proof.to_json().contains("does not terminate"));
}

/// A term, for a rewriter that is written straight from the definition.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Tree(String, Vec<Tree>);

impl Tree {
    fn random(dice: &mut Dice, depth: usize, leaves: &[&str]) -> Self {
        let (name, arity) = if depth == 0 || dice.chance(30) {
            (dice.pick(leaves), 0)
        } else {
            dice.pick(&[("g", 1), ("h", 1), ("f", 2)])
        };
        Self(name.into(), (0..arity).map(|_| Self::random(dice, depth - 1, leaves)).collect())
    }

    fn of(graph: &Graph, node: NodeId, printer: &Printer) -> Self {
        Self(
            printer.label(graph.label(node)).into(),
            graph.successors(node).iter().map(|&next| Self::of(graph, next, printer)).collect(),
        )
    }

    fn text(&self) -> String {
        format!(
            "{}{}",
            self.0,
            if self.1.is_empty() {
                String::new()
            } else {
                format!("({})", self.1.iter().map(Self::text).collect::<Vec<_>>().join(","))
            }
        )
    }

    fn matches<'t>(&'t self, term: &'t Self, found: &mut BTreeMap<&'t str, &'t Self>) -> bool {
        if self.0.starts_with(['x', 'y', 'z']) {
            return *found.entry(&self.0).or_insert(term) == term;
        }
        self.0 == term.0
            && self.1.iter().zip(&term.1).all(|(pattern, term)| pattern.matches(term, found))
    }

    fn instance(&self, found: &BTreeMap<&str, &Self>) -> Self {
        found.get(&*self.0).map_or_else(
            || Self(self.0.clone(), self.1.iter().map(|term| term.instance(found)).collect()),
            |&value| value.clone(),
        )
    }

    fn holds_instance_of(&self, pattern: &Self) -> bool {
        pattern.matches(self, &mut BTreeMap::new())
            || self.1.iter().any(|term| term.holds_instance_of(pattern))
    }

    fn steps(&self, rules: &[[Self; 2]]) -> Vec<Self> {
        let with = |index: usize, term| {
            Self(self.0.clone(), [&self.1[..index], &[term], &self.1[index + 1..]].concat())
        };
        let below = self.1.iter().enumerate().flat_map(|(index, term)| {
            term.steps(rules).into_iter().map(move |term| with(index, term))
        });
        rules.iter().filter_map(|rule| self.step_at_top(rule)).chain(below).collect()
    }

    /// The steps that are innermost, or else those that are outermost.
    fn steps_under(&self, rules: &[[Self; 2]], is_innermost: bool) -> Vec<Self> {
        let mut below = Vec::new();
        for (index, argument) in self.1.iter().enumerate() {
            for result in argument.steps_under(rules, is_innermost) {
                let mut term = self.clone();
                term.1[index] = result;
                below.push(term);
            }
        }
        let at_top: Vec<_> = rules.iter().filter_map(|rule| self.step_at_top(rule)).collect();
        let [preferred, other] = if is_innermost { [below, at_top] } else { [at_top, below] };
        if preferred.is_empty() { other } else { preferred }
    }

    fn step_at_top(&self, [left, right]: &[Self; 2]) -> Option<Self> {
        let mut found = BTreeMap::new();
        left.matches(self, &mut found).then(|| right.instance(&found))
    }

    /// Some of what one step or more gives.
    fn reducts(&self, rules: &[[Self; 2]]) -> BTreeSet<Self> {
        let (mut found, mut queue) =
            (BTreeSet::new(), std::collections::VecDeque::from(self.steps(rules)));
        while let Some(term) = queue.pop_front().filter(|_| found.len() < 40) {
            if term.text().len() < 100 && found.insert(term.clone()) {
                queue.extend(term.steps(rules));
            }
        }
        found
    }
}

/// Asks about random rules, and gives them with the answer and its derivations, whose steps it checks.
fn random_answer(
    dice: &mut Dice,
    question: Question,
    header: &str,
) -> (Vec<[Tree; 2]>, Verdict, Vec<Vec<Tree>>) {
    let mut rules = Vec::new();
    while rules.len() < 2 || dice.chance(40) {
        let left = Tree::random(dice, 2, &["a", "b", "x", "x", "y"]);
        let leaves: Vec<_> = ["a", "b", "x", "x", "y"]
            .into_iter()
            .filter(|&leaf| leaf < "x" || left.text().contains(leaf))
            .collect();
        rules.extend((*left.0 < *"x").then(|| [left.clone(), Tree::random(dice, 2, &leaves)]));
    }
    let text: String = rules
        .iter()
        .map(|[left, right]| format!("{} -> {}\n", left.text(), right.text()))
        .collect();
    let (answer, mut signature) = ask(
        question,
        Format::Trs,
        format!("{header} (VAR x y) (RULES {text})"),
        &Budget::new().with_steps(3000),
    );
    signature.reserve_variables(500);
    let printer = Printer::new(&signature);
    let trees = |graphs: &Vec<Graph>| {
        graphs.iter().map(|graph| Tree::of(graph, graph.roots()[0], &printer)).collect()
    };
    let derivations: Vec<Vec<_>> = answer.derivations.iter().map(trees).collect();
    assert!(
        derivations
            .iter()
            .flat_map(|terms| terms.windows(2))
            .all(|step| step[0].steps(&rules).contains(&step[1])),
        "{text}{answer}"
    );
    // A recurrence has a property of its own.
    let verdict = if answer.reason.contains("first round") { Maybe } else { answer.verdict };
    (rules, verdict, derivations)
}

fn small_terms(dice: &mut Dice) -> impl Iterator<Item = Tree> {
    (0..40).map(|_| Tree::random(dice, 3, &["a", "b", "z"]))
}

#[test]
fn plain_rewriting_bears_out_each_answer_on_confluence() {
    fn property(mut dice: Dice) -> TestResult {
        let (rules, verdict, fork) = random_answer(&mut dice, CONFLUENCE, "");
        let from = |term: &Tree| &term.reducts(&rules) | &BTreeSet::from([term.clone()]);
        TestResult::from_bool(match verdict {
            Yes => small_terms(&mut dice).all(|term| {
                from(&term).iter().filter(|term| term.steps(&rules).is_empty()).count() <= 1
            }),
            No => {
                fork[0][0] == fork[1][0]
                    && from(fork[0].last().unwrap()).is_disjoint(&from(fork[1].last().unwrap()))
            }
            Maybe => return TestResult::discard(),
        })
    }
    check(300, property as fn(Dice) -> TestResult);
}

#[test]
fn plain_rewriting_bears_out_each_answer_on_termination() {
    fn property(mut dice: Dice) -> TestResult {
        let (rules, verdict, loops) = random_answer(&mut dice, TERMINATION, "");
        let mut starts = small_terms(&mut dice).chain(rules.iter().map(|rule| rule[0].clone()));
        TestResult::from_bool(match verdict {
            Yes => !starts
                .any(|start| start.reducts(&rules).iter().any(|end| end.holds_instance_of(&start))),
            No => loops[0].len() > 1 && loops[0].last().unwrap().holds_instance_of(&loops[0][0]),
            Maybe => return TestResult::discard(),
        })
    }
    check(300, property as fn(Dice) -> TestResult);
}

#[test]
fn a_loop_under_a_strategy_goes_on_under_it() {
    fn property(mut dice: Dice) -> TestResult {
        let is_innermost = dice.chance(50);
        let header = if is_innermost { "(STRATEGY INNERMOST)" } else { "(STRATEGY OUTERMOST)" };
        let (rules, verdict, loops) = random_answer(&mut dice, TERMINATION, header);
        if verdict != No {
            return TestResult::discard();
        }
        let mut level = BTreeSet::from([loops[0][0].clone()]);
        for _ in 0..5 * loops[0].len() {
            if level.len() > 100 || level.iter().any(|term| term.text().len() > 500) {
                break;
            }
            level = level.iter().flat_map(|term| term.steps_under(&rules, is_innermost)).collect();
        }
        TestResult::from_bool(!level.is_empty())
    }
    check(150, property as fn(Dice) -> TestResult);
}
