//! The reference engine: the needed strategy without going back to the root for each step.
//!
//! The calls that wait for one another are kept on a stack, each part of the way down its tree. For
//! pure rules on an admissible graph, what a waiting call has seen stays true. Otherwise a step may
//! change it, so the evaluator [watches](marks) what it relies on and starts again from the roots when
//! that changes; and conditions are evaluated on a copy, so that testing one has no effect.

mod evaluator;
mod marks;

use osier_graph_core::{Budget, Graph, NodeId};
use osier_tgrs_actions::{Relation, RuleId, Subject};

use crate::{Program, RunError};
use evaluator::Evaluator;

pub(crate) fn normalize(
    program: &Program,
    graph: Graph,
    budget: &mut Budget,
) -> Result<Subject, RunError> {
    Evaluator::new(program, graph, budget, 0).normalize()
}

impl Program {
    /// Whether the conditions of a rule hold for its match `image`. They are evaluated in order, by
    /// the needed strategy, each on a copy of what it reaches, so the subject stays as it is.
    pub fn conditions_hold(
        &self,
        rule: RuleId,
        subject: &Subject,
        image: &[NodeId],
        budget: &mut Budget,
    ) -> Result<bool, RunError> {
        let extract = |nodes: &[NodeId]| {
            subject.extract(&nodes.iter().map(|left| image[left.index()]).collect::<Vec<_>>())
        };
        self.conditions_hold_on(rule, extract, subject.memory_used(), budget)
    }

    /// As [`Self::conditions_hold`], given a way to copy the images of left-hand nodes out of a graph
    /// that takes `reserved` bytes.
    pub(crate) fn conditions_hold_on(
        &self,
        rule: RuleId,
        extract: impl Fn(&[NodeId]) -> Graph,
        reserved: usize,
        budget: &mut Budget,
    ) -> Result<bool, RunError> {
        let rule = self.system().rule(rule);
        for condition in rule.conditions() {
            let sides = condition.sides();
            let used: Vec<_> =
                sides.graph().nodes().filter_map(|node| sides.matched(node)).collect();
            let mut copy = Subject::new(extract(&used));
            let mut copied_image: Vec<_> = rule.left().nodes().collect();
            for (left, node) in used.iter().zip(copy.roots()) {
                copied_image[left.index()] = node;
            }
            let roots = copy.instantiate(sides, &copied_image);
            budget.work(copy.node_count())?;
            let equal =
                Evaluator::new(self, copy.extract(&roots), budget, reserved).compare_roots()?;
            if equal != (condition.relation() == Relation::Equal) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
