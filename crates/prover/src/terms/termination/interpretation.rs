//! Linear interpretations in the natural numbers, or in vectors of them (Endrullis, Waldmann and Zantema).
//! A term decreases if no coefficient grows and the first component of its constant falls.

use std::collections::BTreeMap;

use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use super::problem::{Encoding, Orientation, Problem, Progress};
use crate::sat::{Bit, Circuit, Number};
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

/// What is searched: the length of the vectors, and the bits of a factor, a constant and any value.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) dimension: usize,
    pub(super) factor_bits: usize,
    pub(super) constant_bits: usize,
    pub(super) width: usize,
    pub(super) conflicts: u32,
}

/// One component of a variable or argument. `None` is the constant.
type Key = Option<(u32, usize)>;
/// A linear form for each component. That of a symbol is in its arguments, and that of a term in its variables.
type Forms<N> = Vec<BTreeMap<Key, N>>;

fn identity<N: Clone>(name: u32, dimension: usize, one: &N) -> Forms<N> {
    (0..dimension)
        .map(|component| BTreeMap::from([(Some((name, component)), one.clone())]))
        .collect()
}

struct Encoder {
    shape: Shape,
    symbols: FxHashMap<Head, Forms<Number>>,
    known: FxHashMap<Term, Forms<Number>>,
}

impl Encoder {
    fn evaluate(&self, circuit: &mut Circuit, store: &Store, term: Term) -> Forms<Number> {
        if let Some(name) = store.variable(term) {
            return identity(name, self.shape.dimension, &vec![circuit.yes]);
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
        self.symbols[&store.head(term)].iter().map(component).collect()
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
        for term in store.subterms(&[rule.left, rule.right]) {
            if !circuit.has_room()? {
                return Ok(None);
            }
            if !self.known.contains_key(&term) {
                self.known.insert(term, self.evaluate(circuit, store, term));
            }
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

/// Only the factors that are not 0 are listed.
struct Interpretation {
    dimension: usize,
    symbols: FxHashMap<Head, Forms<u64>>,
}

impl Interpretation {
    fn value(&self, store: &mut Store, term: Term) -> Option<Forms<u64>> {
        store.fold(term, |store, term, arguments: &[Option<Forms<u64>>]| {
            if let Some(name) = store.variable(term) {
                return Some(identity(name, self.dimension, &1));
            }
            let (one, mut value) = (BTreeMap::from([(None, 1)]), Vec::new());
            for form in &self.symbols[&store.head(term)] {
                let mut sum = BTreeMap::<Key, u64>::new();
                for (key, factor) in form {
                    let operand = key.map_or(Some(&one), |(argument, component)| {
                        arguments[argument as usize].as_ref()?.get(component)
                    })?;
                    for (&key, coefficient) in operand {
                        let total = sum.entry(key).or_default();
                        *total = total.checked_add(factor.checked_mul(*coefficient)?)?;
                    }
                }
                value.push(sum);
            }
            Some(value)
        })
    }

    fn orient(&self, store: &mut Store, rule: Rule) -> Orientation {
        let (left, right) = (self.value(store, rule.left)?, self.value(store, rule.right)?);
        let get = |form: &BTreeMap<Key, u64>, key| form.get(&key).copied().unwrap_or(0);
        let holds = left.len() == right.len()
            && left
                .iter()
                .zip(&right)
                .all(|(left, right)| right.iter().all(|(&key, &lesser)| get(left, key) >= lesser));
        holds.then(|| get(&left[0], None) > get(&right[0], None))
    }

    fn describe(&self, store: &Store, symbols: &[(Head, usize)]) -> String {
        let summand = |(key, &factor): (&Key, &u64)| {
            let Some((argument, component)) = key else { return factor.to_string() };
            let factor = if factor == 1 { String::new() } else { format!("{factor} ") };
            format!(
                "{factor}x{}{}",
                argument + 1,
                if self.dimension == 1 { String::new() } else { format!(".{}", component + 1) }
            )
        };
        let sum = |form: &BTreeMap<Key, u64>| {
            let mut summands: Vec<_> = form.iter().map(summand).collect();
            summands.rotate_left(usize::from(form.contains_key(&None)));
            if summands.is_empty() { "0".into() } else { summands.join(" + ") }
        };
        let tuple = |items: Vec<String>, bare| {
            if items.len() == bare { items.concat() } else { format!("({})", items.join(", ")) }
        };
        let line = |&(head, arity): &(Head, usize)| {
            let arguments = tuple((1..=arity).map(|index| format!("x{index}")).collect(), 0);
            format!(
                "  {}{arguments} = {}\n",
                store.name(head),
                tuple(self.symbols[&head].iter().map(sum).collect(), 1)
            )
        };
        let domain = if self.dimension == 1 {
            "numbers"
        } else {
            "vectors, which decrease if the first component does and none increases"
        };
        format!("Interpret terms as {domain}:\n{}", symbols.iter().map(line).collect::<String>())
    }
}

pub(super) fn find(
    store: &mut Store,
    problem: &Problem,
    shape: Shape,
) -> Result<Option<Progress>, Limit> {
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
        let components = if matches!(head, Head::Marked(_)) { 1 } else { shape.dimension };
        let forms: Forms<_> = (0..components)
            .map(|_| keys.clone().map(|(key, bits)| (key, circuit.unknown_number(bits))).collect())
            .collect();
        if problem.weak.is_none() {
            firsts(arity).for_each(|key| circuit.require(forms[0][&key].clone()));
        }
        encoder.symbols.insert(head, forms);
    }
    if !problem.solve(store, &mut circuit, &mut encoder)? {
        return Ok(None);
    }
    let read = |form: &BTreeMap<Key, Number>| {
        form.iter()
            .map(|(&key, number)| (key, circuit.value(number)))
            .filter(|entry| entry.1 > 0)
            .collect()
    };
    let values =
        encoder.symbols.iter().map(|(&head, forms)| (head, forms.iter().map(read).collect()));
    let order = Interpretation { dimension: shape.dimension, symbols: values.collect() };
    let is_monotone = symbols
        .iter()
        .all(|(head, arity)| firsts(*arity).all(|key| order.symbols[head][0].contains_key(&key)));
    let regards = |head, index| {
        order.symbols[&head]
            .iter()
            .flat_map(BTreeMap::keys)
            .flatten()
            .any(|key| key.0 as usize == index)
    };
    let progress = problem.check(
        store,
        regards,
        |store, rule| order.orient(store, rule),
        |store, symbols| order.describe(store, symbols),
    );
    Ok(progress.filter(|_| problem.weak.is_some() || is_monotone))
}
