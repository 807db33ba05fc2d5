//! Terms and their rules: the definitions that both the search and the checker rest on.

pub(crate) mod arithmetic;
pub(crate) mod automaton;
pub(crate) mod builtins;
pub(crate) mod calls;
pub(crate) mod chains;
pub(crate) mod covering;
pub(crate) mod derivation;
pub(crate) mod moving;
pub(crate) mod overlaps;
pub(crate) mod rules;
pub(crate) mod setting;
mod show;
pub(crate) mod simultaneous;
pub(crate) mod store;
pub(crate) mod towers;
mod unify;
pub(crate) mod usage;
pub(crate) mod values;
