//! Confluence by critical pairs. Steps that do not overlap commute in one step a side, so all depends on
//! how the pairs close.

use std::sync::atomic::{AtomicUsize, Ordering};

use osier_drags::{CriticalPair, Drag, Garbage, Join};
use osier_graph_core::{Budget, Limit};
use rayon::prelude::*;

use super::{Derivation, Drags};
use crate::answer::counted;
use crate::terms::termination::Effort;
use crate::{Answer, Verdict};

/// The searches for a common reduct and for a fork are repeated with these numbers of vertices.
const SEARCH_SIZES: [usize; 3] = [300, 10_000, 300_000];
/// Pairs are examined so many at a time, so that a counterexample ends the search soon, and always at the
/// same place.
const BATCH: usize = 128;
/// No more open pairs than this are shown.
const SHOWN: usize = 5;

/// A pair that does not close in one step a side.
struct Deep {
    pair: CriticalPair,
    results: [Drag; 2],
    join: Join,
}

impl Deep {
    fn is_joined(&self) -> bool {
        matches!(self.join, Join::Joined(_))
    }
}

impl Drags<'_> {
    pub(super) fn search_confluence(&self, budget: &Budget) -> Result<Answer, Limit> {
        let count = AtomicUsize::new(0);
        let deep = self.system.filter_map_critical_pairs(budget, |pair| {
            if !self.can_occur(&pair) {
                return Ok(None);
            }
            let Some(results) = pair.results(self.system, self.garbage) else { return Ok(None) };
            count.fetch_add(1, Ordering::Relaxed);
            let join = self.system.join(results.clone(), self.garbage, 0, &mut budget.clone())?;
            Ok((!matches!(join, Join::Joined(0 | 1))).then_some(Deep { pair, results, join }))
        })?;
        let count = count.into_inner();
        let answer = Answer::about("", self.decide(count, deep, budget));
        Ok(Answer { critical_pairs: Some(count), ..answer })
    }

    /// A rule with several roots can lose half of its redex to a step that does not overlap it.
    fn pairs_suffice(&self) -> bool {
        self.garbage == Garbage::Keep || self.system.is_single_rooted()
    }

    fn decide(&self, count: usize, mut deep: Vec<Deep>, budget: &Budget) -> Result<Answer, Limit> {
        let pairs = counted(count, "critical pair");
        if self.pairs_suffice() && deep.is_empty() {
            return Ok(Answer::new(
                Verdict::Yes,
                match count {
                    0 => "The rules are orthogonal: no two redexes can overlap, so any two steps commute.".into(),
                    _ => format!("The rules have {pairs}. Each closes in at most one step a side, and so do steps that do not overlap."),
                },
            ));
        }
        let mut has_tried_termination = false;
        for size in SEARCH_SIZES {
            if let Some(fork) = self.examine(&mut deep, size, has_tried_termination, budget)? {
                return self.refutation(&fork, &mut budget.clone());
            }
            if self.pairs_suffice() && !has_tried_termination && deep.iter().all(Deep::is_joined) {
                has_tried_termination = true;
                if let Ok(proof) =
                    self.prove_termination(&self.weigh(budget)?, Effort::Full, budget)?
                {
                    let reason = format!(
                        "The rules have {pairs}, and each is joinable. They also terminate, so they are confluent by Newman's lemma.\n{proof}"
                    );
                    return Ok(Answer::new(Verdict::Yes, reason));
                }
            }
        }
        self.what_is_known(&pairs, &deep, &mut budget.clone())
            .map(|reason| Answer::new(Verdict::Maybe, reason))
    }

    /// Tries to join each pair, and looks for a fork from those that stay open. Without termination even a
    /// joinable pair can fork, and `suspects_all` looks there too.
    fn examine(
        &self,
        deep: &mut [Deep],
        size: usize,
        suspects_all: bool,
        budget: &Budget,
    ) -> Result<Option<[Derivation; 2]>, Limit> {
        for batch in deep.chunks_mut(BATCH) {
            let fork = batch.par_iter_mut().with_max_len(1).find_map_first(|deep| {
                let mut examine = || {
                    let mut budget = budget.clone();
                    if deep.join == Join::Unknown {
                        deep.join = self.system.join(
                            deep.results.clone(),
                            self.garbage,
                            size,
                            &mut budget,
                        )?;
                    }
                    if deep.is_joined() && !suspects_all {
                        Ok(None)
                    } else {
                        self.fork(&deep.pair.overlap, size, &mut budget)
                    }
                };
                examine().transpose()
            });
            if fork.is_some() {
                return fork.transpose();
            }
        }
        Ok(None)
    }

    fn what_is_known(
        &self,
        pairs: &str,
        deep: &[Deep],
        budget: &mut Budget,
    ) -> Result<String, Limit> {
        let open: Vec<_> = deep.iter().filter(|deep| !deep.is_joined()).collect();
        let mut reason = format!("The rules have {pairs}");
        reason += &match open.len() {
            0 if self.pairs_suffice() => ", and each is joinable, so they are locally confluent. No proof of termination was found.".into(),
            0 => ", and each is joinable. That proves nothing here: when garbage is dropped, a rule with several roots can lose half of its redex to a step that does not overlap it.".into(),
            count => format!(", with {count} left open."),
        };
        for Deep { pair, results, join } in open.iter().take(SHOWN) {
            let why = match join {
                Join::Apart if !pair.overlap.is_clean() => {
                    "They cannot meet, but the overlap is not clean, and may never occur."
                }
                Join::Apart => "They cannot meet, but their reducts are too many to check again.",
                _ => "No common reduct was found.",
            };
            reason += &format!("\nThe overlap\n  {}", self.show(&pair.overlap));
            for (result, redex) in results.iter().zip(&pair.redexes) {
                reason +=
                    &format!("\n  gives {}   by {}", self.show(result), self.name(redex.rule));
            }
            reason += &format!("\n{why}{}", self.leftovers_hint(results.each_ref(), budget)?);
        }
        Ok(reason)
    }
}
