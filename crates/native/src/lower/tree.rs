//! The branches of a definitional tree as control flow.

use osier_graph_core::{NodeId, Symbol};
use osier_strategies::tree::{Branch, BranchId, DefinitionalTree, Slot};
use osier_tgrs_actions::{Condition, Relation, RuleId, Template};

use super::body::{Body, Scope};
use super::expression::{Expression, ExpressionId};
use crate::engine::Metering;
use crate::ir::{Block, BlockId, Exit, Op, Operand, Role, Test, Var};
use crate::layout::Shape;

/// The largest constant term that a condition is tested against branch by branch, like a pattern.
const MAX_INLINE_COMPARISON: usize = 8;

/// A branch whose block is still to be written.
struct Task {
    branch: BranchId,
    block: BlockId,
    scope: Scope,
    /// Where it goes when it fails.
    fail: BlockId,
    /// The node just matched, with its symbol and the slot of its first successor.
    matched: Option<(ExpressionId, Symbol, Slot)>,
}

struct Lowering<'u, 'p> {
    body: Body<'u, 'p>,
    tree: &'p DefinitionalTree,
    /// The expression in each slot. That of the call itself is never computed.
    slots: Vec<ExpressionId>,
    tasks: Vec<Task>,
}

pub(super) fn lower<'p>(
    mut body: Body<'_, 'p>,
    tree: &'p DefinitionalTree,
    role: Role,
) -> Vec<Block> {
    let is_attempt = matches!(role, Role::Attempt(_));
    let symbol = tree.symbol();
    let needed = body.unit.strictness.needed(symbol);
    let mut parameters = Vec::new();
    for index in 0..symbol.arity() {
        parameters.push(body.unit.expressions.add(Expression::Parameter(index)));
        body.bind(
            parameters[index],
            Operand::Var(Var::new(index)),
            needed.contains(index) && !is_attempt,
        );
    }
    let (scope, stuck) = (body.scope(), body.new_block());
    let call = body.unit.expressions.add(Expression::Call(symbol, parameters.clone()));
    let slots = std::iter::once(call).chain(parameters.iter().copied()).collect();

    if let Role::Eager(_) = role {
        let (yes, no) = (body.new_block(), body.new_block());
        body.exit(Exit::Shallow { yes, no });
        body.enter(no, scope);
        body.result(call);
        body.enter(yes, scope);
        body.is_eager = true;
    }
    if is_attempt {
        body.give_up = Some(stuck);
        if body.unit.calls.of_operation(symbol).next().is_some() {
            body.then(|yes| Exit::Spend { yes, no: stuck });
        }
    }

    let mut lowering = Lowering { body, tree, slots, tasks: Vec::new() };
    lowering.branch(DefinitionalTree::ROOT, stuck);
    while let Some(task) = lowering.tasks.pop() {
        if lowering.body.enter(task.block, task.scope) {
            if let Some((node, symbol, first_child)) = task.matched {
                let expressions = &mut lowering.body.unit.expressions;
                lowering.slots.truncate(first_child.index());
                lowering.slots.extend(
                    (0..symbol.arity())
                        .map(|index| expressions.add(Expression::Field(node, index))),
                );
            }
            lowering.branch(task.branch, task.fail);
        }
    }

    let mut body = lowering.body;
    if !body.enter(stuck, scope) {
        return body.finish();
    }
    if is_attempt {
        let value = body.suspend(call, symbol, parameters);
        body.exit(Exit::Return { value, evaluated: false });
    } else {
        let unevaluated =
            parameters.iter().rposition(|&id| !body.is_evaluated(id)).map_or(0, |last| last + 1);
        let words = parameters.iter().map(|&id| body.build(id)).collect();
        let tag = body.unit.layout.tag(Shape::Node(symbol.into()));
        let call = body.allocate(tag, words);
        body.exit(Exit::Stuck { call, unevaluated });
    }
    body.finish()
}

impl Lowering<'_, '_> {
    /// Schedules a branch that starts with what is known now, and gives its block.
    fn schedule(
        &mut self,
        branch: Option<BranchId>,
        fail: BlockId,
        matched: Option<(ExpressionId, Symbol, Slot)>,
    ) -> BlockId {
        let Some(branch) = branch else { return fail };
        let block = self.body.new_block();
        self.tasks.push(Task { branch, block, scope: self.body.scope(), fail, matched });
        block
    }

    fn branch(&mut self, mut id: BranchId, mut fail: BlockId) {
        let mut alternative = None;
        while let Branch::Choice { first, second } = *self.tree.branch(id) {
            (id, fail) = (first, self.schedule(Some(second), fail, None));
            alternative = Some(self.tasks.len() - 1);
        }
        match *self.tree.branch(id) {
            Branch::Choice { .. } => unreachable!("choices were followed above"),
            Branch::Rule { rule, ref image } => self.rule(rule, image, fail, alternative),
            Branch::Share { slots, same, different } => self.share(slots, same, different, fail),
            Branch::Position { slot, first_child, ref cases } => {
                let node = self.slots[slot.index()];
                let [on] = self.body.values([node]);
                self.share_scope(alternative);
                let case = |&(symbol, next): &(Symbol, BranchId)| {
                    let block = self.schedule(Some(next), fail, Some((node, symbol, first_child)));
                    (self.body.unit.layout.tag(Shape::Node(symbol.into())), block)
                };
                let cases = cases.iter().map(case).collect();
                self.body.exit(Exit::Switch { on, cases, otherwise: fail });
            }
        }
    }

    /// Lets the later rules of a choice use what the earlier ones computed before their first test.
    fn share_scope(&mut self, alternative: Option<usize>) {
        if let Some(task) = alternative {
            self.tasks[task].scope = self.body.scope();
        }
    }

    fn share(
        &mut self,
        slots: [Slot; 2],
        same: Option<BranchId>,
        different: Option<BranchId>,
        fail: BlockId,
    ) {
        let nodes = slots.map(|slot| self.slots[slot.index()]);
        // In an admissible graph a call is not below itself.
        if let Some(root) = slots.iter().position(|slot| slot.index() == 0) {
            self.body.values([nodes[1 - root]]);
            let different = self.schedule(different, fail, None);
            return self.body.exit(Exit::Jump(different));
        }
        let operands = nodes.map(|node| self.body.build(node));
        let yes = self.schedule(same, fail, None);
        if !nodes.iter().all(|&node| self.body.is_evaluated(node)) {
            self.body.then(|no| Exit::Compare { test: Test::SameNode, operands, yes, no });
        }
        let operands = self.body.values(nodes);
        let no = self.schedule(different, fail, None);
        self.body.exit(Exit::Compare { test: Test::SameNode, operands, yes, no });
    }

    fn rule(
        &mut self,
        rule: RuleId,
        image: &[Slot],
        fail: BlockId,
        mut alternative: Option<usize>,
    ) {
        let image: Vec<_> = image.iter().map(|slot| self.slots[slot.index()]).collect();
        for condition in self.body.unit.program.system().rule(rule).conditions() {
            self.condition(condition, &image, fail, alternative.take());
        }
        if self.body.unit.metering != Metering::None && self.body.give_up.is_none() {
            self.body.push(Op::Step);
        }
        let result = self.body.unit.calls.result(rule).clone();
        let result = self.body.unit.expressions_of(&result, &image)[0];
        self.body.result(result);
    }

    /// Goes to `fail` unless the condition holds.
    fn condition(
        &mut self,
        condition: &Condition,
        image: &[ExpressionId],
        fail: BlockId,
        alternative: Option<usize>,
    ) {
        let template = condition.sides();
        let sides = self.body.unit.expressions_of(template, image);
        let constant = (0..2)
            .rev()
            .find(|&side| self.is_small_constant(template, template.graph().roots()[side]));
        let holds = self.body.new_block();
        let (yes, no) =
            if condition.relation() == Relation::Equal { (holds, fail) } else { (fail, holds) };
        let operands = match constant {
            Some(side) => self.body.values([sides[1 - side]; 2]),
            None => self.body.values([sides[0], sides[1]]),
        };
        self.share_scope(alternative);
        let scope = self.body.scope();
        match constant {
            Some(side) => self.match_constant(
                sides[1 - side],
                template,
                template.graph().roots()[side],
                yes,
                no,
            ),
            None => self.compare(operands, yes, no),
        }
        self.body.enter(holds, scope);
    }

    /// An attempt decides only what the heads show, since the rest may need forcing.
    fn compare(&mut self, operands: [Operand; 2], yes: BlockId, no: BlockId) {
        let Some(give_up) = self.body.give_up else {
            return self.body.exit(Exit::Compare { test: Test::EqualValue, operands, yes, no });
        };
        self.body.then(|no| Exit::Compare { test: Test::SameNode, operands, yes, no });
        self.body.exit(Exit::Compare { test: Test::SameTag, operands, yes: give_up, no });
    }

    fn is_small_constant(&self, template: &Template, root: NodeId) -> bool {
        let graph = template.graph();
        let mut pending = vec![root];
        for _ in 0..MAX_INLINE_COMPARISON {
            let Some(node) = pending.pop() else { break };
            if graph.label(node).is_unlabelled()
                || self.body.unit.program.tree(graph.label(node)).is_some()
            {
                return false;
            }
            pending.extend(graph.successors(node));
        }
        pending.is_empty()
    }

    /// Compares `subject` with a constant term, in the order that a general comparison would.
    fn match_constant(
        &mut self,
        subject: ExpressionId,
        template: &Template,
        root: NodeId,
        yes: BlockId,
        no: BlockId,
    ) {
        let graph = template.graph();
        let mut pending = vec![(subject, root)];
        while let Some((subject, node)) = pending.pop() {
            let [on] = self.body.values([subject]);
            let unit = &mut *self.body.unit;
            let tag = unit.layout.tag(Shape::Node(graph.label(node)));
            let fields = graph.successors(node).iter().enumerate().rev();
            pending.extend(fields.map(|(index, &field)| {
                (unit.expressions.add(Expression::Field(subject, index)), field)
            }));
            let test = |next| Exit::Switch { on, cases: vec![(tag, next)], otherwise: no };
            if pending.is_empty() { self.body.exit(test(yes)) } else { self.body.then(test) }
        }
    }
}
