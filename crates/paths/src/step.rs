//! One move along an edge.

use std::fmt;
use std::num::NonZeroI32;
use std::ops::Neg;

/// Why numbers or text are no path or position.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PathError {
    /// A piece is not a whole number other than 0, or is too large.
    #[error("`{0}` is not a step; a path is numbers other than 0, joined by dots")]
    NotAStep(String),
    /// A position was asked for.
    #[error("a position only goes down, so it has no negative step")]
    GoesUp,
}

/// A move down to argument `i`, written `i`, or up from it, written `-i`. The notation counts from 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step(NonZeroI32);

impl Step {
    /// The move down along edge `index`, counted from 0.
    ///
    /// # Panics
    /// If `index` is 2^31 - 1 or more.
    pub fn down(index: usize) -> Self {
        let number =
            i32::try_from(index).ok().and_then(|index| NonZeroI32::new(index.checked_add(1)?));
        Self(number.expect("a node has under 2^31 edges"))
    }

    /// The move up along edge `index`, counted from 0. Panics as [`Self::down`] does.
    pub fn up(index: usize) -> Self {
        -Self::down(index)
    }

    /// The edge, counted from 0.
    pub fn index(self) -> usize {
        self.0.unsigned_abs().get() as usize - 1
    }

    /// Whether the move goes down.
    pub fn is_down(self) -> bool {
        self.0.is_positive()
    }
}

impl Neg for Step {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl TryFrom<i32> for Step {
    type Error = PathError;

    fn try_from(number: i32) -> Result<Self, PathError> {
        let step = NonZeroI32::new(number).filter(|_| number != i32::MIN);
        step.map(Self).ok_or_else(|| PathError::NotAStep(number.to_string()))
    }
}

impl From<Step> for i32 {
    fn from(step: Step) -> i32 {
        step.0.get()
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
