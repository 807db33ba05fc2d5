//! Definitional trees to intermediate code.
//!
//! [`tree`] turns the branches into control flow. [`expression`] holds what rules match and build,
//! and [`body`] decides for each expression whether it is evaluated at once, attempted or suspended.
//!
//! An *attempt* is a second function for a cheap operation, used in place of a thunk. It makes the
//! steps that it can without forcing anything, up to a fixed allowance, and where it cannot go on it
//! returns a thunk for what is left. So it always ends, and wastes at most the allowance.
//!
//! An *eager* function is one for a call whose whole result is wanted. It suspends nothing of that result,
//! until its recursion has taken a fixed amount of stack.

mod body;
mod expression;
mod input;
mod tree;

use osier_graph_core::{Budget, CanonicalForm, Graph, Label, NodeId, NodeSet, Symbol};
use osier_strategies::Program;
use osier_strategies::tree::Branch;
use osier_tgrs_actions::{RuleId, Semantics};
use rustc_hash::FxHashMap;

use crate::calls::Calls;
use crate::eagerness::Eagerness;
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

/// The arguments of a call, or the nodes of a pattern, are all variables of one function, and Cranelift has
/// 16-bit counts for some lists of those.
const MAX_PATTERN_NODES: usize = 2000;

/// A function that has a number but no code yet.
enum Task {
    Tree(Role),
    /// Evaluates a call, given a thunk that holds the `captured` parts of it.
    Thunk {
        call: ExpressionId,
        captured: Vec<ExpressionId>,
        is_eager: bool,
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
    eagerness: Eagerness,
    expressions: Expressions,
    operations: FxHashMap<Role, FunctionId>,
    /// The operations that always give one constant term.
    constants: FxHashMap<Symbol, Word>,
    /// For the lazy or eager function of an operation, the thunk that captures just its arguments.
    plain_thunks: FxHashMap<Role, Tag>,
    /// The thunk of each graph that has been compiled.
    entries: FxHashMap<CanonicalForm, Tag>,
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
            eagerness: Eagerness::default(),
            expressions: Expressions::new(holds_terms),
            operations: FxHashMap::default(),
            plain_thunks: FxHashMap::default(),
            entries: FxHashMap::default(),
            tasks: Vec::new(),
        }
    }

    /// Adds the functions that these graphs can reach.
    pub(crate) fn lower_reachable(
        &mut self,
        graphs: &[&Graph],
        budget: &Budget,
    ) -> Result<(), Error> {
        let program = self.program;
        let labels = graphs.iter().flat_map(|graph| graph.nodes().map(|node| graph.label(node)));
        for group in self
            .calls
            .extend(labels.filter_map(|label| program.tree(label)).map(|tree| tree.symbol()))
        {
            let is_large = |&rule: &RuleId| {
                let left = program.system().rule(rule).left();
                left.nodes().map(|node| left.label(node).arity()).sum::<usize>()
                    >= MAX_PATTERN_NODES
            };
            if let Some(&large) = group
                .iter()
                .find(|&&operation| program.system().rules_for(operation).iter().any(is_large))
            {
                return Err(Unsupported::TooLarge(large).into());
            }
            self.strictness.analyse(&group, &self.calls);
            self.eagerness.analyse(&group, &self.calls, &self.strictness);
            if let [operation] = group[..] {
                self.fold_constant(operation);
            }
        }
        graphs.iter().for_each(|graph| self.schedule_input(graph));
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
                Task::Thunk { call, captured, is_eager } => {
                    let mut body = Body::new(self, 1);
                    body.is_eager = is_eager;
                    body.thunk(call, &captured)
                }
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

    /// The tag of a new kind of thunk, for a call of `callee`.
    fn thunk(&mut self, callee: Role, call: ExpressionId, captured: Vec<ExpressionId>) -> Tag {
        let (size, is_eager) = (captured.len(), matches!(callee, Role::Eager(_)));
        let id = self.schedule(
            Role::Thunk(callee.symbol()),
            1,
            Task::Thunk { call, captured, is_eager },
        );
        self.layout.tag(Shape::Thunk(id, size))
    }

    /// The tag of the thunk for a node of a graph, if it is a call.
    fn thunk_for(&mut self, label: Label, is_wanted_whole: bool) -> Option<Tag> {
        let symbol = self.program.tree(label)?.symbol();
        let is_eager = is_wanted_whole && self.eagerness.gains(symbol);
        Some(self.plain_thunk(if is_eager { Role::Eager(symbol) } else { Role::Operation(symbol) }))
    }

    fn plain_thunk(&mut self, callee: Role) -> Tag {
        let symbol = callee.symbol();
        if let Some(&tag) = self.plain_thunks.get(&callee) {
            return tag;
        }
        let arguments: Vec<_> = (0..symbol.arity())
            .map(|index| self.expressions.add(Expression::Parameter(index)))
            .collect();
        let call = self.expressions.add(Expression::Call(symbol, arguments.clone()));
        let tag = self.thunk(callee, call, arguments);
        self.plain_thunks.insert(callee, tag);
        tag
    }

    /// The cells for a graph, with a thunk for each call. Some nodes may be `wanted` whole.
    fn blueprint(
        &mut self,
        graph: &Graph,
        wanted: &NodeSet,
        hole: impl Fn(NodeId) -> Option<usize>,
    ) -> Blueprint {
        self.layout.has_cycles |= !graph.is_acyclic();
        let mut size = 0;
        let mut word_of = |node| {
            let tag = match self.thunk_for(graph.label(node), wanted.contains(node)) {
                Some(tag) => tag,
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
