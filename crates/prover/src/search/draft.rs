//! A proof that is being found. Its goals may be worked on in any order, and a step may be taken back.

use osier_graph_core::Limit;

use crate::proof::{Claim, Step, Steps, Subject, verdict};
use crate::terms::store::Store;

osier_graph_core::index_type! {
    pub(super) struct Goal
}

struct Entry {
    claim: Claim,
    /// One step, with the goals that it leaves; or a whole proof.
    steps: Steps,
    premises: Vec<Goal>,
}

pub(super) struct Draft<'a> {
    pub(super) subject: Subject<'a>,
    goals: Vec<Entry>,
}

impl<'a> Draft<'a> {
    pub(super) const ROOT: Goal = Goal::new(0);

    pub(super) fn new(subject: Subject<'a>, claim: Claim) -> Self {
        Self { subject, goals: vec![Entry { claim, steps: Vec::new(), premises: Vec::new() }] }
    }

    pub(super) fn claim(&self, goal: Goal) -> &Claim {
        &self.goals[goal.index()].claim
    }

    /// The goals that are left of one after a step, unless the step does not hold. It replaces any earlier step there.
    pub(super) fn apply(
        &mut self,
        store: &mut Store,
        goal: Goal,
        step: Box<dyn Step>,
    ) -> Result<Option<Vec<Goal>>, Limit> {
        let Ok(claims) = verdict(step.check(store, self.subject, self.claim(goal)))? else {
            return Ok(None);
        };
        let mut premises = Vec::new();
        for claim in claims {
            premises.push(Goal::new(self.goals.len()));
            self.goals.push(Entry { claim, steps: Vec::new(), premises: Vec::new() });
        }
        let entry = &mut self.goals[goal.index()];
        entry.steps = vec![step];
        entry.premises.clone_from(&premises);
        Ok(Some(premises))
    }

    /// Gives a goal a proof that was found apart, in the place of any earlier step.
    pub(super) fn settle(&mut self, goal: Goal, proof: Steps) {
        let entry = &mut self.goals[goal.index()];
        entry.steps = proof;
        entry.premises.clear();
    }

    pub(super) fn finish(mut self) -> Steps {
        let (mut steps, mut pending) = (Vec::new(), vec![Self::ROOT]);
        while let Some(goal) = pending.pop() {
            let entry = &mut self.goals[goal.index()];
            steps.append(&mut entry.steps);
            pending.extend(entry.premises.iter().rev());
        }
        steps
    }
}
