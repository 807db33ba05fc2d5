//! Rules and equations with their indices, and normal forms.
//!
//! An equation that the order cannot orient is used from either side, wherever its instance decreases. That is
//! *ordered* rewriting, which ends whatever the equations are.

use super::index::{Index, Relation, Scratch};
use super::meter::{Meter, Stop};
use super::order::{Order, Variables};
use super::term::{self, Cell, Equation, Flat, Side};

/// So many symbols of each subterm are indexed. To index all would be quadratic in the depth.
const SUBTERM_DEPTH: usize = 24;

osier_graph_core::index_type! {
    pub(crate) struct ArrowId
}

/// A rule, or one direction of an equation.
pub(crate) struct Arrow {
    /// [Numbered](term::numbered).
    pub(crate) sides: Equation,
    /// Whether each step must be shown to decrease.
    pub(crate) is_ordered: bool,
    /// Whether the right side has a variable that the left lacks.
    pub(crate) invents: bool,
}

impl Arrow {
    pub(crate) fn new(sides: [&[Cell]; 2], is_ordered: bool) -> Self {
        let sides = term::numbered(sides);
        let invents = term::variable_bound(&sides[1]) > term::variable_bound(&sides[0]);
        Self { sides, is_ordered, invents }
    }

    /// Those of an equation, each with the side that it starts from: one, if it is oriented or reads the same both
    /// ways, and otherwise two.
    pub(crate) fn of(equation: &Equation, greater: Option<Side>) -> Vec<(Side, Self)> {
        let starts =
            Side::BOTH.into_iter().filter(|&side| greater.is_none_or(|greater| greater == side));
        let mut arrows: Vec<_> =
            starts.map(|side| (side, Self::new(side.first(equation), greater.is_none()))).collect();
        arrows.dedup_by(|a, b| a.1.sides == b.1.sides);
        arrows
    }

    pub(crate) fn left(&self) -> &[Cell] {
        &self.sides[0]
    }

    pub(crate) fn right(&self) -> &[Cell] {
        &self.sides[1]
    }

    /// Its subterms that are no variables. The right side of an equation is the left of an arrow too.
    fn places(&self, arrow: ArrowId) -> impl Iterator<Item = (&[Cell], Place)> {
        let sides = &Side::BOTH[..if self.is_ordered { 1 } else { 2 }];
        sides.iter().flat_map(move |&side| {
            let whole = &self.sides[side as usize];
            let positions =
                (0..whole.len()).filter(|&position| whole[position].name.symbol().is_some());
            positions.map(move |position| {
                (term::at(whole, position), Place { arrow, side, position: position as u32 })
            })
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) arrow: ArrowId,
    pub(crate) side: Side,
    pub(crate) position: u32,
}

/// A step, at a position of the whole term.
pub(crate) type Step = (ArrowId, u32);

/// What is known of the terms that are rewritten.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Their variables are arbitrary, and no step may bring in a new one.
    Open,
    /// They are ground, or their variables are [ascending](Variables::Ascending). A step gives each new variable the
    /// least constant: if any value makes it decrease, that one does.
    Ground,
}

/// What rewriting works in, kept from one term to the next.
pub(crate) struct Workspace {
    pub(crate) meter: Meter,
    /// The steps to the latest normal form, if they are wanted.
    pub(crate) steps: Option<Vec<Step>>,
    scratch: Scratch,
    /// What is still to be pushed, last first. A cell with no size is yet to be looked at; the others are normal.
    input: Flat,
    instance: Flat,
}

impl Workspace {
    pub(crate) fn new(meter: Meter) -> Self {
        Self {
            meter,
            steps: None,
            scratch: Scratch::default(),
            input: Vec::new(),
            instance: Vec::new(),
        }
    }
}

pub(crate) struct System {
    pub(crate) order: Order,
    /// A number is not used again.
    arrows: Vec<Option<Arrow>>,
    lefts: Index<ArrowId>,
    places: Index<Place>,
    ordered: usize,
}

impl System {
    pub(crate) fn new(order: Order) -> Self {
        Self {
            order,
            arrows: Vec::new(),
            lefts: Index::exact(),
            places: Index::to_depth(SUBTERM_DEPTH),
            ordered: 0,
        }
    }

    pub(crate) fn get(&self, id: ArrowId) -> Option<&Arrow> {
        self.arrows[id.index()].as_ref()
    }

    /// It must not have been removed.
    pub(crate) fn arrow(&self, id: ArrowId) -> &Arrow {
        self.get(id).expect("the arrow is there")
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = ArrowId> {
        (0..self.arrows.len()).map(ArrowId::new).filter(|&id| self.get(id).is_some())
    }

    pub(crate) fn has_equations(&self) -> bool {
        self.ordered > 0
    }

    pub(crate) fn memory_used(&self) -> usize {
        self.lefts.memory_used() + self.places.memory_used()
    }

    pub(crate) fn add(&mut self, arrow: Arrow) -> ArrowId {
        let id = ArrowId::new(self.arrows.len());
        self.arrows.push(None);
        self.put(id, arrow);
        id
    }

    /// Gives the number of a removed arrow to one with the same left side.
    pub(crate) fn put(&mut self, id: ArrowId, arrow: Arrow) {
        self.lefts.insert(arrow.left(), id);
        for (key, place) in arrow.places(id) {
            self.places.insert(key, place);
        }
        self.ordered += usize::from(arrow.is_ordered);
        self.arrows[id.index()] = Some(arrow);
    }

    pub(crate) fn remove(&mut self, id: ArrowId) {
        let Some(arrow) = self.arrows[id.index()].take() else { return };
        self.lefts.remove(arrow.left(), id);
        for (key, place) in arrow.places(id) {
            self.places.remove(key, place);
        }
        self.ordered -= usize::from(arrow.is_ordered);
    }

    /// The arrows whose left sides may unify with a term.
    pub(crate) fn lefts_like(
        &self,
        term: &[Cell],
        meter: &mut Meter,
    ) -> Result<Vec<ArrowId>, Stop> {
        self.lefts.candidates(term, Relation::Unifies, meter)
    }

    /// The subterms of arrows that may be so related to a term.
    pub(crate) fn places_like(
        &self,
        term: &[Cell],
        relation: Relation,
        meter: &mut Meter,
    ) -> Result<Vec<Place>, Stop> {
        self.places.candidates(term, relation, meter)
    }

    /// An arrow that makes a step at the top, and how many of the redex's first cells are also those of its result. The
    /// others are then on the input. So a step on a word does not copy the rest of it.
    fn step(
        &self,
        redex: &[Cell],
        mode: Mode,
        workspace: &mut Workspace,
    ) -> Result<Option<(ArrowId, usize)>, Stop> {
        let Workspace { meter, scratch, input, instance, .. } = workspace;
        let mut kept = 0;
        let found = self.lefts.find_match(redex, scratch, meter, |id, positions, meter| {
            let arrow = self.arrow(id);
            let value = |variable: usize| {
                positions.get(variable).map(|&position| term::at(redex, position))
            };
            if arrow.is_ordered {
                if arrow.invents && mode == Mode::Open {
                    return Ok(false);
                }
                instance.clear();
                term::push_instance(instance, arrow.right(), value, meter)?;
                let variables =
                    if mode == Mode::Open { Variables::Any } else { Variables::Ascending };
                if !self.order.is_greater(redex, instance, variables, meter)? {
                    return Ok(false);
                }
            }
            let (before, mut right) = (input.len(), arrow.right());
            while let Some((first, rest)) = right.split_first()
                && let Some(&position) =
                    first.name.variable().and_then(|variable| positions.get(variable))
                && kept + redex[position].size as usize == position + 1
            {
                kept = position + 1;
                right = rest;
            }
            for &cell in right.iter().rev() {
                match cell.name.variable().map(value) {
                    Some(Some(value)) => input.extend(value.iter().rev()),
                    Some(None) => input.push(Cell::leaf(term::Name::LEAST)),
                    None => input.push(Cell { size: 0, ..cell }),
                }
                meter.hold(input.len())?;
            }
            meter.spend(2 + (input.len() - before) / 4)?;
            Ok(true)
        })?;
        Ok(found.map(|id| (id, kept)))
    }

    pub(crate) fn is_redex(&self, term: &[Cell], workspace: &mut Workspace) -> Result<bool, Stop> {
        workspace.input.clear();
        Ok(self.step(term, Mode::Open, workspace)?.is_some())
    }

    /// By innermost steps.
    pub(crate) fn normalize(
        &self,
        term: &[Cell],
        mode: Mode,
        workspace: &mut Workspace,
    ) -> Result<Flat, Stop> {
        workspace.input.clear();
        workspace.input.extend(term.iter().rev().map(|&cell| Cell { size: 0, ..cell }));
        let mut output = Flat::with_capacity(2 * term.len());
        while let Some(cell) = workspace.input.pop() {
            if cell.size > 0 {
                output.push(cell);
                continue;
            }
            term::push(&mut output, cell);
            let position = output.len() - 1;
            let redex = term::at(&output, position);
            if let Some((arrow, kept)) = self.step(redex, mode, workspace)? {
                output.truncate(output.len() - redex.len() + kept);
                workspace.meter.budget.step()?;
                let recorded = workspace.steps.as_mut().map_or(0, |steps| {
                    steps.push((arrow, position as u32));
                    steps.len()
                });
                workspace.meter.hold(output.len() + recorded / 4)?;
            }
        }
        Ok(output)
    }

    pub(crate) fn normal_forms(
        &self,
        [a, b]: [&[Cell]; 2],
        mode: Mode,
        workspace: &mut Workspace,
    ) -> Result<Equation, Stop> {
        Ok([self.normalize(a, mode, workspace)?, self.normalize(b, mode, workspace)?])
    }

    /// Whether two terms are the same, or one step of an equation apart, so that each ground instance is joined.
    pub(crate) fn subsumes(
        &self,
        [mut a, mut b]: [&[Cell]; 2],
        workspace: &mut Workspace,
    ) -> Result<bool, Stop> {
        if a == b || !self.has_equations() {
            return Ok(a == b);
        }
        loop {
            let is_step = |id, positions: &[usize], meter: &mut Meter| {
                let mut matching =
                    positions.iter().map(|&position| Some(term::at(a, position))).collect();
                let arrow = self.arrow(id);
                meter.spend(arrow.right().len())?;
                Ok(arrow.is_ordered && term::extend(&mut matching, arrow.right(), b))
            };
            if self
                .lefts
                .find_match(a, &mut workspace.scratch, &mut workspace.meter, is_step)?
                .is_some()
            {
                return Ok(true);
            }
            if term::top(a).name != term::top(b).name {
                return Ok(false);
            }
            let mut differences =
                term::arguments(a).into_iter().zip(term::arguments(b)).filter(|(a, b)| a != b);
            let (Some(only), None) = (differences.next(), differences.next()) else {
                return Ok(false);
            };
            (a, b) = only;
        }
    }
}
