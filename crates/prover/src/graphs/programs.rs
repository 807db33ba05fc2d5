//! `rule` programs: their overlaps, their steps, and the term rules that they unfold to.
//!
//! Admissible patterns have a call only at the root, so they overlap only there. The union-find is that of drags
//! and terms, but it fails only on a clash of symbols: patterns may meet in a cycle, and merge their nodes.

use osier_graph_core::{
    Budget, Builtin, Congruence, Graph, Label, Limit, NodeId, Symbol, Variable,
};
use osier_tgrs_actions::{Inadmissible, Rule, RuleId, Subject, System, Template, Test};
use rustc_hash::FxHashSet;

use crate::peak::Peak;
use crate::terms::builtins::ROOM;
use crate::terms::derivation::Derivation;
use crate::terms::rules::{self, Conditional};
use crate::terms::store::{Head, Store, Term};

pub(crate) fn name(store: &Store, rule: RuleId) -> String {
    match rule.builtin() {
        Some(builtin) => format!("the built-in `{}`", builtin.name()),
        None => store.rule_name(rule.index()),
    }
}

pub(crate) fn is_admissible(system: &System) -> bool {
    system.rules().all(|(id, _)| system.faults(id).is_empty())
}

/// The first fault that is worse than a call in a pattern. Without one, a step on an acyclic graph only builds
/// nodes and redirects its redex.
pub(crate) fn grave_fault(system: &System) -> Option<(RuleId, Inadmissible)> {
    let mut faults =
        system.rules().flat_map(|(id, _)| system.faults(id).into_iter().map(move |it| (id, it)));
    faults.find(|(_, fault)| !matches!(fault, Inadmissible::OperationInPattern(_)))
}

/// Whether a `!=` tests a node that has no label. A collapsing step may make two such nodes one.
pub(crate) fn compares_unlabelled(rule: &Rule) -> bool {
    let mut tested = rule.distinct().iter().flat_map(|&(a, b)| [a, b]);
    tested.any(|node| rule.left().label(node).is_unlabelled())
}

/// The first rule that matches anywhere, whatever its conditions, and where.
pub(crate) fn redex(system: &System, graph: &Graph) -> Option<(RuleId, NodeId)> {
    let subject = Subject::new(graph.clone());
    let mut calls = graph
        .nodes()
        .flat_map(|node| system.rules_for(graph.label(node)).iter().map(move |&id| (id, node)));
    calls.find(|&(id, node)| subject.matches(system.rule(id), node).is_some())
}

/// The most general graph whose root both patterns match.
fn overlap(a: &Rule, b: &Rule) -> Option<Graph> {
    let mut both = a.left().clone();
    let other_root = both.append(b.left())[0];
    identified(both, [Rule::ROOT, other_root])
}

/// The graph with two nodes made one, and all that follows from that, unless symbols clash. It is numbered in
/// preorder, and so are its variables.
pub(super) fn identified(mut both: Graph, [one, other]: [NodeId; 2]) -> Option<Graph> {
    let mut classes = Congruence::new(both.nodes());
    let merge =
        |&m: &NodeId, &n: &NodeId, pending: &mut Vec<_>| match (both.label(m), both.label(n)) {
            (_, second) if second.is_unlabelled() => Ok(m),
            (first, _) if first.is_unlabelled() => Ok(n),
            (first, second) if first != second => Err(()),
            _ => {
                pending.extend(
                    both.successors(m)
                        .iter()
                        .zip(both.successors(n))
                        .map(|(m, n)| (m.index(), n.index())),
                );
                Ok(m)
            }
        };
    classes.unite(one.index(), other.index(), merge).ok()?;
    both.redirect_all(|node| *classes.data(node.index()));
    both.collect_garbage();
    for (node, name) in
        both.nodes().filter(|&node| both.label(node).is_unlabelled()).zip(0..).collect::<Vec<_>>()
    {
        both.define(node, Label::Variable(Variable::new(name)), &[]);
    }
    Some(both)
}

/// The graph after a step at a node, if the rule matches there. There is none if a condition binds nodes, since only
/// evaluation finds those. So a criterion that rests on [`overlaps`] must refuse such a rule.
pub(crate) fn step(graph: &Graph, rule: &Rule, node: NodeId) -> Option<Graph> {
    let mut subject = Subject::new(graph.clone());
    let image = subject.matches(rule, node).filter(|image| image.len() == rule.matched_count())?;
    subject.apply(rule, &image).ok()?;
    Some(subject.into_graph())
}

/// Whether a step at a node is sure to take little time and memory, as one that squares a huge number is not.
fn is_quick(graph: &Graph, node: NodeId, budget: &Budget) -> bool {
    let arguments = graph.successors(node).iter().map(|&argument| graph.label(argument));
    let operation = graph.label(node).builtin();
    operation.is_none_or(|operation| operation.compute_labels(arguments, ROOM, budget).is_ok())
}

/// As [`step`], for a rule and a node that a proof names. It refuses a step that depends on a condition, as both
/// of `==` do.
pub(crate) fn plain_step(
    system: &System,
    graph: &Graph,
    (id, node): (RuleId, NodeId),
    budget: &Budget,
) -> Option<Graph> {
    let is_plain = node.index() < graph.node_count()
        && system.rules_for(graph.label(node)).contains(&id)
        && system.rule(id).conditions().is_empty()
        && id.builtin() != Some(Builtin::Equal)
        && is_quick(graph, node, budget);
    if is_plain { step(graph, system.rule(id), node) } else { None }
}

/// Each two rules of one operation with their overlap, if they have one. A context can lead to any node, so
/// each has a root: the results must agree with all of them held fixed.
pub(crate) fn overlaps(system: &System) -> impl Iterator<Item = Option<Peak>> {
    let later = move |(first, rule): (RuleId, &Rule)| {
        system
            .rules_for(rule.symbol())
            .iter()
            .filter(move |&&second| second > first)
            .map(move |&second| [first, second])
    };
    system.rules().flat_map(later).map(|ids| {
        let [first, second] = ids.map(|id| system.rule(id));
        let mut graph = overlap(first, second)?;
        graph.set_roots(graph.nodes());
        let results = [step(&graph, first, Rule::ROOT)?, step(&graph, second, Rule::ROOT)?];
        Some(Peak { overlap: graph, rules: ids.map(RuleId::index), results })
    })
}

/// Tests of identity are left out, so the term rule applies wherever the rule does.
fn unfolded(store: &mut Store, rule: &Rule) -> Option<Conditional> {
    let mut matched = store.import(rule.left(), |_| None)?;
    let root = |store: &mut Store, matched: &[Option<Term>], template: &Template, index: usize| {
        let terms =
            store.import(template.graph(), |node| matched[template.matched(node)?.index()])?;
        terms[template.graph().roots()[index].index()]
    };
    let mut conditions = Vec::new();
    for condition in rule.conditions() {
        let first = root(store, &matched, condition.sides(), 0)?;
        let Some(binding) = condition.binding() else {
            let second = root(store, &matched, condition.sides(), 1)?;
            conditions.push((first, condition.relation().into(), second));
            continue;
        };
        // Blanks are named by their numbers in the rule, which keeps them apart from those on the left.
        let (pattern, mut blanks) = (binding.pattern(), Vec::new());
        for node in pattern.nodes() {
            let name = Head::Variable(store.first_fresh(&[]) + binding.node(node).index() as u32);
            blanks.push((pattern.label(node) == Label::Blank).then(|| store.make(name, &[])));
        }
        let bound = store.import(pattern, |node| blanks[node.index()])?;
        conditions.push((first, Test::Matches, bound[0]?));
        matched.extend(bound);
    }
    let right = root(store, &matched, &rule.result()?, 0)?;
    Some((rules::Rule { left: matched[0]?, right }, conditions))
}

/// The rules on terms, or else one that has no such form. A pattern with a cycle matches nothing in an acyclic graph.
pub(crate) fn term_rules(store: &mut Store, system: &System) -> Result<Vec<Conditional>, RuleId> {
    let mut rules = Vec::new();
    for (id, rule) in system.rules().filter(|(_, rule)| rule.left().is_acyclic()) {
        let unfolded = unfolded(store, rule).ok_or(id)?;
        unfolded.0.number(store, id.index());
        rules.push(unfolded);
    }
    Ok(rules)
}

/// Whether the program can repeat a loop on terms.
///
/// Rules that see only symbols match a graph as they match its unfolding. So a loop of one step carries over,
/// and so does any loop of rules that keep a tree a tree. Whether a literal is shared cannot be seen. With
/// calls in patterns the one step must be at the top, since a step on a shared node is made in several places.
pub(crate) fn can_follow(
    store: &mut Store,
    system: &System,
    way: &Derivation,
) -> Result<bool, Limit> {
    let mut exact = FxHashSet::default();
    for (_, rule) in system.rules() {
        store.work(rule.left().node_count())?;
        let is_tree =
            rule.left().is_acyclic() && rule.left().shared_nodes().iter().next().is_none();
        if is_tree && rule.conditions().is_empty() && rule.distinct().is_empty() {
            exact.extend(unfolded(store, rule).map(|unfolded| unfolded.0));
        }
    }
    let bears_sharing =
        matches!(&way.steps[..], [only] if only.path.is_empty() || is_admissible(system));
    for step in &way.steps {
        let mut seen = FxHashSet::default();
        let mut terms = store.places(step.rule.right).into_iter().map(|place| place.term);
        let may_share = terms
            .any(|term| !store.symbol(term).is_some_and(Symbol::is_literal) && !seen.insert(term));
        let exists = exact.contains(&step.rule) || step.rule.is_computation(store)?;
        if !exists || (may_share && !bears_sharing) {
            return Ok(false);
        }
    }
    Ok(grave_fault(system).is_none())
}
