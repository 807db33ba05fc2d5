//! Concrete orders on terms, with no unknowns left in them.

pub(crate) mod collapsing;
pub(crate) mod linear;
pub(crate) mod maxima;
pub(crate) mod path;
pub(crate) mod polynomial;
pub(crate) mod weighted;

use osier_graph_core::Limit;

use crate::proof::cpf::{Writer, tag};
use crate::proof::{Objection, Part, require};
use crate::terms::rules::{Rule, symbols};
use crate::terms::store::{Head, Store};

/// Symbols with their arities.
pub(crate) type Symbols<'a> = &'a [(Head, usize)];

/// How a rule fares in an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Orientation {
    MayIncrease,
    Stays,
    Decreases,
}

impl Orientation {
    pub(crate) fn new(holds: bool, is_strict: bool) -> Self {
        match (holds, is_strict) {
            (false, _) => Self::MayIncrease,
            (true, false) => Self::Stays,
            (true, true) => Self::Decreases,
        }
    }
}

/// A reduction pair: `≥` is closed under contexts and substitutions, and `>` under substitutions and well founded.
pub(crate) trait Order: Send + Sync {
    /// Whether it says what to do with a symbol, in a way that makes it a reduction pair. The other methods are only
    /// for symbols that it defines.
    fn defines(&self, head: Head, arity: usize) -> bool;

    /// Whether an argument may make a difference. This may be asked of any symbol.
    fn regards(&self, head: Head, argument: usize) -> bool;

    /// Whether a decrease in any argument is one of the whole.
    fn is_monotone(&self, head: Head, arity: usize) -> bool;

    fn orient(&self, store: &mut Store, rule: Rule) -> Result<Orientation, Limit>;

    fn describe(&self, store: &Store, symbols: Symbols) -> Vec<Part>;

    /// What goes into a `redPair` element.
    fn cpf(&self, writer: &Writer, symbols: Symbols) -> Result<String, Objection>;
}

impl dyn Order {
    /// The rules that do not decrease. None may increase.
    pub(crate) fn remaining(
        &self,
        store: &mut Store,
        rules: &[Rule],
    ) -> Result<Vec<Rule>, Objection> {
        let is_whole =
            symbols(store, rules).into_iter().all(|(head, arity)| self.defines(head, arity));
        require(is_whole, "The order is not well formed for a symbol.")?;
        let mut remaining = Vec::new();
        for &rule in rules {
            match self.orient(store, rule)? {
                Orientation::MayIncrease => return Err("A rule may increase in the order.".into()),
                Orientation::Stays => remaining.push(rule),
                Orientation::Decreases => {}
            }
        }
        Ok(remaining)
    }

    /// Whether it is monotone for each symbol of the rules.
    pub(crate) fn require_monotone(&self, store: &Store, rules: &[Rule]) -> Result<(), Objection> {
        let holds = |(head, arity)| self.defines(head, arity) && self.is_monotone(head, arity);
        require(symbols(store, rules).into_iter().all(holds), "The order is not monotone.")
    }

    /// The element for the symbols of some rules.
    pub(crate) fn constraint_proof(
        &self,
        writer: &Writer,
        rules: &[Rule],
    ) -> Result<String, Objection> {
        let order = self.cpf(writer, &symbols(writer.store, rules))?;
        Ok(tag("orderingConstraintProof", tag("redPair", order)))
    }
}

/// `x1, x3`.
fn variables(indices: impl IntoIterator<Item = usize>) -> String {
    let names: Vec<_> = indices.into_iter().map(|index| format!("x{}", index + 1)).collect();
    names.join(", ")
}

/// `f(x1, x2)`, or `c`.
pub(super) fn call(store: &Store, head: Head, arity: usize) -> String {
    match arity {
        0 => store.name(head),
        _ => format!("{}({})", store.name(head), variables(0..arity)),
    }
}
