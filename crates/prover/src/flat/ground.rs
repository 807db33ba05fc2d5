//! Whether ordered rewriting joins every ground instance of two terms.
//!
//! No order can say which of `x * y` and `y * x` is greater, but it can once it is told how `x` and `y` compare. So the
//! terms are joined for each way to order their variables, with ties (Martin and Nipkow).

use super::meter::Stop;
use super::overlaps::Overlap;
use super::system::{Mode, System, Workspace};
use super::term::{self, Cell, Name};

/// Six variables have 4,683 orders.
const MAX_VARIABLES: usize = 6;

impl System {
    /// `true` is sure, and `false` may only mean that it was not shown.
    pub(crate) fn joins_on_ground(
        &self,
        sides: [&[Cell]; 2],
        workspace: &mut Workspace,
    ) -> Result<bool, Stop> {
        let sides = self.normal_forms(sides, Mode::Open, workspace)?;
        if self.subsumes(term::sides(&sides), workspace)? {
            return Ok(true);
        }
        let sides = term::numbered(term::sides(&sides));
        let count = term::variable_bound(&sides[0]).max(term::variable_bound(&sides[1]));
        if !self.has_equations() || count > MAX_VARIABLES {
            return Ok(false);
        }
        // The level of each of the first variables. Those with no ties are taken first, as they fail soonest.
        let mut pending: Vec<Vec<usize>> = vec![Vec::new()];
        while let Some(levels) = pending.pop() {
            if levels.len() < count {
                let height = levels.iter().max().map_or(0, |highest| highest + 1);
                pending.extend((0..height).map(|tied| [&levels[..], &[tied]].concat()));
                for own in 0..=height {
                    let others = levels.iter().map(|&level| level + usize::from(level >= own));
                    pending.push(others.chain([own]).collect());
                }
                continue;
            }
            let case = sides
                .each_ref()
                .map(|side| term::renamed(side, |variable| Name::of_variable(levels[variable])));
            let ends = self.normal_forms(term::sides(&case), Mode::Ground, workspace)?;
            if !self.subsumes(term::sides(&ends), workspace)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The overlaps whose pairs are not shown to be joined. If there are none, and rewriting ends, it is confluent: on
    /// all terms if there are only rules, and otherwise on ground terms.
    pub(crate) fn open_overlaps(&self, workspace: &mut Workspace) -> Result<Vec<Overlap>, Stop> {
        let mut open = Vec::new();
        for id in self.ids() {
            for overlap in self.overlaps(id, &mut workspace.meter)? {
                if let Some(pair) = self.pair(overlap, workspace)?
                    && !self.joins_on_ground(term::sides(&pair.results), workspace)?
                {
                    open.push(overlap);
                }
            }
        }
        Ok(open)
    }
}
