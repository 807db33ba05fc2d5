//! The drags that one drag rewrites to, up to isomorphism, found breadth first; and joinability.

use osier_graph_core::{Budget, Limit};
use rustc_hash::FxHashMap;

use crate::{Drag, Garbage, Redex, System};

osier_graph_core::index_type! {
    /// A drag among [`Reducts`]. The one that they start from is the first.
    pub struct StateId
}

#[derive(Clone, Debug)]
struct State {
    drag: Drag,
    fingerprint: u64,
    /// An earlier state with the same fingerprint.
    lookalike: Option<StateId>,
    /// The step by which it was first reached, and the number of steps from the start.
    origin: Option<(StateId, Redex)>,
    depth: usize,
    successors: Vec<StateId>,
}

/// A part of the rewrite relation, which grows on request.
#[derive(Clone, Debug)]
pub struct Reducts<'s> {
    system: &'s System,
    garbage: Garbage,
    states: Vec<State>,
    /// The states before this one have all their successors.
    expanded: usize,
    by_fingerprint: FxHashMap<u64, StateId>,
    vertices: usize,
}

/// Whether two drags have a common reduct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Join {
    /// They do, within so many steps of each.
    Joined(usize),
    /// Each has finitely many reducts, and none is common.
    Apart,
    /// The search reached its size first.
    Unknown,
}

impl<'s> Reducts<'s> {
    /// The start, with no step made yet. Under [`Garbage::Drop`] its garbage goes first.
    pub fn new(system: &'s System, start: Drag, garbage: Garbage) -> Self {
        let mut reducts = Self {
            system,
            garbage,
            states: Vec::new(),
            expanded: 0,
            by_fingerprint: FxHashMap::default(),
            vertices: 0,
        };
        let start = if garbage == Garbage::Drop { start.without_garbage() } else { start };
        let fingerprint = start.graph().fingerprint();
        reducts.add(start, fingerprint, None);
        reducts
    }

    fn add(&mut self, drag: Drag, fingerprint: u64, origin: Option<(StateId, Redex)>) -> StateId {
        let id = StateId::new(self.states.len());
        let lookalike = self.by_fingerprint.insert(fingerprint, id);
        let depth = origin.as_ref().map_or(0, |(parent, _)| self.states[parent.index()].depth + 1);
        self.vertices += 1 + drag.graph().node_count();
        self.states.push(State {
            drag,
            fingerprint,
            lookalike,
            origin,
            depth,
            successors: Vec::new(),
        });
        id
    }

    fn find_by(
        &self,
        drag: &Drag,
        fingerprint: u64,
        budget: &mut Budget,
    ) -> Result<Option<StateId>, Limit> {
        let mut candidate = self.by_fingerprint.get(&fingerprint).copied();
        while let Some(id) = candidate {
            if self.drag(id).is_isomorphic(drag, budget)? {
                break;
            }
            candidate = self.states[id.index()].lookalike;
        }
        Ok(candidate)
    }

    /// The state that is isomorphic to `drag`, if one has been found.
    pub fn find(&self, drag: &Drag, budget: &mut Budget) -> Result<Option<StateId>, Limit> {
        self.find_by(drag, drag.graph().fingerprint(), budget)
    }

    /// Finds the successors of the first state that lacks them, and says whether there was one.
    pub fn expand(&mut self, budget: &mut Budget) -> Result<bool, Limit> {
        if self.is_complete() {
            return Ok(false);
        }
        let parent = StateId::new(self.expanded);
        for redex in self.system.redexes(self.drag(parent), budget)? {
            budget.step()?;
            budget.work(self.drag(parent).graph().node_count())?;
            budget.check_memory(64 * self.vertices)?;
            let drag = self.system.step(self.drag(parent), &redex, self.garbage);
            let fingerprint = drag.graph().fingerprint();
            let known = self.find_by(&drag, fingerprint, budget)?;
            let successor =
                known.unwrap_or_else(|| self.add(drag, fingerprint, Some((parent, redex))));
            self.states[parent.index()].successors.push(successor);
        }
        self.expanded += 1;
        Ok(true)
    }

    /// Expands until all reducts have been found, or they have `vertices` vertices in all.
    pub fn explore(&mut self, vertices: usize, budget: &mut Budget) -> Result<(), Limit> {
        while self.vertices < vertices && self.expand(budget)? {}
        Ok(())
    }

    /// Whether all reducts have been found.
    pub fn is_complete(&self) -> bool {
        self.expanded == self.states.len()
    }

    /// The states so far, in order of their distance from the start.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// The drag of a state.
    pub fn drag(&self, state: StateId) -> &Drag {
        &self.states[state.index()].drag
    }

    /// The states that one step leads to, once they are known.
    pub fn successors(&self, state: StateId) -> Option<&[StateId]> {
        (state.index() < self.expanded).then(|| &self.states[state.index()].successors[..])
    }

    /// A shortest way from the start to a state: each redex, with the drag that its step gives.
    pub fn derivation(&self, state: StateId) -> Vec<(Redex, Drag)> {
        let states = std::iter::successors(Some(&self.states[state.index()]), |state| {
            Some(&self.states[state.origin.as_ref()?.0.index()])
        });
        let mut steps: Vec<_> = states
            .filter_map(|state| Some((state.origin.as_ref()?.1.clone(), state.drag.clone())))
            .collect();
        steps.reverse();
        steps
    }
}

impl System {
    /// Looks for a common reduct, until those of both drags have `vertices` vertices in all. Roots keep their
    /// order and variables their names. One step from each side is always tried.
    pub fn join(
        &self,
        drags: [Drag; 2],
        garbage: Garbage,
        vertices: usize,
        budget: &mut Budget,
    ) -> Result<Join, Limit> {
        let mut sides = drags.map(|drag| Reducts::new(self, drag, garbage));
        let mut compared = [0; 2];
        for side in [0, 1].into_iter().cycle() {
            let mut nearest = None;
            for state in &sides[side].states[compared[side]..] {
                let other = &sides[1 - side];
                let depth = other
                    .find_by(&state.drag, state.fingerprint, budget)?
                    .map(|twin| state.depth.max(other.states[twin.index()].depth));
                nearest = nearest.into_iter().chain(depth).min();
            }
            if let Some(depth) = nearest {
                return Ok(Join::Joined(depth));
            }
            compared[side] = sides[side].states.len();
            let is_large = sides[0].vertices + sides[1].vertices >= vertices
                && sides.iter().all(|side| side.expanded > 0);
            if is_large || sides.iter().all(Reducts::is_complete) {
                break;
            }
            sides[1 - side].expand(budget)?;
        }
        Ok(if sides.iter().all(Reducts::is_complete) { Join::Apart } else { Join::Unknown })
    }
}
