//! The weighted path order on flat terms (Yamada, Kusakari and Sakabe), with every number given.
//!
//! Terms are compared by linear weights, and where those give only `≥`, as the lexicographic path order does. With no
//! weights it is that order, and with sums it takes in the Knuth–Bendix order. Any choice of numbers makes a reduction
//! order in which any two ground terms compare, and [`Name::LEAST`] is the least.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::alphabet::Alphabet;
use super::meter::{Meter, Stop};
use super::term::{self, Cell, Name, Side};

/// What the order says of one symbol.
#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    /// Of two symbols with one rank, the later in the alphabet is above.
    pub(crate) rank: u32,
    /// Whether the arguments are compared from the last.
    pub(crate) is_reversed: bool,
    pub(crate) weight: u8,
    /// How many more times than once the weight of each argument counts.
    pub(crate) surpluses: SmallVec<[u8; 8]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Order {
    /// Those of the least constant must stay zero.
    pub(crate) symbols: Vec<Parameters>,
    pub(crate) has_weights: bool,
}

/// What the variables of two terms stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variables {
    Any,
    /// Ground terms, each above that of the variable before.
    Ascending,
}

/// What is left of a comparison of `s` with `t`, once the pair in hand is decided.
enum Goal<'t> {
    /// `s` must be above this too.
    Also(&'t [Cell], &'t [Cell]),
    /// Or else this is `t`, or above it.
    OrElse(&'t [Cell], &'t [Cell]),
    /// The pair in hand is their first arguments that differ, and so many are then done.
    Lexicographic(&'t [Cell], &'t [Cell], usize),
}

impl Order {
    /// The path order in which later symbols are above, and each symbol weighs 1 once it has weights.
    pub(crate) fn plain(alphabet: &Alphabet) -> Self {
        let parameters = |(index, (_, arity))| Parameters {
            rank: 0,
            is_reversed: false,
            weight: u8::from(index > 0),
            surpluses: smallvec![0; arity],
        };
        Self {
            symbols: alphabet.symbols().enumerate().map(parameters).collect(),
            has_weights: false,
        }
    }

    /// Whether no weight can overflow, so that ground terms are always compared.
    pub(crate) fn only_adds(&self) -> bool {
        !self.has_weights
            || self.symbols.iter().flat_map(|symbol| &symbol.surpluses).all(|&surplus| surplus == 0)
    }

    /// Adds `sign` times the weight of a term to a sum, which has the constant and then a factor for each variable.
    fn weigh(&self, term: &[Cell], sign: i64, sum: &mut SmallVec<[i64; 12]>) -> Option<()> {
        let mut factors: SmallVec<[i64; 24]> = smallvec![sign];
        for cell in term.iter().rev() {
            let factor = factors.pop()?;
            if let Some(variable) = cell.name.variable() {
                sum.resize(sum.len().max(variable + 2), 0);
                sum[variable + 1] = sum[variable + 1].checked_add(factor)?;
                continue;
            }
            let own = &self.symbols[cell.name.symbol()?];
            sum[0] = sum[0].checked_add(factor.checked_mul(own.weight.into())?)?;
            for &surplus in &own.surpluses {
                factors.push(factor.checked_mul(1 + i64::from(surplus))?);
            }
        }
        Some(())
    }

    /// `Greater` if `s` always weighs more than `t`, `Equal` if it never weighs less, and otherwise `Less`.
    fn by_weight(&self, s: &[Cell], t: &[Cell], variables: Variables) -> Ordering {
        let mut sum = smallvec![0];
        if self.weigh(s, 1, &mut sum).and_then(|()| self.weigh(t, -1, &mut sum)).is_none() {
            return Ordering::Less;
        }
        // A greater term weighs no less, so a later variable can pay for an earlier one.
        let mut credit = 0;
        for &factor in sum[1..].iter().rev() {
            credit =
                i128::from(factor) + if variables == Variables::Ascending { credit } else { 0 };
            if credit < 0 {
                return Ordering::Less;
            }
        }
        sum[0].cmp(&0)
    }

    /// In the order in which they are compared.
    fn arguments<'t>(&self, term: &'t [Cell]) -> SmallVec<[&'t [Cell]; 4]> {
        let mut arguments = term::arguments(term);
        if term::top(term).name.symbol().is_some_and(|symbol| self.symbols[symbol].is_reversed) {
            arguments.reverse();
        }
        arguments
    }

    /// The answer, if weights, a variable or the least constant give it.
    fn decide(&self, s: &[Cell], t: &[Cell], variables: Variables) -> Option<bool> {
        let (f, g) = (term::top(s).name, term::top(t).name);
        if s == t {
            return Some(false);
        }
        if let Some(lesser) = g.variable() {
            let covers =
                |other| other == lesser || (other > lesser && variables == Variables::Ascending);
            return Some(term::variables(s).any(covers));
        }
        if f.symbol().is_none() {
            return Some(false);
        }
        if g == Name::LEAST {
            return Some(true);
        }
        let by_weight = self.has_weights.then(|| self.by_weight(s, t, variables))?;
        by_weight.is_ne().then_some(by_weight.is_gt())
    }

    /// Whether `s > t`. Each pair of subterms is compared at most once (Löchner).
    pub(crate) fn is_greater<'t>(
        &self,
        mut s: &'t [Cell],
        mut t: &'t [Cell],
        variables: Variables,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut goals = SmallVec::<[Goal; 16]>::new();
        loop {
            meter.spend(2 + if self.has_weights { s.len() + t.len() } else { s.len() / 8 })?;
            let mut holds = match self.decide(s, t, variables) {
                Some(answer) => answer,
                None => {
                    let (own, others) = (self.arguments(s), self.arguments(t));
                    let rank = |term| {
                        term::top(term)
                            .name
                            .symbol()
                            .map(|symbol| (self.symbols[symbol].rank, symbol))
                    };
                    match rank(s).cmp(&rank(t)) {
                        Ordering::Greater => {
                            goals.extend(others.iter().map(|other| Goal::Also(s, other)));
                            true
                        }
                        Ordering::Less => {
                            goals.extend(own.iter().map(|own| Goal::OrElse(own, t)));
                            false
                        }
                        Ordering::Equal => {
                            let first =
                                own.iter().zip(&others).position(|(own, other)| own != other);
                            let first = first
                                .expect("different terms with one symbol differ in an argument");
                            goals.push(Goal::Lexicographic(s, t, first + 1));
                            (s, t) = (own[first], others[first]);
                            continue;
                        }
                    }
                }
            };
            (s, t) = loop {
                match goals.pop() {
                    None => return Ok(holds),
                    Some(Goal::Also(s, t)) if holds => break (s, t),
                    Some(Goal::OrElse(s, t)) if !holds && s == t => holds = true,
                    Some(Goal::OrElse(s, t)) if !holds => break (s, t),
                    Some(Goal::Lexicographic(s, t, done)) if holds => {
                        goals.extend(
                            self.arguments(t)[done..].iter().map(|other| Goal::Also(s, other)),
                        );
                    }
                    Some(Goal::Lexicographic(s, t, done)) => {
                        goals.extend(
                            self.arguments(s)[done..].iter().map(|own| Goal::OrElse(own, t)),
                        );
                    }
                    Some(Goal::Also(..) | Goal::OrElse(..)) => {}
                }
            };
        }
    }

    /// The side that is the greater in every instance.
    pub(crate) fn greater_side(
        &self,
        [a, b]: [&[Cell]; 2],
        meter: &mut Meter,
    ) -> Result<Option<Side>, Stop> {
        Ok(if self.is_greater(a, b, Variables::Any, meter)? {
            Some(Side::Left)
        } else {
            self.is_greater(b, a, Variables::Any, meter)?.then_some(Side::Right)
        })
    }
}
