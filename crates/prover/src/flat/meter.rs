//! A budget, with a fixed allowance of work that does not depend on the machine.

use osier_graph_core::{Budget, Limit};

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The allowance is used up.
    Spent,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl Stop {
    /// For work that is [unbounded](Meter::unbounded).
    pub(crate) fn into_limit(self) -> Limit {
        match self {
            Self::Spent => Limit::Time,
            Self::Limit(limit) => limit,
        }
    }
}

pub(crate) struct Meter {
    pub(crate) budget: Budget,
    left: u64,
}

impl Meter {
    pub(crate) fn new(budget: &Budget, allowance: u64) -> Self {
        Self { budget: budget.clone(), left: allowance }
    }

    pub(crate) fn unbounded(budget: &Budget) -> Self {
        Self::new(budget, u64::MAX)
    }

    pub(crate) fn left(&self) -> u64 {
        self.left
    }

    /// A unit is about one symbol visited.
    #[inline]
    pub(crate) fn spend(&mut self, units: usize) -> Result<(), Stop> {
        self.left = self.left.checked_sub(units as u64).ok_or(Stop::Spent)?;
        Ok(self.budget.work(units)?)
    }

    /// For a term that is growing. It is copied a few times on its way.
    #[inline]
    pub(crate) fn hold(&self, cells: usize) -> Result<(), Stop> {
        const BYTES_A_CELL: usize = 64;
        const MAX_CELLS: usize = 1 << 30;
        if cells > MAX_CELLS {
            return Err(Limit::Memory.into());
        }
        Ok(self.budget.check_memory(cells.saturating_mul(BYTES_A_CELL))?)
    }
}
