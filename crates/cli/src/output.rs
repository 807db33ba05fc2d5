//! Results on standard output.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};

use osier_graph_core::notation::Printer;
use osier_graph_core::{Graph, Signature};
use osier_tgrs_actions::Semantics;

use crate::arguments::Print;
use crate::failure::Failure;

/// Standard output, flushed after each result so that finished ones survive whatever comes next.
pub(crate) struct Output(BufWriter<StdoutLock<'static>>);

impl Output {
    pub(crate) fn new() -> Self {
        Self(BufWriter::with_capacity(1 << 16, io::stdout().lock()))
    }

    pub(crate) fn line(&mut self, text: impl Display) -> io::Result<()> {
        writeln!(self.0, "{text}")?;
        self.0.flush()
    }
}

/// How graphs are written.
pub(crate) struct Notation<'s> {
    print: Print,
    printer: Printer<'s>,
    semantics: Semantics,
    max_output: u64,
}

impl<'s> Notation<'s> {
    pub(crate) fn new(
        print: Print,
        signature: &'s Signature,
        semantics: Semantics,
        max_output: u64,
    ) -> Self {
        // Terms go back to their own format, which knows no backquotes.
        let is_foreign = print == Print::Term && semantics == Semantics::Terms;
        let printer =
            if is_foreign { Printer::verbatim(signature) } else { Printer::new(signature) };
        Self { print, printer, semantics, max_output }
    }

    /// Hands the text of `graph` to `write`, unless it is refused.
    pub(crate) fn with_text(
        &self,
        graph: &Graph,
        write: impl FnOnce(&dyn Display) -> io::Result<()>,
    ) -> Result<(), Failure> {
        Ok(match self.print {
            Print::Term => {
                write(&self.printer.term(graph, self.max_output).map_err(Failure::Unfold)?)
            }
            // What an engine happens to share in a term means nothing, so all that can be is shared.
            Print::Shared if self.semantics == Semantics::Terms => {
                write(&self.printer.shared(&graph.maximally_shared().0))
            }
            Print::Shared => write(&self.printer.shared(graph)),
        }?)
    }
}
