//! From a circuit of `and` gates to the clauses of the solver.
//!
//! Most gates are only ever needed to be true, or only to be false, and many are not needed at all. So a gate is
//! defined when a clause first names it, and in that direction alone (Plaisted and Greenbaum). A gate that is named
//! only once gets no variable, but is written out in its place.

use batsat::{Lit, SolverInterface, Var, lbool};
use smallvec::{SmallVec, smallvec};

/// A conjunction is multiplied out into a clause with at most so many other literals.
const MAX_COPIED: usize = 3;

type Clause = SmallVec<[Lit; 4]>;

#[derive(Clone, Copy, Default)]
struct Node {
    /// Otherwise it is an unknown.
    inputs: Option<[Lit; 2]>,
    uses: u8,
    /// What stands for it in the solver.
    literal: Option<Lit>,
    /// Whether it is defined for being false, and for being true.
    is_defined: [bool; 2],
}

#[derive(Default)]
pub(super) struct Clauses {
    nodes: Vec<Node>,
    /// Those that the solver does not have yet. Each may have one more literal, which is already the solver's.
    pending: Vec<(Option<Lit>, Clause)>,
    pub(super) required: usize,
}

fn index(bit: Lit) -> usize {
    bit.var().idx() as usize
}

impl Clauses {
    pub(super) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    fn note_uses(&mut self, bits: &[Lit]) {
        for &bit in bits {
            let node = &mut self.nodes[index(bit)];
            node.uses = node.uses.saturating_add(1);
        }
    }

    /// A new gate, or without inputs a new unknown.
    pub(super) fn add(&mut self, inputs: Option<[Lit; 2]>) -> Lit {
        self.note_uses(inputs.as_ref().map_or(&[], |inputs| inputs));
        self.nodes.push(Node { inputs, ..Node::default() });
        Lit::new(Var::unsafe_from_idx(self.nodes.len() as u32 - 1), true)
    }

    pub(super) fn require(&mut self, clause: Clause) {
        self.note_uses(&clause);
        self.pending.push((None, clause));
        self.required += 1;
    }

    /// The inputs of a gate that is named only once.
    fn inline(&self, bit: Lit) -> Option<[Lit; 2]> {
        let node = &self.nodes[index(bit)];
        node.inputs.filter(|_| node.uses == 1)
    }

    /// With the disjunctions written out.
    fn flatten(&self, mut clause: Clause) -> Clause {
        let mut flat = Clause::new();
        while let Some(bit) = clause.pop() {
            match self.inline(bit) {
                Some([a, b]) if !bit.sign() => clause.extend([!a, !b]),
                _ => flat.push(bit),
            }
        }
        flat
    }

    /// A literal of the solver that implies the bit.
    fn literal(&mut self, solver: &mut impl SolverInterface, bit: Lit) -> Lit {
        let node = &mut self.nodes[index(bit)];
        // The solver first tries false, which should ask nothing of the inputs.
        let sign = bit.sign() || node.inputs.is_none();
        let own = *node.literal.get_or_insert_with(|| Lit::new(solver.new_var_default(), sign));
        if let Some([a, b]) = node.inputs
            && !std::mem::replace(&mut node.is_defined[usize::from(bit.sign())], true)
        {
            if bit.sign() {
                self.pending.extend([a, b].map(|input| (Some(!own), smallvec![input])));
            } else {
                self.pending.push((Some(own), smallvec![!a, !b]));
            }
        }
        if bit.sign() { own } else { !own }
    }

    /// Hands the solver all that has been required.
    pub(super) fn flush(&mut self, solver: &mut impl SolverInterface) {
        // The solver starts with the first variables, and the unknowns settle all the others.
        for node in self.nodes.iter_mut().filter(|node| node.inputs.is_none() && node.uses > 0) {
            node.literal.get_or_insert_with(|| Lit::new(solver.new_var_default(), true));
        }
        self.pending.reverse();
        let mut literals = Vec::new();
        while let Some((extra, clause)) = self.pending.pop() {
            let mut clause = self.flatten(clause);
            let mut conjunctions =
                clause.iter().enumerate().filter_map(|(at, &bit)| Some((at, self.inline(bit)?)));
            if let (Some((at, inputs)), None) = (conjunctions.next(), conjunctions.next())
                && clause.len() <= MAX_COPIED + 1
            {
                for input in inputs {
                    clause[at] = input;
                    self.pending.push((extra, clause.clone()));
                }
                continue;
            }
            literals.clear();
            literals.extend(extra);
            for bit in clause {
                // If this clause has been copied, the other copies must not write the gate out.
                self.note_uses(&[bit]);
                literals.push(self.literal(solver, bit));
            }
            solver.add_clause_reuse(&mut literals);
        }
    }

    /// The value of each node. That of a gate is worked out, as the solver knows only half of its meaning.
    pub(super) fn evaluate(&self, model: &[lbool]) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            values.push(match node.inputs {
                Some(inputs) => inputs.iter().all(|&bit| values[index(bit)] == bit.sign()),
                None => node.literal.is_some_and(|own| model[index(own)] == lbool::TRUE),
            });
        }
        values
    }
}
