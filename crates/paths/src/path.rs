//! The monoid of paths (Definitions 2.1 to 2.3).

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Neg, Sub};
use std::str::FromStr;

use smallvec::SmallVec;

use crate::{PathError, Step};

/// A sequence of steps, such as `-2.1.3`. The empty one is written `ε`.
///
/// `+` concatenates, `-p` is the inverse, and `p - q` is `-q + p`. None of them simplifies: that is
/// [`Self::canonical`]. The order is lexicographic.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(pub(crate) SmallVec<[Step; 6]>);

impl Path {
    /// The empty path.
    pub fn new() -> Self {
        Self::default()
    }

    /// The steps in order.
    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    /// The number of steps.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether this is `ε`.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Appends a step.
    pub fn push(&mut self, step: Step) {
        self.0.push(step);
    }

    /// The way back: the opposite steps in the opposite order.
    #[must_use]
    pub fn inverse(&self) -> Self {
        self.0.iter().rev().map(|&step| -step).collect()
    }

    /// The shortest path with the same ends, which goes up and then down; or `None`, the paper's ⊥, if
    /// this one is not [well formed](Self::is_well_formed). Linear time.
    pub fn canonical(&self) -> Option<Self> {
        // The climb to the highest place reached, and the way from there down to the current one.
        let (mut climb, mut descent) = (Self::new(), Self::new());
        for &step in &self.0 {
            if step.is_down() {
                descent.push(step);
                continue;
            }
            match descent.0.pop() {
                Some(last) if last != -step => return None,
                Some(_) => {}
                None => climb.push(step),
            }
        }
        let retraced =
            climb.0.iter().rev().zip(&descent.0).take_while(|&(&up, &down)| up == -down).count();
        climb.0.truncate(climb.len() - retraced);
        climb.0.extend_from_slice(&descent.0[retraced..]);
        Some(climb)
    }

    /// Whether the path can be walked from some position of some tree. The paper's rules for ⊥ are
    /// not confluent, and this is what they aim at.
    pub fn is_well_formed(&self) -> bool {
        self.canonical().is_some()
    }

    /// Whether the path is its own canonical form.
    pub fn is_canonical(&self) -> bool {
        self.0
            .windows(2)
            .all(|pair| pair[0] != -pair[1] && (pair[1].is_down() || !pair[0].is_down()))
    }

    /// Whether the two have the same canonical form. Ill-formed paths are all equivalent.
    pub fn is_equivalent(&self, other: &Self) -> bool {
        self.canonical() == other.canonical()
    }

    /// Whether `other` starts with this path.
    pub fn is_prefix_of(&self, other: &Self) -> bool {
        other.0.starts_with(&self.0)
    }

    /// Compares in the prefix order, in which a path is below its extensions.
    pub fn prefix_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.is_prefix_of(other) || other.is_prefix_of(self)).then(|| self.len().cmp(&other.len()))
    }
}

impl FromIterator<Step> for Path {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        Self(steps.into_iter().collect())
    }
}

impl Extend<Step> for Path {
    fn extend<I: IntoIterator<Item = Step>>(&mut self, steps: I) {
        self.0.extend(steps);
    }
}

impl<'p> IntoIterator for &'p Path {
    type Item = Step;
    type IntoIter = std::iter::Copied<std::slice::Iter<'p, Step>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter().copied()
    }
}

impl TryFrom<&[i32]> for Path {
    type Error = PathError;

    fn try_from(numbers: &[i32]) -> Result<Self, PathError> {
        numbers.iter().map(|&number| Step::try_from(number)).collect()
    }
}

impl AddAssign<&Path> for Path {
    fn add_assign(&mut self, other: &Path) {
        self.0.extend_from_slice(&other.0);
    }
}

impl Neg for &Path {
    type Output = Path;

    fn neg(self) -> Path {
        self.inverse()
    }
}

impl Neg for Path {
    type Output = Path;

    fn neg(self) -> Path {
        self.inverse()
    }
}

/// Implements `+` and `-` for one choice of owned and borrowed operands.
macro_rules! operators {
    ($($left:ty, $right:ty;)*) => {$(
        impl Add<$right> for $left {
            type Output = Path;

            fn add(self, other: $right) -> Path {
                self.0.iter().chain(&other.0).copied().collect()
            }
        }

        impl Sub<$right> for $left {
            type Output = Path;

            fn sub(self, other: $right) -> Path {
                other.inverse().add(self)
            }
        }
    )*};
}

operators!(Path, Path; Path, &Path; &Path, Path; &Path, &Path;);

impl FromStr for Path {
    type Err = PathError;

    fn from_str(text: &str) -> Result<Self, PathError> {
        if matches!(text.trim(), "" | "ε") {
            return Ok(Self::new());
        }
        let step = |piece: &str| {
            piece.trim().parse::<i32>().map_err(|_| PathError::NotAStep(piece.into()))?.try_into()
        };
        text.split('.').map(step).collect::<Result<_, PathError>>().map(Self)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, rest)) = self.0.split_first() else { return f.write_str("ε") };
        write!(f, "{first}")?;
        rest.iter().try_for_each(|step| write!(f, ".{step}"))
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Path;

    #[test]
    fn short_paths_do_not_allocate() {
        let path: Path = "-1.2.3".parse().unwrap();
        assert!(!(&path - &path).0.spilled() && !(&path + &path).0.spilled());
    }
}
