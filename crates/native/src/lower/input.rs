//! The graphs that are to be normalised.
//!
//! One is copied to the heap with a thunk for each call. But no attempt gets past a thunk, so a constant such as
//! `twenty`, handed to a loop that does not need it yet, would make the loop suspend all its work. A small graph
//! with such a call is therefore compiled, like the right-hand side of a rule.

use osier_graph_core::{Graph, Label, Symbol};

use super::Unit;
use super::expression::MAX_NODES;
use crate::engine::Metering;
use crate::ir::Role;
use crate::layout::Blueprint;
use crate::word::Word;

/// Code is never freed, so an engine compiles no more graphs than this.
const MAX_ENTRIES: usize = 32;

impl Unit<'_> {
    /// The operation of a cheap call that another call leaves unevaluated, in a graph that can be compiled.
    fn call_worth_attempting(&self, graph: &Graph) -> Option<Symbol> {
        let is_plain =
            || graph.is_acyclic() && graph.nodes().all(|node| graph.label(node) != Label::Blank);
        if self.metering == Metering::Exact
            || graph.root().is_none()
            || graph.node_count() > MAX_NODES
            || !is_plain()
        {
            return None;
        }
        let operation = |node| Some(self.program.tree(graph.label(node))?.symbol());
        graph.nodes().find_map(|node| {
            let needed = self.strictness.needed(operation(node)?);
            let lazy = graph
                .successors(node)
                .iter()
                .enumerate()
                .filter(|&(position, _)| !needed.contains(position));
            graph
                .preorder(lazy.map(|argument| *argument.1))
                .filter_map(operation)
                .find(|&callee| self.calls.is_cheap(callee))
        })
    }

    /// Schedules the functions that a graph starts with. Its operations have been analysed.
    pub(super) fn schedule_input(&mut self, graph: &Graph) {
        if let Some(symbol) = self.call_worth_attempting(graph) {
            let form = graph.canonical_form();
            if self.entries.len() < MAX_ENTRIES && !self.entries.contains_key(&form) {
                let call = self.expressions_in(graph, |_| None)[0];
                let tag = self.thunk(Role::Eager(symbol), call, Vec::new());
                self.entries.insert(form.clone(), tag);
            }
            if self.entries.contains_key(&form) {
                return;
            }
        }
        let wanted = self.eagerness.wanted(graph);
        graph.nodes().for_each(|node| _ = self.thunk_for(graph.label(node), wanted.contains(node)));
    }

    /// The cells for a graph that has been scheduled.
    pub(crate) fn input(&mut self, graph: &Graph) -> Blueprint {
        match self
            .call_worth_attempting(graph)
            .and_then(|_| self.entries.get(&graph.canonical_form()))
        {
            Some(&tag) => Blueprint {
                words: vec![Word::PENDING],
                roots: vec![Word::new(tag, 0)],
                ..Blueprint::default()
            },
            None => self.blueprint(graph, &self.eagerness.wanted(graph), |_| None),
        }
    }
}
