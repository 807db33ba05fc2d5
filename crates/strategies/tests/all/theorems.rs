//! What the paper proves of Φ, and the evaluators against strategies that start from the root each time.

use std::collections::HashSet;

use osier_benches::{Dice, Features, check, random_program};
use osier_graph_core::{Budget, Graph, NodeId, NodeSet};
use osier_strategies::{Program, Strategy};
use osier_tgrs_actions::Subject;
use quickcheck::TestResult;

use crate::{load, matching_rules, rewritten};

const STEPS: u64 = 200;

fn budget() -> Budget {
    Budget::new().with_steps(STEPS).with_memory(1 << 18)
}

/// Applies `next` until it gives nothing. Gives the last graph and the number of steps, if they are few.
fn iterate(
    graph: &Graph,
    mut next: impl FnMut(&Graph) -> Option<Option<Graph>>,
) -> Option<(Graph, u64)> {
    let mut graph = graph.clone();
    for steps in 0..STEPS {
        match next(&graph)? {
            Some(after) => graph = after,
            None => return Some((graph, steps)),
        }
    }
    None
}

fn by_phi(
    program: &Program,
    graph: &Graph,
    inspect: impl Fn(&Graph, NodeId),
) -> Option<(Graph, u64)> {
    iterate(graph, |graph| {
        let Some(redex) = program.needed_redex(&Subject::new(graph.clone()), &mut budget()).ok()?
        else {
            return Some(None);
        };
        inspect(graph, redex.image[0]);
        assert!(matching_rules(program, graph, redex.image[0]).contains(&redex.rule));
        rewritten(program, graph, redex.image[0], redex.rule).map(Some)
    })
}

/// Runs a test on each graph of a random program, and discards the program if it says nothing of any.
fn on_graphs(
    dice: &mut Dice,
    features: Features,
    test: impl Fn(&Program, &Graph) -> Option<bool>,
) -> TestResult {
    let text = random_program(dice, features);
    let loaded = load(&text);
    let verdicts: Vec<_> = loaded.graphs.iter().map(|graph| test(&loaded.program, graph)).collect();
    match verdicts.iter().position(|verdict| *verdict == Some(false)) {
        Some(index) => TestResult::error(format!("graph {} of\n{text}", index + 1)),
        None if verdicts.contains(&Some(true)) => TestResult::passed(),
        None => TestResult::discard(),
    }
}

/// Proposition 4.8, with Definition 4.3.
#[test]
fn without_share_branches_every_step_of_phi_is_at_an_outermost_redex() {
    fn property(mut dice: Dice) -> TestResult {
        let features = Features { cycles: dice.chance(50), ..Features::default() };
        on_graphs(&mut dice, features, |program, graph| {
            let (_, steps) = by_phi(program, graph, |graph, redex| {
                let (mut seen, mut pending) = (NodeSet::new(), graph.roots().to_vec());
                while let Some(node) = pending.pop() {
                    if seen.insert(node) && matching_rules(program, graph, node).is_empty() {
                        pending.extend(graph.successors(node));
                    }
                }
                assert!(seen.contains(redex));
            })?;
            (steps > 0).then_some(true)
        })
    }
    check(300, property as fn(Dice) -> TestResult);
}

/// Theorem 4.10, by breadth-first search over all derivations.
#[test]
fn without_share_branches_no_derivation_is_shorter_than_that_of_phi() {
    fn property(mut dice: Dice) -> TestResult {
        let features = Features { cycles: dice.chance(50), ..Features::default() };
        on_graphs(&mut dice, features, |program, graph| {
            let is_data =
                |graph: &Graph| graph.nodes().all(|node| program.tree(graph.label(node)).is_none());
            let (normal, steps) = by_phi(program, graph, |_, _| {})
                .filter(|(normal, steps)| is_data(normal) && (2..9).contains(steps))?;
            let mut level = HashSet::from([graph.canonical_form()]);
            for _ in 0..steps {
                if level.iter().any(|form| is_data(form.graph())) {
                    return Some(false);
                }
                let mut next = HashSet::new();
                for graph in level.iter().map(|form| form.graph()) {
                    let redexes = graph.nodes().flat_map(|node| {
                        matching_rules(program, graph, node).into_iter().map(move |id| (node, id))
                    });
                    next.extend(redexes.map(|(node, id)| {
                        rewritten(program, graph, node, id).unwrap().canonical_form()
                    }));
                }
                level = Some(next).filter(|next| next.len() < 2000)?;
            }
            Some(level.iter().filter(|form| is_data(form.graph())).eq([&normal.canonical_form()]))
        })
    }
    check(200, property as fn(Dice) -> TestResult);
}

#[test]
fn the_incremental_evaluator_makes_the_steps_of_phi() {
    fn property(mut dice: Dice) -> TestResult {
        let pure = Features::pure(&mut dice);
        // A condition that failed is not tested again at once when a rule changes what it read.
        let features = if dice.chance(50) {
            pure
        } else {
            Features { mutation: true, conditions: false, ..pure }
        };
        on_graphs(&mut dice, features, |program, graph| {
            let (expected, steps) = by_phi(program, graph, |_, _| {})?;
            let mut budget = Budget::new().with_steps(1000 * STEPS);
            let found = program.normalize(graph.clone(), Strategy::Needed, &mut budget);
            Some(
                found.is_ok_and(|found| found.is_rooted_isomorphic(&expected))
                    && (features.conditions || budget.steps_taken() == steps),
            )
        })
    }
    check(1500, property as fn(Dice) -> TestResult);
}

#[test]
fn innermost_and_outermost_take_the_leftmost_redex_of_their_kind() {
    fn property(mut dice: Dice) -> TestResult {
        let strategy = dice.pick(&[Strategy::Innermost, Strategy::Outermost]);
        // On a cycle, which of two nodes is the inner one depends on where the search comes in.
        let features = Features { conditions: false, cycles: false, ..Features::pure(&mut dice) };
        on_graphs(&mut dice, features, |program, graph| {
            let (expected, steps) = iterate(graph, |graph| {
                let roots = graph.all_roots();
                let order: Vec<_> = if strategy == Strategy::Innermost {
                    graph.postorder(roots).collect()
                } else {
                    graph.preorder(roots).collect()
                };
                let redex = order
                    .into_iter()
                    .find_map(|node| Some((node, *matching_rules(program, graph, node).first()?)));
                Some(redex.and_then(|(node, id)| rewritten(program, graph, node, id)))
            })?;
            let mut budget = budget();
            let found = program.normalize(graph.clone(), strategy, &mut budget);
            Some(
                found.is_ok_and(|found| found.is_rooted_isomorphic(&expected))
                    && budget.steps_taken() == steps,
            )
        })
    }
    check(600, property as fn(Dice) -> TestResult);
}

#[test]
fn whatever_the_rules_and_the_strategy_a_result_is_a_normal_form() {
    fn property(mut dice: Dice) -> TestResult {
        let strategy = dice.pick(&[Strategy::Needed, Strategy::Innermost, Strategy::Outermost]);
        let features = Features { mutation: dice.chance(70), ..Features::pure(&mut dice) };
        on_graphs(&mut dice, features, |program, graph| {
            let result = program.normalize(graph.clone(), strategy, &mut budget()).ok()?;
            let subject = Subject::new(result.clone());
            let applies = |node| {
                matching_rules(program, &result, node).into_iter().any(|id| {
                    let image = subject.matches(program.system().rule(id), node).unwrap();
                    program.conditions_hold(id, &subject, &image, &mut budget()) == Ok(true)
                })
            };
            Some(!result.nodes().any(applies))
        })
    }
    check(2000, property as fn(Dice) -> TestResult);
}

/// Proposition 3.6, for systems that test no identity.
#[test]
fn all_strategies_that_end_agree_on_an_inductively_sequential_system() {
    fn property(mut dice: Dice) -> TestResult {
        let features = Features {
            cycles: dice.chance(50),
            conditions: dice.chance(50),
            ..Features::default()
        };
        on_graphs(&mut dice, features, |program, graph| {
            let run = |strategy| {
                program
                    .normalize(graph.clone(), strategy, &mut budget())
                    .ok()
                    .map(|result| result.canonical_form())
            };
            let needed = run(Strategy::Needed)?;
            Some(run(Strategy::Innermost)? == needed && run(Strategy::Outermost)? == needed)
        })
    }
    check(400, property as fn(Dice) -> TestResult);
}
