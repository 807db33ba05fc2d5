//! Completion of equations between terms, and the proofs that come of it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering};

use osier_benches::{Dice, check};
use osier_formats::{Document, Format, Source};
use osier_graph_core::notation::Printer;
use osier_graph_core::{Budget, Graph, Label, Limit, NodeId};
use osier_prover::{Answer, CompletionError, Equations, Verdict::*};
use osier_tgrs_actions::WrittenRule;
use quickcheck::TestResult;

use crate::assert_answer;

const GROUPS: &str = "m(e, x) -> x  m(i(x), x) -> e  m(m(x, y), z) -> m(x, m(y, z))";
const COMMUTES: &str = "m(x, y) -> m(y, x)";

fn trs(rules: &str) -> Document {
    Format::Trs.read_problem(Source::new("test", format!("(VAR x y z) (RULES {rules})"))).unwrap()
}

fn complete_within(
    document: &Document,
    budget: &Budget,
) -> Result<Vec<WrittenRule>, CompletionError> {
    Ok(Equations::new(&document.as_terms().unwrap(), &document.signature).complete(budget)?.rules)
}

/// The rules, one a line.
fn complete(rules: &str) -> Result<Vec<String>, CompletionError> {
    let document = trs(rules);
    let text = document
        .write_terms(&complete_within(&document, &Budget::new().with_steps(3_000_000))?)
        .unwrap();
    Ok(text.lines().filter(|line| line.contains("->")).map(|line| line.trim().into()).collect())
}

fn prove_within(mut document: Document, goal: &str, budget: &Budget) -> Answer {
    let (left, right) = goal.split_once('=').unwrap();
    let [left, right] = [left, right].map(|side| document.signature.parse_graph(side).unwrap());
    Equations::new(&document.as_terms().unwrap(), &document.signature).prove(&left, &right, budget)
}

#[test]
fn groups_complete_to_the_ten_known_rules() {
    let known = [
        "i(e) -> e",
        "i(i(x)) -> x",
        "i(m(x, y)) -> m(i(y), i(x))",
        "m(e, x) -> x",
        "m(i(x), m(x, y)) -> y",
        "m(i(x), x) -> e",
        "m(m(x, y), z) -> m(x, m(y, z))",
        "m(x, e) -> x",
        "m(x, i(x)) -> e",
        "m(x, m(i(x), y)) -> y",
    ];
    let mut rules = complete(GROUPS).unwrap();
    rules.sort();
    assert_eq!(rules, known);
}

#[test]
fn a_rule_keeps_its_direction_unless_that_leads_nowhere() {
    assert_eq!(complete("two -> s(s(o))").unwrap(), ["two -> s(s(o))"]);
    assert_eq!(
        complete("m(x, m(y, z)) -> m(m(x, y), z)").unwrap(),
        ["m(x, m(y, z)) -> m(m(x, y), z)"]
    );
    // No simplification order has this one.
    assert_eq!(complete("f(a, b, x) -> f(x, x, x)").unwrap(), ["f(a, b, x) -> f(x, x, x)"]);
    assert_eq!(complete("x -> f(x)").unwrap(), ["f(x) -> x"]);
    assert_eq!(complete("a -> a").unwrap(), [""; 0]);
    // As written, the first rule would give a new one for each number of `h`s.
    assert_eq!(
        complete("f(g(x)) -> g(h(x))  g(a) -> g(b)").unwrap(),
        ["g(h(x)) -> f(g(x))", "g(a) -> g(b)"]
    );
}

#[test]
fn the_termination_prover_accepts_what_no_path_order_can() {
    let laws =
        "m(f(x), f(y)) -> f(m(x, y))  m(g(x), g(y)) -> g(m(x, y))  m(f(x), g(y)) -> m(g(y), f(x))";
    let rules = complete(&format!("{GROUPS} {laws}")).unwrap();
    assert_eq!(rules.len(), 20);
}

#[test]
fn a_precedence_decides_the_directions() {
    let document = trs("f(x) -> g(x, x)");
    let rules = document.as_terms().unwrap();
    for (names, rule) in [(["f", "g"], "f(x) -> g(x, x)"), (["g", "f"], "g(x, x) -> f(x)")] {
        let precedence = names.map(|name| document.signature.find_symbol(name).unwrap());
        let found = Equations::new(&rules, &document.signature)
            .with_precedence(&precedence)
            .complete(&Budget::new());
        assert!(document.write_terms(&found.unwrap().rules).unwrap().contains(rule));
    }
}

#[test]
fn an_equation_with_no_direction_is_named() {
    for (rules, words) in [
        (COMMUTES, "go round for ever"),
        (&format!("{GROUPS} m(x, x) -> e"), "go round for ever"),
        ("f(x) -> f(y)", "lacks one"),
        ("x -> a", "lacks one"),
    ] {
        let error = complete(rules).unwrap_err();
        assert!(
            matches!(error, CompletionError::Unorientable { .. })
                && error.to_string().contains(words),
            "{rules}: {error}"
        );
    }
}

#[test]
fn a_limit_says_what_was_reached_and_whether_it_diverges() {
    let (document, reports) = (trs("a(b(a(x))) -> b(a(b(x)))"), AtomicUsize::new(0));
    let (rules, report) =
        (document.as_terms().unwrap(), |_| _ = reports.fetch_add(1, Ordering::Relaxed));
    let outcome = Equations::new(&rules, &document.signature)
        .with_progress(&report)
        .complete(&Budget::new().with_steps(100_000));
    let Err(CompletionError::Stopped { limit: Limit::Steps, progress, growing, .. }) = outcome
    else {
        panic!("{outcome:?}")
    };
    assert!(
        progress.rules > 10 && growing.len() == 3 && reports.into_inner() > 0,
        "{progress:?} {growing:?}"
    );
}

#[test]
fn each_way_to_an_answer_has_its_example() {
    let sum = format!("p(o, {0}o{1}) = {0}o{1}", "s(".repeat(1200), ")".repeat(1200));
    let (abelian, monoid) = (
        format!("{GROUPS} {COMMUTES}"),
        format!("m(e, x) -> x  m(m(x, y), z) -> m(x, m(y, z)) {COMMUTES}"),
    );
    for (rules, goal, verdict, words) in [
        (GROUPS, "m(x, i(x)) = e", Yes, "by lemma"),
        (GROUPS, "x = x", Yes, "x"),
        (GROUPS, "m(x, y) = m(y, x)", No, "different normal forms"),
        (GROUPS, "_ = _", No, "different normal forms"),
        (&abelian, "i(m(x, y)) = m(i(x), i(y))", Yes, "by rule 4"),
        (&abelian, "m(x, x) = e", No, "algebra of 3 values"),
        (&monoid, "m(x, m(x, y)) = m(y, x)", No, "ground instance"),
        ("p(x, o) -> x  p(x, s(y)) -> s(p(x, y))", &sum, Yes, "too long"),
        ("f(x) -> f(y)", "f(a) = f(b)", Yes, "by rule 1"),
        ("x -> a", "f(y) = g(z)", Yes, "by"),
        // It has no finite completion.
        ("a(b(a(x))) -> b(a(b(x)))", "a(b(b(a(b(x))))) = b(a(b(b(a(x)))))", Yes, "by"),
        ("f(x) -> a | x -> b", "f(b) = a", Maybe, "has a condition"),
    ] {
        assert_answer(
            goal,
            &prove_within(trs(rules), goal, &Budget::new().with_steps(3_000_000)),
            verdict,
            words,
        );
    }
}

#[test]
fn a_sort_with_one_value_says_nothing_of_the_others() {
    let text = "(SIG (u -> U) (a -> S) (b -> S) (f U -> S)) (RULES x -> u)";
    let ask = |goal| {
        prove_within(
            Format::Trs.read_problem(Source::new("test", text)).unwrap(),
            goal,
            &Budget::new(),
        )
        .verdict
    };
    assert_ne!(ask("a = b"), Yes);
    assert_ne!(ask("f(x) = f(u)"), No);
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            complete(&format!("{GROUPS} h(m(x, y)) -> m(h(x), h(y))  m(a, a) -> e")).unwrap()
        })
    };
    let first = with(1);
    assert!([2, 5].into_iter().all(|threads| with(threads) == first));
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Variable(String),
    Call(String, Vec<Tree>),
}
use Tree::{Call, Variable};

impl Tree {
    fn random(dice: &mut Dice, depth: usize) -> Self {
        if depth > 0 && dice.chance(75) {
            let (name, arity) = dice.pick(&[("f", 1), ("m", 2), ("m", 2)]);
            return Call(name.into(), (0..arity).map(|_| Self::random(dice, depth - 1)).collect());
        }
        let name = dice.pick(&["a", "b", "x", "x", "y"]);
        if name < "x" { Call(name.into(), Vec::new()) } else { Variable(name.into()) }
    }

    fn of(printer: &Printer, graph: &Graph, node: NodeId) -> Self {
        if let Label::Variable(variable) = graph.label(node) {
            return Variable(format!("v{}", variable.index()));
        }
        let arguments = graph.successors(node).iter().map(|&next| Self::of(printer, graph, next));
        Call(printer.label(graph.label(node)).into(), arguments.collect())
    }

    fn text(&self) -> String {
        match self {
            Call(name, arguments) if !arguments.is_empty() => {
                format!(
                    "{name}({})",
                    arguments.iter().map(Self::text).collect::<Vec<_>>().join(", ")
                )
            }
            Call(name, _) | Variable(name) => name.clone(),
        }
    }

    fn matches<'a>(&'a self, subject: &'a Self, binding: &mut BTreeMap<&'a str, &'a Self>) -> bool {
        match (self, subject) {
            (Variable(name), _) => *binding.entry(name).or_insert(subject) == subject,
            (Call(f, own), Call(g, others)) => {
                f == g && own.iter().zip(others).all(|(own, other)| own.matches(other, binding))
            }
            _ => false,
        }
    }

    /// A variable with no value becomes `a`.
    fn instance(&self, binding: &BTreeMap<&str, &Self>) -> Self {
        match self {
            Variable(name) => {
                binding.get(&**name).map_or(Call("a".into(), Vec::new()), |&value| value.clone())
            }
            Call(name, arguments) => {
                Call(name.clone(), arguments.iter().map(|own| own.instance(binding)).collect())
            }
        }
    }

    fn steps(&self, rules: &[[Self; 2]]) -> Vec<Self> {
        let mut all = Vec::new();
        for [left, right] in rules {
            let mut binding = BTreeMap::new();
            all.extend(left.matches(self, &mut binding).then(|| right.instance(&binding)));
        }
        if let Call(name, arguments) = self {
            for (index, argument) in arguments.iter().enumerate() {
                let put = |new| {
                    Call(
                        name.clone(),
                        [&arguments[..index], &[new], &arguments[index + 1..]].concat(),
                    )
                };
                all.extend(argument.steps(rules).into_iter().map(put));
            }
        }
        all
    }

    /// The first few hundred small ones.
    fn reducts(&self, rules: &[[Self; 2]]) -> BTreeSet<Self> {
        let (mut seen, mut queue) =
            (BTreeSet::from([self.clone()]), std::collections::VecDeque::from([self.clone()]));
        while let Some(term) = queue.pop_front().filter(|_| seen.len() < 300) {
            let steps = term.steps(rules).into_iter().filter(|next| next.text().len() < 80);
            queue.extend(steps.filter(|next| seen.insert(next.clone())));
        }
        seen
    }

    fn normal_form(&self, rules: &[[Self; 2]], dice: &mut Dice) -> Self {
        let mut term = self.clone();
        loop {
            let mut steps = term.steps(rules);
            if steps.is_empty() {
                return term;
            }
            term = steps.swap_remove(dice.below(steps.len()));
        }
    }

    /// In an algebra of two values, whose tables are the bits of `model`. The variables have those of `values`.
    fn value(&self, model: usize, values: usize) -> usize {
        let (bits, place) = match self {
            Variable(name) => (values, usize::from(name.as_bytes()[name.len() - 1]) % 4),
            Call(name, arguments) => {
                let row = arguments
                    .iter()
                    .fold(0, |row, argument| 2 * row + argument.value(model, values));
                (
                    model,
                    row + [("a", 0), ("b", 1), ("f", 2), ("m", 4)]
                        .iter()
                        .find(|own| own.0 == name)
                        .unwrap()
                        .1,
                )
            }
        };
        bits >> place & 1
    }
}

fn holds_in(model: usize, [left, right]: &[Tree; 2]) -> bool {
    (0..16).all(|values| left.value(model, values) == right.value(model, values))
}

fn holds_in_small_models(equations: &[[Tree; 2]], goal: &[Tree; 2]) -> bool {
    (0..256).all(|model| {
        holds_in(model, goal) || !equations.iter().all(|equation| holds_in(model, equation))
    })
}

fn random_equations(dice: &mut Dice) -> (Vec<[Tree; 2]>, Document) {
    let equations: Vec<_> =
        (0..1 + dice.below(3)).map(|_| [3, 2].map(|depth| Tree::random(dice, depth))).collect();
    let text: String = equations
        .iter()
        .map(|[left, right]| format!("{} -> {} ", left.text(), right.text()))
        .collect();
    (equations, trs(&text))
}

#[test]
fn completed_rules_are_reduced_decide_the_equations_and_hold_in_their_small_models() {
    fn property(mut dice: Dice) -> TestResult {
        let (equations, document) = random_equations(&mut dice);
        let Ok(rules) = complete_within(&document, &Budget::new().with_steps(2000)) else {
            return TestResult::discard();
        };
        let printer = Printer::new(&document.signature);
        let rules: Vec<_> = rules
            .iter()
            .map(|rule| {
                [rule.left(), rule.right()].map(|side| Tree::of(&printer, rule.graph(), side))
            })
            .collect();
        let is_reduced = rules
            .iter()
            .all(|[left, right]| left.steps(&rules).len() == 1 && right.steps(&rules).is_empty());
        let others: Vec<_> =
            (0..20).map(|_| Tree::random(&mut dice, 3)).map(|term| [term.clone(), term]).collect();
        let mut joins = |[left, right]: &[Tree; 2]| {
            left.normal_form(&rules, &mut dice) == right.normal_form(&rules, &mut dice)
        };
        TestResult::from_bool(
            is_reduced
                && equations.iter().chain(&others).all(&mut joins)
                && rules.iter().all(|rule| holds_in_small_models(&equations, rule)),
        )
    }
    check(150, property as fn(Dice) -> TestResult);
}

#[test]
fn no_small_model_contradicts_a_yes_and_no_short_chain_a_no() {
    fn property(mut dice: Dice) -> TestResult {
        let (equations, document) = random_equations(&mut dice);
        let both_ways: Vec<_> = equations
            .iter()
            .flat_map(|[a, b]| [[a.clone(), b.clone()], [b.clone(), a.clone()]])
            .collect();
        let left =
            if dice.chance(50) { equations[0][0].clone() } else { Tree::random(&mut dice, 2) };
        let near = left.reducts(&both_ways);
        let right = if dice.chance(40) {
            near.iter().nth(dice.below(near.len())).unwrap().clone()
        } else {
            Tree::random(&mut dice, 2)
        };
        let goal = format!("{} = {}", left.text(), right.text());
        let verdict = prove_within(document, &goal, &Budget::new().with_steps(2000)).verdict;
        match verdict {
            Yes => TestResult::from_bool(holds_in_small_models(&equations, &[left, right])),
            No => TestResult::from_bool(near.is_disjoint(&right.reducts(&both_ways))),
            Maybe => TestResult::discard(),
        }
    }
    check(200, property as fn(Dice) -> TestResult);
}
