//! The two usual ways to compare shared terms.

use osier_graph_core::NodeId;
use osier_lambda_graphs::{LambdaGraph, Node};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::QUERY;

/// Hopcroft and Karp's bisimulation. A binder is met before its variables, so one pass does.
pub(crate) fn by_union_find(graph: &LambdaGraph) -> bool {
    let mut classes = UnionFind::<u32>::new(graph.node_count());
    let mut pending = vec![(graph.top(QUERY[0].0), graph.top(QUERY[0].1))];
    let number = |node: NodeId| node.index() as u32;
    while let Some((a, b)) = pending.pop() {
        if classes.union(number(a), number(b)) {
            match graph.node(a) {
                Node::Application(f, x) => {
                    let Node::Application(g, y) = graph.node(b) else { return false };
                    pending.extend([(f, g), (x, y)]);
                }
                Node::Abstraction(s) => {
                    let Node::Abstraction(t) = graph.node(b) else { return false };
                    pending.push((s, t));
                }
                Node::Bound(l) => {
                    let Node::Bound(m) = graph.node(b) else { return false };
                    if classes.find_mut(number(l)) != classes.find_mut(number(m)) {
                        return false;
                    }
                }
                Node::Free(_) => return false,
            }
        }
    }
    true
}

/// Hash-consing from the bottom up. It is given each binder's de Bruijn level, as its users would have
/// them; in these graphs, though not in all, a binder has only one.
pub(crate) fn by_hash_consing(graph: &LambdaGraph, levels: &[u32]) -> bool {
    let mut table: FxHashMap<(u32, u32), u32> = FxHashMap::default();
    let mut numbers = Vec::<u32>::with_capacity(graph.node_count());
    for node in graph.graph().nodes() {
        let key = match graph.node(node) {
            Node::Application(function, argument) => {
                (numbers[function.index()], numbers[argument.index()])
            }
            Node::Abstraction(body) => (u32::MAX, numbers[body.index()]),
            Node::Bound(binder) => (u32::MAX - 1, levels[binder.index()]),
            Node::Free(name) => (u32::MAX - 2, name.index() as u32),
        };
        let fresh = table.len() as u32;
        numbers.push(*table.entry(key).or_insert(fresh));
    }
    numbers[graph.top(QUERY[0].0).index()] == numbers[graph.top(QUERY[0].1).index()]
}

pub(crate) fn levels(graph: &LambdaGraph) -> Vec<u32> {
    let mut levels = vec![0; graph.node_count()];
    for node in graph.graph().nodes().rev() {
        let inner =
            levels[node.index()] + u32::from(matches!(graph.node(node), Node::Abstraction(_)));
        graph.node(node).children().for_each(|child| levels[child.index()] = inner);
    }
    levels
}
