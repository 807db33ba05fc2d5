//! The call graph of the operations that have been reached, and which of them are cheap.

use indexmap::IndexSet;
use osier_graph_core::{Label, NodeId, Symbol};
use osier_strategies::Program;
use osier_tgrs_actions::{Rule, RuleId, Template};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The calls that one attempt may make, which bounds the work wasted on a value that is never used. An
/// operation that takes its arguments apart ends by itself, and to cut it short would pile up thunks.
const ALLOWANCE: u32 = 64;
const ALLOWANCE_IF_CONSUMING: u32 = 1024;

pub(crate) struct Calls<'p> {
    pub(crate) program: &'p Program,
    /// Each operation that has been reached, with the first of its group of mutual recursion.
    reached: FxHashMap<Symbol, Symbol>,
    cheap: FxHashSet<Symbol>,
    consuming: FxHashSet<Symbol>,
    results: FxHashMap<RuleId, Template>,
}

impl<'p> Calls<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        let (reached, cheap, consuming, results) = Default::default();
        Self { program, reached, cheap, consuming, results }
    }

    /// What the redex of a reached operation's rule becomes.
    pub(crate) fn result(&self, rule: RuleId) -> &Template {
        &self.results[&rule]
    }

    /// Whether no rule of the operation, or of one that it calls, makes more than one recursive
    /// call. Its work is then about the size of its data, and is worth attempting early.
    pub(crate) fn is_cheap(&self, operation: Symbol) -> bool {
        self.cheap.contains(&operation)
    }

    pub(crate) fn allowance(&self, operation: Symbol) -> u32 {
        if self.consuming.contains(&operation) { ALLOWANCE_IF_CONSUMING } else { ALLOWANCE }
    }

    /// Whether each cycle of calls within a group hands on a part of an argument, and so do those of all that
    /// it calls.
    fn is_consuming(&self, group: &[Symbol]) -> bool {
        let system = self.program.system();
        let places: FxHashMap<_, _> = group
            .iter()
            .enumerate()
            .map(|(place, &member)| (member, NodeIndex::new(place)))
            .collect();
        let mut idle = DiGraph::<(), ()>::new();
        for (&caller, &rule) in group
            .iter()
            .flat_map(|caller| system.rules_for(*caller).iter().map(move |rule| (caller, rule)))
        {
            let (result, arguments) =
                (self.result(rule), system.rule(rule).left().successors(Rule::ROOT));
            let is_part = |&node: &NodeId| {
                result.matched(node).is_some_and(|left| !arguments.contains(&left))
            };
            let consumes = |callee: Symbol| {
                let mut calls = result
                    .graph()
                    .nodes()
                    .filter(|&node| result.graph().label(node) == callee.into());
                calls.any(|call| result.graph().successors(call).iter().any(is_part))
            };
            for callee in self.of_rule(rule) {
                match places.get(&callee) {
                    Some(&place) => idle
                        .extend_with_edges((!consumes(callee)).then_some((places[&caller], place))),
                    None if self.consuming.contains(&callee) => {}
                    None => return false,
                }
            }
        }
        petgraph::algo::toposort(&idle, None).is_ok()
    }

    pub(crate) fn are_in_one_group(&self, a: Symbol, b: Symbol) -> bool {
        self.reached.get(&a).is_some_and(|group| self.reached.get(&b) == Some(group))
    }

    /// The operation of each call that a reached rule makes.
    pub(crate) fn of_rule(&self, rule: RuleId) -> impl Iterator<Item = Symbol> {
        let conditions = self.program.system().rule(rule).conditions().iter();
        let templates = conditions.map(|condition| condition.sides()).chain([self.result(rule)]);
        let labels = templates
            .map(Template::graph)
            .flat_map(|graph| graph.nodes().map(|node| graph.label(node)));
        labels.filter(|&label| self.program.tree(label).is_some()).filter_map(Label::symbol)
    }

    /// The operation of each call that the rules of a reached operation make.
    pub(crate) fn of_operation(&self, operation: Symbol) -> impl Iterator<Item = Symbol> {
        self.program.system().rules_for(operation).iter().flat_map(|&rule| self.of_rule(rule))
    }

    /// Runs `update` on each operation of a group, and again on the callers of any for which it reports a
    /// change, until there is none.
    pub(crate) fn settle(&self, group: &[Symbol], mut update: impl FnMut(Symbol) -> bool) {
        let mut callers: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
        for &operation in group {
            self.of_operation(operation)
                .for_each(|callee| callers.entry(callee).or_default().push(operation));
        }
        let mut pending: IndexSet<_, FxBuildHasher> = group.iter().copied().collect();
        while let Some(operation) = pending.pop() {
            if update(operation) {
                pending.extend(callers.get(&operation).into_iter().flatten());
            }
        }
    }

    /// Adds what `operations` reach. Gives the new operations in groups of mutual recursion, each
    /// group after those that it calls.
    pub(crate) fn extend(
        &mut self,
        operations: impl IntoIterator<Item = Symbol>,
    ) -> Vec<Vec<Symbol>> {
        let system = self.program.system();
        let mut new: IndexSet<_, FxBuildHasher> =
            operations.into_iter().filter(|symbol| !self.reached.contains_key(symbol)).collect();
        let mut graph = DiGraph::<(), ()>::new();
        let mut edges = Vec::new();
        while let Some(&operation) = new.get_index(graph.node_count()) {
            let caller = graph.add_node(());
            for &rule in system.rules_for(operation) {
                self.results
                    .insert(rule, system.rule(rule).result().expect("a pure rule has a result"));
            }
            for callee in
                self.of_operation(operation).filter(|callee| !self.reached.contains_key(callee))
            {
                edges.push((caller, NodeIndex::new(new.insert_full(callee).0)));
            }
        }
        graph.extend_with_edges(edges);
        let symbols =
            |nodes: Vec<NodeIndex>| nodes.into_iter().map(|node| new[node.index()]).collect();
        let groups: Vec<Vec<_>> =
            petgraph::algo::kosaraju_scc(&graph).into_iter().map(symbols).collect();
        for group in &groups {
            self.reached.extend(group.iter().map(|&member| (member, group[0])));
            let members: FxHashSet<_> = group.iter().copied().collect();
            let is_linear = |&rule: &RuleId| {
                let (recursive, others): (Vec<_>, Vec<_>) =
                    self.of_rule(rule).partition(|callee| members.contains(callee));
                recursive.len() <= 1 && others.into_iter().all(|callee| self.is_cheap(callee))
            };
            if group.iter().flat_map(|&operation| system.rules_for(operation)).all(is_linear) {
                self.cheap.extend(members);
                if self.is_consuming(group) {
                    self.consuming.extend(group);
                }
            }
        }
        groups
    }
}
