//! The older format of the competitions: `(VAR x y) (RULES f(x, y) -> x)`.

use std::sync::Arc;

use osier_graph_core::Signature;
use osier_graph_core::notation::{Span, Statement, SyntaxError, Token, TokenKind, Tokens};
use osier_tgrs_actions::WrittenRule;

use crate::diagnostic::Batch;
use crate::lexer::Lexer;
use crate::{Document, Errors, Source, problem};

const SIGNS: [(&str, &str); 7] =
    [("->=", "->="), ("->", "->"), ("→", "->"), ("(", "("), (")", ")"), (",", ","), ("|", "|")];

/// A name is anything up to the next space or sign.
fn token_at(text: &str, from: usize) -> Token<'_> {
    let rest = text[from..].trim_start();
    let sign = |text: &str| SIGNS.into_iter().find(|sign| text.starts_with(sign.0));
    let (kind, length) = match sign(rest) {
        Some((written, meaning)) => (TokenKind::Reserved(meaning), written.len()),
        None if rest.is_empty() => (TokenKind::End, 0),
        None => {
            let end = rest
                .char_indices()
                .find(|&(index, c)| c.is_whitespace() || sign(&rest[index..]).is_some());
            (TokenKind::Name, end.map_or(rest.len(), |end| end.0))
        }
    };
    let start = text.len() - rest.len();
    if kind == TokenKind::Name {
        problem::name(text, start, length)
    } else {
        Token::new(kind, text, start, length)
    }
}

fn unsupported(span: Span, what: &str) -> SyntaxError {
    SyntaxError::new(span, format!("{what} is not supported"))
        .with_help("only plain rules, applied anywhere, are read")
}

/// Reads as far as the `)` that closes a section.
fn skip(tokens: &mut Lexer) {
    let mut depth = 0usize;
    while tokens.peek().kind != TokenKind::End && (depth > 0 || !tokens.at(")")) {
        depth = depth + usize::from(tokens.at("(")) - usize::from(tokens.at(")"));
        tokens.advance();
    }
}

fn parse(text: &str) -> Result<(Signature, Vec<(WrittenRule, Span)>), SyntaxError> {
    let mut tokens = Lexer::new(text, token_at);
    let (mut signature, mut parsed, mut has_rules) = (Signature::new(), Vec::new(), false);
    while tokens.peek().kind != TokenKind::End {
        tokens.expect(TokenKind::Reserved("("), "a section, such as `(VAR …)` or `(RULES …)`")?;
        let section = tokens.expect(TokenKind::Name, "the name of a section")?;
        has_rules |= section.text == "RULES";
        while !tokens.at(")") && tokens.peek().kind != TokenKind::End {
            match (section.text, tokens.peek().text) {
                ("VAR", _) => {
                    _ = signature
                        .variable(&tokens.expect(TokenKind::Name, "a variable")?.unquoted(), None)
                }
                ("COMMENT" | "SIG" | "from", _) | ("STRATEGY", "FULL") => skip(&mut tokens),
                ("STRATEGY", name) => {
                    return Err(unsupported(tokens.peek().span, &format!("the STRATEGY {name}")));
                }
                ("THEORY", _) => {
                    tokens.eat("(");
                    return Err(unsupported(
                        section.span,
                        &format!("the THEORY {}", tokens.peek().text),
                    ));
                }
                ("RULES", _) => {
                    let (mut statement, start) = (Statement::new(), tokens.peek().span);
                    let left = statement.parse_term(&mut tokens)?;
                    if tokens.at("->=") {
                        return Err(unsupported(tokens.peek().span, "a relative rule"));
                    }
                    tokens.expect(TokenKind::Reserved("->"), "`->`")?;
                    let right = statement.parse_term(&mut tokens)?;
                    if tokens.at("|") {
                        return Err(unsupported(tokens.peek().span, "a conditional rule"));
                    }
                    parsed.push((statement, left, right, start.to(tokens.previous())));
                    tokens.eat(",");
                }
                (name, _) => return Err(unsupported(section.span, &format!("the section {name}"))),
            }
        }
        tokens.expect(TokenKind::Reserved(")"), "the `)` that closes the section")?;
    }
    if !has_rules {
        return Err(tokens.unexpected("`(RULES …)`"));
    }
    let mut rules = Vec::new();
    for (statement, left, right, span) in parsed {
        let resolved = statement.resolve(&mut signature)?;
        rules.push((
            WrittenRule::new(resolved.graph(), resolved.node(left), resolved.node(right), &[]),
            span,
        ));
    }
    Ok((signature, rules))
}

pub(crate) fn read(source: &Arc<Source>) -> Result<Document, Errors> {
    let mut errors = Batch::default();
    let (signature, rules) = errors.keep(source, parse(source.text())).unwrap_or_default();
    errors.check().map(|()| problem::document(source, signature, rules))
}
