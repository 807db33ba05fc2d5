//! What an order says of a rule holds of its ground instances, by the definition of that order.

use std::cmp::Ordering;

use osier_benches::{Dice, check};
use quickcheck::TestResult;

use super::{expect, random_rules, with_rules};
use crate::steps::orders::collapsing::Collapsing;
use crate::steps::orders::linear::{Form, Linear, Semiring};
use crate::steps::orders::maxima::{Maxima, Sum};
use crate::steps::orders::polynomial::{Polynomial, Polynomials};
use crate::steps::orders::weighted::{Status, Weighted};
use crate::steps::orders::{Order, Orientation};
use crate::steps::termination::removal::{MonotoneRemoval, PairRemoval};
use crate::terms::rules::{Rule, symbols};
use crate::terms::store::{Head, Store, Substitution, Term};

type Symbols = [(Head, usize)];

fn ground(dice: &mut Dice, store: &mut Store, symbols: &Symbols, depth: usize) -> Term {
    let fitting: Vec<_> = symbols.iter().filter(|symbol| depth > 0 || symbol.1 == 0).collect();
    let &(head, arity) = dice.pick(&fitting);
    let arguments: Vec<_> = (0..arity).map(|_| ground(dice, store, symbols, depth - 1)).collect();
    store.make(head, &arguments)
}

/// `plain` compares two ground terms.
fn agrees<O: Order>(
    mut dice: Dice,
    random: fn(&mut Dice, &Symbols) -> O,
    plain: fn(&O, &Store, Term, Term) -> Orientation,
) -> TestResult {
    with_rules(&(random_rules(&mut dice) + "a -> b"), |bench| {
        let (rule, store) = (bench.rule(0), &mut *bench.store);
        let symbols = symbols(store, &bench.setting.all.all);
        let order = random(&mut dice, &symbols);
        if !symbols.iter().all(|&(head, arity)| order.defines(head, arity)) {
            return TestResult::discard();
        }
        let claimed = order.orient(store, rule).unwrap();
        if claimed == Orientation::MayIncrease {
            return TestResult::discard();
        }
        TestResult::from_bool((0..10).all(|_| {
            let names = store.variables(rule.left).into_iter();
            let values: Substitution =
                names.map(|name| (name, ground(&mut dice, store, &symbols, 2))).collect();
            let Rule { left, right } = rule.instance(store, &values);
            let (head, arity) = dice.pick(&symbols);
            let [outer, other] = [left, right].map(|side| store.make(head, &[side, left][..arity]));
            let within = if arity > 0 && order.is_monotone(head, arity) {
                claimed
            } else {
                Orientation::Stays
            };
            plain(&order, store, left, right) >= claimed
                && plain(&order, store, outer, other) >= within
                && plain(&order, store, right, left) != Orientation::Decreases
        }))
    })
}

fn random_linear(dice: &mut Dice, symbols: &Symbols) -> Linear {
    let (semiring, dimension) =
        (dice.pick(&[Semiring::Natural, Semiring::Arctic]), 1 + dice.below(2));
    let mut order = Linear { semiring, dimension, symbols: Default::default() };
    for &(head, arity) in symbols {
        let mut forms = vec![Form::new(); dimension];
        for form in &mut forms {
            let factors =
                (0..arity as u32).flat_map(|index| (0..dimension).map(move |at| Some((index, at))));
            for key in factors.chain([None]) {
                let numbers: &[i64] = match semiring {
                    Semiring::Arctic => &[0, 0, 1, 2],
                    Semiring::Natural if key.is_none() && dimension == 1 => &[-2, -1, 1, 2],
                    Semiring::Natural => &[1, 1, 2],
                };
                form.extend(dice.chance(75).then(|| (key, dice.pick(numbers))));
            }
        }
        order.symbols.insert(head, forms);
    }
    order
}

/// `None` is -∞.
fn vector(order: &Linear, store: &Store, term: Term) -> Vec<Option<i64>> {
    let arguments: Vec<_> =
        store.arguments(term).iter().map(|&term| vector(order, store, term)).collect();
    let component = |form: &Form<i64>| {
        let operand = |key: &Option<(u32, usize)>, one| {
            key.map_or(Some(one), |(index, at)| arguments[index as usize][at])
        };
        match order.semiring {
            Semiring::Natural => Some(
                form.iter()
                    .map(|(key, factor)| factor * operand(key, 1).unwrap())
                    .sum::<i64>()
                    .max(0),
            ),
            Semiring::Arctic => {
                form.iter().filter_map(|(key, factor)| Some(factor + operand(key, 0)?)).max()
            }
        }
    };
    order.symbols[&store.head(term)].iter().map(component).collect()
}

#[test]
fn a_linear_interpretation_agrees_with_the_values_of_ground_terms() {
    fn property(dice: Dice) -> TestResult {
        agrees(dice, random_linear, |order, store, s, t| {
            let [s, t] = [s, t].map(|term| vector(order, store, term));
            assert!(s[0] >= Some(0));
            Orientation::new(s.iter().zip(&t).all(|(s, t)| s >= t), s[0] > t[0])
        })
    }
    check(500, property as fn(Dice) -> TestResult);
}

fn random_maxima(dice: &mut Dice, symbols: &Symbols) -> Maxima {
    let mut sums = |arity| {
        let count = 1 + dice.below(2);
        let sum = |_| Sum {
            constant: dice.pick(&[0, 0, 1]),
            arguments: (0..arity).filter(|_| dice.chance(70)).collect(),
        };
        (0..count).map(sum).collect()
    };
    Maxima(symbols.iter().map(|&(head, arity)| (head, sums(arity))).collect())
}

fn weight(order: &Maxima, store: &Store, term: Term) -> u64 {
    let argument = |&index: &usize| weight(order, store, store.arguments(term)[index]);
    let sums = order.0[&store.head(term)].iter();
    sums.map(|sum| sum.constant + sum.arguments.iter().map(argument).sum::<u64>()).max().unwrap()
}

#[test]
fn maxima_agree_with_the_values_of_ground_terms() {
    fn property(dice: Dice) -> TestResult {
        agrees(dice, random_maxima, |order, store, s, t| {
            let [s, t] = [s, t].map(|term| weight(order, store, term));
            Orientation::new(s >= t, s > t)
        })
    }
    check(300, property as fn(Dice) -> TestResult);
}

fn random_polynomials(dice: &mut Dice, symbols: &Symbols) -> Polynomials {
    let mut polynomial = |arity: usize| {
        let mut polynomial = Polynomial::new();
        for monomial in [vec![], vec![0], vec![1], vec![0, 1]].into_iter().take(1 << arity) {
            polynomial.extend(dice.chance(70).then(|| (monomial, dice.pick(&[1, 1, 2]))));
        }
        polynomial
    };
    Polynomials(symbols.iter().map(|&(head, arity)| (head, polynomial(arity))).collect())
}

fn number(order: &Polynomials, store: &Store, term: Term) -> Option<u128> {
    let arguments: Option<Vec<_>> =
        store.arguments(term).iter().map(|&term| number(order, store, term)).collect();
    let (arguments, mut sum) = (arguments?, 0u128);
    for (monomial, &coefficient) in &order.0[&store.head(term)] {
        let mut factors = monomial.iter().map(|&index| arguments[index as usize]);
        sum = sum.checked_add(factors.try_fold(u128::from(coefficient), u128::checked_mul)?)?;
    }
    Some(sum)
}

#[test]
fn polynomials_agree_with_the_values_of_ground_terms() {
    fn property(dice: Dice) -> TestResult {
        agrees(dice, random_polynomials, |order, store, s, t| {
            let [s, t] =
                [s, t].map(|term| number(order, store, term).expect("the terms are small"));
            Orientation::new(s >= t, s > t)
        })
    }
    check(300, property as fn(Dice) -> TestResult);
}

fn random_weighted(dice: &mut Dice, symbols: &Symbols) -> Weighted {
    let mut order =
        Weighted { weights: random_maxima(dice, symbols), statuses: Default::default() };
    for &(head, arity) in symbols {
        let mut arguments: Vec<_> =
            (0..arity).filter(|&index| order.regards(head, index) && dice.chance(80)).collect();
        dice.shuffle(&mut arguments);
        order.statuses.insert(head, Status { rank: dice.below(3) as u64, arguments });
    }
    order
}

/// On ground terms the order is total.
fn weighted(order: &Weighted, store: &Store, s: Term, t: Term) -> Ordering {
    let [f, g] = [s, t].map(|term| &order.statuses[&store.head(term)]);
    let [own, other] = [(s, f), (t, g)].map(|(term, status)| {
        Vec::from_iter(status.arguments.iter().map(|&index| store.arguments(term)[index]))
    });
    weight(&order.weights, store, s).cmp(&weight(&order.weights, store, t)).then_with(|| {
        if own.iter().any(|&own| weighted(order, store, own, t).is_ge()) {
            return Ordering::Greater;
        }
        if other.iter().any(|&other| weighted(order, store, s, other).is_le()) {
            return Ordering::Less;
        }
        let pairwise = own.iter().zip(&other).map(|(&s, &t)| weighted(order, store, s, t));
        pairwise.fold(f.rank.cmp(&g.rank), Ordering::then).then(own.len().cmp(&other.len()))
    })
}

#[test]
fn the_weighted_path_order_agrees_with_its_definition_on_ground_terms() {
    fn property(dice: Dice) -> TestResult {
        agrees(dice, random_weighted, |order, store, s, t| {
            let ordering = weighted(order, store, s, t);
            Orientation::new(ordering.is_ge(), ordering.is_gt())
        })
    }
    check(500, property as fn(Dice) -> TestResult);
}

fn random_collapsing(dice: &mut Dice, symbols: &Symbols) -> Collapsing<Weighted> {
    let mut order =
        Collapsing { arguments: Default::default(), order: random_weighted(dice, symbols) };
    for &(head, arity) in symbols {
        if arity > 0 && dice.chance(40) {
            order.arguments.insert(head, dice.below(arity));
        }
    }
    order
}

fn collapsed(order: &Collapsing<Weighted>, store: &mut Store, term: Term) -> Term {
    let mut arguments = store.arguments(term).to_vec();
    for argument in &mut arguments {
        *argument = collapsed(order, store, *argument);
    }
    let head = store.head(term);
    order
        .arguments
        .get(&head)
        .map_or_else(|| store.make(head, &arguments), |&index| arguments[index])
}

#[test]
fn an_order_after_a_collapse_agrees_with_its_definition_on_ground_terms() {
    fn property(dice: Dice) -> TestResult {
        agrees(dice, random_collapsing, |order, store, s, t| {
            let store = &mut store.clone();
            let [s, t] = [s, t].map(|term| collapsed(order, store, term));
            let ordering = weighted(&order.order, store, s, t);
            Orientation::new(ordering.is_ge(), ordering.is_gt())
        })
    }
    check(300, property as fn(Dice) -> TestResult);
}

#[test]
fn an_order_that_is_not_well_founded_or_not_monotone_is_rejected() {
    with_rules("f(x) -> f(x)", |bench| {
        let (claim, head) = (bench.finite(), bench.head("f#"));
        let nothing = Linear {
            semiring: Semiring::Arctic,
            dimension: 1,
            symbols: [(head, vec![Form::new()])].into_iter().collect(),
        };
        expect(bench.flaw(&PairRemoval(Box::new(nothing)), &claim), "not well formed");
        let weights = || {
            Maxima([(head, vec![Sum { constant: 0, arguments: Vec::new() }])].into_iter().collect())
        };
        expect(bench.flaw(&MonotoneRemoval(Box::new(weights())), &claim), "not monotone");
        let statuses = [(head, Status { rank: 0, arguments: vec![0] })].into_iter().collect();
        expect(
            bench.flaw(&PairRemoval(Box::new(Weighted { weights: weights(), statuses })), &claim),
            "not well formed",
        );
    });
}
