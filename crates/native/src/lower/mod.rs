//! Definitional trees to intermediate code.
//!
//! [`tree`] turns the branches into control flow. [`expression`] holds what rules match and build,
//! and [`body`] decides for each expression whether it is evaluated at once, attempted or suspended.
//!
//! An *attempt* is a second function for a cheap operation, used in place of a thunk. It makes the
//! steps that it can without forcing anything, up to a fixed allowance, and where it cannot go on it
//! returns a thunk for what is left. So it always ends, and wastes at most the allowance.

mod body;
mod expression;
mod tree;

use osier_graph_core::{Budget, Graph, Label, NodeId, Symbol};
use osier_strategies::Program;
use osier_strategies::tree::Branch;
use osier_tgrs_actions::Semantics;
use rustc_hash::FxHashMap;

use crate::calls::Calls;
use crate::engine::Metering;
use crate::ir::{Function, FunctionId, Role};
use crate::layout::{Blueprint, Layout, Shape};
use crate::strictness::Strictness;
use crate::word::{Tag, Word};
use crate::{Error, Options, Unsupported};
use body::Body;
use expression::{Expression, ExpressionId, Expressions};

/// Cranelift cannot be interrupted within a function, and takes seconds over one this large.
const MAX_BRANCHES: usize = 200_000;

/// A function that has a number but no code yet.
enum Task {
    Tree(Role),
    /// Evaluates a call, given a thunk that holds the `captured` parts of it.
    Thunk {
        call: ExpressionId,
        captured: Vec<ExpressionId>,
    },
}

/// All that has been lowered for one program.
pub(crate) struct Unit<'p> {
    pub(crate) functions: Vec<Function>,
    pub(crate) layout: Layout,
    program: &'p Program,
    metering: Metering,
    calls: Calls<'p>,
    strictness: Strictness<'p>,
    expressions: Expressions,
    operations: FxHashMap<Role, FunctionId>,
    /// The operations that always give one constant term.
    constants: FxHashMap<Symbol, Word>,
    /// For each operation, the thunk that captures just its arguments.
    plain_thunks: FxHashMap<Symbol, Tag>,
    tasks: Vec<(FunctionId, Task)>,
}

impl<'p> Unit<'p> {
    pub(crate) fn new(program: &'p Program, options: Options, metering: Metering) -> Self {
        let system = program.system();
        let branches = || {
            system
                .operations()
                .filter_map(|symbol| program.tree(symbol))
                .flat_map(|tree| tree.branches())
        };
        let holds_terms = system.semantics() == Semantics::Terms;
        let tests_identity = branches().any(|branch| matches!(branch, Branch::Share { .. }));
        let mut layout = Layout::new(tests_identity || !(holds_terms || options.unfolded));
        // Symbols that are told apart at one branch get neighbouring tags, which suits a jump table.
        for branch in branches() {
            if let Branch::Position { cases, .. } = branch {
                cases.iter().for_each(|&(symbol, _)| _ = layout.tag(Shape::Node(symbol.into())));
            }
        }
        Self {
            functions: Vec::new(),
            layout,
            program,
            metering,
            calls: Calls::new(program),
            constants: FxHashMap::default(),
            strictness: Strictness::new(program),
            expressions: Expressions::new(holds_terms),
            operations: FxHashMap::default(),
            plain_thunks: FxHashMap::default(),
            tasks: Vec::new(),
        }
    }

    /// Adds the functions that nodes with these labels can reach.
    pub(crate) fn lower_reachable(
        &mut self,
        labels: &mut dyn Iterator<Item = Label>,
        budget: &Budget,
    ) -> Result<(), Error> {
        let program = self.program;
        let mut new = Vec::new();
        for operation in labels.filter_map(|label| program.tree(label)).map(|tree| tree.symbol()) {
            if !self.plain_thunks.contains_key(&operation) {
                self.plain_thunk(operation);
                new.push(operation);
            }
        }
        for group in self.calls.extend(new) {
            self.strictness.analyse(&group, &self.calls);
            if let [operation] = group[..] {
                self.fold_constant(operation);
            }
        }
        while let Some((id, task)) = self.tasks.pop() {
            budget.poll()?;
            let blocks = match task {
                Task::Tree(role) => {
                    let symbol = role.symbol();
                    let tree = program.tree(symbol).expect("an operation has a tree");
                    if tree.branches().len() > MAX_BRANCHES {
                        return Err(Unsupported::TooLarge(symbol).into());
                    }
                    tree::lower(Body::new(self, symbol.arity()), tree, role)
                }
                Task::Thunk { call, captured } => Body::new(self, 1).thunk(call, &captured),
            };
            self.functions[id.index()].blocks = blocks;
        }
        Ok(())
    }

    fn schedule(&mut self, role: Role, parameters: usize, task: Task) -> FunctionId {
        let id = FunctionId::new(self.functions.len());
        self.functions.push(Function {
            role,
            parameters,
            blocks: Vec::new(),
            may_return_thunk: true,
        });
        self.tasks.push((id, task));
        id
    }

    /// The function of an operation, or of an attempt at it.
    fn function(&mut self, role: Role) -> FunctionId {
        if let Some(&id) = self.operations.get(&role) {
            return id;
        }
        let id = self.schedule(role, role.symbol().arity(), Task::Tree(role));
        self.operations.insert(role, id);
        id
    }

    /// The tag of a new kind of thunk, for a call of `symbol`.
    fn thunk(&mut self, symbol: Symbol, call: ExpressionId, captured: Vec<ExpressionId>) -> Tag {
        let size = captured.len();
        let id = self.schedule(Role::Thunk(symbol), 1, Task::Thunk { call, captured });
        self.layout.tag(Shape::Thunk(id, size))
    }

    fn plain_thunk(&mut self, symbol: Symbol) -> Tag {
        if let Some(&tag) = self.plain_thunks.get(&symbol) {
            return tag;
        }
        let arguments: Vec<_> = (0..symbol.arity())
            .map(|index| self.expressions.add(Expression::Parameter(index)))
            .collect();
        let call = self.expressions.add(Expression::Call(symbol, arguments.clone()));
        let tag = self.thunk(symbol, call, arguments);
        self.plain_thunks.insert(symbol, tag);
        tag
    }

    /// The cells for a graph, with a thunk for each call.
    pub(crate) fn blueprint(
        &mut self,
        graph: &Graph,
        hole: impl Fn(NodeId) -> Option<usize>,
    ) -> Blueprint {
        self.layout.has_cycles |= !graph.is_acyclic();
        let mut size = 0;
        let mut word_of = |node| {
            let tag = match self.program.tree(graph.label(node)) {
                Some(tree) => self.plain_thunk(tree.symbol()),
                None if hole(node).is_some() => return Word::UNUSED,
                None => self.layout.tag(Shape::Node(graph.label(node))),
            };
            let index = if tag.has_cell() { size } else { 0 };
            size += self.layout.size(tag);
            Word::new(tag, index)
        };
        let words: Vec<_> = graph.nodes().map(&mut word_of).collect();
        let mut blueprint = Blueprint { words: vec![Word::UNUSED; size], ..Blueprint::default() };
        for (node, word) in graph.nodes().zip(&words).filter(|(_, word)| word.has_cell()) {
            let mut first = word.index();
            if !word.is_value() {
                blueprint.words[first] = Word::PENDING;
                first += 1;
            }
            for (place, &successor) in (first..).zip(graph.successors(node)) {
                blueprint.words[place] = words[successor.index()];
                blueprint.holes.extend(hole(successor).map(|field| (place, field)));
            }
        }
        blueprint.roots = graph.all_roots().map(|root| words[root.index()]).collect();
        blueprint
    }
}
