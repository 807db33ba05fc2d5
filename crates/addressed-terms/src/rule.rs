//! Rules on term graphs, which both equations and canonical terms are rewritten by.

use osier_graph_core::{Graph, Label, NodeId};

use crate::ValidTerm;

/// Why two sides are no rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuleError {
    /// The graph does not have one root for each side.
    #[error("a rule has a left root, a right root, and then pairs of left-hand nodes")]
    Roots,
    /// The left-hand side does not start with a symbol.
    #[error("a left-hand side must start with a symbol")]
    UnlabelledRoot,
    /// The right-hand side has an unlabelled node that the left does not.
    #[error("the right-hand side has a variable that the left-hand side does not")]
    Unbound,
}

/// A rule between two term graphs (Definition 4.2). Either side may have sharing and cycles, and the
/// right may use any node of the left. A node that the left reaches twice must match one node.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The left-hand nodes in preorder, then the right-hand ones.
    pub(crate) graph: Graph,
    pub(crate) matched: usize,
}

impl Rule {
    pub(crate) const ROOT: NodeId = NodeId::new(0);

    /// The rule from the first root of `sides` to the second. Any further roots are pairs of left-hand
    /// nodes that must match different nodes.
    pub fn new(sides: &Graph) -> Result<Self, RuleError> {
        let (graph, _) = sides.subgraph(sides.roots());
        let [left, _, distinct @ ..] = graph.roots() else { return Err(RuleError::Roots) };
        let matched = graph.preorder([*left]).count();
        if distinct.len() % 2 == 1 || distinct.iter().any(|node| node.index() >= matched) {
            Err(RuleError::Roots)
        } else if graph.label(*left).symbol().is_none() {
            Err(RuleError::UnlabelledRoot)
        } else if graph.nodes().skip(matched).any(|node| graph.label(node).is_unlabelled()) {
            Err(RuleError::Unbound)
        } else {
            Ok(Self { graph, matched })
        }
    }

    /// The rule between two terms that share their variables.
    pub fn from_terms(left: &ValidTerm, right: &ValidTerm) -> Result<Self, RuleError> {
        let mut sides = left.to_graph();
        let right = sides.append(&right.to_graph())[0];
        sides.add_root(right);
        sides.merge_variables();
        Self::new(&sides)
    }

    pub(crate) fn right(&self) -> NodeId {
        self.graph.roots()[1]
    }

    pub(crate) fn is_matched(&self, node: NodeId) -> bool {
        node.index() < self.matched
    }

    /// The image of each left-hand node in any kind of graph, if the rule matches at `root`.
    pub(crate) fn matches<N: Copy, I: Iterator<Item = N>>(
        &self,
        root: N,
        node: impl Fn(N) -> (Label, I),
        same: impl Fn(N, N) -> bool,
    ) -> Option<Vec<N>> {
        let mut image = vec![None; self.matched];
        image[Self::ROOT.index()] = Some(root);
        // In preorder, each node comes after one that leads to it.
        for left in self
            .graph
            .nodes()
            .take(self.matched)
            .filter(|&left| !self.graph.label(left).is_unlabelled())
        {
            let (label, successors) = node(image[left.index()]?);
            let mut edges = self.graph.successors(left).iter().zip(successors);
            if label != self.graph.label(left)
                || !edges
                    .all(|(next, found)| same(*image[next.index()].get_or_insert(found), found))
            {
                return None;
            }
        }
        let image: Vec<_> = image.into_iter().collect::<Option<_>>()?;
        self.graph.roots()[2..]
            .chunks(2)
            .all(|pair| !same(image[pair[0].index()], image[pair[1].index()]))
            .then_some(image)
    }
}
