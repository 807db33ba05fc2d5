//! Validation, terms in and out, and the syntax.

use osier_benches::{Dice, check};
use osier_graph_core::NodeId;
use osier_lambda_graphs::{
    Builder, ImportError, Invalid, LambdaGraph, Named, Nameless, Node, PreLambdaGraph, Root,
};

use crate::{Maker, read_back};

/// The faults that a walk along every path from `node` meets (Definitions 5 and 6).
fn faults(graph: &PreLambdaGraph, node: NodeId, path: &[NodeId]) -> Vec<Invalid> {
    match graph.node(node) {
        _ if path.contains(&node) => path
            .iter()
            .skip_while(|&&above| above != node)
            .map(|&node| Invalid::Cycle(node))
            .collect(),
        Node::Bound(binder) if !matches!(graph.node(binder), Node::Abstraction(_)) => {
            vec![Invalid::NoBinder(node)]
        }
        Node::Bound(binder) if !path.contains(&binder) => vec![Invalid::OutOfScope(node)],
        other => other
            .children()
            .flat_map(|child| faults(graph, child, &[path, &[node]].concat()))
            .collect(),
    }
}

#[test]
fn validation_accepts_just_the_acyclic_dominated_graphs_and_names_a_real_fault() {
    fn property(mut dice: Dice) {
        let mut maker = Maker::default();
        let mut tops = vec![maker.random(&mut dice, 6, &[])];
        let nodes: Vec<_> = maker.made.iter().map(|made| made.0).collect();
        let (node, other) = (dice.pick(&nodes), dice.pick(&nodes));
        match (dice.below(4), maker.graph.node(node)) {
            (0 | 1, Node::Abstraction(_)) => maker.graph.set_body(node, other),
            (2, _) => tops.push(maker.graph.variable(node)),
            _ => tops.push(node),
        }
        tops.iter().for_each(|&top| _ = maker.graph.add_root(top));
        let expected: Vec<_> =
            tops.iter().flat_map(|&top| faults(&maker.graph, top, &[])).collect();
        match maker.graph.validate() {
            Ok(_) => assert_eq!(expected, []),
            Err(fault) => assert!(expected.contains(&fault), "{fault} is not in {expected:?}"),
        }
    }
    check(2000, property as fn(Dice));
}

#[test]
fn what_is_printed_or_read_back_comes_in_again_as_the_same_term() {
    fn property(mut dice: Dice) {
        let mut maker = Maker::default();
        let [_, (root, tree)] = [(); 2].map(|()| maker.add_random(&mut dice, 5));
        let graph = maker.graph.validate().unwrap();
        assert_eq!(graph.to_nameless(root).collect::<Vec<_>>(), tree.parts());
        assert_eq!(graph.unfolded_size(root), Some(tree.parts().len() as u128));
        let (text, mut builder) = (graph.display(root).to_string(), Builder::new());
        assert_eq!(builder.parse(&text).unwrap().len(), 1);
        builder.import_named(graph.to_named(root)).unwrap();
        builder.import_nameless(graph.to_nameless(root)).unwrap();
        let again = builder.finish();
        assert!(
            again.roots().len() == 3 && again.roots().all(|root| read_back(&again, root) == tree),
            "{text}"
        );
        assert!(
            again.extract(&[Root::new(0)]).node_count() <= graph.extract(&[root]).node_count(),
            "{text}"
        );
    }
    check(1000, property as fn(Dice));
}

#[test]
fn an_inner_binder_hides_an_outer_one_only_while_it_is_open() {
    let [bind, x] = [Named::Abstraction("x".into()), Named::Variable("x".into())];
    let parts =
        [Named::Application, bind.clone(), Named::Application, bind, x.clone(), x.clone(), x];
    let mut builder = Builder::new();
    let root = builder.import_named(parts).unwrap();
    assert_eq!(builder.finish().display(root).to_string(), r"(\x1.(\x2.x2) x1) x");
}

#[test]
fn parts_that_are_not_one_term_are_refused_and_leave_the_builder_sound() {
    let mut builder = Builder::new();
    assert_eq!(
        builder.import_nameless([Nameless::Abstraction, Nameless::Application, Nameless::Bound(0)]),
        Err(ImportError::Incomplete)
    );
    assert_eq!(
        builder.import_nameless([Nameless::Abstraction, Nameless::Bound(1)]),
        Err(ImportError::NoBinder(1))
    );
    assert_eq!(builder.import_nameless([Nameless::Free("a"); 2]), Err(ImportError::Trailing(1)));
    assert!(builder.parse("a\n\\x. (x").is_err());
    let root = builder.build(|terms| {
        terms.lambda(|terms, x| {
            terms.lambda(|terms, y| terms.apply(terms.apply(y, x), terms.free("a")))
        })
    });
    let graph = builder.finish();
    assert_eq!(
        (graph.roots().len(), graph.node_count(), graph.display(root).to_string()),
        (1, 7, r"\x1.\x2.x2 x1 a".into())
    );
}

#[test]
fn a_term_ends_with_its_line_unless_it_is_incomplete() {
    let text = "-- note\r\nf a -- note\n\n(f\n a)\nλx y.\n x\nlet a = b\n c;\n d = a a;\nin\n d d\nlet a = a in let a = a a in a\nf \\x. x let y = x in y y";
    let graph: LambdaGraph = text.parse().unwrap();
    let printed: Vec<_> = graph.roots().map(|root| graph.display(root).to_string()).collect();
    assert_eq!(
        printed,
        [
            "f a",
            "f a",
            r"\x1.\x2.x1",
            "let t1 = b c; t2 = t1 t1 in t2 t2",
            "a a",
            r"f (\x1.x1 (x1 x1))"
        ]
    );
}

#[test]
fn syntax_errors_point_at_their_cause() {
    for (text, place) in [
        ("a)", ")"),
        ("()", ")"),
        (r"\. a", "."),
        (r"\x (", "("),
        ("let a b in c", "b"),
        ("let a = b", ""),
        ("a in b", "in"),
        ("a # b", "#"),
        (r"\x.", ""),
    ] {
        let span = text.parse::<LambdaGraph>().unwrap_err().span;
        assert_eq!(&text[span.start..span.end], place, "{text}");
    }
}
