//! `--html`: one page that needs nothing else, with slides to step through. Whatever comes from the user is
//! escaped, and none of it is in the script.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::path::Path;

use html_escape::encode_text;
use osier_formats::Diagnostic;
use osier_graph_core::notation::Printer;
use osier_graph_core::{Graph, NodeId, Picture, Signature};

const TEMPLATE: &str = include_str!("page.html");
const CONTROLS: &str = r#"<nav hidden><button>Back</button><button>Next</button><input type="range" min="0" aria-label="Slide"><output></output></nav>"#;
pub(crate) const MAX_SLIDES: usize = 500;
/// A larger graph is not also written out.
const MAX_WRITTEN_NODES: usize = 200;

/// A caption, a graph, and the nodes to be marked in it.
pub(crate) type Figure<'a> = (&'a str, &'a Graph, &'a [NodeId]);

pub(crate) struct Page<'a> {
    path: &'a Path,
    file: File,
    signature: Signature,
    slides: Vec<String>,
    is_cut: bool,
}

fn failed(path: &Path, error: std::io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot write {}: {error}", path.display()))
}

impl<'a> Page<'a> {
    /// Opens the file now, so that no work is done for a page that cannot be written.
    pub(crate) fn create(path: &'a Path, signature: &Signature) -> Result<Self, Diagnostic> {
        if osier_formats::Format::of_path(path).is_some() {
            return Err(Diagnostic::new(format!(
                "--html would overwrite {} with a page",
                path.display()
            ))
            .with_help("give it a name that ends in .html"));
        }
        let file = File::create(path).map_err(|error| failed(path, error))?;
        Ok(Self { path, file, signature: signature.clone(), slides: Vec::new(), is_cut: false })
    }

    pub(crate) fn slide(&mut self, title: &str, figures: &[Figure]) {
        self.is_cut = self.slides.len() == MAX_SLIDES;
        if self.is_cut {
            return;
        }
        let variables = figures.iter().flat_map(|(_, graph, _)| {
            graph.nodes().filter_map(|node| graph.label(node).variable())
        });
        self.signature.reserve_variables(variables.max().map_or(0, |last| last.index() + 1));
        let (printer, mut slide) = (
            Printer::new(&self.signature),
            format!("<section><h2>{}</h2><div class=\"row\">", encode_text(title)),
        );
        for &(caption, graph, marked) in figures {
            let text = if graph.node_count() <= MAX_WRITTEN_NODES {
                printer.shared(graph).to_string()
            } else {
                String::new()
            };
            let picture = Picture::new(graph, &printer).marked(marked.iter().copied()).svg();
            _ = write!(
                slide,
                "<figure><figcaption><b>{}</b> <code>{}</code></figcaption>{picture}</figure>",
                encode_text(caption),
                encode_text(&text)
            );
        }
        self.slides.push(slide + "</div></section>\n");
    }

    /// One step of a derivation, with its redex marked.
    pub(crate) fn step(&mut self, title: &str, before: &Graph, redex: &[NodeId], after: &Graph) {
        self.slide(title, &[("Before", before, redex), ("After", after, &[])]);
    }

    pub(crate) fn finish(mut self, title: &str, text: &str) -> Result<(), Diagnostic> {
        let notice = if self.is_cut {
            format!("<p>The page is cut: only the first {MAX_SLIDES} slides are shown.</p>")
        } else {
            String::new()
        };
        let content = format!(
            "<h1>{}</h1>\n<pre>{}</pre>{notice}\n{CONTROLS}\n{}",
            encode_text(title),
            encode_text(text),
            self.slides.concat()
        );
        self.file
            .write_all(TEMPLATE.replace("<!-- content -->", &content).as_bytes())
            .map_err(|error| failed(self.path, error))
    }
}

/// Writes the page of a run, however that ended.
pub(crate) fn finish_run<T>(
    page: Option<Page>,
    input: &Path,
    outcome: &Result<T, crate::failure::Failure>,
) -> Result<(), Diagnostic> {
    let text = if outcome.is_ok() {
        "Each step, with its redex marked."
    } else {
        "The run ended without a result. These are its steps so far."
    };
    page.map_or(Ok(()), |page| page.finish(&format!("Derivation in {}", input.display()), text))
}
