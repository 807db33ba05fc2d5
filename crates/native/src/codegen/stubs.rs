//! The functions that every program needs: the way in, the evaluation of thunks, and the ways out to
//! the runtime.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Signature, TrapCode, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_module::Module;

use super::emitter::{Callee, Emitter, Slot};
use super::signature;
use crate::runtime::{REMEMBERED_WORDS, Register, Service};
use crate::word::{HAS_CELL, KIND_BITS, TAG_BITS, Word};

#[derive(Clone, Copy, Debug)]
pub(super) enum Stub {
    /// `(heap, thunk) -> value`, called from Rust.
    Entry,
    /// `(thunk) -> value`.
    Force,
    /// `(node, count) -> node`: forces the first fields.
    ForceFields,
    /// `(value, value) -> 0 or 1`.
    Equal,
    /// `(words) -> the first of so many free words`.
    Collect,
    /// `(blueprint, tuple) -> root`.
    Instantiate,
    GrowStack,
    Refuel,
    DrainRemembered,
}

impl Stub {
    pub(super) const ALL: [Self; 9] = [
        Self::Entry,
        Self::Force,
        Self::ForceFields,
        Self::Equal,
        Self::Collect,
        Self::Instantiate,
        Self::GrowStack,
        Self::Refuel,
        Self::DrainRemembered,
    ];

    pub(super) fn signature(self, host: CallConv) -> Signature {
        match self {
            Self::Entry => signature(host, 2, 1),
            Self::Force | Self::Collect => signature(CallConv::Tail, 1, 1),
            Self::ForceFields | Self::Equal | Self::Instantiate => signature(CallConv::Tail, 2, 1),
            Self::GrowStack | Self::Refuel | Self::DrainRemembered => {
                signature(CallConv::PreserveAll, 0, 0)
            }
        }
    }

    pub(super) fn emit(self, emitter: &mut Emitter) {
        let parameters = emitter.start();
        let service = match self {
            Self::Entry => return entry(emitter, parameters[0], parameters[1]),
            Self::Force => return force(emitter, parameters[0]),
            Self::ForceFields => return force_fields(emitter, parameters[0], parameters[1]),
            Self::Equal => return equal(emitter, &parameters),
            Self::Collect => Service::Collect,
            Self::Instantiate => Service::Instantiate,
            Self::GrowStack => Service::GrowStack,
            Self::Refuel => Service::Refuel,
            Self::DrainRemembered => Service::DrainRemembered,
        };
        let result = request(emitter, service, &parameters);
        let results = emitter.builder.func.signature.returns.len();
        emitter.builder.ins().return_(&[result][..results]);
    }
}

/// Calls the runtime, which is given the stub's frame so that it can walk the stack from there.
fn request(emitter: &mut Emitter, service: Service, operands: &[Value]) -> Value {
    let mut arguments = vec![
        emitter.register(Register::Machine),
        emitter.number(service as i64),
        emitter.builder.ins().get_frame_pointer(I64),
    ];
    arguments.extend(operands);
    arguments.resize(5, emitter.number(0));
    let host =
        emitter.builder.import_signature(signature(emitter.module.isa().default_call_conv(), 5, 1));
    let address = emitter.number(Service::address() as i64);
    let call = emitter.builder.ins().call_indirect(host, address, &arguments);
    emitter.after_call(call, &[])
}

fn entry(emitter: &mut Emitter, heap: Value, thunk: Value) {
    // Rust expects the pinned register to be kept, and Cranelift does not save it.
    let callers = emitter.builder.ins().get_pinned_reg(I64);
    emitter.builder.ins().set_pinned_reg(heap);
    let frame = emitter.builder.ins().get_frame_pointer(I64);
    emitter.set_register(Register::EntryFrame, frame);
    let value = emitter.call(Callee::Stub(Stub::Force), &[thunk], &[]);
    emitter.builder.ins().set_pinned_reg(callers);
    emitter.builder.ins().return_(&[value]);
}

/// Evaluates a thunk and stores its value in it. When its function returns a second thunk, that one is
/// made to point to the first and is run in the same frame, so a chain of them takes constant space.
fn force(emitter: &mut Emitter, thunk: Value) {
    const FIRST: Slot = Slot(0);
    emitter.check_stack();
    let (run, returned) = (emitter.block(1), emitter.block(1));

    let (first, value) = follow(emitter, thunk);
    emitter.save(FIRST, first);
    let (cell, running) = (emitter.cell(first), emitter.constant(Word::RUNNING));
    emitter.store(cell, 0, running);
    emitter.jump(run, &[first]);
    let value = emitter.enter(value);
    emitter.builder.ins().return_(&value);

    let current = emitter.enter(run)[0];
    let tag = emitter.tag(current);
    let number = emitter.shift_right(tag, KIND_BITS);
    let (table, number) =
        (emitter.register(Register::ThunkCode), emitter.builder.ins().uextend(I64, number));
    let entry = emitter.element(table, number);
    let (code, thunk_signature) =
        (emitter.load(entry, 0), emitter.builder.import_signature(signature(CallConv::Tail, 1, 1)));
    let call = emitter.builder.ins().call_indirect(thunk_signature, code, &[current]);
    let result = emitter.after_call(call, &[FIRST]);
    let (chained, is_thunk) = (emitter.block(0), emitter.is_unevaluated(result));
    emitter.branch(is_thunk, chained, returned, &[result]);

    emitter.enter(chained);
    let (next, value) = follow(emitter, result);
    let first = emitter.restore(FIRST);
    update(emitter, next, first);
    emitter.jump(run, &[next]);
    let value = emitter.enter(value);
    emitter.jump(returned, &value);

    let value = emitter.enter(returned)[0];
    let first = emitter.restore(FIRST);
    update(emitter, first, value);
    emitter.builder.ins().return_(&[value]);
}

/// Follows the states of thunks. Goes on with a pending thunk, or else in the block that is given
/// back, which takes the value.
fn follow(emitter: &mut Emitter, thunk: Value) -> (Value, cranelift_codegen::ir::Block) {
    let (again, pending, other, evaluated) =
        (emitter.block(1), emitter.block(0), emitter.block(0), emitter.block(1));
    emitter.jump(again, &[thunk]);
    let thunk = emitter.enter(again)[0];
    let state = emitter.field(thunk, 0);
    let is_pending = emitter.compare(IntCC::Equal, state, Word::PENDING.0 as i64);
    emitter.branch(is_pending, pending, other, &[]);

    emitter.enter(other);
    let (indirect, is_indirect) = (emitter.cold_block(), emitter.is_unevaluated(state));
    emitter.branch(is_indirect, indirect, evaluated, &[state]);
    emitter.enter(indirect);
    // A running thunk would need its own value, which takes a cycle through a call.
    let has_cell = emitter.has_bit(state, HAS_CELL);
    emitter.builder.ins().trapz(has_cell, TrapCode::unwrap_user(1));
    emitter.jump(again, &[state]);

    emitter.enter(pending);
    (thunk, evaluated)
}

/// Sets the state of a thunk. An old thunk may now lead to a young cell, so it is remembered.
fn update(emitter: &mut Emitter, thunk: Value, state: Value) {
    let cell = emitter.cell(thunk);
    emitter.store(cell, 0, state);
    let (index, first_old) =
        (emitter.shift_right(thunk, TAG_BITS), emitter.register(Register::FirstOld));
    let is_old = emitter.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, first_old);
    let (remember, done) = (emitter.cold_block(), emitter.block(0));
    emitter.branch(is_old, remember, done, &[]);

    emitter.enter(remember);
    let (heap, count) = (emitter.heap(), emitter.register(Register::RememberedCount));
    let place = emitter.element(heap, count);
    emitter.store(place, Register::Remembered as usize, index);
    let count = emitter.add(count, 1);
    emitter.set_register(Register::RememberedCount, count);
    let is_full = emitter.compare(IntCC::Equal, count, REMEMBERED_WORDS as i64);
    emitter.rarely(is_full, Stub::DrainRemembered);
    emitter.jump(done, &[]);
    emitter.enter(done);
}

fn force_fields(emitter: &mut Emitter, node: Value, count: Value) {
    const NODE: Slot = Slot(0);
    let (again, inspect, lazy, done) =
        (emitter.block(1), emitter.block(0), emitter.block(0), emitter.block(0));
    emitter.save(NODE, node);
    let first = emitter.number(0);
    emitter.jump(again, &[first]);

    let index = emitter.enter(again)[0];
    let (node, is_done) =
        (emitter.restore(NODE), emitter.builder.ins().icmp(IntCC::Equal, index, count));
    emitter.branch(is_done, done, inspect, &[]);
    emitter.enter(done);
    emitter.builder.ins().return_(&[node]);

    emitter.enter(inspect);
    let cell = emitter.cell(node);
    let place = emitter.element(cell, index);
    let (field, next) = (emitter.load(place, 0), emitter.add(index, 1));
    let is_thunk = emitter.is_unevaluated(field);
    emitter.branch(is_thunk, lazy, again, &[next]);
    emitter.enter(lazy);
    emitter.call(Callee::Stub(Stub::Force), &[field], &[NODE]);
    emitter.jump(again, &[next]);
}

/// The runtime compares, and hands back each thunk that it needs evaluated. So no Rust frame ever lies
/// between two frames of generated code.
fn equal(emitter: &mut Emitter, values: &[Value]) {
    let (again, lazy, done) = (emitter.block(1), emitter.block(0), emitter.block(0));
    let reply = request(emitter, Service::StartComparison, values);
    emitter.jump(again, &[reply]);

    let reply = emitter.enter(again)[0];
    let is_thunk = emitter.has_bit(reply, HAS_CELL);
    emitter.branch(is_thunk, lazy, done, &[]);
    emitter.enter(done);
    emitter.builder.ins().return_(&[reply]);

    emitter.enter(lazy);
    emitter.call(Callee::Stub(Stub::Force), &[reply], &[]);
    let reply = request(emitter, Service::ResumeComparison, &[]);
    emitter.jump(again, &[reply]);
}
