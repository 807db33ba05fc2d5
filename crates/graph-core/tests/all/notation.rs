//! The notation, read and printed.

use osier_benches::workloads::nested;
use osier_benches::{Dice, check, random_graph, shuffled, test_signature};
use osier_graph_core::notation::{Printer, UnfoldError};
use osier_graph_core::{Graph, Label, NamedGraph, NodeId, Rank, Signature};

fn reprint(text: &str) -> String {
    let mut signature = test_signature();
    let graph = signature.parse_graph(text).unwrap();
    Printer::new(&signature).shared(&graph).to_string()
}

/// The message, and the text that it points at.
fn error<'t>(signature: &mut Signature, text: &'t str) -> (String, &'t str) {
    let error = signature.parse_graph(text).unwrap_err();
    (error.message, &text[error.span.start..error.span.end])
}

#[test]
fn shared_nodes_are_named_in_order_of_first_visit() {
    for (text, printed) in [
        ("n: k(m: a, m, n)", "n1: k(n2: a, n2, n1)"),
        ("f(later, later: g(a))", "f(n1: g(a), n1)"),
        ("f(a, a)", "f(a, a)"),
        ("f(-1.2, g(-1.-2))", "n1: f(n2: g(n1), n2)"),
        ("(g(a), -2.1.1)", "(g(n1: a), n1)"),
        ("g({p = f(q, g(p)), q = r, r = a})", "g(n1: f(a, g(n1)))"),
        ("k(`-1`, +-, m:-3.1)", "k(n1: `-1`, +-, n1)"),
        ("f(x, x)", "f(x, x)"),
        ("k(n: _, n, _, _|_)", "k(n1: _, n1, _, _|_)"),
        ("k(n1, m: b, m)", "k(n1, n2: b, n2)"),
        ("k(m: n: a, m, n)", "k(n1: a, n1, n1)"),
        ("(g(v: h(a)), v)", "(g(n1: h(a)), n1)"),
        ("(g(a); b, c)", "(g(a); b, c)"),
        ("g(a) + n: g(n)", "g(a) + n1: g(n1)"),
        ("g(m) + h(g(m: a))", "g(n1: a) + h(g(n1))"),
        ("+(α', `a b`, `if`, `a``b`, `->`, <=) # comment", "+(α', `a b`, if, `a``b`, `->`, <=)"),
    ] {
        assert_eq!(reprint(text), printed);
    }
}

#[test]
fn what_is_printed_reads_back_to_the_same_graph() {
    fn property(mut dice: Dice) {
        let mut signature = test_signature();
        for arity in 0..3 {
            let pieces = [
                "n1", "_", "|", "`", "+", "-", ">", "=", " ", "(", "é", "#", "\"", "1", "→", ".",
                "\u{200b}",
            ];
            let name: String = (0..dice.below(4)).map(|_| dice.pick(&pieces)).collect();
            _ = signature.symbol(&name, arity);
        }
        let mut graph = random_graph(&mut dice, &signature, 8, true);
        let nodes: Vec<_> = graph.nodes().collect();
        graph.define(
            dice.pick(&nodes),
            dice.pick(&[
                Label::Blank,
                Label::BlackHole,
                Label::Variable(signature.find_variable("x").unwrap()),
            ]),
            &[],
        );
        graph.set_roots((0..dice.below(3)).map(|_| dice.pick(&nodes)));
        graph.set_extra_roots((0..dice.below(2)).map(|_| dice.pick(&nodes)));
        let graph = shuffled(&mut dice, &graph);
        let printer = Printer::new(&signature);
        let text = dice.pick(&[
            printer.shared(&graph).to_string(),
            printer.addressed(&graph).to_string(),
            printer.equations(&graph).to_string(),
        ]);
        let back = signature.parse_graph(&text).unwrap();
        let from_all_roots = |graph: &Graph| {
            graph.subgraph(&graph.all_roots().collect::<Vec<_>>()).0.canonical_form()
        };
        assert_eq!(from_all_roots(&graph), from_all_roots(&back), "{text}");
        // What no root reaches has no order, so each node is compared by what it reaches.
        let parts = |graph: &Graph| {
            let mut parts: Vec<_> = graph
                .nodes()
                .map(|node| Printer::new(&signature).shared(&graph.subgraph(&[node]).0).to_string())
                .collect();
            parts.sort();
            parts
        };
        assert_eq!(
            (graph.roots().len(), parts(&graph)),
            (back.roots().len(), parts(&back)),
            "{text}"
        );
    }
    check(5000, property as fn(Dice));
}

fn unfold_plainly(graph: &Graph, node: NodeId, printer: &Printer) -> String {
    let arguments: Vec<_> =
        graph.successors(node).iter().map(|&next| unfold_plainly(graph, next, printer)).collect();
    let name = printer.label(graph.label(node));
    if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(", ")) }
}

#[test]
fn a_term_is_the_unfolding_and_its_length_is_known_beforehand() {
    fn property(mut dice: Dice) {
        let signature = test_signature();
        let (graph, printer) =
            (random_graph(&mut dice, &signature, 14, false), Printer::new(&signature));
        let expected = unfold_plainly(&graph, graph.roots()[0], &printer);
        let limit = expected.len() as u64;
        assert_eq!(printer.term(&graph, limit).unwrap().to_string(), expected);
        assert_eq!(
            printer.term(&graph, limit - 1).err(),
            Some(UnfoldError::TooLong { limit: limit - 1 })
        );
    }
    check(500, property as fn(Dice));
}

#[test]
fn unfolding_is_right_across_pieces_and_refuses_the_endless() {
    let doubled = |times| {
        (0..times)
            .fold("é".to_owned(), |inner, level| format!("f(m{level}: {inner}, g(m{level}))"))
    };
    let NamedGraph { signature, graph } = doubled(18).parse().unwrap();
    let printer = Printer::new(&signature);
    assert!(
        printer.term(&graph, u64::MAX).unwrap().to_string()
            == unfold_plainly(&graph, graph.roots()[0], &printer)
    );
    for (text, error) in [
        (doubled(200), UnfoldError::TooLong { limit: u64::MAX }),
        ("f(a, n: g(n))".into(), UnfoldError::Infinite),
    ] {
        let NamedGraph { signature, graph } = text.parse().unwrap();
        assert_eq!(Printer::new(&signature).term(&graph, u64::MAX).err(), Some(error));
    }
}

#[test]
fn errors_point_at_their_cause() {
    for (text, words, place) in [
        ("f(a, g(b) c)", "expected `,` or `)`", "c"),
        ("f(a,", "the text ends", ""),
        ("f(a)", "takes 2 arguments, but has 1", "f"),
        ("f(n: a, n: b)", "defined twice", "n"),
        ("g(n: n)", "only by itself", "n"),
        ("x(a)", "is a variable", "x"),
        ("g(`a)", "not closed", "`"),
        ("g(a\u{200b})", "invisible", "\u{200b}"),
        ("f(-1.3, a)", "leads to no place", "-1.3"),
        ("g(-1.-1)", "leads to no place", "-1.-1"),
        ("f(-1.2, -2)", "leads to another address", "-1.2"),
        ("f(a, -2.2.-2.1)", "canonical", "-2.2.-2.1"),
        ("g(-1.0)", "is not an address", "-1.0"),
        ("{p = a, p = b}", "defined twice", "p"),
        ("{p = a q}", "expected `,` or `}`", "q"),
        ("a b", "the end of the graph", "b"),
    ] {
        let (message, found) = error(&mut test_signature(), text);
        assert!(message.contains(words) && found == place, "{text}: {message} at {found:?}");
    }
}

#[test]
fn a_sorted_signature_checks_every_edge() {
    let mut signature = Signature::new();
    let (nat, list) = (signature.sort("Nat"), signature.sort("List"));
    signature.declare("nil", Rank { arguments: vec![], result: list }).unwrap();
    signature.declare("cons", Rank { arguments: vec![nat, list], result: list }).unwrap();
    signature.variable("x", None);
    assert_eq!(signature.parse_graph("c: cons(x, c)").unwrap().node_count(), 2);
    assert_eq!(
        error(&mut signature, "cons(nil, nil)").0,
        "argument 1 of `cons` must have sort Nat, but `nil` has sort List"
    );
    assert_eq!(
        error(&mut signature, "cons(x, x)").0,
        "argument 2 of `cons` must have sort List, but `x` has sort Nat"
    );
    assert_eq!(error(&mut signature, "cons(one, nil)"), ("`one` is not declared".into(), "one"));
}

#[test]
fn a_million_levels_need_no_call_stack() {
    let text = nested("g", 1_000_000, "a");
    let NamedGraph { signature, graph } = text.parse().unwrap();
    let printer = Printer::new(&signature);
    assert!(
        printer.shared(&graph).to_string() == text
            && printer.term(&graph, u64::MAX).unwrap().to_string() == text
    );
    assert!(graph.is_rooted_isomorphic(&graph.maximally_shared().0));
    let ring: NamedGraph = format!("n: {}", nested("g", 1_000_000, "n")).parse().unwrap();
    assert_eq!(ring.graph.cyclic_nodes().iter().count(), 1_000_000);
}
