//! Flat terms against trees, with each notion written from its definition.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use osier_benches::{Dice, check};
use osier_graph_core::Budget;
use quickcheck::TestResult;

use super::meter::Meter;
use super::order::{Order, Parameters, Variables};
use super::system::{Arrow, Mode, System, Workspace};
use super::term::{self, Cell, Flat, Name};

/// The first is the least constant.
const ARITIES: [usize; 6] = [0, 0, 0, 1, 1, 2];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Variable(usize),
    Call(usize, Vec<Tree>),
}
use Tree::{Call, Variable};

type Binding = BTreeMap<usize, Tree>;

impl Tree {
    fn random(dice: &mut Dice, depth: usize, variables: usize) -> Self {
        if depth > 0 && dice.chance(75) {
            let symbol = dice.pick(&[3, 4, 5, 5, 5]);
            return Call(
                symbol,
                (0..ARITIES[symbol]).map(|_| Self::random(dice, depth - 1, variables)).collect(),
            );
        }
        if variables > 0 && dice.chance(75) {
            Variable(dice.below(variables))
        } else {
            Call(1 + dice.below(2), Vec::new())
        }
    }

    fn flat(&self) -> Flat {
        match self {
            Variable(index) => vec![Cell::leaf(Name::of_variable(*index))],
            Call(symbol, arguments) => {
                let mut flat: Flat = arguments.iter().flat_map(Self::flat).collect();
                flat.push(Cell {
                    name: Name::of_symbol(*symbol),
                    arity: arguments.len() as u32,
                    size: flat.len() as u32 + 1,
                });
                flat
            }
        }
    }

    fn map(&self, value: &impl Fn(usize) -> Self) -> Self {
        match self {
            Variable(index) => value(*index),
            Call(symbol, arguments) => {
                Call(*symbol, arguments.iter().map(|argument| argument.map(value)).collect())
            }
        }
    }

    fn matches(&self, subject: &Self, binding: &mut Binding) -> bool {
        match (self, subject) {
            (Variable(index), _) => {
                binding.entry(*index).or_insert_with(|| subject.clone()) == subject
            }
            (Call(f, own), Call(g, others)) => {
                f == g && own.iter().zip(others).all(|(own, other)| own.matches(other, binding))
            }
            _ => false,
        }
    }

    /// The whole term, with what `change` makes of a subterm in the place of that.
    fn changed(&self, change: &impl Fn(&Self) -> Vec<Self>) -> Vec<Self> {
        let mut all = change(self);
        if let Call(symbol, arguments) = self {
            for (index, argument) in arguments.iter().enumerate() {
                for new in argument.changed(change) {
                    let mut arguments = arguments.clone();
                    arguments[index] = new;
                    all.push(Call(*symbol, arguments));
                }
            }
        }
        all
    }
}

fn random_order(dice: &mut Dice, surpluses: &[u8]) -> Order {
    let mut parameters = |(index, arity): (usize, usize)| Parameters {
        rank: index.min(1) as u32 * dice.below(4) as u32,
        is_reversed: dice.chance(30),
        weight: index.min(1) as u8 * dice.pick(&[0, 0, 1, 2]),
        surpluses: (0..arity).map(|_| dice.pick(surpluses)).collect(),
    };
    Order {
        symbols: ARITIES.into_iter().enumerate().map(&mut parameters).collect(),
        has_weights: dice.chance(60),
    }
}

/// The constant, and the factor of each of three variables.
fn weight(order: &Order, tree: &Tree) -> [u64; 4] {
    let mut sum = [0; 4];
    match tree {
        _ if !order.has_weights => {}
        Variable(index) => sum[index + 1] = 1,
        Call(symbol, arguments) => {
            sum[0] = order.symbols[*symbol].weight.into();
            for (argument, &surplus) in arguments.iter().zip(&order.symbols[*symbol].surpluses) {
                for (total, part) in sum.iter_mut().zip(weight(order, argument)) {
                    *total += (1 + u64::from(surplus)) * part;
                }
            }
        }
    }
    sum
}

fn is_greater(order: &Order, s: &Tree, t: &Tree) -> bool {
    let (own, other) = (weight(order, s), weight(order, t));
    if own.iter().zip(&other).any(|(own, other)| own < other) {
        return false;
    }
    let Call(f, below) = s else { return false };
    if own[0] > other[0]
        || below.iter().any(|argument| argument == t || is_greater(order, argument, t))
    {
        return true;
    }
    let Call(g, others) = t else { return false };
    let leads = match (order.symbols[*f].rank, f).cmp(&(order.symbols[*g].rank, g)) {
        Ordering::Equal => {
            let mut differences = below.iter().zip(others).filter(|(a, b)| a != b);
            let first = if order.symbols[*f].is_reversed {
                differences.next_back()
            } else {
                differences.next()
            };
            first.is_some_and(|(a, b)| is_greater(order, a, b))
        }
        ordering => ordering.is_gt(),
    };
    leads && others.iter().all(|other| is_greater(order, s, other))
}

fn meter() -> Meter {
    Meter::unbounded(&Budget::new())
}

#[test]
fn the_order_is_that_of_its_definition_and_compares_any_ground_terms() {
    fn property(mut dice: Dice) -> bool {
        let (order, variables) = (random_order(&mut dice, &[0, 0, 1]), dice.below(4));
        let [s, t] = [(); 2].map(|()| Tree::random(&mut dice, 3, variables));
        let fast = |s: &Tree, t: &Tree| {
            order.is_greater(&s.flat(), &t.flat(), Variables::Any, &mut meter()).unwrap()
        };
        fast(&s, &t) == is_greater(&order, &s, &t)
            && (variables > 0
                || (fast(&s, &Call(0, Vec::new())) && (s == t || fast(&s, &t) != fast(&t, &s))))
    }
    check(3000, property as fn(Dice) -> bool);
}

#[test]
fn what_is_greater_with_ascending_variables_is_so_for_all_ascending_values() {
    fn property(mut dice: Dice) -> TestResult {
        let order = random_order(&mut dice, &[0, 0, 1]);
        let [s, t] = [(); 2].map(|()| Tree::random(&mut dice, 2, 3));
        let mut values = [(); 3].map(|()| Tree::random(&mut dice, 2, 0));
        values.sort_by(|a, b| is_greater(&order, a, b).cmp(&is_greater(&order, b, a)));
        let is_shown =
            order.is_greater(&s.flat(), &t.flat(), Variables::Ascending, &mut meter()).unwrap();
        if !is_shown
            || is_greater(&order, &s, &t)
            || values[0] == values[1]
            || values[1] == values[2]
        {
            return TestResult::discard();
        }
        let [s, t] = [s, t].map(|side| side.map(&|index| values[index].clone()));
        TestResult::from_bool(is_greater(&order, &s, &t))
    }
    check(500, property as fn(Dice) -> TestResult);
}

/// Equations, and ordered rewriting by them in both forms.
struct Theory {
    equations: Vec<[Tree; 2]>,
    system: System,
}

impl Theory {
    fn random(dice: &mut Dice) -> Self {
        let (x, y, z, times) = (Variable(0), Variable(1), Variable(2), |a: &Tree, b: &Tree| {
            Call(5, vec![a.clone(), b.clone()])
        });
        let laws = [
            [times(&x, &y), times(&y, &x)],
            [times(&times(&x, &y), &z), times(&x, &times(&y, &z))],
            [times(&x, &times(&y, &z)), times(&y, &times(&x, &z))],
        ];
        let mut equations = laws[..dice.pick(&[0, 0, 0, 1, 2, 3])].to_vec();
        equations.extend(
            (0..1 + dice.below(3)).map(|_| [2, 1].map(|depth| Tree::random(dice, depth, 2))),
        );
        equations.retain(|[left, right]| left != right);
        let mut system = System::new(random_order(dice, &[0]));
        let arrows = |system: &System, equation: &[Tree; 2]| {
            let flat = equation.each_ref().map(Tree::flat);
            Arrow::of(&flat, system.order.greater_side(term::sides(&flat), &mut meter()).unwrap())
        };
        // Some come and go, so that the indices are also tried after removals.
        for equation in &equations {
            let passing = arrows(&system, &[(); 2].map(|()| Tree::random(dice, 2, 2)));
            let passing: Vec<_> = passing.into_iter().map(|arrow| system.add(arrow.1)).collect();
            arrows(&system, equation).into_iter().for_each(|arrow| _ = system.add(arrow.1));
            passing.into_iter().for_each(|id| system.remove(id));
        }
        Self { equations, system }
    }

    /// Each step from a ground term. A new variable takes the least constant, or another.
    fn steps(&self, term: &Tree) -> Vec<Tree> {
        term.changed(&|redex| {
            let mut results = Vec::new();
            for (left, right) in self.equations.iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
                let mut binding = Binding::new();
                if left.matches(redex, &mut binding) {
                    let instance = |new| {
                        right.map(&|index| {
                            binding.get(&index).cloned().unwrap_or(Call(new, Vec::new()))
                        })
                    };
                    results.extend(
                        [0, 1]
                            .map(instance)
                            .into_iter()
                            .filter(|result| is_greater(&self.system.order, redex, result)),
                    );
                }
            }
            results
        })
    }

    /// Unless the reducts are too many.
    fn normal_forms(&self, start: &Tree) -> Option<BTreeSet<Tree>> {
        let (mut seen, mut pending, mut normal) =
            (BTreeSet::new(), vec![start.clone()], BTreeSet::new());
        while let Some(term) = pending.pop() {
            if seen.len() > 100 || term.flat().len() > 25 {
                return None;
            }
            if seen.insert(term.clone()) {
                let steps = self.steps(&term);
                normal.extend(steps.is_empty().then_some(term));
                pending.extend(steps);
            }
        }
        Some(normal)
    }

    /// An instance of a side, with an instance of another put somewhere in it.
    fn crowded(&self, dice: &mut Dice) -> Tree {
        let instance = |dice: &mut Dice, inner: Option<&Tree>| {
            let values = [(); 3].map(|()| {
                inner
                    .filter(|_| dice.chance(30))
                    .cloned()
                    .unwrap_or_else(|| Tree::random(dice, 1, 0))
            });
            self.equations[dice.below(self.equations.len())][dice.below(2)]
                .map(&|index| values[index].clone())
        };
        let inner = instance(dice, None);
        instance(dice, Some(&inner))
    }
}

#[test]
fn the_indexed_normal_form_is_one_that_plain_steps_reach() {
    fn property(mut dice: Dice) -> TestResult {
        let (theory, start) = (Theory::random(&mut dice), Tree::random(&mut dice, 3, 0));
        let Some(all) = theory.normal_forms(&start) else { return TestResult::discard() };
        let found = theory
            .system
            .normalize(&start.flat(), Mode::Ground, &mut Workspace::new(meter()))
            .unwrap();
        TestResult::from_bool(all.iter().any(|normal| normal.flat() == found))
    }
    check(1000, property as fn(Dice) -> TestResult);
}

#[test]
fn with_no_open_overlap_no_ground_term_has_two_normal_forms() {
    fn property(mut dice: Dice) -> TestResult {
        let theory = Theory::random(&mut dice);
        if theory.equations.len() < 2
            || !theory.system.open_overlaps(&mut Workspace::new(meter())).unwrap().is_empty()
        {
            return TestResult::discard();
        }
        let mut ends = (0..60).filter_map(|_| theory.normal_forms(&theory.crowded(&mut dice)));
        TestResult::from_bool(ends.all(|ends| ends.len() == 1))
    }
    check(150, property as fn(Dice) -> TestResult);
}
