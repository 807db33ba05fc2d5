//! Rules and systems (Definition 9), and single steps (Definition 11).

use osier_graph_core::{Budget, Graph, Label, Limit, NodeId, Variable};
use rustc_hash::FxHashMap;

use crate::subject::Subject;
use crate::{
    Drag, Extension, Morphism, Pattern, PatternError, Side, Switchboard, SwitchboardError,
};

osier_graph_core::index_type! {
    /// A rule of a [`System`], numbered in the order given.
    pub struct RuleId
}

/// What becomes of the vertices that a step lets go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Garbage {
    /// Nothing is thrown away, as in the paper. The vertex of a variable that the right-hand side does not
    /// use gets an extra root.
    #[default]
    Keep,
    /// What the ordered roots do not reach is removed, before the first step and after each.
    Drop,
}

/// Why two drags are no rule. The vertices are those of the side concerned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuleError {
    /// The left-hand side is no pattern.
    #[error(transparent)]
    Left(#[from] PatternError),
    /// The sides differ in their number of roots, or the right one has extra roots.
    #[error(
        "both sides must have the same number of roots, and no extra roots; they have {0} and {1}"
    )]
    Roots(usize, usize),
    /// No root of the right-hand side reaches this vertex.
    #[error("no root reaches this vertex")]
    NotClean(NodeId),
    /// This sprout of the right-hand side has no variable of the left.
    #[error("this variable is not on the left-hand side")]
    Unbound(NodeId),
}

/// A rule `left → right`. Each root of the left is replaced by the same root of the right.
#[derive(Clone, Debug)]
pub struct Rule {
    label: Option<String>,
    left: Pattern,
    right: Drag,
    /// For each sprout on the right, the one on the left with its variable.
    pub(crate) sources: Vec<Option<NodeId>>,
    /// The left-hand sprouts whose variables are not on the right.
    pub(crate) erased: Vec<NodeId>,
    /// The right-hand vertices that a step may cut off from a root that led to them.
    pub(crate) loosened: Vec<NodeId>,
    /// Whether a step can make a cycle where there was none.
    pub(crate) can_make_cycle: bool,
}

impl Rule {
    /// Checks the two sides, which are connected by the names of their variables.
    pub fn new(left: &Drag, right: &Drag) -> Result<Self, RuleError> {
        let (left, given) = (Pattern::new(left)?, right.graph());
        let roots = left.drag().graph().roots().len();
        if given.roots().len() != roots || !given.extra_roots().is_empty() {
            return Err(RuleError::Roots(roots, given.all_roots().count()));
        }
        let variable = |drag: &Drag, sprout| drag.graph().label(sprout).variable();
        let mut sprouts: FxHashMap<Variable, NodeId> = left
            .drag()
            .sprouts()
            .filter_map(|sprout| Some((variable(left.drag(), sprout)?, sprout)))
            .collect();
        let reached = given.reachable(given.all_roots());
        let unbound = right.sprouts().find(|&sprout| {
            !variable(right, sprout).is_some_and(|name| sprouts.contains_key(&name))
        });
        if let Some(fault) = given
            .nodes()
            .find(|&vertex| !reached.contains(vertex))
            .map(RuleError::NotClean)
            .or(unbound.map(RuleError::Unbound))
        {
            return Err(fault);
        }
        let mut right = given.clone();
        right.merge_variables();
        right.collect_garbage();
        let sources: Vec<_> =
            right.nodes().map(|vertex| sprouts.remove(&right.label(vertex).variable()?)).collect();
        let erased = left
            .drag()
            .sprouts()
            .filter(|&sprout| {
                variable(left.drag(), sprout).is_none_or(|name| sprouts.contains_key(&name))
            })
            .collect();
        Ok(Self {
            label: None,
            loosened: loosened(left.drag().graph(), &right, &sources),
            can_make_cycle: roots > 1 || !right.is_acyclic(),
            left,
            right: Drag::new(right),
            sources,
            erased,
        })
    }

    /// Names the rule, for traces and proofs.
    #[must_use]
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// The name of the rule.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The left-hand side.
    pub fn left(&self) -> &Pattern {
        &self.left
    }

    /// The right-hand side, with one sprout for each variable.
    pub fn right(&self) -> &Drag {
        &self.right
    }

    /// The number of roots of each side.
    pub fn root_count(&self) -> usize {
        self.right.graph().roots().len()
    }

    /// Whether each root of the right-hand side reaches all the roots and variables that it does on the left, so that a
    /// step keeps a clean drag clean. For Osier's own crates; not part of the public interface.
    #[doc(hidden)]
    pub fn keeps_ways(&self) -> bool {
        self.root_count() == 1 || self.loosened.is_empty()
    }

    /// The paper's step: the right-hand side composed with the [extension](Morphism::extension) of a match
    /// of the left. It fails where [`System::rewrite`] gives the black hole.
    pub fn rewrite_by_composition(
        &self,
        extension: &Extension,
        garbage: Garbage,
    ) -> Result<Drag, SwitchboardError> {
        let mut switchboard = Switchboard::new();
        for &(sprout @ (side, vertex), root) in extension.switchboard.connections() {
            match self.sources.iter().position(|&source| source == Some(vertex)) {
                _ if side == Side::Left => switchboard.connect(sprout, root),
                Some(on_the_right) => switchboard.connect((side, NodeId::new(on_the_right)), root),
                None => {}
            }
        }
        let mut result: Graph = extension.context.compose(&switchboard, &self.right)?.into_graph();
        // The roots that the context had for erased variables are still there, after the subject's own.
        let extra = result.extra_roots().to_vec();
        result.split_roots(result.roots().len().saturating_sub(self.erased.len()));
        result.set_extra_roots([extra, result.extra_roots().to_vec()].concat());
        Ok(if garbage == Garbage::Keep {
            Drag::new(result)
        } else {
            Drag::new(result).without_garbage()
        })
    }
}

/// A way through a redex enters at a root, and ends at a root or leaves by a variable. These are the ends of
/// the ways that the right-hand side does not have too. With many roots, all ends are taken to be.
fn loosened(left: &Graph, right: &Graph, sources: &[Option<NodeId>]) -> Vec<NodeId> {
    const MAX_ROOTS: usize = 64;
    let roots = || left.all_roots().zip(right.all_roots());
    let reached: Vec<_> = roots()
        .take(MAX_ROOTS)
        .map(|(old, new)| (left.reachable([old]), right.reachable([new])))
        .collect();
    let is_lost = |&(old, new): &(NodeId, NodeId)| {
        left.roots().len() > MAX_ROOTS
            || reached.iter().any(|(before, after)| before.contains(old) && !after.contains(new))
    };
    let variables = right.nodes().zip(sources).filter_map(|(new, &old)| Some((old?, new)));
    roots().chain(variables).filter(is_lost).map(|end| end.1).collect()
}

/// A rule and where it matches.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Redex {
    /// The rule.
    pub rule: RuleId,
    /// The image of each vertex of its left-hand side. The first is that of its first root.
    pub image: Vec<NodeId>,
}

/// A list of rules.
#[derive(Clone, Debug, Default)]
pub struct System {
    rules: Vec<Rule>,
    /// For each label, the left-hand vertices that have it, and the rules whose first root has it.
    anchors: FxHashMap<Label, Vec<(RuleId, NodeId)>>,
    first_roots: FxHashMap<Label, Vec<RuleId>>,
    /// And those with any root that has it.
    pub(crate) roots: FxHashMap<Label, Vec<RuleId>>,
    /// Whether some rule has several roots, and whether some left-hand side is in several parts.
    has_several_roots: bool,
    pub(crate) has_several_parts: bool,
}

impl System {
    /// The system of these rules, in this order.
    pub fn new(rules: impl IntoIterator<Item = Rule>) -> Self {
        let mut system = Self { rules: rules.into_iter().collect(), ..Self::default() };
        for (index, rule) in system.rules.iter().enumerate() {
            let (id, left) = (RuleId::new(index), rule.left.drag());
            system.has_several_roots |= rule.root_count() > 1;
            system.has_several_parts |= rule.root_count() > 1 && !rule.left.is_connected();
            for &root in left.graph().roots() {
                system.roots.entry(left.graph().label(root)).or_default().push(id);
            }
            system.first_roots.entry(left.graph().label(NodeId::new(0))).or_default().push(id);
            left.internal_vertices().for_each(|vertex| {
                system.anchors.entry(left.graph().label(vertex)).or_default().push((id, vertex))
            });
        }
        system
    }

    /// One rule. Panics if it is not from this system.
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    /// Every rule, in order.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = (RuleId, &Rule)> + Clone {
        self.rules.iter().enumerate().map(|(index, rule)| (RuleId::new(index), rule))
    }

    /// Whether every rule has one root. Such rules keep a clean drag clean.
    pub fn is_single_rooted(&self) -> bool {
        !self.has_several_roots
    }

    pub(crate) fn anchors(&self, label: Label) -> &[(RuleId, NodeId)] {
        self.anchors.get(&label).map_or(&[], Vec::as_slice)
    }

    /// Every redex of a drag, by the vertex of its first root and then by rule.
    pub fn redexes(&self, drag: &Drag, budget: &mut Budget) -> Result<Vec<Redex>, Limit> {
        let (subject, mut search, mut redexes) =
            (Subject::new(drag, Garbage::Keep), Default::default(), Vec::new());
        for vertex in drag.graph().nodes() {
            for &rule in self.first_roots.get(&drag.graph().label(vertex)).into_iter().flatten() {
                let most = budget.memory_limit()
                    / (size_of::<Redex>() + 4 * self.rule(rule).left.in_degrees.len());
                subject.for_each_match(
                    &self.rule(rule).left,
                    (NodeId::new(0), vertex),
                    &mut search,
                    budget,
                    |image| {
                        redexes.push(Redex { rule, image: image.to_vec() });
                        redexes.len() <= most
                    },
                )?;
                if redexes.len() > most {
                    return Err(Limit::Memory);
                }
            }
        }
        Ok(redexes)
    }

    /// The drag after one step, if `redex` is one. This copies the drag; [`Self::normalize`] does not.
    ///
    /// Where collapsing rules would make a cycle of no vertices, which the paper forbids, the result has the
    /// black hole. Under [`Garbage::Drop`] the drag must have no garbage.
    pub fn rewrite(&self, drag: &Drag, redex: &Redex, garbage: Garbage) -> Option<Drag> {
        let left = self.rules.get(redex.rule.index())?.left.drag();
        let is_tidy =
            garbage == Garbage::Keep || (drag.graph().extra_roots().is_empty() && drag.is_clean());
        (is_tidy && Morphism::new(left, drag, redex.image.clone()).ok()?.is_injection())
            .then(|| self.step(drag, redex, garbage))
    }

    /// As [`Self::rewrite`], for a redex that is known to be one.
    pub(crate) fn step(&self, drag: &Drag, redex: &Redex, garbage: Garbage) -> Drag {
        let mut subject = Subject::new(drag, garbage);
        subject.apply(self.rule(redex.rule), &redex.image);
        subject.to_drag().0
    }
}
