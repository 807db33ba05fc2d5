//! Every way in which a command ends without an answer, with its message and exit code.

use std::io::{self, IsTerminal, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use osier_formats::{Diagnostic, Errors, Place};
use osier_graph_core::Limit;
use osier_graph_core::notation::UnfoldError;

use crate::memory::Allowance;

/// A marked piece is shown up to this many bytes, and as much again of its line on either side.
const CONTEXT_BYTES: usize = 200;

pub(crate) enum Failure {
    /// The answer `different` or `none`, which has been printed.
    Different,
    /// The answer `undecided`, which has been printed with its reasons.
    Undecided,
    StrategyFailed,
    /// What was asked for cannot be made.
    Negative(Diagnostic),
    /// A limit, with its whole message.
    Stopped(Diagnostic),
    Input(Errors),
    Several(Vec<Diagnostic>),
    Limit(Limit),
    /// A limit, with the names of the operations that were running, from the innermost.
    LimitIn(Limit, Vec<String>),
    /// A limit, with how far a search had come.
    LimitAfter(Limit, String),
    Unfold(UnfoldError),
    Write(io::Error),
}

impl From<Errors> for Failure {
    fn from(errors: Errors) -> Self {
        Self::Input(errors)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(diagnostic.into())
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Write(error)
    }
}

/// Says what went wrong, if anything, and ends the process without waiting for other threads.
pub(crate) fn exit(outcome: Result<(), Failure>) -> ! {
    crate::progress::finish();
    std::process::exit(outcome.map_or_else(Failure::report, |()| 0).into())
}

impl Failure {
    /// Shows the message, and gives the exit code.
    pub(crate) fn report(self) -> u8 {
        let (code, errors): (u8, Errors) = match self {
            Self::Different => return 1,
            Self::Undecided => return 3,
            Self::StrategyFailed => (
                1,
                Diagnostic::new("the strategy failed")
                    .with_help("try(s) succeeds where s fails")
                    .into(),
            ),
            Self::Negative(error) => (1, error.into()),
            Self::Stopped(error) => (3, error.into()),
            Self::Input(errors) => (2, errors),
            Self::Several(errors) => {
                errors.iter().for_each(|error| show(Level::ERROR, error));
                return 2;
            }
            Self::Limit(limit) => (3, at_limit(limit, &[]).into()),
            Self::LimitIn(limit, running) => (3, at_limit(limit, &running).into()),
            Self::LimitAfter(limit, reached) => {
                (3, Diagnostic::new(format!("{limit} {reached}")).with_help(advice(limit)).into())
            }
            Self::Unfold(error) => {
                let or_raise =
                    if error == UnfoldError::Infinite { "" } else { ", or raise --max-output" };
                let message = format!("the output limit was reached: {error}");
                (
                    3,
                    Diagnostic::new(message)
                        .with_help(format!("use --print shared{or_raise}"))
                        .into(),
                )
            }
            // Whoever reads the results has seen enough.
            Self::Write(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return 0;
            }
            Self::Write(error) => {
                (2, Diagnostic::new(format!("cannot write the results: {error}")).into())
            }
        };
        errors.diagnostics().iter().for_each(|diagnostic| show(Level::ERROR, diagnostic));
        code
    }
}

fn at_limit(limit: Limit, running: &[String]) -> Diagnostic {
    let names: Vec<_> = running.iter().map(|name| format!("`{name}`")).collect();
    let diagnostic = Diagnostic::new(match &names[..] {
        [] => limit.to_string(),
        [only] => format!("{limit} in {only}"),
        [first, others @ ..] => format!("{limit} in {first}; also running: {}", others.join(", ")),
    });
    if limit == Limit::Cancelled { diagnostic } else { diagnostic.with_help(advice(limit)) }
}

pub(crate) fn advice(limit: Limit) -> String {
    let raise = |what| format!("the work may never end; if it does, raise {what}");
    match limit {
        Limit::Steps => raise("--max-steps"),
        Limit::Memory => {
            let allowance = Allowance::current();
            format!("{allowance}\n{}", raise(allowance.remedy()))
        }
        _ => raise("--timeout"),
    }
}

/// Says where the memory limit comes from, if that is what made an answer `MAYBE`.
pub(crate) fn note_memory(limit: Option<Limit>) {
    if limit == Some(Limit::Memory) {
        tell(format_args!("note: {}; {}", Limit::Memory, Allowance::current()));
    }
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub(crate) fn tell(line: impl std::fmt::Display) {
    _ = crate::progress::aside(|| io::stderr().write_all(format!("{line}\n").as_bytes()));
}

/// Shows the names of a file that are probably mistakes.
pub(crate) fn warn(document: &osier_formats::Document) {
    document.warnings().iter().for_each(|warning| show(Level::WARNING, warning));
}

pub(crate) fn show(level: Level, diagnostic: &Diagnostic) {
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    if let Some(place) = &diagnostic.place {
        let (line, column) = place.line_and_column();
        let (text, marked, is_whole_line) = excerpt(place);
        let snippet =
            Snippet::source(text).line_start(line).annotation(AnnotationKind::Primary.span(marked));
        group = if is_whole_line {
            group.element(snippet.path(place.source().name()))
        } else {
            group
                .element(
                    annotate_snippets::Origin::path(place.source().name())
                        .line(line)
                        .char_column(column),
                )
                .element(snippet)
        };
    }
    let group = group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)));
    let in_colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    tell(if in_colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]));
}

/// The first line of a place, cut short if it is very long: the text, the marked part of it, and
/// whether it starts where the line does.
fn excerpt(place: &Place) -> (&str, std::ops::Range<usize>, bool) {
    let (text, span) = (place.source().text(), place.span());
    let line_start = text[..span.start].rfind('\n').map_or(0, |end| end + 1);
    let line_end =
        text[span.start..].find(['\n', '\r']).map_or(text.len(), |length| span.start + length);
    let start = line_start.max(text.floor_char_boundary(span.start.saturating_sub(CONTEXT_BYTES)));
    let end = line_end.min(text.floor_char_boundary(span.start + 2 * CONTEXT_BYTES));
    (&text[start..end], span.start - start..span.end.min(end) - start, start == line_start)
}
