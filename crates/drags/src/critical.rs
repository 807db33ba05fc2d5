//! Critical pairs (Definition 21), found in parallel.

use std::collections::BTreeSet;

use osier_graph_core::{Budget, Limit, NodeId};
use rayon::prelude::*;

use crate::{Drag, Garbage, Redex, RuleId, System, Unifier};

/// Two redexes that share internal vertices, in the most general drag where they do so.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CriticalPair {
    /// The drag, as [`Unifier::overlap`] describes it.
    pub overlap: Drag,
    /// The two redexes. The rule of the first is not after that of the second.
    pub redexes: [Redex; 2],
}

impl CriticalPair {
    /// What the two steps give. Under [`Garbage::Drop`] an overlap that is not clean never occurs, and has none.
    pub fn results(&self, system: &System, garbage: Garbage) -> Option<[Drag; 2]> {
        (garbage == Garbage::Keep || self.overlap.is_clean()).then(|| {
            self.redexes.each_ref().map(|redex| system.step(&self.overlap, redex, garbage))
        })
    }
}

impl System {
    /// Every critical pair once, those of a rule with itself included. The order does not depend on the
    /// number of threads.
    pub fn critical_pairs(&self, budget: &Budget) -> Result<Vec<CriticalPair>, Limit> {
        self.filter_map_critical_pairs(budget, |pair| Ok(Some(pair)))
    }

    /// As [`Self::critical_pairs`], but hands each to `examine` on the thread that found it, and keeps only
    /// what that gives. Each thread works within a copy of the budget.
    ///
    /// If rayon's pool cannot be started, the calling thread does this and all its later parallel work alone.
    pub fn filter_map_critical_pairs<T: Send>(
        &self,
        budget: &Budget,
        examine: impl Fn(CriticalPair) -> Result<Option<T>, Limit> + Sync,
    ) -> Result<Vec<T>, Limit> {
        crate::pool::prepare();
        let of_rule = |first| {
            let mut pairs = Vec::new();
            let mut budget = budget.clone();
            for second in self.rules_that_may_overlap(first) {
                let unifiers =
                    self.rule(first).left().overlaps(self.rule(second).left(), &mut budget)?;
                for unifier in unifiers
                    .into_iter()
                    .filter(|unifier| first != second || self.stands_for_its_mirror(first, unifier))
                {
                    let Unifier { overlap, images: [left, right], .. } = unifier;
                    pairs.push(CriticalPair {
                        overlap,
                        redexes: [
                            Redex { rule: first, image: left },
                            Redex { rule: second, image: right },
                        ],
                    });
                }
            }
            pairs
                .into_par_iter()
                .filter_map(|pair| examine(pair).transpose())
                .collect::<Result<Vec<_>, _>>()
        };
        let kept: Vec<_> = (0..self.rules().len())
            .into_par_iter()
            .with_max_len(1)
            .map(RuleId::new)
            .map(of_rule)
            .collect::<Result<_, _>>()?;
        Ok(kept.into_iter().flatten().collect())
    }

    /// Those from `first` on. An overlap shares a root of one of its patterns: a shared vertex with no root has only
    /// shared predecessors, and so on up. So one rule must have the symbol of a root of the other.
    fn rules_that_may_overlap(&self, first: RuleId) -> impl Iterator<Item = RuleId> {
        let left = self.rule(first).left().drag().graph();
        let labels = |vertices: &mut dyn Iterator<Item = NodeId>| -> BTreeSet<_> {
            vertices.map(|vertex| left.label(vertex)).collect()
        };
        let within = labels(&mut left.nodes())
            .into_iter()
            .filter_map(|label| self.roots.get(&label))
            .flatten()
            .copied();
        let around = labels(&mut left.all_roots())
            .into_iter()
            .flat_map(|label| self.anchors(label))
            .map(|anchor| anchor.0);
        let mut rules: Vec<_> = within.chain(around).filter(|&rule| rule >= first).collect();
        rules.sort_unstable();
        rules.dedup();
        rules.into_iter()
    }

    /// A rule meets itself in each overlap twice, with the sides exchanged, and once as one and the same
    /// redex. This picks one of the two, and leaves out the last.
    fn stands_for_its_mirror(&self, rule: RuleId, unifier: &Unifier) -> bool {
        let (drag, [left, right]) = (self.rule(rule).left().drag(), &unifier.images);
        let partners = |own: &[NodeId], other: &[NodeId]| {
            let mut vertex_at = vec![None; unifier.overlap.graph().node_count()];
            drag.internal_vertices()
                .for_each(|vertex| vertex_at[other[vertex.index()].index()] = Some(vertex));
            drag.internal_vertices()
                .map(|vertex| vertex_at[own[vertex.index()].index()])
                .collect::<Vec<_>>()
        };
        left != right && partners(left, right) <= partners(right, left)
    }
}
