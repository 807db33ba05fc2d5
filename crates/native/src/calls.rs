//! The call graph of the operations that have been reached, and which of them are cheap.

use indexmap::IndexSet;
use osier_graph_core::{Label, Symbol};
use osier_strategies::Program;
use osier_tgrs_actions::{RuleId, Template};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(crate) struct Calls<'p> {
    pub(crate) program: &'p Program,
    reached: FxHashSet<Symbol>,
    cheap: FxHashSet<Symbol>,
    results: FxHashMap<RuleId, Template>,
}

impl<'p> Calls<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        let (reached, cheap, results) = Default::default();
        Self { program, reached, cheap, results }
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

    /// Adds what `operations` reach. Gives the new operations in groups of mutual recursion, each
    /// group after those that it calls.
    pub(crate) fn extend(
        &mut self,
        operations: impl IntoIterator<Item = Symbol>,
    ) -> Vec<Vec<Symbol>> {
        let system = self.program.system();
        let mut new: IndexSet<_, FxBuildHasher> =
            operations.into_iter().filter(|symbol| !self.reached.contains(symbol)).collect();
        let mut graph = DiGraph::<(), ()>::new();
        let mut edges = Vec::new();
        while let Some(&operation) = new.get_index(graph.node_count()) {
            let caller = graph.add_node(());
            for &rule in system.rules_for(operation) {
                self.results
                    .insert(rule, system.rule(rule).result().expect("a pure rule has a result"));
            }
            for callee in
                self.of_operation(operation).filter(|callee| !self.reached.contains(callee))
            {
                edges.push((caller, NodeIndex::new(new.insert_full(callee).0)));
            }
        }
        graph.extend_with_edges(edges);
        self.reached.extend(&new);
        let symbols =
            |nodes: Vec<NodeIndex>| nodes.into_iter().map(|node| new[node.index()]).collect();
        let groups: Vec<Vec<_>> =
            petgraph::algo::kosaraju_scc(&graph).into_iter().map(symbols).collect();
        for group in &groups {
            let members: FxHashSet<_> = group.iter().copied().collect();
            let is_linear = |&rule: &RuleId| {
                let (recursive, others): (Vec<_>, Vec<_>) =
                    self.of_rule(rule).partition(|callee| members.contains(callee));
                recursive.len() <= 1 && others.into_iter().all(|callee| self.is_cheap(callee))
            };
            if group.iter().flat_map(|&operation| system.rules_for(operation)).all(is_linear) {
                self.cheap.extend(members);
            }
        }
        groups
    }
}
