//! What ARI and `.trs` files have in common: rules on terms, of which some may be impossible to run.

use std::sync::Arc;

use osier_graph_core::Signature;
use osier_graph_core::notation::{Span, SyntaxError, Token, TokenKind};
use osier_tgrs_actions::{RuleBuilder, RuleError, System, WrittenRule};

use crate::diagnostic::Batch;
use crate::{Document, Place, RulePlace, Source};

/// These formats allow nearly any character in a name, so one that cannot be seen would make a second name.
pub(crate) fn name(text: &str, start: usize, length: usize) -> Token<'_> {
    let is_invisible = |c: char| {
        c.is_control() || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
    };
    let is_visible = !text[start..start + length].contains(is_invisible);
    Token::new(
        if is_visible {
            TokenKind::Name
        } else {
            TokenKind::Invalid("this name holds a control or invisible character")
        },
        text,
        start,
        length,
    )
}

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
        declares_symbols: false,
        rule_places,
        graphs: Vec::new(),
    }
}
