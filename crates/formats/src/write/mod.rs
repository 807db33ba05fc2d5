//! A document with other rules in the place of its own, as the text of a file.

mod competitions;
mod tgr;
mod variables;

use osier_graph_core::Graph;
use osier_graph_core::notation::Printer;
use osier_tgrs_actions::WrittenRule;

use crate::{Diagnostic, Document, Format};
use variables::Variables;

/// No term is written whose text is longer.
const MAX_TERM_BYTES: u64 = 1 << 30;

/// A rule, with variables that the file can name.
struct Sides<'a> {
    label: Option<&'a str>,
    graphs: [Graph; 2],
}

fn term(printer: &Printer, graph: &Graph) -> Result<String, Diagnostic> {
    let unfolded = printer.term(graph, MAX_TERM_BYTES);
    Ok(unfolded
        .map_err(|error| Diagnostic::new(format!("a rule cannot be written: {error}")))?
        .to_string())
}

impl Document {
    /// A file in the document's format that has these rules on terms, with the document's declarations and the terms
    /// that it evaluates. The file imports nothing, and names no strategy.
    ///
    /// # Errors
    /// If a rule has a condition, is relative, or is no term of at most 1 GiB.
    ///
    /// # Panics
    /// If a rule has a symbol that is not the document's. Its variables need not be.
    pub fn write_terms(&self, rules: &[WrittenRule]) -> Result<String, Diagnostic> {
        if rules.iter().any(|rule| rule.is_weak() || rule.tests().len() > 0) {
            return Err(Diagnostic::new("a conditional or relative rule cannot be written"));
        }
        let mut variables = Variables::new(&self.signature, self.format == Format::Rec);
        let mut all = Vec::new();
        for rule in rules {
            let graphs = [rule.left(), rule.right()].map(|side| rule.graph().subgraph(&[side]).0);
            all.push(Sides { label: rule.label(), graphs: variables.name(graphs) });
        }
        match self.format {
            Format::Tgr => tgr::write(self, variables, &all, tgr::Kind::Terms),
            Format::Trs => competitions::trs(&variables, &all),
            Format::Ari => competitions::ari(&variables, &all),
            Format::Rec => {
                for graph in &self.graphs {
                    variables
                        .used
                        .extend(graph.nodes().filter_map(|node| graph.label(node).variable()));
                }
                competitions::rec(&variables, &all, &self.graphs)
            }
        }
    }

    /// The same for drag rules. Only `.tgr` can hold those, so that is the format.
    ///
    /// # Panics
    /// As [`Self::write_terms`].
    pub fn write_drags(&self, rules: &osier_drags::System) -> String {
        let (mut variables, mut all) = (Variables::new(&self.signature, false), Vec::new());
        for (_, rule) in rules.rules() {
            let graphs = [rule.left().drag(), rule.right()].map(|side| side.graph().clone());
            all.push(Sides { label: rule.label(), graphs: variables.name(graphs) });
        }
        tgr::write(self, variables, &all, tgr::Kind::Drags).expect("nothing is unfolded")
    }
}
