//! The stack machine of the reference engine.

use osier_graph_core::{Budget, Graph, NodeId};
use osier_tgrs_actions::{Comparison, Progress, Relation, RuleId, Subject};

use super::marks::{BLOCKS, ENTERED, Marks, VISITED};
use crate::memory::Pacer;
use crate::tree::{Stop, Walk};
use crate::{Program, RunError};

enum Frame<'p> {
    /// Normalises the roots of the innermost [`Level`], from this one on.
    Roots(usize),
    /// Normalises the successors of a node, from this one on.
    Successors(NodeId, u32),
    /// Brings a call to head normal form.
    Call(Call<'p>),
    /// Decides a condition of the call below.
    Compare(Box<Comparison>, Relation),
}

#[derive(Clone, Copy)]
struct Call<'p> {
    walk: Walk<'p>,
    /// How many conditions of the matched rule have held.
    conditions_held: u32,
    /// Where its part of [`Evaluator::relied`] starts.
    relied: usize,
}

/// A normalisation that can be started again by itself: the whole graph, or a copied condition.
struct Level {
    roots: Vec<NodeId>,
    outer_pass: u64,
    /// The heights of the frames, slots and relied nodes below it.
    heights: [usize; 3],
    /// A condition failed on a copy. Nothing watches what that depended on, so if any step follows,
    /// the level is gone over once more.
    condition_failed: bool,
    repeat: bool,
}

pub(super) struct Evaluator<'p, 'b> {
    program: &'p Program,
    budget: &'b mut Budget,
    subject: Subject,
    /// Whether a node in head normal form stays as it is.
    stable: bool,
    frames: Vec<Frame<'p>>,
    levels: Vec<Level>,
    slots: Vec<NodeId>,
    /// The nodes that the waiting calls have inspected; left empty when the graph is stable.
    relied: Vec<NodeId>,
    marks: Marks,
    image: Vec<NodeId>,
    /// The bytes that waiting comparisons hold.
    comparing: usize,
    /// The outcome of a comparison that no call asked for.
    verdict: bool,
    pacer: Pacer,
}

impl<'p, 'b> Evaluator<'p, 'b> {
    pub(super) fn new(
        program: &'p Program,
        graph: Graph,
        budget: &'b mut Budget,
        reserved: usize,
    ) -> Self {
        Self {
            program,
            budget,
            stable: program.is_pure() && program.system().check_admissible(&graph).is_ok(),
            subject: Subject::new(graph),
            frames: Vec::new(),
            levels: Vec::new(),
            slots: Vec::new(),
            relied: Vec::new(),
            marks: Marks::default(),
            image: Vec::new(),
            comparing: 0,
            verdict: false,
            pacer: Pacer::new(reserved),
        }
    }

    pub(super) fn normalize(mut self) -> Result<Subject, RunError> {
        self.push_level(self.subject.roots().collect());
        self.run()?;
        Ok(self.subject)
    }

    /// Whether the two roots have equal values.
    pub(super) fn compare_roots(mut self) -> Result<bool, RunError> {
        self.push_comparison(self.subject.roots().collect(), Relation::Equal);
        self.run()?;
        Ok(self.verdict)
    }

    fn run(&mut self) -> Result<(), RunError> {
        while let Some(frame) = self.frames.last() {
            match *frame {
                Frame::Roots(index) => {
                    match self.levels.last().and_then(|level| level.roots.get(index)) {
                        Some(&root) => self.visit(self.subject.resolve(root)),
                        None => self.finish_level(),
                    }
                }
                Frame::Successors(node, index) => {
                    match self.subject.successor(node, index as usize) {
                        Some(successor) => self.visit(successor),
                        None => drop(self.frames.pop()),
                    }
                }
                Frame::Call(call) => self.resume_call(call)?,
                Frame::Compare(..) => self.resume_comparison(),
            }
            self.budget.work(1)?;
            if self.pacer.is_due(self.memory_used(), self.budget) {
                self.collect_garbage();
                self.pacer.collected(self.memory_used(), self.budget)?;
            }
        }
        Ok(())
    }

    /// Starts to evaluate `node` unless it is settled, and says whether it did.
    fn enter(&mut self, node: NodeId) -> bool {
        let Some(tree) = self.program.tree(self.subject.label(node)) else { return false };
        let flags = &mut self.marks.get_mut(node).flags;
        if *flags & ENTERED != 0 {
            return false;
        }
        *flags |= ENTERED;
        let walk = Walk::start(tree, node, &self.subject, &mut self.slots);
        self.frames.push(Frame::Call(Call { walk, conditions_held: 0, relied: self.relied.len() }));
        true
    }

    /// Works on the node that the traversal on top of the stack has come to.
    fn visit(&mut self, node: NodeId) {
        if self.enter(node) {
            return;
        }
        match self.frames.last_mut() {
            Some(Frame::Roots(index)) => *index += 1,
            Some(Frame::Successors(_, index)) => *index += 1,
            _ => unreachable!("only a traversal visits nodes"),
        }
        let flags = &mut self.marks.get_mut(node).flags;
        if *flags & VISITED == 0 {
            *flags |= VISITED;
            self.frames.push(Frame::Successors(node, 0));
        }
    }

    fn resume_call(&mut self, mut call: Call<'p>) -> Result<(), RunError> {
        let Self { program, subject, marks, relied, stable, .. } = self;
        let known = relied.len();
        let settled = |node| is_settled(program, subject, marks, node);
        let stop = call.walk.advance(subject, &mut self.slots, settled, |node| {
            relied.extend((!*stable).then_some(node))
        });
        for &node in &relied[known..] {
            marks.get_mut(node).watchers += 1;
        }
        let top = self.frames.len() - 1;
        self.frames[top] = Frame::Call(call);
        match stop {
            Stop::Needs(node) => drop(self.enter(node)),
            Stop::Stuck => drop(self.pop_call(call, BLOCKS)),
            Stop::Matched(rule, image) => {
                self.image.clear();
                self.image.extend(call.walk.image(image, &self.subject, &self.slots));
                let Some(condition) = self
                    .program
                    .system()
                    .rule(rule)
                    .conditions()
                    .get(call.conditions_held as usize)
                else {
                    return self.rewrite(call, rule);
                };
                let mut sides = self.subject.instantiate(condition.sides(), &self.image);
                if !self.stable {
                    let copy = self.subject.extract(&sides);
                    self.budget.work(copy.node_count())?;
                    sides = self.subject.insert(&copy);
                }
                self.push_comparison(sides, condition.relation());
            }
        }
        Ok(())
    }

    /// Takes the top call off the stack, and leaves `flags` on the nodes that it relied on.
    fn pop_call(&mut self, call: Call<'p>, flags: u8) -> NodeId {
        self.frames.pop();
        for node in self.relied.drain(call.relied..) {
            let mark = self.marks.get_mut(node);
            mark.watchers -= 1;
            mark.flags |= flags;
        }
        call.walk.finish(&mut self.slots)
    }

    /// Makes the step. Whoever needed the call finds its result along the same edge, and enters that.
    fn rewrite(&mut self, call: Call<'p>, rule: RuleId) -> Result<(), RunError> {
        self.budget.step()?;
        let node = self.pop_call(call, 0);
        self.marks.get_mut(node).flags &= !ENTERED;
        let outcome = self.subject.apply(self.program.system().rule(rule), &self.image);
        outcome.map_err(|error| RunError::Step(rule, error))?;
        if !self.stable {
            let level =
                self.levels.last_mut().expect("an unstable graph is evaluated within a level");
            level.repeat |= level.condition_failed;
            if self.subject.changed().iter().any(|&node| self.marks.is_watched(node)) {
                self.restart_level();
            }
        }
        Ok(())
    }

    fn push_comparison(&mut self, sides: Vec<NodeId>, relation: Relation) {
        let comparison = Comparison::new(sides[0], sides[1]);
        self.comparing += comparison.memory_used();
        self.frames.push(Frame::Compare(Box::new(comparison), relation));
        // Where heads can still change, only whole normal forms can be compared.
        if !self.stable {
            self.push_level(sides);
        }
    }

    fn resume_comparison(&mut self) {
        let Self { program, subject, marks, stable, .. } = self;
        let Some(Frame::Compare(comparison, relation)) = self.frames.last_mut() else { return };
        self.comparing -= comparison.memory_used();
        match comparison
            .advance(subject, |node| !*stable || is_settled(program, subject, marks, node))
        {
            Progress::Needs(node) => {
                self.comparing += comparison.memory_used();
                self.enter(node);
            }
            Progress::Done(equal) => {
                let holds = equal == (*relation == Relation::Equal);
                self.frames.pop();
                match self.frames.last_mut() {
                    Some(Frame::Call(call)) if holds => call.conditions_held += 1,
                    Some(Frame::Call(call)) => {
                        call.conditions_held = 0;
                        call.walk.reject();
                        self.levels
                            .last_mut()
                            .into_iter()
                            .for_each(|level| level.condition_failed = true);
                    }
                    _ => self.verdict = holds,
                }
            }
        }
    }

    fn push_level(&mut self, roots: Vec<NodeId>) {
        let heights = [self.frames.len(), self.slots.len(), self.relied.len()];
        self.levels.push(Level {
            roots,
            outer_pass: self.marks.pass,
            heights,
            condition_failed: false,
            repeat: false,
        });
        self.restart_level();
    }

    fn restart_level(&mut self) {
        let level = self.levels.last_mut().expect("there is a level to start");
        (level.condition_failed, level.repeat) = (false, false);
        let [frames, slots, relied] = level.heights;
        self.frames.truncate(frames);
        self.slots.truncate(slots);
        self.relied.truncate(relied);
        self.marks.start_pass();
        self.frames.push(Frame::Roots(0));
    }

    fn finish_level(&mut self) {
        match self.levels.pop_if(|level| !level.repeat) {
            Some(level) => {
                self.marks.pass = level.outer_pass;
                self.frames.pop();
            }
            None => self.restart_level(),
        }
    }

    #[inline]
    fn memory_used(&self) -> usize {
        let stacks = size_of_val(&self.frames[..]) + size_of_val(&self.levels[..]);
        let nodes = size_of_val(&self.slots[..]) + size_of_val(&self.relied[..]);
        self.subject
            .memory_used()
            .saturating_add(stacks + nodes + self.marks.memory_used() + self.comparing)
    }

    fn collect_garbage(&mut self) {
        let mut keep: Vec<_> = self
            .levels
            .iter()
            .flat_map(|level| &level.roots)
            .chain(&self.slots)
            .chain(&self.relied)
            .copied()
            .collect();
        for frame in &self.frames {
            match frame {
                Frame::Successors(node, _) => keep.push(*node),
                Frame::Compare(comparison, _) => keep.extend(comparison.nodes()),
                Frame::Roots(_) | Frame::Call(_) => {}
            }
        }
        let relocation = self.subject.collect_garbage(keep);
        self.marks.relocate(&relocation, self.subject.node_count());
        let roots = self.levels.iter_mut().flat_map(|level| &mut level.roots);
        roots
            .chain(&mut self.slots)
            .chain(&mut self.relied)
            .for_each(|node| relocation.update(node));
        self.comparing = 0;
        for frame in &mut self.frames {
            match frame {
                Frame::Successors(node, _) => relocation.update(node),
                Frame::Compare(comparison, _) => {
                    comparison.relocate(&relocation);
                    self.comparing += comparison.memory_used();
                }
                Frame::Roots(_) | Frame::Call(_) => {}
            }
        }
    }
}

/// Whether `node` is to be taken as it is: it is no call, or is stuck, or is waiting for itself.
#[inline]
fn is_settled(program: &Program, subject: &Subject, marks: &Marks, node: NodeId) -> bool {
    program.tree(subject.label(node)).is_none() || marks.get(node).flags & ENTERED != 0
}
