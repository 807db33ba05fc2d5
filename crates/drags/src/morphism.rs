//! Morphisms and injections (Definitions 3 and 4), and the extension of a match (Lemma 4).

use osier_graph_core::{Label, NodeId, NodeSet};
use rustc_hash::FxHashMap;

use crate::{Drag, Extension, Side, Switchboard};

/// Why a map of vertices is no morphism.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MorphismError {
    /// It does not give each vertex of the source a vertex of the target.
    #[error("the map is not from the vertices of one drag to those of the other")]
    NotAMap,
    /// The image of this internal vertex has another label or other successors.
    #[error("the map does not keep the label and successors of a vertex")]
    NotPreserved(NodeId),
    /// This sprout has another image than an earlier one with its variable.
    #[error("the map sends one variable to two vertices")]
    NotShared(NodeId),
}

/// A map between the vertices of two drags that keeps labels and successors, and gives each variable one
/// image.
#[derive(Clone, Debug)]
pub struct Morphism<'d> {
    source: &'d Drag,
    target: &'d Drag,
    image: Vec<NodeId>,
}

impl<'d> Morphism<'d> {
    /// Checks a map, given as the image of each vertex of `source`.
    pub fn new(
        source: &'d Drag,
        target: &'d Drag,
        image: Vec<NodeId>,
    ) -> Result<Self, MorphismError> {
        let (from, to) = (source.graph(), target.graph());
        if image.len() != from.node_count()
            || image.iter().any(|vertex| vertex.index() >= to.node_count())
        {
            return Err(MorphismError::NotAMap);
        }
        let mut variables = FxHashMap::default();
        for (vertex, &mapped) in from.nodes().zip(&image) {
            let successors = from.successors(vertex).iter().map(|next| &image[next.index()]);
            match from.label(vertex) {
                Label::Variable(name) if *variables.entry(name).or_insert(mapped) != mapped => {
                    return Err(MorphismError::NotShared(vertex));
                }
                Label::Variable(_) | Label::Blank => {}
                label if label == to.label(mapped) && successors.eq(to.successors(mapped)) => {}
                _ => return Err(MorphismError::NotPreserved(vertex)),
            }
        }
        Ok(Self { source, target, image })
    }

    /// The image of each vertex of the source.
    pub fn image(&self) -> &[NodeId] {
        &self.image
    }

    /// Whether it is injective on internal vertices, and the image of a rootless one has only the edges
    /// that the source gives it: no root sits there, and no sprout is mapped to it.
    pub fn is_injection(&self) -> bool {
        let (own, found) = (self.source.in_degrees(), self.target.in_degrees());
        let rooted: NodeSet = self.source.graph().all_roots().collect();
        let (mut seen, sprouts): (_, NodeSet) = (
            NodeSet::new(),
            self.source.sprouts().map(|sprout| self.image[sprout.index()]).collect(),
        );
        self.source.internal_vertices().all(|vertex| {
            let mapped = self.image[vertex.index()];
            seen.insert(mapped)
                && (rooted.contains(vertex)
                    || (own[vertex.index()] == found[mapped.index()] && !sprouts.contains(mapped)))
        })
    }

    /// The rewriting extension whose composition with the source is the target (Lemma 4), if this is an
    /// injection and the source has no extra roots. Linear time.
    ///
    /// The context has a blank sprout for each root of the source. Its roots are those of the target, and
    /// then one for each sprout of the source.
    pub fn extension(&self) -> Option<Extension> {
        if !self.is_injection() || !self.source.graph().extra_roots().is_empty() {
            return None;
        }
        let mut context = self.target.graph().clone();
        let mut removed: NodeSet =
            self.source.internal_vertices().map(|vertex| self.image[vertex.index()]).collect();
        // The first root on an internal vertex gets the vertex's place. Any other gets a sprout that nothing uses.
        let mut plugs = Vec::new();
        for &root in self.source.graph().roots() {
            let mapped = self.image[root.index()];
            let takes_place = !self.source.is_sprout(root) && removed.remove(mapped);
            plugs.push(if takes_place { mapped } else { context.add(Label::Blank, &[]) });
        }
        plugs.iter().for_each(|&plug| context.define(plug, Label::Blank, &[]));
        let mut switchboard = Switchboard::new();
        for sprout in self.source.sprouts() {
            switchboard.connect((Side::Right, sprout), context.roots().len());
            context.add_root(self.image[sprout.index()]);
        }
        let renaming = context.retain_nodes(|vertex| !removed.contains(vertex));
        for (root, plug) in plugs.into_iter().enumerate() {
            switchboard.connect((Side::Left, renaming.get(plug)?), root);
        }
        Some(Extension { context: Drag::new(context), switchboard })
    }
}
