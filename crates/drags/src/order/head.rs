//! Normal heads, and their order (Section 5).

use std::cmp::Ordering;

use osier_graph_core::{Label, Symbol};
use rustc_hash::FxHashMap;

/// Where an edge or a root of a head leads. Everything is counted from 0, and holes rank below vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Link {
    /// To a root of a subdrag. Each such root has exactly one link.
    Hole {
        /// Which of the head's subdrags.
        subdrag: u32,
        /// Which of that one's roots.
        root: u32,
    },
    /// To a vertex of the head.
    Vertex(u32),
}

/// The top of a drag: one vertex, or a strongly connected component. It is normal, with its vertices
/// numbered depth first from the first root among them, so isomorphic heads are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Head {
    /// Each label, with the place of its first edge.
    pub(super) vertices: Vec<(Label, u32)>,
    pub(super) edges: Vec<Link>,
    pub(super) roots: Vec<Link>,
}

impl Head {
    /// The label and the edges of each vertex.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = (Label, &[Link])> {
        (0..self.vertices.len()).map(|index| self.vertex(index))
    }

    /// All the roots of the drag, also those that enter a subdrag.
    pub fn roots(&self) -> &[Link] {
        &self.roots
    }

    fn vertex(&self, index: usize) -> (Label, &[Link]) {
        let (label, first) = self.vertices[index];
        (label, &self.edges[first as usize..][..label.arity()])
    }

    /// The paper's interpretation: the vertex of each root in the head, and then every vertex.
    fn interpretation(&self) -> impl Iterator<Item = (Label, &[Link])> {
        let own = |link: &Link| {
            if let Link::Vertex(index) = *link { Some(self.vertex(index as usize)) } else { None }
        };
        self.roots.iter().filter_map(own).chain(self.vertices())
    }
}

/// A total order on symbols.
#[derive(Clone, Debug, Default)]
pub struct Precedence(FxHashMap<Symbol, usize>);

impl Precedence {
    /// From the greatest down; a repetition is ignored. The other symbols are below these, with the later
    /// ones of the signature the greater, and the black hole is the least.
    pub fn new(descending: impl IntoIterator<Item = Symbol>) -> Self {
        let mut ranks = FxHashMap::default();
        descending
            .into_iter()
            .zip((0..=usize::MAX).rev())
            .for_each(|(symbol, rank)| _ = ranks.entry(symbol).or_insert(rank));
        Self(ranks)
    }

    fn rank(&self, label: Label) -> Option<usize> {
        label.symbol().map(|symbol| self.0.get(&symbol).copied().unwrap_or(symbol.index()))
    }

    /// Compares by the length of the interpretations, then by their terms, and then by the roots, which the
    /// paper leaves out. A sprout is comparable only with the same sprout. Linear time.
    pub fn compare_heads(&self, a: &Head, b: &Head) -> Option<Ordering> {
        let labels = [a, b].map(|head| head.vertices[0].0);
        if labels[0] != labels[1] && labels.iter().any(|label| label.is_unlabelled()) {
            return None;
        }
        let ranked = |(label, edges)| (self.rank(label), edges);
        let by_length = a.interpretation().count().cmp(&b.interpretation().count());
        let by_terms = || a.interpretation().map(ranked).cmp(b.interpretation().map(ranked));
        Some(
            by_length
                .then_with(by_terms)
                .then_with(|| (a.roots.len(), &a.roots).cmp(&(b.roots.len(), &b.roots))),
        )
    }
}
