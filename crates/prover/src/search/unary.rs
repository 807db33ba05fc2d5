//! Small integers in a circuit, with one bit for each value that they may exceed.
//!
//! The solver learns more from a bound than from a binary digit, and a maximum is one gate a bit.

use std::ops::RangeInclusive;

use super::sat::{Bit, Circuit};

#[derive(Clone)]
pub(super) struct Unary {
    least: i64,
    /// Whether it is at least `least + 1`, `least + 2` and so on.
    bits: Vec<Bit>,
}

impl Unary {
    pub(super) fn constant(value: i64) -> Self {
        Self { least: value, bits: Vec::new() }
    }

    pub(super) fn unknown(circuit: &mut Circuit, range: RangeInclusive<i64>) -> Self {
        let bits = circuit.unknown_number((range.end() - range.start()).max(0) as usize);
        for pair in bits.windows(2) {
            circuit.require([pair[0], !pair[1]]);
        }
        Self { least: *range.start(), bits }
    }

    /// From whether it reaches each value of a range but the first.
    fn tabulate(
        circuit: &mut Circuit,
        range: RangeInclusive<i64>,
        mut reaches: impl FnMut(&mut Circuit, i64) -> Bit,
    ) -> Self {
        let mut number = Self::constant(*range.start());
        for value in range.skip(1) {
            let bit = reaches(circuit, value);
            if bit == circuit.yes && number.bits.is_empty() {
                number.least = value;
            } else if bit == !circuit.yes {
                break;
            } else {
                number.bits.push(bit);
            }
        }
        number
    }

    fn most(&self) -> i64 {
        self.least + self.bits.len() as i64
    }

    pub(super) fn at_least(&self, circuit: &Circuit, value: i64) -> Bit {
        if value <= self.least {
            return circuit.yes;
        }
        self.bits.get((value - self.least - 1) as usize).copied().unwrap_or(!circuit.yes)
    }

    pub(super) fn value(&self, circuit: &Circuit) -> i64 {
        self.least + self.bits.iter().filter(|&&bit| circuit.holds(bit)).count() as i64
    }

    /// The sum, which may be required to be no further than `bound` from 0.
    pub(super) fn plus(&self, circuit: &mut Circuit, other: &Self, bound: i64) -> Self {
        let least = self.least + other.least;
        if self.bits.is_empty() || other.bits.is_empty() {
            return Self { least, bits: [&self.bits[..], &other.bits].concat() };
        }
        let sum = Self::unknown(circuit, least.max(-bound)..=bound.min(self.most() + other.most()));
        for a in self.least..=self.most() {
            for b in other.least..=other.most() {
                let reached = [(self, a), (other, b), (&sum, a + b)];
                let [x, y, z] = reached.map(|(number, value)| number.at_least(circuit, value));
                circuit.require([!x, !y, z]);
                let [x, y, z] = reached.map(|(number, value)| number.at_least(circuit, value + 1));
                circuit.require([x, y, !z]);
            }
        }
        sum
    }

    pub(super) fn negated(&self) -> Self {
        Self { least: -self.most(), bits: self.bits.iter().rev().map(|&bit| !bit).collect() }
    }

    /// This number if the condition holds, and else the other.
    pub(super) fn or_else(&self, circuit: &mut Circuit, condition: Bit, other: i64) -> Self {
        Self::tabulate(circuit, self.least.min(other)..=self.most().max(other), |circuit, value| {
            let reaches = self.at_least(circuit, value);
            if value > other {
                circuit.and(condition, reaches)
            } else {
                circuit.or(!condition, reaches)
            }
        })
    }

    /// `factor` must not be negative.
    pub(super) fn times(&self, circuit: &mut Circuit, factor: &Self, bound: i64) -> Self {
        let mut product = Self::constant(0);
        for count in 1..=factor.most() {
            let summand = self.or_else(circuit, factor.at_least(circuit, count), 0);
            product = product.plus(circuit, &summand, bound);
        }
        product
    }

    pub(super) fn max(&self, circuit: &mut Circuit, other: &Self) -> Self {
        Self::tabulate(
            circuit,
            self.least.max(other.least)..=self.most().max(other.most()),
            |circuit, value| {
                circuit.or(self.at_least(circuit, value), other.at_least(circuit, value))
            },
        )
    }

    /// Whether this is at least `margin` more than the other.
    pub(super) fn exceeds(&self, circuit: &mut Circuit, other: &Self, margin: i64) -> Bit {
        let mut holds = circuit.yes;
        for value in other.least..=other.most() {
            let follows =
                circuit.or(!other.at_least(circuit, value), self.at_least(circuit, value + margin));
            holds = circuit.and(holds, follows);
        }
        holds
    }
}

#[cfg(test)]
mod tests {
    use osier_benches::{Dice, check};
    use osier_graph_core::Budget;

    use super::{Circuit, Unary};

    #[test]
    fn the_circuits_agree_with_arithmetic() {
        fn property(mut dice: Dice) -> bool {
            let circuit = &mut Circuit::new(1000, &Budget::new());
            let [(a, x), (b, y), (c, z)] = [-3, -3, 0].map(|least| {
                let (value, number) =
                    (least + dice.below(6) as i64, Unary::unknown(circuit, least..=least + 5));
                circuit.require([number.at_least(circuit, value)]);
                circuit.require([!number.at_least(circuit, value + 1)]);
                (value, number)
            });
            let results = [x.plus(circuit, &y, 20), x.times(circuit, &z, 20), x.max(circuit, &y)];
            let is_greater = x.exceeds(circuit, &y, 1);
            x.plus(circuit, &y, 2);
            match circuit.solve() {
                Ok(true) => {
                    results.map(|result| result.value(circuit)) == [a + b, a * c, a.max(b)]
                        && circuit.holds(is_greater) == (a > b)
                        && (a + b).abs() <= 2
                }
                _ => (a + b).abs() > 2,
            }
        }
        check(100, property as fn(Dice) -> bool);
    }
}
