//! The tokens of `.lam`. A line break is one, since it can end a term.

use osier_graph_core::notation::{Token, TokenKind};

pub(super) const LINE_BREAK: &str = "\n";

pub(super) fn token_at(text: &str, from: usize) -> Token<'_> {
    let is_break = |c| c == '\n' || c == '\r';
    let mut rest = text[from..].trim_start_matches(|c: char| c.is_whitespace() && !is_break(c));
    if rest.starts_with("--") {
        rest = rest.trim_start_matches(|c| !is_break(c));
    }
    let (kind, length) = classify(rest);
    let start = text.len() - rest.len();
    Token::new(kind, text, start, length)
}

fn classify(rest: &str) -> (TokenKind, usize) {
    let Some(first) = rest.chars().next() else { return (TokenKind::End, 0) };
    let kind = match first {
        '\n' | '\r' => TokenKind::Reserved(LINE_BREAK),
        '\\' | 'λ' => TokenKind::Reserved("\\"),
        '.' => TokenKind::Reserved("."),
        '(' => TokenKind::Reserved("("),
        ')' => TokenKind::Reserved(")"),
        '=' => TokenKind::Reserved("="),
        ';' => TokenKind::Reserved(";"),
        '`' => return TokenKind::backquoted(rest),
        _ if is_letter(first) => {
            let word = &rest[..rest.find(|c| !is_letter(c)).unwrap_or(rest.len())];
            return (
                ["let", "in"]
                    .into_iter()
                    .find(|&keyword| keyword == word)
                    .map_or(TokenKind::Name, TokenKind::Reserved),
                word.len(),
            );
        }
        _ => TokenKind::Invalid(
            "this character has no meaning in a λ-term; a comment starts with `--`",
        ),
    };
    (kind, first.len_utf8())
}

fn is_letter(c: char) -> bool {
    (c.is_alphanumeric() && c != 'λ') || c == '_' || c == '\''
}

/// `name` in backquotes, unless it is read back as one name without.
pub(super) fn quote(name: &str) -> std::borrow::Cow<'_, str> {
    if !name.starts_with('`') && classify(name) == (TokenKind::Name, name.len()) {
        name.into()
    } else {
        format!("`{}`", name.replace('`', "``")).into()
    }
}
