//! Applying the [methods](super::methods) to the goals of a proof of termination, for as long as they get on.

use osier_graph_core::Limit;

use super::methods::{
    AFTER_LABELLING, AFTER_TRANSFORMING, FOR_RELATIVE_RULES, FOR_RULES, FORWARD_TRANSFORMATIONS,
    LABELLINGS, Label, Method, QUICK, SLOW, SLOWEST, TRANSFORMATIONS, Transform,
};
use super::problem::Problem;
use super::transformations;
use crate::proof::{Claim, Step, Steps, then, verdict};
use crate::search::draft::{Draft, Goal};
use crate::search::race;
use crate::steps::termination::pairs::{Components, DependencyPairs};
use crate::steps::termination::removal::{NoRules, RuleRemoval};
use crate::steps::termination::uncurrying::Uncurrying;
use crate::terms::chains::Chains;
use crate::terms::covering::Relative;
use crate::terms::rules::{Rule, symbols};
use crate::terms::store::{Head, Store};

/// One order is seldom found for more rules than this, and their components are quicker to deal with.
const MAX_RULES_AT_ONCE: usize = 200;

/// How often the pairs of a component are gone over by a transformation, and of one that comes from it.
const PASSES: usize = 14;
/// How often one pair is rewritten in a pass.
const REWRITES: usize = 8;

/// Threads pay only for methods that are slow.
#[derive(Clone, Copy)]
enum Pace {
    InTurn,
    SideBySide,
}

pub(super) struct Search<'a, 'b, 's> {
    pub(super) store: &'b mut Store<'s>,
    pub(super) draft: Draft<'a>,
}

impl Search<'_, '_, '_> {
    pub(super) fn rules(&self, goal: Goal) -> Relative {
        self.draft.claim(goal).terminates().expect("the goal is about rules").clone()
    }

    pub(super) fn chains(&self, goal: Goal) -> Chains {
        self.draft.claim(goal).finite().expect("the goal is about pairs").clone()
    }

    /// The one premise of a step, if it holds.
    fn advance(&mut self, goal: Goal, step: Box<dyn Step>) -> Result<Option<Goal>, Limit> {
        Ok(self.draft.apply(self.store, goal, step)?.and_then(|mut premises| premises.pop()))
    }

    /// The components of some pairs, the first one last.
    fn components(&mut self, goal: Goal) -> Result<Vec<Goal>, Limit> {
        let mut components = self
            .draft
            .apply(self.store, goal, Box::new(Components))?
            .expect("any pairs have a graph");
        components.reverse();
        Ok(components)
    }

    /// Takes out the rules that a monotone order shows to be applied only finitely often.
    fn remove_rules(&mut self, mut goal: Goal) -> Result<Goal, Limit> {
        let mut rules = self.rules(goal);
        if rules.all().len() > MAX_RULES_AT_ONCE {
            return Ok(goal);
        }
        for find in if rules.weak.is_empty() { FOR_RULES } else { FOR_RELATIVE_RULES } {
            while !rules.strict.is_empty()
                && let Some(order) = find(self.store, &Problem::of_rules(rules.all()))?
                && let Some(next) = self.advance(goal, Box::new(RuleRemoval(order)))?
            {
                goal = next;
                rules = self.rules(goal);
            }
        }
        Ok(goal)
    }

    /// The first of the methods that does anything for a component, and what it leaves.
    fn first_success(
        &mut self,
        goal: Goal,
        methods: &[Method],
        pace: Pace,
    ) -> Result<Option<(Method, Goal)>, Limit> {
        let chains = self.chains(goal);
        let problem = Problem::of_pairs(self.store, &chains)?;
        let (subject, claim) = (self.draft.subject, self.draft.claim(goal));
        let attempt = |store: &mut Store, &method: &Method| {
            let Some(step) = method.find(store, &chains, &problem)? else { return Ok(None) };
            Ok(verdict(step.check(store, subject, claim))?.is_ok().then_some((method, step)))
        };
        let found = match pace {
            Pace::InTurn => {
                let mut attempts = methods.iter().map(|method| attempt(self.store, method));
                attempts.find_map(Result::transpose).transpose()?
            }
            Pace::SideBySide => race::first(self.store, methods, attempt)?,
        };
        let Some((method, step)) = found else { return Ok(None) };
        Ok(self.advance(goal, step)?.map(|next| (method, next)))
    }

    /// The components that some methods leave of some pairs.
    fn simplify(&mut self, goal: Goal, methods: &[Method]) -> Result<Vec<Goal>, Limit> {
        let (mut pending, mut stuck) = (self.components(goal)?, Vec::new());
        while let Some(component) = pending.pop() {
            match self.first_success(component, methods, Pace::InTurn)? {
                Some((_, rest)) => pending.extend(self.components(rest)?),
                None => stuck.push(component),
            }
        }
        Ok(stuck)
    }

    /// Transforms each pair of a component once, as far as it can, and then rewrites what comes of that.
    fn pass(&mut self, mut goal: Goal, find: Transform) -> Result<Goal, Limit> {
        let rewriting = [transformations::rewriting as Transform; REWRITES];
        for find in [find].into_iter().chain(rewriting) {
            for pair in self.chains(goal).pairs {
                let chains = self.chains(goal);
                if let Some(step) = find(self.store, &chains, pair)? {
                    goal = self.advance(goal, step)?.unwrap_or(goal);
                }
            }
        }
        Ok(goal)
    }

    /// Whether a component can be dealt with by transforming its pairs.
    fn transform(&mut self, goal: Goal, ways: &[Transform]) -> Result<bool, Limit> {
        // Each component with the transformation whose turn it is.
        let (mut pending, mut passes) = (vec![(goal, 0)], 0);
        'components: while let Some((component, first)) = pending.pop() {
            for turn in first..first + ways.len() {
                let rest = self.pass(component, ways[turn % ways.len()])?;
                if rest != component && passes < PASSES {
                    passes += 1;
                    let stuck = self.simplify(rest, AFTER_TRANSFORMING)?;
                    pending.extend(stuck.into_iter().map(|component| (component, turn + 1)));
                    continue 'components;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Works on components that the quick methods have left, and gives the first on which all methods fail.
    fn persist(&mut self, mut stuck: Vec<Goal>) -> Result<Option<Goal>, Limit> {
        while let Some(component) = stuck.pop() {
            let mut rest = self.first_success(component, SLOW, Pace::SideBySide)?;
            if rest.is_none() {
                if self.transform(component, TRANSFORMATIONS)? {
                    continue;
                }
                rest = self.first_success(component, SLOWEST, Pace::SideBySide)?;
            }
            let Some((method, rest)) = rest else {
                if self.transform(component, FORWARD_TRANSFORMATIONS)? {
                    continue;
                }
                return Ok(Some(component));
            };
            // What has just worked is likely to work again.
            stuck.extend(self.simplify(rest, &[&[QUICK[0], method], &QUICK[1..]].concat())?);
        }
        Ok(None)
    }

    /// Takes out rules, and then pairs by the quick methods. Gives the goal of the rules that stay, and the
    /// components that are left.
    pub(super) fn begin(&mut self, goal: Goal) -> Result<(Goal, Vec<Goal>), Limit> {
        let goal = self.remove_rules(goal)?;
        if self.draft.apply(self.store, goal, Box::new(NoRules))?.is_some() {
            return Ok((goal, Vec::new()));
        }
        let pairs = self.advance(goal, Box::new(DependencyPairs))?.expect("any rules have pairs");
        Ok((goal, self.simplify(pairs, QUICK)?))
    }

    /// A proof by uncurrying, if one binary symbol is at the top of most left sides.
    fn uncurried(&mut self, goal: Goal) -> Result<Option<Steps>, Limit> {
        let (subject, rules) = (self.draft.subject, self.rules(goal).all());
        let is_usual = |head| {
            2 * rules.iter().filter(|rule| self.store.head(rule.left) == head).count() > rules.len()
        };
        let usual = symbols(self.store, &rules)
            .into_iter()
            .find(|&(head, arity)| arity == 2 && is_usual(head));
        let Some((Head::Symbol(apply), _)) = usual else { return Ok(None) };
        let step = Uncurrying(apply);
        let Ok(mut premises) = verdict(step.check(self.store, subject, self.draft.claim(goal)))?
        else {
            return Ok(None);
        };
        let mut search =
            Search { store: self.store, draft: Draft::new(subject, premises.remove(0)) };
        let (_, stuck) = search.begin(Draft::ROOT)?;
        Ok(search.persist(stuck)?.is_none().then(|| then(step, search.draft.finish())))
    }

    /// Whether the rules at the root are dealt with, after the steps that label them.
    fn ends_after(&mut self, labelling: Steps) -> Result<bool, Limit> {
        let mut goal = Draft::ROOT;
        for step in labelling {
            let Some(next) = self.advance(goal, step)? else { return Ok(false) };
            goal = next;
        }
        let (_, mut stuck) = self.begin(goal)?;
        while let Some(component) = stuck.pop() {
            let Some((_, rest)) = self.first_success(component, AFTER_LABELLING, Pace::InTurn)?
            else {
                return Ok(false);
            };
            stuck.extend(self.components(rest)?);
        }
        Ok(true)
    }

    /// A proof by labelling the rules of a goal, of which these pairs are left.
    fn labelled(&mut self, goal: Goal, pairs: &[Rule]) -> Result<Option<Steps>, Limit> {
        let (subject, rules) = (self.draft.subject, self.rules(goal));
        race::first(self.store, LABELLINGS, |store, find: &Label| {
            for labelling in find(store, &rules.all(), pairs)? {
                let draft = Draft::new(subject, Claim::Terminates(rules.clone()));
                let mut search = Search { store, draft };
                if search.ends_after(labelling)? {
                    return Ok(Some(search.draft.finish()));
                }
            }
            Ok(None)
        })
    }

    /// All that follows [`Self::begin`]. Gives a component on which it fails.
    pub(super) fn go_on(&mut self, goal: Goal, stuck: Vec<Goal>) -> Result<Option<Goal>, Limit> {
        // With one operation, the orders have little to tell calls apart by. With more, to uncurry seldom helps.
        let heads =
            Vec::from_iter(self.rules(goal).all().iter().map(|rule| self.store.head(rule.left)));
        let has_one_operation = heads.iter().all(|&head| head == heads[0]);
        if has_one_operation && let Some(proof) = self.uncurried(goal)? {
            self.draft.settle(goal, proof);
            return Ok(None);
        }
        let Some(component) = self.persist(stuck)? else { return Ok(None) };
        let mut proof = if has_one_operation { None } else { self.uncurried(goal)? };
        if proof.is_none() {
            proof = self.labelled(goal, &self.chains(component).pairs)?;
        }
        let Some(proof) = proof else { return Ok(Some(component)) };
        self.draft.settle(goal, proof);
        Ok(None)
    }
}
