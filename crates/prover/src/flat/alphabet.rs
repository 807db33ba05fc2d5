//! Between the terms of a store and flat ones.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::term::{self, Cell, Equation, Flat, Name};
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

/// The symbols that flat terms are made of, with their arities. The first is [`Name::LEAST`].
#[derive(Clone)]
pub(crate) struct Alphabet(IndexSet<(Head, usize), FxBuildHasher>);

impl Alphabet {
    pub(crate) fn new() -> Self {
        Self(IndexSet::from_iter([(Head::Anything, 0)]))
    }

    pub(crate) fn symbols(&self) -> impl ExactSizeIterator<Item = (Head, usize)> {
        self.0.iter().copied()
    }

    pub(crate) fn find(&self, head: Head, arity: usize) -> Option<usize> {
        self.0.get_index_of(&(head, arity))
    }

    /// `variable` gives the name of each variable, or none if it is to be a constant.
    fn import(
        &mut self,
        store: &mut Store,
        top: Term,
        mut variable: impl FnMut(u32) -> Option<Name>,
    ) -> Flat {
        let mut flat = Flat::with_capacity(store.size(top));
        store.fold(top, |store, subterm, below: &[()]| {
            let name = store.variable(subterm).and_then(&mut variable).unwrap_or_else(|| {
                Name::of_symbol(self.0.insert_full((store.head(subterm), below.len())).0)
            });
            term::push(&mut flat, Cell { name, arity: below.len() as u32, size: 0 });
        });
        flat
    }

    pub(crate) fn equation(&mut self, store: &mut Store, rule: Rule) -> Equation {
        let mut variables = IndexSet::<u32, FxBuildHasher>::default();
        [rule.left, rule.right].map(|side| {
            self.import(store, side, |name| Some(Name::of_variable(variables.insert_full(name).0)))
        })
    }

    pub(crate) fn equations(&mut self, store: &mut Store, rules: &[Rule]) -> Vec<Equation> {
        rules.iter().map(|&rule| self.equation(store, rule)).collect()
    }

    /// With a constant for each variable: what holds of new constants holds of anything.
    pub(crate) fn frozen(&mut self, store: &mut Store, top: Term) -> Flat {
        self.import(store, top, |_| None)
    }

    /// `variable` is asked for each variable, and for the least constant.
    pub(crate) fn export(
        &self,
        store: &mut Store,
        flat: &[Cell],
        mut variable: impl FnMut(Name) -> u32,
    ) -> Term {
        let mut stack = Vec::new();
        for cell in flat {
            let head = match cell.name.symbol() {
                Some(index) if cell.name != Name::LEAST => self.0[index].0,
                _ => Head::Variable(variable(cell.name)),
            };
            let first = stack.len() - cell.arity as usize;
            let made = store.make(head, &stack[first..]);
            stack.truncate(first);
            stack.push(made);
        }
        stack[0]
    }
}
