//! The search for a polynomial interpretation. A symbol with two arguments may multiply them; the others are linear.

use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use super::problem::{Encoding, Found, Problem, Valuation};
use crate::search::sat::{Bit, Circuit, Number};
use crate::steps::orders::Order;
use crate::steps::orders::polynomial::{MAX_MONOMIALS, Polynomial, Polynomials, times};
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

const CONFLICTS: u32 = 6000;
/// The bits of a coefficient of a symbol, and of one of a term.
const BITS: usize = 2;
const WIDTH: usize = 6;

struct Encoder {
    symbols: FxHashMap<Head, Polynomial<Number>>,
    known: FxHashMap<Term, Polynomial<Number>>,
}

fn add_product(
    circuit: &mut Circuit,
    sum: &mut Polynomial<Number>,
    a: &Polynomial<Number>,
    b: &Polynomial<Number>,
) {
    for (first, x) in a {
        for (second, y) in b {
            let total = sum.entry(times(first, second)).or_default();
            *total = circuit.add_product(std::mem::take(total), x, y, WIDTH);
        }
    }
}

impl Valuation for Encoder {
    type Value = Polynomial<Number>;

    fn known(&mut self) -> &mut FxHashMap<Term, Self::Value> {
        &mut self.known
    }

    fn value(&self, circuit: &mut Circuit, store: &Store, term: Term) -> Option<Self::Value> {
        if let Some(name) = store.variable(term) {
            return Some(Polynomial::from([(vec![name], vec![circuit.yes])]));
        }
        let (one, mut sum) =
            (Polynomial::from([(Vec::new(), vec![circuit.yes])]), Polynomial::new());
        for (monomial, coefficient) in &self.symbols[&store.head(term)] {
            let [first, second] = [0, 1].map(|place| {
                monomial
                    .get(place)
                    .map_or(&one, |&index| &self.known[&store.arguments(term)[index as usize]])
            });
            if first.len() * second.len() > 2 * MAX_MONOMIALS {
                return None;
            }
            let mut scaled = Polynomial::new();
            add_product(
                circuit,
                &mut scaled,
                &Polynomial::from([(Vec::new(), coefficient.clone())]),
                first,
            );
            add_product(circuit, &mut sum, &scaled, second);
        }
        (sum.len() <= MAX_MONOMIALS).then_some(sum)
    }
}

impl Encoding for Encoder {
    fn regards(&mut self, circuit: &mut Circuit, head: Head, argument: usize) -> Bit {
        let summands = self.symbols[&head]
            .iter()
            .filter(|(monomial, _)| monomial.contains(&(argument as u32)));
        circuit.any(summands.flat_map(|(_, coefficient)| coefficient.clone()))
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
        let get =
            |side, monomial: &[u32]| self.known[&side].get(monomial).map_or(&[][..], Vec::as_slice);
        let mut holds = Vec::new();
        for (monomial, lesser) in &self.known[&rule.right] {
            holds.push(circuit.greater(get(rule.left, monomial), lesser, true));
        }
        Ok(Some([
            circuit.all(holds),
            circuit.greater(get(rule.left, &[]), get(rule.right, &[]), false),
        ]))
    }
}

pub(super) fn find(store: &Store, problem: &Problem) -> Found<dyn Order> {
    let (symbols, circuit) = (problem.symbols(store), &mut Circuit::new(CONFLICTS, &store.budget));
    if symbols.iter().all(|&(_, arity)| arity != 2) {
        return Ok(None);
    }
    let mut encoder = Encoder { symbols: FxHashMap::default(), known: FxHashMap::default() };
    for (head, arity) in symbols {
        let mut polynomial = Polynomial::from([(Vec::new(), circuit.unknown_number(BITS))]);
        for index in 0..arity as u32 {
            let factor = circuit.unknown_number(BITS);
            if problem.is_monotone {
                circuit.require(factor.clone());
            }
            polynomial.insert(vec![index], factor);
        }
        if arity == 2 {
            polynomial.insert(vec![0, 1], circuit.unknown_number(1));
        }
        encoder.symbols.insert(head, polynomial);
    }
    if !problem.solve(store, circuit, &mut encoder)? {
        return Ok(None);
    }
    let read = |polynomial: Polynomial<Number>| {
        let values =
            polynomial.into_iter().map(|(monomial, number)| (monomial, circuit.value(&number)));
        values.filter(|&(_, value)| value > 0).collect()
    };
    let symbols = encoder.symbols.into_iter().map(|(head, polynomial)| (head, read(polynomial)));
    Ok(Some(Box::new(Polynomials(symbols.collect()))))
}
