//! An order on what is left of terms when some symbols give way to one of their arguments.

use std::collections::BTreeMap;

use osier_graph_core::Limit;

use super::{Order, Orientation, Symbols, call, variables};
use crate::proof::cpf::{Writer, element, tag};
use crate::proof::{Objection, Part};
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

pub(crate) struct Collapsing<O> {
    /// The argument that takes the place of each symbol that gives way.
    pub(crate) arguments: BTreeMap<Head, usize>,
    pub(crate) order: O,
}

impl<O> Collapsing<O> {
    fn collapse(&self, store: &mut Store, term: Term) -> Term {
        store.fold(term, |store, term, below: &[Term]| {
            match self.arguments.get(&store.head(term)) {
                Some(&index) => below[index],
                None => store.make(store.head(term), below),
            }
        })
    }

    fn staying(&self, symbols: Symbols) -> Vec<(Head, usize)> {
        symbols.iter().copied().filter(|(head, _)| !self.arguments.contains_key(head)).collect()
    }

    /// Each with its arity and its argument.
    fn collapsing(&self, symbols: Symbols) -> impl Iterator<Item = (Head, usize, usize)> {
        symbols.iter().filter_map(|&(head, arity)| Some((head, arity, *self.arguments.get(&head)?)))
    }
}

impl<O: Order> Order for Collapsing<O> {
    fn defines(&self, head: Head, arity: usize) -> bool {
        match self.arguments.get(&head) {
            Some(&index) => index < arity,
            None => self.order.defines(head, arity),
        }
    }

    fn regards(&self, head: Head, argument: usize) -> bool {
        match self.arguments.get(&head) {
            Some(&index) => index == argument,
            None => self.order.regards(head, argument),
        }
    }

    fn is_monotone(&self, head: Head, arity: usize) -> bool {
        if self.arguments.contains_key(&head) {
            arity == 1
        } else {
            self.order.is_monotone(head, arity)
        }
    }

    fn orient(&self, store: &mut Store, rule: Rule) -> Result<Orientation, Limit> {
        store.work(store.size(rule.left) + store.size(rule.right))?;
        let [left, right] = [rule.left, rule.right].map(|side| self.collapse(store, side));
        self.order.orient(store, Rule { left, right })
    }

    fn describe(&self, store: &Store, symbols: Symbols) -> Vec<Part> {
        let row = |(head, arity, index)| (call(store, head, arity), variables([index]));
        let (rows, mut parts) = (Vec::from_iter(self.collapsing(symbols).map(row)), Vec::new());
        if !rows.is_empty() {
            parts.push(Part::say("Let these symbols give way to an argument:"));
            parts.push(Part::Table("filter", rows));
        }
        parts.extend(self.order.describe(store, &self.staying(symbols)));
        parts
    }

    fn cpf(&self, writer: &Writer, symbols: Symbols) -> Result<String, Objection> {
        let (order, mut entries) = (self.order.cpf(writer, &self.staying(symbols))?, Vec::new());
        for (head, arity, index) in self.collapsing(symbols) {
            let entry = writer.entry(head, arity)? + &tag("collapsing", index + 1);
            entries.push(tag("argumentFilterEntry", entry));
        }
        if entries.is_empty() {
            return Ok(order);
        }
        Ok(element("filteredRedPair", [element("argumentFilter", entries), order]))
    }
}
