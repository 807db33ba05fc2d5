//! Files and graphs named on the command line.

use std::path::Path;
use std::sync::Arc;

use osier_formats::{Diagnostic, Document, Errors, Format, Source};
use osier_graph_core::notation::{Lexer, Span, Statement, SyntaxError, TokenKind, Tokens};
use osier_graph_core::{Graph, Signature};

use crate::arguments::{self, Input, Language};
use crate::reading::{Reading, StandardInput};

impl Input {
    /// Rules that can be run.
    pub(crate) fn read(&self) -> Result<Document, Errors> {
        let _reading = Reading::start();
        let (source, format) = source(&self.file, &self.language)?;
        format.read(source)
    }
}

/// Rules that need not be possible to run.
pub(crate) fn problem(path: &Path, language: &Language) -> Result<Document, Errors> {
    let _reading = Reading::start();
    let (source, format) = source(path, language)?;
    format.read_problem(source)
}

pub(crate) fn source(path: &Path, language: &Language) -> Result<(Source, Format), Diagnostic> {
    let source = file(path)?.with_include_folders(language.include.iter().cloned());
    let format = match language.format {
        Some(arguments::Format::Tgr) => Format::Tgr,
        Some(arguments::Format::Rec) => Format::Rec,
        Some(arguments::Format::Ari) => Format::Ari,
        Some(arguments::Format::Trs) => Format::Trs,
        None if path.as_os_str() == "-" => Format::Tgr,
        None => Format::of_path(path).ok_or_else(|| {
            Diagnostic::new(format!(
                "the extension of {} does not say what it holds",
                source.name()
            ))
            .with_help("name it .tgr, .rec, .ari or .trs, or give --format")
        })?,
    };
    Ok((source, format))
}

/// Parses the argument called `name`.
pub(crate) fn argument<T>(
    name: &str,
    text: &str,
    parse: impl FnOnce(&str) -> Result<T, SyntaxError>,
) -> Result<T, Diagnostic> {
    let _reading = Reading::start();
    parse(text).map_err(|error| Diagnostic::of_syntax(&Arc::new(Source::new(name, text)), error))
}

/// The text of the argument called `name`, or of standard input if that is `-`.
pub(crate) fn text(name: &str, text: &str) -> Result<Source, Diagnostic> {
    if text == "-" { standard_input() } else { Ok(Source::new(name, text)) }
}

pub(crate) fn graph(source: &Source, signature: &mut Signature) -> Result<Graph, Diagnostic> {
    // The notation's advice on literals is for files.
    let advised = |error: SyntaxError| {
        if error.help.as_ref().is_some_and(|help| help.contains("`use ")) {
            return error.with_help("for integers, texts and their operators, give --use int,text");
        }
        error
    };
    argument(source.name(), source.text(), |text| signature.parse_graph(text).map_err(advised))
}

/// The graph whose two roots are the sides of `S = T`.
pub(crate) fn equation(text: &str, signature: &mut Signature) -> Result<Graph, SyntaxError> {
    let mut tokens = Lexer::new(text, &[]).with_syntax(signature.syntax());
    let mut statement = Statement::new();
    let left = statement.parse_term(&mut tokens)?;
    tokens
        .expect(TokenKind::Reserved("="), "`=`")
        .map_err(|error| error.with_help("an equation is written as in `even(x) = true`"))?;
    let right = statement.parse_term(&mut tokens)?;
    tokens.expect(TokenKind::End, "the end of the equation").map_err(|error| {
        error.with_help("for several equations, write `both(s, u) = both(t, v)`")
    })?;
    let resolved = statement.resolve(signature)?;
    let sides = [resolved.node(left), resolved.node(right)];
    if let [Some(first), Some(second)] = sides.map(|side| resolved.sort(side))
        && first != second
    {
        let (first, second) = (signature.sort_name(first), signature.sort_name(second));
        let message =
            format!("the left side has sort {first}, but the right side has sort {second}");
        return Err(SyntaxError::new(Span { start: 0, end: text.len() }, message));
    }
    let mut graph = resolved.graph().clone();
    graph.set_roots(sides);
    Ok(graph)
}

/// The text of a file, or of standard input if that is `-`.
pub(crate) fn file(path: &Path) -> Result<Source, Diagnostic> {
    let _reading = Reading::start();
    let source = if path.as_os_str() == "-" { standard_input() } else { Source::open(path) };
    crate::progress::start();
    source
}

fn standard_input() -> Result<Source, Diagnostic> {
    Source::read("<stdin>", StandardInput)
}
