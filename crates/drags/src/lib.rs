#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod composition;
mod critical;
mod drag;
mod expression;
mod morphism;
mod near_miss;
mod normalize;
mod order;
mod overlaps;
mod pattern;
mod pool;
mod reducts;
mod rule;
mod splay;
mod strategy;
mod subject;
mod unify;

pub use composition::{Extension, Side, Switchboard, SwitchboardError, Vertex};
pub use critical::CriticalPair;
pub use drag::Drag;
pub use morphism::{Morphism, MorphismError};
pub use near_miss::NearMiss;
pub use order::{
    Case, Comparison, Decomposition, DecompositionError, Ground, Head, Link, Monomial, Polynomial,
    Precedence, SubdragId,
};
pub use pattern::{Pattern, PatternError};
#[doc(hidden)]
pub use pool::prepare as prepare_threads;
pub use reducts::{Join, Reducts, StateId};
pub use rule::{Garbage, Redex, Rule, RuleError, RuleId, System};
pub use strategy::Strategy;
pub use unify::{Unifier, UnifyError};
