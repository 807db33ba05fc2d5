//! The clauses of a circuit can be satisfied just when its requirements can.

use osier_benches::{Dice, check};
use osier_graph_core::Budget;

use crate::search::sat::{Bit, Circuit};

const UNKNOWNS: usize = 5;

#[test]
fn a_circuit_agrees_with_its_truth_table() {
    fn property(mut dice: Dice) -> bool {
        let mut circuit = Circuit::new(1000, &Budget::new());
        // Each bit with the assignments in which it holds, as a set.
        let column = |index| (0..32).filter(|row| row >> index & 1 == 1).map(|row| 1 << row).sum();
        let mut bits: Vec<(Bit, u32)> =
            (0..UNKNOWNS).map(|index| (circuit.unknown(), column(index))).collect();
        let pick = |dice: &mut Dice, bits: &[(Bit, u32)]| {
            let (bit, rows) = dice.pick(bits);
            if dice.chance(50) { (bit, rows) } else { (!bit, !rows) }
        };
        let mut allowed = u32::MAX;
        (0..4).all(|_| {
            for _ in 0..dice.below(12) {
                let (a, b) = (pick(&mut dice, &bits[bits.len() - 3..]), pick(&mut dice, &bits));
                bits.push((circuit.and(a.0, b.0), a.1 & b.1));
            }
            for _ in 0..2 {
                let clause = Vec::from_iter((0..=dice.below(3)).map(|_| pick(&mut dice, &bits)));
                circuit.require(clause.iter().map(|entry| entry.0));
                allowed &= clause.iter().fold(0, |rows, entry| rows | entry.1);
            }
            if !circuit.solve().unwrap() {
                return allowed == 0;
            }
            let row: u32 =
                (0..UNKNOWNS).map(|index| u32::from(circuit.holds(bits[index].0)) << index).sum();
            allowed >> row & 1 == 1
                && bits.iter().all(|&(bit, rows)| circuit.holds(bit) == (rows >> row & 1 == 1))
        })
    }
    check(2000, property as fn(Dice) -> bool);
}
