//! Uncurrying (Hirokawa, Middeldorp and Zankl): `ap(ap(f, x), y)` becomes `f<2>(x, y)`.
//!
//! Where one symbol applies all others, an order can hardly tell calls apart. Each symbol gets a copy for each number
//! of arguments that the rules apply it to, and a rule from each copy, applied once more, to the next. A rule whose
//! left side could take more arguments is added with them. No left side may apply a variable.

use std::collections::BTreeMap;

use osier_graph_core::Symbol;

use super::on_rules;
use crate::proof::cpf::{PREMISE, Writer, element, tag};
use crate::proof::{Claim, Inference, Objection, Part, Step, Subject, require};
use crate::terms::covering::Relative;
use crate::terms::rules::{Rule, sides};
use crate::terms::store::{Head, Store, Term};

/// Holds the symbol that applies.
pub(crate) struct Uncurrying(pub(crate) Symbol);

struct Uncurried {
    /// The most arguments that each symbol is applied to, if any.
    counts: BTreeMap<Symbol, u32>,
    /// The rules with more arguments, those between the copies, and all that there are in the end.
    longer: Vec<Rule>,
    between: Vec<Rule>,
    all: Vec<Rule>,
}

fn copy(symbol: Symbol, count: u32) -> Head {
    if count == 0 {
        Head::Symbol(symbol)
    } else {
        Head::Applied { symbol, count, is_marked: false }
    }
}

impl Uncurrying {
    /// What is applied, and to how many arguments.
    fn spine(&self, store: &mut Store, mut term: Term) -> Result<(Term, u32), Objection> {
        let mut count = 0;
        while store.symbol(term) == Some(self.0) {
            store.work(1)?;
            (term, count) = (store.arguments(term)[0], count + 1);
        }
        Ok((term, count))
    }

    fn term(&self, store: &mut Store, counts: &BTreeMap<Symbol, u32>, top: Term) -> Term {
        store.fold(top, |store, term, below: &[Term]| {
            let applied = match below.first().map(|&first| store.head(first)) {
                _ if store.symbol(term) != Some(self.0) => None,
                Some(Head::Symbol(symbol)) => Some((symbol, 0)),
                Some(Head::Applied { symbol, count, .. }) => Some((symbol, count)),
                _ => None,
            };
            match applied
                .filter(|(symbol, count)| counts.get(symbol).is_some_and(|most| count < most))
            {
                Some((symbol, count)) => {
                    let arguments = [store.arguments(below[0]), &below[1..]].concat();
                    store.make(copy(symbol, count + 1), &arguments)
                }
                None => store.make(store.head(term), below),
            }
        })
    }

    fn apply(&self, store: &mut Store, claim: &Claim) -> Result<Uncurried, Objection> {
        let Relative { strict: rules, weak } = claim.terminates()?;
        require(
            self.0.arity() == 2 && weak.is_empty(),
            "It needs a binary symbol, and no relative rule.",
        )?;
        let (apply, mut counts) = (Head::Symbol(self.0), BTreeMap::new());
        let lefts = store.subterms(&Vec::from_iter(rules.iter().map(|rule| rule.left)));
        for term in store.subterms(&sides(rules)) {
            let (function, count) = self.spine(store, term)?;
            match store.head(function) {
                Head::Applied { .. } => return Err("The rules have been uncurried.".into()),
                Head::Labelled { .. } => return Err("The rules have been labelled.".into()),
                _ if count == 0 => {}
                Head::Symbol(symbol) => {
                    let most = counts.entry(symbol).or_insert(count);
                    *most = count.max(*most);
                }
                _ => {
                    require(lefts.binary_search(&term).is_err(), "A left side applies a variable.")?
                }
            }
        }
        require(!counts.is_empty(), "No symbol is applied.")?;

        let mut longer = Vec::new();
        for &(mut rule) in rules {
            let (function, count) = self.spine(store, rule.left)?;
            let most = store.symbol(function).and_then(|symbol| counts.get(&symbol));
            for _ in count..most.copied().unwrap_or(0) {
                store.work(store.size(rule.left) + store.size(rule.right))?;
                let fresh = store.make(Head::Variable(store.first_fresh(&[rule.left])), &[]);
                let [left, right] =
                    [rule.left, rule.right].map(|side| store.make(apply, &[side, fresh]));
                rule = Rule { left, right };
                longer.push(rule);
            }
        }
        let mut between = Vec::new();
        for (&symbol, &most) in &counts {
            for count in 0..most {
                let names = (store.first_fresh(&[])..).take(symbol.arity() + count as usize + 1);
                let all: Vec<_> = names.map(|name| store.make(Head::Variable(name), &[])).collect();
                store.work(all.len())?;
                let function = store.make(copy(symbol, count), &all[..all.len() - 1]);
                let left = store.make(apply, &[function, all[all.len() - 1]]);
                between.push(Rule { left, right: store.make(copy(symbol, count + 1), &all) });
            }
        }
        let mut all = Vec::new();
        for rule in rules.iter().chain(&longer) {
            store.work(store.size(rule.left) + store.size(rule.right))?;
            let [left, right] = [rule.left, rule.right].map(|side| self.term(store, &counts, side));
            all.push(Rule { left, right });
        }
        all.extend(&between);
        Ok(Uncurried { counts, longer, between, all })
    }
}

impl Step for Uncurrying {
    fn name(&self) -> &'static str {
        "uncurrying"
    }

    fn check(&self, store: &mut Store, _: Subject, claim: &Claim) -> Result<Vec<Claim>, Objection> {
        Ok(vec![Claim::Terminates(Relative::plain(self.apply(store, claim)?.all))])
    }

    fn describe(&self, store: &mut Store, at: &Inference) -> Result<Vec<Part>, Objection> {
        let apply = store.name(Head::Symbol(self.0));
        Ok(vec![
            Part::say(format!(
                "Uncurry the rules, with f<n> for f applied by {apply} to n arguments:"
            )),
            Part::Rules("rules", at.premises[0].terminates()?.all()),
        ])
    }

    fn cpf(&self, writer: &mut Writer, at: &Inference) -> Result<String, Objection> {
        let Uncurried { counts, longer, between, all } = self.apply(writer.store, at.claim)?;
        // From here on CeTA has no strategy.
        writer.is_innermost = false;
        let mut entries = Vec::new();
        for (symbol, most) in counts {
            let copies: Result<String, _> =
                (0..=most).map(|count| writer.symbol(copy(symbol, count))).collect();
            entries.push(tag(
                "uncurriedSymbolEntry",
                writer.entry(Head::Symbol(symbol), symbol.arity())? + &copies?,
            ));
        }
        let information = [
            writer.symbol(Head::Symbol(self.0))?,
            element("uncurriedSymbols", entries),
            writer.rules("uncurryRules", &between)?,
            writer.rules("etaRules", &longer)?,
        ];
        let parts = [
            element("uncurryInformation", information),
            writer.rules("trs", &all)?,
            PREMISE.into(),
        ];
        Ok(on_rules(writer, "uncurry", parts))
    }
}
