//! The search for a common reduct of each critical pair, or for a fork from one.

use osier_drags::{Drag, Join, Reducts, StateId};
use osier_graph_core::{Budget, Limit};
use rayon::prelude::*;

use super::Drags;
use crate::answer::Finding;
use crate::graphs::drags::{Deep, Derivation};
use crate::proof::{Statement, then};
use crate::search::termination::Effort;
use crate::steps::drags::confluence::{Fork, Joinable, LEFTOVERS};
use crate::terms::store::Store;
use crate::words::counted;

/// The searches for a common reduct and for a fork are repeated with these numbers of vertices.
const SEARCH_SIZES: [usize; 3] = [300, 10_000, 300_000];
/// Pairs are examined so many at a time, so that a counterexample ends the search soon, and always at the
/// same place.
const BATCH: usize = 128;
/// No more open pairs than this are shown.
const SHOWN: usize = 5;

impl Deep {
    fn is_joined(&self) -> bool {
        matches!(self.join, Join::Joined(_))
    }
}

impl Drags<'_> {
    pub(in crate::search) fn search_confluence(
        &self,
        store: &mut Store,
        count: &mut Option<usize>,
    ) -> Result<Finding, Limit> {
        let (rules, budget) = (self.rules(), &store.budget.clone());
        let (pairs, mut deep) = rules.deep_pairs(budget)?;
        *count = Some(pairs);
        if rules.pairs_suffice() && deep.is_empty() {
            let step = Joinable { pairs, joins: Vec::new() };
            return Ok(Finding::Proof(Statement::Confluent, then(step, Vec::new())));
        }
        let mut has_tried_termination = false;
        for size in SEARCH_SIZES {
            if let Some(fork) = self.examine(&mut deep, size, has_tried_termination, budget)? {
                return Ok(Finding::Proof(Statement::NotConfluent, then(fork, Vec::new())));
            }
            if rules.pairs_suffice() && !has_tried_termination && deep.iter().all(Deep::is_joined) {
                has_tried_termination = true;
                if let Ok(proof) =
                    self.prove_termination(store, &self.weigh(budget)?, Effort::Full)?
                {
                    let joins =
                        deep.par_iter().map(|deep| self.ways(&deep.results, &mut budget.clone()));
                    let step = Joinable { pairs, joins: joins.collect::<Result<_, _>>()? };
                    return Ok(Finding::Proof(Statement::Confluent, then(step, proof)));
                }
            }
        }
        self.what_is_known(&counted(pairs, "critical pair"), &deep, &mut budget.clone())
            .map(Finding::Open)
    }

    /// The ways to a common reduct, of two drags that have one.
    pub(in crate::search) fn ways(
        &self,
        drags: &[Drag; 2],
        budget: &mut Budget,
    ) -> Result<[Derivation; 2], Limit> {
        let mut sides = drags.clone().map(|drag| Reducts::new(self.system, drag, self.garbage));
        let (mut side, mut compared) = (0, [0; 2]);
        loop {
            for state in (compared[side]..sides[side].states().len()).map(StateId::new) {
                if let Some(twin) = sides[1 - side].find(sides[side].drag(state), budget)? {
                    let ends = if side == 0 { [state, twin] } else { [twin, state] };
                    return Ok([0, 1].map(|side| Derivation {
                        start: drags[side].clone(),
                        steps: sides[side].derivation(ends[side]),
                    }));
                }
            }
            compared[side] = sides[side].states().len();
            side = 1 - side;
            budget.work(1)?;
            sides[side].expand(budget)?;
        }
    }

    /// Tries to join each pair, and looks for a fork from those that stay open. Without termination even a
    /// joinable pair can fork, and `suspects_all` looks there too.
    fn examine(
        &self,
        deep: &mut [Deep],
        size: usize,
        suspects_all: bool,
        budget: &Budget,
    ) -> Result<Option<Fork>, Limit> {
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
            0 if self.rules().pairs_suffice() => ", and each is joinable, so they are locally confluent. No proof of termination was found.".into(),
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
            reason += &format!("\n{why}");
            if self.rules().differ_in_leftovers(results.each_ref(), budget)? {
                reason += &format!("\n{LEFTOVERS}");
            }
        }
        Ok(reason)
    }
}
