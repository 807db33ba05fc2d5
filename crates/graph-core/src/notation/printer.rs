//! Graphs to text, with names for shared nodes.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::lexer::quote;
use crate::{Graph, Label, NodeId, NodeSet, Signature};

/// Writes graphs over one signature. Making it takes time linear in the signature, so keep it for
/// many graphs. Its methods panic on a label that is not from the signature.
#[derive(Clone, Debug)]
pub struct Printer<'s> {
    signature: &'s Signature,
    symbols: Vec<String>,
    variables: Vec<String>,
}

impl<'s> Printer<'s> {
    /// A printer that puts names in backquotes where the notation needs them.
    pub fn new(signature: &'s Signature) -> Self {
        Self::spelling(signature, quote)
    }

    /// A printer that writes names as they are, for formats with their own rules for names.
    pub fn verbatim(signature: &'s Signature) -> Self {
        Self::spelling(signature, str::to_owned)
    }

    fn spelling(signature: &'s Signature, spell: fn(&str) -> String) -> Self {
        let symbols =
            signature.symbols().map(|symbol| spell(signature.symbol_name(symbol))).collect();
        let variables = signature
            .variables()
            .map(|variable| spell(signature.variable_name(variable)))
            .collect();
        Self { signature, symbols, variables }
    }

    /// The text of a label.
    #[inline]
    pub fn label(&self, label: Label) -> &str {
        match label {
            Label::Symbol(symbol) => &self.symbols[symbol.index()],
            Label::Variable(variable) => &self.variables[variable.index()],
            Label::Blank => "_",
            Label::BlackHole => "_|_",
        }
    }

    /// The whole graph, depth first and left to right, in linear time and space. A node with more
    /// than one incoming edge or root is named `n1`, `n2`, … in order of first visit, skipping the
    /// names that the signature has. Variables are written by name.
    pub fn shared(&self, graph: &Graph) -> impl fmt::Display {
        fmt::from_fn(move |out| SharedWriter::new(self, graph, &[]).graph(out))
    }

    /// As [`Self::shared`], but also names `nodes` so that other text can refer to them. Gives the
    /// text, and the name of each.
    pub fn shared_naming(&self, graph: &Graph, nodes: &[NodeId]) -> (String, Vec<String>) {
        let writer = std::cell::RefCell::new(SharedWriter::new(self, graph, nodes));
        let text = fmt::from_fn(|out| writer.borrow_mut().graph(out)).to_string();
        let names = writer.into_inner().names;
        let name = |node| {
            names.get(node).map_or_else(
                || self.label(graph.label(*node)).into(),
                |number| format!("n{number}"),
            )
        };
        (text, nodes.iter().map(name).collect())
    }
}

/// Writes the one root of a graph, or else all of them in parentheses.
pub(super) fn write_roots(
    graph: &Graph,
    out: &mut fmt::Formatter,
    mut term: impl FnMut(&mut fmt::Formatter, NodeId) -> fmt::Result,
) -> fmt::Result {
    if let Some(root) = graph.root() {
        return term(out, root);
    }
    out.write_char('(')?;
    for (before, roots) in [("", graph.roots()), ("; ", graph.extra_roots())] {
        for (index, &root) in roots.iter().enumerate() {
            out.write_str(if index == 0 { before } else { ", " })?;
            term(out, root)?;
        }
    }
    out.write_char(')')
}

/// Nodes from which all that the roots miss is reached. Those that also have an incoming edge are
/// added to `named`.
fn unreached_parts(graph: &Graph, named: &mut NodeSet) -> Vec<NodeId> {
    let mut reached = graph.reachable(graph.all_roots());
    let unreached: Vec<_> = graph.nodes().filter(|&node| !reached.contains(node)).collect();
    // The node that finishes last in a depth-first search has no ancestor outside its own component.
    let by_finish: Vec<_> = graph.postorder(unreached.into_iter().rev()).collect();
    let mut parts = Vec::new();
    for start in by_finish.into_iter().rev() {
        if !reached.insert(start) {
            continue;
        }
        parts.push(start);
        let mut pending = graph.successors(start).to_vec();
        while let Some(node) = pending.pop() {
            if node == start {
                named.insert(start);
            } else if reached.insert(node) {
                pending.extend(graph.successors(node));
            }
        }
    }
    parts
}

struct SharedWriter<'a> {
    printer: &'a Printer<'a>,
    graph: &'a Graph,
    named: NodeSet,
    names: FxHashMap<NodeId, u64>,
    last_name: u64,
}

impl<'a> SharedWriter<'a> {
    fn new(printer: &'a Printer<'a>, graph: &'a Graph, also_named: &[NodeId]) -> Self {
        let mut named = graph.shared_nodes();
        also_named.iter().for_each(|&node| _ = named.insert(node));
        Self { printer, graph, named, names: FxHashMap::default(), last_name: 0 }
    }

    fn graph(&mut self, out: &mut fmt::Formatter) -> fmt::Result {
        let parts = unreached_parts(self.graph, &mut self.named);
        write_roots(self.graph, out, |out, root| self.term(out, root))?;
        parts
            .into_iter()
            .try_for_each(|part| out.write_str(" + ").and_then(|()| self.term(out, part)))
    }

    fn term(&mut self, out: &mut fmt::Formatter, root: NodeId) -> fmt::Result {
        let mut path = Vec::new();
        self.enter(out, root, &mut path)?;
        while let Some((node, edge)) = path.last_mut() {
            if let Some(&successor) = self.graph.successors(*node).get(*edge as usize) {
                out.write_str(if *edge == 0 { "(" } else { ", " })?;
                *edge += 1;
                self.enter(out, successor, &mut path)?;
            } else {
                out.write_char(')')?;
                path.pop();
            }
        }
        Ok(())
    }

    fn enter(
        &mut self,
        out: &mut fmt::Formatter,
        node: NodeId,
        path: &mut Vec<(NodeId, u32)>,
    ) -> fmt::Result {
        let label = self.graph.label(node);
        if self.named.contains(node) && !matches!(label, Label::Variable(_)) {
            if let Some(number) = self.names.get(&node) {
                return write!(out, "n{number}");
            }
            let name = self.fresh_name();
            self.names.insert(node, self.last_name);
            write!(out, "{name}: ")?;
        }
        if label.arity() > 0 {
            path.push((node, 0));
        }
        out.write_str(self.printer.label(label))
    }

    fn fresh_name(&mut self) -> String {
        let signature = self.printer.signature;
        loop {
            self.last_name += 1;
            let name = format!("n{}", self.last_name);
            if signature.find_symbol(&name).is_none() && signature.find_variable(&name).is_none() {
                return name;
            }
        }
    }
}
