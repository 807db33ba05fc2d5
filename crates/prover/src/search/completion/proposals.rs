//! Where guides come from.
//!
//! The first ones orient as many given equations as they can in the direction in which those are written. A later one
//! is made to repeat the decisions of a good attempt up to some point, and to decide otherwise there. Its numbers are
//! found by seeded hill climbing, which is far quicker than a solver at this size. A tree of the decisions so far
//! keeps out guides that would only repeat an attempt.

use fastrand::Rng;
use osier_graph_core::{Budget, Limit};

use super::attempt::{Decision, Problem};
use super::guide::{Guide, Manner};
use crate::flat::meter::{Meter, Stop};
use crate::flat::order::Order;
use crate::flat::term::{self, Equation, Side};

/// Ranks from here on are the user's.
pub(super) const FIXED_RANKS: u32 = 1 << 31;
/// The work of one climb, for each symbol of what is wished.
const WORK_A_SYMBOL: u64 = 400;
const MOST_WORK: u64 = 2_000_000;
/// The symbols of a large problem.
const LARGE: usize = 10_000;
/// How often a guide is made before it is taken that no new one is to be had.
const TRIES: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Paths,
    Sums,
    /// Sums in which an argument may count several times.
    Linear,
}

/// How the ranks of a new order go with the order in which the equations first use the symbols.
#[derive(Clone, Copy)]
enum Ranks {
    Rising,
    Falling,
    Random,
}

const RANKS: [Ranks; 4] = [Ranks::Rising, Ranks::Falling, Ranks::Random, Ranks::Random];

struct Wish<'e> {
    equation: &'e Equation,
    /// With none, either will do.
    greater: Option<Side>,
    worth: usize,
}

osier_graph_core::index_type! {
    struct ChoiceId
}

/// An equation that attempts have met after the same decisions, and what came next after each outcome.
struct Choice {
    equation: Equation,
    next: Vec<(Option<Side>, Option<ChoiceId>)>,
}

pub(super) struct Proposer<'p> {
    problem: &'p Problem,
    /// It has the user's precedence, if there is one.
    plain: Order,
    families: &'static [Family],
    manners: &'static [Manner],
    choices: Vec<Choice>,
    random: Rng,
    budget: Budget,
}

impl<'p> Proposer<'p> {
    pub(super) fn new(problem: &'p Problem, plain: Order, budget: &Budget) -> Self {
        let (families, manners): (&[_], &[_]) =
            if plain.symbols.iter().any(|own| own.rank >= FIXED_RANKS) {
                (&[Family::Paths], &[Manner::Strict])
            } else if problem.goal.is_some() {
                // Ordered rewriting needs an order that compares all ground terms.
                (&[Family::Sums, Family::Paths], &[Manner::Strict])
            } else {
                (
                    &[Family::Sums, Family::Paths, Family::Linear],
                    &[Manner::Strict, Manner::Strict, Manner::Lenient],
                )
            };
        Self {
            problem,
            plain,
            families,
            manners,
            choices: Vec::new(),
            random: Rng::with_seed(0),
            budget: budget.clone(),
        }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// The same on machines of any word size.
    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.random.u64(..bound as u64) as usize
    }

    /// Changes one number of a symbol.
    fn change(&mut self, order: &mut Order, family: Family, symbol: usize) {
        let own = &mut order.symbols[symbol];
        match self.below(8) {
            0 if own.surpluses.len() > 1 => own.is_reversed ^= true,
            1..=4 if family != Family::Paths => {
                own.weight = self.pick(&[0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 6, 9, 15, 30])
            }
            5 | 6 if family == Family::Linear && !own.surpluses.is_empty() => {
                let argument = self.below(own.surpluses.len());
                own.surpluses[argument] = self.pick(&[0, 0, 1, 1, 2]);
            }
            _ if own.rank < FIXED_RANKS => own.rank = self.random.u32(1..FIXED_RANKS),
            _ => {}
        }
    }

    /// Most often all symbols are treated alike, as theories with many of them tend to need.
    fn fresh(&mut self, family: Family, ranks: Ranks) -> Order {
        let mut order = Order { has_weights: family != Family::Paths, ..self.plain.clone() };
        let gap = (FIXED_RANKS - 1) / order.symbols.len() as u32;
        for (index, own) in
            (0..).zip(&mut order.symbols).skip(1).filter(|(_, own)| own.rank < FIXED_RANKS)
        {
            own.rank = match ranks {
                Ranks::Rising => index * gap,
                Ranks::Falling => FIXED_RANKS - 1 - index * gap,
                Ranks::Random => self.random.u32(1..FIXED_RANKS),
            };
        }
        // A unary symbol that weighs nothing and is above all others can be pushed inwards, as an inverse is.
        let mut unary: Vec<_> = order
            .symbols
            .iter_mut()
            .filter(|own| own.surpluses.len() == 1 && own.rank < FIXED_RANKS)
            .collect();
        if !unary.is_empty() && self.below(3) > 0 {
            let inverse = unary.swap_remove(self.below(unary.len()));
            (inverse.weight, inverse.rank) = (0, FIXED_RANKS - 1);
        }
        order
    }

    /// Changes a guide, one number at a time, so that it grants more of the wishes.
    fn climb(&mut self, guide: &mut Guide, family: Family, wishes: &[Wish]) -> Result<(), Limit> {
        let size: usize = wishes.iter().flat_map(|wish| wish.equation).map(Vec::len).sum();
        let mut meter =
            Meter::new(&self.budget, (WORK_A_SYMBOL * (size as u64 + 50)).min(MOST_WORK));
        let mut best = guide.clone();
        let outcome = self.climb_within(&mut best, guide, family, wishes, &mut meter);
        if let Err(Stop::Limit(limit)) = outcome { Err(limit) } else { Ok(()) }
    }

    /// `trial` is what is being tried, and `kept` has only the changes that did no harm.
    fn climb_within(
        &mut self,
        trial: &mut Guide,
        kept: &mut Guide,
        family: Family,
        wishes: &[Wish],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let grants = |guide: &Guide, wish: &Wish, meter: &mut Meter| {
            let greater = guide.orient(wish.equation, meter)?;
            Ok::<_, Stop>(
                greater.is_some() && wish.greater.is_none_or(|wanted| greater == Some(wanted)),
            )
        };
        let (mut granted, mut concerned) = (Vec::new(), vec![Vec::new(); kept.order.symbols.len()]);
        for (index, wish) in wishes.iter().enumerate() {
            granted.push(grants(kept, wish, meter)?);
            for symbol in wish.equation.iter().flatten().filter_map(|cell| cell.name.symbol()) {
                if concerned[symbol].last() != Some(&index) {
                    concerned[symbol].push(index);
                }
            }
        }
        let mut open: Vec<_> = (0..wishes.len()).filter(|&index| !granted[index]).collect();
        while !open.is_empty() {
            meter.spend(20)?;
            let place = self.below(open.len());
            if granted[open[place]] {
                open.swap_remove(place);
                continue;
            }
            let side = &wishes[open[place]].equation[self.below(2)];
            let Some(symbol) = self.pick(side).name.symbol() else { continue };
            self.change(&mut trial.order, family, symbol);
            let mut flipped = Vec::new();
            for &index in &concerned[symbol] {
                if grants(trial, &wishes[index], meter)? != granted[index] {
                    flipped.push(index);
                }
            }
            let worth = |was_granted| {
                flipped
                    .iter()
                    .filter(|&&index| granted[index] == was_granted)
                    .map(|&index| wishes[index].worth)
                    .sum::<usize>()
            };
            if worth(true) > worth(false) {
                trial.order.symbols[symbol].clone_from(&kept.order.symbols[symbol]);
                continue;
            }
            kept.order.symbols[symbol].clone_from(&trial.order.symbols[symbol]);
            for index in flipped {
                granted[index] ^= true;
                open.extend((!granted[index]).then_some(index));
            }
        }
        Ok(())
    }

    /// How many given equations a guide orients as they are written.
    pub(super) fn agreement(&self, guide: &Guide) -> Result<usize, Limit> {
        let (mut meter, mut count) = (Meter::unbounded(&self.budget), 0);
        for equation in &self.problem.equations {
            count += usize::from(
                guide.orient_given(equation, &mut meter).map_err(Stop::into_limit)?
                    == Some(Side::Left),
            );
        }
        Ok(count)
    }

    fn for_given(
        &mut self,
        family: Family,
        ranks: Ranks,
        manner: Manner,
        is_as_written: bool,
    ) -> Result<Guide, Limit> {
        let wish = |equation| {
            let keeps = is_as_written && term::is_rule(term::sides(equation));
            Wish { equation, greater: keeps.then_some(Side::Left), worth: 1 }
        };
        let wishes: Vec<_> = self.problem.equations.iter().map(wish).collect();
        let mut guide = Guide { order: self.fresh(family, ranks), manner };
        self.climb(&mut guide, family, &wishes)?;
        Ok(guide)
    }

    /// Guides that keep the written directions, as far as any order was found to.
    pub(super) fn as_written(&mut self) -> Result<Vec<Guide>, Limit> {
        // On a large problem each of them costs much, even if all of them succeed.
        let (mut guides, count) = (Vec::new(), if self.problem.size() < LARGE { 6 } else { 2 });
        for (index, &family) in self.families.iter().cycle().take(count).enumerate() {
            let ranks = RANKS[(index / self.families.len()).min(RANKS.len() - 1)];
            let guide = self.for_given(family, ranks, Manner::Strict, true)?;
            guides.push((self.agreement(&guide)?, guide));
        }
        let most = guides.iter().map(|guide| guide.0).max().unwrap_or(0);
        let mut guides: Vec<_> =
            guides.into_iter().filter(|guide| guide.0 == most).map(|guide| guide.1).collect();
        if most < self.problem.equations.len() && self.manners.contains(&Manner::Lenient) {
            for family in [Family::Sums, Family::Paths] {
                guides.push(Guide {
                    manner: Manner::AsWritten,
                    ..self.for_given(family, Ranks::Rising, Manner::Lenient, true)?
                });
            }
        }
        Ok(guides)
    }

    /// One that also keeps the direction of a given equation, if this one does not and a change is found that does.
    pub(super) fn keeping(&mut self, guide: &Guide, index: usize) -> Result<Option<Guide>, Limit> {
        let (mut meter, mut wishes) = (Meter::unbounded(&self.budget), Vec::new());
        for equation in &self.problem.equations {
            let greater = guide.orient(equation, &mut meter).map_err(Stop::into_limit)?;
            wishes.push(Wish { equation, greater, worth: 2 });
        }
        if wishes[index].greater != Some(Side::Right)
            || !term::is_rule(term::sides(wishes[index].equation))
        {
            return Ok(None);
        }
        wishes[index] = Wish { greater: Some(Side::Left), worth: 1, ..wishes[index] };
        let mut changed = guide.clone();
        self.climb(
            &mut changed,
            if guide.order.has_weights { Family::Sums } else { Family::Paths },
            &wishes,
        )?;
        Ok((self.agreement(&changed)? > self.agreement(guide)?).then_some(changed))
    }

    /// One that decides as an attempt did, up to a point.
    fn departing(&mut self, parent: &Guide, decisions: &[Decision]) -> Result<Guide, Limit> {
        let (family, mut manner) = (self.pick(self.families), self.pick(self.manners));
        let ranks = self.pick(&RANKS);
        let mut order = self.fresh(family, ranks);
        let fits = parent.order.has_weights == order.has_weights
            && (family == Family::Linear || parent.order.only_adds());
        if fits && self.below(4) > 0 {
            order.clone_from(&parent.order);
            if parent.manner != Manner::Strict && self.below(2) == 0 {
                manner = Manner::Lenient;
            }
        }
        let point = match decisions.iter().position(|decision| decision.1.is_none()) {
            Some(first) if self.below(2) == 0 => first,
            _ => {
                let bound = self.below(decisions.len());
                self.below(bound + 1)
            }
        };
        let mut wishes: Vec<_> = decisions[..=point]
            .iter()
            .map(|(equation, greater)| Wish { equation, greater: *greater, worth: 1 })
            .collect();
        wishes[point] =
            Wish { greater: decisions[point].1.map(Side::other), worth: 3, ..wishes[point] };
        let mut guide = Guide { order, manner };
        self.climb(&mut guide, family, &wishes)?;
        Ok(guide)
    }

    /// A guide that will not just repeat an attempt. It may depart from one of these.
    pub(super) fn another(
        &mut self,
        parents: &[(&Guide, &[Decision])],
    ) -> Result<Option<Guide>, Limit> {
        for _ in 0..TRIES {
            let parent = (!parents.is_empty() && self.below(5) > 0).then(|| self.pick(parents));
            let guide = match parent {
                Some((guide, decisions)) if !decisions.is_empty() => {
                    self.departing(guide, decisions)?
                }
                _ => {
                    let (family, manner, is_as_written) =
                        (self.pick(self.families), self.pick(self.manners), self.random.bool());
                    let ranks = self.pick(&RANKS);
                    self.for_given(family, ranks, manner, is_as_written)?
                }
            };
            if self.is_new(&guide).map_err(Stop::into_limit)? {
                return Ok(Some(guide));
            }
        }
        Ok(None)
    }

    fn is_new(&self, guide: &Guide) -> Result<bool, Stop> {
        let (mut meter, mut at) = (Meter::unbounded(&self.budget), self.choices.first());
        while let Some(choice) = at {
            let outcome = guide.orient(&choice.equation, &mut meter)?;
            let Some((_, next)) = choice.next.iter().find(|next| next.0 == outcome) else {
                return Ok(true);
            };
            at = next.map(|next| &self.choices[next.index()]);
        }
        Ok(self.choices.is_empty())
    }

    /// Adds the decisions of an attempt to the tree.
    pub(super) fn note(&mut self, decisions: &[Decision]) {
        let mut at = ChoiceId::new(0);
        for (index, (equation, outcome)) in decisions.iter().enumerate() {
            if at.index() == self.choices.len() {
                self.choices.push(Choice { equation: equation.clone(), next: Vec::new() });
            }
            let new = ChoiceId::new(self.choices.len());
            let choice = &mut self.choices[at.index()];
            // Ordered rewriting can part two attempts that have decided alike.
            if choice.equation != *equation {
                return;
            }
            let place =
                choice.next.iter().position(|next| next.0 == *outcome).unwrap_or_else(|| {
                    choice.next.push((*outcome, None));
                    choice.next.len() - 1
                });
            if index + 1 < decisions.len() {
                at = *choice.next[place].1.get_or_insert(new);
            }
        }
    }
}
