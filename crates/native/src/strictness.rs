//! Which arguments are certainly needed, so that a caller can evaluate them instead of suspending.
//!
//! An argument is needed if it is brought to head normal form on every way through the tree that
//! ends. A stuck call evaluates all of its arguments, so it is no exception. The analysis starts from
//! "all are needed" and removes arguments until nothing changes: the greatest fixed point.

use osier_graph_core::{Label, NodeId, NodeSet, Symbol};
use osier_strategies::Program;
use osier_strategies::tree::{Branch, BranchId, DefinitionalTree, Slot};
use osier_tgrs_actions::Template;
use rustc_hash::FxHashMap;

use crate::calls::Calls;

/// A set of argument positions. Positions from 64 on are never in it, and so stay lazy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arguments(u64);

impl Arguments {
    const NONE: Self = Self(0);
    const ALL: Self = Self(u64::MAX);

    fn only(position: usize) -> Self {
        Self(if position < 64 { 1 << position } else { 0 })
    }

    /// The argument that a slot holds, if it holds one.
    fn in_slot(slot: Slot, operation: Symbol) -> Self {
        slot.index()
            .checked_sub(1)
            .filter(|&position| position < operation.arity())
            .map_or(Self::NONE, Self::only)
    }

    /// The positions of those `arguments` that pass a test.
    pub(crate) fn those<T: Copy>(arguments: &[T], test: impl Fn(T) -> bool) -> Self {
        let passing =
            arguments.iter().take(64).enumerate().filter(|&(_, &argument)| test(argument));
        passing.fold(Self::NONE, |set, (position, _)| set.or(Self::only(position)))
    }

    pub(crate) fn contains(self, position: usize) -> bool {
        self.0 & Self::only(position).0 != 0
    }

    /// Those of a call's `arguments` that are in the set.
    pub(crate) fn select<T: Copy>(self, arguments: &[T]) -> impl Iterator<Item = T> {
        arguments
            .iter()
            .enumerate()
            .filter(move |&(position, _)| self.contains(position))
            .map(|(_, &argument)| argument)
    }

    fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// The needed arguments of the operations that have been reached.
pub(crate) struct Strictness<'p> {
    program: &'p Program,
    needed: FxHashMap<Symbol, Arguments>,
}

impl<'p> Strictness<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        Self { program, needed: FxHashMap::default() }
    }

    /// The arguments of an analysed operation that callers evaluate.
    pub(crate) fn needed(&self, operation: Symbol) -> Arguments {
        self.needed[&operation]
    }

    /// Analyses a group of mutually recursive operations, after all others that they call.
    pub(crate) fn analyse(&mut self, group: &[Symbol], calls: &Calls) {
        for &operation in group {
            self.needed.insert(operation, self.may_go_first(operation, calls));
        }
        calls.settle(group, |operation| {
            let needed = self.needed_by(self.tree(operation), calls).and(self.needed(operation));
            self.needed.insert(operation, needed) != Some(needed)
        });
    }

    /// The arguments that it does no harm to evaluate before the call, if they are needed.
    pub(crate) fn may_go_first(&self, operation: Symbol, calls: &Calls) -> Arguments {
        Arguments::ALL.without(self.only_returned(self.tree(operation), calls))
    }

    fn tree(&self, operation: Symbol) -> &'p DefinitionalTree {
        self.program.tree(operation).expect("an operation has a tree")
    }

    /// The arguments that one call needs, given what is assumed of the others.
    fn needed_by(&self, tree: &DefinitionalTree, calls: &Calls) -> Arguments {
        let slot = |slot| Arguments::in_slot(slot, tree.symbol());
        let mut needed = vec![Arguments::ALL; tree.branches().len()];
        for id in successors_first(tree) {
            let at = |branch: Option<BranchId>| {
                branch.or(tree.fallback(id)).map_or(Arguments::ALL, |next| needed[next.index()])
            };
            needed[id.index()] = match *tree.branch(id) {
                Branch::Choice { first, .. } => at(Some(first)),
                Branch::Position { slot: inspected, ref cases, .. } => cases
                    .iter()
                    .fold(at(None), |all, &(_, next)| all.and(at(Some(next))))
                    .or(slot(inspected)),
                Branch::Share { slots: [a, b], same, different } => {
                    at(same).and(at(different).or(slot(a)).or(slot(b)))
                }
                Branch::Rule { rule, ref image } => {
                    let by = |template| {
                        self.needed_holes(template)
                            .fold(Arguments::NONE, |all, left| all.or(slot(image[left.index()])))
                    };
                    let conditions = self.program.system().rule(rule).conditions().iter().rev();
                    conditions.fold(by(calls.result(rule)), |after, condition| {
                        by(condition.sides()).or(after.and(at(None)))
                    })
                }
            };
        }
        needed[DefinitionalTree::ROOT.index()]
    }

    /// The matched nodes that the head normal forms of a template's roots need.
    fn needed_holes<'t>(&'t self, template: &'t Template) -> impl Iterator<Item = NodeId> {
        let graph = template.graph();
        let mut pending = graph.roots().to_vec();
        let mut seen = NodeSet::new();
        let needed_nodes = std::iter::from_fn(move || {
            let node = pending.pop()?;
            if let Some(needed) =
                graph.label(node).symbol().and_then(|symbol| self.needed.get(&symbol))
            {
                pending.extend(
                    needed.select(graph.successors(node)).filter(|&argument| seen.insert(argument)),
                );
            }
            Some(node)
        });
        needed_nodes.filter_map(|node| template.matched(node))
    }

    /// The arguments that the operation only hands on to itself and at last returns, as `k` in
    /// `then(done, k) -> k`. They may be needed, but they are tail calls in waiting: evaluating them
    /// first would turn a loop into a recursion that takes stack.
    fn only_returned(&self, tree: &DefinitionalTree, calls: &Calls) -> Arguments {
        let slot = |slot| Arguments::in_slot(slot, tree.symbol());
        let mut used = Arguments::NONE;
        for branch in tree.branches() {
            match *branch {
                Branch::Choice { .. } => {}
                Branch::Position { slot: inspected, .. } => used = used.or(slot(inspected)),
                Branch::Share { slots: [a, b], .. } => used = used.or(slot(a)).or(slot(b)),
                Branch::Rule { rule, ref image } => {
                    let argument = |template: &Template, node| {
                        template
                            .matched(node)
                            .map_or(Arguments::NONE, |left| slot(image[left.index()]))
                    };
                    for sides in self
                        .program
                        .system()
                        .rule(rule)
                        .conditions()
                        .iter()
                        .map(|condition| condition.sides())
                    {
                        used = sides
                            .graph()
                            .nodes()
                            .fold(used, |used, node| used.or(argument(sides, node)));
                    }
                    let result = calls.result(rule);
                    let graph = result.graph();
                    for node in graph.nodes() {
                        let is_loop = node == graph.roots()[0]
                            && graph.label(node) == Label::Symbol(tree.symbol());
                        for (position, &successor) in graph.successors(node).iter().enumerate() {
                            let handed_on =
                                if is_loop { Arguments::only(position) } else { Arguments::NONE };
                            used = used.or(argument(result, successor).without(handed_on));
                        }
                    }
                }
            }
        }
        Arguments::ALL.without(used)
    }
}

/// The branches, each after all that evaluation can go on to from it, fallbacks included.
fn successors_first(tree: &DefinitionalTree) -> impl Iterator<Item = BranchId> {
    let mut order = Vec::new();
    let mut pending = vec![DefinitionalTree::ROOT];
    while let Some(id) = pending.pop() {
        order.push(id);
        match *tree.branch(id) {
            Branch::Rule { .. } => {}
            Branch::Position { ref cases, .. } => pending.extend(cases.iter().map(|case| case.1)),
            Branch::Share { same, different, .. } => {
                pending.extend(same.into_iter().chain(different))
            }
            Branch::Choice { first, second } => pending.extend([second, first]),
        }
    }
    order.into_iter().rev()
}
