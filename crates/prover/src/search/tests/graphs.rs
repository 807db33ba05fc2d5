use std::collections::BTreeMap;

use osier_benches::{Dice, check, random_drag, random_drag_rule, test_signature};
use osier_drags::{Drag, Garbage, Rule, RuleId, System};
use osier_formats::{Document, Format, Source};
use osier_graph_core::{Budget, NodeId};
use quickcheck::TestResult;

use super::{expect, flaw};
use crate::answer::Finding;
use crate::graphs::drags::DragRules;
use crate::proof::{Claim, Proof, Statement, Step, Subject};
use crate::search::{Drags, Programs};
use crate::steps::drags::confluence::Joinable;
use crate::steps::drags::termination::{AsTerms, NoRules, Weighing, Weights};
use crate::steps::drags::type_graph::{Choice, TypeGraph};
use crate::steps::nested;
use crate::steps::programs::{Orthogonal, Unfolding};
use crate::terms::store::Store;

/// The first rule gives each file the same symbols.
fn read(rules: &str) -> Document {
    let kind = &rules[..4];
    let text = format!("vars x, y, z\n{kind} k(p(a), q(b), f(c), g(d)) -> d\n{rules}");
    Format::Tgr.read(Source::new("test", text)).unwrap()
}

fn subject(document: &Document) -> Subject<'_> {
    match document.system.rules().len() {
        0 => Subject::Drags(DragRules::new(&document.drags, Garbage::Keep)),
        _ => Subject::Program(&document.system),
    }
}

fn step_flaw(rules: &str, step: &dyn Step, statement: Statement) -> &'static str {
    let document = read(rules);
    let mut store = Store::new(&document.signature, &Budget::new());
    flaw(step.check(&mut store, subject(&document), &Claim::Given(statement)))
}

#[test]
fn a_step_on_drags_has_its_conditions() {
    let on_rules = |rules, step: &dyn Step| step_flaw(rules, step, Statement::Terminates);
    let symbol = |name| read("drag a -> b").signature.find_symbol(name).unwrap();
    let weighing = |name| Weighing {
        weights: Weights(BTreeMap::from([(symbol(name), 1)])),
        lighter: vec![(RuleId::new(0), [1, 0])],
    };
    expect(on_rules("drag a -> b", &weighing("k")), "");
    expect(on_rules("drag a -> b", &weighing("b")), "adds weight");
    expect(on_rules("drag a -> b", &weighing("a")), "Other rules");
    expect(on_rules("drag a -> b", &NoRules), "is left");
    expect(on_rules("drag n: f(n) -> a", &AsTerms), "no form");
    expect(on_rules("drag (f(x), g(y)) -> (f(y), g(x))", &AsTerms), "several roots");
    let unjoined = Joinable { pairs: 1, joins: Vec::new() };
    expect(step_flaw("drag p(x) -> x", &unjoined, Statement::Confluent), "miscounted");
}

#[test]
fn a_step_on_programs_has_its_conditions() {
    let orthogonal = |rules| step_flaw(rules, &Orthogonal { overlaps: 0 }, Statement::Confluent);
    expect(orthogonal("rule h(a) -> b"), "");
    expect(orthogonal("rule h(a) -> b rule h(x) -> x"), "different graphs");
    expect(orthogonal("rule h(x) -> b if x = a"), "tests too much");
    expect(orthogonal("rule h(h(x)) -> x"), "not admissible");
    let unfolding = Unfolding { has_conditions: false };
    expect(step_flaw("rule h(x) -> n: f(n)", &unfolding, Statement::Terminates), "no form");
}

#[test]
fn a_counterexample_on_graphs_fails_for_other_rules() {
    for (rules, others, is_confluence, words) in [
        ("drag h(x) -> h(x)", "drag h(x) -> f(x)", false, "no derivation"),
        ("drag h -> f(a) drag h -> f(b)", "drag h -> f(a) drag h -> f(a)", true, "no derivation"),
        (
            "drag h -> f(a) drag h -> f(b)",
            "drag h -> f(a) drag h -> f(b) drag a -> b",
            true,
            "more reducts",
        ),
        ("rule h -> h", "rule h -> h if a = b", false, "conditions"),
        ("rule h -> a rule h -> e", "rule h -> a rule h -> a rule h -> e", true, "no derivation"),
        ("rule h -> a rule h -> e", "rule h -> a rule h -> e rule e -> a", true, "normal form"),
    ] {
        let (document, other) = (read(rules), read(others));
        let store = &mut Store::new(&document.signature, &Budget::new());
        let drags = Drags::new(&document.drags, &document.signature, Garbage::Keep);
        let programs = Programs::new(&document.system, &document.signature);
        let finding = match (subject(&document), is_confluence) {
            (Subject::Drags(_), true) => drags.search_confluence(store, &mut None),
            (Subject::Drags(_), false) => drags.search_termination(store),
            (_, true) => programs.search_confluence(store, &mut None),
            (_, false) => programs.search_termination(store),
        };
        let Ok(Finding::Proof(statement, steps)) = finding else { panic!("{rules}") };
        expect(flaw(Proof::check(store, subject(&other), statement, steps)), words);
    }
}

#[test]
fn a_join_of_graphs_has_its_conditions() {
    let flaw = |rules, joins| step_flaw(rules, &nested::Joinable { joins }, Statement::Confluent);
    let rules = "rule h(i(x)) -> e rule i(x) -> j(x) rule h(j(x)) -> e";
    let at = |rule, node| (osier_tgrs_actions::RuleId::new(rule), NodeId::new(node));
    expect(flaw(rules, vec![[vec![at(2, 1)], vec![at(3, 0)]]]), "");
    expect(flaw(rules, Vec::new()), "miscounted");
    // The inner node is held fixed, so it needs its step too.
    expect(flaw(rules, vec![[vec![], vec![at(3, 0)]]]), "different graphs");
    expect(flaw(rules, vec![[vec![at(2, 1)], vec![at(1, 0)]]]), "no derivation");
    expect(flaw(rules, vec![[vec![at(9, 9)], vec![]]]), "no derivation");
    expect(flaw("rule h(a) -> b", Vec::new()), "cycles too");
    expect(flaw("rule h(i(a)) -> b rule i(b) -> n: f(n)", Vec::new()), "interfere");
    expect(flaw("rule h(i(a)) -> b rule i(b) -> b if a = b", Vec::new()), "interfere");
    expect(flaw("rule r: h(n: a) => n: b; r >> n", Vec::new()), "does more");
}

#[test]
fn a_long_join_of_graphs_needs_termination() {
    let document = read("rule m(m(x, y), z) -> m(x, m(y, z))");
    let store = &mut Store::new(&document.signature, &Budget::new());
    let programs = Programs::new(&document.system, &document.signature);
    let Ok(Finding::Proof(statement, mut steps)) = programs.search_confluence(store, &mut None)
    else {
        panic!("there is a proof")
    };
    steps.truncate(1);
    expect(flaw(Proof::check(store, subject(&document), statement, steps)), "without a proof");
}

#[test]
fn a_type_graph_must_suit_every_colouring() {
    let flaw = |rules, choice, tiles: &[[usize; 2]]| {
        let document = read(rules);
        let f = document.signature.find_symbol("f").unwrap();
        let weights = tiles.iter().map(|colours| ((f, colours.to_vec()), 1)).collect();
        let step = TypeGraph { colours: 2, choice, weights, lighter: vec![RuleId::new(1)] };
        let mut store = Store::new(&document.signature, &Budget::new());
        let claim = Claim::DragsTerminate(vec![RuleId::new(1)]);
        flaw(step.check(&mut store, subject(&document), &claim))
    };
    let all = [[0, 0], [0, 1], [1, 0], [1, 1]];
    expect(flaw("drag f(x) -> x", Choice::Heaviest, &all), "");
    expect(flaw("drag f(x) -> x", Choice::Heaviest, &all[1..]), "need not lose");
    expect(flaw("drag f(x) -> x", Choice::Lightest, &all), "lightest colouring");
    expect(flaw("drag g(x) -> f(x)", Choice::Heaviest, &all[3..]), "adds weight");
    expect(flaw("drag f(f(x)) -> f(x)", Choice::Lightest, &all), "");
    expect(flaw("drag f(f(x)) -> f(x)", Choice::Lightest, &all[1..]), "need not lose");
}

/// By trying each colouring of the whole drag with two colours.
fn weight(step: &TypeGraph, drag: &Drag) -> u32 {
    let graph = drag.graph();
    let sums = (0..1usize << graph.node_count()).map(|code| {
        let weight = |vertex: NodeId| {
            let around = [&[vertex], graph.successors(vertex)].concat();
            let colours = around.iter().map(|it| code >> it.index() & 1).collect();
            step.weights.get(&(graph.label(vertex).symbol()?, colours))
        };
        graph.nodes().filter_map(weight).sum::<u32>()
    });
    if step.choice == Choice::Lightest { sums.min() } else { sums.max() }.unwrap()
}

#[test]
fn each_step_loses_weight_under_a_type_graph_that_passes() {
    fn property(mut dice: Dice) -> TestResult {
        let roots = 1 + dice.below(2);
        let [left, right] = random_drag_rule(&mut dice, roots).map(Drag::new);
        let (system, signature) =
            (System::new([Rule::new(&left, &right).unwrap()]), test_signature());
        let mut weights = BTreeMap::new();
        for symbol in signature.symbols() {
            let least = dice.below(3);
            for code in 0..2usize << symbol.arity() {
                let colours = (0..=symbol.arity()).map(|place| code >> place & 1).collect();
                weights.insert((symbol, colours), (least + dice.below(3)) as u32);
            }
        }
        let choice = dice.pick(&[Choice::Lightest, Choice::Heaviest]);
        let step = TypeGraph { colours: 2, choice, weights, lighter: vec![RuleId::new(0)] };
        let garbage = dice.pick(&[Garbage::Keep, Garbage::Drop]);
        let subject = Subject::Drags(DragRules::new(&system, garbage));
        let store = &mut Store::new(&signature, &Budget::new());
        if step.check(store, subject, &Claim::Given(Statement::Terminates)).is_err() {
            return TestResult::discard();
        }
        for _ in 0..100 {
            let mut drag = Drag::new(random_drag(&mut dice, 5));
            if garbage == Garbage::Drop {
                drag = drag.without_garbage();
            }
            for redex in system.redexes(&drag, &mut Budget::new()).unwrap() {
                let result = system.rewrite(&drag, &redex, garbage).unwrap();
                assert!(weight(&step, &drag) > weight(&step, &result), "{drag:?} {system:?}");
            }
        }
        TestResult::passed()
    }
    check(200, property as fn(Dice) -> TestResult);
}
