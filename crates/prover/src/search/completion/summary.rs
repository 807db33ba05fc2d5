//! What is kept of an attempt: how promising it is, what holds it up, and whether it seems to diverge.

use super::attempt::{Attempt, End};
use crate::flat::term::{self, Cell, Equation};

/// A row of so many ever larger rules is taken for one that does not end. Among many rules it must be longer.
const ROW: usize = 4;
/// The rules among which such a row is sought, and how many of it are shown.
const EXAMINED: usize = 300;
const SHOWN: usize = 3;

/// Two measures that are low in a promising attempt: the symbols of its rules, and the pairs that wait. Some ways to
/// diverge keep one of them low, but few keep both.
pub(super) type Costs = [u64; 2];

pub(super) struct Summary {
    pub(super) costs: Costs,
    pub(super) pending: usize,
    /// The smallest first.
    pub(super) rules: Vec<Equation>,
    pub(super) rule_count: usize,
    /// An equation with no direction; if there is one, one that no order could give any.
    pub(super) obstacle: Option<Equation>,
    /// Whether other orders will hardly do better.
    pub(super) is_hopeless: bool,
}

/// Whether it is the same as its mirror image but for the names of its variables, as commutativity is.
pub(super) fn is_permutation(equation: &Equation) -> bool {
    let [left, right] = equation.each_ref().map(|side| term::numbered([side, side]));
    left == right && term::is_rule(term::sides(equation))
}

/// Whether neither direction is a rule.
pub(super) fn is_no_rule([left, right]: &Equation) -> bool {
    !term::is_rule([left, right]) && !term::is_rule([right, left])
}

impl Summary {
    pub(super) fn of(attempt: &Attempt, end: End, allowance: u64) -> Self {
        let (mut rules, mut equations): (Vec<_>, Vec<_>) = attempt
            .arrows()
            .into_iter()
            .map(|id| attempt.system.arrow(id))
            .partition(|arrow| !arrow.is_ordered);
        let size = |sides: &Equation| (sides[0].len() + sides[1].len()) as u64;
        let mut symbols: u64 = rules.iter().map(|rule| size(&rule.sides)).sum();
        symbols += 4 * equations.iter().map(|equation| size(&equation.sides)).sum::<u64>();
        // One that spent most of its work on a single pair has few rules for no good reason.
        let penalty = if attempt.left_at_latest > allowance / 2 { allowance } else { 0 };

        rules.sort_by_key(|rule| size(&rule.sides));
        equations.sort_by_key(|own| {
            (!is_permutation(&own.sides), !is_no_rule(&own.sides), size(&own.sides))
        });
        let is_final = end == End::Saturated && equations.iter().all(|own| is_no_rule(&own.sides));
        let obstacle = equations.first().map(|own| own.sides.clone());
        Self {
            costs: [symbols + penalty, attempt.pending() as u64 + penalty],
            pending: attempt.pending(),
            rule_count: rules.len(),
            rules: rules.iter().take(EXAMINED).map(|rule| rule.sides.clone()).collect(),
            is_hopeless: obstacle
                .as_ref()
                .is_some_and(|obstacle| is_final || is_permutation(obstacle)),
            obstacle,
        }
    }

    /// The start of a row of rules in which each left side is the one before with the same number of symbols put in.
    pub(super) fn growing(&self) -> Vec<&Equation> {
        let rules = &self.rules;
        for (index, first) in rules.iter().enumerate() {
            for second in
                rules[index..].iter().filter(|second| grows_into(&first[0], &second[0])).take(4)
            {
                let gain = second[0].len() - first[0].len();
                let next = |last: &&Equation| {
                    rules.iter().find(|next| {
                        next[0].len() == last[0].len() + gain && grows_into(&last[0], &next[0])
                    })
                };
                let mut row: Vec<_> =
                    [first].into_iter().chain(std::iter::successors(Some(second), next)).collect();
                // A row that the largest rules have left behind has ended.
                let largest = rules.iter().map(|rule| rule[0].len()).max().unwrap_or(0);
                if row.len() >= ROW.max(rules.len().isqrt())
                    && 2 * row[row.len() - 1][0].len() >= largest
                {
                    row.truncate(SHOWN);
                    return row;
                }
            }
        }
        Vec::new()
    }
}

fn grows_into(smaller: &[Cell], larger: &[Cell]) -> bool {
    smaller.len() < larger.len()
        && term::is_scattered_in(smaller, larger, |cell| cell.name.symbol())
}
