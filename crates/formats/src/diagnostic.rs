//! Errors in input. They come in batches, so that one run shows all that there is to mend.

use std::fmt;
use std::sync::Arc;

use osier_graph_core::notation::SyntaxError;

use crate::{Place, Source};

/// After this many errors, more would only be noise.
pub(crate) const MAX_ERRORS: usize = 20;

/// One thing that is wrong with the input.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where, unless it is about a whole file.
    pub place: Option<Place>,
    /// What to do about it, where the message does not say.
    pub help: Option<String>,
}

impl Diagnostic {
    /// A message with no place and no advice.
    pub fn new(message: impl ToString) -> Self {
        Self { message: message.to_string(), place: None, help: None }
    }

    /// An error of the graph notation in `source`.
    pub fn of_syntax(source: &Arc<Source>, error: SyntaxError) -> Self {
        Self {
            message: error.message,
            place: Some(Place::new(source, error.span)),
            help: error.help,
        }
    }

    /// Adds the place.
    #[must_use]
    pub fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    /// Adds advice.
    #[must_use]
    pub fn with_help(self, help: impl ToString) -> Self {
        Self { help: Some(help.to_string()), ..self }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.iter().try_for_each(|place| write!(f, "{place}: "))?;
        f.write_str(&self.message)
    }
}

/// The first errors of a file, of which there is at least one. They display one a line.
#[derive(Clone, Debug, thiserror::Error)]
pub struct Errors(Vec<Diagnostic>);

impl Errors {
    /// Each error, in the order found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for Errors {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
    }
}

/// The errors of one stage of reading.
#[derive(Default)]
pub(crate) struct Batch(Vec<Diagnostic>);

impl Batch {
    /// The value, or else nothing, with the error kept.
    pub(crate) fn keep<T>(
        &mut self,
        source: &Arc<Source>,
        outcome: Result<T, SyntaxError>,
    ) -> Option<T> {
        outcome
            .map_err(|error| {
                self.0.extend(
                    (self.0.len() < MAX_ERRORS).then(|| Diagnostic::of_syntax(source, error)),
                )
            })
            .ok()
    }

    /// Ends a stage. The next would report the consequences of these errors, so it must not start.
    pub(crate) fn check(&mut self) -> Result<(), Errors> {
        if self.0.is_empty() { Ok(()) } else { Err(Errors(std::mem::take(&mut self.0))) }
    }
}
