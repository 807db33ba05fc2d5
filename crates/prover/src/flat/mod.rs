//! Rewriting with many rules at once, for completion and for the checks of its results.
//!
//! Completion makes millions of terms and keeps a few thousand. A [`Store`](crate::terms::store::Store) would keep
//! them all, so here a term is a plain slice, and rules are found through an index.

pub(crate) mod alphabet;
pub(crate) mod ground;
pub(crate) mod index;
pub(crate) mod meter;
pub(crate) mod order;
pub(crate) mod overlaps;
pub(crate) mod system;
pub(crate) mod term;
#[cfg(test)]
mod tests;
