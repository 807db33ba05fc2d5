//! Text to terms. A `let` binds a name to a node, so using the name shares the node.

use std::borrow::Cow;
use std::str::FromStr;

use osier_graph_core::NodeId;
use osier_graph_core::notation::{Span, SyntaxError, Token, TokenKind, Tokens};
use rustc_hash::FxHashMap;

use super::lexer::{LINE_BREAK, token_at};
use crate::{Builder, LambdaGraph, Node, Root};

#[derive(Clone, Copy)]
enum Meaning {
    Binder(usize),
    Shared(NodeId),
}

/// What has been opened and not yet closed.
enum Open<'t> {
    Parenthesis,
    Abstraction,
    /// The value of this name, after so many others in the same `let`.
    Value(Cow<'t, str>, usize),
    /// The body of a `let` with so many names.
    Body(usize),
}

struct Parser<'t, 'b> {
    builder: &'b mut Builder,
    text: &'t str,
    next: Token<'t>,
    previous: Span,
    meanings: FxHashMap<Cow<'t, str>, Meaning>,
    /// The names in scope from the outside in, each with the meaning that it hides.
    hidden: Vec<(Cow<'t, str>, Option<Meaning>)>,
    /// Each with the application that stood before it.
    open: Vec<(Open<'t>, Option<NodeId>)>,
    /// How many of those a line break does not end.
    brackets: usize,
    /// The application so far.
    current: Option<NodeId>,
}

impl Builder {
    /// Adds the terms of a `.lam` text, in linear time. After an error none of them is added.
    pub fn parse(&mut self, text: &str) -> Result<Vec<Root>, SyntaxError> {
        self.abandon();
        let (meanings, hidden, open) = Default::default();
        let mut parser = Parser {
            builder: self,
            text,
            next: token_at(text, 0),
            previous: Span::default(),
            meanings,
            hidden,
            open,
            brackets: 0,
            current: None,
        };
        let tops =
            std::iter::from_fn(|| parser.term().transpose()).collect::<Result<Vec<_>, _>>()?;
        Ok(tops.into_iter().map(|top| self.add_root(top)).collect())
    }
}

/// Reads a `.lam` text, with one root for each term.
impl FromStr for LambdaGraph {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let mut builder = Builder::new();
        builder.parse(text)?;
        Ok(builder.finish())
    }
}

impl<'t> Tokens<'t> for Parser<'t, '_> {
    fn peek(&self) -> Token<'t> {
        self.next
    }

    fn advance(&mut self) -> Token<'t> {
        let token = self.next;
        self.next = token_at(self.text, token.span.end);
        if token.kind != TokenKind::Reserved(LINE_BREAK) {
            self.previous = token.span;
        }
        token
    }

    fn previous(&self) -> Span {
        self.previous
    }
}

impl<'t> Parser<'t, '_> {
    fn skip_breaks(&mut self) {
        while self.eat(LINE_BREAK) {}
    }

    fn term(&mut self) -> Result<Option<NodeId>, SyntaxError> {
        self.skip_breaks();
        if self.next.kind == TokenKind::End {
            return Ok(None);
        }
        loop {
            if self.brackets > 0 || self.current.is_none() {
                self.skip_breaks();
            }
            if self.next.kind == TokenKind::Name {
                let name = self.advance().unquoted();
                let node = match self.meanings.get(&name) {
                    Some(&Meaning::Binder(level)) => self.builder.bound(level),
                    Some(&Meaning::Shared(node)) => node,
                    None => self.builder.free(&name),
                };
                self.append(node);
            } else if self.eat("(") {
                self.push(Open::Parenthesis);
            } else if self.eat("\\") {
                self.binders()?;
            } else if self.eat("let") {
                self.definition(0)?;
            } else if let Some(top) = self.close()? {
                return Ok(Some(top));
            }
        }
    }

    fn append(&mut self, node: NodeId) {
        self.current =
            Some(self.current.map_or(node, |function| {
                self.builder.nodes.add(Node::Application(function, node))
            }));
    }

    fn push(&mut self, open: Open<'t>) {
        self.brackets += usize::from(matches!(open, Open::Parenthesis | Open::Value(..)));
        self.open.push((open, self.current.take()));
    }

    fn bind(&mut self, name: Cow<'t, str>, meaning: Meaning) {
        self.hidden.push((name.clone(), self.meanings.insert(name, meaning)));
    }

    fn unbind(&mut self, names: usize) {
        for (name, hidden) in self.hidden.drain(self.hidden.len() - names..).rev() {
            _ = match hidden {
                Some(meaning) => self.meanings.insert(name, meaning),
                None => self.meanings.remove(&name),
            };
        }
    }

    fn binders(&mut self) -> Result<(), SyntaxError> {
        let mut expected = "the name of a variable";
        loop {
            self.skip_breaks();
            let (name, level) =
                (self.expect(TokenKind::Name, expected)?.unquoted(), self.builder.open());
            self.bind(name, Meaning::Binder(level));
            self.push(Open::Abstraction);
            self.skip_breaks();
            if self.eat(".") {
                return Ok(());
            }
            expected = "another name or `.`";
        }
    }

    fn definition(&mut self, earlier: usize) -> Result<(), SyntaxError> {
        self.skip_breaks();
        let name = self.expect(TokenKind::Name, "a name to define")?.unquoted();
        self.skip_breaks();
        self.expect(TokenKind::Reserved("="), "`=`")?;
        self.push(Open::Value(name, earlier));
        Ok(())
    }

    /// At a token that no term starts with: closes the innermost thing that is open, or else gives the
    /// whole term.
    fn close(&mut self) -> Result<Option<NodeId>, SyntaxError> {
        let node = self.current.take().ok_or_else(|| self.unexpected("a term"))?;
        let Some((open, before)) = self.open.pop() else {
            let is_end = self.at(LINE_BREAK) || self.next.kind == TokenKind::End;
            return if is_end {
                Ok(Some(node))
            } else {
                Err(self.unexpected("the end of the term"))
            };
        };
        self.current = before;
        match open {
            Open::Abstraction => {
                self.unbind(1);
                let abstraction = self.builder.close(node);
                self.append(abstraction);
            }
            Open::Body(names) => {
                self.unbind(names);
                self.append(node);
            }
            Open::Parenthesis => {
                self.brackets -= 1;
                self.expect(TokenKind::Reserved(")"), "`)`")?;
                self.append(node);
            }
            Open::Value(name, earlier) => {
                self.brackets -= 1;
                self.bind(name, Meaning::Shared(node));
                let goes_on = self.eat(";");
                self.skip_breaks();
                if goes_on && !self.at("in") {
                    self.definition(earlier + 1)?;
                } else {
                    self.expect(TokenKind::Reserved("in"), "`;` or `in`")?;
                    self.push(Open::Body(earlier + 1));
                }
            }
        }
        Ok(None)
    }
}
