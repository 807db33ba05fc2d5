//! Termination of term rules, by dependency pairs (Arts and Giesl).
//!
//! Each method is a SAT problem and a plain check of its solution. Only the check says what is removed.

mod interpretation;
mod loops;
mod pairs;
mod path_order;
mod problem;
mod projection;

use osier_graph_core::Limit;

use super::rules::{Rule, Rules, listed};
use super::store::Store;
use super::{Conditional, unconditional, with_tests};
use crate::answer::counted;
use crate::{Answer, Verdict};
use interpretation::Shape;
pub(crate) use loops::Loop;
use problem::{Problem, Progress};

/// How hard a proof is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    Quick,
    Full,
}

pub(crate) enum Outcome {
    Proved(String),
    Loops(Loop),
    /// What has been shown, and what is left.
    Open(String),
}

impl Outcome {
    pub(crate) fn proof(self) -> Option<String> {
        if let Self::Proved(proof) = self { Some(proof) } else { None }
    }
}

#[derive(Clone, Copy)]
enum Method {
    Projection,
    PathOrder,
    Interpretation(Shape),
}

const LINEAR: Method = Method::Interpretation(Shape {
    dimension: 1,
    factor_bits: 2,
    constant_bits: 2,
    width: 5,
    conflicts: 3000,
});

/// The methods for a component, in the order in which they are tried. The last ones need full effort.
const METHODS: [Method; 7] = [
    Method::Projection,
    Method::Interpretation(Shape {
        dimension: 1,
        factor_bits: 1,
        constant_bits: 2,
        width: 4,
        conflicts: 3000,
    }),
    Method::PathOrder,
    LINEAR,
    Method::Interpretation(Shape {
        dimension: 2,
        factor_bits: 1,
        constant_bits: 1,
        width: 2,
        conflicts: 6000,
    }),
    Method::Interpretation(Shape {
        dimension: 2,
        factor_bits: 2,
        constant_bits: 2,
        width: 3,
        conflicts: 6000,
    }),
    Method::Interpretation(Shape {
        dimension: 3,
        factor_bits: 1,
        constant_bits: 1,
        width: 2,
        conflicts: 6000,
    }),
];
const QUICK_METHODS: usize = 4;
/// One order is seldom found for more rules than this, and their components are quicker to deal with.
const MAX_RULES_AT_ONCE: usize = 200;

impl Method {
    fn apply(self, store: &mut Store, problem: &Problem) -> Result<Option<Progress>, Limit> {
        match self {
            Self::Projection => projection::find(store, problem),
            Self::PathOrder => path_order::find(store, problem),
            Self::Interpretation(shape) => interpretation::find(store, problem, shape),
        }
    }
}

/// Takes out the rules that a monotone order shows to be applied only finitely often.
fn remove_rules(
    store: &mut Store,
    mut rules: Vec<Rule>,
    proof: &mut String,
) -> Result<Vec<Rule>, Limit> {
    let is_small = rules.len() <= MAX_RULES_AT_ONCE;
    for method in [Method::PathOrder, LINEAR].into_iter().filter(|_| is_small) {
        while !rules.is_empty()
            && let Some(progress) = method.apply(store, &Problem { strict: &rules, weak: None })?
        {
            let (removed, kept) = progress.split(&rules);
            *proof += &format!(
                "{}No rule increases. These decrease, and can be set aside:\n{}",
                progress.order,
                listed(store, removed)
            );
            rules = kept;
        }
    }
    Ok(rules)
}

/// Works on each component, past the number of methods that have been tried on it, and gives those that are
/// left. With full effort there is nothing more to try, so it stops at the first.
fn remove_pairs(
    store: &mut Store,
    rules: &Rules,
    mut pending: Vec<(Vec<Rule>, usize)>,
    effort: Effort,
    proof: &mut String,
) -> Result<Vec<Vec<Rule>>, Limit> {
    let methods = if effort == Effort::Quick { &METHODS[..QUICK_METHODS] } else { &METHODS };
    let mut stuck = Vec::new();
    'components: while let Some((component, tried)) = pending.pop() {
        for method in methods.iter().skip(tried) {
            if let Some(progress) =
                method.apply(store, &Problem { strict: &component, weak: Some(rules) })?
            {
                let (removed, kept) = progress.split(&component);
                *proof +=
                    &format!("Take the component\n{}{}", listed(store, component), progress.order);
                *proof += &match kept.len() {
                    0 => "Every pair decreases.\n".into(),
                    _ => format!(
                        "No pair increases. These decrease, and can be set aside:\n{}",
                        listed(store, removed)
                    ),
                };
                pending.extend(
                    pairs::components(store, rules, &kept)?
                        .into_iter()
                        .map(|component| (component, 0)),
                );
                continue 'components;
            }
        }
        stuck.push(component);
        if effort == Effort::Full {
            break;
        }
    }
    Ok(stuck)
}

/// The rules must be proper.
pub(crate) fn prove(store: &mut Store, given: &[Rule], effort: Effort) -> Result<Outcome, Limit> {
    let mut proof = String::new();
    let rules = remove_rules(store, given.to_vec(), &mut proof)?;
    if rules.is_empty() {
        return Ok(Outcome::Proved(proof + "No rule is left."));
    }
    let rules = Rules::new(store, rules);
    let pairs = pairs::of(store, &rules)?;
    let components = pairs::components(store, &rules, &pairs)?;
    let (count, cycles) =
        (counted(pairs.len(), "dependency pair"), counted(components.len(), "component"));
    proof += &format!("The rules have {count}, whose graph has {cycles} with a cycle.\n");
    let with_tried = |components: Vec<_>, tried| {
        components.into_iter().rev().map(|component| (component, tried)).collect()
    };
    let mut stuck =
        remove_pairs(store, &rules, with_tried(components, 0), Effort::Quick, &mut proof)?;
    if let Some(found) = loops::find(store, &rules, &stuck.concat())? {
        return Ok(Outcome::Loops(found));
    }
    if effort == Effort::Full {
        stuck = remove_pairs(store, &rules, with_tried(stuck, QUICK_METHODS), effort, &mut proof)?;
    }
    Ok(match stuck.into_iter().next() {
        None => Outcome::Proved(proof + "No cycle of pairs is left."),
        Some(component) => Outcome::Open(format!(
            "Neither an order nor a loop was found for these dependency pairs:\n{}",
            listed(store, component).trim_end()
        )),
    })
}

pub(super) fn decide(store: &mut Store, given: &[Conditional]) -> Result<Answer, Limit> {
    let (plain, all): (Vec<_>, _) = (unconditional(given).collect(), with_tests(given));
    if let Some(found) = plain.iter().find_map(|&rule| Loop::of_improper(store, rule)) {
        return Ok(found.answer(store));
    }
    if let Some(rule) = all.iter().find(|rule| !rule.is_proper(store)) {
        return Ok(Answer::new(
            Verdict::Maybe,
            format!("No method covers a rule such as {}.", rule.show(store)),
        ));
    }
    let preface = if plain.len() < given.len() { CONDITIONS } else { "" };
    Ok(match prove(store, &all, Effort::Full)? {
        Outcome::Proved(proof) => Answer::new(Verdict::Yes, format!("{preface}{proof}")),
        Outcome::Loops(found) if found.rules.iter().all(|rule| plain.contains(rule)) => {
            found.answer(store)
        }
        Outcome::Loops(found) => found.doubt(store, "It depends on conditions."),
        Outcome::Open(reason) => Answer::new(Verdict::Maybe, reason),
    })
}

pub(crate) const CONDITIONS: &str = "Leave out the conditions, and add a rule from each left-hand side to each term that it tests.\n";
