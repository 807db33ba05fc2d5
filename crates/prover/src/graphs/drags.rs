//! Drag rules, and their derivations written down in full.

use osier_drags::{CriticalPair, Drag, Garbage, Join, Redex, RuleId, System};
use osier_graph_core::{Budget, Label, Limit, Variable};

use crate::terms::rules::Rule;
use crate::terms::store::Store;

/// Steps from a drag, each with its result.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    pub(crate) start: Drag,
    pub(crate) steps: Vec<(Redex, Drag)>,
}

impl Derivation {
    pub(crate) fn end(&self) -> &Drag {
        self.steps.last().map_or(&self.start, |step| &step.1)
    }

    pub(crate) fn drags(&self) -> impl Iterator<Item = &Drag> {
        [&self.start].into_iter().chain(self.steps.iter().map(|step| &step.1))
    }
}

/// A critical pair that does not close in one step a side.
pub(crate) struct Deep {
    pub(crate) pair: CriticalPair,
    pub(crate) results: [Drag; 2],
    pub(crate) join: Join,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DragRules<'a> {
    pub(crate) system: &'a System,
    pub(crate) garbage: Garbage,
    /// Whether, if a rule has several roots, a claim is also about the drags that no clean one leads to.
    pub(crate) covers_all: bool,
}

/// With a variable in the place of each edge back to the one root, and whether there was such an edge.
fn opened(drag: &Drag, variable: Variable) -> Option<(Drag, bool)> {
    let (mut graph, root) = (drag.graph().clone(), drag.graph().root()?);
    let (hole, mut is_loop) = (graph.add(Label::Variable(variable), &[]), false);
    for vertex in drag.graph().nodes() {
        for (index, _) in
            drag.graph().successors(vertex).iter().enumerate().filter(|edge| *edge.1 == root)
        {
            graph.set_successor(vertex, index, hole);
            is_loop = true;
        }
    }
    Some((Drag::new(graph), is_loop))
}

impl<'a> DragRules<'a> {
    /// For claims about clean drags, and what steps make of those.
    pub(crate) fn new(system: &'a System, garbage: Garbage) -> Self {
        Self { system, garbage, covers_all: false }
    }

    /// For claims about equations, whose chains also go backwards.
    pub(crate) fn covering_all(system: &'a System, garbage: Garbage) -> Self {
        Self { system, garbage, covers_all: true }
    }

    /// Whether the rewriter makes each step.
    pub(crate) fn replays(
        &self,
        derivation: &Derivation,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        for (before, (redex, after)) in derivation.drags().zip(&derivation.steps) {
            match self.system.rewrite(before, redex, self.garbage) {
                Some(result) if result.is_isomorphic(after, budget)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Rules with one root keep a drag clean, so for them an overlap that is not clean never occurs.
    pub(crate) fn can_occur(&self, pair: &CriticalPair) -> bool {
        pair.overlap.is_clean() || !self.system.is_single_rooted()
    }

    /// A rule with several roots can lose half of its redex to a step that does not overlap it.
    pub(crate) fn pairs_suffice(&self) -> bool {
        self.garbage == Garbage::Keep || self.system.is_single_rooted()
    }

    /// The number of critical pairs, and those that do not close in one step a side.
    pub(crate) fn deep_pairs(&self, budget: &Budget) -> Result<(usize, Vec<Deep>), Limit> {
        let pairs = self.system.filter_map_critical_pairs(budget, |pair| {
            if !self.can_occur(&pair) {
                return Ok(None);
            }
            let Some(results) = pair.results(self.system, self.garbage) else { return Ok(None) };
            let join = self.system.join(results.clone(), self.garbage, 0, &mut budget.clone())?;
            let is_deep = !matches!(join, Join::Joined(0 | 1));
            Ok(Some(is_deep.then(|| Box::new(Deep { pair, results, join }))))
        })?;
        Ok((pairs.len(), pairs.into_iter().flatten().map(|deep| *deep).collect()))
    }

    /// A derivation can be made in any context of its start. When garbage is dropped that needs a start with one
    /// root, since the context need not keep a second one alive.
    pub(crate) fn holds_start(
        &self,
        start: &Drag,
        end: &Drag,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        Ok((self.garbage == Garbage::Keep || start.graph().root().is_some())
            && start.subsumes(end, budget)?)
    }

    /// Whether there can be a cycle that has no shared vertex, on which terms say nothing.
    pub(crate) fn may_cut_loose(&self) -> bool {
        let stays_clean =
            !self.covers_all && self.system.rules().all(|(_, rule)| rule.keeps_ways());
        self.garbage == Garbage::Keep && !self.system.is_single_rooted() && !stays_clean
    }

    /// The rule on terms, if its termination says something about drags. One that leads back to its root on both sides
    /// makes only steps that it would also make with a variable there.
    pub(crate) fn as_term_rule(&self, store: &mut Store, id: RuleId) -> Option<Rule> {
        let rule = self.system.rule(id);
        let unused = rule
            .left()
            .drag()
            .variables()
            .map(|own| own.index() + 1)
            .fold(store.first_fresh(&[]) as usize, usize::max);
        let (left, loops) = opened(rule.left().drag(), Variable::new(unused))?;
        let (right, _) =
            opened(rule.right(), Variable::new(unused)).filter(|right| right.1 == loops)?;
        let [from, to] = [&left, &right]
            .map(|side| store.import(side.graph(), |_| None)?[side.graph().root()?.index()]);
        let is_tree = left.graph().shared_nodes().iter().all(|vertex| left.is_sprout(vertex));
        let rule = Rule { left: from?, right: to? };
        rule.number(store, id.index());
        (is_tree && rule.is_proper(store)).then_some(rule)
    }

    /// Whether two drags differ only in what their ordered roots do not reach.
    pub(crate) fn differ_in_leftovers(
        &self,
        [a, b]: [&Drag; 2],
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        Ok(self.garbage == Garbage::Keep
            && a.without_garbage().is_isomorphic(&b.without_garbage(), budget)?)
    }
}
