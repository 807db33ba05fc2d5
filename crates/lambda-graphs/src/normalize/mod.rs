//! Strong normalisation that keeps sharing, and β-conversion.
//!
//! The graph is [translated](code) to terms with `let`, which a call-by-need [`machine`] evaluates. As in
//! Biernacka, Charatonik and Drab's RKNL machine, it also remembers the normal form of each closure, and
//! that is what becomes sharing in the result.

mod code;
mod heap;
mod machine;

use osier_graph_core::{Budget, Limit};

use crate::{Difference, LambdaGraph, Root};

impl LambdaGraph {
    /// The β-normal form of every term, with the same roots. It is found whenever there is one, in time
    /// polynomial in the graph and the β-steps made, which are what the budget counts.
    pub fn normalize(&self, budget: &mut Budget) -> Result<Self, Limit> {
        machine::run(&code::Program::new(self), self.nodes.emptied(), budget).map(Self::new)
    }

    /// Whether two terms have the same normal form up to α. A difference is one of those normal forms.
    /// Terms that are equal as they stand are not normalised, so they need have none.
    pub fn convert(
        &self,
        a: Root,
        b: Root,
        budget: &mut Budget,
    ) -> Result<Result<(), Difference>, Limit> {
        let (pair, query) = (self.restricted(&[a, b]), [(Root::new(0), Root::new(1))]);
        if pair.compare(&query).is_ok() {
            return Ok(Ok(()));
        }
        let normal = pair.normalize(budget)?;
        budget.check_memory(normal.memory_to_compare())?;
        Ok(normal.compare(&query).map(drop))
    }
}
