//! The search for an interpretation by maxima of sums.
//!
//! It is settled beforehand which symbols take the maximum of their arguments, and which their sum. The solver picks
//! the constants, and the arguments that count.

use osier_graph_core::Limit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::{Encoding, Found, Problem, Valuation};
use crate::search::sat::{Bit, Circuit};
use crate::search::unary::Unary;
use crate::steps::orders::Order;
use crate::steps::orders::linear::Form;
use crate::steps::orders::maxima::{MAX_SUMS, Maxima, Sum};
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

const CONFLICTS: u32 = 5000;
/// The greatest constant of a symbol, and the greatest number in the value of a term.
const CONSTANT: i64 = 3;
const BOUND: i64 = 10;

/// Which symbols with several arguments take their maximum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Maximal {
    None,
    /// Those that have one variable in two arguments on the right of some rule, which a sum would count twice.
    Copying,
    All,
}

impl Maximal {
    fn symbols(self, store: &Store, problem: &Problem) -> FxHashSet<Head> {
        let sides: Vec<_> = match self {
            Self::None => Vec::new(),
            Self::Copying => problem.rules().iter().map(|rule| rule.right).collect(),
            Self::All => problem.rules().iter().flat_map(|rule| [rule.left, rule.right]).collect(),
        };
        let copies = |term| {
            let mut seen = FxHashSet::default();
            let mut parts =
                store.arguments(term).iter().flat_map(|&argument| store.subterms(&[argument]));
            parts.any(|part| store.variable(part).is_some() && !seen.insert(part))
        };
        let mut calls = store.subterms(&sides);
        calls.retain(|&term| {
            store.arguments(term).len() > 1
                && (self == Self::All || (store.size(term) < 1000 && copies(term)))
        });
        calls.into_iter().map(|term| store.head(term)).collect()
    }
}

struct Unknowns {
    counts: Vec<Bit>,
    sums: Vec<(Unary, Vec<usize>)>,
}

pub(super) struct Weights {
    symbols: FxHashMap<Head, Unknowns>,
    known: FxHashMap<Term, Vec<Form<Unary>>>,
}

impl Weights {
    pub(super) fn new(
        circuit: &mut Circuit,
        store: &Store,
        problem: &Problem,
        maximal: Maximal,
    ) -> Self {
        let (maximal, mut symbols) = (maximal.symbols(store, problem), FxHashMap::default());
        for (head, arity) in problem.symbols(store) {
            let counts = if problem.is_monotone {
                vec![circuit.yes; arity]
            } else {
                circuit.unknown_number(arity)
            };
            let groups = if maximal.contains(&head) {
                (0..arity).map(|index| vec![index]).collect()
            } else {
                vec![Vec::from_iter(0..arity)]
            };
            let sums = groups
                .into_iter()
                .map(|group| (Unary::unknown(circuit, 0..=CONSTANT), group))
                .collect();
            symbols.insert(head, Unknowns { counts, sums });
        }
        Self { symbols, known: FxHashMap::default() }
    }

    /// Requires that the arguments of a status count, and that a symbol that gives way weighs as its argument does.
    pub(super) fn fit_status(
        &self,
        circuit: &mut Circuit,
        head: Head,
        compares: &[Bit],
        collapses: Bit,
    ) {
        let Unknowns { counts, sums } = &self.symbols[&head];
        for (&is_compared, &counts) in compares.iter().zip(counts) {
            circuit.require([!is_compared, counts]);
            circuit.require([!collapses, is_compared, !counts]);
        }
        for (constant, _) in sums {
            circuit.require([!collapses, !constant.at_least(circuit, 1)]);
        }
    }

    /// Whether the one weighs at least as much as the other, and whether more.
    pub(super) fn compare(&self, circuit: &mut Circuit, left: Term, right: Term) -> [Bit; 2] {
        let (zero, mut all) = (Unary::constant(0), [circuit.yes; 2]);
        for lesser in &self.known[&right] {
            let mut any = [!circuit.yes; 2];
            for greater in &self.known[&left] {
                let mut covers = circuit.yes;
                for (key, number) in lesser {
                    let holds = greater.get(key).unwrap_or(&zero).exceeds(circuit, number, 0);
                    covers = circuit.and(covers, holds);
                }
                let falls = greater[&None].exceeds(circuit, &lesser[&None], 1);
                let falls = circuit.and(covers, falls);
                any = [circuit.or(any[0], covers), circuit.or(any[1], falls)];
            }
            all = [circuit.and(all[0], any[0]), circuit.and(all[1], any[1])];
        }
        all
    }

    pub(super) fn read(&self, circuit: &Circuit) -> Maxima {
        let mut symbols = FxHashMap::default();
        for (&head, Unknowns { counts, sums }) in &self.symbols {
            let read = |(constant, arguments): &(Unary, Vec<usize>)| Sum {
                constant: constant.value(circuit) as u64,
                arguments: arguments
                    .iter()
                    .copied()
                    .filter(|&index| circuit.holds(counts[index]))
                    .collect(),
            };
            symbols.insert(head, sums.iter().map(read).collect());
        }
        Maxima(symbols)
    }
}

impl Valuation for Weights {
    type Value = Vec<Form<Unary>>;

    fn known(&mut self) -> &mut FxHashMap<Term, Self::Value> {
        &mut self.known
    }

    fn value(&self, circuit: &mut Circuit, store: &Store, term: Term) -> Option<Self::Value> {
        if let Some(name) = store.variable(term) {
            return Some(vec![Form::from([
                (Some((name, 0)), Unary::constant(1)),
                (None, Unary::constant(0)),
            ])]);
        }
        let (unknowns, mut value) = (&self.symbols[&store.head(term)], Vec::new());
        for (constant, arguments) in &unknowns.sums {
            let mut partial = vec![Form::from([(None, constant.clone())])];
            for &index in arguments {
                let summands = &self.known[&store.arguments(term)[index]];
                if value.len() + partial.len() * summands.len() > MAX_SUMS {
                    return None;
                }
                for before in std::mem::take(&mut partial) {
                    for summand in summands {
                        let mut after = before.clone();
                        for (&key, number) in summand {
                            let total = after.entry(key).or_insert(Unary::constant(0));
                            *total = number
                                .or_else(circuit, unknowns.counts[index], 0)
                                .plus(circuit, total, BOUND);
                        }
                        partial.push(after);
                    }
                }
            }
            value.extend(partial);
        }
        Some(value)
    }
}

impl Encoding for Weights {
    fn regards(&mut self, _: &mut Circuit, head: Head, argument: usize) -> Bit {
        self.symbols[&head].counts[argument]
    }

    fn orient(
        &mut self,
        circuit: &mut Circuit,
        store: &Store,
        rule: Rule,
    ) -> Result<Option<[Bit; 2]>, Limit> {
        Ok(self
            .evaluate(circuit, store, rule)?
            .then(|| self.compare(circuit, rule.left, rule.right)))
    }
}

pub(super) fn find(store: &Store, problem: &Problem, maximal: Maximal) -> Found<dyn Order> {
    let circuit = &mut Circuit::new(CONFLICTS, &store.budget);
    let mut weights = Weights::new(circuit, store, problem, maximal);
    Ok(problem.solve(store, circuit, &mut weights)?.then(|| Box::new(weights.read(circuit)) as _))
}
