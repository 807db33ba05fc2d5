//! The three kinds of step agree, and so do the two engines under any strategy.

use osier_addressed_terms::{AddressedRule, CanonicalTerm, Equations, Rule, TermRewriter};
use osier_benches::{
    Dice, Features, check, random_graph, random_program, random_strategy, test_signature,
};
use osier_formats::{Format, Source};
use osier_graph_core::{Budget, CanonicalForm, Graph, Label, NodeId, Rewriter};
use osier_paths::Position;
use osier_strategies::Program;
use osier_strategies::combinators::Combinator;
use osier_tgrs_actions::{GraphRewriter, RuleBuilder, RuleId, StepError, Subject};
use quickcheck::TestResult;

use crate::random_term;

/// A left side that is `subject` seen from `node` with some nodes blanked, and a right side over it.
fn random_sides(dice: &mut Dice, subject: &Graph, node: NodeId) -> Graph {
    let mut sides = subject.subgraph(&[node]).0;
    sides
        .nodes()
        .skip(1)
        .filter(|_| dice.chance(50))
        .for_each(|node| sides.define(node, Label::Blank, &[]));
    sides.collect_garbage();
    let left: Vec<_> = sides.nodes().collect();
    let right = sides.append(&random_graph(dice, &test_signature(), 4, true))[0];
    sides.add_root(right);
    let images: Vec<_> = sides
        .nodes()
        .map(|node| if node >= right && dice.chance(35) { dice.pick(&left) } else { node })
        .collect();
    sides.redirect_all(|node| images[node.index()]);
    sides
}

/// Theorems 4.2 and 4.3, at every node, whether the rule matches there or not.
#[test]
fn a_step_by_equations_by_swapping_and_by_actions_is_the_same() {
    fn property(mut dice: Dice) {
        let term = random_term(&mut dice, 8).normalize();
        let equations = Equations::try_from(&term.to_graph()).unwrap();
        let graph = equations.graph();
        let model = NodeId::new(dice.below(graph.node_count()));
        let sides = random_sides(&mut dice, graph, model);
        let rule = Rule::new(&sides).unwrap();
        let with_actions =
            RuleBuilder::new(&sides, sides.roots()[0]).rewrite_to(sides.roots()[1]).unwrap();
        for node in graph.nodes() {
            let mut subject = Subject::new(graph.clone());
            let by_actions = subject.matches(&with_actions, node).map(|image| {
                subject.apply(&with_actions, &image).unwrap();
                CanonicalTerm::try_from(&subject.into_graph()).unwrap()
            });
            let by_swapping =
                term.rewrite(&rule, &Position::of(graph, Equations::ROOT, node).unwrap());
            assert!(by_actions.is_some() || node != model);
            assert_eq!(by_swapping, by_actions);
            assert_eq!(equations.rewrite(&rule, node).map(|after| after.to_term()), by_actions);
            assert_eq!(
                by_swapping.as_ref().map(|after| after
                    .to_addressed()
                    .validate()
                    .unwrap()
                    .try_into()
                    .unwrap()),
                by_swapping
            );
        }
    }
    check(2000, property as fn(Dice));
}

/// Theorem 3.1.
#[test]
fn an_addressed_step_at_the_top_keeps_a_term_valid() {
    fn property(mut dice: Dice) -> TestResult {
        let signature = test_signature();
        let variables: Vec<_> = signature.variables().map(Label::Variable).collect();
        let term = random_term(&mut dice, 7);
        let mut with_variables = |mut graph: Graph, first| {
            for node in graph.nodes().skip(first) {
                if dice.chance(40) {
                    graph.define(node, dice.pick(&variables), &[]);
                }
            }
            CanonicalTerm::try_from(&graph).unwrap()
        };
        let left = with_variables(term.to_graph(), 1);
        let right = with_variables(term.to_graph(), 0);
        match AddressedRule::new(&left, &right)
            .ok()
            .and_then(|rule| rule.rewrite(&term.to_addressed(), &Position::root()))
        {
            Some(after) if *left != term => TestResult::from_bool(after.validate().is_ok()),
            _ => TestResult::discard(),
        }
    }
    check(500, property as fn(Dice) -> TestResult);
}

#[test]
fn a_strategy_makes_the_same_steps_on_a_term_as_on_a_graph() {
    type Outcome = (bool, Vec<(RuleId, Position, CanonicalForm)>, CanonicalForm);
    fn run(
        strategy: &Combinator,
        program: &Program,
        mut graph: impl Rewriter<Error: Into<StepError>>,
    ) -> Option<Outcome> {
        let mut steps = Vec::new();
        let mut budget = Budget::new().with_steps(40).with_memory(1 << 20);
        let succeeded = strategy.trace(program, &mut graph, &mut budget, |step| {
            steps.push((step.rule, step.position, step.result.canonical_form()))
        });
        Some((succeeded.ok()?, steps, graph.to_graph().canonical_form()))
    }
    fn property(mut dice: Dice) -> TestResult {
        let features =
            Features { arrows_only: true, mutation: dice.chance(40), ..Features::pure(&mut dice) };
        let (text, strategy_text) =
            (random_program(&mut dice, features), random_strategy(&mut dice, 3));
        let document = Format::Tgr.read(Source::new("test", &text)).unwrap();
        let rules: Vec<_> = document
            .system
            .rules()
            .map(|(_, rule)| Rule::new(&rule.sides().unwrap()).unwrap())
            .collect();
        let (program, strategy) = (Program::new(document.system), strategy_text.parse().unwrap());
        for graph in document.graphs {
            let on_term = run(
                &strategy,
                &program,
                TermRewriter::new(CanonicalTerm::try_from(&graph).unwrap(), &rules),
            );
            let on_graph = run(&strategy, &program, GraphRewriter::new(graph, program.system()));
            if on_graph.is_none() {
                return TestResult::discard();
            }
            assert!(on_term == on_graph, "{strategy_text}\n{text}");
        }
        TestResult::passed()
    }
    check(1000, property as fn(Dice) -> TestResult);
}
