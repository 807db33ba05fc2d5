//! Graphs to text, with names for shared nodes or for all.

use std::collections::hash_map::Entry;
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
        fmt::from_fn(move |out| self.write_shared(out, graph, &[]).map(drop))
    }

    /// As [`Self::shared`], but also names `nodes` so that other text can refer to them. Gives the
    /// text, and the name of each.
    pub fn shared_naming(&self, graph: &Graph, nodes: &[NodeId]) -> (String, Vec<String>) {
        let mut text = String::new();
        let names = self.write_shared(&mut text, graph, nodes).expect("a string takes any text");
        (text, nodes.iter().map(|&node| names.of(node, graph).to_string()).collect())
    }

    fn write_shared(
        &self,
        out: &mut impl Write,
        graph: &Graph,
        also_named: &[NodeId],
    ) -> Result<Names<'_>, fmt::Error> {
        let mut named = graph.shared_nodes();
        also_named.iter().for_each(|&node| _ = named.insert(node));
        let parts = unreached_parts(graph, &mut named);
        let mut names = Names::new(self);
        write_terms(graph, &parts, out, |out, node, _| {
            if named.contains(node) && !matches!(graph.label(node), Label::Variable(_)) {
                let is_new = names.add(node);
                write!(out, "{}{}", names.of(node, graph), if is_new { ": " } else { "" })?;
                if !is_new {
                    return Ok(false);
                }
            }
            out.write_str(self.label(graph.label(node))).map(|()| true)
        })?;
        Ok(names)
    }

    /// The whole graph as flat recursion equations, one for each node but the variables, in the order
    /// of [`Self::shared`]. With several roots, the equations stand in the place of the first.
    pub fn equations(&self, graph: &Graph) -> impl fmt::Display {
        fmt::from_fn(move |out| {
            let parts = unreached_parts(graph, &mut NodeSet::new());
            let is_variable = |&node: &NodeId| matches!(graph.label(node), Label::Variable(_));
            let nodes: Vec<_> = graph
                .preorder(graph.all_roots().chain(parts.iter().copied()))
                .filter(|node| !is_variable(node))
                .collect();
            let mut names = Names::new(self);
            nodes.iter().for_each(|&node| _ = names.add(node));
            let mut unwritten = &nodes[..];
            let mut term = |out: &mut fmt::Formatter, top: NodeId| {
                if unwritten.first() != Some(&top) {
                    return write!(out, "{}", names.of(top, graph));
                }
                for (index, &node) in std::mem::take(&mut unwritten).iter().enumerate() {
                    write!(
                        out,
                        "{}{} = {}",
                        if index == 0 { "{" } else { ", " },
                        names.of(node, graph),
                        self.label(graph.label(node))
                    )?;
                    for (index, &successor) in graph.successors(node).iter().enumerate() {
                        write!(
                            out,
                            "{}{}",
                            if index == 0 { "(" } else { ", " },
                            names.of(successor, graph)
                        )?;
                    }
                    out.write_str(if graph.label(node).arity() > 0 { ")" } else { "" })?;
                }
                out.write_char('}')
            };
            write_roots(graph, out, &mut term)?;
            // The equations hold the other parts, unless no root has led to them.
            let are_written = !graph.all_roots().all(|root| is_variable(&root));
            let rest = parts
                .iter()
                .filter(|&part| is_variable(part) || (!are_written && nodes.first() == Some(part)));
            rest.into_iter()
                .try_for_each(|&part| out.write_str(" + ").and_then(|()| term(out, part)))
        })
    }
}

/// The names `n1`, `n2`, … for nodes, without those that the signature has.
pub(super) struct Names<'p> {
    printer: &'p Printer<'p>,
    numbers: FxHashMap<NodeId, u64>,
    last: u64,
}

impl<'p> Names<'p> {
    pub(super) fn new(printer: &'p Printer<'p>) -> Self {
        Self { printer, numbers: FxHashMap::default(), last: 0 }
    }

    /// Names `node`, and says whether it had no name.
    pub(super) fn add(&mut self, node: NodeId) -> bool {
        let Entry::Vacant(entry) = self.numbers.entry(node) else { return false };
        let signature = self.printer.signature;
        let is_taken = |name: &str| {
            signature.find_symbol(name).is_some() || signature.find_variable(name).is_some()
        };
        self.last += 1;
        while is_taken(&format!("n{}", self.last)) {
            self.last += 1;
        }
        entry.insert(self.last);
        true
    }

    /// The name of `node`, or else its label.
    pub(super) fn of(&self, node: NodeId, graph: &Graph) -> impl fmt::Display {
        fmt::from_fn(move |out| match self.numbers.get(&node) {
            Some(number) => write!(out, "n{number}"),
            None => out.write_str(self.printer.label(graph.label(node))),
        })
    }
}

/// The edge by which a node is met: its source, or none for a root or a part, and its index.
pub(super) type Entrance = (Option<NodeId>, usize);

/// Writes the roots and then the `parts`, depth first. `enter` writes the head of each node met, and
/// says whether its successors are to follow.
pub(super) fn write_terms<W: Write>(
    graph: &Graph,
    parts: &[NodeId],
    out: &mut W,
    mut enter: impl FnMut(&mut W, NodeId, Entrance) -> Result<bool, fmt::Error>,
) -> fmt::Result {
    let mut tops = 0..;
    let mut term = |out: &mut W, top| {
        let mut path: Vec<(NodeId, u32)> = Vec::new();
        let mut next = tops.next().map(|index| (top, (None, index)));
        loop {
            if let Some((node, entrance)) = next
                && enter(out, node, entrance)?
                && graph.label(node).arity() > 0
            {
                path.push((node, 0));
            }
            let Some((node, edge)) = path.pop() else { return Ok(()) };
            next = graph
                .successors(node)
                .get(edge as usize)
                .map(|&successor| (successor, (Some(node), edge as usize)));
            path.extend(next.map(|_| (node, edge + 1)));
            out.write_str(if next.is_none() {
                ")"
            } else if edge == 0 {
                "("
            } else {
                ", "
            })?;
        }
    };
    write_roots(graph, out, &mut term)?;
    parts.iter().try_for_each(|&part| out.write_str(" + ").and_then(|()| term(out, part)))
}

/// Writes the one root of a graph, or else all of them in parentheses.
pub(super) fn write_roots<W: Write>(
    graph: &Graph,
    out: &mut W,
    mut term: impl FnMut(&mut W, NodeId) -> fmt::Result,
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
pub(crate) fn unreached_parts(graph: &Graph, named: &mut NodeSet) -> Vec<NodeId> {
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
