//! The laws of paths (Section 2 of the paper).

use std::cmp::Ordering;

use osier_benches::{Dice, check, random_graph, test_signature};
use osier_graph_core::NamedGraph;
use osier_paths::{Path, PathError, Position, Step};

fn path(text: &str) -> Path {
    text.parse().unwrap()
}

fn random_path(dice: &mut Dice) -> Path {
    (0..dice.below(7)).map(|_| Step::try_from(dice.pick(&[-2, -1, 1, 2])).unwrap()).collect()
}

fn random_position(dice: &mut Dice) -> Position {
    Position::from_indices((0..dice.below(5)).map(|_| dice.below(2)))
}

/// Every position six deep in the binary tree. A random path that can be walked can be from one of them.
fn starts() -> impl Iterator<Item = Position> {
    (0..64).map(|bits| Position::from_indices((0..6).map(|bit| bits >> bit & 1)))
}

#[test]
fn the_examples_of_the_paper_hold() {
    assert_eq!(-path("-1.2"), path("-2.1"));
    assert!(path("1.2.-2").is_equivalent(&path("1")));
    assert_eq!(path("2.3.-3.-2.1").canonical(), Some(path("1")));
    for ill_formed in ["1.-2", "1.-2.2", "-1.1.-2"] {
        assert_eq!(path(ill_formed).canonical(), None);
    }
    let [root, a, b] = ["ε", "1.2", "1.3"].map(|text| text.parse::<Position>().unwrap());
    assert!(root < a && a < b && a.is_disjoint(&b));
    assert_eq!(
        (root.prefix_cmp(&a), a.prefix_cmp(&a), &b - &a),
        (Some(Ordering::Less), Some(Ordering::Equal), path("-2.3"))
    );
}

/// Property 2.1, whose cancellation laws hold for well-formed paths.
#[test]
fn paths_form_a_monoid_with_inverses() {
    fn property(mut dice: Dice) {
        let [p, q, r] = std::array::from_fn(|_| random_path(&mut dice));
        assert_eq!((&p + &q) + &r, &p + (&q + &r));
        assert_eq!(
            [&p + Path::new(), Path::new() + &p, -(-&p), path(&p.to_string())],
            [(); 4].map(|()| p.clone())
        );
        assert_eq!((-(&p + &q), &p - &q), (-&q + -&p, -&q + &p));
        for cancelled in [&p - &p, -&p + &p, &p + -&p] {
            assert_eq!(cancelled.canonical(), p.is_well_formed().then(Path::new));
        }
    }
    check(1000, property as fn(Dice));
}

#[test]
fn a_path_is_well_formed_when_it_can_be_walked_and_its_canonical_form_is_the_shortest_way() {
    fn property(mut dice: Dice) {
        let p = random_path(&mut dice);
        assert_eq!(p.is_well_formed(), starts().any(|start| start.follow(&p).is_some()));
        assert_eq!(p.is_canonical(), p.canonical().as_ref() == Some(&p));
        let Some(canonical) = p.canonical() else { return };
        for start in starts() {
            if let Some(end) = start.follow(&p) {
                let common = start.indices().zip(end.indices()).take_while(|(a, b)| a == b).count();
                assert_eq!(
                    (start.follow(&canonical), canonical.len()),
                    (Some(end.clone()), start.len() + end.len() - 2 * common)
                );
            }
        }
        let cut = dice.below(p.len() + 1);
        let halves = [&p.steps()[..cut], &p.steps()[cut..]]
            .map(|steps| Path::from_iter(steps.iter().copied()));
        assert!((-&p).is_well_formed() && halves.iter().all(Path::is_well_formed));
    }
    check(1000, property as fn(Dice));
}

#[test]
fn a_difference_of_positions_leads_from_one_to_the_other_also_in_a_graph() {
    fn property(mut dice: Dice) {
        let (from, to) = (random_position(&mut dice), random_position(&mut dice));
        assert_eq!(from.follow(&(&to - &from)), Some(to.clone()));
        let graph = random_graph(&mut dice, &test_signature(), 6, true);
        let root = graph.roots()[0];
        assert_eq!(
            from.walk(&graph, root, &(&to - &from)),
            from.locate(&graph, root).and(to.locate(&graph, root))
        );
        for node in graph.nodes() {
            let found =
                Position::of(&graph, root, node).map(|position| position.locate(&graph, root));
            assert_eq!(found, graph.reachable([root]).contains(node).then_some(Some(node)));
        }
    }
    check(1000, property as fn(Dice));
}

#[test]
fn a_walk_needs_every_place_on_its_way() {
    let NamedGraph { graph, .. } = "f(a, b)".parse().unwrap();
    let walk = |text| Position::root().walk(&graph, graph.roots()[0], &path(text));
    assert_eq!(
        [walk("1.-1.2"), walk("3.-3.2"), walk("-1.1"), walk("1.-2")],
        [Some(graph.successors(graph.roots()[0])[1]), None, None, None]
    );
}

#[test]
fn text_that_is_no_path_is_refused() {
    assert!(
        ["0", "1..2", "a", "1.", "-2147483648", "99999999999"]
            .iter()
            .all(|text| text.parse::<Path>().is_err())
    );
    assert_eq!("1.-1".parse::<Position>(), Err(PathError::GoesUp));
}
