//! The search for a small algebra in which the equations hold and the goal does not.
//!
//! Many theories have no finite completion even by ordered rewriting, as abelian groups have none. A false equation
//! about them usually fails in a model of a few values.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use crate::search::sat::{Bit, Circuit};
use crate::steps::confluence::algebra::{Algebra, Element, tuples};
use crate::steps::equations::model::Model;
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

const CONFLICTS: u32 = 20_000;

/// For each element, whether a term is that.
type Value = Vec<Bit>;

struct Encoder {
    circuit: Circuit,
    size: usize,
    table: BTreeMap<(Head, Vec<Element>), Value>,
    calls: FxHashMap<(Head, Vec<Value>), Value>,
}

impl Encoder {
    fn unknown(&mut self) -> Value {
        let value = self.circuit.unknown_number(self.size);
        self.circuit.require(value.iter().copied());
        self.circuit.at_most_one(&value);
        value
    }

    fn entry(&mut self, key: (Head, Vec<Element>)) -> Value {
        if !self.table.contains_key(&key) {
            let value = self.unknown();
            self.table.insert(key.clone(), value);
        }
        self.table[&key].clone()
    }

    /// Unless the circuit is full.
    fn call(&mut self, head: Head, arguments: Vec<Value>) -> Result<Option<Value>, Limit> {
        let key = (head, arguments);
        if let Some(known) = self.calls.get(&key) {
            return Ok(Some(known.clone()));
        }
        let (Some(all), no) = (tuples(self.size, key.1.len()), !self.circuit.yes) else {
            return Ok(None);
        };
        let mut result = None;
        for elements in all {
            let are_these: Vec<_> = key
                .1
                .iter()
                .zip(&elements)
                .map(|(value, element)| value[element.index()])
                .collect();
            if are_these.contains(&no) {
                continue;
            }
            if !self.circuit.has_room()? {
                return Ok(None);
            }
            let entry = self.entry((head, elements));
            if are_these.iter().all(|&bit| bit == !no) {
                return Ok(Some(entry));
            }
            for (&there, &here) in entry.iter().zip(&*result.get_or_insert_with(|| self.unknown()))
            {
                self.circuit.require(are_these.iter().map(|&bit| !bit).chain([!there, here]));
                self.circuit.require(are_these.iter().map(|&bit| !bit).chain([there, !here]));
            }
        }
        self.calls.extend(result.clone().map(|result| (key, result)));
        Ok(result)
    }

    /// The values of two terms. A variable that is not `given` one is a constant.
    fn values(
        &mut self,
        store: &Store,
        sides: [Term; 2],
        given: impl Fn(u32) -> Option<Element>,
    ) -> Result<Option<[Value; 2]>, Limit> {
        let mut values = FxHashMap::<Term, Value>::default();
        for term in store.subterms(&sides) {
            let value = match store.variable(term).and_then(&given) {
                Some(element) => Some(
                    (0..self.size)
                        .map(|index| self.circuit.constant(index == element.index()))
                        .collect(),
                ),
                None => self.call(
                    store.head(term),
                    store.arguments(term).iter().map(|argument| values[argument].clone()).collect(),
                )?,
            };
            let Some(value) = value else { return Ok(None) };
            values.insert(term, value);
        }
        Ok(self.circuit.has_room()?.then(|| sides.map(|side| values[&side].clone())))
    }
}

/// One with so many values, which are at least two.
pub(super) fn find(
    store: &Store,
    equations: &[Rule],
    goal: [Term; 2],
    size: usize,
) -> Result<Option<Model>, Limit> {
    let circuit = Circuit::new(CONFLICTS, &store.budget);
    let mut encoder =
        Encoder { circuit, size, table: BTreeMap::new(), calls: FxHashMap::default() };
    for equation in equations {
        let sides = [equation.left, equation.right];
        let names: IndexSet<u32> = sides.iter().flat_map(|&side| store.variables(side)).collect();
        let Some(assignments) = tuples(size, names.len()) else { return Ok(None) };
        for values in assignments {
            let given = |name| Some(values[names.get_index_of(&name)?]);
            let Some([left, right]) = encoder.values(store, sides, given)? else { return Ok(None) };
            for (a, b) in left.into_iter().zip(right) {
                encoder.circuit.require([!a, b]);
                encoder.circuit.require([a, !b]);
            }
        }
    }
    // The elements can be renamed so that the sides are the first two.
    let Some([left, right]) = encoder.values(store, goal, |_| None)? else { return Ok(None) };
    encoder.circuit.require([left[0]]);
    encoder.circuit.require([right[1]]);
    if !encoder.circuit.solve()? {
        return Ok(None);
    }
    let Encoder { circuit, table, .. } = encoder;
    let element = |value: Value| value.iter().position(|&bit| circuit.holds(bit)).map(Element::new);
    let table = table.into_iter().filter_map(|(key, value)| Some((key, element(value)?))).collect();
    Ok(Some(Model { size, algebra: Algebra { table, ..Algebra::default() } }))
}
