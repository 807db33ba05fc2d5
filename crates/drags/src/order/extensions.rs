//! The ordering on products of drags, and on sums of those.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use osier_graph_core::{Budget, Limit};

use super::{Decomposition, Precedence};

/// A product of drags, whose order matters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(pub Vec<Decomposition>);

/// A sum of monomials, whose order does not matter, though their number does.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(pub Vec<Monomial>);

impl Precedence {
    /// By length and then lexicographically, which is well founded and is kept by multiplication.
    pub fn compare_monomials(
        &self,
        a: &Monomial,
        b: &Monomial,
        budget: &mut Budget,
    ) -> Result<Option<Ordering>, Limit> {
        match a.0.iter().zip(&b.0).find(|(a, b)| a != b) {
            Some((first, second)) if a.0.len() == b.0.len() => {
                Ok(self.compare(first, second, budget)?.ordering)
            }
            _ => Ok(Some(a.0.len().cmp(&b.0.len()))),
        }
    }

    /// The multiset extension: once common monomials are taken away, each that is left of the lesser is
    /// below one of the greater. It compares each monomial with each at most once.
    pub fn compare_polynomials(
        &self,
        a: &Polynomial,
        b: &Polynomial,
        budget: &mut Budget,
    ) -> Result<Option<Ordering>, Limit> {
        let (mut left, mut right): (Vec<_>, Vec<_>) = (a.0.iter().collect(), b.0.iter().collect());
        left.retain(|&own| {
            right
                .iter()
                .position(|&other| own == other)
                .map(|twin| right.swap_remove(twin))
                .is_none()
        });
        let mut are_below = [vec![false; left.len()], vec![false; right.len()]];
        for (i, j) in (0..left.len()).flat_map(|i| (0..right.len()).map(move |j| (i, j))) {
            let ordering = self.compare_monomials(left[i], right[j], budget)?;
            are_below[0][i] |= ordering == Some(Less);
            are_below[1][j] |= ordering == Some(Greater);
        }
        Ok(match are_below.map(|side| side.into_iter().all(|is_below| is_below)) {
            [true, true] => Some(Equal),
            [true, false] => Some(Less),
            [false, true] => Some(Greater),
            [false, false] => None,
        })
    }
}
