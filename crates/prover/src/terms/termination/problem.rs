//! What an order is asked to do, and which rules are usable.

use indexmap::IndexSet;
use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use crate::sat::{Bit, Circuit};
use crate::terms::rules::{Rule, Rules};
use crate::terms::store::{Head, Store, Term};

/// None of `strict` may increase, and some must decrease. They are dependency pairs, and the usable ones of
/// the `weak` rules must not increase either; or, with no such rules, the order must be monotone.
pub(super) struct Problem<'a> {
    pub(super) strict: &'a [Rule],
    pub(super) weak: Option<&'a Rules>,
}

/// An order that has passed its check.
pub(super) struct Progress {
    pub(super) order: String,
    decreases: Vec<bool>,
}

impl Progress {
    /// The rules that decrease, and the others.
    pub(super) fn split(&self, rules: &[Rule]) -> (Vec<Rule>, Vec<Rule>) {
        let part = |wanted| {
            rules
                .iter()
                .zip(&self.decreases)
                .filter(|entry| *entry.1 == wanted)
                .map(|entry| *entry.0)
                .collect()
        };
        (part(true), part(false))
    }
}

/// How a rule fares: `None` if it may increase, or else whether it decreases.
pub(super) type Orientation = Option<bool>;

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

impl Problem<'_> {
    /// The rules for the calls that can be reached through the arguments that are regarded.
    fn usable(&self, store: &Store, regards: impl Fn(Head, usize) -> bool) -> Vec<Rule> {
        let Some(rules) = self.weak else { return Vec::new() };
        let (mut terms, mut heads): (IndexSet<Term>, IndexSet<Head>) =
            (self.strict.iter().map(|pair| pair.right).collect(), IndexSet::new());
        let (mut usable, mut next) = (Vec::new(), 0);
        while let Some(&term) = terms.get_index(next) {
            let head = store.head(term);
            terms.extend(
                store
                    .arguments(term)
                    .iter()
                    .enumerate()
                    .filter(|argument| regards(head, argument.0))
                    .map(|argument| *argument.1),
            );
            for &rule in if heads.insert(head) { rules.of(head) } else { &[] } {
                usable.push(rules.all[rule]);
                terms.insert(rules.all[rule].right);
            }
            next += 1;
        }
        usable
    }

    /// Each symbol that an order may have to interpret, with its arity.
    pub(super) fn symbols(&self, store: &Store) -> Vec<(Head, usize)> {
        let rules = [self.strict, &self.usable(store, |_, _| true)].concat();
        symbols(store, &rules)
    }

    /// Asks the solver, and says whether it found a solution.
    pub(super) fn solve(
        &self,
        store: &Store,
        circuit: &mut Circuit,
        order: &mut impl Encoding,
    ) -> Result<bool, Limit> {
        let usable = self.usable(store, |_, _| true);
        let rights: Vec<_> = self.strict.iter().chain(&usable).map(|rule| rule.right).collect();
        let is_needed: FxHashMap<_, _> = usable
            .iter()
            .map(|rule| store.head(rule.left))
            .map(|head| (head, circuit.unknown()))
            .collect();
        // Whether every call that is regarded within a term has its rules oriented.
        let mut is_covered = FxHashMap::<Term, Bit>::default();
        for term in store.subterms(&rights) {
            let mut covered = is_needed.get(&store.head(term)).copied().unwrap_or(circuit.yes);
            for (index, argument) in store.arguments(term).iter().enumerate() {
                let is_regarded = order.regards(circuit, store.head(term), index);
                let is_safe = circuit.or(!is_regarded, is_covered[argument]);
                covered = circuit.and(covered, is_safe);
            }
            is_covered.insert(term, covered);
        }
        let mut decreasing = Vec::new();
        for (index, &rule) in self.strict.iter().chain(&usable).enumerate() {
            let Some([holds, decreases]) = order.orient(circuit, store, rule)? else {
                return Ok(false);
            };
            let is_strict = index < self.strict.len();
            let applies = if is_strict { circuit.yes } else { is_needed[&store.head(rule.left)] };
            circuit.require([!applies, holds]);
            circuit.require([!applies, is_covered[&rule.right]]);
            decreasing.extend(is_strict.then_some(decreases));
        }
        circuit.require(decreasing);
        circuit.solve()
    }

    /// The check of a concrete order. `describe` gives its text, for the symbols that matter.
    pub(super) fn check(
        &self,
        store: &mut Store,
        regards: impl Fn(Head, usize) -> bool,
        mut orient: impl FnMut(&mut Store, Rule) -> Orientation,
        describe: impl FnOnce(&Store, &[(Head, usize)]) -> String,
    ) -> Option<Progress> {
        let usable = self.usable(store, regards);
        let rules = [self.strict, &usable].concat();
        let mut decreases: Vec<_> =
            rules.iter().map(|&rule| orient(store, rule)).collect::<Option<_>>()?;
        decreases.truncate(self.strict.len());
        let mut order = describe(store, &symbols(store, &rules));
        if !usable.is_empty() {
            let defined: IndexSet<_> =
                usable.iter().map(|rule| store.name(store.head(rule.left))).collect();
            order += &format!(
                "The usable rules are those of {}, and none increases.\n",
                Vec::from_iter(defined).join(", ")
            );
        }
        decreases.contains(&true).then_some(Progress { order, decreases })
    }
}

fn symbols(store: &Store, rules: &[Rule]) -> Vec<(Head, usize)> {
    let sides: Vec<_> = rules.iter().flat_map(|rule| [rule.left, rule.right]).collect();
    let terms = store.subterms(&sides).into_iter().filter(|&term| store.variable(term).is_none());
    let symbols: std::collections::BTreeSet<_> =
        terms.map(|term| (store.head(term), store.arguments(term).len())).collect();
    symbols.into_iter().collect()
}
