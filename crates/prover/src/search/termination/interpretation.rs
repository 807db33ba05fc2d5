//! The search for a linear interpretation, with its numbers in binary.

use std::collections::BTreeMap;

use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use super::problem::{Encoding, Found, Problem, Valuation};
use crate::search::sat::{Bit, Circuit, Number};
use crate::steps::orders::Order;
use crate::steps::orders::linear::{Forms, Key, Linear, Semiring, identity};
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

/// What is searched: the length of the vectors, and the bits of a factor, a constant and any value.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    dimension: usize,
    factor_bits: usize,
    constant_bits: usize,
    width: usize,
    conflicts: u32,
}

impl Shape {
    pub(super) fn new(
        dimension: usize,
        [factor_bits, constant_bits, width]: [usize; 3],
        conflicts: u32,
    ) -> Self {
        Self { dimension, factor_bits, constant_bits, width, conflicts }
    }
}

struct Encoder {
    shape: Shape,
    symbols: FxHashMap<Head, Forms<Number>>,
    known: FxHashMap<Term, Forms<Number>>,
}

impl Valuation for Encoder {
    type Value = Forms<Number>;

    fn known(&mut self) -> &mut FxHashMap<Term, Self::Value> {
        &mut self.known
    }

    fn value(&self, circuit: &mut Circuit, store: &Store, term: Term) -> Option<Self::Value> {
        if let Some(name) = store.variable(term) {
            return Some(identity(name, self.shape.dimension, &vec![circuit.yes]));
        }
        let component = |form: &BTreeMap<Key, Number>| {
            let mut sum = BTreeMap::from([(None, form[&None].clone())]);
            for (&(argument, component), factor) in
                form.iter().filter_map(|(key, factor)| Some((key.as_ref()?, factor)))
            {
                for (&key, value) in
                    &self.known[&store.arguments(term)[argument as usize]][component]
                {
                    let before = sum.remove(&key).unwrap_or_default();
                    sum.insert(key, circuit.add_product(before, factor, value, self.shape.width));
                }
            }
            sum
        };
        Some(self.symbols[&store.head(term)].iter().map(component).collect())
    }
}

impl Encoding for Encoder {
    fn regards(&mut self, circuit: &mut Circuit, head: Head, argument: usize) -> Bit {
        let keys = Some((argument as u32, 0))..Some((argument as u32 + 1, 0));
        circuit.any(
            self.symbols[&head]
                .iter()
                .flat_map(|form| form.range(keys.clone()))
                .flat_map(|entry| entry.1.clone()),
        )
    }

    fn orient(
        &mut self,
        circuit: &mut Circuit,
        store: &Store,
        rule: Rule,
    ) -> Result<Option<[Bit; 2]>, Limit> {
        if !self.evaluate(circuit, store, rule)? {
            return Ok(None);
        }
        let (left, right, zero) =
            (&self.known[&rule.left], &self.known[&rule.right], Number::new());
        let pairs = left.iter().zip(right).flat_map(|(left, right)| {
            right.iter().map(|(key, lesser)| (left.get(key).unwrap_or(&zero), lesser))
        });
        let holds: Vec<_> =
            pairs.map(|(greater, lesser)| circuit.greater(greater, lesser, true)).collect();
        let [first, second] = [left, right].map(|side| side[0].get(&None).unwrap_or(&zero));
        Ok(Some([circuit.all(holds), circuit.greater(first, second, false)]))
    }
}

pub(super) fn find(store: &Store, problem: &Problem, shape: Shape) -> Found<dyn Order> {
    let (symbols, mut circuit) =
        (problem.symbols(store), Circuit::new(shape.conflicts, &store.budget));
    let mut encoder = Encoder { shape, symbols: FxHashMap::default(), known: FxHashMap::default() };
    let firsts = |arity: usize| (0..arity as u32).map(|argument| Some((argument, 0)));
    for &(head, arity) in &symbols {
        let factors = (0..arity as u32).flat_map(|argument| {
            (0..shape.dimension)
                .map(move |component| (Some((argument, component)), shape.factor_bits))
        });
        let keys = factors.chain([(None, shape.constant_bits)]);
        // Of the sides of a pair, only the first component counts.
        let components = if head.is_marked() { 1 } else { shape.dimension };
        let forms: Forms<_> = (0..components)
            .map(|_| keys.clone().map(|(key, bits)| (key, circuit.unknown_number(bits))).collect())
            .collect();
        if problem.is_monotone {
            firsts(arity).for_each(|key| circuit.require(forms[0][&key].clone()));
        }
        encoder.symbols.insert(head, forms);
    }
    if !problem.solve(store, &mut circuit, &mut encoder)? {
        return Ok(None);
    }
    let read = |form: &BTreeMap<Key, Number>| {
        form.iter()
            .map(|(&key, number)| (key, circuit.value(number) as i64))
            .filter(|entry| entry.1 > 0)
            .collect()
    };
    let mut symbols = FxHashMap::default();
    for (&head, forms) in &encoder.symbols {
        let mut forms: Forms<_> = forms.iter().map(read).collect();
        forms.resize(shape.dimension, BTreeMap::new());
        symbols.insert(head, forms);
    }
    Ok(Some(Box::new(Linear { semiring: Semiring::Natural, dimension: shape.dimension, symbols })))
}
