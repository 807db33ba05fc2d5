//! The loop of completion for drags, which branches where an equation could be a rule in either direction.
//!
//! The graph path ordering says which direction goes first. It is not monotone, so a branch goes on only while the
//! termination prover accepts its rules. A branch works in rounds: it makes rules of the pairs that it does not join,
//! and then looks for such pairs again. The n-th branch gets an n-th as much work as the first.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;
use std::rc::Rc;

use osier_drags::{Decomposition, DecompositionError, Drag, Precedence, RuleId};
use osier_graph_core::Limit;

use super::library::{Library, Selection};
use crate::answer::Finding;
use crate::completion::{Progress, Reached};
use crate::graphs::equations::{Conversion, Illegal};
use crate::proof::{Statement, Steps};
use crate::search::Drags;
use crate::search::termination::Effort;
use crate::steps::drags::termination::symbols;
use crate::terms::store::Store;
use crate::words::show;

/// What a branch is taken to have spent when it starts, and what the prover's full effort costs it.
const HEAD_START: usize = 8;
const FULL_EFFORT: usize = 40;
/// So many rounds with ever larger rules are taken for divergence, and so many of those rules are shown.
const ROW: usize = 5;
const SHOWN: usize = 3;
/// From so many rules in a row on, a branch adds several at once.
const STREAK: usize = 16;

#[derive(Clone)]
struct Branch {
    rules: Vec<RuleId>,
    /// The smallest last.
    pending: Vec<Rc<Conversion>>,
    /// What it takes to see whether the rules terminate, unless they are known to.
    unjudged: Option<Effort>,
    /// The first rule of each round, and how many this round has made.
    firsts: Vec<RuleId>,
    made: usize,
    /// How many of those were made since the branch last had to go one by one.
    streak: usize,
    /// A pair of this round that is no rule in either direction.
    illegal: Option<(Rc<Conversion>, [Illegal; 2])>,
    spent: usize,
}

impl Branch {
    fn fork(&self) -> Self {
        Self { spent: HEAD_START, streak: 0, ..self.clone() }
    }

    /// The end of one whose rules were not shown to terminate. The latest gets the blame.
    fn endless(&self) -> Outcome {
        Outcome::Failed(Obstacle::Endless(self.rules[self.rules.len() - 1]))
    }

    fn add(&mut self, rule: RuleId) {
        self.rules.push(rule);
        self.firsts.extend((self.made == 0).then_some(rule));
        self.made += 1;
        self.streak += 1;
        self.unjudged = Some(Effort::Quick);
    }
}

/// Why a branch has ended.
pub(super) enum Obstacle {
    Illegal(Conversion, [Illegal; 2]),
    /// With this rule, no proof of termination was found.
    Endless(RuleId),
    /// The equations with several roots all follow from the others.
    Roots,
}

pub(super) enum Outcome {
    /// Convergent rules, and the proof that they terminate.
    Complete(Vec<RuleId>, Steps),
    /// These rules give the sides of the goal one normal form.
    Joined(Selection),
    Failed(Obstacle),
}

pub(super) struct Search<'a, 's> {
    pub(super) store: &'a mut Store<'s>,
    pub(super) library: &'a mut Library,
    pub(super) precedence: Precedence,
    /// Whether the precedence is the user's, and so counts for more than the written directions.
    pub(super) is_chosen: bool,
    pub(super) goal: Option<[&'a Drag; 2]>,
    pub(super) report: &'a dyn Fn(Progress),
    pub(super) reached: Reached,
}

/// What becomes of a branch in its turn.
enum Turn {
    /// It goes on, perhaps with a new one beside it.
    Continues(Option<Branch>),
    Ends(Outcome),
}

fn size(chain: &Conversion) -> usize {
    chain.ends().iter().map(|end| end.graph().node_count()).sum()
}

impl Search<'_, '_> {
    pub(super) fn run(&mut self) -> Result<Outcome, Limit> {
        let empty = Branch {
            rules: Vec::new(),
            pending: Vec::new(),
            unjudged: None,
            firsts: Vec::new(),
            made: 0,
            streak: 0,
            illegal: None,
            spent: HEAD_START,
        };
        let written = Branch {
            rules: self.library.equations().collect(),
            unjudged: Some(Effort::Quick),
            ..empty.clone()
        };
        let starts = if self.is_chosen { vec![empty] } else { vec![written, empty] };
        // By when each is due, and its number.
        let mut branches: BTreeMap<_, _> = (1..)
            .zip(starts)
            .map(|(number, branch)| ((number * HEAD_START, number), branch))
            .collect();
        let (mut count, mut obstacle, mut most_spent) = (branches.len(), None, 0);
        while let Some(((_, number), mut branch)) = branches.pop_first() {
            self.store.budget.check_memory(
                branches.len() * (200 + 12 * (branch.rules.len() + branch.pending.len())),
            )?;
            self.reached.progress.attempts = self.reached.progress.attempts.max(number);
            if branch.spent >= most_spent {
                most_spent = branch.spent;
                self.note(&branch);
            }
            match self.turn(&mut branch)? {
                Turn::Continues(other) => {
                    branches.insert((number * branch.spent, number), branch);
                    if let Some(other) = other {
                        count += 1;
                        branches.insert((count * other.spent, count), other);
                    }
                }
                Turn::Ends(Outcome::Failed(found)) => {
                    // A pair that is no rule says more than a direction that was wrong.
                    let says_more = matches!(
                        (&obstacle, &found),
                        (None, _) | (Some(Obstacle::Endless(_)), Obstacle::Illegal(..))
                    );
                    let replaces_first_guess =
                        number == 2 && matches!(obstacle, Some(Obstacle::Endless(_)));
                    if says_more || replaces_first_guess {
                        obstacle = Some(found);
                    }
                }
                Turn::Ends(outcome) => return Ok(outcome),
            }
        }
        Ok(Outcome::Failed(obstacle.expect("each branch has ended at one")))
    }

    fn note(&mut self, branch: &Branch) {
        let progress = &mut self.reached.progress;
        (progress.rules, progress.pending) = (branch.rules.len(), branch.pending.len());
        (self.report)(*progress);
        let row: Vec<_> = branch
            .firsts
            .last_chunk::<ROW>()
            .into_iter()
            .flatten()
            .map(|&id| self.library.rule(id))
            .collect();
        let grows = row.is_sorted_by(|a, b| {
            a.left().drag().graph().node_count() < b.left().drag().graph().node_count()
        });
        if !grows {
            self.reached.growing.clear();
        } else if self.reached.growing.is_empty() {
            let text = |drag: &Drag| show(drag.graph(), self.store.signature);
            let rules = row
                .iter()
                .take(SHOWN)
                .map(|rule| format!("{} -> {}", text(rule.left().drag()), text(rule.right())));
            self.reached.growing = rules.collect();
        }
    }

    fn turn(&mut self, branch: &mut Branch) -> Result<Turn, Limit> {
        branch.spent += 1;
        self.store.work(64 * branch.rules.len())?;
        let selection = self.library.select(&branch.rules);
        if let Some(effort) = branch.unjudged.take()
            && !self.shrinks(branch)
            && self.terminates(&selection, effort)?.is_none()
        {
            if effort == Effort::Full {
                return Ok(Turn::Ends(branch.endless()));
            }
            branch.unjudged = Some(Effort::Full);
            branch.spent += FULL_EFFORT;
            return Ok(Turn::Continues(None));
        }
        if let Some(turn) = self.grow(branch, &selection)? {
            return Ok(turn);
        }
        if let Some(goal) = self.goal
            && selection.rules().joins(goal, &mut self.store.budget)?
        {
            return Ok(Turn::Ends(Outcome::Joined(selection)));
        }
        if branch.made == 0
            && let Some((pair, why)) = branch.illegal.take()
        {
            return Ok(Turn::Ends(Outcome::Failed(Obstacle::Illegal((*pair).clone(), why))));
        }
        self.next_round(branch, &selection)
    }

    /// Whether each rule takes away more symbols than it adds, which spares the prover.
    fn shrinks(&self, branch: &Branch) -> bool {
        let mut rules = branch.rules.iter().map(|&id| self.library.rule(id));
        rules.all(|rule| symbols(rule.left().drag()).count() > symbols(rule.right()).count())
    }

    fn terminates(
        &mut self,
        selection: &Selection,
        effort: Effort,
    ) -> Result<Option<Steps>, Limit> {
        let drags = Drags::of(selection.rules(), self.store.signature);
        if effort == Effort::Quick {
            return Ok(drags
                .prove_termination(self.store, &drags.weigh(&self.store.budget)?, effort)?
                .ok());
        }
        Ok(match drags.search_termination(self.store)? {
            Finding::Proof(Statement::Terminates, proof) => Some(proof),
            _ => None,
        })
    }

    /// Whether a pair is first to be tried from its end to its start.
    fn prefers_reverse(&mut self, pair: &Conversion) -> Result<bool, Limit> {
        if !self.is_chosen && pair.links().len() == 1 {
            return Ok(false);
        }
        let budget = &mut self.store.budget;
        let ordering = match pair.ends().map(|end| Decomposition::new(end, budget)) {
            [Ok(left), Ok(right)] => self.precedence.compare(&left, &right, budget)?.ordering,
            [Err(DecompositionError::Limit(limit)), _]
            | [_, Err(DecompositionError::Limit(limit))] => return Err(limit),
            _ => None,
        };
        let [left, right] = pair.ends().map(|end| end.graph().node_count());
        let by_size = Some(left.cmp(&right)).filter(|ordering| ordering.is_ne());
        // A precedence that nobody chose should not make a rule add vertices.
        let ordering = if self.is_chosen { ordering.or(by_size) } else { by_size.or(ordering) };
        Ok(ordering == Some(Ordering::Less))
    }

    /// The next waiting pair that the rules do not join, as a rule in each direction in which it is one.
    fn next_rules(
        &mut self,
        branch: &mut Branch,
        selection: &Selection,
    ) -> Result<Vec<RuleId>, Limit> {
        while let Some(pair) = branch.pending.pop() {
            let budget = &mut self.store.budget;
            let [first, second] = [
                selection.reduce(pair.ends()[0], budget)?,
                selection.reduce(pair.ends()[1], budget)?,
            ];
            let pair = first.reversed().then((*pair).clone()).then(second);
            if pair.ends()[0].is_isomorphic(pair.ends()[1], budget)? {
                continue;
            }
            let pair = if self.prefers_reverse(&pair)? { pair.reversed() } else { pair };
            let budget = &mut self.store.budget;
            match [
                self.library.add(pair.clone(), budget)?,
                self.library.add(pair.clone().reversed(), budget)?,
            ] {
                [Err(first), Err(second)] => {
                    _ = branch.illegal.get_or_insert((pair.into(), [first, second]))
                }
                directions => return Ok(directions.into_iter().flatten().collect()),
            }
        }
        Ok(Vec::new())
    }

    /// Adds rules, if there are any to add, and gives the branch that would have done otherwise.
    ///
    /// To ask the prover after each of thousands would be quadratic. So a long streak adds as many at once as it has
    /// made, and leaves it to the other branch to go one by one.
    fn grow(&mut self, branch: &mut Branch, selection: &Selection) -> Result<Option<Turn>, Limit> {
        let at_once = if branch.streak < STREAK { 1 } else { branch.streak };
        let mut other = (at_once > 1).then(|| branch.fork());
        let before = branch.rules.len();
        for _ in 0..at_once {
            let directions = self.next_rules(branch, selection)?;
            let Some(&first) = directions.first() else { break };
            if let (1, Some(&second)) = (at_once, directions.get(1)) {
                other.insert(branch.fork()).add(second);
            }
            branch.add(first);
        }
        Ok((branch.rules.len() > before).then_some(Turn::Continues(other)))
    }

    /// Takes out the rules whose left-hand sides the others rewrite, or else finds what the rules do not join.
    fn next_round(&mut self, branch: &mut Branch, selection: &Selection) -> Result<Turn, Limit> {
        let (budget, mut pairs) = (&mut self.store.budget, Vec::new());
        let mut is_kept = vec![true; branch.rules.len()];
        for (id, rule) in selection.system.rules() {
            let redexes = selection.system.redexes(rule.left().drag(), budget)?;
            if redexes.iter().any(|redex| redex.rule != id && is_kept[redex.rule.index()]) {
                is_kept[id.index()] = false;
                pairs.push(self.library.restated(branch.rules[id.index()]));
            }
        }
        if pairs.is_empty() {
            for equation in self.library.equations().map(|id| self.library.restated(id)) {
                if !selection.rules().joins(equation.ends(), budget)? {
                    pairs.push(equation);
                }
            }
            pairs.extend(
                selection
                    .rules()
                    .open_pairs(budget)?
                    .into_iter()
                    .map(|pair| selection.renumbered(pair)),
            );
            if pairs.is_empty() {
                return self.finish(branch, selection).map(Turn::Ends);
            }
            (branch.made, branch.streak) = (0, 0);
        } else {
            let mut is_kept = is_kept.into_iter();
            branch.rules.retain(|_| is_kept.next() == Some(true));
        }
        branch.spent += pairs.len().isqrt();
        branch.illegal = None;
        pairs.reverse();
        pairs.sort_by_key(|pair| Reverse(size(pair)));
        branch.pending = pairs.into_iter().map(Rc::new).collect();
        Ok(Turn::Continues(None))
    }

    /// The rules with their right-hand sides in normal form, as far as those are rules that can be shown to terminate.
    fn finish(&mut self, branch: &Branch, selection: &Selection) -> Result<Outcome, Limit> {
        let has_one_root = |id| self.library.rule(id).root_count() == 1;
        if selection.system.is_single_rooted() != self.library.equations().all(has_one_root) {
            return Ok(Outcome::Failed(Obstacle::Roots));
        }
        let mut reduced = Vec::new();
        for &id in &branch.rules {
            let step = self.library.restated(id);
            let further = selection.reduce(step.ends()[1], &mut self.store.budget)?;
            reduced
                .push(self.library.add(step.then(further), &mut self.store.budget)?.unwrap_or(id));
        }
        for rules in [reduced, branch.rules.clone()] {
            if let Some(proof) = self.terminates(&self.library.select(&rules), Effort::Full)? {
                return Ok(Outcome::Complete(rules, proof));
            }
        }
        Ok(branch.endless())
    }
}
