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

use crate::{Answer, Verdict};
use rules::{Condition, MAX_SIZE, Rule};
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
    let term = |node: NodeId| terms[node.index()].filter(|&term| store.size(term) <= MAX_SIZE);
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
