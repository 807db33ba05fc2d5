//! The search for a proof that drag rules terminate: by weights first, then as terms, and then by type graphs.

use osier_drags::{Drag, RuleId};
use osier_graph_core::{Budget, Limit};

use super::{Drags, type_graph};
use crate::answer::Finding;
use crate::proof::{Statement, Steps, then};
use crate::search::termination::{self, Effort, Loops, Outcome};
use crate::steps::drags::termination::{AsTerms, NoRules, Weighing, Weights};
use crate::terms::covering::Relative;
use crate::terms::store::Store;

/// Why there is no proof, and a drag on which the rules may loop.
type Obstacle = (String, Option<Drag>);

/// The rules that no weights remove, and the proof as far as them.
pub(in crate::search) struct Weighed {
    left: Vec<RuleId>,
    steps: Vec<Weighing>,
}

impl Weighed {
    fn followed_by(&self, rest: Steps) -> Steps {
        self.steps.iter().map(|step| Box::new(step.clone()) as _).chain(rest).collect()
    }
}

impl Drags<'_> {
    pub(in crate::search) fn search_termination(
        &self,
        store: &mut Store,
    ) -> Result<Finding, Limit> {
        let weighed = self.weigh(&store.budget)?;
        let hint = match self.prove_termination(store, &weighed, Effort::Quick)? {
            Ok(proof) => return Ok(Finding::Proof(Statement::Terminates, proof)),
            Err((_, hint)) => hint,
        };
        if let Some(found) = self.find_loop(hint, &store.budget)? {
            return Ok(Finding::Proof(Statement::DoesNotTerminate, then(found, Vec::new())));
        }
        Ok(match self.prove_termination(store, &weighed, Effort::Full)? {
            Ok(proof) => Finding::Proof(Statement::Terminates, proof),
            Err((reason, _)) => Finding::Open(reason + "\nNo loop on a drag was found."),
        })
    }

    pub(in crate::search) fn weigh(&self, budget: &Budget) -> Result<Weighed, Limit> {
        self.weigh_some(self.system.rules().map(|(id, _)| id).collect(), budget)
    }

    fn weigh_some(&self, mut left: Vec<RuleId>, budget: &Budget) -> Result<Weighed, Limit> {
        let mut steps = Vec::new();
        loop {
            let rules: Vec<_> = left.iter().map(|&id| self.system.rule(id)).collect();
            let Some(weights) = Weights::find(&rules, budget)? else {
                return Ok(Weighed { left, steps });
            };
            let mut lighter = Vec::new();
            for id in std::mem::take(&mut left) {
                match weights.of(self.system.rule(id)) {
                    [before, after] if before == after => left.push(id),
                    sides => lighter.push((id, sides)),
                }
            }
            steps.push(Weighing { weights, lighter });
        }
    }

    pub(in crate::search) fn prove_termination(
        &self,
        store: &mut Store,
        weighed: &Weighed,
        effort: Effort,
    ) -> Result<Result<Steps, Obstacle>, Limit> {
        let outcome = self.prove_on_terms(store, weighed, effort)?;
        if outcome.is_ok() || effort == Effort::Quick {
            return Ok(outcome);
        }
        let (mut steps, mut left) = (weighed.followed_by(Vec::new()), weighed.left.clone());
        while !left.is_empty()
            && let Some(found) = type_graph::find(self.system, &left, &store.budget)?
        {
            left.retain(|id| !found.lighter.contains(id));
            let rest = self.weigh_some(left, &store.budget)?;
            steps.extend(then(found, rest.followed_by(Vec::new())));
            left = rest.left;
        }
        if left.len() == weighed.left.len() {
            return Ok(outcome);
        }
        let outcome = self.prove_on_terms(store, &Weighed { left, steps: Vec::new() }, effort)?;
        Ok(outcome.map(|rest| steps.into_iter().chain(rest).collect()))
    }

    fn prove_on_terms(
        &self,
        store: &mut Store,
        weighed: &Weighed,
        effort: Effort,
    ) -> Result<Result<Steps, Obstacle>, Limit> {
        if weighed.left.is_empty() {
            return Ok(Ok(weighed.followed_by(then(NoRules, Vec::new()))));
        }
        let mut rules = Vec::new();
        for &id in &weighed.left {
            let Some(rule) = self.rules().as_term_rule(store, id) else {
                let why = "the orders on terms cover only rules with one root, a tree on the left and no cycle on the right";
                return Ok(Err((
                    format!("No weights make {} lighter, and {why}.", self.name(id)),
                    None,
                )));
            };
            rules.push(rule);
        }
        if self.rules().may_cut_loose() {
            let why = "a rule with several roots can cut a cycle loose, on which the orders on terms say nothing";
            return Ok(Err((format!("Weights do not remove all the rules, and {why}."), None)));
        }
        // Each attempt has the steps of the budget to itself.
        let budget = store.budget.clone();
        let outcome =
            termination::prove(store, self.subject(), Relative::plain(rules), effort, Loops::Any)?;
        store.budget = budget;
        Ok(match outcome {
            Outcome::Proved(rest) => Ok(weighed.followed_by(then(AsTerms, rest))),
            Outcome::Loops(found) | Outcome::MayLoop(found, _) => {
                let start = found.way.start;
                let reason = format!(
                    "On terms, the rules that no weights remove loop from {}.",
                    store.show(start)
                );
                Err((reason, Some(Drag::new(store.export(start)))))
            }
            Outcome::Refuted(_) => unreachable!("no refutation was asked for"),
            Outcome::Open(reason) => Err((reason, None)),
        })
    }
}
