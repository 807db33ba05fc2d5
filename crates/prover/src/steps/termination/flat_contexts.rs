//! The closure under flat contexts, which goes before root labelling (Sternagel and Middeldorp).
//!
//! A rule that changes the symbol at the top is put within each symbol, at each argument. An endless derivation stays
//! one when it is put within a symbol, and then each of its redexes has a symbol above it. The new rules keep the top, so
//! to give each term its top symbol as its value is a model of them.

use indexmap::IndexSet;

use super::on_rules;
use crate::proof::cpf::{PREMISE, Writer, element};
use crate::proof::{Claim, Inference, Objection, Part, Step, Subject, require};
use crate::terms::covering::Relative;
use crate::terms::rules::{Rule, sides, symbols};
use crate::terms::store::{Arguments, Head, Store, Term};

pub(crate) struct FlatContexts;

/// Each symbol on new variables, with each of its arguments.
fn contexts(store: &mut Store, rules: &[Rule]) -> Vec<(Term, usize)> {
    let (first, mut contexts) = (store.first_fresh(&sides(rules)), Vec::new());
    for (head, arity) in symbols(store, rules) {
        let variables: Arguments =
            (first..).take(arity).map(|name| store.make(Head::Variable(name), &[])).collect();
        let call = store.make(head, &variables);
        contexts.extend((0..arity).map(|index| (call, index)));
    }
    contexts
}

impl FlatContexts {
    pub(crate) fn close(store: &mut Store, rules: &[Rule]) -> Result<Vec<Rule>, Objection> {
        let (contexts, mut closed) = (contexts(store, rules), IndexSet::new());
        require(!contexts.is_empty(), "No symbol has an argument.")?;
        for &rule in rules {
            if store.head(rule.left) == store.head(rule.right) {
                closed.insert(rule);
                continue;
            }
            for &(call, index) in &contexts {
                store.work(store.size(call))?;
                let [left, right] = [rule.left, rule.right].map(|side| {
                    let mut arguments = Arguments::from(store.arguments(call));
                    arguments[index] = side;
                    store.make(store.head(call), &arguments)
                });
                closed.insert(Rule { left, right });
            }
        }
        Ok(closed.into_iter().collect())
    }
}

impl Step for FlatContexts {
    fn name(&self) -> &'static str {
        "flat contexts"
    }

    fn check(&self, store: &mut Store, _: Subject, claim: &Claim) -> Result<Vec<Claim>, Objection> {
        let rules = claim.terminates()?;
        require(rules.weak.is_empty(), "A rule is relative.")?;
        Ok(vec![Claim::Terminates(Relative::plain(Self::close(store, &rules.strict)?))])
    }

    fn describe(&self, _: &mut Store, at: &Inference) -> Result<Vec<Part>, Objection> {
        Ok(vec![
            Part::say("Put each rule that changes the symbol at its top within each symbol:"),
            Part::Rules("rules", at.premises[0].terminates()?.all()),
        ])
    }

    fn cpf(&self, writer: &mut Writer, at: &Inference) -> Result<String, Objection> {
        // From here on CeTA has no strategy.
        writer.is_innermost = false;
        let mut written = Vec::new();
        for (call, index) in contexts(writer.store, &at.claim.terminates()?.strict) {
            written.push(writer.context(call, &[index])?);
        }
        let rules = writer.rules("trs", &at.premises[0].terminates()?.strict)?;
        let parts = [element("flatContexts", written), rules, PREMISE.into()];
        Ok(on_rules(writer, "flatContextClosure", parts))
    }
}
