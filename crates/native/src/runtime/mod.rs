//! What generated code runs on: a heap with a copying collector, a stack of its own, and the services
//! that are too rare or too long to be generated.

mod collector;
mod comparison;
mod heap;
mod machine;
mod readback;
mod stack;

use osier_graph_core::{Budget, Graph, Limit};
use rustc_hash::FxHashMap;

use crate::layout::{Blueprint, Layout};
use heap::Heap;
use machine::Machine;
use stack::Stack;

pub(crate) use heap::{HEADER_WORDS, REMEMBERED_WORDS, Register};
pub(crate) use machine::Service;

/// What the runtime knows of the machine code.
#[derive(Default)]
pub(crate) struct Image {
    /// The address of the function that forces a thunk for Rust.
    pub(crate) entry: usize,
    /// The address of each thunk's function, by the number of its tag.
    pub(crate) thunk_code: Vec<usize>,
    /// For each return address, how many bytes below the frame pointer each live word is.
    pub(crate) stack_maps: FxHashMap<usize, Box<[u32]>>,
    /// A bound in bytes on the stack that one function takes.
    pub(crate) largest_frame: usize,
}

/// Address space that is kept from one evaluation to the next, since a file may have thousands.
pub(crate) struct Runtime {
    stress: bool,
    /// With the memory limit that they were reserved for.
    reserved: Option<(usize, Heap, Stack)>,
}

impl Runtime {
    pub(crate) fn new(stress: bool) -> Self {
        Self { stress, reserved: None }
    }

    /// The normal form of `input`, whose roots all become ordered roots.
    pub(crate) fn normalize(
        &mut self,
        input: &Blueprint,
        layout: &Layout,
        image: &Image,
        budget: &mut Budget,
    ) -> Result<Graph, Limit> {
        let limit = budget.memory_limit();
        let (mut heap, mut stack) = match self.reserved.take() {
            Some((reserved_for, heap, stack)) if reserved_for == limit => (heap, stack),
            _ => reserve(limit, self.stress)?,
        };
        heap.reset(layout)?;
        let mut machine = Machine::new(&mut heap, layout, image, budget);
        let outcome = machine.normalize(input, &mut stack);
        let is_small = machine.is_small();
        // After a large evaluation the pages go back to the system.
        if outcome.is_ok() && is_small {
            self.reserved = Some((limit, heap, stack));
        }
        outcome
    }
}

/// Where the system refuses address space for the whole limit, the limit is what it grants.
fn reserve(mut bytes: usize, stress: bool) -> Result<(Heap, Stack), Limit> {
    loop {
        match Heap::reserve(bytes, stress).and_then(|heap| Ok((heap, Stack::reserve(bytes)?))) {
            Ok(reserved) => return Ok(reserved),
            Err(_) if bytes > 1 << 20 => bytes /= 2,
            Err(_) => return Err(Limit::Memory),
        }
    }
}
