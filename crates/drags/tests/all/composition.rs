//! Sum, switchboards and composition.

use osier_benches::{Dice, check, random_drag};
use osier_drags::{Drag, Side, Switchboard, SwitchboardError};
use osier_graph_core::{Budget, Label, NodeId, Variable};

use crate::{drag, same, show};

fn board(connections: &[(Side, usize, usize)]) -> Switchboard {
    let mut board = Switchboard::new();
    connections
        .iter()
        .for_each(|&(side, sprout, root)| board.connect((side, NodeId::new(sprout)), root));
    board
}

fn sprout(drag: &Drag, index: usize) -> usize {
    drag.sprouts().nth(index).unwrap().index()
}

#[test]
fn composition_can_close_a_cycle() {
    let (left, right) = (drag("(n: g(x), n)"), drag("h(y)"));
    let both = board(&[(Side::Left, sprout(&left, 0), 0), (Side::Right, sprout(&right, 0), 1)]);
    assert_eq!(show(&left.compose(&both, &right).unwrap()), "n1: g(h(n1))");
    assert!(both.is_rewriting(&left, &right));
    assert!(!board(&[(Side::Left, sprout(&left, 0), 0)]).is_rewriting(&left, &right));
}

#[test]
fn each_condition_of_a_switchboard_is_checked() {
    let fault = |left: &Drag, connections: &[_], right| {
        left.compose(&board(connections), &drag(right)).unwrap_err()
    };
    let two = drag("f(x, y)");
    let (x, y) = (sprout(&two, 0), sprout(&two, 1));
    assert!(matches!(
        fault(&two, &[(Side::Left, x, 0), (Side::Left, y, 0)], "a"),
        SwitchboardError::NotInjective(_)
    ));
    assert!(matches!(fault(&two, &[(Side::Left, x, 1)], "a"), SwitchboardError::NoSuchRoot(_)));
    assert!(matches!(
        fault(&drag("a"), &[(Side::Left, 0, 0)], "a"),
        SwitchboardError::NotASprout(_)
    ));
    assert!(matches!(
        fault(&drag("x"), &[(Side::Left, 0, 0), (Side::Right, 0, 0)], "y"),
        SwitchboardError::IllBehaved(_)
    ));

    let mut graph = two.into_graph();
    graph.define(NodeId::new(y), Label::Variable(Variable::new(0)), &[]);
    let (repeated, both) = (Drag::new(graph), [(Side::Left, x, 0), (Side::Left, y, 1)]);
    assert!(!repeated.is_linear());
    assert!(matches!(fault(&repeated, &both, "(a, a)"), SwitchboardError::Incompatible(_)));
    assert_eq!(show(&repeated.compose(&board(&both), &drag("(n: a, n)")).unwrap()), "f(n1: a, n1)");
}

#[test]
fn only_equality_modulo_renaming_ignores_names_and_the_order_of_roots() {
    let renames = |a, b| drag(a).is_renaming_of(&drag(b), &mut Budget::new()).unwrap();
    assert!(
        renames("(f(x, y), g(x))", "(g(z), f(z, x))")
            && !renames("(f(x, y), g(x))", "(f(x, y), g(y))")
    );
    assert!(!same(&drag("f(x, y)"), &drag("f(y, x)")) && !same(&drag("(a, b)"), &drag("(b, a)")));
    assert_eq!(show(&drag("g(x)").sum(&drag("f(x, y)"))), "(g(x), f(z, y))");
}

/// A connection from a variable to a root, which is named by its drag and its place there.
type Wire = (Variable, (usize, usize));

/// A composition of some of the drags, with the names of the roots that it still has.
struct Part(Drag, Vec<(usize, usize)>);

fn join(left: &Part, right: &Part, wires: &[Wire]) -> Option<Part> {
    let (mut board, mut roots) = (Switchboard::new(), [&left.1[..], &right.1].concat());
    for (side, own, other) in [(Side::Left, left, right), (Side::Right, right, left)] {
        for &(name, root) in wires {
            let sprout = own
                .0
                .sprouts()
                .find(|&sprout| own.0.graph().label(sprout) == Label::Variable(name));
            if let Some((sprout, place)) =
                sprout.zip(other.1.iter().position(|&known| known == root))
            {
                board.connect((side, sprout), place);
                roots.retain(|&known| known != root);
            }
        }
    }
    Some(Part(left.0.compose(&board, &right.0).ok()?, roots))
}

/// Three drags with variables of their own and roots on internal vertices, and wires between them.
fn circuit(dice: &mut Dice) -> ([Part; 3], Vec<Wire>) {
    let parts = [0, 1, 2].map(|index| {
        let mut graph = random_drag(dice, 3);
        for vertex in graph.nodes() {
            if let Some(name) = graph.label(vertex).variable() {
                graph.define(vertex, Label::Variable(Variable::new(2 * index + name.index())), &[]);
            }
        }
        let roots: Vec<_> =
            graph.all_roots().filter(|&root| !graph.label(root).is_unlabelled()).collect();
        graph.set_roots(roots.iter().copied());
        Part(Drag::new(graph), (0..roots.len()).map(|place| (index, place)).collect())
    });
    let mut roots: Vec<_> = parts.iter().flat_map(|part| part.1.clone()).collect();
    dice.shuffle(&mut roots);
    let wires = parts.iter().flat_map(|part| part.0.variables()).zip(roots);
    let wires = wires.filter(|(name, root)| name.index() / 2 != root.0).collect();
    (parts, wires)
}

#[test]
fn composition_is_associative_and_commutes_up_to_the_order_of_roots() {
    fn property(mut dice: Dice) {
        let ([a, b, c], wires) = circuit(&mut dice);
        let join = |left: &Part, right: &Part| join(left, right, &wires).unwrap();
        let (first, second) = (join(&join(&a, &b), &c), join(&a, &join(&b, &c)));
        assert!(first.1 == second.1 && same(&first.0, &second.0));

        let (forth, back) = (join(&a, &b), join(&b, &a));
        let mut graph = back.0.graph().clone();
        graph.set_roots(forth.1.iter().map(|root| {
            back.0.graph().roots()[back.1.iter().position(|known| known == root).unwrap()]
        }));
        assert!(
            same(&forth.0, &Drag::new(graph))
                && forth.0.is_renaming_of(&back.0, &mut Budget::new()).unwrap()
        );
    }
    check(1000, property as fn(Dice));
}
