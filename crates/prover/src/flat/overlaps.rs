//! The critical pairs that matter, of rules and of equations.
//!
//! A pair is left out if its inner redex holds another redex: the two overlaps with that one are smaller, and join it
//! (Kapur, Musser and Narendran). So is a pair in which a step of an equation would go up.

use smallvec::{SmallVec, smallvec};

use super::index::Relation;
use super::meter::{Meter, Stop};
use super::order::Variables;
use super::system::{ArrowId, System, Workspace};
use super::term::{self, Cell, Equation, Flat, Name, Side};

/// The left side of `inner`, at a position of that of `outer`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Overlap {
    pub(crate) outer: ArrowId,
    pub(crate) position: u32,
    pub(crate) inner: ArrowId,
}

pub(crate) struct Pair {
    pub(crate) peak: Flat,
    /// Where the inner step is made.
    pub(crate) position: usize,
    /// Of the inner step and of the outer one.
    pub(crate) results: Equation,
}

/// A term, and what is added to the numbers of its variables to keep them apart from those of the other arrow.
type Shifted<'t> = (&'t [Cell], usize);

struct Unifier<'t>(SmallVec<[Option<Shifted<'t>>; 12]>);

impl<'t> Unifier<'t> {
    /// A term with a symbol at its top, or else a variable with no value.
    fn resolve(&self, mut shifted: Shifted<'t>) -> (Shifted<'t>, Option<usize>) {
        loop {
            let Some(variable) = term::top(shifted.0).name.variable() else {
                return (shifted, None);
            };
            match self.0[variable + shifted.1] {
                Some(value) => shifted = value,
                None => return (shifted, Some(variable + shifted.1)),
            }
        }
    }

    fn occurs(
        &self,
        variable: usize,
        within: Shifted<'t>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut is_seen: SmallVec<[bool; 32]> = smallvec![false; self.0.len()];
        let mut pending: SmallVec<[_; 8]> = smallvec![within];
        while let Some((part, shift)) = pending.pop() {
            meter.spend(1 + part.len() / 4 + self.0.len() / 64)?;
            for other in term::variables(part).map(|other| other + shift) {
                if other == variable {
                    return Ok(true);
                }
                if !std::mem::replace(&mut is_seen[other], true) {
                    pending.extend(self.0[other]);
                }
            }
        }
        Ok(false)
    }

    fn unify(&mut self, a: Shifted<'t>, b: Shifted<'t>, meter: &mut Meter) -> Result<bool, Stop> {
        let mut pending: SmallVec<[_; 16]> = smallvec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            meter.spend(2)?;
            match (self.resolve(a), self.resolve(b)) {
                ((_, Some(first)), (_, Some(second))) if first == second => {}
                ((value, _), (_, Some(variable))) | ((_, Some(variable)), (value, None)) => {
                    if self.occurs(variable, value, meter)? {
                        return Ok(false);
                    }
                    self.0[variable] = Some(value);
                }
                (((a, a_shift), None), ((b, b_shift), None)) => {
                    if term::top(a).name != term::top(b).name {
                        return Ok(false);
                    }
                    let arguments = term::arguments(a).into_iter().zip(term::arguments(b));
                    pending.extend(arguments.map(|(a, b)| ((a, a_shift), (b, b_shift))));
                }
            }
        }
        Ok(true)
    }

    /// Pushes the instance of some cells, which need not be a whole term.
    fn push(&self, stack: &mut Flat, cells: Shifted<'t>, meter: &mut Meter) -> Result<(), Stop> {
        let mut pending: SmallVec<[_; 8]> = smallvec![cells];
        while let Some((mut cells, shift)) = pending.pop() {
            let before = stack.len();
            while let Some((&cell, rest)) = cells.split_first() {
                cells = rest;
                match cell.name.variable().map(|variable| variable + shift) {
                    Some(variable) if let Some(value) = self.0[variable] => {
                        pending.extend([(rest, shift), value]);
                        break;
                    }
                    Some(variable) => stack.push(Cell::leaf(Name::of_variable(variable))),
                    None => term::push(stack, cell),
                }
            }
            meter.spend(1 + stack.len() - before)?;
            meter.hold(stack.len())?;
        }
        Ok(())
    }

    fn instance(&self, shifted: Shifted<'t>, meter: &mut Meter) -> Result<Flat, Stop> {
        let mut instance = Flat::with_capacity(4 * shifted.0.len());
        self.push(&mut instance, shifted, meter)?;
        Ok(instance)
    }
}

impl System {
    /// Where an arrow may overlap itself or one with a smaller number. Those of all arrows are all that there are.
    pub(crate) fn overlaps(&self, id: ArrowId, meter: &mut Meter) -> Result<Vec<Overlap>, Stop> {
        let (arrow, mut overlaps) = (self.arrow(id), Vec::new());
        let left = arrow.left();
        for position in (0..left.len()).filter(|&position| left[position].name.symbol().is_some()) {
            // At the top, an arrow meets itself in one and the same step, unless it invents a value.
            let meets_itself = position + 1 < left.len() || arrow.invents;
            let mut inners = self.lefts_like(term::at(left, position), meter)?;
            inners.retain(|&inner| inner < id || (inner == id && meets_itself));
            overlaps.extend(inners.into_iter().map(|inner| Overlap {
                outer: id,
                position: position as u32,
                inner,
            }));
        }
        let is_variable = term::top(left).name.symbol().is_none();
        for place in self.places_like(left, Relation::Unifies, meter)? {
            let is_top = place.position as usize + 1 == self.arrow(place.arrow).left().len();
            if place.side == Side::Left && place.arrow < id && (is_variable || !is_top) {
                overlaps.push(Overlap { outer: place.arrow, position: place.position, inner: id });
            }
        }
        Ok(overlaps)
    }

    /// The pair of an overlap, if its arrows are still there, unify, and it matters.
    pub(crate) fn pair(
        &self,
        overlap: Overlap,
        workspace: &mut Workspace,
    ) -> Result<Option<Pair>, Stop> {
        let (Some(outer), Some(inner)) = (self.get(overlap.outer), self.get(overlap.inner)) else {
            return Ok(None);
        };
        let [shift, own] = [outer, inner].map(|arrow| {
            term::variable_bound(arrow.left()).max(term::variable_bound(arrow.right()))
        });
        let (mut unifier, meter) = (Unifier(smallvec![None; shift + own]), &mut workspace.meter);
        meter.spend(4 + (outer.left().len() + inner.left().len()) / 8)?;
        let end = overlap.position as usize + 1;
        let part = term::at(outer.left(), end - 1);
        if !unifier.unify((part, 0), (inner.left(), shift), meter)? {
            return Ok(None);
        }

        let redex = unifier.instance((part, 0), meter)?;
        for position in 0..redex.len() - 1 {
            if self.is_redex(term::at(&redex, position), workspace)? {
                return Ok(None);
            }
        }

        let meter = &mut workspace.meter;
        let before = unifier.instance((&outer.left()[..end - part.len()], 0), meter)?;
        let contractum = unifier.instance((inner.right(), shift), meter)?;
        let [mut peak, mut inner_result] =
            [&redex, &contractum].map(|middle| [&before[..], middle].concat());
        for term in [&mut peak, &mut inner_result] {
            unifier.push(term, (&outer.left()[end..], 0), meter)?;
        }
        let outer_result = unifier.instance((outer.right(), 0), meter)?;
        for (arrow, from, to) in [(inner, &redex, &contractum), (outer, &peak, &outer_result)] {
            if arrow.is_ordered
                && (from == to || self.order.is_greater(to, from, Variables::Any, meter)?)
            {
                return Ok(None);
            }
        }
        Ok(Some(Pair {
            peak,
            position: before.len() + redex.len() - 1,
            results: [inner_result, outer_result],
        }))
    }
}
