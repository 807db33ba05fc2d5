//! Strongly connected components of graphs on the numbers from 0.

use petgraph::graph::{DiGraph, NodeIndex};

/// The components that hold a cycle, or with `all` every one; each sorted, and in the order of their firsts.
fn components(successors: &[&[usize]], all: bool) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    successors.iter().for_each(|_| _ = graph.add_node(()));
    for (from, targets) in successors.iter().enumerate() {
        graph.extend_with_edges(
            targets.iter().map(|&to| (NodeIndex::new(from), NodeIndex::new(to))),
        );
    }
    let numbers = |component: Vec<NodeIndex>| component.into_iter().map(NodeIndex::index).collect();
    let mut components: Vec<Vec<usize>> =
        petgraph::algo::kosaraju_scc(&graph).into_iter().map(numbers).collect();
    components
        .retain(|members| all || members.len() > 1 || successors[members[0]].contains(&members[0]));
    components.iter_mut().for_each(|members| members.sort_unstable());
    components.sort_unstable();
    components
}

/// The components that hold a cycle.
pub(crate) fn cycles(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    components(&successors.iter().map(Vec::as_slice).collect::<Vec<_>>(), false)
}

/// The first state of each set of states that lead to each other and to nothing else. Some states'
/// successors are not known.
pub(crate) fn dead_ends(successors: &[Option<Vec<usize>>]) -> Vec<usize> {
    let known: Vec<_> = successors.iter().map(|next| next.as_deref().unwrap_or_default()).collect();
    let is_closed = |members: &Vec<usize>| {
        members.iter().all(|&state| {
            successors[state].is_some()
                && known[state].iter().all(|next| members.binary_search(next).is_ok())
        })
    };
    components(&known, true).into_iter().filter(is_closed).map(|members| members[0]).collect()
}
