//! Normalisation and equivalence, against the definitions with explicit paths.

use osier_addressed_terms::{AddressedTerm, CanonicalTerm, Part, ValidTerm};
use osier_benches::{Dice, check, test_signature};
use osier_graph_core::notation::Printer;
use osier_paths::{Path, Position};

use crate::{addresses, random_term, scrambled};

/// Definition 4.8: translate both subterms, exchange them, and then mend the addresses into them.
fn swap_plainly(term: &ValidTerm, a: &Position, b: &Position) -> AddressedTerm {
    let exchanged = term
        .to_addressed()
        .replace(a, &term.translate(b, a).unwrap())
        .unwrap()
        .replace(b, &term.translate(a, b).unwrap())
        .unwrap();
    let mend = |(position, part)| {
        let Part::Address(_) = part else { return part };
        let target = exchanged.dereference(&position).unwrap();
        let moved = [(a, b), (b, a)].into_iter().find(|(from, _)| from.is_prefix_of(&target));
        moved.map_or(part, |(from, to)| {
            Part::Address(to + Position::try_from(&target - from).unwrap() - position)
        })
    };
    AddressedTerm::from_parts(exchanged.positions().zip(exchanged.parts()).map(mend)).unwrap()
}

#[test]
fn swapping_follows_its_definition() {
    fn property(mut dice: Dice) {
        let term = random_term(&mut dice, 8);
        let positions: Vec<_> = term.to_addressed().positions().collect();
        let (a, b) = (dice.pick(&positions), dice.pick(&positions));
        assert_eq!(
            term.swap(&a, &b).map(|swapped| swapped.to_addressed()),
            a.is_disjoint(&b).then(|| swap_plainly(&term, &a, &b))
        );
    }
    check(1000, property as fn(Dice));
}

/// Definition 4.9, with the swaps in any order (Proposition 4.1).
#[test]
fn normalisation_is_idempotent_keeps_the_graph_and_equals_repeated_swapping() {
    fn property(mut dice: Dice) {
        let term = random_term(&mut dice, 10);
        let normal = term.normalize();
        assert_eq!(normal.normalize(), normal);
        assert!(normal.to_graph().is_rooted_isomorphic(&term.to_graph()));
        assert_eq!(CanonicalTerm::try_from(term.clone()).is_ok(), *normal == term);
        let mut swapped = term;
        loop {
            let forward: Vec<_> = addresses(&swapped)
                .into_iter()
                .filter(|(address, target)| address < target)
                .collect();
            if forward.is_empty() {
                break;
            }
            let (address, target) = dice.pick(&forward);
            swapped = swap_plainly(&swapped, &address, &target).validate().unwrap();
        }
        assert_eq!(*normal, swapped);
    }
    check(1000, property as fn(Dice));
}

/// Every position of the expansion down to `depth`, with the position of the term that it comes from.
fn expand(term: &AddressedTerm, depth: usize) -> Vec<(Position, Position)> {
    let mut found = vec![(Position::root(), Position::root())];
    let mut next = 0;
    while let Some((position, origin)) =
        found.get(next).cloned().filter(|(position, _)| position.len() < depth)
    {
        found.extend((0..2).filter_map(|index| {
            Some((position.child(index), term.dereference(&origin.child(index))?))
        }));
        next += 1;
    }
    found
}

/// Theorem 4.1. In graphs of four nodes, any difference shows within five levels.
#[test]
fn terms_are_equivalent_exactly_when_their_canonical_forms_are_equal() {
    fn property(mut dice: Dice) {
        let first = random_term(&mut dice, 4);
        let mut second = scrambled(&mut dice, first.clone());
        if dice.chance(60) {
            let positions: Vec<_> = second.to_addressed().positions().collect();
            second = second
                .swap(&dice.pick(&positions), &dice.pick(&positions))
                .unwrap_or_else(|| random_term(&mut dice, 4));
        }
        let observe = |term: &ValidTerm| {
            let (plain, places) = (term.to_addressed(), expand(&term.to_addressed(), 5));
            let observation = |(position, origin): &(Position, Position)| {
                let first_alike = &places.iter().find(|(_, other)| other == origin).unwrap().0;
                assert!(
                    term.are_shared(position, first_alike)
                        && term.expansion().at(position).unwrap().origin() == *origin
                );
                (position.clone(), plain.part(origin), first_alike.clone())
            };
            places.iter().map(observation).collect::<Vec<_>>()
        };
        assert_eq!(first.is_equivalent(&second), observe(&first) == observe(&second));
    }
    check(1000, property as fn(Dice));
}

#[test]
fn every_form_of_a_term_leads_back_to_it() {
    fn property(mut dice: Dice) {
        let (term, signature) = (random_term(&mut dice, 10), test_signature());
        let (normal, printer) = (term.normalize(), Printer::new(&signature));
        let text = term.display(&printer).to_string();
        assert_eq!(
            AddressedTerm::parse(&text, &mut test_signature()).unwrap().validate(),
            Ok(term.clone())
        );
        assert_eq!(
            CanonicalTerm::try_from(&test_signature().parse_graph(&text).unwrap()),
            Ok(normal.clone())
        );
        assert_eq!(
            printer.addressed(&term.to_graph()).to_string(),
            normal.display(&printer).to_string()
        );
        let labelled = normal.to_equations().to_labelled();
        assert_eq!(
            [labelled.to_term(), labelled.to_equations().to_term()],
            [normal.clone(), normal]
        );
    }
    check(500, property as fn(Dice));
}

#[test]
fn the_parser_of_graphs_takes_just_the_valid_terms() {
    fn property(mut dice: Dice) {
        let mut parts: Vec<_> = random_term(&mut dice, 6).to_addressed().parts().collect();
        for part in parts.iter_mut().filter(|part| matches!(part, Part::Address(_))) {
            if dice.chance(30) {
                let steps: Vec<_> = [dice.pick(&[-1, -2])]
                    .into_iter()
                    .chain((0..dice.below(3)).map(|_| dice.pick(&[-2, -1, 1, 2])))
                    .collect();
                *part = Part::Address(Path::try_from(&steps[..]).unwrap());
            }
        }
        let term = AddressedTerm::from_parts(parts).unwrap();
        let text = term.display(&Printer::new(&test_signature())).to_string();
        assert_eq!(test_signature().parse_graph(&text).is_ok(), term.validate().is_ok(), "{text}");
    }
    check(1000, property as fn(Dice));
}
