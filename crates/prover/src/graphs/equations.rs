//! Drag rules read as equations: chains of steps in both directions, and the rules that those justify.

use indexmap::IndexSet;
use osier_drags::{Drag, Garbage, Redex, Rule, RuleError, RuleId, System};
use osier_graph_core::{Budget, Graph, Label, Limit, Variable};

use super::drags::{Derivation, DragRules};

/// Some steps of a chain.
#[derive(Clone)]
pub(crate) struct Stretch {
    pub(crate) way: Derivation,
    /// Whether the chain goes from the end of the way to its start.
    pub(crate) is_backwards: bool,
}

impl Stretch {
    /// In the direction of the chain.
    pub(crate) fn ends(&self) -> [&Drag; 2] {
        let (start, end) = (&self.way.start, self.way.end());
        if self.is_backwards { [end, start] } else { [start, end] }
    }

    /// Each rule in the direction of the chain, with the drag that it leads to.
    pub(crate) fn links(&self) -> Vec<(RuleId, &Drag)> {
        let rules = self.way.steps.iter().map(|step| step.0.rule);
        if !self.is_backwards {
            return rules.zip(self.way.drags().skip(1)).collect();
        }
        let mut links: Vec<_> = rules.zip(self.way.drags()).collect();
        links.reverse();
        links
    }
}

/// At least one stretch. Each starts with a drag that is isomorphic to the end of the one before.
#[derive(Clone)]
pub(crate) struct Conversion(pub(crate) Vec<Stretch>);

impl Conversion {
    pub(crate) fn along(way: Derivation) -> Self {
        Self(vec![Stretch { way, is_backwards: false }])
    }

    pub(crate) fn ends(&self) -> [&Drag; 2] {
        [self.0[0].ends()[0], self.0[self.0.len() - 1].ends()[1]]
    }

    pub(crate) fn redexes(&mut self) -> impl Iterator<Item = &mut Redex> {
        self.0.iter_mut().flat_map(|stretch| &mut stretch.way.steps).map(|step| &mut step.0)
    }

    pub(crate) fn graphs(&self) -> impl Iterator<Item = &Graph> {
        self.0.iter().flat_map(|stretch| stretch.way.drags()).map(Drag::graph)
    }

    pub(crate) fn links(&self) -> Vec<(RuleId, &Drag)> {
        self.0.iter().flat_map(Stretch::links).collect()
    }

    #[must_use]
    pub(crate) fn reversed(mut self) -> Self {
        self.0.reverse();
        self.0.iter_mut().for_each(|stretch| stretch.is_backwards ^= true);
        self
    }

    #[must_use]
    pub(crate) fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
    }

    /// Gives the variables these names, in the order in which the start has them.
    pub(crate) fn rename(&mut self, name: impl Fn(usize) -> Variable) {
        let start = self.ends()[0].graph();
        let mut met: IndexSet<_> = start
            .preorder(start.all_roots())
            .filter_map(|node| start.label(node).variable())
            .collect();
        for Stretch { way, .. } in &mut self.0 {
            for drag in
                [&mut way.start].into_iter().chain(way.steps.iter_mut().map(|step| &mut step.1))
            {
                let mut graph = std::mem::take(drag).into_graph();
                for node in graph.nodes() {
                    if let Some(old) = graph.label(node).variable() {
                        graph.define(node, Label::Variable(name(met.insert_full(old).0)), &[]);
                    }
                }
                *drag = Drag::new(graph);
            }
        }
    }
}

/// With a variable for each blank, so that no two of them are taken for each other.
fn named(drag: &Drag) -> Drag {
    let (mut graph, first) =
        (drag.graph().clone(), drag.variables().max().map_or(0, |last| last.index() + 1));
    let blanks = drag.sprouts().filter(|&sprout| drag.graph().label(sprout) == Label::Blank);
    for (index, blank) in (first..).zip(blanks) {
        graph.define(blank, Label::Variable(Variable::new(index)), &[]);
    }
    Drag::new(graph)
}

/// The step of a rule on its own left-hand side. Where garbage is kept, the result has a root on each variable that
/// the rule lets go.
pub(crate) fn own_step(rule: &Rule, id: RuleId, garbage: Garbage) -> Derivation {
    let start = named(rule.left().drag());
    let redex = Redex { rule: RuleId::new(0), image: start.graph().nodes().collect() };
    let result = System::new([rule.clone()])
        .rewrite(&start, &redex, garbage)
        .expect("a pattern matches itself");
    Derivation { start, steps: vec![(Redex { rule: id, ..redex }, result)] }
}

/// Why there is no rule from one drag to another.
#[derive(Clone, Copy)]
pub(crate) enum Illegal {
    Sides(RuleError),
    Leftovers,
}

/// The rule whose own step is from the first drag to the second.
pub(crate) fn rule_between(
    [left, right]: [&Drag; 2],
    garbage: Garbage,
    budget: &mut Budget,
) -> Result<Result<Rule, Illegal>, Limit> {
    if !left.graph().extra_roots().is_empty() {
        return Ok(Err(Illegal::Leftovers));
    }
    let rule = match Rule::new(left, &right.without_garbage()) {
        Ok(rule) => rule,
        Err(error) => return Ok(Err(Illegal::Sides(error))),
    };
    let step = own_step(&rule, RuleId::new(0), garbage);
    let is_exact =
        step.start.is_isomorphic(left, budget)? && step.end().is_isomorphic(right, budget)?;
    Ok(if is_exact { Ok(rule) } else { Err(Illegal::Leftovers) })
}

impl DragRules<'_> {
    /// Whether two drags have the same normal form, by the order of `osier run`.
    pub(crate) fn joins(&self, [a, b]: [&Drag; 2], budget: &mut Budget) -> Result<bool, Limit> {
        let [a, b] = [
            self.system.normalize(a, self.garbage, budget)?,
            self.system.normalize(b, self.garbage, budget)?,
        ];
        a.is_isomorphic(&b, budget)
    }

    /// The critical pairs that are not so joined, found in parallel. Each leads from one result to the other.
    pub(crate) fn open_pairs(&self, budget: &Budget) -> Result<Vec<Conversion>, Limit> {
        self.system.filter_map_critical_pairs(budget, |pair| {
            let results = self.can_occur(&pair).then(|| pair.results(self.system, self.garbage));
            let Some(results) = results.flatten() else { return Ok(None) };
            if self.joins(results.each_ref(), &mut budget.clone())? {
                return Ok(None);
            }
            let [first, second] = [0, 1].map(|side| {
                let steps = vec![(pair.redexes[side].clone(), results[side].clone())];
                Conversion::along(Derivation { start: pair.overlap.clone(), steps })
            });
            Ok(Some(first.reversed().then(second)))
        })
    }
}
