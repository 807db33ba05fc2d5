//! The search for a guarded measure, in which each argument is added, subtracted or left out.

use std::collections::BTreeMap;

use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use crate::search::sat::{Bit, Circuit};
use crate::search::unary::Unary;
use crate::steps::termination::guarded::GuardedMeasure;
use crate::terms::chains::Chains;
use crate::terms::rules::{Rule, sides, symbols};
use crate::terms::store::{Head, Store, Term};
use crate::terms::usage::Usage;

const CONFLICTS: u32 = 6000;
/// The greatest constant of a symbol, and the greatest number in the value of a term.
const CONSTANT: i64 = 2;
const BOUND: i64 = 4;

type Sum = BTreeMap<Option<u32>, Unary>;

struct Unknowns {
    constant: Unary,
    /// Whether each argument is added, and whether it is subtracted.
    signs: Vec<[Bit; 2]>,
    guards: Vec<Bit>,
}

struct Encoder {
    circuit: Circuit,
    symbols: BTreeMap<Head, Unknowns>,
    /// Bounds from below and from above, before the top is cut off.
    known: FxHashMap<Term, [Sum; 2]>,
}

/// `sum - other`.
fn minus(circuit: &mut Circuit, mut sum: Sum, other: &Sum) -> Sum {
    for (&key, number) in other {
        let total = sum.entry(key).or_insert(Unary::constant(0));
        *total = total.plus(circuit, &number.negated(), 2 * BOUND);
    }
    sum
}

/// Whether the one is at least `margin` more than the other, for all values of the variables.
fn exceeds(circuit: &mut Circuit, greater: &Sum, lesser: &Sum, margin: i64) -> Bit {
    let (zero, mut holds) = (Unary::constant(0), Vec::new());
    for key in greater.keys().chain(lesser.keys()).chain([&None]) {
        let [own, other] = [greater, lesser].map(|sum| sum.get(key).unwrap_or(&zero));
        holds.push(own.exceeds(circuit, other, if key.is_none() { margin } else { 0 }));
    }
    circuit.all(holds)
}

impl Encoder {
    fn declare(&mut self, head: Head, arity: usize, is_constructor: bool) {
        let circuit = &mut self.circuit;
        let mut signs = Vec::new();
        for _ in 0..arity {
            let sign =
                [circuit.unknown(), if is_constructor { !circuit.yes } else { circuit.unknown() }];
            circuit.at_most_one(&sign);
            signs.push(sign);
        }
        let guards = circuit.unknown_number(if head.is_marked() { arity } else { 0 });
        circuit.at_most_one(&guards);
        let constant = Unary::unknown(circuit, if is_constructor { 0..=1 } else { -1..=CONSTANT });
        self.symbols.insert(head, Unknowns { constant, signs, guards });
    }

    fn evaluate(&mut self, store: &Store, term: Term) -> [Sum; 2] {
        if let Some(name) = store.variable(term) {
            return [(); 2].map(|()| Sum::from([(Some(name), Unary::constant(1))]));
        }
        let (circuit, unknowns, zero) =
            (&mut self.circuit, &self.symbols[&store.head(term)], Unary::constant(0));
        let mut bounds = [(); 2].map(|()| Sum::from([(None, unknowns.constant.clone())]));
        for (argument, &[is_added, is_subtracted]) in
            store.arguments(term).iter().zip(&unknowns.signs)
        {
            let [lower, upper] = &self.known[argument];
            for (key, least) in lower {
                let range = [least, &upper[key].max(circuit, &zero)];
                for (side, sum) in bounds.iter_mut().enumerate() {
                    let added = range[side].or_else(circuit, is_added, 0);
                    let subtracted = range[1 - side].negated().or_else(circuit, is_subtracted, 0);
                    let total = sum.entry(*key).or_insert(Unary::constant(0));
                    *total = added.plus(circuit, &subtracted, BOUND).plus(circuit, total, BOUND);
                }
            }
        }
        bounds
    }

    fn is_at_least(&mut self, greater: Term, lesser: Term) -> Bit {
        let (circuit, lesser) = (&mut self.circuit, &self.known[&lesser][1]);
        let cases =
            [&self.known[&greater][0], &Sum::new()].map(|sum| exceeds(circuit, sum, lesser, 0));
        circuit.any(cases)
    }

    /// Whether all rules that can be used in a right side may go down, and whether they may go up.
    fn covers(
        &mut self,
        store: &Store,
        top: Term,
        calls: &FxHashMap<Term, Vec<usize>>,
        goes: &[[Bit; 2]],
    ) -> [Bit; 2] {
        let (circuit, mut known) = (&mut self.circuit, FxHashMap::<Term, [Bit; 2]>::default());
        for term in store.subterms(&[top]) {
            let covered = [0, 1].map(|way| {
                let mut all = Vec::from_iter(
                    calls.get(&term).into_iter().flatten().map(|&callee| goes[callee][way]),
                );
                for (index, argument) in store.arguments(term).iter().enumerate() {
                    let Unknowns { signs, guards, .. } = &self.symbols[&store.head(term)];
                    all.push(circuit.or(!signs[index][0], known[argument][way]));
                    all.push(circuit.or(!signs[index][1], known[argument][1 - way]));
                    all.extend(
                        guards
                            .get(index)
                            .map(|&is_guard| circuit.or(!is_guard, known[argument][way])),
                    );
                }
                circuit.all(all)
            });
            known.insert(term, covered);
        }
        known[&top]
    }

    /// Whether a sum is at least `least`, by itself or by the guard of a call.
    fn follows(&mut self, store: &Store, call: Term, sum: &Sum, least: i64) -> Bit {
        let mut cases = vec![exceeds(&mut self.circuit, sum, &Sum::new(), least)];
        for (argument, &is_guard) in
            store.arguments(call).iter().zip(&self.symbols[&store.head(call)].guards)
        {
            let holds = exceeds(&mut self.circuit, sum, &self.known[argument][1], least - 1);
            cases.push(self.circuit.and(is_guard, holds));
        }
        self.circuit.any(cases)
    }

    /// Requires that the measure does not grow, and gives whether the pair can be removed.
    fn orient(&mut self, store: &Store, Rule { left, right }: Rule) -> Bit {
        for (argument, &is_guard) in
            store.arguments(left).iter().zip(&self.symbols[&store.head(left)].guards)
        {
            let is_positive = exceeds(&mut self.circuit, &self.known[argument][0], &Sum::new(), 1);
            self.circuit.require([!is_guard, is_positive]);
        }
        let measure = self.known[&left][0].clone();
        let loss = minus(&mut self.circuit, measure.clone(), &self.known[&right][1]);
        let [stays, falls] = [0, 1].map(|least| self.follows(store, right, &loss, least));
        let is_bounded = self.follows(store, right, &measure, 0);
        self.circuit.require([stays]);
        self.circuit.and(falls, is_bounded)
    }

    fn read(&self) -> GuardedMeasure {
        let holds = |bit| self.circuit.holds(bit);
        let mut measure = GuardedMeasure { sums: BTreeMap::new(), guards: BTreeMap::new() };
        for (&head, Unknowns { constant, signs, guards }) in &self.symbols {
            let factors =
                signs.iter().map(|sign| i64::from(holds(sign[0])) - i64::from(holds(sign[1])));
            let sum = (0..).map(Some).zip(factors).chain([(None, constant.value(&self.circuit))]);
            measure.sums.insert(head, sum.collect());
            measure
                .guards
                .extend(guards.iter().position(|&bit| holds(bit)).map(|index| (head, index)));
        }
        measure
    }
}

pub(in crate::search) fn find(
    store: &mut Store,
    chains: &Chains,
) -> Result<Option<GuardedMeasure>, Limit> {
    if !chains.is_innermost {
        return Ok(None);
    }
    let Usage { rules, pairs, calls } = Usage::of(store, chains)?;
    let circuit = Circuit::new(CONFLICTS, &store.budget);
    let mut encoder = Encoder { circuit, symbols: BTreeMap::new(), known: FxHashMap::default() };
    for (head, arity) in symbols(store, &rules) {
        encoder.declare(head, arity, !head.is_marked() && !chains.rules.defines(head));
    }
    for term in store.subterms(&sides(&rules)) {
        if !encoder.circuit.has_room()? {
            return Ok(None);
        }
        let bounds = encoder.evaluate(store, term);
        encoder.known.insert(term, bounds);
    }
    // Whether each rule may be used where values must go down, and where they must go up.
    let goes = Vec::from_iter(rules.iter().map(|_| [(); 2].map(|()| encoder.circuit.unknown())));
    let mut removed = Vec::new();
    for (index, &rule) in rules.iter().enumerate() {
        if !encoder.circuit.has_room()? {
            return Ok(None);
        }
        let covered = encoder.covers(store, rule.right, &calls[index], &goes);
        if index < pairs {
            encoder.circuit.require([covered[0]]);
            removed.push(encoder.orient(store, rule));
            continue;
        }
        let obeys = [
            encoder.is_at_least(rule.left, rule.right),
            encoder.is_at_least(rule.right, rule.left),
        ];
        for way in [0, 1] {
            encoder.circuit.require([!goes[index][way], obeys[way]]);
            encoder.circuit.require([!goes[index][way], covered[way]]);
        }
    }
    encoder.circuit.require(removed);
    Ok(encoder.circuit.solve()?.then(|| encoder.read()))
}
