//! Code for expressions. What is certainly needed is evaluated at once; a cheap call is attempted;
//! any other becomes one thunk, together with all that only it uses.

use indexmap::{IndexMap, IndexSet};
use osier_graph_core::Symbol;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Unit;
use super::expression::{Expression, ExpressionId};
use crate::engine::Metering;
use crate::ir::{Block, BlockId, Cell, Exit, Op, Operand, Role, Var};
use crate::layout::Shape;
use crate::word::{Tag, Word};

/// How far an expression has been computed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Built,
    Evaluated,
}

/// A point to which the knowledge of a [`Body`] can be taken back, for a block that it dominates.
#[derive(Clone, Copy)]
pub(super) struct Scope(usize);

/// A function whose blocks are being written, each after all of its predecessors.
pub(super) struct Body<'u, 'p> {
    pub(super) unit: &'u mut Unit<'p>,
    /// In an attempt, the block that gives up and returns a thunk.
    pub(super) give_up: Option<BlockId>,
    /// Whether the whole result is wanted.
    pub(super) is_eager: bool,
    blocks: Vec<Block>,
    ops: Vec<Op>,
    /// The place in `blocks` of each block that has been entered.
    places: Vec<Option<BlockId>>,
    targets: FxHashSet<BlockId>,
    vars: usize,
    known: IndexMap<(ExpressionId, Stage), Operand, FxBuildHasher>,
    /// Within the expressions now being computed: those certainly needed, and those used twice.
    needed: FxHashSet<ExpressionId>,
    shared: FxHashSet<ExpressionId>,
    /// The calls among them that are wanted whole.
    whole: FxHashSet<ExpressionId>,
}

impl<'u, 'p> Body<'u, 'p> {
    pub(super) fn new(unit: &'u mut Unit<'p>, parameters: usize) -> Self {
        let (blocks, ops, targets, known, needed, shared, whole) = Default::default();
        Self {
            unit,
            give_up: None,
            is_eager: false,
            whole,
            blocks,
            ops,
            places: vec![Some(BlockId::new(0))],
            targets,
            vars: parameters,
            known,
            needed,
            shared,
        }
    }

    pub(super) fn finish(mut self) -> Vec<Block> {
        for block in &mut self.blocks {
            block
                .exit
                .retarget(|target| self.places[target.index()].expect("every target is entered"));
        }
        self.blocks
    }

    pub(super) fn new_block(&mut self) -> BlockId {
        self.places.push(None);
        BlockId::new(self.places.len() - 1)
    }

    pub(super) fn scope(&self) -> Scope {
        Scope(self.known.len())
    }

    /// Goes on in `block`, knowing what was known at `scope`, unless nothing leads there.
    pub(super) fn enter(&mut self, block: BlockId, scope: Scope) -> bool {
        self.known.truncate(scope.0);
        self.places[block.index()] = Some(BlockId::new(self.blocks.len()));
        self.targets.contains(&block)
    }

    /// Ends the current block, and goes on in the new one that `exit` is given.
    pub(super) fn then(&mut self, exit: impl FnOnce(BlockId) -> Exit) {
        let next = self.new_block();
        self.exit(exit(next));
        self.enter(next, self.scope());
    }

    pub(super) fn push(&mut self, op: Op) {
        self.ops.push(op);
    }

    pub(super) fn exit(&mut self, exit: Exit) {
        self.targets.extend(exit.successors());
        self.blocks.push(Block { ops: std::mem::take(&mut self.ops), exit });
    }

    fn new_var(&mut self) -> Var {
        self.vars += 1;
        Var::new(self.vars - 1)
    }

    pub(super) fn bind(&mut self, id: ExpressionId, operand: Operand, evaluated: bool) -> Operand {
        self.known.entry((id, Stage::Built)).or_insert(operand);
        if evaluated {
            self.known.entry((id, Stage::Evaluated)).or_insert(operand);
        }
        operand
    }

    fn is_built(&self, id: ExpressionId) -> bool {
        self.known.contains_key(&(id, Stage::Built))
    }

    pub(super) fn is_evaluated(&self, id: ExpressionId) -> bool {
        self.known.contains_key(&(id, Stage::Evaluated))
    }

    /// The whole function of a thunk.
    pub(super) fn thunk(mut self, call: ExpressionId, captured: &[ExpressionId]) -> Vec<Block> {
        for (index, &id) in captured.iter().enumerate() {
            let operand = self.field(Operand::Var(Var::new(0)), 1 + index);
            self.bind(id, operand, false);
        }
        self.result(call);
        self.finish()
    }

    /// Ends the block by returning an expression. A call becomes a tail call, and a thunk is returned
    /// as it is, so that a loop through either takes no stack.
    pub(super) fn result(&mut self, id: ExpressionId) {
        if self.is_eager {
            self.want_whole(id);
        }
        self.plan(&[id]);
        self.needed.remove(&id);
        let exit = match self.unit.expressions[id].clone() {
            Expression::Call(symbol, arguments) if !self.is_built(id) => {
                let role = if self.give_up.is_some() {
                    Role::Attempt(symbol)
                } else {
                    self.role(id, symbol)
                };
                Exit::TailCall {
                    arguments: self.parts(&arguments),
                    function: self.unit.function(role),
                }
            }
            _ => Exit::Return { value: self.build(id), evaluated: self.is_evaluated(id) },
        };
        self.needed.clear();
        self.whole.clear();
        self.exit(exit);
    }

    fn want_whole(&mut self, root: ExpressionId) {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
        while let Some(id) = pending.pop() {
            match &self.unit.expressions[id] {
                _ if self.is_built(id) || !seen.insert(id) => {}
                Expression::Node(_, parts) => pending.extend(parts),
                Expression::Call(symbol, arguments) => {
                    self.whole.insert(id);
                    pending.extend(self.unit.eagerness.kept(*symbol).select(arguments));
                }
                _ => {}
            }
        }
    }

    /// The function that evaluates a call.
    fn role(&self, call: ExpressionId, symbol: Symbol) -> Role {
        let is_eager = self.whole.contains(&call) && self.unit.eagerness.gains(symbol);
        if is_eager { Role::Eager(symbol) } else { Role::Operation(symbol) }
    }

    /// The head normal forms of expressions, in order.
    pub(super) fn values<const N: usize>(&mut self, ids: [ExpressionId; N]) -> [Operand; N] {
        self.plan(&ids);
        let values = ids.map(|id| self.evaluate(id));
        self.needed.clear();
        values
    }

    /// Finds what is needed and what is shared below `roots`. Matched nodes are loaded now, so that
    /// the cells that hold them need not outlive the first call.
    fn plan(&mut self, roots: &[ExpressionId]) {
        self.shared.clear();
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                self.shared.insert(id);
            } else if self.unit.expressions[id].is_matched() {
                self.build(id);
            } else if !self.is_built(id) {
                pending.extend(self.unit.expressions[id].parts());
            }
        }
        pending.extend(roots.iter().chain(&self.whole).filter(|_| self.give_up.is_none()));
        while let Some(id) = pending.pop() {
            if let Expression::Call(symbol, arguments) = &self.unit.expressions[id]
                && !self.is_built(id)
                && !self.needed.contains(&id)
            {
                pending.extend(self.unit.strictness.needed(*symbol).select(arguments));
            }
            self.needed.insert(id);
        }
    }

    fn evaluate(&mut self, id: ExpressionId) -> Operand {
        let operand = match self.unit.expressions[id].clone() {
            Expression::Call(symbol, arguments) if !self.is_built(id) && self.give_up.is_none() => {
                self.call(self.role(id, symbol), &arguments)
            }
            _ => self.build(id),
        };
        match self.give_up {
            _ if self.is_evaluated(id) => {}
            Some(no) => self.then(|yes| Exit::Peek { var: operand, yes, no }),
            None => self.ops.extend(operand.var().map(Op::Force)),
        }
        self.bind(id, operand, true)
    }

    fn call(&mut self, role: Role, arguments: &[ExpressionId]) -> Operand {
        let (arguments, to, function) =
            (self.parts(arguments), self.new_var(), self.unit.function(role));
        if matches!(role, Role::Attempt(_)) && self.give_up.is_none() {
            self.push(Op::Allow(self.unit.calls.allowance(role.symbol())));
        }
        self.push(Op::Call { to, function, arguments });
        Operand::Var(to)
    }

    /// Whether a call is cheap, and so is every call that it needs and that is still to be evaluated.
    fn is_worth_attempting(&self, id: ExpressionId) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            if let Expression::Call(symbol, arguments) = &self.unit.expressions[id]
                && !self.is_evaluated(id)
                && !self.needed.contains(&id)
                && seen.insert(id)
            {
                if !self.unit.calls.is_cheap(*symbol) {
                    return false;
                }
                pending.extend(self.unit.strictness.needed(*symbol).select(arguments));
            }
        }
        self.unit.metering != Metering::Exact
    }

    /// A part of a new node or call: evaluated if it is needed anyway, and otherwise just built.
    fn part(&mut self, id: ExpressionId) -> Operand {
        if self.needed.contains(&id) { self.evaluate(id) } else { self.build(id) }
    }

    /// Needed parts come first, so that fewer new cells have to survive their evaluation.
    fn parts(&mut self, ids: &[ExpressionId]) -> Vec<Operand> {
        for &id in ids {
            if self.needed.contains(&id) {
                self.evaluate(id);
            }
        }
        ids.iter().map(|&id| self.part(id)).collect()
    }

    /// The word for an expression, which may be a thunk.
    pub(super) fn build(&mut self, id: ExpressionId) -> Operand {
        if let Some(&operand) = self.known.get(&(id, Stage::Built)) {
            return operand;
        }
        let (operand, evaluated) = match self.unit.expressions[id].clone() {
            Expression::Parameter(_) => unreachable!("parameters are bound on entry"),
            Expression::Constant(word) => (Operand::Constant(word), true),
            Expression::Field(parent, index) => {
                let parent = self.evaluate(parent);
                (self.field(parent, index), false)
            }
            Expression::Node(label, parts) => {
                let (words, tag) = (self.parts(&parts), self.unit.layout.tag(Shape::Node(label)));
                (self.allocate(tag, words), true)
            }
            Expression::Call(symbol, arguments) if self.is_worth_attempting(id) => {
                (self.call(Role::Attempt(symbol), &arguments), false)
            }
            Expression::Call(symbol, arguments) => (self.suspend(id, symbol, arguments), false),
            Expression::Blueprint(blueprint, holes) => {
                let (words, tag) =
                    (self.parts(&holes), self.unit.layout.tag(Shape::Tuple(holes.len())));
                let (tuple, to) = (self.allocate(tag, words), self.new_var());
                self.push(Op::Instantiate { to, blueprint, tuple });
                (Operand::Var(to), true)
            }
        };
        self.bind(id, operand, evaluated)
    }

    pub(super) fn suspend(
        &mut self,
        call: ExpressionId,
        symbol: Symbol,
        arguments: Vec<ExpressionId>,
    ) -> Operand {
        let mut captured = IndexSet::<_, FxBuildHasher>::default();
        let mut has_inner_nodes = false;
        let mut pending: Vec<_> = arguments.iter().rev().copied().collect();
        while let Some(id) = pending.pop() {
            match &self.unit.expressions[id] {
                Expression::Constant(_) => {}
                _ if self.is_built(id)
                    || self.shared.contains(&id)
                    || self.needed.contains(&id) =>
                {
                    _ = captured.insert(id)
                }
                inner => {
                    has_inner_nodes = true;
                    pending.extend(inner.parts().iter().rev());
                }
            }
        }
        let captured = if has_inner_nodes { captured.into_iter().collect() } else { arguments };
        let mut words = self.parts(&captured);
        words.insert(0, Operand::Constant(Word::PENDING));
        let tag = if has_inner_nodes {
            self.unit.thunk(Role::Operation(symbol), call, captured)
        } else {
            self.unit.plain_thunk(Role::Operation(symbol))
        };
        self.allocate(tag, words)
    }

    fn field(&mut self, from: Operand, index: usize) -> Operand {
        let to = self.new_var();
        self.push(Op::Field { to, from, index });
        Operand::Var(to)
    }

    /// A new cell, made together with the one before if nothing comes between them.
    pub(super) fn allocate(&mut self, tag: Tag, mut words: Vec<Operand>) -> Operand {
        if !tag.has_cell() {
            return Operand::Constant(Word::new(tag, 0));
        }
        words.resize(self.unit.layout.size(tag), Operand::Constant(Word::UNUSED));
        let to = self.new_var();
        match self.ops.last_mut() {
            Some(Op::Allocate(cells)) => cells.push(Cell { to, tag, words }),
            _ => self.push(Op::Allocate(vec![Cell { to, tag, words }])),
        }
        Operand::Var(to)
    }
}
