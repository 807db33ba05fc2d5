//! Dominators by Lengauer and Tarjan's simple algorithm, in `m log n` time. The one that petgraph has is
//! quadratic on a long list whose cells share an element.

use crate::{Graph, NodeId};

/// The tree of dominators, below one node that stands above all the starts.
pub(crate) struct Dominators {
    /// The number of each node, from 1 in preorder, and the node of each number. The top is 0.
    numbers: Vec<usize>,
    nodes: Vec<Option<NodeId>>,
    immediate: Vec<usize>,
    /// By number: an interval for each, which holds those of all that it dominates.
    spans: Vec<std::ops::Range<usize>>,
}

/// The forest of the nodes dealt with, which are those numbered above `current`.
struct Forest {
    ancestor: Vec<usize>,
    least: Vec<usize>,
    semi: Vec<usize>,
    path: Vec<usize>,
}

impl Forest {
    /// The node with the least semidominator on the way up from `node`. The way is then shortened.
    fn evaluate(&mut self, node: usize, current: usize) -> usize {
        let mut top = node;
        while top > current && self.ancestor[top] > current {
            self.path.push(top);
            top = self.ancestor[top];
        }
        while let Some(below) = self.path.pop() {
            if self.semi[self.least[top]] < self.semi[self.least[below]] {
                self.least[below] = self.least[top];
            }
            self.ancestor[below] = self.ancestor[top];
            top = below;
        }
        self.least[node]
    }
}

impl Dominators {
    /// The starts must reach every node.
    pub(crate) fn new(graph: &Graph, starts: &[NodeId]) -> Self {
        let (mut numbers, mut nodes, mut parents) =
            (vec![0; graph.node_count()], vec![None], vec![0]);
        let mut sources = vec![Vec::new()];
        let mut pending: Vec<_> = starts.iter().rev().map(|&start| (start, 0)).collect();
        while let Some((node, source)) = pending.pop() {
            if numbers[node.index()] == 0 {
                numbers[node.index()] = nodes.len();
                pending
                    .extend(graph.successors(node).iter().rev().map(|&next| (next, nodes.len())));
                nodes.push(Some(node));
                parents.push(source);
                sources.push(Vec::new());
            }
            sources[numbers[node.index()]].push(source);
        }
        let immediate = immediate_dominators(parents, &sources);
        let mut sizes = vec![1; nodes.len()];
        (1..nodes.len()).rev().for_each(|node| sizes[immediate[node]] += sizes[node]);
        let (mut spans, mut free) = (vec![0..nodes.len(); nodes.len()], vec![1; nodes.len()]);
        for node in 1..nodes.len() {
            let start = free[immediate[node]];
            free[immediate[node]] += sizes[node];
            (spans[node], free[node]) = (start..start + sizes[node], start + 1);
        }
        Self { numbers, nodes, immediate, spans }
    }

    /// The nearest other node that every way to `node` leads through.
    pub(crate) fn immediate(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[self.immediate[self.numbers[node.index()]]]
    }

    pub(crate) fn dominates(&self, above: NodeId, below: NodeId) -> bool {
        let span = |node: NodeId| &self.spans[self.numbers[node.index()]];
        span(above).contains(&span(below).start)
    }
}

fn immediate_dominators(parents: Vec<usize>, sources: &[Vec<usize>]) -> Vec<usize> {
    let identity: Vec<_> = (0..parents.len()).collect();
    let (mut immediate, mut waiting) = (vec![0; parents.len()], vec![Vec::new(); parents.len()]);
    let mut forest =
        Forest { ancestor: parents, least: identity.clone(), semi: identity, path: Vec::new() };
    for node in (0..sources.len()).rev() {
        for below in std::mem::take(&mut waiting[node]) {
            let least = forest.evaluate(below, node);
            immediate[below] = if forest.semi[least] < node { least } else { node };
        }
        for &source in &sources[node] {
            let least = forest.evaluate(source, node);
            forest.semi[node] = forest.semi[node].min(forest.semi[least]);
        }
        waiting[forest.semi[node]].push(node);
    }
    for node in 1..sources.len() {
        if immediate[node] != forest.semi[node] {
            immediate[node] = immediate[immediate[node]];
        }
    }
    immediate
}
