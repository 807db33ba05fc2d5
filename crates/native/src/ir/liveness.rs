//! Which variables are still to be read. Only those are roots for the collector, so this is also what
//! keeps a consumed list from staying alive.

use std::collections::BTreeSet;

use super::{Block, BlockId, Function, Var};

/// The live variables at the start of each block, in increasing order.
pub(crate) struct Liveness(Vec<Vec<Var>>);

impl Liveness {
    pub(crate) fn new(function: &Function) -> Self {
        let mut liveness = Self(vec![Vec::new(); function.blocks.len()]);
        for (index, block) in function.blocks.iter().enumerate().rev() {
            liveness.0[index] = liveness.within(block).swap_remove(0);
        }
        liveness
    }

    pub(crate) fn at_start(&self, block: BlockId) -> &[Var] {
        &self.0[block.index()]
    }

    /// The live variables before each op, before the exit, and after the exit.
    pub(crate) fn within(&self, block: &Block) -> Vec<Vec<Var>> {
        let mut live: BTreeSet<_> = block
            .exit
            .successors()
            .into_iter()
            .flat_map(|next| self.at_start(next))
            .copied()
            .collect();
        let mut sets = vec![Vec::from_iter(live.iter().copied())];
        live.extend(block.exit.operands().iter().filter_map(|operand| operand.var()));
        sets.push(live.iter().copied().collect());
        for op in block.ops.iter().rev() {
            op.uses(|var| _ = live.insert(var));
            op.definitions(|var| _ = live.remove(&var));
            sets.push(live.iter().copied().collect());
        }
        sets.reverse();
        sets
    }
}
