//! Measures that may subtract, for calls that count up to a bound (after Giesl, Thiemann, Swiderski and Schneider-Kamp).
//!
//! In `f(true, x, y) -> f(gt(x, y), x, s(y))`, let `gt(x1, x2) = max(0, x1 - x2)`, `true = 1` and `f#(x1, x2, x3) = x2 - x3`.
//! The measure falls. It is an integer, but no step raises the *guard* `gt(x, y)`, so wherever a pair follows, x - y ≥ 1.
//!
//! A step within an argument that is subtracted must not lower the value. So each usable rule has a direction, or both,
//! and that is enough only where the values of variables are normal forms: the chains must be innermost.

use std::collections::BTreeMap;

use osier_graph_core::Limit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::removal::NO_PROGRESS;
use crate::proof::{Claim, Inference, Objection, Part, Step, Subject, require};
use crate::steps::orders::call;
use crate::terms::chains::Chains;
use crate::terms::rules::{Rule, symbols, without};
use crate::terms::store::{Head, Store, Term};
use crate::terms::usage::Usage;

/// The factor of each argument or variable, and with `None` the constant.
pub(crate) type Sum = BTreeMap<Option<u32>, i64>;

const OVERFLOW: &str = "A number is too large.";

/// Which way a step may change a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Direction {
    Down,
    Up,
}

#[derive(Clone)]
pub(crate) struct GuardedMeasure {
    /// The value of a symbol that is not marked is cut off at 0.
    pub(crate) sums: BTreeMap<Head, Sum>,
    /// For some marked symbols, an argument that is positive on the left of each of their pairs.
    pub(crate) guards: BTreeMap<Head, usize>,
}

fn add(sum: &mut Sum, factor: i64, other: &Sum) -> Result<(), Objection> {
    for (&key, number) in other {
        let total = sum.entry(key).or_default();
        let new = factor.checked_mul(*number).and_then(|product| product.checked_add(*total));
        *total = new.ok_or(OVERFLOW)?;
    }
    Ok(())
}

/// Whether a sum is at least `least` for all natural values of its variables.
fn reaches(sum: &Sum, least: i64) -> bool {
    sum.get(&None).copied().unwrap_or(0) >= least
        && sum.iter().all(|(key, &factor)| key.is_none() || factor >= 0)
}

impl GuardedMeasure {
    fn factor(&self, head: Head, argument: usize) -> i64 {
        self.sums[&head].get(&Some(argument as u32)).copied().unwrap_or(0)
    }

    /// Bounds from below and from above on the value of a term, before its top is cut off.
    fn bounds(&self, store: &mut Store, top: Term) -> Result<[Sum; 2], Objection> {
        let mut known: FxHashMap<Term, [Sum; 2]> = FxHashMap::default();
        for term in store.subterms(&[top]) {
            let own = match store.variable(term) {
                Some(name) => (Some(name), 1),
                None => (None, self.sums[&store.head(term)].get(&None).copied().unwrap_or(0)),
            };
            let [mut lower, mut upper] = [Sum::from([own]), Sum::from([own])];
            for (index, argument) in store.arguments(term).iter().enumerate() {
                let (factor, [least, most]) =
                    (self.factor(store.head(term), index), &known[argument]);
                add(&mut lower, factor, if factor > 0 { least } else { most })?;
                add(&mut upper, factor, if factor > 0 { most } else { least })?;
            }
            store.work(lower.len())?;
            if term != top {
                upper.retain(|_, number| *number > 0);
            }
            known.insert(term, [lower, upper]);
        }
        Ok(known.remove(&top).unwrap_or_default())
    }

    /// A bound from below on how much the one exceeds the other, before their tops are cut off.
    fn excess(&self, store: &mut Store, greater: Term, lesser: Term) -> Result<Sum, Objection> {
        let [mut excess, _] = self.bounds(store, greater)?;
        add(&mut excess, -1, &self.bounds(store, lesser)?[1])?;
        Ok(excess)
    }

    fn obeys(
        &self,
        store: &mut Store,
        rule: Rule,
        direction: Direction,
    ) -> Result<bool, Objection> {
        let (greater, lesser) = match direction {
            Direction::Down => (rule.left, rule.right),
            Direction::Up => (rule.right, rule.left),
        };
        let is_zero = self.bounds(store, lesser)?[1].values().all(|&number| number <= 0);
        Ok(is_zero || reaches(&self.excess(store, greater, lesser)?, 0))
    }

    fn guard(&self, store: &Store, call: Term) -> Result<Option<Term>, Objection> {
        let Some(&index) = self.guards.get(&store.head(call)) else { return Ok(None) };
        Ok(Some(store.at(call, &[index]).ok_or("A call has no such argument.")?))
    }

    /// The rules that can change a measure or a guard, each with the way in which it may.
    fn usable(&self, store: &mut Store, usage: &Usage) -> Result<Vec<(Rule, Direction)>, Limit> {
        let (mut seen, mut usable) = (FxHashSet::default(), Vec::new());
        let mut pending = Vec::from_iter(
            (0..usage.pairs).map(|pair| (pair, usage.rules[pair].right, Direction::Down)),
        );
        while let Some(entry @ (rule, term, direction)) = pending.pop() {
            if !seen.insert(entry) {
                continue;
            }
            store.work(1)?;
            if rule >= usage.pairs && term == usage.rules[rule].right {
                usable.push((usage.rules[rule], direction));
            }
            let (head, opposite) = (
                store.head(term),
                if direction == Direction::Up { Direction::Down } else { Direction::Up },
            );
            for (index, &argument) in store.arguments(term).iter().enumerate() {
                if self.factor(head, index) > 0 || self.guards.get(&head) == Some(&index) {
                    pending.push((rule, argument, direction));
                }
                if self.factor(head, index) < 0 {
                    pending.push((rule, argument, opposite));
                }
            }
            let callees = usage.calls[rule].get(&term).into_iter().flatten();
            pending.extend(callees.map(|&callee| (callee, usage.rules[callee].right, direction)));
        }
        Ok(usable)
    }

    /// Whether a sum in the variables of a pair is at least `least`, wherever another pair follows.
    fn follows(
        &self,
        store: &mut Store,
        pair: Rule,
        mut sum: Sum,
        least: i64,
    ) -> Result<bool, Objection> {
        if reaches(&sum, least) {
            return Ok(true);
        }
        let Some(guard) = self.guard(store, pair.right)? else { return Ok(false) };
        add(&mut sum, -1, &self.bounds(store, guard)?[1])?;
        Ok(reaches(&sum, least - 1))
    }

    /// The pairs but for those whose measure is not negative, and falls.
    fn remaining(&self, store: &mut Store, chains: &Chains) -> Result<Vec<Rule>, Objection> {
        let mut remaining = Vec::new();
        for &pair in &chains.pairs {
            if let Some(guard) = self.guard(store, pair.left)? {
                require(reaches(&self.bounds(store, guard)?[0], 1), "A guard may be 0.")?;
            }
            let ([measure, _], loss) =
                (self.bounds(store, pair.left)?, self.excess(store, pair.left, pair.right)?);
            require(self.follows(store, pair, loss.clone(), 0)?, "A measure may grow.")?;
            if !(self.follows(store, pair, loss, 1)? && self.follows(store, pair, measure, 0)?) {
                remaining.push(pair);
            }
        }
        Ok(remaining)
    }

    fn show(&self, head: Head, arity: usize) -> String {
        let mut summands = Vec::new();
        for index in 0..arity {
            match self.factor(head, index) {
                0 => {}
                1 => summands.push(format!("x{}", index + 1)),
                -1 => summands.push(format!("-x{}", index + 1)),
                factor => summands.push(format!("{factor} x{}", index + 1)),
            }
        }
        let constant = self.sums[&head].get(&None).copied().unwrap_or(0);
        if constant != 0 || summands.is_empty() {
            summands.push(constant.to_string());
        }
        let sum = summands.join(" + ").replace("+ -", "- ");
        if head.is_marked() || reaches(&self.sums[&head], 0) {
            sum
        } else {
            format!("max(0, {sum})")
        }
    }
}

impl Step for GuardedMeasure {
    fn name(&self) -> &'static str {
        "guarded measure"
    }

    fn check(&self, store: &mut Store, _: Subject, claim: &Claim) -> Result<Vec<Claim>, Objection> {
        let chains = claim.finite()?;
        require(chains.is_innermost && chains.is_marked(store), "The chains are not innermost.")?;
        let usage = Usage::of(store, chains)?;
        let is_whole =
            symbols(store, &usage.rules).iter().all(|(head, _)| self.sums.contains_key(head));
        require(
            is_whole && self.guards.keys().all(|head| head.is_marked()),
            "The measure is not well formed.",
        )?;
        for (rule, direction) in self.usable(store, &usage)? {
            require(
                self.obeys(store, rule, direction)?,
                "A rule may change a value the wrong way.",
            )?;
        }
        let pairs = self.remaining(store, chains)?;
        require(pairs.len() < chains.pairs.len(), NO_PROGRESS)?;
        Ok(vec![Claim::Finite(chains.with_pairs(pairs))])
    }

    fn describe(&self, store: &mut Store, at: &Inference) -> Result<Vec<Part>, Objection> {
        let chains = at.claim.finite()?;
        let (usage, mut rules) = (Usage::of(store, chains)?, chains.pairs.clone());
        rules.extend(self.usable(store, &usage)?.into_iter().map(|(rule, _)| rule));
        let row = |(head, arity)| (call(store, head, arity), self.show(head, arity));
        let mut parts = vec![
            Part::say("Interpret terms as natural numbers, and measure calls by integers:"),
            Part::Table("interpretation", symbols(store, &rules).into_iter().map(row).collect()),
        ];
        if !self.guards.is_empty() {
            let row = |(&head, index): (&Head, &usize)| {
                (store.name(head), format!("argument {}", index + 1))
            };
            parts.push(Part::say(
                "No step raises these guards, and a pair can follow only if they are positive:",
            ));
            parts.push(Part::Table("guards", self.guards.iter().map(row).collect()));
        }
        parts.push(Part::say("No step or pair raises the measure. Where one of these is followed by a pair, it is not negative and falls:"));
        parts.push(Part::Rules("removed", without(&chains.pairs, &at.premises[0].finite()?.pairs)));
        Ok(parts)
    }
}
