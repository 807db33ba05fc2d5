//! Questions about `rule` programs.

mod confluence;
mod nested;

use osier_graph_core::{Budget, Limit, Signature};
use osier_tgrs_actions::System;

use super::termination;
use crate::answer::{Answer, Finding};
use crate::graphs::exclusion::binds;
use crate::graphs::programs::{grave_fault, is_admissible, name, term_rules};
use crate::proof::Subject;
use crate::steps::programs::Unfolding;
use crate::terms::store::Store;

const ACYCLIC: &str = "graph rewriting of acyclic graphs";

/// The rewrite relation of rules with actions on graphs: any rule, at any call that it matches.
#[derive(Clone, Copy, Debug)]
pub struct Programs<'a> {
    system: &'a System,
    signature: &'a Signature,
}

impl<'a> Programs<'a> {
    /// The signature must be that of the rules.
    pub fn new(system: &'a System, signature: &'a Signature) -> Self {
        Self { system, signature }
    }

    /// Whether any two derivations from an admissible graph can meet again. If the rules are not admissible, this
    /// is about acyclic graphs.
    pub fn confluence(&self, budget: &Budget) -> Answer {
        let (mut store, mut critical_pairs) = (self.store(budget), None);
        let outcome = self.search_confluence(&mut store, &mut critical_pairs);
        // The overlaps of a rule that binds are not counted.
        let critical_pairs =
            critical_pairs.filter(|_| !self.system.rules().any(|(_, rule)| binds(rule)));
        let relation = if is_admissible(self.system) {
            "graph rewriting of admissible graphs, in which no call lies on a cycle"
        } else {
            ACYCLIC
        };
        Answer {
            critical_pairs,
            ..Answer::about(relation, &mut store, Subject::Program(self.system), outcome)
        }
    }

    /// Whether every derivation from an acyclic graph ends, and so does every test of a condition.
    pub fn termination(&self, budget: &Budget) -> Answer {
        let mut store = self.store(budget);
        let outcome = self.search_termination(&mut store);
        Answer::about(ACYCLIC, &mut store, Subject::Program(self.system), outcome)
    }

    fn store(&self, budget: &Budget) -> Store<'a> {
        let mut store = Store::new(self.signature, budget);
        for (id, rule) in self.system.rules() {
            store.set_label(id.index(), rule.label());
        }
        store
    }

    pub(super) fn search_termination(&self, store: &mut Store) -> Result<Finding, Limit> {
        if let Some(reason) = self.refusal(store) {
            return Ok(Finding::Open(reason));
        }
        let rules = match term_rules(store, self.system) {
            Ok(rules) => rules,
            Err(id) => {
                return Ok(Finding::Open(format!(
                    "As a term rule, {} is infinite or too large: it builds a cycle, or shares very much.",
                    name(store, id)
                )));
            }
        };
        let first = Unfolding { has_conditions: rules.iter().any(|rule| !rule.1.is_empty()) };
        termination::given::decide(store, Subject::Program(self.system), &rules, &|_| false, first)
    }

    /// What to say, if a rule does more than replace its redex.
    fn refusal(&self, store: &Store) -> Option<String> {
        let (id, fault) = grave_fault(self.system)?;
        Some(format!(
            "Only rules that are admissible but for calls in their patterns are covered, and {} is not: {fault}.\nWhat is covered is rules on terms, as after `use terms`, and `drag` rules, which can change several nodes at once and work on cycles.",
            name(store, id)
        ))
    }
}
