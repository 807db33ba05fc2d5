//! Files and graphs named on the command line.

use std::sync::Arc;

use osier_formats::{Diagnostic, Document, Format, Source};
use osier_graph_core::{Graph, Signature};

use crate::arguments::{self, Input};
use crate::failure::Failure;

impl Input {
    pub(crate) fn read(&self) -> Result<Document, Failure> {
        let is_piped = self.file.as_os_str() == "-";
        let source = if is_piped {
            Source::read("<stdin>", std::io::stdin().lock())
        } else {
            Source::open(&self.file)
        }?;
        let format = match self.format {
            Some(arguments::Format::Tgr) => Format::Tgr,
            Some(arguments::Format::Rec) => Format::Rec,
            None if is_piped => Format::Tgr,
            None => Format::of_path(&self.file).ok_or_else(|| {
                Diagnostic::new(format!(
                    "the extension of {} does not say what it holds",
                    source.name()
                ))
                .with_help("name it .tgr or .rec, or give --format")
            })?,
        };
        Ok(format.read(source)?)
    }
}

/// Reads a graph given as the argument called `name`.
pub(crate) fn graph(
    name: &str,
    text: &str,
    signature: &mut Signature,
) -> Result<Graph, Diagnostic> {
    signature
        .parse_graph(text)
        .map_err(|error| Diagnostic::of_syntax(&Arc::new(Source::new(name, text)), error))
}
