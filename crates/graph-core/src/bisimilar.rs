//! Equality of unfoldings, without unfolding: Hopcroft and Karp's algorithm.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::{Graph, Label};

impl Graph {
    /// Whether the ordered roots of the two graphs unfold to the same, perhaps infinite, terms.
    /// Variables are compared by name, and blank nodes up to a renaming. Near-linear time.
    pub fn is_bisimilar(&self, other: &Graph) -> bool {
        let offset = self.node_count();
        let mut assumed = UnionFind::<usize>::new(offset + other.node_count());
        // A renaming gives each blank one partner.
        let mut paired = FxHashSet::default();
        let mut pending: Vec<_> = self.roots().iter().zip(other.roots()).collect();
        while let Some((&a, &b)) = pending.pop() {
            if self.label(a) != other.label(b) {
                return false;
            }
            if assumed.union(a.index(), offset + b.index()) {
                let mut ends = [a.index(), offset + b.index()].into_iter();
                if self.label(a) == Label::Blank && ends.any(|blank| !paired.insert(blank)) {
                    return false;
                }
                pending.extend(self.successors(a).iter().zip(other.successors(b)));
            }
        }
        self.roots().len() == other.roots().len()
    }
}
