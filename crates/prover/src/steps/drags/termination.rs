//! Termination of drag rules: weights take out what rules they can, and the rest may terminate as terms.

use std::collections::BTreeMap;

use osier_drags::{Drag, Rule, RuleId};
use osier_graph_core::Symbol;

use super::{describe, require_derivation};
use crate::graphs::drags::Derivation;
use crate::proof::{Claim, Inference, Objection, Part, Statement, Step, Subject, require};
use crate::terms::covering::Relative;
use crate::terms::store::{Head, Store};

/// The rules that a claim says terminate.
pub(super) fn claimed(subject: Subject, claim: &Claim) -> Result<Vec<RuleId>, Objection> {
    let system = subject.drags()?.system;
    if claim.given(Statement::Terminates).is_ok() {
        return Ok(system.rules().map(|(id, _)| id).collect());
    }
    Ok(claim.drags_terminate()?.into())
}

pub(crate) fn symbols(drag: &Drag) -> impl Iterator<Item = Symbol> {
    drag.graph().nodes().filter_map(|vertex| drag.graph().label(vertex).symbol())
}

/// A symbol that is not listed weighs nothing, and nor does the black hole.
#[derive(Clone)]
pub(crate) struct Weights(pub(crate) BTreeMap<Symbol, u64>);

impl Weights {
    /// The weights of the two sides.
    pub(crate) fn of(&self, rule: &Rule) -> [u128; 2] {
        let weight = |symbol| self.0.get(&symbol).map_or(0, |&weight| u128::from(weight));
        [rule.left().drag(), rule.right()].map(|side| symbols(side).map(weight).sum())
    }
}

/// A step removes exactly the internal vertices of the left-hand side and adds those of the right, so a rule that
/// loses weight does so in every context.
#[derive(Clone)]
pub(crate) struct Weighing {
    pub(crate) weights: Weights,
    /// The rules that lose weight, with the weights of their sides.
    pub(crate) lighter: Vec<(RuleId, [u128; 2])>,
}

impl Step for Weighing {
    fn name(&self) -> &'static str {
        "weights"
    }

    fn check(
        &self,
        _: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let (system, mut lighter, mut left) = (subject.drags()?.system, Vec::new(), Vec::new());
        for id in claimed(subject, claim)? {
            let sides @ [before, after] = self.weights.of(system.rule(id));
            require(before >= after, "A rule adds weight.")?;
            if before > after {
                lighter.push((id, sides));
            } else {
                left.push(id);
            }
        }
        require(lighter == self.lighter, "Other rules lose weight than the step says.")?;
        Ok(vec![Claim::DragsTerminate(left)])
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        let weights = self
            .weights
            .0
            .iter()
            .map(|(&symbol, weight)| (store.name(Head::Symbol(symbol)), weight.to_string()));
        let loss = |(id, [before, after]): &(RuleId, [u128; 2])| {
            (
                format!("the loss of {}", store.rule_name(id.index())),
                format!("{}, as {before} > {after}", before - after),
            )
        };
        Ok(vec![
            Part::say("Weigh the vertices, and any other 0:"),
            Part::Table("weights", weights.collect()),
            Part::say("No rule adds weight. These lose some, so they can be set aside:"),
            Part::Table("removed", self.lighter.iter().map(loss).collect()),
        ])
    }
}

pub(crate) struct NoRules;

impl Step for NoRules {
    fn name(&self) -> &'static str {
        "no rules"
    }

    fn check(
        &self,
        _: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        require(claimed(subject, claim)?.is_empty(), "A rule is left.")?;
        Ok(Vec::new())
    }

    fn describe(&self, _: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        Ok(vec![Part::say("No rule is left.")])
    }
}

/// Cut a clean drag at its shared vertices. A rule with a tree on the left never matches across a cut.
pub(crate) struct AsTerms;

impl Step for AsTerms {
    fn name(&self) -> &'static str {
        "drags as terms"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let drags = subject.drags()?;
        require(!drags.may_cut_loose(), "A rule with several roots can cut a cycle loose.")?;
        let rules: Option<_> =
            claimed(subject, claim)?.into_iter().map(|id| drags.as_term_rule(store, id)).collect();
        Ok(vec![Claim::Terminates(Relative::plain(rules.ok_or("A rule has no form on terms.")?))])
    }

    fn describe(&self, _: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        Ok(vec![Part::say(
            "The rules that are left have one root, a tree on the left and no cycle on the right, once a loop through the root on both sides is cut. Drags stay clean, and on clean drags they terminate if they do on terms.",
        )])
    }
}

/// A derivation that can be repeated for ever.
pub(crate) struct Loop {
    pub(crate) way: Derivation,
    /// After how many steps the last drag was there before. Otherwise the first is matched within it.
    pub(crate) returns_to: Option<usize>,
}

impl Step for Loop {
    fn name(&self) -> &'static str {
        "loop of drags"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        claim.given(Statement::DoesNotTerminate)?;
        let (rules, way, budget) = (subject.drags()?, &self.way, &mut store.budget.clone());
        require_derivation(store, rules, way)?;
        let mut earlier = way.drags().take(way.steps.len());
        let repeats = match (self.returns_to, earlier.nth(self.returns_to.unwrap_or(0))) {
            (_, None) => false,
            (Some(_), Some(drag)) => drag.is_isomorphic(way.end(), budget)?,
            (None, Some(start)) => rules.holds_start(start, way.end(), budget)?,
        };
        require(repeats, "The steps cannot be made again.")?;
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        let why = match self.returns_to {
            Some(0) => "This is the first drag again.".into(),
            Some(index) => format!("This is the drag after step {index} again."),
            None => {
                "The first drag is matched within this one, so the steps can be made again.".into()
            }
        };
        Ok(vec![
            Part::say("There is a loop:"),
            describe(store, "derivation", &self.way),
            Part::Sentence(why),
        ])
    }
}
