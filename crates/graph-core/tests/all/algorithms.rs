//! Traversals, isomorphism and garbage, each against its definition.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use osier_benches::workloads::nested;
use osier_benches::{Dice, check, random_graph, shuffled, test_signature, unfoldings_agree};
use osier_graph_core::notation::Printer;
use osier_graph_core::{Budget, Cancellation, Graph, Label, Limit, NamedGraph, NodeId, Signature};
use petgraph::visit::{EdgeRef, IntoEdgesDirected};
use quickcheck::TestResult;

fn live_graph(dice: &mut Dice, most: usize) -> Graph {
    let mut graph = random_graph(dice, &test_signature(), most, true);
    graph.collect_garbage();
    shuffled(dice, &graph)
}

/// The nodes at the end of a path of one edge or more.
fn descendants(graph: &Graph, node: NodeId) -> Vec<NodeId> {
    let mut found = graph.successors(node).to_vec();
    for _ in graph.nodes() {
        found.extend(found.clone().into_iter().flat_map(|node| graph.successors(node)));
        found.sort();
        found.dedup();
    }
    found
}

/// Whether some bijection that extends `map` keeps everything, the extra roots as a set.
fn isomorphic_by_search(a: &Graph, b: &Graph, map: &[NodeId]) -> bool {
    if map.len() < a.node_count() {
        let mut unused = b.nodes().filter(|node| !map.contains(node));
        return unused.any(|node| isomorphic_by_search(a, b, &[map, &[node]].concat()));
    }
    let mapped = |nodes: &[NodeId]| nodes.iter().map(|node| map[node.index()]).collect::<Vec<_>>();
    a.node_count() == b.node_count()
        && mapped(a.roots()) == b.roots()
        && a.nodes().zip(map).all(|(node, &image)| {
            a.label(node) == b.label(image)
                && mapped(a.successors(node)) == b.successors(image)
                && a.extra_roots().contains(&node) == b.extra_roots().contains(&image)
        })
}

#[test]
fn canonical_forms_are_equal_exactly_for_isomorphic_graphs() {
    fn property(mut dice: Dice) {
        let a = live_graph(&mut dice, 5);
        let mut b = shuffled(&mut dice, &a);
        let nodes: Vec<_> = b.nodes().collect();
        let node = dice.pick(&nodes);
        if b.label(node).arity() > 0 && dice.chance(70) {
            b.set_successor(node, 0, dice.pick(&nodes));
            b.collect_garbage();
        }
        let expected = isomorphic_by_search(&a, &b, &[]);
        assert_eq!(a.is_rooted_isomorphic(&b), expected);
        let hasher = RandomState::new();
        assert_eq!(
            hasher.hash_one(a.canonical_form()) == hasher.hash_one(b.canonical_form()),
            expected
        );
    }
    check(1000, property as fn(Dice));
}

#[test]
fn reachability_cycles_and_components_follow_their_definitions() {
    fn property(mut dice: Dice) {
        let graph = random_graph(&mut dice, &test_signature(), 8, true);
        let graph = shuffled(&mut dice, &graph);
        let reaches = |a: NodeId, b: NodeId| a == b || descendants(&graph, a).contains(&b);
        let (root, cyclic) = (graph.roots()[0], graph.cyclic_nodes());
        let components = graph.components();
        let component = |node| components.iter().position(|nodes| nodes.contains(&node));
        for a in graph.nodes() {
            assert_eq!(graph.reachable([root]).contains(a), reaches(root, a));
            assert_eq!(
                graph.postorder([root]).filter(|&node| node == a).count(),
                usize::from(reaches(root, a))
            );
            assert_eq!(cyclic.contains(a), descendants(&graph, a).contains(&a));
            for b in graph.nodes().filter(|&b| reaches(a, b)) {
                assert!(
                    component(b) <= component(a) && (component(a) == component(b)) == reaches(b, a)
                );
            }
        }
        assert_eq!(graph.is_acyclic(), cyclic.iter().next().is_none());
    }
    check(300, property as fn(Dice));
}

#[test]
fn collecting_garbage_keeps_just_what_the_roots_reach() {
    fn property(mut dice: Dice) {
        let mut before = random_graph(&mut dice, &test_signature(), 10, true);
        before.set_extra_roots([NodeId::new(dice.below(before.node_count()))]);
        let mut after = before.clone();
        let renaming = after.collect_garbage();
        let live = before.reachable(before.all_roots());
        assert_eq!(after.node_count(), live.iter().count());
        assert!(before.all_roots().map(|root| renaming.get(root)).eq(after.all_roots().map(Some)));
        for node in live.iter() {
            let moved = renaming.get(node).unwrap();
            assert_eq!(before.label(node), after.label(moved));
            assert!(
                before
                    .successors(node)
                    .iter()
                    .map(|&next| renaming.get(next).unwrap())
                    .eq(after.successors(moved).iter().copied())
            );
        }
    }
    check(300, property as fn(Dice));
}

#[test]
fn maximal_sharing_keeps_the_term_and_leaves_no_two_equal_subterms() {
    fn property(mut dice: Dice) -> TestResult {
        let signature = test_signature();
        let printer = Printer::new(&signature);
        let graph = random_graph(&mut dice, &signature, 10, false);
        let term = |graph: &Graph, node| {
            printer.term(&graph.subgraph(&[node]).0, u64::MAX).unwrap().to_string()
        };
        let shared = graph.maximally_shared().0;
        let subterms: std::collections::HashSet<_> =
            shared.nodes().map(|node| term(&shared, node)).collect();
        TestResult::from_bool(
            term(&graph, graph.roots()[0]) == term(&shared, shared.roots()[0])
                && subterms.len() == shared.node_count(),
        )
    }
    check(300, property as fn(Dice) -> TestResult);
}

#[test]
fn graphs_are_bisimilar_when_they_unfold_alike() {
    fn property(mut dice: Dice) {
        let graph = random_graph(&mut dice, &test_signature(), 6, true);
        for (a, b) in graph.nodes().flat_map(|a| graph.nodes().map(move |b| (a, b))) {
            assert_eq!(
                graph.subgraph(&[a]).0.is_bisimilar(&graph.subgraph(&[b]).0),
                unfoldings_agree(&graph, a, b, 7)
            );
        }
    }
    check(300, property as fn(Dice));
    let mut signature = test_signature();
    let mut bisimilar =
        |a, b| signature.parse_graph(a).unwrap().is_bisimilar(&signature.parse_graph(b).unwrap());
    assert!(
        bisimilar("f(g(n: _), g(n))", "f(m: g(_), m)")
            && !bisimilar("f(n: _, n)", "f(_, _)")
            && !bisimilar("f(_, _)", "f(n: _, n)")
    );
    assert!(!bisimilar("g(x)", "g(y)") && !bisimilar("(a, a)", "a"));
}

#[test]
fn petgraph_algorithms_run_on_a_graph() {
    let NamedGraph { graph, .. } = "f(g(k: h(a)), p(k, k))".parse().unwrap();
    let root = graph.roots()[0];
    let k = graph.successors(graph.successors(root)[0])[0];
    assert_eq!(
        petgraph::algo::dominators::simple_fast(&graph, root).immediate_dominator(k),
        Some(root)
    );
    assert_eq!(petgraph::algo::dijkstra(&graph, root, None, |_| 1)[&k], 2);
    let both_ways = graph.with_predecessors();
    assert_eq!(petgraph::algo::toposort(&both_ways, None).unwrap()[0], root);
    assert_eq!(
        both_ways
            .edges_directed(k, petgraph::Incoming)
            .map(|edge| *edge.weight())
            .collect::<Vec<_>>(),
        [0, 0, 1]
    );
}

#[test]
fn a_budget_names_the_limit_that_it_reached() {
    assert_eq!(Budget::new().with_timeout(Duration::ZERO).step(), Err(Limit::Time));
    assert_eq!(Budget::new().with_timeout(Duration::MAX).step(), Ok(()));
    assert_eq!(
        [10, 11].map(|bytes| Budget::new().with_memory(10).check_memory(bytes)),
        [Ok(()), Err(Limit::Memory)]
    );
    let cancellation = Cancellation::new();
    let mut budget = Budget::new().with_cancellation(cancellation.clone());
    assert_eq!(budget.step(), Ok(()));
    cancellation.cancel();
    assert_eq!((0..10_000).try_for_each(|_| budget.step()), Err(Limit::Cancelled));
}

#[test]
fn isomorphism_of_whole_graphs_is_that_of_a_search_through_every_bijection() {
    fn property(mut dice: Dice) {
        let (symbols, count) = (test_signature().symbols().collect::<Vec<_>>(), 1 + dice.below(6));
        let (few, mut a) = ([dice.pick(&symbols), dice.pick(&symbols)], Graph::new());
        let any = |dice: &mut Dice| NodeId::new(dice.below(count));
        (0..count).for_each(|_| _ = a.add_open(dice.pick(&few)));
        for node in a.nodes() {
            (0..a.label(node).arity()).for_each(|edge| a.set_successor(node, edge, any(&mut dice)));
        }
        a.set_roots((0..dice.below(3)).map(|_| any(&mut dice)));
        a.split_roots(dice.below(2));
        let (mut b, node) = (shuffled(&mut dice, &a), any(&mut dice));
        if b.label(node).arity() > 0 {
            b.set_successor(node, 0, any(&mut dice));
        }
        let expected = isomorphic_by_search(&a, &b, &[]);
        assert_eq!(a.is_isomorphic(&b, &mut Budget::new()), Ok(expected));
        assert!(!expected || a.fingerprint() == b.fingerprint());
    }
    check(3000, property as fn(Dice));
}

#[test]
fn rings_that_colours_cannot_tell_apart_are_not_isomorphic() {
    let ring = |name, length| format!("{name}: {}", nested("g", length, name));
    let rings = |m, n| {
        test_signature().parse_graph(&format!("a + {} + {}", ring("m", m), ring("n", n))).unwrap()
    };
    let same = |other| rings(20, 40).is_isomorphic(&other, &mut Budget::new());
    assert_eq!([rings(40, 20), rings(30, 30)].map(same), [Ok(true), Ok(false)]);
}

/// Narrow nodes hold their successors and wide ones do not, and a node may change from one to the other.
#[test]
fn a_graph_holds_what_was_last_written_to_each_node() {
    fn property(mut dice: Dice) {
        let mut signature = Signature::new();
        let mut labels =
            vec![Label::Blank, Label::BlackHole, Label::Variable(signature.variable("x", None))];
        labels.extend(
            (0..6).map(|arity| Label::from(signature.symbol(&format!("f{arity}"), arity).unwrap())),
        );
        let (mut graph, mut model) = (Graph::new(), Vec::<(Label, Vec<NodeId>)>::new());
        for _ in 0..30 {
            let (label, nodes) = (dice.pick(&labels), Vec::from_iter(graph.nodes()));
            if nodes.is_empty() || dice.chance(15) {
                model.push((label, vec![graph.add_open(label); label.arity()]));
                continue;
            }
            let (node, successors) =
                (dice.pick(&nodes), Vec::from_iter((0..label.arity()).map(|_| dice.pick(&nodes))));
            match (dice.below(3), model[node.index()].1.len()) {
                (0, arity @ 1..) => {
                    let (index, target) = (dice.below(arity), dice.pick(&nodes));
                    graph.set_successor(node, index, target);
                    model[node.index()].1[index] = target;
                }
                (1, _) => {
                    graph.add(label, &successors);
                    model.push((label, successors));
                }
                _ => {
                    graph.define(node, label, &successors);
                    model[node.index()] = (label, successors);
                }
            }
        }
        graph.append(&graph.clone());
        let moved = |node: &NodeId| NodeId::new(model.len() + node.index());
        let copy = model
            .iter()
            .map(|(label, successors)| (*label, successors.iter().map(moved).collect()));
        let found = graph.nodes().map(|node| (graph.label(node), graph.successors(node).to_vec()));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(model.iter().cloned().chain(copy)));
    }
    check(300, property as fn(Dice));
}
