//! Unification and critical pairs.

use std::collections::BTreeSet;

use osier_benches::workloads::nested;
use osier_benches::{Dice, check, random_drag, random_drag_rule, small_drags};
use osier_drags::{Drag, Pattern, Redex, Side, System, UnifyError};
use osier_graph_core::{Budget, Graph, NodeId};

use crate::{drag, is_injection, random_system, same, show, system};

type Shared = BTreeSet<(NodeId, NodeId)>;

fn pattern(text: &str) -> Pattern {
    Pattern::new(&drag(text)).unwrap()
}

/// The pairs of internal vertices that have one image.
fn shared(drags: [&Drag; 2], images: [&[NodeId]; 2]) -> Shared {
    let pairs = drags[0]
        .internal_vertices()
        .flat_map(|u| drags[1].internal_vertices().map(move |v| (u, v)));
    pairs.filter(|(u, v)| images[0][u.index()] == images[1][v.index()]).collect()
}

/// Whether both patterns lie in a drag in which they share just these vertices. It glues them, closes under
/// successors by plain iteration, and puts no root anywhere.
fn can_share([a, b]: [&Drag; 2], pairs: &Shared) -> bool {
    let (mut both, offset) = (a.graph().clone(), a.graph().node_count());
    both.append(b.graph());
    let mut class: Vec<_> = both.nodes().collect();
    let mut pending: Vec<_> =
        pairs.iter().map(|&(u, v)| (u, NodeId::new(offset + v.index()))).collect();
    while let Some((u, v)) = pending.pop() {
        let (mut old, mut new) = (class[u.index()], class[v.index()]);
        if both.label(new).is_unlabelled() {
            std::mem::swap(&mut old, &mut new);
        }
        if old != new {
            pending.extend(
                both.successors(old).iter().copied().zip(both.successors(new).iter().copied()),
            );
            class.iter_mut().filter(|known| **known == old).for_each(|known| *known = new);
        }
    }
    both.set_roots([]);
    both.redirect_all(|vertex| class[vertex.index()]);
    let renaming = both.retain_nodes(|vertex| class.contains(&vertex));
    let image: Vec<_> = class.iter().map(|&vertex| renaming.get(vertex).unwrap()).collect();
    let (glued, (left, right)) = (Drag::new(both), image.split_at(offset));
    is_injection(a, &glued, left)
        && is_injection(b, &glued, right)
        && shared([a, b], [left, right]) == *pairs
}

#[test]
fn the_overlaps_are_those_of_a_search_through_every_subset() {
    fn property(mut dice: Dice) {
        let [a, b] = [(); 2]
            .map(|()| Pattern::new(&Drag::new(random_drag_rule(&mut dice, 3)[0].clone())).unwrap());
        let drags = [a.drag(), b.drag()];
        let pairs: Vec<_> = shared(drags, [&[NodeId::new(0); 5]; 2]).into_iter().collect();
        let subset = |code: usize| {
            (0..pairs.len()).filter(|bit| code >> bit & 1 == 1).map(|bit| pairs[bit]).collect()
        };
        let mut expected: Vec<Shared> =
            (1..1 << pairs.len()).map(subset).filter(|pairs| can_share(drags, pairs)).collect();
        let unifiers = a.overlaps(&b, &mut Budget::new()).unwrap();
        let mut found: Vec<_> = unifiers
            .iter()
            .map(|unifier| shared(drags, [Side::Left, Side::Right].map(|side| unifier.image(side))))
            .collect();
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "{} and {}", show(drags[0]), show(drags[1]));
        for unifier in unifiers {
            assert!(same(a.unify(&b, unifier.partners()).unwrap().overlap(), unifier.overlap()));
            for (side, own) in [(Side::Left, &a), (Side::Right, &b)] {
                assert!(same(
                    &unifier.extension(side, own).unwrap().apply(own.drag()).unwrap(),
                    unifier.overlap()
                ));
            }
        }
    }
    check(2000, property as fn(Dice));
}

/// Whether the peak is the image of a critical pair, under an injection of its overlap.
fn is_instance(
    system: &System,
    pair: &osier_drags::CriticalPair,
    subject: &Drag,
    peak: [&Redex; 2],
) -> bool {
    let mut map = vec![None; pair.overlap.graph().node_count()];
    let agrees = pair.redexes.iter().zip(peak).all(|(general, special)| {
        let mut images = general.image.iter().zip(&special.image);
        general.rule == special.rule
            && images.all(|(from, &to)| *map[from.index()].get_or_insert(to) == to)
    });
    let is_redex = |redex: &Redex| {
        is_injection(system.rule(redex.rule).left().drag(), &pair.overlap, &redex.image)
    };
    agrees
        && pair.redexes.iter().all(is_redex)
        && is_injection(&pair.overlap, subject, &map.into_iter().flatten().collect::<Vec<_>>())
}

#[test]
fn every_local_peak_is_disjoint_or_an_instance_of_exactly_one_pair() {
    fn property(mut dice: Dice) {
        let system = random_system(&mut dice);
        let pairs = system.critical_pairs(&Budget::new()).unwrap();
        let larger: Vec<Graph> = (0..200).map(|_| random_drag(&mut dice, 6)).collect();
        for subject in small_drags().iter().cloned().chain(larger).map(Drag::new) {
            let redexes = system.redexes(&subject, &mut Budget::new()).unwrap();
            for (a, b) in redexes
                .iter()
                .flat_map(|a| redexes.iter().map(move |b| (a, b)))
                .filter(|(a, b)| a < b)
            {
                let overlap = shared(
                    [a, b].map(|redex| system.rule(redex.rule).left().drag()),
                    [&a.image, &b.image],
                );
                let covers = |pair| {
                    is_instance(&system, pair, &subject, [a, b])
                        || is_instance(&system, pair, &subject, [b, a])
                };
                let count = pairs.iter().filter(|pair| covers(pair)).count();
                assert_eq!(
                    count,
                    usize::from(!overlap.is_empty()),
                    "{a:?} and {b:?} in {}",
                    show(&subject)
                );
            }
        }
    }
    check(100, property as fn(Dice));
}

#[test]
fn each_failure_has_its_reason() {
    let fault = |a, b, (u, v)| {
        pattern(a).unify(&pattern(b), &[(NodeId::new(u), NodeId::new(v))]).unwrap_err()
    };
    assert!(matches!(fault("g(a)", "g(b)", (0, 0)), UnifyError::SymbolConflict(..)));
    assert!(matches!(
        fault("f(x, x)", "f(a, a)", (0, 0)),
        UnifyError::InternalConflict(Side::Right, ..)
    ));
    assert!(matches!(fault("f(x, x)", "f(y, g(y))", (0, 0)), UnifyError::SproutOnRootless(_)));
    assert!(matches!(fault("g(a)", "h(a)", (1, 1)), UnifyError::EdgeToRootless(..)));
    assert!(matches!(fault("g(x)", "g(a)", (1, 1)), UnifyError::NotInternal(_)));
}

#[test]
fn some_overlaps_need_several_partners() {
    let overlaps = |a, b| pattern(a).overlaps(&pattern(b), &mut Budget::new()).unwrap();
    let partners: Vec<_> = overlaps("(h(v: c), g(v))", "(h(v: c), g(v))")
        .iter()
        .map(|unifier| unifier.partners().len())
        .collect();
    assert_eq!(partners, [2]);
    assert!(
        overlaps("h(g(x))", "(h(y), g(z))")
            .iter()
            .any(|unifier| show(unifier.overlap()) == "h(g(x))")
    );
}

#[test]
fn the_search_does_not_try_every_subset() {
    // There are 2^3600 sets of pairs. Two chains overlap at each shift, and in a ring at each two shifts.
    let chain = nested("g", 60, "x");
    let pairs = system(&[(&chain, "x")]).critical_pairs(&Budget::new()).unwrap();
    assert_eq!(pairs.iter().filter(|pair| pair.overlap.is_clean()).count(), 59);
}
