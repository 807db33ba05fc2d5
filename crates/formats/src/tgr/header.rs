//! The statements that say how the rest of a file is read: `use`, `infix` and `import`.
//!
//! Their words are not reserved. They start a statement only where a name would have been an error.

use osier_graph_core::notation::{Lexer, Span, SyntaxError, Token, TokenKind, Tokens};
use osier_graph_core::{Associativity, Fixity, Syntax};

pub(crate) const KEYWORDS: [&str; 8] =
    ["vars", "sort", "op", "rule", "drag", "eval", "if", "where"];

/// What a file itself asks for.
#[derive(Default)]
pub(super) struct Header {
    pub(super) integers: bool,
    pub(super) text: bool,
    pub(super) terms: bool,
    pub(super) strict: Option<Span>,
    pub(super) operators: Vec<Operator>,
    /// All of the file's, wherever they stand: each path and its place.
    pub(super) imports: Vec<(String, Span)>,
}

pub(super) struct Operator {
    pub(super) name: String,
    pub(super) fixity: Fixity,
    pub(super) span: Span,
}

/// Which of the statements starts here, if any.
pub(super) fn soft_keyword<'t>(tokens: &Lexer<'t>) -> Option<&'t str> {
    let word = tokens.peek().text;
    if !matches!(word, "use" | "infix" | "import") {
        return None;
    }
    let mut ahead = tokens.clone();
    ahead.advance();
    let is_statement = if word == "import" {
        is_quoted(ahead.peek())
    } else {
        ahead.peek().kind == TokenKind::Name
    };
    is_statement.then_some(word)
}

pub(super) fn is_quoted(token: Token) -> bool {
    matches!(token.kind, TokenKind::String | TokenKind::Text)
}

impl Header {
    /// Reads the start of a file, and looks through the rest for imports.
    pub(super) fn of(text: &str) -> Result<Self, SyntaxError> {
        let mut tokens = Lexer::new(text, &KEYWORDS);
        let mut header = Self::parse(&mut tokens)?;
        if text[tokens.previous().end..].contains("import") {
            let mut syntax = Syntax::new();
            (syntax.integers, syntax.text) = (header.integers, header.text);
            tokens = tokens.with_syntax(&syntax);
            while tokens.peek().kind != TokenKind::End {
                let is_import = soft_keyword(&tokens) == Some("import");
                tokens.advance();
                if is_import {
                    header.import(tokens.advance());
                }
            }
        }
        Ok(header)
    }

    /// Reads as far as the first other statement.
    pub(super) fn parse(tokens: &mut Lexer) -> Result<Self, SyntaxError> {
        let mut header = Self::default();
        while let Some(keyword) = soft_keyword(tokens) {
            tokens.advance();
            match keyword {
                "use" => header.features(tokens)?,
                "infix" => header.operators(tokens)?,
                _ => header.import(tokens.advance()),
            }
        }
        Ok(header)
    }

    /// A path has no escapes, so that it means the same with and without `use text`.
    fn import(&mut self, path: Token) {
        self.imports.push((path.text[1..path.text.len() - 1].to_owned(), path.span));
    }

    fn features(&mut self, tokens: &mut Lexer) -> Result<(), SyntaxError> {
        loop {
            match tokens.peek().text {
                "int" => self.integers = true,
                "text" => self.text = true,
                "terms" => self.terms = true,
                "strict" => self.strict = Some(tokens.peek().span),
                _ => {
                    let error = tokens.unexpected("`int`, `text`, `terms` or `strict`");
                    return Err(
                        error.with_help("for the rules of another file, write `import \"path\"`")
                    );
                }
            }
            tokens.advance();
            if !tokens.eat(",") {
                return Ok(());
            }
        }
    }

    fn operators(&mut self, tokens: &mut Lexer) -> Result<(), SyntaxError> {
        const HELP: &str = "an operator is declared as in `infix left 7 *`";
        let associativity = match tokens.peek().text {
            "left" => Associativity::Left,
            "right" => Associativity::Right,
            "none" => Associativity::None,
            _ => return Err(tokens.unexpected("`left`, `right` or `none`").with_help(HELP)),
        };
        tokens.advance();
        let level = tokens.peek().text.parse().ok().filter(|level| (1..=9).contains(level));
        let level =
            level.ok_or_else(|| tokens.unexpected("a level from 1 to 9").with_help(HELP))?;
        tokens.advance();
        loop {
            let name = tokens
                .expect(TokenKind::Name, "an operator")
                .map_err(|error| error.with_help(HELP))?;
            let fixity = Fixity { level, associativity };
            self.operators.push(Operator { name: name.unquoted().into(), fixity, span: name.span });
            if !tokens.eat(",") {
                return Ok(());
            }
        }
    }
}
