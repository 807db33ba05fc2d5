//! Completion of equations between terms, and the proofs and refutations that come of it.
//!
//! A [`contest`] runs many [`attempt`]s, each under a [`guide`] from [`proposals`]. The [`facts`] of the one that
//! finishes become [`lemmas`] for the checker.

mod attempt;
mod conclusion;
mod contest;
mod facts;
mod guide;
mod lemmas;
mod models;
mod proposals;
mod shortening;
mod summary;

use std::fmt;

use osier_graph_core::{Budget, Graph, Signature, Symbol};
use osier_tgrs_actions::{Restrictions, WrittenRule};

use super::terms::import;
use crate::answer::{Answer, Finding};
use crate::completion::{Completion, CompletionError, Progress};
use crate::proof::{Claim, Proof, Subject};
use crate::terms::rules::{Conditional, MAX_SIZE, Rule};
use crate::terms::setting::Setting;
use crate::terms::store::{Store, Term};
use conclusion::Search;

/// Rules on terms, read as equations.
///
/// ```
/// use osier_formats::{Format, Source};
/// use osier_graph_core::Budget;
/// use osier_prover::{Equations, Verdict};
///
/// let text = "(VAR x y z) (RULES m(e, x) -> x  m(i(x), x) -> e  m(m(x, y), z) -> m(x, m(y, z)))";
/// let mut groups = Format::Trs.read(Source::new("groups.trs", text)).unwrap();
/// let goal = ["m(x, i(x))", "e"].map(|side| groups.signature.parse_graph(side).unwrap());
/// let axioms = groups.as_terms().unwrap();
///
/// let equations = Equations::new(&axioms, &groups.signature);
/// assert_eq!(equations.complete(&Budget::new()).unwrap().rules.len(), 10);
/// assert_eq!(equations.prove(&goal[0], &goal[1], &Budget::new()).verdict, Verdict::Yes);
/// ```
#[derive(Clone, Copy)]
pub struct Equations<'a> {
    rules: &'a [WrittenRule],
    signature: &'a Signature,
    precedence: &'a [Symbol],
    report: &'a (dyn Fn(Progress) + Sync),
}

impl fmt::Debug for Equations<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Equations").field("rules", &self.rules).finish_non_exhaustive()
    }
}

impl<'a> Equations<'a> {
    /// The signature must be that of the rules. Relative rules count as any other.
    pub fn new(rules: &'a [WrittenRule], signature: &'a Signature) -> Self {
        Self { rules, signature, precedence: &[], report: &|_| () }
    }

    /// Uses only path orders in which these symbols, from the greatest down, are above all others.
    #[must_use]
    pub fn with_precedence(self, precedence: &'a [Symbol]) -> Self {
        Self { precedence, ..self }
    }

    /// Calls `report` now and then.
    #[must_use]
    pub fn with_progress(self, report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { report, ..self }
    }

    /// Reduced rules that decide the equations. There may be none, so the budget should have a limit. Attempts run
    /// in parallel, and the result does not depend on the number of threads.
    ///
    /// # Errors
    /// For rules with conditions or built-in operations, if an equation cannot be oriented, and at a limit.
    pub fn complete(
        &self,
        budget: &Budget,
    ) -> Result<Completion<Vec<WrittenRule>>, CompletionError> {
        let (mut store, restrictions) =
            (Store::new(self.signature, budget), Restrictions::default());
        let given = self.import(&mut store).map_err(CompletionError::Unsupported)?;
        let setting = Setting::new(&store, &given, |_| false, &restrictions);
        let mut search = Search::new(&mut store, &setting, None, self.precedence, self.report);
        let (rules, steps) = search.complete()?;
        let reached = search.reached;
        let written = rules.iter().map(|&rule| written(&mut store, rule)).collect();
        let checked =
            Proof::check(&mut store, Subject::Terms(&setting), Claim::Completes(rules), steps);
        reached.conclude(written, checked)
    }

    /// Whether two terms are equal for all values of their variables. Each graph must have one root and no cycle.
    /// There may be no end to the search, so the budget should have a limit.
    pub fn prove(&self, left: &Graph, right: &Graph, budget: &Budget) -> Answer {
        let sorted = if self.signature.is_sorted() { "well-sorted " } else { "" };
        let relation = format!("equality of {sorted}terms, with the rules read as equations");
        let (mut store, restrictions) =
            (Store::new(self.signature, budget), Restrictions::default());
        let imported =
            self.import(&mut store).and_then(|given| Ok((given, goal(&mut store, [left, right])?)));
        let (given, sides) = match imported {
            Ok(imported) => imported,
            Err(why) => {
                return Answer::refusal(relation, format!("The question is not covered: {why}."));
            }
        };
        let setting = Setting::new(&store, &given, |_| false, &restrictions);
        let mut search =
            Search::new(&mut store, &setting, Some(sides), self.precedence, self.report);
        let outcome: Result<Finding, _> = search.prove(sides);
        let reached = search.reached;
        Answer::about(relation, &mut store, Subject::Terms(&setting), outcome)
            .having(&reached.in_words())
    }

    fn import(&self, store: &mut Store) -> Result<Vec<Conditional>, String> {
        if store.computes() {
            return Err("built-in operations are no equations; without `use int` and `use text`, digits are constants".into());
        }
        let mut given = Vec::new();
        for (index, written) in self.rules.iter().enumerate() {
            store.set_label(index, written.label());
            let name = store.rule_name(index);
            let (rule, conditions) = import(store, written).ok_or_else(|| {
                format!("{name} has a cycle, or a term of more than {MAX_SIZE} symbols")
            })?;
            if !conditions.is_empty() {
                return Err(format!("{name} has a condition, and an equation cannot"));
            }
            rule.number(store, index);
            given.push((rule, conditions));
        }
        Ok(given)
    }
}

fn goal(store: &mut Store, [left, right]: [&Graph; 2]) -> Result<[Term; 2], String> {
    // As one graph, so that each blank is a variable of its own.
    let mut both = left.clone();
    both.append(right).into_iter().for_each(|root| both.add_root(root));
    let terms = left.root().and(right.root()).and_then(|_| store.import(&both, |_| None));
    let side = |index: usize| terms.as_ref()?[both.roots()[index].index()];
    let sides =
        side(0).zip(side(1)).ok_or(format!("a side is no term of at most {MAX_SIZE} symbols"))?;
    Ok(sides.into())
}

fn written(store: &mut Store, rule: Rule) -> WrittenRule {
    let mut graph = store.export(rule.left);
    let right = graph.append(&store.export(rule.right))[0];
    graph.add_root(right);
    graph.merge_variables();
    let written = WrittenRule::new(&graph, graph.roots()[0], graph.roots()[1], &[]);
    rule.label(store).into_iter().fold(written, WrittenRule::with_label)
}
