//! From the attempts that finish to proofs.

use osier_graph_core::{Limit, Symbol};
use rustc_hash::FxHashSet;

use super::attempt::{End, Problem};
use super::contest::{Contest, Event, Finished};
use super::guide::Manner;
use super::lemmas::{Lemmas, Names};
use super::proposals::FIXED_RANKS;
use super::summary::{is_no_rule, is_permutation};
use super::{models, shortening};
use crate::answer::Finding;
use crate::completion::{CompletionError, Progress, Reached};
use crate::flat::alphabet::Alphabet;
use crate::flat::meter::{Meter, Stop};
use crate::flat::order::Order;
use crate::flat::term::{self, Equation};
use crate::proof::{Claim, Step, Steps, Subject, then, verdict};
use crate::search::termination::{self, Effort, Loops, Outcome};
use crate::steps::equations::chains::Linked;
use crate::steps::equations::convergent::{Completed, Computed, NormalForms};
use crate::steps::equations::ground::{GroundNormalForms, restated};
use crate::steps::termination::removal::{NoRules, RuleRemoval};
use crate::terms::covering::Relative;
use crate::terms::rules::Rule;
use crate::terms::setting::Setting;
use crate::terms::store::{Head, Store, Term};
use crate::words::LONGEST_CHAIN;

/// From the round of this level on, each is followed by one search for a proof of termination with full effort.
const FULL_EFFORT_FROM: usize = 5;
/// No more results wait for that.
const MOST_UNDECIDED: usize = 4;
const LARGEST_MODEL: usize = 8;

pub(super) struct Search<'a, 's> {
    store: &'a mut Store<'s>,
    setting: &'a Setting<'a>,
    names: Names,
    problem: std::sync::Arc<Problem>,
    plain: Order,
    report: &'a dyn Fn(Progress),
    pub(super) reached: Reached,
}

/// Rules that join all their pairs, and their derivation.
struct Candidate {
    rules: Vec<Rule>,
    step: Completed,
}

impl<'a, 's> Search<'a, 's> {
    pub(super) fn new(
        store: &'a mut Store<'s>,
        setting: &'a Setting<'a>,
        goal: Option<[Term; 2]>,
        precedence: &[Symbol],
        report: &'a dyn Fn(Progress),
    ) -> Self {
        let mut alphabet = Alphabet::new();
        let problem = Problem {
            equations: alphabet.equations(store, &setting.all.all),
            goal: goal.map(|sides| sides.map(|side| alphabet.frozen(store, side))),
            is_sorted: store.signature.is_sorted(),
        };
        let mut plain = Order::plain(&alphabet);
        for (rank, &symbol) in (FIXED_RANKS..).zip(precedence.iter().rev()) {
            if let Some(index) = alphabet.find(Head::Symbol(symbol), symbol.arity()) {
                plain.symbols[index].rank = rank;
            }
        }
        let names = Names::new(store, alphabet);
        Self {
            store,
            setting,
            names,
            problem: problem.into(),
            plain,
            report,
            reached: Reached::default(),
        }
    }

    fn note(&mut self, contest: &Contest) {
        self.reached.progress = contest.progress();
        // The budget may be spent, and these are few.
        let budget = std::mem::take(&mut self.store.budget);
        let growing = contest.furthest.iter().flat_map(|(_, summary)| summary.growing());
        self.reached.growing =
            growing.filter_map(|rule| self.names.show(self.store, rule, "->").ok()).collect();
        self.store.budget = budget;
    }

    pub(super) fn complete(&mut self) -> Result<(Vec<Rule>, Steps), CompletionError> {
        let problem = self.problem.clone();
        let mut contest = Contest::new(&problem, self.plain.clone(), &self.store.budget);
        let outcome = self.first_convergent(&mut contest).and_then(|found| match found {
            Some(found) => Ok(Ok(found)),
            None => {
                let obstacle =
                    contest.obstacle.as_ref().map_or(&problem.equations[0], |known| &known.0);
                self.unorientable(obstacle).map(Err)
            }
        });
        self.note(&contest);
        outcome.unwrap_or_else(|limit| Err(self.reached.clone().stopped(limit)))
    }

    fn unorientable(&mut self, equation: &Equation) -> Result<CompletionError, Limit> {
        let why = if is_permutation(equation) {
            "as a rule, it would go round for ever"
        } else if is_no_rule(equation) {
            "each side is a variable, or lacks one that the other has"
        } else {
            "no order was found for it together with the others"
        };
        let rule = self.names.namer().rule(self.store, term::sides(equation))?;
        let reason =
            format!("cannot orient `{}`: {why}", self.names.show(self.store, equation, "=")?);
        let sides = Box::new([rule.left, rule.right].map(|side| self.store.export(side)));
        Ok(CompletionError::Unorientable { sides, reason })
    }

    fn first_convergent(
        &mut self,
        contest: &mut Contest,
    ) -> Result<Option<(Vec<Rule>, Steps)>, Limit> {
        let (mut judged, mut undecided) = (FxHashSet::default(), Vec::new());
        loop {
            let retried = match contest.next(self.report)? {
                Event::Finished(all) => {
                    for finished in all {
                        let candidate = self.candidate(&finished, true)?;
                        if finished.guide.manner == Manner::Strict {
                            let proof = self.by_order(&finished, &candidate);
                            return Ok(Some((candidate.rules, then(candidate.step, proof))));
                        }
                        let mut key: Vec<_> =
                            candidate.rules.iter().map(|rule| [rule.left, rule.right]).collect();
                        key.sort_unstable();
                        if !judged.insert(key) {
                            continue;
                        }
                        match self.terminates(&candidate, Effort::Quick)? {
                            Outcome::Proved(proof) => {
                                return Ok(Some((candidate.rules, then(candidate.step, proof))));
                            }
                            Outcome::Open(_) => undecided.push(candidate),
                            _ => {}
                        }
                        undecided.sort_by_key(|candidate| candidate.rules.len());
                        undecided.truncate(MOST_UNDECIDED);
                    }
                    continue;
                }
                Event::Round(level) => usize::from(level >= FULL_EFFORT_FROM).min(undecided.len()),
                Event::Exhausted if undecided.is_empty() => return Ok(None),
                Event::Exhausted => undecided.len(),
            };
            for candidate in undecided.drain(..retried) {
                if let Some(proof) = self.terminates(&candidate, Effort::Full)?.proof() {
                    return Ok(Some((candidate.rules, then(candidate.step, proof))));
                }
            }
        }
    }

    fn terminates(&mut self, candidate: &Candidate, effort: Effort) -> Result<Outcome, Limit> {
        let rules = Relative::plain(candidate.rules.clone());
        termination::prove(self.store, Subject::Terms(self.setting), rules, effort, Loops::Any)
    }

    /// The proof that the rules of a strict attempt terminate.
    fn by_order(&self, finished: &Finished, candidate: &Candidate) -> Steps {
        let end = then(NoRules, Vec::new());
        if candidate.rules.is_empty() {
            return end;
        }
        then(RuleRemoval(restated(&finished.guide.order, &self.names.alphabet)), end)
    }

    fn candidate(
        &mut self,
        Finished { attempt, .. }: &Finished,
        shows_lemmas: bool,
    ) -> Result<Candidate, Limit> {
        let uses: Vec<_> =
            attempt.arrows().into_iter().map(|id| attempt.uses[id.index()]).collect();
        let lemmas = Lemmas::new(
            self.store,
            &self.names,
            &attempt.facts,
            &self.setting.all.all,
            uses.iter().copied(),
        )?;
        let rules = uses.iter().map(|&own| lemmas.rule(own)).collect();
        Ok(Candidate { rules, step: Completed { lemmas: lemmas.chains, shows_lemmas } })
    }

    pub(super) fn prove(&mut self, sides: [Term; 2]) -> Result<Finding, Limit> {
        let problem = self.problem.clone();
        let mut contest = Contest::new(&problem, self.plain.clone(), &self.store.budget);
        let outcome = self.first_answer(&mut contest, sides);
        self.note(&contest);
        outcome
    }

    /// Each round is followed by the search for a model of the next few sizes.
    fn first_answer(&mut self, contest: &mut Contest, sides: [Term; 2]) -> Result<Finding, Limit> {
        let mut sizes = 2..=LARGEST_MODEL;
        loop {
            let count = match contest.next(self.report)? {
                Event::Finished(all) => return self.decide(all, sides),
                Event::Round(_) => 2,
                Event::Exhausted if sizes.is_empty() => return Ok(Finding::Open(ONE_VALUE.into())),
                Event::Exhausted => LARGEST_MODEL,
            };
            for size in sizes.by_ref().take(count) {
                if let Some(model) = models::find(self.store, &self.setting.all.all, sides, size)? {
                    return Ok(Finding::ProofOf(Claim::Unequal(sides), then(model, Vec::new())));
                }
            }
        }
    }

    fn decide(&mut self, all: Vec<Finished>, sides: [Term; 2]) -> Result<Finding, Limit> {
        let (joined, mut saturated): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|own| own.end == End::Joined);
        let mut proofs = Vec::new();
        for finished in &joined {
            if let Some(step) = self.computation(finished, sides)? {
                return Ok(Finding::ProofOf(Claim::Equal(sides), then(step, Vec::new())));
            }
            proofs.push(self.chain(finished, sides)?);
        }
        let length = |proof: &Linked| {
            proof.lemmas.iter().chain([&proof.chain]).map(|way| way.steps.len()).sum::<usize>()
        };
        if let Some(shortest) = proofs.into_iter().min_by_key(length) {
            // The search knows no sorts, and may have given one value to variables of several.
            let claim = Claim::Equal(sides);
            if self.problem.is_sorted
                && verdict(shortest.check(self.store, Subject::Terms(self.setting), &claim))?
                    .is_err()
            {
                return Ok(Finding::Open("A chain was found, but it is not well sorted.".into()));
            }
            return Ok(Finding::ProofOf(claim, then(shortest, Vec::new())));
        }
        // Rules alone make the plainer reason, and the one that has a certificate.
        saturated.sort_by_key(|own| own.attempt.system.has_equations());
        Ok(Finding::ProofOf(Claim::Unequal(sides), self.refutation(&saturated[0], sides)?))
    }

    fn chain(
        &mut self,
        Finished { attempt, .. }: &Finished,
        sides: [Term; 2],
    ) -> Result<Linked, Limit> {
        let (starts, ways) =
            self.problem.goal.as_ref().zip(attempt.goal.as_ref()).expect("there is a goal");
        let moves = ways.each_ref().map(|way| &way.1[..]);
        let used = moves.into_iter().flatten().map(|step| step.0);
        let lemmas =
            Lemmas::new(self.store, &self.names, &attempt.facts, &self.setting.all.all, used)?;
        let chain = lemmas.link(self.store, sides, starts, moves)?;
        Ok(shortening::shortened(self.store, Linked { lemmas: lemmas.chains, chain }))
    }

    /// In the place of a chain that would be very long, the rules that it uses, if they alone join the sides.
    fn computation(
        &mut self,
        Finished { attempt, guide, .. }: &Finished,
        sides: [Term; 2],
    ) -> Result<Option<Computed>, Limit> {
        let ways = attempt.goal.as_ref().expect("there is a goal");
        let size = ways[0].0.len().max(self.store.size(sides[0])).max(self.store.size(sides[1]));
        if size.saturating_mul(ways[0].1.len() + ways[1].1.len()) <= LONGEST_CHAIN {
            return Ok(None);
        }
        let mut used: Vec<_> = ways.iter().flat_map(|way| &way.1).map(|step| step.0).collect();
        used.sort_unstable_by_key(|own| own.fact);
        used.dedup_by_key(|own| own.fact);
        let mut meter = Meter::unbounded(&self.store.budget);
        for own in &used {
            if guide
                .orient(&attempt.facts[own.fact.index()].sides, &mut meter)
                .map_err(Stop::into_limit)?
                .is_none()
            {
                return Ok(None);
            }
        }
        let lemmas = Lemmas::new(
            self.store,
            &self.names,
            &attempt.facts,
            &self.setting.all.all,
            used.iter().copied(),
        )?;
        let step = Computed {
            rules: used.iter().map(|&own| lemmas.rule(own)).collect(),
            lemmas: lemmas.chains,
        };
        let holds =
            verdict(step.check(self.store, Subject::Terms(self.setting), &Claim::Equal(sides)))?
                .is_ok();
        Ok(holds.then_some(step))
    }

    fn refutation(&mut self, finished: &Finished, sides: [Term; 2]) -> Result<Steps, Limit> {
        let Finished { attempt, guide, .. } = finished;
        let [first, second] = attempt.goal.as_ref().expect("there is a goal");
        let ends =
            self.names.namer_beside(self.store, sides).rule(self.store, [&first.0, &second.0])?;
        let ends = [ends.left, ends.right];
        if !attempt.system.has_equations() {
            let candidate = self.candidate(finished, false)?;
            let termination = self.by_order(finished, &candidate);
            return Ok(then(
                NormalForms { rules: candidate.rules, ends },
                then(candidate.step, termination),
            ));
        }
        let (mut rules, mut equations) = (Vec::new(), Vec::new());
        for arrow in attempt.arrows().into_iter().map(|id| attempt.system.arrow(id)) {
            let rule = self.names.namer().rule(self.store, term::sides(&arrow.sides))?;
            if arrow.is_ordered { &mut equations } else { &mut rules }.push(rule);
        }
        let (alphabet, order) = (self.names.alphabet.clone(), guide.order.clone());
        Ok(then(GroundNormalForms { alphabet, order, rules, equations, ends }, Vec::new()))
    }
}

const ONE_VALUE: &str =
    "The equations leave some sort only one value, which the search cannot use.";
