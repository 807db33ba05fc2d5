//! Boolean circuits and arithmetic on top of the SAT solver. Whatever it finds is checked again elsewhere.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use osier_graph_core::{Budget, Limit};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clauses::Clauses;

/// A circuit with more gates than this is not solved.
const MAX_GATES: usize = 250_000;
/// The clauses that are required count too, so many for one.
const CLAUSES_A_GATE: usize = 4;
const BYTES_A_GATE: usize = 300;
const IMPROVEMENTS: usize = 30;
const CONFLICTS_TO_IMPROVE: u32 = 300;

pub(crate) type Bit = Lit;
/// A natural number, least significant bit first.
pub(crate) type Number = Vec<Bit>;

/// Effort is counted in conflicts, and not in time, so that answers do not depend on the machine.
struct Effort {
    conflicts_left: u32,
    budget: Budget,
    is_spent: bool,
}

impl Callbacks for Effort {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts_left = self.conflicts_left.saturating_sub(1);
            self.is_spent = self.conflicts_left == 0 || self.budget.poll().is_err();
        }
    }

    fn stop(&self) -> bool {
        self.is_spent
    }
}

pub(crate) struct Circuit {
    solver: Solver<Effort>,
    clauses: Clauses,
    gates: FxHashMap<(Bit, Bit), Bit>,
    /// The latest solution, which a search in vain for a better one leaves as it is.
    model: Vec<bool>,
    budget: Budget,
    pub(crate) yes: Bit,
}

impl Circuit {
    pub(crate) fn new(conflicts: u32, budget: &Budget) -> Self {
        let effort = Effort { conflicts_left: conflicts, budget: budget.clone(), is_spent: false };
        let (solver, mut clauses) =
            (Solver::new(SolverOpts::default(), effort), Clauses::default());
        let yes = clauses.add(None);
        clauses.require([yes].into_iter().collect());
        let (gates, model) = (FxHashMap::default(), Vec::new());
        Self { solver, clauses, gates, model, budget: budget.clone(), yes }
    }

    /// Whether it is worth building on. Builders ask often, and give up when it is not.
    pub(crate) fn has_room(&mut self) -> Result<bool, Limit> {
        let gates = self.clauses.nodes() + self.clauses.required / CLAUSES_A_GATE;
        self.budget.work(16)?;
        self.budget.check_memory(BYTES_A_GATE * gates)?;
        Ok(gates < MAX_GATES)
    }

    pub(crate) fn constant(&self, value: bool) -> Bit {
        if value { self.yes } else { !self.yes }
    }

    pub(crate) fn unknown(&mut self) -> Bit {
        self.clauses.add(None)
    }

    pub(crate) fn unknown_number(&mut self, bits: usize) -> Number {
        (0..bits).map(|_| self.unknown()).collect()
    }

    /// Requires that one of these holds.
    pub(crate) fn require(&mut self, bits: impl IntoIterator<Item = Bit>) {
        let clause: SmallVec<_> = bits.into_iter().filter(|&bit| bit != !self.yes).collect();
        if !clause.contains(&self.yes) {
            self.clauses.require(clause);
        }
    }

    pub(crate) fn at_most_one(&mut self, bits: &[Bit]) {
        bits.iter().fold(!self.yes, |earlier, &bit| {
            self.require([!earlier, !bit]);
            self.or(earlier, bit)
        });
    }

    pub(crate) fn and(&mut self, a: Bit, b: Bit) -> Bit {
        // The constants are the least of all literals.
        let (a, b) = (a.min(b), a.max(b));
        if a == !self.yes || a == !b {
            return !self.yes;
        }
        if a == self.yes || a == b {
            return b;
        }
        *self.gates.entry((a, b)).or_insert_with(|| self.clauses.add(Some([a, b])))
    }

    pub(crate) fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub(crate) fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(self.yes, |all, bit| self.and(all, bit))
    }

    pub(crate) fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(|bit| !bit))
    }

    pub(crate) fn choose(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        let cases = [self.and(condition, then), self.and(!condition, otherwise)];
        self.any(cases)
    }

    /// The sum bit and the carry.
    fn half_add(&mut self, a: Bit, b: Bit) -> (Bit, Bit) {
        let (both, either) = (self.and(a, b), self.or(a, b));
        (self.and(either, !both), both)
    }

    fn bit(&self, number: &[Bit], place: usize) -> Bit {
        number.get(place).copied().unwrap_or(!self.yes)
    }

    /// The sum, which is required to fit in `width` bits.
    pub(crate) fn add(&mut self, a: &[Bit], b: &[Bit], width: usize) -> Number {
        let (mut sum, mut carry) = (Vec::new(), !self.yes);
        for place in 0..a.len().max(b.len()) {
            let (x, y) = (self.bit(a, place), self.bit(b, place));
            if place >= width {
                [x, y].into_iter().for_each(|bit| self.require([!bit]));
                continue;
            }
            let (partial, first) = self.half_add(x, y);
            let (bit, second) = self.half_add(partial, carry);
            sum.push(bit);
            carry = self.or(first, second);
        }
        if sum.len() == width {
            self.require([!carry]);
        } else if carry != !self.yes {
            sum.push(carry);
        }
        sum
    }

    /// `sum + a b`, which is required to fit in `width` bits.
    pub(crate) fn add_product(
        &mut self,
        mut sum: Number,
        a: &[Bit],
        b: &[Bit],
        width: usize,
    ) -> Number {
        for (shift, &factor) in a.iter().enumerate().filter(|_| !b.is_empty()) {
            let mut row = vec![!self.yes; shift];
            row.extend(b.iter().map(|&bit| self.and(bit, factor)));
            sum = self.add(&sum, &row, width);
        }
        sum
    }

    /// `a > b`, or with `or_equal`, `a ≥ b`.
    pub(crate) fn greater(&mut self, a: &[Bit], b: &[Bit], or_equal: bool) -> Bit {
        (0..a.len().max(b.len())).fold(self.constant(or_equal), |below, place| {
            let (x, y) = (self.bit(a, place), self.bit(b, place));
            let (wins, holds) = (self.and(x, !y), self.or(x, !y));
            let carries = self.and(holds, below);
            self.or(wins, carries)
        })
    }

    /// Whether a solution was found within the effort.
    pub(crate) fn solve(&mut self) -> Result<bool, Limit> {
        if !self.has_room()? {
            return Ok(false);
        }
        self.clauses.flush(&mut self.solver);
        let found = self.solver.solve_limited(&[]) == lbool::TRUE;
        if found {
            self.model = self.clauses.evaluate(self.solver.get_model());
        }
        self.budget.poll().map(|()| found)
    }

    /// Goes on from a solution, with little effort, to others in which more of these hold.
    pub(crate) fn improve(&mut self, wanted: &[Bit]) -> Result<(), Limit> {
        let effort = self.solver.cb_mut();
        effort.conflicts_left = effort.conflicts_left.min(CONFLICTS_TO_IMPROVE);
        for _ in 0..IMPROVEMENTS {
            let (won, open): (Vec<_>, Vec<_>) = wanted.iter().partition(|&&bit| self.holds(bit));
            for bit in won {
                self.require([bit]);
            }
            self.require(open);
            if !self.solve()? {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn holds(&self, bit: Bit) -> bool {
        self.model[bit.var().idx() as usize] == bit.sign()
    }

    pub(crate) fn value(&self, number: &[Bit]) -> u64 {
        number.iter().rev().fold(0, |value, &bit| 2 * value + u64::from(self.holds(bit)))
    }
}

/// The bits that it takes to give so many things different numbers.
pub(crate) fn bits_for(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}
