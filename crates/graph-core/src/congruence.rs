//! The union-find under every kind of unification.

use petgraph::unionfind::UnionFind;

/// An equivalence on the numbers below some bound, with a value for each class. What it takes for two
/// classes to become one, and what else must then become one, is up to the caller.
#[derive(Clone, Debug)]
pub struct Congruence<T> {
    classes: UnionFind<u32>,
    /// Only the entries of representatives count.
    data: Vec<T>,
}

impl<T> Congruence<T> {
    /// A class for each value, numbered from 0.
    pub fn new(data: impl IntoIterator<Item = T>) -> Self {
        let data: Vec<_> = data.into_iter().collect();
        Self { classes: UnionFind::new(data.len()), data }
    }

    /// The representative of a member's class.
    pub fn find(&self, member: usize) -> usize {
        self.classes.find(member as u32) as usize
    }

    /// The value of a member's class.
    pub fn data(&self, member: usize) -> &T {
        &self.data[self.find(member)]
    }

    /// Makes the classes of `a` and `b` one. `merge` gives the value of two classes together, and may ask
    /// for more pairs. After an error the classes are partly merged.
    pub fn unite<E>(
        &mut self,
        a: usize,
        b: usize,
        mut merge: impl FnMut(&T, &T, &mut Vec<(usize, usize)>) -> Result<T, E>,
    ) -> Result<(), E> {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let [a, b] = [a, b].map(|member| self.classes.find_mut(member as u32));
            if a != b {
                let merged = merge(&self.data[a as usize], &self.data[b as usize], &mut pending)?;
                self.classes.union(a, b);
                self.data[self.classes.find(a) as usize] = merged;
            }
        }
        Ok(())
    }
}
