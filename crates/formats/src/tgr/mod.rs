//! `.tgr` files. All statements are parsed before any name is looked up, so declarations hold for the
//! whole file wherever they stand.

mod parse;
mod rule;

use std::sync::Arc;

use osier_graph_core::Signature;
use osier_graph_core::notation::{Resolved, SyntaxError};
use osier_tgrs_actions::System;

use crate::diagnostic::Batch;
use crate::{Document, Errors, Place, RulePlace, Source};
use parse::Use;

pub(crate) fn read(source: &Arc<Source>) -> Result<Document, Errors> {
    let mut errors = Batch::default();
    let file = parse::parse(source, &mut errors);
    errors.check()?;

    let mut signature = Signature::new();
    file.sorts.iter().for_each(|name| _ = signature.sort(&name.unquoted()));
    file.operations
        .iter()
        .for_each(|operation| _ = errors.keep(source, operation.declare(&mut signature)));
    for name in &file.variables {
        if signature.find_symbol(&name.unquoted()).is_some() {
            let message =
                format!("`{}` is declared both as a variable and as a symbol", name.unquoted());
            errors.keep::<()>(
                source,
                Err(SyntaxError::new(name.span, message).with_help("rename one of the two")),
            );
        }
        signature.variable(&name.unquoted(), None);
    }
    errors.check()?;

    let (mut rules, mut rule_places, mut graphs) = (Vec::new(), Vec::new(), Vec::new());
    for statement in file.uses {
        match statement {
            Use::Eval(statement) => graphs.extend(
                errors.keep(source, statement.resolve(&mut signature)).map(Resolved::into_graph),
            ),
            Use::Rule(text) => {
                let Some((rule, actions)) =
                    errors.keep(source, rule::build(&text, source.text(), &mut signature))
                else {
                    continue;
                };
                let actions = actions.into_iter().map(|span| Place::new(source, span)).collect();
                rule_places.push(RulePlace { rule: Place::new(source, text.span), actions });
                rules.push(rule);
            }
        }
    }
    errors.check()?;
    Ok(Document { signature, system: System::new(rules), rule_places, graphs })
}
