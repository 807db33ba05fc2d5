//! The search for models to label rules with.
//!
//! Any rules have the model with one element, which tells nothing. So the solver is asked for one in which some
//! dependency pair changes the values of its arguments, and then for others in which the pairs do so differently.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use osier_graph_core::{Limit, Symbol};

use crate::proof::{Steps, then, verdict};
use crate::search::sat::{Bit, Circuit};
use crate::steps::termination::flat_contexts::FlatContexts;
use crate::steps::termination::labelling::Labelling;
use crate::terms::rules::{Rule, symbols};
use crate::terms::store::{Head, Store, Term};
use crate::terms::values::Values;

const CONFLICTS: u32 = 3000;
const MODELS: usize = 4;
/// The most symbols that the labelled rules may have in all, and the longest table.
const MAX_SIZE: usize = 3000;
const MAX_TABLE: usize = 256;

/// Whether it is each of the elements.
type Value = Vec<Bit>;

/// The symbols, if all are the user's and the labelled rules would be small.
fn labelled_symbols(store: &Store, rules: &[Rule], size: u8) -> Option<Vec<Symbol>> {
    let mut total = 0;
    for rule in rules {
        let names = IndexSet::<u32>::from_iter(store.variables(rule.left));
        let copies = Values::all(size, names.len())?.len();
        total += copies * (store.size(rule.left) + store.size(rule.right)).min(MAX_SIZE);
        if total >= MAX_SIZE {
            return None;
        }
    }
    let symbol = |(head, arity)| match head {
        Head::Symbol(symbol) if Values::all(size, arity)?.len() <= MAX_TABLE => Some(symbol),
        _ => None,
    };
    symbols(store, rules).into_iter().map(symbol).collect()
}

fn lists(size: u8, length: usize) -> impl Iterator<Item = Values> {
    Values::all(size, length).into_iter().flatten()
}

/// The closure under flat contexts, and the model in which a term is its top symbol.
pub(in crate::search) fn by_roots(
    store: &mut Store,
    rules: &[Rule],
    _: &[Rule],
) -> Result<Vec<Steps>, Limit> {
    let Ok(size) = u8::try_from(symbols(store, rules).len()) else { return Ok(Vec::new()) };
    if labelled_symbols(store, rules, size).is_none() {
        return Ok(Vec::new());
    }
    let closed = verdict(FlatContexts::close(store, rules))?.ok();
    let Some(symbols) = closed.and_then(|closed| labelled_symbols(store, &closed, size)) else {
        return Ok(Vec::new());
    };
    let table = |(symbol, value): (Symbol, u8)| {
        (symbol, lists(size, symbol.arity()).map(|_| value).collect())
    };
    let tables = symbols.into_iter().zip(0..size).map(table).collect();
    Ok(vec![then(FlatContexts, then(Labelling { size, tables }, Vec::new()))])
}

struct Encoder {
    circuit: Circuit,
    size: u8,
    tables: BTreeMap<Symbol, Vec<Value>>,
}

impl Encoder {
    fn unknown(&mut self) -> Value {
        let bits = self.circuit.unknown_number(self.size.into());
        self.circuit.require(bits.clone());
        self.circuit.at_most_one(&bits);
        bits
    }

    fn value(
        &mut self,
        store: &mut Store,
        top: Term,
        names: &IndexSet<u32>,
        given: Values,
    ) -> Value {
        let Self { circuit, size, tables } = self;
        store.fold(top, |store, term, below: &[Value]| {
            let Some(symbol) = store.symbol(term) else {
                let index = store.variable(term).and_then(|name| names.get_index_of(&name));
                let own = index.map(|index| given.get(index));
                return (0..*size).map(|element| circuit.constant(own == Some(element))).collect();
            };
            let mut value = vec![!circuit.yes; usize::from(*size)];
            for (list, entry) in lists(*size, below.len()).zip(&tables[&symbol]) {
                let fits = (0..below.len()).map(|index| below[index][usize::from(list.get(index))]);
                let applies = circuit.all(fits);
                for (own, &bit) in value.iter_mut().zip(entry) {
                    let gives = circuit.and(applies, bit);
                    *own = circuit.or(*own, gives);
                }
            }
            value
        })
    }

    /// For each list of values of the variables of `scope`, whether two terms have the same value.
    fn agree(&mut self, store: &mut Store, scope: Term, terms: [Term; 2]) -> Vec<Bit> {
        let (names, mut bits) = (IndexSet::from_iter(store.variables(scope)), Vec::new());
        for given in lists(self.size, names.len()) {
            let [first, second] = terms.map(|term| self.value(store, term, &names, given));
            let follow: Vec<_> = first
                .iter()
                .zip(second)
                .map(|(&own, other)| self.circuit.or(!own, other))
                .collect();
            bits.push(self.circuit.all(follow));
        }
        bits
    }

    fn read(&self) -> Labelling {
        let element = |value: &Value| value.iter().position(|&bit| self.circuit.holds(bit));
        let table =
            |values: &[Value]| values.iter().filter_map(element).map(|at| at as u8).collect();
        let tables = self.tables.iter().map(|(&symbol, values)| (symbol, table(values)));
        Labelling { size: self.size, tables: tables.collect() }
    }
}

/// Some models with so many elements. The pairs must be those of the rules.
pub(super) fn find(
    store: &mut Store,
    rules: &[Rule],
    pairs: &[Rule],
    size: u8,
) -> Result<Vec<Steps>, Limit> {
    let Some(symbols) = labelled_symbols(store, rules, size) else { return Ok(Vec::new()) };
    let circuit = Circuit::new(CONFLICTS, &store.budget);
    let mut encoder = Encoder { circuit, size, tables: BTreeMap::new() };
    for symbol in symbols {
        let table = lists(size, symbol.arity()).map(|_| encoder.unknown()).collect();
        encoder.tables.insert(symbol, table);
    }
    let (mut changes, mut found) = (Vec::new(), Vec::new());
    for rule in rules {
        if !encoder.circuit.has_room()? {
            return Ok(found);
        }
        for agrees in encoder.agree(store, rule.left, [rule.left, rule.right]) {
            encoder.circuit.require([agrees]);
        }
    }
    for pair in pairs {
        let [lefts, rights] = [pair.left, pair.right].map(|side| store.arguments(side).to_vec());
        for (left, right) in lefts.into_iter().zip(rights) {
            if !encoder.circuit.has_room()? {
                return Ok(found);
            }
            let agrees = encoder.agree(store, pair.left, [left, right]);
            changes.push(!encoder.circuit.all(agrees.iter().copied()));
            changes.push(!encoder.circuit.any(agrees));
        }
    }
    // A change is of use only if the model has a part in it, and `f(x, y) -> f(y, x)` makes one in any.
    let first = encoder.tables.values().flatten().map(|value| value[0]).collect::<Vec<_>>();
    encoder.circuit.require(first.iter().copied());
    encoder.circuit.require(first.iter().map(|&bit| !bit));
    encoder.circuit.require(changes.iter().copied());
    while found.len() < MODELS && encoder.circuit.solve()? {
        found.push(then(encoder.read(), Vec::new()));
        // The next model has a change that this one lacks.
        let lacking = changes.iter().copied().filter(|&bit| !encoder.circuit.holds(bit));
        encoder.circuit.require(Vec::from_iter(lacking));
    }
    Ok(found)
}
