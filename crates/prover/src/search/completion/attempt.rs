//! One attempt: Knuth and Bendix's loop under one guide, for a fixed amount of work.
//!
//! The smallest waiting pair is normalised and oriented. It then simplifies the rules that there are, and its critical
//! pairs join the queue. An equation that cannot be oriented is kept for ordered rewriting, and may yet go away.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use osier_graph_core::Limit;

use super::facts::{Fact, FactId, Fork, Move, Use, Way};
use super::guide::{Guide, Manner};
use crate::flat::index::Relation;
use crate::flat::meter::{Meter, Stop};
use crate::flat::order::Variables;
use crate::flat::overlaps::Overlap;
use crate::flat::system::{Arrow, ArrowId, Mode, System, Workspace};
use crate::flat::term::{self, Cell, Equation, Flat, Side};

/// So many of an attempt's first decisions are noted, of those that could have gone another way.
const NOTED: usize = 48;

pub(super) struct Problem {
    pub(super) equations: Vec<Equation>,
    /// Two ground terms to be joined, if that is what is asked.
    pub(super) goal: Option<Equation>,
    pub(super) is_sorted: bool,
}

impl Problem {
    pub(super) fn size(&self) -> usize {
        self.equations.iter().chain(&self.goal).flatten().map(Vec::len).sum()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Fact(FactId),
    Overlap(Overlap),
}

/// The smaller goes first, and then the older. A pair is made again when its turn comes, so it takes little room.
type Waiting = Reverse<(u32, u64, Source)>;

/// An equation, and the side that was made its left.
pub(super) type Decision = (Equation, Option<Side>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// Every pair is joined. Some equations may have no direction.
    Saturated,
    /// The goal's sides have met, by these facts.
    Joined,
    /// It cannot go on.
    Stuck,
    /// The allowance ran out.
    Spent,
}

pub(super) struct Attempt<'p> {
    problem: &'p Problem,
    guide: Guide,
    pub(super) system: System,
    pub(super) workspace: Workspace,
    pub(super) facts: Vec<Fact>,
    /// What each arrow stands for. The two arrows of an equation have numbers side by side.
    pub(super) uses: Vec<Use>,
    queue: BinaryHeap<Waiting>,
    queued: u64,
    /// The bytes of the facts.
    held: usize,
    /// Whether pairs may have been dropped that the final rules do not join.
    needs_audit: bool,
    pub(super) decisions: Vec<Decision>,
    /// The work that was left when the latest pair was taken up.
    pub(super) left_at_latest: u64,
    /// What the sides of the goal have come to, and how.
    pub(super) goal: Option<[(Flat, Vec<Move>); 2]>,
}

/// Whether another order might well orient a rule the other way.
fn could_be_turned([left, right]: [&[Cell]; 2]) -> bool {
    term::is_rule([right, left]) && !term::is_scattered_in(right, left, |cell| cell.name)
}

impl<'p> Attempt<'p> {
    pub(super) fn new(problem: &'p Problem, guide: &Guide, meter: Meter) -> Self {
        let given = |equation: &Equation| Fact { sides: equation.clone(), fork: None };
        let mut attempt = Self {
            problem,
            guide: guide.clone(),
            system: System::new(guide.order.clone()),
            left_at_latest: meter.left(),
            workspace: Workspace::new(meter),
            facts: problem.equations.iter().map(given).collect(),
            uses: Vec::new(),
            queue: BinaryHeap::new(),
            queued: 0,
            held: 0,
            needs_audit: guide.manner != Manner::Strict,
            decisions: Vec::new(),
            goal: problem.goal.clone().map(|goal| goal.map(|side| (side, Vec::new()))),
        };
        for index in 0..problem.equations.len() {
            attempt.enqueue(0, Source::Fact(FactId::new(index)));
        }
        attempt
    }

    pub(super) fn pending(&self) -> usize {
        self.queue.len()
    }

    /// One arrow for each rule and each equation.
    pub(super) fn arrows(&self) -> Vec<ArrowId> {
        let mut ids: Vec<_> = self.system.ids().collect();
        ids.dedup_by_key(|id| self.uses[id.index()].fact);
        ids
    }

    pub(super) fn run(&mut self) -> Result<End, Limit> {
        match self.saturate() {
            Ok(end) => Ok(end),
            Err(Stop::Spent) => Ok(End::Spent),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    fn saturate(&mut self) -> Result<End, Stop> {
        // To look at a large goal after each of many rules would be quadratic.
        let goal_size =
            self.problem.goal.iter().flatten().map(|side| side.len() as u64).sum::<u64>();
        let mut next_look = u64::MAX;
        loop {
            self.left_at_latest = self.workspace.meter.left();
            if self.left_at_latest <= next_look || self.queue.is_empty() {
                if self.joins_goal()? {
                    return Ok(End::Joined);
                }
                next_look = self.workspace.meter.left().saturating_sub(8 * goal_size);
            }
            let Some(Reverse((.., source))) = self.queue.pop() else {
                self.audit()?;
                if self.queue.is_empty() {
                    return Ok(End::Saturated);
                }
                continue;
            };
            let Some(fact) = self.normalized(source)? else { continue };
            // `x = t` would rewrite terms of every sort.
            let is_variable = |side: &Flat| term::top(side).name.symbol().is_none();
            let is_given =
                matches!(source, Source::Fact(own) if own.index() < self.problem.equations.len());
            let greater = self.orient(fact, is_given)?;
            if self.problem.is_sorted
                && greater.is_none()
                && self.facts[fact.index()].sides.iter().any(is_variable)
            {
                return Ok(End::Stuck);
            }
            self.activate(fact, greater)?;
            let queue = self.queue.capacity() * size_of::<Waiting>();
            self.workspace
                .meter
                .budget
                .check_memory(self.held + queue + self.system.memory_used())?;
        }
    }

    fn enqueue(&mut self, size: usize, source: Source) {
        self.queued += 1;
        self.queue.push(Reverse((size as u32, self.queued, source)));
    }

    /// The normal form, and the way to it.
    fn reduce(&mut self, term: &[Cell], mode: Mode) -> Result<(Flat, Vec<Move>), Stop> {
        self.workspace.steps = Some(Vec::new());
        let end = self.system.normalize(term, mode, &mut self.workspace);
        let steps = self.workspace.steps.take().into_iter().flatten();
        Ok((end?, steps.map(|(arrow, position)| (self.uses[arrow.index()], position)).collect()))
    }

    fn joins_goal(&mut self) -> Result<bool, Stop> {
        let Some(mut goal) = self.goal.take() else { return Ok(false) };
        for (side, moves) in &mut goal {
            let (end, further) = self.reduce(side, Mode::Ground)?;
            *side = end;
            moves.extend(further);
        }
        let is_joined = goal[0].0 == goal[1].0;
        self.goal = Some(goal);
        Ok(is_joined)
    }

    /// The two ends that a source starts from, and how they come about.
    fn fork(&mut self, source: Source) -> Result<Option<(Equation, Fork)>, Stop> {
        let opened =
            |step, result: &Flat| Way { opening: Some((step, result.clone())), moves: Vec::new() };
        Ok(match source {
            Source::Fact(fact) => {
                let sides = self.facts[fact.index()].sides.clone();
                let step = (Use { fact, from: Side::Left }, sides[0].len() as u32 - 1);
                let fork = Fork {
                    peak: sides[0].clone(),
                    ways: [Way::default(), opened(step, &sides[1])],
                };
                Some((sides, fork))
            }
            Source::Overlap(overlap) => {
                self.system.pair(overlap, &mut self.workspace)?.map(|pair| {
                    let inner = (self.uses[overlap.inner.index()], pair.position as u32);
                    let outer = (self.uses[overlap.outer.index()], pair.peak.len() as u32 - 1);
                    let ways = [opened(inner, &pair.results[0]), opened(outer, &pair.results[1])];
                    (pair.results, Fork { peak: pair.peak, ways })
                })
            }
        })
    }

    /// The fact that a source gives once its sides are normalised, unless it says nothing new.
    fn normalized(&mut self, source: Source) -> Result<Option<FactId>, Stop> {
        let Some((mut sides, mut fork)) = self.fork(source)? else { return Ok(None) };
        for (side, way) in sides.iter_mut().zip(&mut fork.ways) {
            (*side, way.moves) = self.reduce(side, Mode::Open)?;
        }
        if self.system.subsumes(term::sides(&sides), &mut self.workspace)?
            || self.is_redundant(&sides)?
        {
            return Ok(None);
        }
        Ok(Some(match source {
            Source::Fact(fact) if fork.ways.iter().all(|way| way.moves.is_empty()) => fact,
            _ => self.record(sides, fork),
        }))
    }

    /// Whether ordered rewriting joins it anyway. Where rules are wanted in the end, one is kept all the same.
    fn is_redundant(&mut self, sides: &Equation) -> Result<bool, Stop> {
        Ok(self.system.has_equations()
            && (self.problem.goal.is_some()
                || self.guide.orient(sides, &mut self.workspace.meter)?.is_none())
            && self.system.joins_on_ground(term::sides(sides), &mut self.workspace)?)
    }

    fn record(&mut self, sides: Equation, fork: Fork) -> FactId {
        let moves: usize = fork.ways.iter().map(|way| way.moves.len()).sum();
        self.held += 400
            + size_of::<Cell>() * (moves + 3 * (fork.peak.len() + sides[0].len() + sides[1].len()));
        self.facts.push(Fact { sides, fork: Some(fork) });
        FactId::new(self.facts.len() - 1)
    }

    fn orient(&mut self, fact: FactId, is_given: bool) -> Result<Option<Side>, Stop> {
        let (sides, meter) = (&self.facts[fact.index()].sides, &mut self.workspace.meter);
        let greater = if is_given {
            self.guide.orient_given(sides, meter)
        } else {
            self.guide.orient(sides, meter)
        }?;
        let is_noted = match greater {
            Some(side) => self.decisions.len() < NOTED && could_be_turned(side.first(sides)),
            None => {
                self.decisions.len() < NOTED || self.decisions.iter().all(|made| made.1.is_some())
            }
        };
        if is_noted {
            self.decisions.push((term::numbered(term::sides(sides)), greater));
        }
        Ok(greater)
    }

    fn activate(&mut self, fact: FactId, greater: Option<Side>) -> Result<(), Stop> {
        self.needs_audit |= greater.is_none();
        let mut added = Vec::new();
        for (from, arrow) in Arrow::of(&self.facts[fact.index()].sides, greater) {
            self.workspace.meter.spend(20 * (arrow.left().len() + arrow.right().len()))?;
            added.push(self.system.add(arrow));
            self.uses.push(Use { fact, from });
        }
        for &id in &added {
            self.simplify_by(id)?;
        }
        for &id in &added {
            for overlap in self.system.overlaps(id, &mut self.workspace.meter)? {
                let Some(pair) = self.system.pair(overlap, &mut self.workspace)? else { continue };
                let ends = self.system.normal_forms(
                    term::sides(&pair.results),
                    Mode::Open,
                    &mut self.workspace,
                )?;
                if !self.system.subsumes(term::sides(&ends), &mut self.workspace)? {
                    self.enqueue(ends[0].len() + ends[1].len(), Source::Overlap(overlap));
                }
            }
        }
        Ok(())
    }

    /// Sends back to the queue what a new arrow rewrites on the left, and normalises what it rewrites on the right.
    fn simplify_by(&mut self, id: ArrowId) -> Result<(), Stop> {
        let (arrow, meter) = (self.system.arrow(id), &mut self.workspace.meter);
        let mut reducible = Vec::new();
        for place in self.system.places_like(arrow.left(), Relation::IsInstance, meter)? {
            let redex = term::at(
                &self.system.arrow(place.arrow).sides[place.side as usize],
                place.position as usize,
            );
            if !arrow.invents
                && self.uses[place.arrow.index()].fact != self.uses[id.index()].fact
                && let Some(result) =
                    term::rewritten(redex, redex.len() - 1, term::sides(&arrow.sides), meter)?
                && (!arrow.is_ordered
                    || self.system.order.is_greater(redex, &result, Variables::Any, meter)?)
            {
                reducible.push((place.side == Side::Right, place.arrow));
            }
        }
        reducible.sort_unstable();
        reducible.dedup();
        for (is_right, other) in reducible {
            match self.system.get(other) {
                None => {}
                Some(_) if is_right => self.normalize_right(other)?,
                Some(_) => self.retire(other),
            }
        }
        Ok(())
    }

    fn retire(&mut self, id: ArrowId) {
        let fact = self.uses[id.index()].fact;
        for index in id.index().saturating_sub(1)..self.uses.len().min(id.index() + 2) {
            if self.uses[index].fact == fact {
                self.system.remove(ArrowId::new(index));
            }
        }
        self.enqueue(0, Source::Fact(fact));
    }

    /// The rule keeps its number, so its pairs need not be found again.
    fn normalize_right(&mut self, id: ArrowId) -> Result<(), Stop> {
        let [left, right] = self.system.arrow(id).sides.clone();
        let (end, moves) = self.reduce(&right, Mode::Open)?;
        let opening = Some(((self.uses[id.index()], left.len() as u32 - 1), right));
        self.workspace.meter.spend(20 * (left.len() + end.len()))?;
        self.system.remove(id);
        self.system.put(id, Arrow::new([&left, &end], false));
        let fork = Fork { peak: left.clone(), ways: [Way::default(), Way { opening, moves }] };
        self.uses[id.index()] = Use { fact: self.record([left, end], fork), from: Side::Left };
        Ok(())
    }

    /// Puts back whatever the checker would find unjoined.
    fn audit(&mut self) -> Result<(), Stop> {
        let has_failed = self.system.has_equations() && self.problem.goal.is_none();
        if !self.needs_audit || has_failed {
            return Ok(());
        }
        for (index, equation) in self.problem.equations.iter().enumerate() {
            if !self.system.joins_on_ground(term::sides(equation), &mut self.workspace)? {
                self.enqueue(0, Source::Fact(FactId::new(index)));
            }
        }
        for overlap in self.system.open_overlaps(&mut self.workspace)? {
            self.enqueue(0, Source::Overlap(overlap));
        }
        Ok(())
    }
}
