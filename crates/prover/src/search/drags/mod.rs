//! Questions about drag rules. All are about clean drags.

mod confluence;
mod fork;
mod loops;
mod termination;
mod type_graph;
mod weights;

use osier_drags::{CriticalPair, Drag, Garbage, Reducts, RuleId, System};
use osier_graph_core::{Budget, Builtin, Limit, Signature};

use crate::answer::Answer;
use crate::graphs::drags::DragRules;
use crate::peak::Peak;
use crate::proof::Subject;
use crate::terms::store::Store;
use crate::words::{rule_name, show};

/// The rewrite relation of drag rules, on clean drags.
#[derive(Clone, Copy, Debug)]
pub struct Drags<'a> {
    system: &'a System,
    signature: &'a Signature,
    garbage: Garbage,
    covers_all: bool,
}

/// Those of each state by number, where they are known.
fn successors(reducts: &Reducts) -> Vec<Option<Vec<usize>>> {
    reducts
        .states()
        .map(|state| Some(reducts.successors(state)?.iter().map(|next| next.index()).collect()))
        .collect()
}

impl<'a> Drags<'a> {
    /// The signature must be that of the rules.
    pub fn new(system: &'a System, signature: &'a Signature, garbage: Garbage) -> Self {
        Self::of(DragRules::new(system, garbage), signature)
    }

    pub(super) fn of(rules: DragRules<'a>, signature: &'a Signature) -> Self {
        Self {
            system: rules.system,
            signature,
            garbage: rules.garbage,
            covers_all: rules.covers_all,
        }
    }

    /// Whether any two derivations from a clean drag can meet again. Critical pairs are examined in
    /// parallel, each within a copy of the budget, and the answer does not depend on the number of threads.
    pub fn confluence(&self, budget: &Budget) -> Answer {
        if let Some(answer) = self.refusal() {
            return answer;
        }
        let (mut store, mut critical_pairs) = (self.store(budget), None);
        let outcome = self.search_confluence(&mut store, &mut critical_pairs);
        Answer {
            critical_pairs,
            ..Answer::about(self.relation(), &mut store, self.subject(), outcome)
        }
    }

    /// Whether every derivation from a clean drag ends.
    pub fn termination(&self, budget: &Budget) -> Answer {
        if let Some(answer) = self.refusal() {
            return answer;
        }
        let mut store = self.store(budget);
        let outcome = self.search_termination(&mut store);
        Answer::about(self.relation(), &mut store, self.subject(), outcome)
    }

    /// The first `most` critical pairs, to be shown.
    pub fn peaks(&self, most: usize, budget: &Budget) -> Result<Vec<Peak>, Limit> {
        let pairs = self.system.filter_map_critical_pairs(budget, |pair| {
            Ok(self.rules().can_occur(&pair).then_some(pair))
        })?;
        let peak = |pair: CriticalPair| {
            let results = pair.results(self.system, self.garbage)?.map(Drag::into_graph);
            Some(Peak {
                overlap: pair.overlap.into_graph(),
                rules: pair.redexes.map(|redex| redex.rule.index()),
                results,
            })
        };
        Ok(pairs.into_iter().filter_map(peak).take(most).collect())
    }

    /// `MAYBE`, for rules that were written to compute. A `drag` file has constants in the place of literals.
    pub(super) fn refusal(&self) -> Option<Answer> {
        let computes = |drag: &Drag| {
            let mut labels = drag.graph().nodes().map(|vertex| drag.graph().label(vertex));
            labels.any(|label| {
                label.is_literal() || label.builtin().is_some_and(Builtin::is_operation)
            })
        };
        let mut rules = self.system.rules();
        let (id, _) =
            rules.find(|(_, rule)| computes(rule.left().drag()) || computes(rule.right()))?;
        let reason = format!(
            "Every vertex of a drag has an identity and nothing is computed, but {} has a literal or a built-in operation.\nWritten with `drag`, the rules would have plain symbols there.",
            self.name(id)
        );
        Some(Answer::refusal(self.relation(), reason))
    }

    fn rules(&self) -> DragRules<'a> {
        DragRules { system: self.system, garbage: self.garbage, covers_all: self.covers_all }
    }

    pub(super) fn subject(&self) -> Subject<'a> {
        Subject::Drags(self.rules())
    }

    pub(super) fn store(&self, budget: &Budget) -> Store<'a> {
        let mut store = Store::new(self.signature, budget);
        for (id, rule) in self.system.rules() {
            store.set_label(id.index(), rule.label());
        }
        store
    }

    fn relation(&self) -> String {
        let garbage = if self.garbage == Garbage::Keep { "keeping" } else { "dropping" };
        format!("drag rewriting of clean drags, {garbage} garbage")
    }

    fn name(&self, rule: RuleId) -> String {
        rule_name(self.system.rule(rule).label(), rule.index())
    }

    fn show(&self, drag: &Drag) -> String {
        show(drag.graph(), self.signature)
    }
}
