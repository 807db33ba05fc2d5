//! What ARI and `.trs` files have in common: rules on terms, of which some may be impossible to run.

use std::sync::Arc;

use osier_graph_core::Signature;
use osier_graph_core::notation::{Span, SyntaxError};
use osier_tgrs_actions::{RuleBuilder, RuleError, System, WrittenRule};

use crate::diagnostic::Batch;
use crate::{Document, Place, RulePlace, Source};

pub(crate) fn document(
    source: &Arc<Source>,
    signature: Signature,
    rules: Vec<(WrittenRule, Span)>,
) -> Document {
    let (mut errors, mut runnable) = (Batch::default(), Vec::new());
    for (rule, span) in &rules {
        let built = RuleBuilder::new(rule.graph(), rule.left())
            .rewrite_term_to(rule.right())
            .map_err(|error| {
                let variable = if let RuleError::Unbound(node) = error {
                    rule.graph().label(node).variable()
                } else {
                    None
                };
                let message = variable.map_or(error.to_string(), |name| {
                    format!(
                        "the variable `{}` is not on the left-hand side",
                        signature.variable_name(name)
                    )
                });
                SyntaxError::new(*span, message)
                    .with_help("such a rule cannot be run, though it can be asked about")
            });
        runnable.extend(errors.keep(source, built));
    }
    let unrunnable = errors.check().err();
    let rule_places = rules
        .iter()
        .map(|rule| RulePlace { rule: Place::new(source, rule.1), actions: Vec::new() })
        .collect();
    Document {
        signature,
        system: System::of_terms(runnable.into_iter().filter(|_| unrunnable.is_none())),
        drags: osier_drags::System::default(),
        term_rules: rules.into_iter().map(|rule| rule.0).collect(),
        unrunnable,
        rule_places,
        graphs: Vec::new(),
    }
}
