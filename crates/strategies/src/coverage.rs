//! The calls on constructors that no rule matches.
//!
//! The tree is run on an unknown call, which is split by constructor wherever the tree inspects it.
//! Without declared sorts, the constructors that can stand in one place are inferred from how the
//! rules use them.

use indexmap::IndexMap;
use osier_graph_core::{Budget, Graph, Label, Limit, NodeId, Signature, Symbol};
use osier_tgrs_actions::{Action, Rule, Template};
use petgraph::unionfind::UnionFind;

use crate::tree::{Branch, BranchId, DefinitionalTree, Slot};
use crate::{Program, unify};

/// A set of calls on constructors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MissingCase {
    /// The calls, with blanks for any value.
    pub pattern: Graph,
    /// The pairs of its nodes that are different.
    pub distinct: Vec<(NodeId, NodeId)>,
}

/// The calls of one operation that may be left as they are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Gaps {
    /// Those that no rule matches.
    pub missing: Vec<MissingCase>,
    /// Those that only rules with conditions match.
    pub conditional: Vec<MissingCase>,
}

/// The constructors that can stand in each argument of a program's symbols.
#[derive(Debug)]
pub struct Coverage<'p> {
    program: &'p Program,
    /// For each symbol, the place of its result; those of its arguments follow.
    places: Vec<usize>,
    sorts: UnionFind<usize>,
    constructors: IndexMap<usize, Vec<Symbol>>,
}

impl<'p> Coverage<'p> {
    /// Finds the sorts: those declared, or else the finest that fit the rules and the `examples`.
    /// All symbols must be from `signature`.
    pub fn new<'g>(
        program: &'p Program,
        signature: &Signature,
        examples: impl IntoIterator<Item = &'g Graph>,
    ) -> Self {
        let mut coverage = Self {
            program,
            places: Vec::new(),
            sorts: UnionFind::new(0),
            constructors: IndexMap::new(),
        };
        let mut declared = IndexMap::new();
        for symbol in signature.symbols() {
            let places: Vec<_> = (0..=symbol.arity()).map(|_| coverage.sorts.new_set()).collect();
            coverage.places.push(places[0]);
            let sorts = signature
                .rank(symbol)
                .into_iter()
                .flat_map(|rank| std::iter::once(&rank.result).chain(&rank.arguments));
            for (place, sort) in places.into_iter().zip(sorts) {
                coverage.sorts.union(place, *declared.entry(sort).or_insert(place));
            }
        }
        if !signature.is_sorted() {
            examples.into_iter().for_each(|graph| drop(coverage.infer(graph, |_| None)));
            program.system().rules().for_each(|(_, rule)| coverage.infer_rule(rule));
        }
        for symbol in signature.symbols().filter(|&symbol| program.tree(symbol).is_none()) {
            coverage
                .constructors
                .entry(coverage.sorts.find(coverage.places[symbol.index()]))
                .or_default()
                .push(symbol);
        }
        coverage
    }

    /// Gives each node a place, or the `given` one, and joins the places along the edges.
    fn infer(&mut self, graph: &Graph, given: impl Fn(NodeId) -> Option<usize>) -> Vec<usize> {
        let places: Vec<_> =
            graph.nodes().map(|node| given(node).unwrap_or_else(|| self.sorts.new_set())).collect();
        for node in graph.nodes() {
            self.join(graph.label(node), node, graph.successors(node), &places);
        }
        places
    }

    fn join(&mut self, label: Label, node: NodeId, successors: &[NodeId], places: &[usize]) {
        let Some(symbol) = label.symbol() else { return };
        for (offset, node) in std::iter::once(&node).chain(successors).enumerate() {
            self.sorts.union(self.places[symbol.index()] + offset, places[node.index()]);
        }
    }

    fn infer_rule(&mut self, rule: &Rule) {
        let mut places = self.infer(rule.left(), |_| None);
        for sides in rule.conditions().iter().map(|condition| condition.sides()) {
            let inner = self.infer(sides.graph(), |node| {
                Template::matched(sides, node).map(|left| places[left.index()])
            });
            self.sorts.union(
                inner[sides.graph().roots()[0].index()],
                inner[sides.graph().roots()[1].index()],
            );
        }
        let mut labels: IndexMap<_, _> =
            rule.left().nodes().map(|node| (node, rule.left().label(node))).collect();
        for action in rule.actions() {
            let highest = action.targets().iter().copied().fold(action.subject(), NodeId::max);
            places.resize_with(places.len().max(highest.index() + 1), || self.sorts.new_set());
            match *action {
                Action::Define { node, label, ref successors } => {
                    labels.insert(node, label);
                    self.join(label, node, successors, &places);
                }
                Action::RedirectEdge { node, index, target } => {
                    if let Some(symbol) = labels.get(&node).and_then(|label| label.symbol()) {
                        self.sorts
                            .union(self.places[symbol.index()] + 1 + index, places[target.index()]);
                    }
                }
                Action::Redirect { from, to } => {
                    self.sorts.union(places[from.index()], places[to.index()]);
                }
            }
        }
    }

    /// Up to `most` gaps of each kind. There may be exponentially many to rule out, so
    /// the search counts as work against the budget.
    pub fn gaps(&self, operation: Symbol, most: usize, budget: &mut Budget) -> Result<Gaps, Limit> {
        let Some(tree) = self.program.tree(operation) else { return Ok(Gaps::default()) };
        let mut gaps = Gaps::default();
        let mut pending = vec![Case::new(operation, self)];
        while gaps.missing.len() < most
            && let Some(mut case) = pending.pop()
        {
            budget.work(case.call.node_count())?;
            budget.check_memory(pending.len().saturating_mul(4 * case.call.memory_used()))?;
            let Some(at) = case.at else {
                let cases =
                    if case.conditional { &mut gaps.conditional } else { &mut gaps.missing };
                cases.extend(case.into_missing().filter(|_| cases.len() < most));
                continue;
            };
            case.at = tree.fallback(at);
            let height = pending.len();
            self.split(case, tree.branch(at), &mut pending);
            pending[height..].reverse();
        }
        Ok(gaps)
    }

    /// Pushes what becomes of a case at one branch. The case is already set to go on as a failure.
    fn split(&self, mut case: Case, branch: &Branch, pending: &mut Vec<Case>) {
        match *branch {
            Branch::Choice { first, .. } => pending.push(Case { at: Some(first), ..case }),
            Branch::Rule { rule, .. }
                if self.program.system().rule(rule).conditions().is_empty() => {}
            Branch::Rule { .. } => pending.push(Case { conditional: true, ..case }),
            Branch::Share { slots, same, different } => {
                let pair = (case.slots[slots[0].index()], case.slots[slots[1].index()]);
                let mut merged = Case { at: same.or(case.at), ..case.clone() };
                merged.same.push(pair);
                case.distinct.push(pair);
                pending.extend([merged, Case { at: different.or(case.at), ..case }]);
            }
            Branch::Position { slot, first_child, ref cases } => {
                let node = case.slots[slot.index()];
                let known = case.call.label(node).symbol();
                let sort = self.constructors.get(&self.sorts.find(case.places[node.index()]));
                let Some((&last, others)) = known
                    .as_ref()
                    .map_or(sort.map_or(&[][..], Vec::as_slice), std::slice::from_ref)
                    .split_last()
                else {
                    return;
                };
                let mut follow = |mut case: Case, symbol| {
                    if known.is_none() {
                        case.label(node, symbol, self);
                    }
                    case.open(node, first_child);
                    case.at = cases
                        .binary_search_by_key(&symbol, |case| case.0)
                        .map_or(case.at, |found| Some(cases[found].1));
                    pending.push(case);
                };
                others.iter().for_each(|&symbol| follow(case.clone(), symbol));
                follow(case, last);
            }
        }
    }
}

/// A partly known call, part of the way down the tree.
#[derive(Clone)]
struct Case {
    call: Graph,
    /// The place of each node, which gives its sort.
    places: Vec<usize>,
    slots: Vec<NodeId>,
    same: Vec<(NodeId, NodeId)>,
    distinct: Vec<(NodeId, NodeId)>,
    at: Option<BranchId>,
    conditional: bool,
}

impl Case {
    fn new(operation: Symbol, coverage: &Coverage) -> Self {
        let mut call = Graph::new();
        let root = call.add(Label::Blank, &[]);
        let (places, at) = (vec![coverage.places[operation.index()]], Some(DefinitionalTree::ROOT));
        let mut case = Self {
            call,
            places,
            slots: vec![root],
            same: Vec::new(),
            distinct: Vec::new(),
            at,
            conditional: false,
        };
        case.label(root, operation, coverage);
        case.open(root, Slot::new(1));
        case
    }

    fn label(&mut self, node: NodeId, symbol: Symbol, coverage: &Coverage) {
        let arguments: Vec<_> =
            (0..symbol.arity()).map(|_| self.call.add(Label::Blank, &[])).collect();
        self.places
            .extend((1..=symbol.arity()).map(|offset| coverage.places[symbol.index()] + offset));
        self.call.define(node, symbol, &arguments);
    }

    fn open(&mut self, node: NodeId, first_child: Slot) {
        self.slots.truncate(first_child.index());
        self.slots.extend(self.call.successors(node));
    }

    /// The case with its equal nodes merged, unless no call can have taken this way.
    fn into_missing(mut self) -> Option<MissingCase> {
        let classes = unify::unify(&self.call, &self.same, &self.distinct)?;
        self.call.redirect_all(|node| classes[node.index()]);
        let (pattern, renaming) = self.call.subgraph(&[classes[self.slots[0].index()]]);
        let moved = |node: NodeId| renaming.get(classes[node.index()]);
        let pairs = self.distinct.iter().filter_map(|&(a, b)| moved(a).zip(moved(b)));
        let distinct =
            pairs.filter(|&pair| unify::unify(&pattern, &[pair], &[]).is_some()).collect();
        Some(MissingCase { pattern, distinct })
    }
}
