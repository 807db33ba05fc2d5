//! Drag expressions, the dag decomposition and the graph path ordering.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use osier_benches::workloads::nested;
use osier_benches::{Dice, check, random_drag, shuffled};
use osier_drags::{Decomposition, Drag, Monomial, Polynomial, Precedence};
use osier_graph_core::notation::Printer;
use osier_graph_core::{Budget, Graph, Label, NodeId, Signature};

use crate::{drag, same, show, signature};

const ELEVEN: &str =
    "[x1 = g(x2), x2 = h(x3, x4), x3 = h(x4, x4), x4 = f(x5, x6, x7), x5 = a, x6 = h(x3, x8),
    x8 = h(x9, x10), x9 = g(x10), x10 = g(x9), x7 = h(x11, x3), x11 = g(x7)] x1";

fn decompose(drag: &Drag) -> Decomposition {
    Decomposition::new(drag, &mut Budget::new()).unwrap()
}

fn expression(drag: &Drag) -> String {
    drag.expression(&Printer::new(&signature())).to_string()
}

/// The signature's own order: `c > f > h > g > b > a`.
fn order(a: &Drag, b: &Drag) -> Option<Ordering> {
    Precedence::default()
        .compare(&decompose(a), &decompose(b), &mut Budget::new())
        .unwrap()
        .ordering
}

fn clean(dice: &mut Dice, most: usize) -> Drag {
    Drag::new(random_drag(dice, most)).without_garbage()
}

fn closed(dice: &mut Dice, most: usize) -> Drag {
    let mut graph = clean(dice, most).into_graph();
    for vertex in Drag::new(graph.clone()).sprouts() {
        graph.define(vertex, signature().find_symbol("b").unwrap(), &[]);
    }
    Drag::new(graph)
}

#[test]
fn the_drag_of_eleven_vertices_has_the_papers_expression_and_heads() {
    let mut signature = Signature::new();
    let drag = Drag::parse(ELEVEN, &mut signature).unwrap();
    let (printer, decomposition) = (Printer::new(&signature), decompose(&drag));
    assert_eq!(
        drag.expression(&printer).to_string(),
        "g([n1 = h(n2, n2), n2 = f(a, h(n1, [n3 = g(n4), n4 = g(n3)] h(n3, n4)), [n5 = h(g(n5), n1)] n5)] h(n1, n2))"
    );
    let heads: Vec<_> =
        decomposition.drags().map(|id| decomposition.display(id, &printer).to_string()).collect();
    let cycle = "[v1 = h(v2, v2), v2 = f(d4.1, v3, v4), v3 = h(v1, d5.1), v4 = h(v5, v1), v5 = g(v4)] (v1, v2)";
    assert_eq!(
        heads,
        [
            "g(d2.1)",
            "h(d3.1, d3.2)",
            cycle,
            "a",
            "h(d6.1, d6.2)",
            "[v1 = g(v2), v2 = g(v1)] (v1, v2)"
        ]
    );
}

#[test]
fn a_name_is_scoped_to_its_bracket_and_an_unused_one_is_dropped() {
    for (text, meaning) in [
        ("f([n = a] n, [n = b] n)", "f(a, b)"),
        ("[n = a] f([n = g(n)] n, n)", "f(n1: g(n1), a)"),
        ("f([x = a] x, x)", "f(a, x)"),
        ("[m = g(n), n = a] [k = b] [] (n, n)", "(n1: a, n1)"),
    ] {
        assert_eq!(show(&drag(text)), meaning);
    }
    for text in ["[n = a, n = b] n", "[n = n] n", "[n = a] ", "[n = a g(n)", "g([n = a] (n, n))"] {
        assert!(Drag::parse(text, &mut signature()).is_err(), "{text}");
    }
}

#[test]
fn canonical_expressions_read_back_and_are_equal_exactly_for_isomorphic_drags() {
    fn property(mut dice: Dice) {
        let mut any = random_drag(&mut dice, 12);
        any.split_roots(dice.below(4));
        let any = Drag::new(any);
        assert!(same(&drag(&expression(&any)), &any), "{}", expression(&any));
        let (a, b) = (clean(&mut dice, 2), clean(&mut dice, 2));
        assert_eq!([expression(&a) == expression(&b), a.is_convertible(&b)], [same(&a, &b); 2]);
        let large = clean(&mut dice, 12);
        assert_eq!(expression(&large), expression(&Drag::new(shuffled(&mut dice, large.graph()))));
    }
    check(3000, property as fn(Dice));
}

/// The subdrags, from the definition.
fn plain_subdrags(drag: &Drag) -> Vec<Drag> {
    let graph = drag.graph();
    let reaches = |from, to| graph.reachable([from]).contains(to);
    let top = graph
        .all_roots()
        .find(|&root| graph.nodes().all(|other| !reaches(other, root) || reaches(root, other)))
        .unwrap();
    let head: Vec<_> = graph.preorder([top]).filter(|&vertex| reaches(vertex, top)).collect();
    let edges = head.iter().flat_map(|&vertex| graph.successors(vertex)).copied();
    let entries: Vec<_> =
        edges.chain(graph.all_roots()).filter(|entry| !head.contains(entry)).collect();
    let mut groups: Vec<_> = (0..entries.len()).collect();
    for (i, j) in (0..entries.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        if graph.nodes().any(|vertex| reaches(entries[i], vertex) && reaches(entries[j], vertex)) {
            let (low, high) = (groups[i].min(groups[j]), groups[i].max(groups[j]));
            groups.iter_mut().filter(|group| **group == high).for_each(|group| *group = low);
        }
    }
    let roots = |first| {
        (0..entries.len()).filter(|&i| groups[i] == first).map(|i| entries[i]).collect::<Vec<_>>()
    };
    (0..entries.len())
        .filter(|&i| groups[i] == i)
        .map(|first| Drag::new(graph.subgraph(&roots(first)).0))
        .collect()
}

#[test]
fn the_decomposition_is_that_of_the_definition_and_rebuilds_the_drag() {
    fn property(mut dice: Dice) {
        let drag = clean(&mut dice, 12);
        let decomposition = decompose(&drag);
        assert!(same(&decomposition.rebuild(Decomposition::WHOLE), &drag));
        assert_eq!(decomposition, decompose(&Drag::new(shuffled(&mut dice, drag.graph()))));
        for id in decomposition.drags() {
            let found: Vec<_> = decomposition
                .subdrags(id)
                .iter()
                .map(|&id| show(&decomposition.rebuild(id)))
                .collect();
            assert_eq!(
                found,
                plain_subdrags(&decomposition.rebuild(id)).iter().map(show).collect::<Vec<_>>()
            );
        }
    }
    check(1500, property as fn(Dice));
}

/// Definition 2.
fn is_greater(s: &Drag, t: &Drag) -> bool {
    let (below_s, below_t) = (plain_subdrags(s), plain_subdrags(t));
    let [a, b] = [s, t].map(|drag| decompose(drag).head(Decomposition::WHOLE).clone());
    let first_difference = below_s.iter().zip(&below_t).find(|(s, t)| !same(s, t));
    let leads = match Precedence::default().compare_heads(&a, &b) {
        Some(Equal) => first_difference.is_some_and(|(s, t)| is_greater(s, t)),
        heads => heads == Some(Greater),
    };
    below_s.iter().any(|s| same(s, t) || is_greater(s, t))
        || (leads && below_t.iter().all(|t| is_greater(s, t)))
}

#[test]
fn the_ordering_is_that_of_the_definition() {
    fn property(mut dice: Dice) {
        let (s, t) = (clean(&mut dice, 4), clean(&mut dice, 4));
        let cases =
            [(same(&s, &t), Equal), (is_greater(&s, &t), Greater), (is_greater(&t, &s), Less)];
        let expected: Vec<_> = cases.into_iter().filter(|case| case.0).map(|case| case.1).collect();
        assert_eq!(Vec::from_iter(order(&s, &t)), expected, "{} and {}", show(&s), show(&t));
    }
    check(2000, property as fn(Dice));
}

#[test]
fn closed_drags_are_totally_ordered_above_their_subdrags() {
    fn property(mut dice: Dice) {
        let mut drags: Vec<_> = (0..8).map(|_| closed(&mut dice, 5)).collect();
        drags.sort_by(|a, b| order(a, b).unwrap());
        for (index, drag) in drags.iter().enumerate() {
            assert_eq!(order(drag, &Drag::new(shuffled(&mut dice, drag.graph()))), Some(Equal));
            assert!(
                plain_subdrags(drag).iter().all(|subdrag| order(drag, subdrag) == Some(Greater))
            );
            for lesser in &drags[..index] {
                let expected = if same(drag, lesser) { Equal } else { Greater };
                assert_eq!(
                    [order(drag, lesser), order(lesser, drag)],
                    [Some(expected), Some(expected.reverse())]
                );
            }
        }
    }
    check(300, property as fn(Dice));
}

fn tree(dice: &mut Dice, graph: &mut Graph, depth: usize) -> NodeId {
    let symbols: Vec<_> =
        signature().symbols().filter(|symbol| depth > 0 || symbol.arity() == 0).collect();
    let symbol = dice.pick(&symbols);
    let successors: Vec<_> = (0..symbol.arity()).map(|_| tree(dice, graph, depth - 1)).collect();
    graph.add(symbol, &successors)
}

/// The lexicographic path order of the textbooks.
fn lpo(graph: &Graph, s: NodeId, t: NodeId) -> bool {
    let equal = |s, t| graph.subgraph(&[s]).0.is_bisimilar(&graph.subgraph(&[t]).0);
    let (below_s, below_t) = (graph.successors(s), graph.successors(t));
    let first_difference = below_s.iter().zip(below_t).find(|&(&s, &t)| !equal(s, t));
    let leads = graph.label(s) > graph.label(t)
        || (graph.label(s) == graph.label(t)
            && first_difference.is_some_and(|(&s, &t)| lpo(graph, s, t)));
    below_s.iter().any(|&s| equal(s, t) || lpo(graph, s, t))
        || (leads && below_t.iter().all(|&t| lpo(graph, s, t)))
}

#[test]
fn on_trees_it_is_the_lexicographic_path_order() {
    fn property(mut dice: Dice) -> bool {
        let mut graph = Graph::new();
        let roots = [(); 2].map(|()| tree(&mut dice, &mut graph, 4));
        let [s, t] = roots.map(|root| Drag::new(graph.subgraph(&[root]).0));
        (order(&s, &t) == Some(Greater)) == lpo(&graph, roots[0], roots[1])
    }
    check(2000, property as fn(Dice) -> bool);
}

#[test]
fn it_is_monotonic_where_one_edge_enters_a_closed_drag_with_one_root() {
    fn property(mut dice: Dice) {
        let [s, t] =
            [(); 2].map(|()| Drag::new(closed(&mut dice, 4).graph().subgraph(&[NodeId::new(0)]).0));
        let mut context = closed(&mut dice, 6).into_graph();
        let vertex = NodeId::new(dice.below(context.node_count()));
        let Some(last) = context.label(vertex).arity().checked_sub(1) else { return };
        let hole = context.add(Label::Blank, &[]);
        context.set_successor(vertex, dice.below(last + 1), hole);
        let filled = |drag: &Drag| {
            let mut graph = context.clone();
            let root = graph.append(drag.graph())[0];
            graph.redirect_all(|vertex| if vertex == hole { root } else { vertex });
            Drag::new(graph).without_garbage()
        };
        assert_eq!(order(&filled(&s), &filled(&t)), order(&s, &t));
    }
    check(1500, property as fn(Dice));
}

#[test]
fn it_is_not_monotonic_under_sharing_a_second_root_or_capture() {
    for [s, t, context_of_s, context_of_t] in [
        ["g(h(a))", "h(a)", "f(n: g(h(a)), n)", "f(n: h(a), n)"],
        ["g(h(a))", "h(a)", "(g(h(a)), b, b)", "(h(a), b, b)"],
        ["h(x)", "g(g(x))", "n: h(n)", "n: g(g(n))"],
    ] {
        assert_eq!(
            [order(&drag(s), &drag(t)), order(&drag(context_of_s), &drag(context_of_t))],
            [Some(Greater), Some(Less)]
        );
    }
}

#[test]
fn polynomials_compare_as_their_sorted_monomials_do() {
    fn property(mut dice: Dice) {
        let precedence = Precedence::default();
        let ascending = ["a", "b", "g(b)", "n: g(n)"].map(|text| decompose(&drag(text)));
        let mut numbers = || {
            (0..dice.below(4))
                .map(|_| (0..dice.below(3)).map(|_| dice.below(4)).collect())
                .collect()
        };
        let sums: [Vec<Vec<usize>>; 2] = [numbers(), numbers()];
        let product = |factors: &Vec<usize>| {
            Monomial(factors.iter().map(|&index| ascending[index].clone()).collect())
        };
        let [a, b] = sums.each_ref().map(|sum| Polynomial(sum.iter().map(product).collect()));
        let [first, second] = sums.map(|sum| {
            let mut keys: Vec<_> =
                sum.into_iter().map(|factors| (factors.len(), factors)).collect();
            keys.sort_by(|a, b| b.cmp(a));
            keys
        });
        assert_eq!(
            precedence.compare_polynomials(&a, &b, &mut Budget::new()),
            Ok(Some(first.cmp(&second)))
        );
    }
    check(1000, property as fn(Dice));
}

#[test]
fn depth_and_sharing_are_no_obstacle() {
    let chain = |leaf| drag(&nested("g", 100_000, leaf));
    assert_eq!(order(&chain("a"), &chain("b")), Some(Less));
    let doubling = |leaf| {
        let levels: String = (0..20_000)
            .map(|level| format!("[m{level} = f(m{0}, m{0}), m{0} = ", level + 1))
            .collect();
        drag(&format!(
            "{levels}{leaf}{}",
            (0..20_000).rev().map(|level| format!("] m{level}")).collect::<String>()
        ))
    };
    assert_eq!(order(&doubling("b"), &doubling("a")), Some(Greater));
    assert!(same(&drag(&expression(&doubling("a"))), &doubling("a")));
}
