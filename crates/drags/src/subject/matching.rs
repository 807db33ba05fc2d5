//! Finding injections, by following a pattern's plan and going back where a move has several outcomes.

use osier_graph_core::{Budget, Limit, NodeId};

use super::{EdgeId, NO_EDGE, OUTSIDE, Subject};
use crate::Pattern;
use crate::pattern::Move;

/// Room for a search, kept from one to the next.
#[derive(Default)]
pub(crate) struct Search {
    image: Vec<NodeId>,
    /// Each move that has other outcomes, with where to go on looking for one.
    choices: Vec<(usize, usize)>,
    internal: Vec<NodeId>,
}

impl Subject {
    /// Shows `visit` each match that sends the first vertex of `anchor` to the second, until it says no.
    pub(crate) fn for_each_match(
        &self,
        pattern: &Pattern,
        anchor: (NodeId, NodeId),
        search: &mut Search,
        budget: &mut Budget,
        mut visit: impl FnMut(&[NodeId]) -> bool,
    ) -> Result<(), Limit> {
        if !self.fits(pattern, anchor.0, anchor.1) {
            return Ok(());
        }
        let plan = pattern.plan(anchor.0);
        search.choices.clear();
        search.image.resize(pattern.in_degrees.len(), anchor.1);
        search.image[anchor.0.index()] = anchor.1;
        let (mut step, mut cursor) = (0, None);
        loop {
            budget.work(1)?;
            let goes_on = match plan.get(step) {
                Some(&next) => self.make_move(pattern, next, step, cursor.take(), search),
                None if search.is_injective(pattern) && !visit(&search.image) => return Ok(()),
                None => false,
            };
            if goes_on {
                step += 1;
                continue;
            }
            let Some((choice, resume)) = search.choices.pop() else { return Ok(()) };
            (step, cursor) = (choice, Some(resume));
        }
    }

    /// Tries the outcome at `cursor`, or else the first, and notes the next one as a choice.
    #[inline]
    fn make_move(
        &self,
        pattern: &Pattern,
        next: Move,
        step: usize,
        cursor: Option<usize>,
        search: &mut Search,
    ) -> bool {
        let vertex_of = |from: NodeId| &self.vertices[search.image[from.index()].index()];
        let (to, found) = match next {
            Move::Down { from, edge, to, new } => {
                let found = self.edges[vertex_of(from).first_out.index() + edge].target;
                if !new {
                    return search.image[to.index()] == found;
                }
                (to, found)
            }
            Move::Up { from, edge, to } => {
                let taken = cursor.map_or(vertex_of(from).first_in, EdgeId::new);
                let Some(&super::Edge { source, next, .. }) = self.edges.get(taken.index()) else {
                    return false;
                };
                search.choices.extend((next != NO_EDGE).then_some((step, next.index())));
                if source == OUTSIDE
                    || self.vertices[source.index()].first_out.index() + edge != taken.index()
                {
                    return false;
                }
                (to, source)
            }
            Move::Anywhere { to } => {
                let (label, index) = (pattern.drag().graph().label(to), cursor.unwrap_or(0));
                let candidate = match &self.by_label {
                    Some(by_label) => {
                        by_label.get(&label).and_then(|vertices| vertices.get_index(index)).copied()
                    }
                    None => (index < self.vertices.len()).then(|| NodeId::new(index)),
                };
                let Some(found) = candidate else { return false };
                search.choices.push((step, index + 1));
                (to, found)
            }
        };
        search.image[to.index()] = found;
        self.fits(pattern, to, found)
    }

    #[inline]
    fn fits(&self, pattern: &Pattern, vertex: NodeId, image: NodeId) -> bool {
        let (label, found) = (pattern.drag().graph().label(vertex), &self.vertices[image.index()]);
        let has_no_other_edge =
            || found.in_degree == pattern.in_degrees[vertex.index()] && !found.is_extra_root;
        label.is_unlabelled()
            || (found.is_alive
                && label == found.label
                && (!pattern.is_sealed(vertex) || has_no_other_edge()))
    }
}

impl Search {
    fn is_injective(&mut self, pattern: &Pattern) -> bool {
        self.internal.clear();
        self.internal
            .extend(pattern.drag().internal_vertices().map(|vertex| self.image[vertex.index()]));
        self.internal.sort_unstable();
        self.internal.windows(2).all(|pair| pair[0] != pair[1])
    }
}
