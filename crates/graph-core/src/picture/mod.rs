//! Graphs as pictures: what is drawn, and its text for Graphviz.

#[cfg(feature = "svg")]
mod svg;

use std::fmt::{self, Write};

use indexmap::IndexSet;

use crate::notation::{Printer, unreached_parts};
use crate::{Graph, Label, NodeId, NodeSet, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Internal,
    Sprout,
    /// Text with no outline: a root, what has been cut off, or the notice about that.
    Note,
}

#[derive(Clone, Debug)]
struct Vertex {
    text: String,
    kind: Kind,
    is_marked: bool,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    ends: [usize; 2],
    /// Which argument it is, counted from 1, if there are several.
    number: Option<usize>,
    is_dashed: bool,
}

/// A graph to be drawn. Roots are arrows from outside, unlabelled nodes are boxes, and names stay text.
#[derive(Clone, Debug)]
pub struct Picture<'a> {
    graph: &'a Graph,
    printer: &'a Printer<'a>,
    marked: NodeSet,
    dashed: Option<Symbol>,
}

impl<'a> Picture<'a> {
    /// The whole graph, with the printer's names.
    pub fn new(graph: &'a Graph, printer: &'a Printer<'a>) -> Self {
        Self { graph, printer, marked: NodeSet::new(), dashed: None }
    }

    /// Highlights these nodes.
    #[must_use]
    pub fn marked(self, nodes: impl IntoIterator<Item = NodeId>) -> Self {
        Self { marked: nodes.into_iter().collect(), ..self }
    }

    /// Dashes the edges out of nodes with this symbol.
    #[must_use]
    pub fn dashed(self, symbol: Symbol) -> Self {
        Self { dashed: Some(symbol), ..self }
    }

    /// What is drawn, breadth first and with at most so many edges.
    fn parts(&self, most: usize) -> (Vec<Vertex>, Vec<Edge>) {
        let graph = self.graph;
        let note = |text: String| Vertex { text, kind: Kind::Note, is_marked: false };
        let roots: Vec<_> = graph.all_roots().take(most / 2).collect();
        let mut nodes: IndexSet<_> = roots
            .iter()
            .copied()
            .chain(unreached_parts(graph, &mut NodeSet::new()).into_iter().take(most / 2))
            .collect();
        let (mut edges, mut next, mut cut) = (Vec::new(), 0, Vec::new());
        while let Some(&node) = nodes.get_index(next) {
            let (successors, is_dashed) = (
                graph.successors(node),
                self.dashed.is_some_and(|symbol| graph.label(node) == Label::Symbol(symbol)),
            );
            let room = most - roots.len() - edges.len();
            for (index, &target) in successors.iter().enumerate().take(room) {
                edges.push(Edge {
                    ends: [next, nodes.insert_full(target).0],
                    number: (successors.len() > 1).then_some(index + 1),
                    is_dashed,
                });
            }
            cut.extend((successors.len() > room).then_some(next));
            next += 1;
        }
        let vertex = |&node: &NodeId| {
            let kind =
                if graph.label(node).is_unlabelled() { Kind::Sprout } else { Kind::Internal };
            Vertex {
                text: self.printer.label(graph.label(node)).into(),
                kind,
                is_marked: self.marked.contains(node),
            }
        };
        let mut vertices: Vec<_> = nodes.iter().map(vertex).collect();
        let is_cut = !cut.is_empty()
            || nodes.len() < graph.node_count()
            || roots.len() < graph.all_roots().count();
        let mut connect = |ends| edges.push(Edge { ends, number: None, is_dashed: false });
        for (index, root) in roots.iter().enumerate() {
            connect([vertices.len(), nodes.get_index_of(root).expect("the roots come first")]);
            vertices.push(note(if index < graph.roots().len() {
                format!("root {}", index + 1)
            } else {
                "extra root".into()
            }));
        }
        for source in cut {
            connect([source, vertices.len()]);
            vertices.push(note("…".into()));
        }
        vertices.extend(
            is_cut.then(|| note(format!("cut: {} of {} nodes", nodes.len(), graph.node_count()))),
        );
        (vertices, edges)
    }

    /// The whole graph in Graphviz's language, on one line. Linear time.
    pub fn dot(&self) -> impl fmt::Display {
        fmt::from_fn(move |out| {
            let (vertices, edges) = self.parts(usize::MAX);
            out.write_str("digraph { ordering=out;")?;
            for (index, Vertex { text, kind, is_marked }) in vertices.iter().enumerate() {
                let text =
                    visible(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
                let shape = ["ellipse", "box", "plaintext"][*kind as usize];
                write!(
                    out,
                    " n{index} [label=\"{text}\", shape={shape}{}];",
                    if *is_marked { ", style=filled" } else { "" }
                )?;
            }
            for Edge { ends: [from, to], number, is_dashed } in edges {
                let label = number.map(|number| format!("label={number}"));
                let attributes: Vec<_> =
                    label.into_iter().chain(is_dashed.then(|| "style=dashed".into())).collect();
                write!(out, " n{from} -> n{to} [{}];", attributes.join(", "))?;
            }
            out.write_char('}')
        })
    }
}

/// The text with the characters that XML forbids, or that would end a line, written out.
fn visible(text: &str) -> String {
    let is_hidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars()
        .map(|c| if is_hidden(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}
