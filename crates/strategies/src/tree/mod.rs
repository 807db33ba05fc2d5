//! Definitional trees (Definition 4.4).
//!
//! A tree does not store a pattern at each branch, which would be quadratic. It speaks of
//! [`Slot`]s, the nodes seen so far: slot 0 is the call, its arguments follow, and each position
//! branch adds the successors of the node that it inspects.

mod build;
mod row;
mod walk;

use std::fmt;

use osier_graph_core::Symbol;
use osier_graph_core::notation::Printer;
use osier_tgrs_actions::RuleId;

pub(crate) use walk::{Stop, Walk};

osier_graph_core::index_type! {
    /// A node of the call under evaluation, as a tree refers to it.
    pub struct Slot
}

osier_graph_core::index_type! {
    /// A branch of a [`DefinitionalTree`].
    pub struct BranchId
}

/// One decision. A branch that has no way on fails, and evaluation goes to its
/// [fallback](DefinitionalTree::fallback).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Branch {
    /// The left-hand side has matched. The branch fails if a condition does.
    Rule {
        /// The rule.
        rule: RuleId,
        /// The slot of each node of its left-hand side.
        image: Vec<Slot>,
    },
    /// `position.branch`: evaluates a node to head normal form and goes on by its symbol.
    Position {
        /// The node.
        slot: Slot,
        /// Its successors take the slots from this one on.
        first_child: Slot,
        /// Where each symbol leads, in increasing order of symbols.
        cases: Vec<(Symbol, BranchId)>,
    },
    /// `share.branch`: answers at once if two slots hold one node, and otherwise evaluates both to
    /// head normal form and compares again.
    Share {
        /// The two slots.
        slots: [Slot; 2],
        /// Where to go if they hold the same node.
        same: Option<BranchId>,
        /// Where to go if they do not.
        different: Option<BranchId>,
    },
    /// Not in the paper: tries earlier rules before later ones. It follows a conditional rule, and
    /// joins groups of rules that have no tree together.
    Choice {
        /// The earlier rules.
        first: BranchId,
        /// Where to go when they all fail.
        second: BranchId,
    },
}

/// The decisions that lead from a call to the first rule that applies to it.
#[derive(Clone, Debug)]
pub struct DefinitionalTree {
    symbol: Symbol,
    branches: Vec<Branch>,
    fallbacks: Vec<Option<BranchId>>,
    conflict: Vec<RuleId>,
}

impl DefinitionalTree {
    /// Where every evaluation starts. A branch always comes before those below it.
    pub const ROOT: BranchId = BranchId::new(0);

    /// The operation.
    pub fn symbol(&self) -> Symbol {
        self.symbol
    }

    /// One branch. Panics if it is not from this tree.
    #[inline]
    pub fn branch(&self, id: BranchId) -> &Branch {
        &self.branches[id.index()]
    }

    /// Every branch, in order of their numbers.
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    /// Where to go when a branch fails: the second half of the nearest [`Branch::Choice`] whose first
    /// half it is in. With none, no rule matches the call.
    #[inline]
    pub fn fallback(&self, id: BranchId) -> Option<BranchId> {
        self.fallbacks[id.index()]
    }

    /// Rules that have no tree together in the paper's sense; empty if this is such a tree.
    pub(crate) fn conflict(&self) -> &[RuleId] {
        &self.conflict
    }

    /// The tree as text, one branch a line.
    pub fn display(&self, printer: &Printer) -> impl fmt::Display {
        fmt::from_fn(move |out| {
            let name = |branch: Option<BranchId>| {
                branch.map_or("fail".into(), |id| format!("b{}", id.index()))
            };
            for (index, branch) in self.branches.iter().enumerate() {
                write!(out, "b{index}: ")?;
                match *branch {
                    Branch::Rule { rule, .. } => write!(out, "rule {}", rule.index() + 1)?,
                    Branch::Position { slot, ref cases, .. } => {
                        write!(out, "position s{}", slot.index())?;
                        for &(symbol, next) in cases {
                            write!(out, ", {} {}", printer.label(symbol.into()), name(Some(next)))?;
                        }
                    }
                    Branch::Share { slots: [a, b], same, different } => {
                        write!(
                            out,
                            "share s{} s{}, same {}, different {}",
                            a.index(),
                            b.index(),
                            name(same),
                            name(different)
                        )?;
                    }
                    Branch::Choice { first, second } => {
                        write!(out, "try {}, then {}", name(Some(first)), name(Some(second)))?
                    }
                }
                writeln!(out)?;
            }
            Ok(())
        })
    }
}
