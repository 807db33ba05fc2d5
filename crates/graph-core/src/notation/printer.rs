//! Graphs to text, with names for shared nodes or for all.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::fmt::{self, Write};
use std::sync::Arc;

use elsa::sync::FrozenMap;
use rustc_hash::FxHashMap;

use super::lexer::quote;
use crate::{Builtin, Fixity, Graph, Label, NodeId, NodeSet, Signature, Symbol, Syntax};

/// Writes graphs over one signature. Making it takes time linear in the signature, so keep it for
/// many graphs. Its methods panic on a label that is not from the signature.
#[derive(Clone, Debug)]
pub struct Printer<'s> {
    signature: &'s Signature,
    symbols: Vec<String>,
    variables: Vec<String>,
    operators: FxHashMap<Symbol, Fixity>,
    /// The literals that [`Self::label`] has lent out.
    literals: Arc<FrozenMap<Symbol, Box<str>>>,
}

/// Whether a node with this label is written out at each of its places, and never named.
pub(super) fn is_anonymous(label: Label) -> bool {
    matches!(label, Label::Variable(_)) || label.is_literal()
}

impl<'s> Printer<'s> {
    /// A printer that puts names in backquotes where the notation needs them.
    pub fn new(signature: &'s Signature) -> Self {
        Self::spelling(signature, quote)
    }

    /// A printer that writes names as they are, for formats with their own rules for names.
    pub fn verbatim(signature: &'s Signature) -> Self {
        Self::spelling(signature, |name, _| name.to_owned())
    }

    /// As [`Self::new`], for a file in which some words are reserved. For Osier's own crates; not part of the public
    /// interface.
    #[doc(hidden)]
    pub fn reserving(signature: &'s Signature, reserved: &[&str]) -> Self {
        Self::spelling(signature, |name, syntax| Self::spell(name, syntax, reserved))
    }

    /// Any name, as such a printer writes it. For Osier's own crates; not part of the public interface.
    #[doc(hidden)]
    pub fn spell(name: &str, syntax: &Syntax, reserved: &[&str]) -> String {
        if reserved.contains(&name) { format!("`{name}`") } else { quote(name, syntax) }
    }

    fn spelling(signature: &'s Signature, spell: impl Fn(&str, &Syntax) -> String) -> Self {
        let syntax = signature.syntax();
        let spell = |name| spell(name, syntax);
        let symbols =
            signature.symbols().map(|symbol| spell(signature.symbol_name(symbol))).collect();
        let variables = signature
            .variables()
            .map(|variable| spell(signature.variable_name(variable)))
            .collect();
        let builtins = Builtin::all().filter(|builtin| syntax.builtin(builtin.name()).is_some());
        let all = signature.symbols().chain(builtins.map(Builtin::symbol));
        let operator = |symbol| Some((symbol, syntax.fixity(signature.symbol_name(symbol))?));
        let operators = all.filter(|symbol| symbol.arity() == 2).filter_map(operator).collect();
        Self { signature, symbols, variables, operators, literals: Arc::default() }
    }

    /// The text of a label. That of a literal is kept for as long as the printer, which [`Self::text`] avoids.
    #[inline]
    pub fn label(&self, label: Label) -> &str {
        match label {
            Label::Symbol(symbol) if let Some(name) = self.symbols.get(symbol.index()) => name,
            Label::Symbol(symbol) if let Some(literal) = symbol.literal() => {
                self.literals.insert_with(symbol, || literal.to_string().into())
            }
            Label::Symbol(symbol) => self.signature.symbol_name(symbol),
            Label::Variable(variable) => &self.variables[variable.index()],
            Label::Blank => "_",
            Label::BlackHole => "_|_",
        }
    }

    /// The text of a label.
    #[inline]
    pub fn text(&self, label: Label) -> Cow<'_, str> {
        match label {
            Label::Symbol(symbol)
                if symbol.is_literal()
                    && let Some(literal) = symbol.literal() =>
            {
                literal.to_string().into()
            }
            _ => self.label(label).into(),
        }
    }

    /// How a label is written, if it stands between its arguments.
    #[inline]
    pub fn fixity(&self, label: Label) -> Option<Fixity> {
        if self.operators.is_empty() { None } else { self.operators.get(&label.symbol()?).copied() }
    }

    /// Whether a term with the label `inner` needs parentheses as argument `index` of `outer`.
    #[inline]
    pub fn needs_parentheses(&self, outer: Label, index: usize, inner: Label) -> bool {
        let Some(outer) = self.fixity(outer) else { return false };
        self.fixity(inner).is_some_and(|inner| !outer.admits(inner, index))
    }

    /// What an address starts with, and what stands before the `+` of a part: `@`, or nothing.
    pub fn mark(&self) -> &'static str {
        if self.signature.syntax().marks_addresses() { "@" } else { "" }
    }

    /// Writes what stands before argument `index` of a node, or at its arity what stands after the last.
    #[inline]
    pub fn write_piece(&self, out: &mut impl Write, label: Label, index: usize) -> fmt::Result {
        if self.fixity(label).is_some() {
            return if index == 1 { write!(out, " {} ", self.label(label)) } else { Ok(()) };
        }
        if index == 0 {
            out.write_str(&self.text(label))?;
        }
        match (index, label.arity()) {
            (_, 0) => Ok(()),
            (0, _) => out.write_char('('),
            (_, arity) => out.write_str(if index < arity { ", " } else { ")" }),
        }
    }

    /// The whole graph, depth first and left to right, in linear time and space. A node with more
    /// than one incoming edge or root is named `n1`, `n2`, … in order of first visit, skipping the
    /// names that the signature has. Variables and literals are written out.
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
        self.write_terms(graph, &parts, out, |out, node, _, is_operand| {
            if !named.contains(node) || is_anonymous(graph.label(node)) {
                Ok(Mention::Term)
            } else if names.add(node) {
                write!(out, "{}{}: ", if is_operand { "(" } else { "" }, names.of(node, graph))?;
                Ok(Mention::Definition)
            } else {
                write!(out, "{}", names.of(node, graph)).map(|()| Mention::Reference)
            }
        })?;
        Ok(names)
    }

    /// The whole graph as flat recursion equations, one for each node but variables and literals, in the order
    /// of [`Self::shared`]. With several roots, the equations stand in the place of the first.
    pub fn equations(&self, graph: &Graph) -> impl fmt::Display {
        fmt::from_fn(move |out| {
            let parts = unreached_parts(graph, &mut NodeSet::new());
            let is_unnamed = |&node: &NodeId| is_anonymous(graph.label(node));
            let nodes: Vec<_> = graph
                .preorder(graph.all_roots().chain(parts.iter().copied()))
                .filter(|node| !is_unnamed(node))
                .collect();
            let mut names = Names::new(self);
            nodes.iter().for_each(|&node| _ = names.add(node));
            let mut unwritten = &nodes[..];
            let mut term = |out: &mut fmt::Formatter, top: NodeId| {
                if unwritten.first() != Some(&top) {
                    return write!(out, "{}", names.of(top, graph));
                }
                for (index, &node) in std::mem::take(&mut unwritten).iter().enumerate() {
                    let (label, before) = (graph.label(node), if index == 0 { "{" } else { ", " });
                    write!(out, "{before}{} = ", names.of(node, graph))?;
                    for (index, &successor) in graph.successors(node).iter().enumerate() {
                        self.write_piece(out, label, index)?;
                        write!(out, "{}", names.of(successor, graph))?;
                    }
                    self.write_piece(out, label, label.arity())?;
                }
                out.write_char('}')
            };
            write_roots(graph, out, &mut term)?;
            // The equations hold the other parts, unless no root has led to them.
            let are_written = !graph.all_roots().all(|root| is_unnamed(&root));
            let rest = parts
                .iter()
                .filter(|&part| is_unnamed(part) || (!are_written && nodes.first() == Some(part)));
            for &part in rest {
                write!(out, " {}+ ", self.mark())?;
                term(out, part)?;
            }
            Ok(())
        })
    }

    /// Writes the roots and then the `parts`, depth first. `enter` is told of each node met, and whether it is
    /// the operand of an operator.
    pub(super) fn write_terms<W: Write>(
        &self,
        graph: &Graph,
        parts: &[NodeId],
        out: &mut W,
        mut enter: impl FnMut(&mut W, NodeId, Entrance, bool) -> Result<Mention, fmt::Error>,
    ) -> fmt::Result {
        let mut tops = 0..;
        let mut term = |out: &mut W, top| {
            // Each node with its next edge, and whether it ends with a parenthesis that groups.
            let mut path: Vec<(NodeId, u32, bool)> = Vec::new();
            let mut next: Option<(NodeId, Entrance)> =
                tops.next().map(|index| (top, (None, index)));
            loop {
                if let Some((node, entrance @ (parent, index))) = next {
                    let outer = parent.map_or(Label::Blank, |parent| graph.label(parent));
                    let is_operand = self.fixity(outer).is_some();
                    match enter(out, node, entrance, is_operand)? {
                        Mention::Reference => {}
                        Mention::Definition => path.push((node, 0, is_operand)),
                        Mention::Term => {
                            let is_grouped =
                                self.needs_parentheses(outer, index, graph.label(node));
                            if is_grouped {
                                out.write_char('(')?;
                            }
                            path.push((node, 0, is_grouped));
                        }
                    }
                }
                let Some((node, edge, is_grouped)) = path.pop() else { return Ok(()) };
                let index = edge as usize;
                self.write_piece(out, graph.label(node), index)?;
                next = graph.successors(node).get(index).map(|&next| (next, (Some(node), index)));
                if next.is_some() {
                    path.push((node, edge + 1, is_grouped));
                } else if is_grouped {
                    out.write_char(')')?;
                }
            }
        };
        write_roots(graph, out, &mut term)?;
        for &part in parts {
            write!(out, " {}+ ", self.mark())?;
            term(out, part)?;
        }
        Ok(())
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
            None => out.write_str(&self.printer.text(graph.label(node))),
        })
    }
}

/// The edge by which a node is met: its source, or none for a root or a part, and its index.
pub(super) type Entrance = (Option<NodeId>, usize);

/// What has been written where a node is met.
pub(super) enum Mention {
    /// Nothing, and its term is to follow.
    Term,
    /// A name for the term that is to follow; for an operand, after a `(`.
    Definition,
    /// All that stands there.
    Reference,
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
