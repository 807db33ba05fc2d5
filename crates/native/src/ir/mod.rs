//! The intermediate code: functions over words, with evaluation and allocation made explicit.
//!
//! The blocks of a function form no cycle, and each comes before its successors; a loop is a tail
//! call. A variable is set once. Only [`Op::Force`] and [`Exit::Peek`] change one, from a thunk to that thunk's value.

mod display;
mod forces;
mod liveness;

use osier_graph_core::Symbol;

use crate::layout::BlueprintId;
use crate::word::{Tag, Word};

pub(crate) use display::display;
pub(crate) use forces::remove_needless_forces;
pub(crate) use liveness::Liveness;

osier_graph_core::index_type! {
    pub(crate) struct FunctionId
}

osier_graph_core::index_type! {
    pub(crate) struct BlockId
}

osier_graph_core::index_type! {
    /// The parameters of a function are its first variables.
    pub(crate) struct Var
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Var(Var),
    Constant(Word),
}

impl Operand {
    pub(crate) fn var(self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(var),
            Self::Constant(_) => None,
        }
    }
}

/// A function gives a head normal form, or a thunk that has the same one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Function {
    pub(crate) role: Role,
    pub(crate) parameters: usize,
    pub(crate) blocks: Vec<Block>,
    /// Whether it may give a thunk; true until a pass shows otherwise.
    pub(crate) may_return_thunk: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// Takes the arguments of a call, the needed ones evaluated.
    Operation(Symbol),
    /// The same, for a call whose whole result is wanted. It evaluates what it builds before it returns.
    Eager(Symbol),
    /// Takes a thunk for a call of this operation. It loads all that the thunk captured before it
    /// allocates or calls, since the collector does not keep that.
    Thunk(Symbol),
    /// Takes the arguments of a call as they are, and forces nothing.
    Attempt(Symbol),
}

impl Role {
    pub(crate) fn symbol(self) -> Symbol {
        let (Self::Operation(symbol)
        | Self::Eager(symbol)
        | Self::Thunk(symbol)
        | Self::Attempt(symbol)) = self;
        symbol
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub(crate) ops: Vec<Op>,
    pub(crate) exit: Exit,
}

/// A cell to be made. Its words may be those of earlier cells in the same allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub(crate) to: Var,
    pub(crate) tag: Tag,
    pub(crate) words: Vec<Operand>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    /// Brings a variable to head normal form.
    Force(Var),
    /// Loads a word of a cell.
    Field {
        to: Var,
        from: Operand,
        index: usize,
    },
    Allocate(Vec<Cell>),
    Call {
        to: Var,
        function: FunctionId,
        arguments: Vec<Operand>,
    },
    /// Copies a blueprint to the heap, filling its holes from a tuple.
    Instantiate {
        to: Var,
        blueprint: BlueprintId,
        tuple: Operand,
    },
    /// Counts one rewrite step against the budget.
    Step,
    /// Sets the number of calls that attempts may make.
    Allow(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Return {
        value: Operand,
        evaluated: bool,
    },
    TailCall {
        function: FunctionId,
        arguments: Vec<Operand>,
    },
    /// Returns the cell of a stuck call, after bringing its `unevaluated` first fields to head normal form.
    Stuck {
        call: Operand,
        unevaluated: usize,
    },
    Jump(BlockId),
    /// Goes to `yes` if a variable is a value or an evaluated thunk, which it then replaces by its value.
    Peek {
        var: Operand,
        yes: BlockId,
        no: BlockId,
    },
    /// Goes to `yes` if anything is left of the allowance, and takes one from it.
    Spend {
        yes: BlockId,
        no: BlockId,
    },
    /// Goes to `yes` unless eager calls have taken all the stack that they may.
    Shallow {
        yes: BlockId,
        no: BlockId,
    },
    /// Goes on by the tag of a value.
    Switch {
        on: Operand,
        cases: Vec<(Tag, BlockId)>,
        otherwise: BlockId,
    },
    /// Goes on by whether two words are the same node, or have the same value.
    Compare {
        test: Test,
        operands: [Operand; 2],
        yes: BlockId,
        no: BlockId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    SameNode,
    SameTag,
    /// For two head normal forms. It evaluates as much more as it needs.
    EqualValue,
}

impl Op {
    /// Calls `visit` on each variable that is read.
    pub(crate) fn uses(&self, visit: impl FnMut(Var)) {
        let vars = |operands: &[Operand], visit| {
            operands.iter().filter_map(|operand| operand.var()).for_each(visit)
        };
        match self {
            Self::Force(var) => vars(&[Operand::Var(*var)], visit),
            Self::Field { from: operand, .. } | Self::Instantiate { tuple: operand, .. } => {
                vars(&[*operand], visit)
            }
            Self::Allocate(cells) => {
                vars(&cells.iter().flat_map(|cell| cell.words.clone()).collect::<Vec<_>>(), visit)
            }
            Self::Call { arguments, .. } => vars(arguments, visit),
            Self::Step | Self::Allow(_) => {}
        }
    }

    /// Calls `visit` on each variable that is set for the first time.
    pub(crate) fn definitions(&self, mut visit: impl FnMut(Var)) {
        match self {
            Self::Field { to, .. } | Self::Call { to, .. } | Self::Instantiate { to, .. } => {
                visit(*to)
            }
            Self::Allocate(cells) => cells.iter().for_each(|cell| visit(cell.to)),
            Self::Force(_) | Self::Step | Self::Allow(_) => {}
        }
    }
}

impl Exit {
    pub(crate) fn operands(&self) -> &[Operand] {
        match self {
            Self::Return { value: operand, .. }
            | Self::Peek { var: operand, .. }
            | Self::Stuck { call: operand, .. }
            | Self::Switch { on: operand, .. } => std::slice::from_ref(operand),
            Self::TailCall { arguments, .. } => arguments,
            Self::Compare { operands, .. } => operands,
            Self::Jump(_) | Self::Spend { .. } | Self::Shallow { .. } => &[],
        }
    }

    /// The target of each edge.
    pub(crate) fn successors(&self) -> Vec<BlockId> {
        match self {
            Self::Jump(target) => vec![*target],
            Self::Switch { cases, otherwise, .. } => {
                cases.iter().map(|case| case.1).chain([*otherwise]).collect()
            }
            Self::Compare { yes, no, .. }
            | Self::Peek { yes, no, .. }
            | Self::Shallow { yes, no }
            | Self::Spend { yes, no } => vec![*yes, *no],
            Self::Return { .. } | Self::TailCall { .. } | Self::Stuck { .. } => Vec::new(),
        }
    }

    pub(crate) fn retarget(&mut self, mut new: impl FnMut(BlockId) -> BlockId) {
        let mut update = |target: &mut BlockId| *target = new(*target);
        match self {
            Self::Jump(target) => update(target),
            Self::Switch { cases, otherwise, .. } => {
                cases.iter_mut().map(|case| &mut case.1).chain([otherwise]).for_each(update)
            }
            Self::Compare { yes, no, .. }
            | Self::Peek { yes, no, .. }
            | Self::Shallow { yes, no }
            | Self::Spend { yes, no } => [yes, no].into_iter().for_each(update),
            Self::Return { .. } | Self::TailCall { .. } | Self::Stuck { .. } => {}
        }
    }
}
