//! Positions, which are the paths that only go down, and walking by paths.

use std::fmt;
use std::ops::{Add, Deref, Sub};
use std::str::FromStr;

use osier_graph_core::{Graph, NodeId, NodeSet, Successors};

use crate::{Path, PathError, Step};

/// A place in a term: a path from the root that only goes down. It has the methods of [`Path`], and
/// the lexicographic order, in which a position comes before those below it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(Path);

impl Position {
    /// The position of the root, `ε`.
    pub fn root() -> Self {
        Self::default()
    }

    /// The position reached along these edges, each counted from 0.
    pub fn from_indices(indices: impl IntoIterator<Item = usize>) -> Self {
        Self(indices.into_iter().map(Step::down).collect())
    }

    /// The edges from the root, each counted from 0.
    pub fn indices(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.steps().iter().map(|step| step.index())
    }

    /// The position along edge `index`, counted from 0.
    #[must_use]
    pub fn child(&self, index: usize) -> Self {
        Self::from_indices(self.indices().chain([index]))
    }

    /// The position above, unless this is the root.
    pub fn parent(&self) -> Option<Self> {
        self.steps().split_last().map(|(_, above)| Self(above.iter().copied().collect()))
    }

    /// Whether neither position is at or below the other.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.prefix_cmp(other).is_none()
    }

    /// Where `path` leads from here, unless it goes up from the root or along an edge that it is not
    /// below.
    pub fn follow(&self, path: &Path) -> Option<Self> {
        let mut position = self.clone();
        for step in path {
            if step.is_down() {
                position.0.push(step);
            } else if position.0.0.pop()? != -step {
                return None;
            }
        }
        Some(position)
    }

    /// The node at this position below `root`, if there is one.
    pub fn locate<G: Successors>(&self, graph: &G, root: G::Node) -> Option<G::Node> {
        self.indices().try_fold(root, |node, index| graph.successor(node, index))
    }

    /// The node that `path` leads to from this position below `root`, if every place on the way exists.
    /// In a graph, going up means going back along the edge that was taken.
    pub fn walk<G: Successors>(&self, graph: &G, root: G::Node, path: &Path) -> Option<G::Node> {
        let (mut node, mut above) = (root, Vec::new());
        for step in self.0.into_iter().chain(path) {
            node = if step.is_down() {
                above.push((node, step));
                graph.successor(node, step.index())?
            } else {
                above.pop().filter(|&(_, taken)| taken == -step)?.0
            };
        }
        Some(node)
    }

    /// The position at which a depth-first search from `root` first meets `node`, which is where the
    /// node stands when the graph is printed. Linear time.
    pub fn of(graph: &Graph, root: NodeId, node: NodeId) -> Option<Self> {
        let mut seen = NodeSet::from_iter([root]);
        // Each node with the number of its edges that have been taken.
        let mut path = vec![(root, 0)];
        while let Some((last, taken)) = path.pop() {
            if last == node {
                return Some(Self::from_indices(path.iter().map(|&(_, taken)| taken - 1)));
            }
            if let Some(next) = graph.successor(last, taken) {
                path.push((last, taken + 1));
                path.extend(seen.insert(next).then_some((next, 0)));
            }
        }
        None
    }
}

impl Deref for Position {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

impl From<Position> for Path {
    fn from(position: Position) -> Path {
        position.0
    }
}

impl TryFrom<Path> for Position {
    type Error = PathError;

    fn try_from(path: Path) -> Result<Self, PathError> {
        if path.into_iter().all(Step::is_down) { Ok(Self(path)) } else { Err(PathError::GoesUp) }
    }
}

/// Implements `+` and `-` for one choice of owned and borrowed operands.
macro_rules! operators {
    ($($left:ty, $right:ty;)*) => {$(
        /// The second position, taken from the first.
        impl Add<$right> for $left {
            type Output = Position;

            fn add(self, other: $right) -> Position {
                Position(&self.0 + &other.0)
            }
        }

        /// The canonical path from the second position to the first.
        impl Sub<$right> for $left {
            type Output = Path;

            fn sub(self, source: $right) -> Path {
                (&self.0 - &source.0).canonical().expect("going up and then down is well formed")
            }
        }
    )*};
}

operators!(Position, Position; Position, &Position; &Position, Position; &Position, &Position;);

impl FromStr for Position {
    type Err = PathError;

    fn from_str(text: &str) -> Result<Self, PathError> {
        text.parse::<Path>()?.try_into()
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
