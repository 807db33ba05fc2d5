//! Questions about rules on terms.

mod confluence;
mod overlaps;
mod reducts;
pub(crate) mod rules;
pub(crate) mod store;
pub(crate) mod termination;
mod unify;

use osier_graph_core::{Budget, Limit, NodeId, Signature};
use osier_tgrs_actions::WrittenRule;

use crate::{Answer, Peak, Verdict};
use rules::{Condition, MAX_SIZE, Rule, Rules};
use store::Store;

/// The rewrite relation of rules on finite terms: any rule, at any place, where its conditions hold.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    rules: &'a [WrittenRule],
    signature: &'a Signature,
}

pub(crate) type Conditional = (Rule, Vec<Condition>);

impl<'a> Terms<'a> {
    /// The signature must be that of the rules.
    pub fn new(rules: &'a [WrittenRule], signature: &'a Signature) -> Self {
        Self { rules, signature }
    }

    /// Whether any two derivations from a term can meet again.
    pub fn confluence(&self, budget: &Budget) -> Answer {
        self.ask(budget, confluence::decide)
    }

    /// Whether every derivation ends, and so does every test of a condition.
    pub fn termination(&self, budget: &Budget) -> Answer {
        self.ask(budget, termination::decide)
    }

    /// The first `most` critical pairs, to be shown.
    pub fn peaks(&self, most: usize, budget: &Budget) -> Result<Vec<Peak>, Limit> {
        let mut store = Store::new(self.signature, budget);
        let rules: Option<Vec<_>> =
            self.rules.iter().map(|rule| Some(import(&mut store, rule)?.0)).collect();
        let mut pairs =
            Rules::new(&store, rules.ok_or(Limit::Memory)?).critical_pairs(&mut store)?;
        pairs.retain(|pair| !pair.is_overlay() || pair.inner.rule < pair.outer_rule);
        let peak = |pair: overlaps::CriticalPair| {
            store.work(pair.size(&store))?;
            let terms = (pair.size(&store) <= MAX_SIZE).then_some([
                pair.peak,
                pair.inner.result,
                pair.outer_result,
            ]);
            let [overlap, inner, outer] =
                store.tidy(terms.ok_or(Limit::Memory)?).map(|term| store.export(term));
            Ok(Peak { overlap, rules: [pair.inner.rule, pair.outer_rule], results: [inner, outer] })
        };
        pairs.into_iter().take(most).map(peak).collect()
    }

    fn ask(
        &self,
        budget: &Budget,
        decide: fn(&mut Store, &[Conditional]) -> Result<Answer, Limit>,
    ) -> Answer {
        let mut store = Store::new(self.signature, budget);
        let outcome = match self
            .rules
            .iter()
            .map(|rule| import(&mut store, rule))
            .collect::<Option<Vec<_>>>()
        {
            Some(rules) => decide(&mut store, &rules),
            None => Ok(Answer::new(
                Verdict::Maybe,
                format!("A rule has a cycle, or a term of more than {MAX_SIZE} symbols."),
            )),
        };
        Answer::about("term rewriting, by any rule at any place", outcome)
    }
}

fn import(store: &mut Store, rule: &WrittenRule) -> Option<Conditional> {
    let terms = store.import(rule.graph(), |_| None)?;
    let term = |node: NodeId| terms[node.index()];
    let conditions = rule.conditions().map(|(a, relation, b)| Some((term(a)?, relation, term(b)?)));
    Some((
        Rule { left: term(rule.left())?, right: term(rule.right())? },
        conditions.collect::<Option<_>>()?,
    ))
}

/// The rules without their conditions, and a rule from each left-hand side to each side of its conditions.
/// If these terminate, so do the rules and their tests.
pub(crate) fn with_tests(rules: &[Conditional]) -> Vec<Rule> {
    let rights = |(rule, conditions): &Conditional| {
        let tests = conditions.iter().flat_map(|&(a, _, b)| [a, b]);
        [rule.right]
            .into_iter()
            .chain(tests)
            .map(|right| Rule { right, ..*rule })
            .collect::<Vec<_>>()
    };
    rules.iter().flat_map(rights).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

fn unconditional(rules: &[Conditional]) -> impl Iterator<Item = Rule> {
    rules.iter().filter(|rule| rule.1.is_empty()).map(|rule| rule.0)
}
