//! One function of intermediate code to Cranelift's.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Switch;
use indexmap::IndexMap;

use super::emitter::{Callee, Emitter};
use super::frame::Frame;
use super::stubs::Stub;
use crate::ir::{
    BlockId, Cell, Exit, Function, FunctionId, Liveness, Op, Operand, Role, Test, Var,
};
use crate::runtime::Register;
use crate::word::{KIND_BITS, TAG_BITS, Tag};

/// Up to this many cases are tested one by one, which predicts better than a jump table.
const MAX_CHAINED_CASES: usize = 4;

/// How a block is entered.
enum Entrance {
    Unreached,
    /// From one predecessor, with the variables where that left them.
    Inherited(Block, Frame),
    /// From several, with every live variable as a parameter.
    Joined(Block),
}

struct Translation<'e, 'a> {
    emitter: &'e mut Emitter<'a>,
    id: FunctionId,
    function: &'e Function,
    liveness: Liveness,
    entrances: Vec<Entrance>,
    /// The start of the function after its stack check, where a tail call to itself goes.
    start: Block,
    frame: Frame,
    /// For each target of the current exit, the block that the exit branches to.
    edges: IndexMap<BlockId, Block>,
}

pub(super) fn emit(emitter: &mut Emitter, id: FunctionId, function: &Function) {
    let parameters = emitter.start();
    // Forcing and comparing check the stack themselves.
    if function.blocks.iter().flat_map(|block| &block.ops).any(|op| matches!(op, Op::Call { .. })) {
        emitter.check_stack();
    }
    let start = emitter.block(parameters.len());
    emitter.jump(start, &parameters);
    let frame = Frame::new(
        (0..function.parameters).map(Var::new),
        emitter.builder.block_params(start).to_vec(),
    );

    let liveness = Liveness::new(function);
    let mut entrances: Vec<_> = function.blocks.iter().map(|_| Entrance::Unreached).collect();
    let mut first_predecessor = vec![None; function.blocks.len()];
    for (index, block) in function.blocks.iter().enumerate() {
        for next in block.exit.successors() {
            if *first_predecessor[next.index()].get_or_insert(index) != index
                && matches!(entrances[next.index()], Entrance::Unreached)
            {
                entrances[next.index()] =
                    Entrance::Joined(emitter.block(liveness.at_start(next).len()));
            }
        }
    }
    entrances[0] = Entrance::Inherited(start, frame);
    let mut translation = Translation {
        emitter,
        id,
        function,
        liveness,
        entrances,
        start,
        frame: Frame::default(),
        edges: IndexMap::new(),
    };
    (0..function.blocks.len()).for_each(|index| translation.block(BlockId::new(index)));
}

impl Translation<'_, '_> {
    fn block(&mut self, id: BlockId) {
        let code = &self.function.blocks[id.index()];
        let block = match std::mem::replace(&mut self.entrances[id.index()], Entrance::Unreached) {
            Entrance::Unreached => return,
            Entrance::Inherited(block, frame) => {
                self.frame = frame;
                block
            }
            Entrance::Joined(block) => {
                let values = self.emitter.builder.block_params(block).to_vec();
                self.frame = Frame::new(self.liveness.at_start(id).iter().copied(), values);
                block
            }
        };
        if self.is_cold(id) {
            self.emitter.builder.set_cold_block(block);
        }
        self.emitter.enter(block);
        let live = self.liveness.within(code);
        for (index, op) in code.ops.iter().enumerate() {
            self.frame.keep(&live[index]);
            self.op(op, &live[index + 1]);
        }
        self.exit(&code.exit, &live[code.ops.len() + 1]);
        self.finish_edges();
    }

    fn is_cold(&self, id: BlockId) -> bool {
        let gives_up = matches!(self.function.role, Role::Attempt(_))
            && id.index() + 1 == self.function.blocks.len();
        gives_up || matches!(self.function.blocks[id.index()].exit, Exit::Stuck { .. })
    }

    fn get(&mut self, operand: Operand) -> Value {
        self.frame.get(self.emitter, operand)
    }

    fn get_all(&mut self, operands: &[Operand]) -> Vec<Value> {
        self.frame.get_all(self.emitter, operands.iter().copied())
    }

    fn op(&mut self, op: &Op, live_after: &[Var]) {
        match *op {
            Op::Force(var) => self.force(var),
            Op::Field { to, from, index } => {
                let word = self.get(from);
                self.frame.set(to, self.emitter.field(word, index));
            }
            Op::Allocate(ref cells) => self.allocate(cells),
            Op::Call { to, function, ref arguments } => {
                let arguments = self.get_all(arguments);
                self.call(to, Callee::Function(function), &arguments, live_after);
            }
            Op::Instantiate { to, blueprint, tuple } => {
                let arguments = [self.emitter.number(blueprint.index() as i64), self.get(tuple)];
                self.call(to, Callee::Stub(Stub::Instantiate), &arguments, live_after);
            }
            Op::Allow(calls) => {
                let allowance = self.emitter.number(calls.into());
                self.emitter.set_register(Register::Allowance, allowance);
            }
            Op::Step => {
                let is_spent = self.count_down(Register::Fuel);
                self.emitter.rarely(is_spent, Stub::Refuel);
            }
        }
    }

    /// Takes one from a register, and gives whether there was none.
    fn count_down(&mut self, register: Register) -> Value {
        let count = self.emitter.register(register);
        let count = self.emitter.add(count, -1);
        self.emitter.set_register(register, count);
        self.emitter.compare(IntCC::SignedLessThan, count, 0)
    }

    fn peek(&mut self, var: Option<Var>, word: Value, yes: BlockId, no: BlockId) {
        let (thunk, done) = (self.emitter.cold_block(), self.emitter.block(1));
        let is_thunk = self.emitter.is_unevaluated(word);
        self.emitter.branch(is_thunk, thunk, done, &[word]);
        self.emitter.enter(thunk);
        let state = self.emitter.field(word, 0);
        let (has_no_value, no) = (self.emitter.is_unevaluated(state), self.edge(no));
        self.emitter.branch(has_no_value, no, done, &[state]);
        self.finish_edges();
        let (value, yes) = (self.emitter.enter(done)[0], self.edge(yes));
        var.into_iter().for_each(|var| self.frame.set(var, value));
        self.emitter.jump(yes, &[]);
    }

    fn call(&mut self, to: Var, callee: Callee, arguments: &[Value], live_after: &[Var]) {
        self.frame.keep(live_after);
        let roots = self.frame.spill(self.emitter);
        self.frame.set(to, self.emitter.call(callee, arguments, &roots));
    }

    /// Starts a detour: a rare path with a call, after which the variables are where they are now.
    fn detour(&mut self) -> Detour {
        let vars = self.frame.in_registers();
        let values = self.frame.get_all(self.emitter, vars.iter().map(|&var| Operand::Var(var)));
        Detour { end: self.emitter.block(1 + vars.len()), vars, values }
    }

    /// Goes to a new cold block if `condition` holds, and otherwise to the end with `result`.
    fn unless(&mut self, detour: &Detour, condition: Value, result: Value) {
        let slow = self.emitter.cold_block();
        self.emitter.branch(condition, slow, detour.end, &[&[result], &detour.values[..]].concat());
        self.emitter.enter(slow);
    }

    /// Makes the detour's call and goes on at its end. Gives the result of whichever path was taken.
    fn rejoin(&mut self, detour: Detour, stub: Stub, arguments: &[Value]) -> Value {
        let mut frame = self.frame.clone();
        let roots = frame.spill(self.emitter);
        let mut values = vec![self.emitter.call(Callee::Stub(stub), arguments, &roots)];
        values
            .extend(frame.get_all(self.emitter, detour.vars.iter().map(|&var| Operand::Var(var))));
        self.emitter.jump(detour.end, &values);
        let values = self.emitter.enter(detour.end);
        detour
            .vars
            .into_iter()
            .zip(&values[1..])
            .for_each(|(var, &value)| self.frame.moved(var, value));
        values[0]
    }

    fn force(&mut self, var: Var) {
        let word = self.get(Operand::Var(var));
        self.frame.remove(var);
        let detour = self.detour();
        let is_thunk = self.emitter.is_unevaluated(word);
        self.unless(&detour, is_thunk, word);
        let state = self.emitter.field(word, 0);
        let has_no_value = self.emitter.is_unevaluated(state);
        self.unless(&detour, has_no_value, state);
        let value = self.rejoin(detour, Stub::Force, &[word]);
        self.frame.set(var, value);
    }

    fn allocate(&mut self, cells: &[Cell]) {
        let size = cells.iter().map(|cell| cell.words.len()).sum::<usize>() as i64;
        let detour = self.detour();
        let (first, limit) =
            (self.emitter.register(Register::Free), self.emitter.register(Register::FreeLimit));
        let end = self.emitter.add(first, size);
        let is_full = self.emitter.builder.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);
        self.unless(&detour, is_full, first);
        let size_value = self.emitter.number(size);
        let first = self.rejoin(detour, Stub::Collect, &[size_value]);

        let end = self.emitter.add(first, size);
        self.emitter.set_register(Register::Free, end);
        let heap = self.emitter.heap();
        let (address, mut pointer) =
            (self.emitter.element(heap, first), self.emitter.shift_left(first, TAG_BITS));
        let (mut offset, mut pointer_offset) = (0, 0);
        for cell in cells {
            if offset > pointer_offset {
                pointer = self.emitter.add(pointer, ((offset - pointer_offset) as i64) << TAG_BITS);
                pointer_offset = offset;
            }
            for &operand in &cell.words {
                let word = self.get(operand);
                self.emitter.store(address, offset, word);
                offset += 1;
            }
            self.frame.set(cell.to, self.emitter.add(pointer, cell.tag.0.into()));
        }
    }

    fn exit(&mut self, exit: &Exit, live_after: &[Var]) {
        let operands = self.get_all(exit.operands());
        self.frame.keep(live_after);
        match *exit {
            Exit::Return { .. } | Exit::Stuck { unevaluated: 0, .. } => {
                _ = self.emitter.builder.ins().return_(&operands)
            }
            Exit::Stuck { unevaluated, .. } => {
                let count = self.emitter.number(unevaluated as i64);
                self.emitter.tail_call(Callee::Stub(Stub::ForceFields), &[operands[0], count]);
            }
            Exit::TailCall { function, .. } if function == self.id => {
                self.emitter.jump(self.start, &operands)
            }
            Exit::TailCall { function, .. } => {
                self.emitter.tail_call(Callee::Function(function), &operands)
            }
            Exit::Peek { var, yes, no } => self.peek(var.var(), operands[0], yes, no),
            Exit::Spend { yes, no } => {
                let (is_spent, yes, no) =
                    (self.count_down(Register::Allowance), self.edge(yes), self.edge(no));
                self.emitter.branch(is_spent, no, yes, &[]);
            }
            Exit::Shallow { yes, no } => {
                let (is_deep, yes, no) = (
                    self.emitter.is_stack_below(Register::EagerLimit),
                    self.edge(yes),
                    self.edge(no),
                );
                self.emitter.builder.set_cold_block(no);
                self.emitter.branch(is_deep, no, yes, &[]);
            }
            Exit::Jump(target) => {
                let target = self.edge(target);
                self.emitter.jump(target, &[]);
            }
            Exit::Switch { ref cases, otherwise, .. } => self.switch(operands[0], cases, otherwise),
            Exit::Compare { test, yes, no, .. } => {
                let holds = match test {
                    Test::SameNode => {
                        self.emitter.builder.ins().icmp(IntCC::Equal, operands[0], operands[1])
                    }
                    Test::SameTag => self.same_tag(&operands),
                    Test::EqualValue => self.equal_values(&operands),
                };
                let (yes, no) = (self.edge(yes), self.edge(no));
                self.emitter.branch(holds, yes, no, &[]);
            }
        }
    }

    fn same_tag(&mut self, words: &[Value]) -> Value {
        let tags = [self.emitter.tag(words[0]), self.emitter.tag(words[1])];
        self.emitter.builder.ins().icmp(IntCC::Equal, tags[0], tags[1])
    }

    /// One word is equal to itself, and different tags are different values. The rest takes a call.
    fn equal_values(&mut self, words: &[Value]) -> Value {
        let same_word = self.emitter.builder.ins().icmp(IntCC::Equal, words[0], words[1]);
        let same_tag = self.same_tag(words);
        let undecided = self.emitter.builder.ins().bxor(same_tag, same_word);
        let answer =
            self.emitter.builder.ins().uextend(cranelift_codegen::ir::types::I64, same_word);
        let detour = self.detour();
        self.unless(&detour, undecided, answer);
        self.rejoin(detour, Stub::Equal, words)
    }

    fn switch(&mut self, word: Value, cases: &[(Tag, BlockId)], otherwise: BlockId) {
        let tag = self.emitter.tag(word);
        let otherwise = self.edge(otherwise);
        if cases.len() > MAX_CHAINED_CASES {
            let mut switch = Switch::new();
            cases.iter().for_each(|&(tag, target)| {
                switch.set_entry(tag.number() as u128, self.edge(target))
            });
            let number = self.emitter.shift_right(tag, KIND_BITS);
            return switch.emit(&mut self.emitter.builder, number, otherwise);
        }
        // A recursion meets nodes with successors more often than the constants that end it.
        let mut cases = cases.to_vec();
        cases.sort_by_key(|(tag, _)| !tag.has_cell());
        for (index, &(case, target)) in cases.iter().enumerate() {
            let is_last = index + 1 == cases.len();
            let (target, next) =
                (self.edge(target), if is_last { otherwise } else { self.emitter.block(0) });
            let matches = self.emitter.compare(IntCC::Equal, tag, case.0.into());
            self.emitter.branch(matches, target, next, &[]);
            if !is_last {
                self.emitter.enter(next);
            }
        }
    }

    fn edge(&mut self, target: BlockId) -> Block {
        *self.edges.entry(target).or_insert_with(|| self.emitter.block(0))
    }

    /// Hands the variables on to each target of the exit.
    fn finish_edges(&mut self) {
        for (target, edge) in std::mem::take(&mut self.edges) {
            let mut frame = self.frame.clone();
            let Entrance::Joined(block) = self.entrances[target.index()] else {
                self.entrances[target.index()] = Entrance::Inherited(edge, frame);
                continue;
            };
            if self.is_cold(target) {
                self.emitter.builder.set_cold_block(edge);
            }
            self.emitter.enter(edge);
            let values = frame.get_all(
                self.emitter,
                self.liveness.at_start(target).iter().map(|&var| Operand::Var(var)),
            );
            self.emitter.jump(block, &values);
        }
    }
}

/// The block where a rare path meets the usual one again. It takes a result, then the variables that
/// were in registers.
struct Detour {
    end: Block,
    vars: Vec<Var>,
    values: Vec<Value>,
}
