//! Switchboards and composition (Definitions 5 to 7).

use osier_graph_core::{NodeId, NodeSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Drag;

/// One of the two drags of a composition or a unification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The first, which in rewriting is the context.
    Left,
    /// The second.
    Right,
}

impl Side {
    /// The other one.
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

/// A vertex of one of two drags.
pub type Vertex = (Side, NodeId);

/// Which condition of Definition 5 fails, and at which sprout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SwitchboardError {
    /// The vertex is no sprout, or is connected twice.
    #[error("only sprouts are connected, each at most once")]
    NotASprout(Vertex),
    /// The other drag has too few roots.
    #[error("a sprout is connected to a root that does not exist")]
    NoSuchRoot(Vertex),
    /// Another sprout is connected to the same place in the list of roots.
    #[error("two sprouts are connected to one root")]
    NotInjective(Vertex),
    /// Another sprout with the same variable is connected to another vertex, or only one of them is.
    #[error("sprouts with one variable are not connected to one vertex")]
    Incompatible(Vertex),
    /// The connections lead round a cycle of sprouts.
    #[error("the connections make a cycle of sprouts")]
    IllBehaved(Vertex),
}

/// Connections from sprouts of each of two drags to places in the other's list of roots.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Switchboard(Vec<(Vertex, usize)>);

impl Switchboard {
    /// No connections.
    pub fn new() -> Self {
        Self::default()
    }

    /// Connects a sprout to root `root`, counted from 0, of the other drag.
    pub fn connect(&mut self, sprout: Vertex, root: usize) {
        self.0.push((sprout, root));
    }

    /// Each connected sprout with its root.
    pub fn connections(&self) -> &[(Vertex, usize)] {
        &self.0
    }

    /// The same connections, for the two drags in the other order.
    #[must_use]
    pub fn flipped(&self) -> Self {
        Self(
            self.0
                .iter()
                .map(|&((side, sprout), root)| ((side.opposite(), sprout), root))
                .collect(),
        )
    }

    /// Checks that this is a switchboard for the two drags, and gives the target of each connected sprout
    /// (Definition 6): where the connections lead in the end. Linear time.
    pub fn targets(
        &self,
        left: &Drag,
        right: &Drag,
    ) -> Result<Vec<(Vertex, Vertex)>, SwitchboardError> {
        let mut next = self.check(left, right)?;
        let mut chain = Vec::new();
        for &(sprout, _) in &self.0 {
            let mut target = sprout;
            while let Some(&further) = next.get(&target) {
                chain.push(std::mem::replace(&mut target, further));
                if chain.len() > self.0.len() {
                    return Err(SwitchboardError::IllBehaved(target));
                }
            }
            next.extend(chain.drain(..).map(|link| (link, target)));
        }
        Ok(self.0.iter().map(|&(sprout, _)| (sprout, next[&sprout])).collect())
    }

    /// Checks all but well-behavedness, and gives the vertex that each sprout is connected to.
    fn check(
        &self,
        left: &Drag,
        right: &Drag,
    ) -> Result<FxHashMap<Vertex, Vertex>, SwitchboardError> {
        let drag = |side| if side == Side::Left { left } else { right };
        let (mut next, mut taken) = (FxHashMap::default(), FxHashSet::default());
        for &(sprout @ (side, vertex), root) in &self.0 {
            let &target = drag(side.opposite())
                .graph()
                .roots()
                .get(root)
                .ok_or(SwitchboardError::NoSuchRoot(sprout))?;
            let is_sprout =
                vertex.index() < drag(side).graph().node_count() && drag(side).is_sprout(vertex);
            if !is_sprout || next.insert(sprout, (side.opposite(), target)).is_some() {
                return Err(SwitchboardError::NotASprout(sprout));
            }
            if !taken.insert((side, root)) {
                return Err(SwitchboardError::NotInjective(sprout));
            }
        }
        let mut by_variable = FxHashMap::default();
        for sprout @ (side, vertex) in [Side::Left, Side::Right]
            .into_iter()
            .flat_map(|side| drag(side).sprouts().map(move |vertex| (side, vertex)))
        {
            if let Some(variable) = drag(side).graph().label(vertex).variable()
                && *by_variable.entry((side, variable)).or_insert(next.get(&sprout))
                    != next.get(&sprout)
            {
                return Err(SwitchboardError::Incompatible(sprout));
            }
        }
        Ok(next)
    }

    /// Whether this is a rewriting switchboard: it connects sprouts of `context` with different variables
    /// to all the roots of `inner`, and all the sprouts of `inner` to roots of `context`.
    pub fn is_rewriting(&self, context: &Drag, inner: &Drag) -> bool {
        let sprouts = |side| {
            self.0
                .iter()
                .filter(move |connection| connection.0.0 == side)
                .map(|connection| connection.0.1)
        };
        let mut seen = FxHashSet::default();
        self.targets(context, inner).is_ok()
            && sprouts(Side::Left).count() == inner.graph().roots().len()
            && sprouts(Side::Right).count() == inner.sprouts().count()
            && sprouts(Side::Left)
                .filter_map(|sprout| context.graph().label(sprout).variable())
                .all(|variable| seen.insert(variable))
    }
}

impl Drag {
    /// `self ⊗ other` (Definition 7). Each connected sprout gives way to its target, and the roots that are
    /// not connected remain, those of this drag first. So do the other vertices, in their order. Variables
    /// are not renamed. Linear time.
    pub fn compose(
        &self,
        switchboard: &Switchboard,
        other: &Self,
    ) -> Result<Self, SwitchboardError> {
        let mut both = self.beside(other);
        let place = |(side, vertex): Vertex| {
            NodeId::new(
                vertex.index() + if side == Side::Left { 0 } else { self.graph().node_count() },
            )
        };
        let (mut images, mut connected): (Vec<_>, _) = (both.nodes().collect(), NodeSet::new());
        for (sprout, target) in switchboard.targets(self, other)? {
            images[place(sprout).index()] = place(target);
            connected.insert(place(sprout));
        }
        let first_root = |side| if side == Side::Left { self.graph().roots().len() } else { 0 };
        let used: FxHashSet<_> =
            switchboard.0.iter().map(|&((side, _), root)| first_root(side) + root).collect();
        let roots: Vec<_> = both
            .roots()
            .iter()
            .enumerate()
            .filter(|(index, _)| !used.contains(index))
            .map(|(_, &root)| root)
            .collect();
        both.set_roots(roots);
        both.redirect_all(|vertex| images[vertex.index()]);
        both.retain_nodes(|vertex| !connected.contains(vertex));
        Ok(Self::new(both))
    }
}

/// A context for a drag, with the switchboard that has the context on its left.
#[derive(Clone, Debug)]
pub struct Extension {
    /// What surrounds the drag.
    pub context: Drag,
    /// How the two are connected.
    pub switchboard: Switchboard,
}

impl Extension {
    /// `context ⊗ inner`.
    pub fn apply(&self, inner: &Drag) -> Result<Drag, SwitchboardError> {
        self.context.compose(&self.switchboard, inner)
    }
}
