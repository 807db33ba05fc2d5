//! Every overlap of two patterns, each once.
//!
//! An overlap is a set of shared pairs of vertices that is closed under unification. The search adds one
//! pair at a time, in a fixed order, and closes the set. It goes no further on a conflict, or when closing
//! adds an earlier pair that was passed over, since that set is found on another branch (Kuznetsov's
//! Close-by-One).

use osier_graph_core::{Budget, Limit, NodeId};

use crate::unify::Marking;
use crate::{Pattern, Side, Unifier};

type Pair = (NodeId, NodeId);

/// A closed set, with the last pair that has been tried on top of it.
struct Branch<'p> {
    marking: Marking<'p>,
    tried: Pair,
}

impl Pattern {
    /// The most general unifier of every way in which this pattern and `other` can share internal vertices.
    /// There can be exponentially many, so the search counts as work against the budget.
    pub fn overlaps(&self, other: &Self, budget: &mut Budget) -> Result<Vec<Unifier>, Limit> {
        let (mut found, mut held) = (Vec::new(), 0);
        let size = self.in_degrees.len() + other.in_degrees.len();
        let Some(first) = self.pair_from(other, (NodeId::new(0), NodeId::new(0))) else {
            return Ok(found);
        };
        let mut path = vec![Branch { marking: Marking::new(self, other), tried: first }];
        while let Some(branch) = path.last() {
            budget.work(size)?;
            budget.check_memory(held + 40 * size * path.len())?;
            let after =
                |(left, right): Pair| self.pair_from(other, (left, NodeId::new(right.index() + 1)));
            if let Some(marking) = branch.extended() {
                let partners: Vec<_> = path.iter().map(|branch| branch.tried).collect();
                if let Ok(unifier) = marking.solve(&partners) {
                    held += 200 + 24 * size;
                    found.push(unifier);
                }
                if let Some(tried) = after(branch.tried) {
                    path.push(Branch { marking, tried });
                    continue;
                }
            }
            while let Some(branch) = path.pop() {
                if let Some(tried) = after(branch.tried) {
                    path.push(Branch { tried, ..branch });
                    break;
                }
            }
        }
        Ok(found)
    }

    /// The first pair of internal vertices with the same symbol, from `start` on in lexicographic order.
    fn pair_from(&self, other: &Self, start: Pair) -> Option<Pair> {
        let (left, right) = (self.drag().graph(), other.drag().graph());
        (start.0.index()..left.node_count())
            .map(NodeId::new)
            .filter(|&vertex| !self.drag().is_sprout(vertex))
            .find_map(|vertex| {
                let first = if vertex == start.0 { start.1.index() } else { 0 };
                let mut others = (first..right.node_count()).map(NodeId::new);
                others
                    .find(|&partner| right.label(partner) == left.label(vertex))
                    .map(|partner| (vertex, partner))
            })
    }
}

impl<'p> Branch<'p> {
    /// The closed set with the pair in hand, unless no overlap is to be found from there.
    fn extended(&self) -> Option<Marking<'p>> {
        let (left, right) = self.tried;
        if self.marking.partner((Side::Left, left)).is_some()
            || self.marking.partner((Side::Right, right)).is_some()
        {
            return None;
        }
        let mut marking = self.marking.clone();
        marking.unite(left, right).ok()?;
        let is_new =
            marking.shared[self.marking.shared.len()..].iter().all(|&pair| pair >= self.tried);
        (is_new && can_be_solved(&marking, self.tried)).then_some(marking)
    }
}

/// An edge into a rootless vertex from outside its pattern is no reason to give up, as long as a later pair
/// can still make it one of that pattern's own edges.
fn can_be_solved(marking: &Marking, last: Pair) -> bool {
    marking.intrusions().all(|((side, rootless), source, edge)| {
        let label =
            |side: Side, vertex| marking.patterns[side as usize].drag().graph().label(vertex);
        marking.patterns[side as usize].predecessors(rootless).iter().any(|&(own, own_edge)| {
            let pair = if side == Side::Left { (own, source) } else { (source, own) };
            own_edge == edge
                && pair > last
                && label(side, own) == label(side.opposite(), source)
                && marking.partner((side, own)).is_none()
        })
    })
}
