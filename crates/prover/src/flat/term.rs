//! Terms as slices: each symbol after its arguments, with the size of the subterm that it ends.
//!
//! `f(g(x), a)` is `x g a f`. A *position* is the index of a subterm's top, which is its last cell.

use smallvec::SmallVec;

use super::meter::{Meter, Stop};

/// A symbol of an [`Alphabet`](super::alphabet::Alphabet), or a variable. Variables come after all symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(u32);

impl Name {
    const FIRST_VARIABLE: u32 = 1 << 31;
    /// A constant that no equation has, and that is below every other term.
    pub(crate) const LEAST: Self = Self(0);

    pub(crate) fn of_symbol(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn of_variable(index: usize) -> Self {
        Self(Self::FIRST_VARIABLE + index as u32)
    }

    #[inline]
    pub(crate) fn symbol(self) -> Option<usize> {
        (self.0 < Self::FIRST_VARIABLE).then_some(self.0 as usize)
    }

    #[inline]
    pub(crate) fn variable(self) -> Option<usize> {
        self.0.checked_sub(Self::FIRST_VARIABLE).map(|index| index as usize)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub(crate) name: Name,
    pub(crate) arity: u32,
    pub(crate) size: u32,
}

impl Cell {
    pub(crate) const fn leaf(name: Name) -> Self {
        Self { name, arity: 0, size: 1 }
    }
}

pub(crate) type Flat = Vec<Cell>;
pub(crate) type Equation = [Flat; 2];

#[inline]
pub(crate) fn top(term: &[Cell]) -> Cell {
    term[term.len() - 1]
}

#[inline]
pub(crate) fn at(term: &[Cell], position: usize) -> &[Cell] {
    &term[position + 1 - term[position].size as usize..=position]
}

/// From the first to the last.
pub(crate) fn arguments(term: &[Cell]) -> SmallVec<[&[Cell]; 4]> {
    let (mut arguments, mut end) = (SmallVec::<[_; 4]>::new(), term.len() - 1);
    while end > 0 {
        let argument = at(term, end - 1);
        arguments.push(argument);
        end -= argument.len();
    }
    arguments.reverse();
    arguments
}

/// Applies the symbol of `cell` to the last terms of a stack of terms.
#[inline]
pub(crate) fn push(stack: &mut Flat, cell: Cell) {
    let mut start = stack.len();
    for _ in 0..cell.arity {
        start -= stack[start - 1].size as usize;
    }
    stack.push(Cell { size: (stack.len() - start + 1) as u32, ..cell });
}

/// Each occurrence.
pub(crate) fn variables(term: &[Cell]) -> impl Iterator<Item = usize> {
    term.iter().filter_map(|cell| cell.name.variable())
}

/// One more than the greatest variable.
pub(crate) fn variable_bound(term: &[Cell]) -> usize {
    variables(term).max().map_or(0, |last| last + 1)
}

pub(crate) fn renamed(term: &[Cell], mut rename: impl FnMut(usize) -> Name) -> Flat {
    let name =
        |cell: &Cell| Cell { name: cell.name.variable().map_or(cell.name, &mut rename), ..*cell };
    term.iter().map(name).collect()
}

/// Numbers the variables in the order in which an index meets them: from the top, and from the right.
pub(crate) fn numbered([left, right]: [&[Cell]; 2]) -> Equation {
    let mut numbers = vec![None; variable_bound(left).max(variable_bound(right))];
    let mut count = 0;
    for variable in
        left.iter().rev().chain(right.iter().rev()).filter_map(|cell| cell.name.variable())
    {
        if numbers[variable].is_none() {
            numbers[variable] = Some(Name::of_variable(count));
            count += 1;
        }
    }
    [left, right].map(|side| renamed(side, |variable| numbers[variable].expect("it was met")))
}

/// Whether `left -> right` is a rule: the left is no variable, and has those of the right.
pub(crate) fn is_rule([left, right]: [&[Cell]; 2]) -> bool {
    let [left, right] = numbered([left, right]);
    top(&left).name.symbol().is_some() && variable_bound(&right) <= variable_bound(&left)
}

/// Whether a term has the symbols of another in their order, with any others between.
pub(crate) fn is_scattered_in<K: PartialEq>(
    smaller: &[Cell],
    larger: &[Cell],
    key: impl Fn(&Cell) -> K,
) -> bool {
    let mut rest = larger.iter();
    smaller.iter().all(|cell| rest.any(|other| key(other) == key(cell)))
}

/// The value of each variable so far.
pub(crate) type Matching<'t> = SmallVec<[Option<&'t [Cell]>; 8]>;

/// Extends a matching so that it makes the subject of the pattern, if that can be done.
pub(crate) fn extend<'t>(
    matching: &mut Matching<'t>,
    pattern: &[Cell],
    subject: &'t [Cell],
) -> bool {
    let mut end = subject.len();
    pattern.iter().rev().all(|cell| {
        let Some(variable) = cell.name.variable() else {
            end -= 1;
            return cell.name == subject[end].name;
        };
        let value = at(subject, end - 1);
        end -= value.len();
        matching.resize(matching.len().max(variable + 1), None);
        *matching[variable].get_or_insert(value) == value
    })
}

/// Pushes an instance of a pattern. A variable with no value becomes the least constant.
pub(crate) fn push_instance<'t>(
    stack: &mut Flat,
    pattern: &[Cell],
    value: impl Fn(usize) -> Option<&'t [Cell]>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    for &cell in pattern {
        match cell.name.variable().map(&value) {
            Some(Some(value)) => {
                meter.spend(value.len() / 4)?;
                meter.hold(stack.len())?;
                stack.extend_from_slice(value);
            }
            Some(None) => stack.push(Cell::leaf(Name::LEAST)),
            None => push(stack, cell),
        }
    }
    meter.spend(pattern.len())
}

/// The term after a step by `left -> right` at a position, if the left side matches there.
pub(crate) fn rewritten(
    term: &[Cell],
    position: usize,
    [left, right]: [&[Cell]; 2],
    meter: &mut Meter,
) -> Result<Option<Flat>, Stop> {
    let (redex, mut matching) = (at(term, position), Matching::new());
    meter.spend(left.len())?;
    if !extend(&mut matching, left, redex) {
        return Ok(None);
    }
    meter.spend(term.len())?;
    let mut result = term[..position + 1 - redex.len()].to_vec();
    push_instance(&mut result, right, |variable| *matching.get(variable)?, meter)?;
    for &cell in &term[position + 1..] {
        push(&mut result, cell);
    }
    Ok(Some(result))
}

/// The argument indices that lead to a position.
pub(crate) fn path(term: &[Cell], position: usize) -> Vec<usize> {
    let (mut path, mut above) = (Vec::new(), term.len() - 1);
    while above != position {
        let (mut index, mut below) = (term[above].arity as usize - 1, above - 1);
        while position + (term[below].size as usize) <= below {
            below -= term[below].size as usize;
            index -= 1;
        }
        path.push(index);
        above = below;
    }
    path
}

/// A side of an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub(crate) fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    /// This side of an equation, and then the other.
    pub(crate) fn first(self, equation: &Equation) -> [&[Cell]; 2] {
        [&equation[self as usize], &equation[self.other() as usize]]
    }
}

pub(crate) fn sides(equation: &Equation) -> [&[Cell]; 2] {
    Side::Left.first(equation)
}
