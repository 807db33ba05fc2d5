//! The search for a weighted path order, in which symbols may share a rank or give way to an argument.
//!
//! Without weights this is the lexicographic path order, at a small part of the cost.

use std::collections::BTreeMap;

use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use super::maxima::{Maximal, Weights};
use super::problem::{Encoding, Found, Problem, Valuation};
use crate::search::sat::{Bit, Circuit};
use crate::search::unary::Unary;
use crate::steps::orders::Order;
use crate::steps::orders::collapsing::Collapsing;
use crate::steps::orders::maxima::{Maxima, Sum};
use crate::steps::orders::weighted::{Status, Weighted};
use crate::terms::rules::Rule;
use crate::terms::store::{Head, Store, Term};

const CONFLICTS: u32 = 5000;
const RANKS: usize = 10;
/// The most arguments in a status, unless the order must be monotone.
const TURNS: usize = 3;
/// To compare two calls takes gates for each two arguments.
const MAX_ARITY: usize = 32;

/// Whether one term is at least another, and whether it is greater.
type Comparison = [Bit; 2];

struct Unknowns {
    rank: Unary,
    /// The symbol gives way to the one argument of its status.
    collapses: Bit,
    /// For each turn of the lexicographic comparison, whether it is that of each argument.
    turns: Vec<Vec<Bit>>,
    /// Whether each argument has a turn.
    compares: Vec<Bit>,
}

impl Unknowns {
    fn new(circuit: &mut Circuit, arity: usize, ranks: usize, is_monotone: bool) -> Self {
        let count = if is_monotone { arity } else { arity.min(TURNS) };
        let mut turns: Vec<Vec<Bit>> = Vec::new();
        for turn in 0..count {
            let bits = if is_monotone && arity > TURNS {
                (0..arity).map(|index| circuit.constant(index == turn)).collect()
            } else {
                circuit.unknown_number(arity)
            };
            circuit.at_most_one(&bits);
            if let Some(earlier) = turns.last() {
                let is_taken = circuit.any(bits.clone());
                circuit.require(earlier.iter().copied().chain([!is_taken]));
            }
            turns.push(bits);
        }
        let mut compares = Vec::new();
        for index in 0..arity {
            let own: Vec<_> = turns.iter().map(|turn| turn[index]).collect();
            circuit.at_most_one(&own);
            compares.push(circuit.any(own));
        }
        let collapses = if is_monotone || arity == 0 { !circuit.yes } else { circuit.unknown() };
        let rank = Unary::unknown(circuit, 0..=ranks as i64 - 1);
        let unknowns = Self { rank, collapses, turns, compares };
        let [has_first, has_second] = [0, 1].map(|turn| unknowns.has_turn(circuit, turn));
        circuit.require([!collapses, has_first]);
        circuit.require([!collapses, !has_second]);
        if is_monotone {
            unknowns.compares.iter().for_each(|&bit| circuit.require([bit]));
        }
        unknowns
    }

    fn has_turn(&self, circuit: &mut Circuit, turn: usize) -> Bit {
        circuit.any(self.turns.get(turn).into_iter().flatten().copied())
    }

    fn status(&self, circuit: &Circuit) -> Status {
        let chosen = |turn: &Vec<Bit>| turn.iter().position(|&bit| circuit.holds(bit));
        let arguments = self.turns.iter().filter_map(chosen).collect();
        Status { rank: self.rank.value(circuit) as u64, arguments }
    }
}

struct Encoder {
    weights: Option<Weights>,
    symbols: FxHashMap<Head, Unknowns>,
    known: FxHashMap<(Term, Term), Comparison>,
}

impl Encoder {
    /// How the arguments compare, for two symbols of one rank.
    fn by_arguments(&self, circuit: &mut Circuit, store: &Store, s: Term, t: Term) -> Comparison {
        let (f, g) = (&self.symbols[&store.head(s)], &self.symbols[&store.head(t)]);
        let shared = f.turns.len().min(g.turns.len());
        let mut later = [!g.has_turn(circuit, shared), f.has_turn(circuit, shared)];
        for turn in (0..shared).rev() {
            let (has_own, has_other) = (f.has_turn(circuit, turn), g.has_turn(circuit, turn));
            let mut here = [has_own; 2];
            for (i, &own) in store.arguments(s).iter().enumerate() {
                for (j, &other) in store.arguments(t).iter().enumerate() {
                    if i != j && store.head(s) == store.head(t) {
                        continue;
                    }
                    let meet = circuit.and(f.turns[turn][i], g.turns[turn][j]);
                    for (here, holds) in here.iter_mut().zip(self.known[&(own, other)]) {
                        let follows = circuit.or(!meet, holds);
                        *here = circuit.and(*here, follows);
                    }
                }
            }
            later = later.map(|later| {
                let goes_on = circuit.and(here[0], later);
                circuit.or(here[1], goes_on)
            });
            later[0] = circuit.or(later[0], !has_other);
        }
        later
    }

    /// By the ranks and the arguments, if neither symbol gives way.
    fn by_heads(&self, circuit: &mut Circuit, store: &Store, s: Term, t: Term) -> Comparison {
        let Some(g) = self.symbols.get(&store.head(t)) else { return [!circuit.yes; 2] };
        let Some(f) = self.symbols.get(&store.head(s)) else {
            let has_arguments = g.has_turn(circuit, 0);
            return [circuit.and(!has_arguments, !g.rank.at_least(circuit, 1)), !circuit.yes];
        };
        let [reaches, outranks] = if store.head(s) == store.head(t) {
            [circuit.yes, !circuit.yes]
        } else {
            [0, 1].map(|margin| f.rank.exceeds(circuit, &g.rank, margin))
        };
        let mut may_lead = circuit.all([!f.collapses, !g.collapses, reaches]);
        for (&argument, &is_compared) in store.arguments(t).iter().zip(&g.compares) {
            let is_above = circuit.or(!is_compared, self.known[&(s, argument)][1]);
            may_lead = circuit.and(may_lead, is_above);
        }
        self.by_arguments(circuit, store, s, t).map(|by_arguments| {
            let leads = circuit.or(outranks, by_arguments);
            circuit.and(may_lead, leads)
        })
    }

    fn break_tie(&self, circuit: &mut Circuit, store: &Store, s: Term, t: Term) -> Comparison {
        let [mut stays, mut falls] = self.by_heads(circuit, store, s, t).map(|bit| vec![bit]);
        if let Some(f) = self.symbols.get(&store.head(s)) {
            for (&argument, &is_compared) in store.arguments(s).iter().zip(&f.compares) {
                let [reaches, exceeds] =
                    self.known[&(argument, t)].map(|holds| circuit.and(is_compared, holds));
                stays.push(reaches);
                falls.extend([exceeds, circuit.and(reaches, !f.collapses)]);
            }
        }
        if let Some(g) = self.symbols.get(&store.head(t)) {
            for (&argument, &is_compared) in store.arguments(t).iter().zip(&g.compares) {
                let replaces = circuit.and(g.collapses, is_compared);
                let [reaches, exceeds] = self.known[&(s, argument)];
                stays.push(circuit.and(replaces, reaches));
                falls.push(circuit.and(replaces, exceeds));
            }
        }
        [circuit.any(stays), circuit.any(falls)]
    }

    fn compare(&self, circuit: &mut Circuit, store: &Store, s: Term, t: Term) -> Comparison {
        if s == t {
            return [circuit.yes, !circuit.yes];
        }
        let [stays, falls] = match &self.weights {
            Some(weights) => weights.compare(circuit, s, t),
            None => [circuit.yes, !circuit.yes],
        };
        if stays == !circuit.yes {
            return [stays; 2];
        }
        self.break_tie(circuit, store, s, t).map(|tie| {
            let breaks = circuit.and(stays, tie);
            circuit.or(falls, breaks)
        })
    }

    fn read(&self, circuit: &Circuit) -> Collapsing<Weighted> {
        let (mut arguments, mut statuses) = (BTreeMap::new(), FxHashMap::default());
        for (&head, unknowns) in &self.symbols {
            let status = unknowns.status(circuit);
            if circuit.holds(unknowns.collapses) {
                arguments.insert(head, status.arguments[0]);
            } else {
                statuses.insert(head, status);
            }
        }
        let weights = match &self.weights {
            Some(weights) => weights.read(circuit),
            None => Maxima(statuses.iter().map(|(&head, own)| (head, weightless(own))).collect()),
        };
        Collapsing { arguments, order: Weighted { weights, statuses } }
    }
}

/// The least weight that a status allows.
fn weightless(status: &Status) -> Vec<Sum> {
    let sum = |arguments| Sum { constant: 0, arguments };
    if status.arguments.is_empty() {
        return vec![sum(Vec::new())];
    }
    status.arguments.iter().map(|&index| sum(vec![index])).collect()
}

impl Encoding for Encoder {
    fn regards(&mut self, circuit: &mut Circuit, head: Head, argument: usize) -> Bit {
        match &mut self.weights {
            Some(weights) => weights.regards(circuit, head, argument),
            None => self.symbols[&head].compares[argument],
        }
    }

    fn orient(
        &mut self,
        circuit: &mut Circuit,
        store: &Store,
        rule: Rule,
    ) -> Result<Option<[Bit; 2]>, Limit> {
        if let Some(weights) = &mut self.weights
            && !weights.evaluate(circuit, store, rule)?
        {
            return Ok(None);
        }
        let rights = store.subterms(&[rule.right]);
        for s in store.subterms(&[rule.left]) {
            for &t in &rights {
                if !circuit.has_room()? || self.known.len() > 1 << 20 {
                    return Ok(None);
                }
                if !self.known.contains_key(&(s, t)) {
                    self.known.insert((s, t), self.compare(circuit, store, s, t));
                }
            }
        }
        Ok(Some(self.known[&(rule.left, rule.right)]))
    }
}

/// Without `maximal` there are no weights.
pub(super) fn find(store: &Store, problem: &Problem, maximal: Option<Maximal>) -> Found<dyn Order> {
    let (symbols, circuit) = (problem.symbols(store), &mut Circuit::new(CONFLICTS, &store.budget));
    let weights = maximal.map(|maximal| Weights::new(circuit, store, problem, maximal));
    let mut encoder =
        Encoder { weights, symbols: FxHashMap::default(), known: FxHashMap::default() };
    for &(head, arity) in &symbols {
        if !circuit.has_room()? || arity > MAX_ARITY {
            return Ok(None);
        }
        let ranks = symbols.len().min(RANKS);
        let unknowns = Unknowns::new(circuit, arity, ranks, problem.is_monotone);
        if let Some(weights) = &encoder.weights {
            weights.fit_status(circuit, head, &unknowns.compares, unknowns.collapses);
        }
        encoder.symbols.insert(head, unknowns);
    }
    Ok(problem.solve(store, circuit, &mut encoder)?.then(|| Box::new(encoder.read(circuit)) as _))
}
