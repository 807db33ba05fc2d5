//! Semantic labelling (Zantema): each symbol is labelled with the values of its arguments in a model of the rules.
//!
//! A step keeps the value of its redex, so it leaves the labels above as they are, and is a step of a labelled rule. With
//! `f(x) = 1` and `g(x) = 0`, the rule `f(f(x)) -> f(g(f(x)))` becomes `f[1](f[i](x)) -> f[0](g[1](f[i](x)))`.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use osier_graph_core::Symbol;

use super::on_rules;
use crate::proof::cpf::{PREMISE, Writer, element, tag};
use crate::proof::{Claim, Inference, Objection, Part, Step, Subject, require};
use crate::terms::covering::Relative;
use crate::terms::rules::{Rule, symbols};
use crate::terms::store::{Arguments, Head, Store, Term};
use crate::terms::values::Values;

pub(crate) struct Labelling {
    /// The elements are the numbers below this.
    pub(crate) size: u8,
    /// The value of each symbol on [each list](Values::all) of arguments.
    pub(crate) tables: BTreeMap<Symbol, Vec<u8>>,
}

impl Labelling {
    fn defines(&self, head: Head, arity: usize) -> bool {
        let Head::Symbol(symbol) = head else { return false };
        self.tables.get(&symbol).is_some_and(|table| {
            Values::all(self.size, arity).is_some_and(|lists| lists.len() == table.len())
                && table.iter().all(|&value| value < self.size)
        })
    }

    /// The labelled term, and its value. The model must define its symbols.
    fn label(&self, store: &mut Store, top: Term, given: impl Fn(u32) -> u8) -> (Term, u8) {
        store.fold(top, |store, term, below: &[(Term, u8)]| {
            let Some(symbol) = store.symbol(term) else {
                return (term, store.variable(term).map_or(0, &given));
            };
            let label = Values::of(self.size, below.iter().map(|argument| argument.1));
            let arguments: Arguments = below.iter().map(|argument| argument.0).collect();
            let labelled =
                store.make(Head::Labelled { symbol, label, is_marked: false }, &arguments);
            (labelled, self.tables[&symbol][usize::from(label.number)])
        })
    }

    fn label_all(&self, store: &mut Store, rules: &[Rule]) -> Result<Vec<Rule>, Objection> {
        let mut labelled = IndexSet::new();
        for rule in rules {
            let names = IndexSet::<u32>::from_iter(store.variables(rule.left));
            let lists = Values::all(self.size, names.len());
            for values in lists.ok_or("A rule has too many variables.")? {
                store.work(store.size(rule.left) + store.size(rule.right))?;
                let given = |name| names.get_index_of(&name).map_or(0, |index| values.get(index));
                let [(left, before), (right, after)] =
                    [rule.left, rule.right].map(|side| self.label(store, side, given));
                require(before == after, "A rule changes the value.")?;
                labelled.insert(Rule { left, right });
            }
        }
        Ok(labelled.into_iter().collect())
    }

    /// A table as tests of one argument after another.
    fn function(&self, arity: usize, table: &[u8]) -> String {
        let function = |body| tag("arithFunction", body);
        let natural = |value: usize| function(tag("natural", value));
        let mut cases: Vec<_> = table.iter().map(|&value| natural(value.into())).collect();
        for argument in 1..=arity {
            let choose = |cases: &[String]| {
                let mut choice = cases[0].clone();
                for (value, case) in cases.iter().enumerate().filter(|case| *case.1 != cases[0]) {
                    let variable = function(tag("variable", argument));
                    let parts = [variable, natural(value), case.clone(), choice];
                    choice = function(element("ifEqual", parts));
                }
                choice
            };
            cases = cases.chunks(self.size.into()).map(choose).collect();
        }
        cases.concat()
    }
}

impl Step for Labelling {
    fn name(&self) -> &'static str {
        "semantic labelling"
    }

    fn check(&self, store: &mut Store, _: Subject, claim: &Claim) -> Result<Vec<Claim>, Objection> {
        let rules = claim.terminates()?;
        let symbols = symbols(store, &rules.all());
        let is_whole = symbols.into_iter().all(|(head, arity)| self.defines(head, arity));
        require(self.size > 0 && is_whole, "The model is not well formed for a symbol.")?;
        let strict = self.label_all(store, &rules.strict)?;
        Ok(vec![Claim::Terminates(Relative { strict, weak: self.label_all(store, &rules.weak)? })])
    }

    fn describe(&self, store: &mut Store, at: &Inference) -> Result<Vec<Part>, Objection> {
        let mut rows = Vec::new();
        for (&symbol, table) in &self.tables {
            let (name, arity) = (store.name(Head::Symbol(symbol)), symbol.arity());
            if table.iter().all(|value| Some(value) == table.first()) {
                rows.extend(table.first().map(|value| (name, value.to_string())));
                continue;
            }
            for (values, value) in Values::all(self.size, arity).into_iter().flatten().zip(table) {
                rows.push((format!("{name}({})", values.show(arity)), value.to_string()));
            }
        }
        Ok(vec![
            Part::say("No rule changes the value of a term in this model:"),
            Part::Table("model", rows),
            Part::say("Label each symbol with the values of its arguments:"),
            Part::Rules("rules", at.premises[0].terminates()?.all()),
        ])
    }

    fn cpf(&self, writer: &mut Writer, at: &Inference) -> Result<String, Objection> {
        // From here on CeTA has no strategy.
        writer.is_innermost = false;
        let mut model = vec![tag("carrierSize", self.size)];
        for (&symbol, table) in &self.tables {
            let entry = writer.entry(Head::Symbol(symbol), symbol.arity())?;
            model.push(tag("interpret", entry + &self.function(symbol.arity(), table)));
        }
        let rules = at.premises[0].terminates()?;
        let mut parts = vec![tag("model", element("finiteModel", model))];
        parts.push(writer.rules("trs", &rules.strict)?);
        if writer.is_relative() {
            parts.push(writer.rules("trs", &rules.weak)?);
        }
        parts.push(PREMISE.into());
        Ok(on_rules(writer, "semlab", parts))
    }
}
