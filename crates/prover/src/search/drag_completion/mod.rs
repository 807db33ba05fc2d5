//! Completion of equations between drags, and the proofs and refutations that come of it.

mod branches;
mod library;

use std::fmt;
use std::sync::Arc;

use osier_drags::{Drag, Garbage, Join, PatternError, Precedence, RuleError, RuleId, System};
use osier_graph_core::{Budget, Limit, Signature, Symbol};

use super::Drags;
use crate::answer::{Answer, Finding};
use crate::completion::{Completion, CompletionError, Progress, Reached};
use crate::graphs::drags::DragRules;
use crate::graphs::equations::{Conversion, Illegal};
use crate::proof::{Claim, Proof, Steps, then};
use crate::steps::drags::equations::{Completed, Computed, Linked, NormalForms};
use crate::terms::store::Store;
use crate::words::{LONGEST_CHAIN, show};
use branches::{Obstacle, Outcome, Search};
use library::Library;

/// The vertices of the drags that are searched for a chain by the equations alone: before completion, and after it
/// has failed.
const NEARBY: usize = 3_000;
const FAR: usize = 1_000_000;

const SEVERAL_ROOTS: &str = "when garbage is dropped, a rule with several roots can lose half of its redex to a step that does not overlap it, so critical pairs show nothing";

/// Drag rules, read as equations.
///
/// Two drags are equal if steps in either direction lead from one to the other. If each rule has one root, the drags
/// on the way must be clean.
#[derive(Clone, Copy)]
pub struct DragEquations<'a> {
    rules: DragRules<'a>,
    signature: &'a Signature,
    precedence: &'a [Symbol],
    report: &'a (dyn Fn(Progress) + Sync),
}

impl fmt::Debug for DragEquations<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DragEquations").field("rules", &self.rules).finish_non_exhaustive()
    }
}

impl<'a> DragEquations<'a> {
    /// The signature must be that of the rules.
    pub fn new(system: &'a System, signature: &'a Signature, garbage: Garbage) -> Self {
        Self {
            rules: DragRules::covering_all(system, garbage),
            signature,
            precedence: &[],
            report: &|_| (),
        }
    }

    /// Tries first the directions of the graph path ordering in which these symbols, from the greatest down, are above
    /// all others.
    #[must_use]
    pub fn with_precedence(self, precedence: &'a [Symbol]) -> Self {
        Self { precedence, ..self }
    }

    /// Calls `report` now and then.
    #[must_use]
    pub fn with_progress(self, report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { report, ..self }
    }

    /// Rules that decide the equations. There may be none, so the budget should have a limit. Critical pairs are
    /// examined in parallel, and the result does not depend on the number of threads.
    ///
    /// # Errors
    /// For rules with several roots if garbage is dropped, if a pair cannot be made a rule, and at a limit.
    pub fn complete(&self, budget: &Budget) -> Result<Completion<System>, CompletionError> {
        if let Some(why) =
            self.refusal().or((!self.rules.pairs_suffice()).then(|| SEVERAL_ROOTS.into()))
        {
            return Err(CompletionError::Unsupported(why));
        }
        let (mut library, mut reached) =
            (Library::new(self.rules, self.signature), Reached::default());
        match self.search(&mut library, None, &mut reached, budget) {
            Ok(Outcome::Complete(ids, termination)) => {
                let system = library.select(&ids).system;
                let steps = completed(&library, ids, termination, true);
                let result = self.drags(&system);
                let claim = Claim::DragsComplete(Arc::new(self.rules.system.clone()));
                let checked =
                    Proof::check(&mut result.store(budget), result.subject(), claim, steps);
                reached.conclude(system, checked)
            }
            Ok(Outcome::Failed(obstacle)) => Err(self.failure(&library, obstacle)),
            Ok(Outcome::Joined(_)) => unreachable!("there is no goal"),
            Err(limit) => Err(reached.stopped(limit)),
        }
    }

    /// Whether two clean drags are equal. Their variables are sprouts like any other, and keep their names. There may
    /// be no end to the search, so the budget should have a limit.
    pub fn prove(&self, left: &Drag, right: &Drag, budget: &Budget) -> Answer {
        let garbage = if self.rules.garbage == Garbage::Keep { "keeping" } else { "dropping" };
        let clean = if self.rules.system.is_single_rooted() { "clean " } else { "" };
        let relation = format!(
            "equality of {clean}drags, with the rules read as equations, {garbage} garbage"
        );
        let sides = [left, right].map(|side| {
            if self.rules.garbage == Garbage::Drop { side.without_garbage() } else { side.clone() }
        });
        let unclean = (!sides.iter().all(Drag::is_clean))
            .then(|| "no root reaches some vertex of a side".into());
        if let Some(why) = self.refusal().or(unclean) {
            return Answer::refusal(relation, format!("The question is not covered: {why}."));
        }
        let (mut reached, mut result) = (Reached::default(), None);
        let outcome = self.decide(Arc::new(sides), &mut reached, &mut result, budget);
        let subject = self.drags(result.as_ref().unwrap_or(self.rules.system));
        Answer::about(relation, &mut subject.store(budget), subject.subject(), outcome)
            .having(&reached.in_words())
    }

    fn drags<'b>(&'b self, system: &'b System) -> Drags<'b> {
        Drags::of(DragRules { system, ..self.rules }, self.signature)
    }

    fn refusal(&self) -> Option<String> {
        let why =
            "literals and built-in operations mean nothing in a drag; write the rules with `drag`";
        self.drags(self.rules.system).refusal().map(|_| why.into())
    }

    fn search(
        &self,
        library: &mut Library,
        goal: Option<[&Drag; 2]>,
        reached: &mut Reached,
        budget: &Budget,
    ) -> Result<Outcome, Limit> {
        let mut search = Search {
            store: &mut Store::new(self.signature, budget),
            library,
            precedence: Precedence::new(
                self.precedence.iter().copied().chain(self.signature.symbols()),
            ),
            is_chosen: !self.precedence.is_empty(),
            goal,
            report: self.report,
            reached: Reached::default(),
        };
        let outcome = search.run();
        *reached = search.reached;
        outcome
    }

    /// A `NO` is about the completed rules, which are left in `result`.
    fn decide(
        &self,
        sides: Arc<[Drag; 2]>,
        reached: &mut Reached,
        result: &mut Option<System>,
        budget: &Budget,
    ) -> Result<Finding, Limit> {
        let (mut library, budget) = (Library::new(self.rules, self.signature), &mut budget.clone());
        let mut chain = self.meet(&mut library, &sides, NEARBY, budget)?;
        let mut why = format!("There is no completion: {SEVERAL_ROOTS}.");
        if chain.is_none() && self.rules.pairs_suffice() {
            match self.search(&mut library, Some(sides.each_ref()), reached, budget)? {
                Outcome::Joined(mut rules) => {
                    if rules.chain_size(&sides, budget)? > LONGEST_CHAIN {
                        let lemmas = library.extract(rules.ids.iter_mut().collect());
                        let step = Computed { lemmas, rules: rules.ids };
                        return Ok(Finding::ProofOf(
                            Claim::DragsEqual(sides),
                            then(step, Vec::new()),
                        ));
                    }
                    chain = Some(
                        rules
                            .reduce(&sides[0], budget)?
                            .then(rules.reduce(&sides[1], budget)?.reversed()),
                    );
                }
                Outcome::Complete(ids, termination) => {
                    let rules = library.select(&ids).system;
                    let [first, second] = sides
                        .each_ref()
                        .map(|side| rules.normalize(side, self.rules.garbage, budget));
                    let step = NormalForms { rules: rules.clone(), ends: [first?, second?] };
                    *result = Some(rules);
                    let claim = Claim::DragsUnequal(Arc::new(self.rules.system.clone()), sides);
                    return Ok(Finding::ProofOf(
                        claim,
                        then(step, completed(&library, ids, termination, false)),
                    ));
                }
                Outcome::Failed(obstacle) => {
                    why = format!("Completion fails: {}.", self.failure(&library, obstacle))
                }
            }
        }
        if chain.is_none() {
            chain = self.meet(&mut library, &sides, FAR, budget)?;
        }
        let Some(mut chain) = chain else {
            return Ok(Finding::Open(format!("No chain was found. {why}")));
        };
        let lemmas = library.extract(chain.redexes().map(|redex| &mut redex.rule).collect());
        let step = Linked { lemmas, chain };
        Ok(Finding::ProofOf(Claim::DragsEqual(sides), then(step, Vec::new())))
    }

    /// A short chain, by a search from both sides with each equation in each direction that is a rule.
    fn meet(
        &self,
        library: &mut Library,
        sides: &[Drag; 2],
        vertices: usize,
        budget: &mut Budget,
    ) -> Result<Option<Conversion>, Limit> {
        if sides.iter().any(|side| side.graph().node_count().pow(2) > 100 * vertices) {
            return Ok(None);
        }
        let mut ids: Vec<_> = library.equations().collect();
        for id in library.equations().filter(|_| self.rules.pairs_suffice()) {
            ids.extend(library.add(library.restated(id).reversed(), budget)?.ok());
        }
        let both_ways = library.select(&ids);
        if !matches!(
            both_ways.system.join(sides.clone(), self.rules.garbage, vertices, budget)?,
            Join::Joined(_)
        ) {
            return Ok(None);
        }
        let [first, second] =
            self.drags(&both_ways.system).ways(sides, budget)?.map(Conversion::along);
        Ok(Some(both_ways.renumbered(first.then(second.reversed()))))
    }

    fn failure(&self, library: &Library, obstacle: Obstacle) -> CompletionError {
        let (mut pair, why) = match obstacle {
            Obstacle::Roots => {
                let why =
                    "the rules with several roots follow from the others, and must be left out";
                return CompletionError::Unsupported(why.into());
            }
            Obstacle::Endless(id) => {
                (library.restated(id), "in no direction were the rules shown to terminate".into())
            }
            Obstacle::Illegal(pair, why) => {
                let [forwards, backwards] = why.map(explain);
                let why = if forwards == backwards {
                    format!("either way, {forwards}")
                } else {
                    format!("as it stands, {forwards}; turned round, {backwards}")
                };
                (pair, why)
            }
        };
        library.tidy(&mut pair);
        let sides = Box::new(pair.ends().map(|end| end.graph().clone()));
        let [left, right] = sides.each_ref().map(|side| show(side, self.signature));
        CompletionError::Unorientable {
            sides,
            reason: format!("cannot orient `{left} = {right}`: {why}"),
        }
    }
}

fn completed(
    library: &Library,
    mut sources: Vec<RuleId>,
    termination: Steps,
    shows_lemmas: bool,
) -> Steps {
    let lemmas = library.extract(sources.iter_mut().collect());
    then(Completed { lemmas, sources, shows_lemmas }, termination)
}

fn explain(illegal: Illegal) -> String {
    match illegal {
        Illegal::Leftovers => {
            "no rule can say what is left behind, which --garbage drop would remove".into()
        }
        Illegal::Sides(RuleError::Unbound(_)) => {
            "the right side has a variable that the left lacks".into()
        }
        Illegal::Sides(RuleError::Left(PatternError::NotClean(_))) => {
            "no root reaches some vertex of the left side".into()
        }
        Illegal::Sides(error) => error.to_string(),
    }
}
