//! Many attempts, of which the promising ones get ever more work.
//!
//! No one order suits all equations, and a wrong one usually diverges. So each round tries new guides with a small
//! allowance, starts the better half of them again with four times as much, and so on up to a level that rises from
//! round to round (successive halving). Allowances are counted in work and batches have fixed sizes, so the outcome
//! does not depend on the machine or its threads.

use osier_graph_core::{Budget, Limit};
use rayon::prelude::*;

use super::attempt::{Attempt, Decision, End, Problem};
use super::guide::Guide;
use super::proposals::Proposer;
use super::summary::{Costs, Summary};
use crate::completion::Progress;
use crate::flat::meter::Meter;
use crate::flat::order::Order;
use crate::flat::term::Equation;

/// The allowance at the lowest level, and what is added for each symbol of the problem.
const LEAST_WORK: u64 = 30_000;
const WORK_A_SYMBOL: u64 = 60;
/// The guides that keep the written directions have so many levels to themselves.
const WRITTEN_LEVELS: usize = 4;
/// New guides are made so many at a time, so that each batch learns from the one before.
const BATCH: usize = 8;
/// The best attempts of each level by each measure, from which new guides depart.
const PARENTS: usize = 3;
/// Completion fails once so many attempts were hopeless at this level, or at their end.
const HOPELESS: usize = 6;
const HOPELESS_LEVEL: usize = 2;
/// A result up to this level, for no more equations than this, is worth one more attempt for each.
const POLISHED_LEVEL: usize = 2;
const POLISHED_EQUATIONS: usize = 50;

#[derive(Clone)]
struct Entry {
    guide: Guide,
    costs: Costs,
    decisions: Vec<Decision>,
}

#[derive(Default)]
struct Level {
    /// Those that have done well enough at the level below, with their costs there.
    waiting: Vec<(Costs, Guide)>,
    /// By each measure.
    best: [Vec<Entry>; 2],
}

/// An attempt that has joined the goal, or all its pairs.
pub(super) struct Finished<'p> {
    pub(super) guide: Guide,
    pub(super) attempt: Attempt<'p>,
    pub(super) end: End,
}

/// What a contest comes up with next.
pub(super) enum Event<'p> {
    /// The best first.
    Finished(Vec<Finished<'p>>),
    /// A round has ended, at this level.
    Round(usize),
    /// There is nothing left to try.
    Exhausted,
}

pub(super) struct Contest<'p> {
    problem: &'p Problem,
    proposer: Proposer<'p>,
    budget: Budget,
    levels: Vec<Level>,
    /// The highest level of this round, the level in hand, and how many attempts it has had.
    height: usize,
    level: usize,
    made: usize,
    hopeless: usize,
    attempts: usize,
    /// The best attempt of the highest level.
    pub(super) furthest: Option<(usize, Summary)>,
    /// An equation that an attempt has ended at, and whether that was hopeless.
    pub(super) obstacle: Option<(Equation, bool)>,
}

impl<'p> Contest<'p> {
    pub(super) fn new(problem: &'p Problem, plain: Order, budget: &Budget) -> Self {
        Self {
            problem,
            proposer: Proposer::new(problem, plain, budget),
            budget: budget.clone(),
            levels: Vec::new(),
            height: WRITTEN_LEVELS - 1,
            level: 0,
            made: 0,
            hopeless: 0,
            attempts: 0,
            furthest: None,
            obstacle: None,
        }
    }

    pub(super) fn progress(&self) -> Progress {
        let counts =
            self.furthest.as_ref().map(|(_, summary)| (summary.rule_count, summary.pending));
        let (rules, pending) = counts.unwrap_or_default();
        Progress { attempts: self.attempts, rules, pending }
    }

    pub(super) fn next(&mut self, report: &dyn Fn(Progress)) -> Result<Event<'p>, Limit> {
        loop {
            if self.hopeless >= HOPELESS {
                return Ok(Event::Exhausted);
            }
            self.levels.resize_with(self.levels.len().max(self.height + 2), Level::default);
            let guides = self.batch()?;
            if !guides.is_empty() {
                let finished = self.run(guides)?;
                report(self.progress());
                if !finished.is_empty() {
                    return self.polished(finished).map(Event::Finished);
                }
                continue;
            }
            let has_new = self.level > 0 || self.made > 0 || self.height < WRITTEN_LEVELS;
            if !has_new && self.levels.iter().all(|level| level.waiting.is_empty()) {
                return Ok(Event::Exhausted);
            }
            self.made = 0;
            self.level += 1;
            if self.level > self.height {
                self.level = 0;
                self.height += 1;
                return Ok(Event::Round(self.height - 1));
            }
        }
    }

    /// Turns back each given equation that a quick result has turned round for no reason.
    fn polished(&mut self, mut finished: Vec<Finished<'p>>) -> Result<Vec<Finished<'p>>, Limit> {
        let count = self.problem.equations.len();
        if self.problem.goal.is_some() || self.level > POLISHED_LEVEL || count > POLISHED_EQUATIONS
        {
            return Ok(finished);
        }
        for index in 0..count {
            if let Some(guide) = self.proposer.keeping(&finished[0].guide, index)? {
                finished.splice(..0, self.run(vec![guide])?);
            }
        }
        Ok(finished)
    }

    /// The next guides of the level in hand.
    fn batch(&mut self) -> Result<Vec<Guide>, Limit> {
        let share = 2usize << (self.height - self.level).min(16);
        let count = share.saturating_sub(self.made).min(BATCH);
        let mut guides = Vec::new();
        if self.level > 0 {
            let waiting = &mut self.levels[self.level].waiting;
            for turn in 0..count {
                let best = (0..waiting.len()).min_by_key(|&index| waiting[index].0[turn % 2]);
                guides.extend(best.map(|index| waiting.remove(index).1));
            }
        } else if self.attempts == 0 {
            guides = self.proposer.as_written()?;
        } else if self.height >= WRITTEN_LEVELS {
            let best = self.levels.iter().flat_map(|level| &level.best).flatten();
            let parents: Vec<_> = best.map(|entry| (&entry.guide, &entry.decisions[..])).collect();
            for _ in 0..count {
                guides.extend(self.proposer.another(&parents)?);
            }
        }
        self.made += guides.len();
        Ok(guides)
    }

    fn run(&mut self, guides: Vec<Guide>) -> Result<Vec<Finished<'p>>, Limit> {
        let problem = self.problem;
        let allowance = (LEAST_WORK + WORK_A_SYMBOL * problem.size() as u64)
            .saturating_mul(4u64.saturating_pow(self.level as u32));
        // Only two attempts at a time are large.
        let budget = self.budget.clone().with_memory(self.budget.memory_limit() / 2);
        let attempt = |guide: Guide| {
            let mut attempt = Attempt::new(problem, &guide, Meter::new(&budget, allowance));
            let end = attempt.run();
            let summary = Summary::of(&attempt, end.unwrap_or(End::Spent), allowance);
            let steps = attempt.workspace.meter.budget.steps_taken() - budget.steps_taken();
            let decisions = std::mem::take(&mut attempt.decisions);
            let is_complete = problem.goal.is_some() || !attempt.system.has_equations();
            let is_finished = end == Ok(End::Joined) || (end == Ok(End::Saturated) && is_complete);
            (
                Entry { guide, costs: summary.costs, decisions },
                summary,
                end,
                steps,
                is_finished.then_some(attempt),
            )
        };
        osier_drags::prepare_threads();
        let outcomes: Vec<_> = guides.into_par_iter().with_max_len(1).map(attempt).collect();

        let (mut finished, mut limit) = (Vec::new(), None);
        for (entry, summary, end, steps, attempt) in outcomes {
            self.budget.record_steps(steps);
            self.attempts += usize::from(self.level == 0);
            match (end, attempt) {
                (Ok(end), Some(attempt)) => {
                    self.proposer.note(&entry.decisions);
                    let rank = (
                        std::cmp::Reverse(self.proposer.agreement(&entry.guide)?),
                        summary.rule_count,
                    );
                    finished.push((rank, Finished { guide: entry.guide, attempt, end }));
                }
                (Ok(end), None) => self.judge(entry, summary, end),
                (Err(reached), _) => {
                    limit = limit.or(Some(reached));
                    self.note_progress(summary);
                }
            }
        }
        finished.sort_by_key(|entry| entry.0);
        match limit {
            Some(limit) if finished.is_empty() => Err(limit),
            _ => Ok(finished.into_iter().map(|entry| entry.1).collect()),
        }
    }

    /// Decides what becomes of a guide whose attempt gave no result.
    fn judge(&mut self, entry: Entry, summary: Summary, end: End) {
        self.proposer.note(&entry.decisions);
        let is_hopeless = self.problem.goal.is_none()
            && summary.is_hopeless
            && (end != End::Spent || self.level >= HOPELESS_LEVEL);
        self.hopeless += usize::from(is_hopeless);
        if end == End::Spent && !is_hopeless {
            self.levels[self.level + 1].waiting.push((entry.costs, entry.guide.clone()));
            self.note_progress(summary);
        } else if self.obstacle.as_ref().is_none_or(|known| is_hopeless && !known.1) {
            let last = entry
                .decisions
                .iter()
                .rfind(|decision| decision.1.is_none())
                .map(|decision| decision.0.clone());
            self.obstacle = summary.obstacle.or(last).map(|equation| (equation, is_hopeless));
        }
        for (measure, best) in self.levels[self.level].best.iter_mut().enumerate() {
            best.insert(
                best.partition_point(|other| other.costs[measure] < entry.costs[measure]),
                entry.clone(),
            );
            best.truncate(PARENTS);
        }
    }

    fn note_progress(&mut self, summary: Summary) {
        let is_further = |(level, known): &(usize, Summary)| {
            *level < self.level || (*level == self.level && summary.costs < known.costs)
        };
        if self.furthest.as_ref().is_none_or(is_further) {
            self.furthest = Some((self.level, summary));
        }
    }
}
