//! What an order is asked to do, as a circuit.

use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use crate::search::sat::{Bit, Circuit};
use crate::terms::chains::Chains;
use crate::terms::rules::{Rule, symbols};
use crate::terms::store::{Head, Store, Term};
use crate::terms::usage::Usage;

/// What a method comes up with.
pub(super) type Found<T> = Result<Option<Box<T>>, Limit>;

/// No pair may increase, nor any usable rule, and some pair must decrease.
pub(super) struct Problem {
    usage: Usage,
    /// Whether the order must be monotone. The pairs are then rules.
    pub(super) is_monotone: bool,
}

/// An order whose parameters are unknowns of a circuit.
pub(super) trait Encoding {
    /// Whether the order looks at an argument.
    fn regards(&mut self, circuit: &mut Circuit, head: Head, argument: usize) -> Bit;

    /// Whether the rule does not increase, and whether it then decreases; unless the circuit is full.
    fn orient(
        &mut self,
        circuit: &mut Circuit,
        store: &Store,
        rule: Rule,
    ) -> Result<Option<[Bit; 2]>, Limit>;
}

/// An encoding that gives each term a value, from those of its arguments.
pub(super) trait Valuation {
    type Value;

    fn known(&mut self) -> &mut FxHashMap<Term, Self::Value>;

    /// Unless it is too large. The values of the arguments are known.
    fn value(&self, circuit: &mut Circuit, store: &Store, term: Term) -> Option<Self::Value>;

    /// Gives each subterm of a rule its value, and says whether there was room for that.
    fn evaluate(
        &mut self,
        circuit: &mut Circuit,
        store: &Store,
        rule: Rule,
    ) -> Result<bool, Limit> {
        for term in store.subterms(&[rule.left, rule.right]) {
            if !circuit.has_room()? {
                return Ok(false);
            }
            if !self.known().contains_key(&term) {
                let Some(value) = self.value(circuit, store, term) else { return Ok(false) };
                self.known().insert(term, value);
            }
        }
        Ok(true)
    }
}

impl Problem {
    pub(super) fn of_rules(rules: Vec<Rule>) -> Self {
        let calls = vec![FxHashMap::default(); rules.len()];
        Self { usage: Usage { pairs: rules.len(), rules, calls }, is_monotone: true }
    }

    pub(super) fn of_pairs(store: &mut Store, chains: &Chains) -> Result<Self, Limit> {
        Ok(Self { usage: Usage::of(store, chains)?, is_monotone: false })
    }

    /// The pairs, and the rules that they can reach.
    pub(super) fn rules(&self) -> &[Rule] {
        &self.usage.rules
    }

    /// Each symbol that an order may have to interpret, with its arity.
    pub(super) fn symbols(&self, store: &Store) -> Vec<(Head, usize)> {
        symbols(store, &self.usage.rules)
    }

    /// Asks the solver, and says whether it found a solution.
    pub(super) fn solve(
        &self,
        store: &Store,
        circuit: &mut Circuit,
        order: &mut impl Encoding,
    ) -> Result<bool, Limit> {
        let Usage { rules, pairs, calls } = &self.usage;
        let mut is_needed = vec![circuit.yes; *pairs];
        is_needed.extend(circuit.unknown_number(rules.len() - pairs));
        let mut decreasing = Vec::new();
        for (index, &rule) in rules.iter().enumerate() {
            let Some([holds, decreases]) = order.orient(circuit, store, rule)? else {
                return Ok(false);
            };
            circuit.require([!is_needed[index], holds]);
            if index < *pairs {
                decreasing.push(decreases);
            }
            // Whether every call that is regarded within a term has its rules oriented.
            let mut is_covered = FxHashMap::<Term, Bit>::default();
            for term in store.subterms(&[rule.right]) {
                let callees = calls[index].get(&term).into_iter().flatten();
                let mut covered = circuit.all(callees.map(|&callee| is_needed[callee]));
                for (place, argument) in store.arguments(term).iter().enumerate() {
                    if is_covered[argument] != circuit.yes {
                        let is_regarded = order.regards(circuit, store.head(term), place);
                        let is_safe = circuit.or(!is_regarded, is_covered[argument]);
                        covered = circuit.and(covered, is_safe);
                    }
                }
                is_covered.insert(term, covered);
            }
            circuit.require([!is_needed[index], is_covered[&rule.right]]);
        }
        circuit.require(decreasing.iter().copied());
        if !circuit.solve()? {
            return Ok(false);
        }
        // What decreases now needs no circuit of its own later.
        circuit.improve(&decreasing)?;
        Ok(true)
    }
}
