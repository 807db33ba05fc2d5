//! Strong call by need.
//!
//! Evaluation only ever happens at the head of something whose normal form is wanted. So when the head
//! turns out to be a variable, its arguments are certain to be in the result and are normalised at once.
//! A value is therefore a closure or a finished node of the result.

use osier_graph_core::{Budget, Limit, NodeId};

use super::code::{Code, CodeId, Program};
use super::heap::{Environment, Heap, State, Thunk};
use crate::Node;
use crate::graph::Nodes;

/// Transitions between two checks of time and memory.
const CHECK_EVERY: u32 = 4096;

/// What waits for a value. All but the first two want it in normal form.
#[derive(Clone, Copy)]
enum Frame {
    Argument(Thunk),
    Update(Thunk),
    /// A neutral function that waits for its argument.
    Function(NodeId),
    /// An abstraction that waits for its body, with its variable.
    Binder(Thunk),
    /// A closure that is to remember its normal form.
    Remember(Thunk),
}

#[derive(Clone, Copy)]
enum Focus {
    Evaluate(CodeId, Environment),
    Force(Thunk),
    Return(NodeId),
}

struct Machine<'a> {
    program: &'a Program,
    budget: &'a mut Budget,
    heap: Heap,
    stack: Vec<Frame>,
    result: Nodes,
    /// The node of each free variable that has been met.
    free: Vec<Option<NodeId>>,
}

/// Adds the normal form of each of the program's terms to `result`.
pub(super) fn run(program: &Program, result: Nodes, budget: &mut Budget) -> Result<Nodes, Limit> {
    let mut machine = Machine {
        program,
        budget,
        heap: Heap::new(),
        stack: Vec::new(),
        result,
        free: vec![None; program.names],
    };
    let mut environment = Environment::EMPTY;
    for (&value, link) in program.outermost.iter().zip(1..) {
        environment = machine.bind(value, environment, link);
    }
    for &term in &program.terms {
        let start = Focus::Evaluate(term, machine.heap.share(environment));
        let top = machine.normalize(start)?;
        machine.result.graph.add_root(top);
    }
    Ok(machine.result)
}

impl Machine<'_> {
    fn normalize(&mut self, mut focus: Focus) -> Result<NodeId, Limit> {
        loop {
            self.budget.poll()?;
            let held = self.heap.memory_used().saturating_add(size_of_val(&self.stack[..]));
            self.budget.check_memory(held.saturating_add(self.result.graph.memory_used()))?;
            if self.result.graph.node_count() + CHECK_EVERY as usize
                >= crate::LambdaGraph::MAX_NODES
            {
                return Err(Limit::Memory);
            }
            for _ in 0..CHECK_EVERY {
                focus = match focus {
                    Focus::Evaluate(code, environment) => self.evaluate(code, environment)?,
                    Focus::Force(thunk) => self.force(thunk),
                    Focus::Return(node) => match self.stack.pop() {
                        Some(frame) => self.give(node, frame),
                        None => return Ok(node),
                    },
                };
            }
        }
    }

    /// A thunk for `code`. The environment is only borrowed.
    #[inline(always)]
    fn delay(&mut self, code: CodeId, environment: Environment) -> Thunk {
        let state = match self.program[code] {
            Code::Bound { depth, link } => {
                return self.heap.look_up(environment, depth, link, &self.program.jumps);
            }
            Code::Abstraction { .. } => State::Closure(code, self.heap.share(environment), None),
            _ => State::Delayed(code, self.heap.share(environment)),
        };
        self.heap.thunk(state)
    }

    #[inline(always)]
    fn bind(&mut self, value: CodeId, environment: Environment, link: u32) -> Environment {
        let value = self.delay(value, environment);
        self.heap.extend(environment, value, link, &self.program.jumps)
    }

    #[inline(always)]
    fn evaluate(&mut self, code: CodeId, environment: Environment) -> Result<Focus, Limit> {
        Ok(match self.program[code] {
            Code::Application(function, argument) => {
                let argument = self.delay(argument, environment);
                self.stack.push(Frame::Argument(argument));
                Focus::Evaluate(function, environment)
            }
            Code::Let { value, body, link } => {
                Focus::Evaluate(body, self.bind(value, environment, link))
            }
            Code::Bound { depth, link } => {
                let thunk = self.heap.look_up(environment, depth, link, &self.program.jumps);
                self.heap.release(environment);
                self.force(thunk)
            }
            Code::Free(name) => {
                self.heap.release(environment);
                Focus::Return(
                    *self.free[name.index()]
                        .get_or_insert_with(|| self.result.add(Node::Free(name))),
                )
            }
            Code::Abstraction { body, link } => {
                let variable = match self.stack.last() {
                    Some(&Frame::Argument(argument)) => {
                        self.budget.step()?;
                        self.stack.pop();
                        argument
                    }
                    Some(&Frame::Update(thunk)) => {
                        self.stack.pop();
                        *self.heap.state(thunk) = State::Closure(code, environment, None);
                        return Ok(Focus::Force(thunk));
                    }
                    _ => {
                        let variable = self.heap.thunk(State::Unused);
                        self.stack.push(Frame::Binder(variable));
                        self.heap.share_thunk(variable)
                    }
                };
                Focus::Evaluate(
                    body,
                    self.heap.extend(environment, variable, link, &self.program.jumps),
                )
            }
        })
    }

    #[inline(always)]
    fn force(&mut self, thunk: Thunk) -> Focus {
        // A thunk that no one else holds needs to remember nothing.
        let is_shared = self.heap.is_shared(thunk);
        let (focus, keeper) = match *self.heap.state(thunk) {
            State::Neutral(node) => (Focus::Return(node), None),
            State::Same(other) => (Focus::Force(self.heap.share_thunk(other)), None),
            State::Unused => {
                let variable = self.result.add_unbound();
                *self.heap.state(thunk) = State::Neutral(variable);
                (Focus::Return(variable), None)
            }
            State::Delayed(code, environment) => {
                *self.heap.state(thunk) = State::Empty;
                (Focus::Evaluate(code, environment), is_shared.then_some(Frame::Update(thunk)))
            }
            State::Closure(code, environment, normal_form) => {
                match (self.stack.last().copied(), normal_form) {
                    (Some(Frame::Update(other)), _) => {
                        self.stack.pop();
                        *self.heap.state(other) = State::Same(self.heap.share_thunk(thunk));
                        self.heap.release_thunk(other);
                        return Focus::Force(thunk);
                    }
                    (Some(Frame::Argument(_)), _) => {
                        (Focus::Evaluate(code, self.heap.share(environment)), None)
                    }
                    (_, Some(node)) => (Focus::Return(node), None),
                    (_, None) => (
                        Focus::Evaluate(code, self.heap.share(environment)),
                        is_shared.then_some(Frame::Remember(thunk)),
                    ),
                }
            }
            State::Empty => unreachable!("`let` is not recursive, so no thunk needs itself"),
        };
        match keeper {
            Some(frame) => self.stack.push(frame),
            None => self.heap.release_thunk(thunk),
        }
        focus
    }

    /// Hands a node of the result to what waits for it.
    #[inline(always)]
    fn give(&mut self, mut node: NodeId, frame: Frame) -> Focus {
        let thunk = match frame {
            Frame::Function(function) => {
                return Focus::Return(self.result.add(Node::Application(function, node)));
            }
            Frame::Argument(argument) => {
                self.stack.push(Frame::Function(node));
                return Focus::Force(argument);
            }
            Frame::Update(thunk) => {
                *self.heap.state(thunk) = State::Neutral(node);
                thunk
            }
            Frame::Remember(thunk) => {
                if let State::Closure(.., normal_form) = self.heap.state(thunk) {
                    *normal_form = Some(node);
                }
                thunk
            }
            Frame::Binder(thunk) => {
                node = self.result.add(Node::Abstraction(node));
                if let State::Neutral(variable) = *self.heap.state(thunk) {
                    self.result.bind(variable, node);
                }
                thunk
            }
        };
        self.heap.release_thunk(thunk);
        Focus::Return(node)
    }
}
