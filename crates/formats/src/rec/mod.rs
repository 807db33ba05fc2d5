//! REC specifications. A module sees the sorts and symbols of all modules, and the variables of those
//! before it. Only the terms of the module that was asked for are evaluated.

mod includes;
mod lexer;
mod parse;

use std::sync::Arc;

use osier_graph_core::Signature;
use osier_graph_core::notation::{Resolved, SyntaxError};
use osier_tgrs_actions::{System, TermRule, WrittenRule};

use crate::diagnostic::Batch;
use crate::rule_text::{RuleText, find_sort};
use crate::{Document, Errors, Place, RulePlace, Source};
use parse::ParsedRule;

pub(crate) fn read(source: Arc<Source>) -> Result<Document, Errors> {
    let sources = includes::load(source)?;
    let mut errors = Batch::default();
    let modules: Vec<_> = sources
        .iter()
        .filter_map(|source| Some((source, errors.keep(source, parse::module(source.text()))?)))
        .collect();
    errors.check()?;

    let mut signature = Signature::new();
    modules
        .iter()
        .flat_map(|(_, module)| &module.sorts)
        .for_each(|name| _ = signature.sort(name.text));
    for (source, module) in &modules {
        module
            .operations
            .iter()
            .for_each(|operation| _ = errors.keep(source, operation.declare(&mut signature)));
    }
    errors.check()?;

    let (mut rules, mut rule_places, mut graphs) = (Vec::new(), Vec::new(), Vec::new());
    for (source, module) in &modules {
        for (name, sort) in &module.variables {
            let sort = errors.keep(source, find_sort(&signature, sort));
            signature.variable(name.text, sort);
        }
        for rule in &module.rules {
            rules.extend(errors.keep(source, build(rule, source.text(), &mut signature)));
            rule_places
                .push(RulePlace { rule: Place::new(source, rule.span), actions: Vec::new() });
        }
    }
    if let Some((source, module)) = modules.last() {
        let terms = module
            .terms
            .iter()
            .filter_map(|term| errors.keep(source, term.resolve(&mut signature)));
        graphs.extend(terms.map(Resolved::into_graph));
    }
    errors.check()?;
    let (rules, term_rules): (Vec<_>, _) = rules.into_iter().unzip();
    Ok(Document {
        signature,
        system: System::of_terms(rules),
        drags: osier_drags::System::default(),
        term_rules,
        unrunnable: None,
        declares_symbols: true,
        rule_places,
        graphs,
    })
}

fn build(
    parsed: &ParsedRule,
    source: &str,
    signature: &mut Signature,
) -> Result<(TermRule, WrittenRule), SyntaxError> {
    let resolved = parsed.statement.resolve(signature)?;
    let text = RuleText { text: source, statement: &parsed.statement, resolved, signature };
    text.check_sort(text.sort(parsed.left), text.sort(parsed.right), parsed.right)?;
    let rule = text
        .builder(parsed.left, &parsed.conditions)?
        .rewrite_term_to(text.resolved.node(parsed.right));
    let node = |expression| text.resolved.node(expression);
    let conditions: Vec<_> =
        parsed.conditions.iter().map(|&(a, relation, b)| (node(a), relation, node(b))).collect();
    let written =
        WrittenRule::new(text.resolved.graph(), node(parsed.left), node(parsed.right), &conditions);
    Ok((rule.map_err(|error| text.locate(error, &[], parsed.span))?, written))
}
