//! The rewrite step: a rule's actions, run on its match (Definitions 2.4 and 2.10).

use osier_graph_core::{Label, NodeId};

use crate::{Action, Rule, Subject};

/// Why a step could not be finished. The actions before the failing one have been run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// An action redirects an edge that the matched node does not have.
    #[error("an action redirects an edge that the matched node does not have")]
    NoSuchEdge {
        /// Which action, counted from 0.
        action: usize,
    },
}

impl From<std::convert::Infallible> for StepError {
    fn from(never: std::convert::Infallible) -> Self {
        match never {}
    }
}

impl Subject {
    /// Runs the rule's actions on `image`, which [`Self::matches`] gave for it. The time depends on
    /// the rule and not on the graph.
    ///
    /// A rule that collapses its redex onto itself, as `id(x) -> x` does on `n: id(n)`, leaves the
    /// black hole.
    pub fn apply(&mut self, rule: &Rule, image: &[NodeId]) -> Result<(), StepError> {
        assert_eq!(image.len(), rule.left().node_count(), "the image is not a match of this rule");
        let mut nodes = std::mem::take(&mut self.bindings);
        nodes.clear();
        nodes.extend(image.iter().map(|&node| self.resolve(node)));
        nodes.extend((0..rule.new_nodes).map(|_| self.add_open(Label::Blank)));
        self.changed.clear();
        let outcome =
            (0..rule.actions().len()).try_for_each(|action| self.run(rule, action, &mut nodes));
        self.bindings = nodes;
        outcome
    }

    /// The matched nodes that the last step defined, redirected or changed an edge of, as they were
    /// numbered before it.
    pub fn changed(&self) -> &[NodeId] {
        &self.changed
    }

    fn run(&mut self, rule: &Rule, action: usize, nodes: &mut [NodeId]) -> Result<(), StepError> {
        let kind = &rule.actions()[action];
        let node = nodes[kind.subject().index()];
        if rule.is_matched(kind.subject()) {
            self.changed.push(node);
            if !matches!(kind, Action::Redirect { .. }) {
                self.note_definition(node);
            }
        }
        match *kind {
            Action::Define { label, ref successors, .. } => {
                self.successors.clear();
                self.successors.extend(successors.iter().map(|successor| nodes[successor.index()]));
                self.graph.define(node, label, &self.successors);
            }
            Action::RedirectEdge { index, .. } if index >= self.label(node).arity() => {
                return Err(StepError::NoSuchEdge { action });
            }
            Action::RedirectEdge { index, target, .. } => {
                self.graph.set_successor(node, index, nodes[target.index()])
            }
            Action::Redirect { from, to } => {
                let target = match nodes[to.index()] {
                    other if other != node => other,
                    _ if from == Rule::ROOT && to != Rule::ROOT => self.add_open(Label::BlackHole),
                    _ => return Ok(()),
                };
                // Edges made from now on must not be forwarded, so the node lives on under a new number.
                if action + 1 < rule.actions().len() {
                    let moved = self.add_open(self.label(node));
                    for index in 0..self.label(node).arity() {
                        self.graph.set_successor(moved, index, self.graph.successors(node)[index]);
                    }
                    nodes
                        .iter_mut()
                        .filter(|bound| **bound == node)
                        .for_each(|bound| *bound = moved);
                }
                self.forward(node, target);
            }
        }
        Ok(())
    }
}
