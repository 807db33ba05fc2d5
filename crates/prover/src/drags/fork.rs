//! Two derivations from one drag that cannot meet.

use osier_drags::{Drag, Garbage, Join, Reducts, StateId};
use osier_graph_core::{Budget, Limit};

use super::{Derivation, Drags};
use crate::components::dead_ends;
use crate::{Answer, Verdict};

impl Drags<'_> {
    /// Looks among reducts of `vertices` vertices in all. What it finds has been replayed, and all the
    /// reducts of the two ends have been listed afresh.
    pub(super) fn fork(
        &self,
        start: &Drag,
        vertices: usize,
        budget: &mut Budget,
    ) -> Result<Option<[Derivation; 2]>, Limit> {
        if !start.is_clean() {
            return Ok(None);
        }
        let mut reducts = Reducts::new(self.system, start.clone(), self.garbage);
        reducts.explore(vertices, budget)?;
        let [first, second, ..] = dead_ends(&super::successors(&reducts))[..] else {
            return Ok(None);
        };
        let start = reducts.drag(StateId::new(0));
        let fork = [first, second].map(|end| Derivation {
            start: start.clone(),
            steps: reducts.derivation(StateId::new(end)),
        });
        let ends = fork.each_ref().map(|derivation| derivation.end().clone());
        let is_sound = self.replays(&fork[0], budget)?
            && self.replays(&fork[1], budget)?
            && self.system.join(ends, self.garbage, usize::MAX, budget)? == Join::Apart;
        Ok(is_sound.then_some(fork))
    }

    pub(super) fn refutation(
        &self,
        fork: &[Derivation; 2],
        budget: &mut Budget,
    ) -> Result<Answer, Limit> {
        let ends = fork.each_ref().map(Derivation::end);
        let are_normal = self.system.redexes(ends[0], budget)?.is_empty()
            && self.system.redexes(ends[1], budget)?.is_empty();
        let mut reason = format!(
            "The drag\n  {}\nrewrites in one way{}\nand in another{}\n{}",
            self.show(&fork[0].start),
            self.show_steps(&fork[0]),
            self.show_steps(&fork[1]),
            if are_normal {
                "These are different normal forms."
            } else {
                "These have finitely many reducts, and none in common."
            }
        );
        reason += self.leftovers_hint(ends, budget)?;
        Ok(Answer {
            derivations: fork.iter().map(Derivation::graphs).collect(),
            ..Answer::new(Verdict::No, reason)
        })
    }

    /// Advice, if the two drags differ only in what their ordered roots do not reach.
    pub(super) fn leftovers_hint(
        &self,
        [a, b]: [&Drag; 2],
        budget: &mut Budget,
    ) -> Result<&'static str, Limit> {
        let applies = self.garbage == Garbage::Keep
            && a.without_garbage().is_isomorphic(&b.without_garbage(), budget)?;
        Ok(if applies {
            "\nThey differ only in what the rules leave behind, which --garbage drop removes."
        } else {
            ""
        })
    }
}
