//! What the built-in operations give. Every engine computes by this.

use std::cmp::Ordering;

use dashu_int::{IBig, Sign};

use super::data::Data;
use super::{Builtin, Literal, Value, large};
use crate::{Budget, Label, Limit, Symbol};

/// The result of a built-in operation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Computed {
    /// An integer or a text.
    Value(Value),
    /// The answer of a comparison.
    Truth(bool),
}

impl Computed {
    /// Hands the constant that stands for the result to `place`, which should put it in a graph.
    pub fn with_symbol<T>(self, place: impl FnOnce(Symbol) -> T) -> T {
        match self {
            Self::Value(value) => place(Literal::new(value).symbol()),
            Self::Truth(holds) => place(Builtin::truth(holds).symbol()),
        }
    }
}

/// Gives `work` the values of some labels, if all of them are literals.
fn with_values<T>(
    labels: impl Iterator<Item = Label>,
    work: impl FnOnce(&[&Value]) -> T,
) -> Option<T> {
    let literals: Vec<_> = labels.map(|label| label.symbol()?.literal()).collect::<Option<_>>()?;
    let values: Vec<_> = literals.iter().map(Literal::value).collect();
    Some(work(&Vec::from_iter(values.iter().map(|value| &**value))))
}

/// The library's algorithms need room for a few copies of their result.
const WORKING_COPIES: usize = 4;

impl Builtin {
    /// The result for these arguments, unless there is none, as for `1 / 0` or `1 + "a"`.
    ///
    /// The work may take `room` bytes, and ends soon after the budget's time does.
    pub fn compute(
        self,
        arguments: &[&Value],
        room: usize,
        budget: &Budget,
    ) -> Result<Option<Computed>, Limit> {
        if !self.is_defined(arguments) {
            return Ok(None);
        }
        if self.result_bytes(arguments).saturating_mul(WORKING_COPIES) > room {
            return Err(Limit::Memory);
        }
        let integer = |integer: IBig| Some(Computed::Value(Value(Data::Integer(integer))));
        let text = |text: String| Some(Computed::Value(text.into()));
        Ok(match (self, arguments) {
            (Self::Equal, [a, b]) => Some(Computed::Truth(a == b)),
            (Self::Extern, [function, a, b]) => place(function)
                .map(|function| budget.ask_host(function, [a, b]).map(Computed::Value))
                .transpose()?,
            (_, [a, b]) if let Some(holds) = self.compare(a, b) => Some(Computed::Truth(holds)),
            (_, [Value(Data::Integer(a)), Value(Data::Integer(b))]) => {
                self.of_integers(a, b, budget)?.and_then(integer)
            }
            (Self::Concatenate, [Value(Data::Text(a)), Value(Data::Text(b))]) => {
                text([a.as_str(), b.as_str()].concat())
            }
            (Self::TextLength, [Value(Data::Text(whole))]) => integer(whole.characters().into()),
            (Self::TextSlice, [Value(Data::Text(whole)), from, to]) => {
                let slice = place(from).zip(place(to)).and_then(|(from, to)| whole.slice(from, to));
                slice.and_then(|slice| text(slice.into()))
            }
            (Self::IntToText, [Value(Data::Integer(number))]) => {
                text(large::decimal(number, budget)?)
            }
            (Self::TextToInt, [Value(Data::Text(digits))]) => {
                large::parse(digits.as_str(), budget)?.and_then(integer)
            }
            _ => None,
        })
    }

    /// As [`Self::compute`], given the labels of the arguments.
    pub fn compute_labels(
        self,
        arguments: impl Iterator<Item = Label>,
        room: usize,
        budget: &Budget,
    ) -> Result<Option<Computed>, Limit> {
        with_values(arguments, |values| self.compute(values, room, budget)).unwrap_or(Ok(None))
    }

    /// As [`Self::is_defined`], given the labels of the arguments.
    pub fn is_defined_on_labels(self, arguments: impl Iterator<Item = Label>) -> bool {
        with_values(arguments, |values| self.is_defined(values)).unwrap_or(false)
    }

    /// Whether there is a [result](Self::compute), without computing it.
    pub fn is_defined(self, arguments: &[&Value]) -> bool {
        match (self, arguments) {
            (Self::Equal, [_, _]) => true,
            (Self::Extern, [function, _, _]) => place(function).is_some(),
            (Self::Concatenate, [a, b]) => a.as_text().and(b.as_text()).is_some(),
            (_, [Value(Data::Text(_)), Value(Data::Text(_))]) => self.is_comparison(),
            (_, [Value(Data::Integer(_)), Value(Data::Integer(b))]) => match self {
                Self::Divide | Self::Remainder => !b.is_zero(),
                Self::ShiftLeft | Self::ShiftRight => b.sign() == Sign::Positive,
                _ => true,
            },
            (Self::TextLength, [Value(Data::Text(_))]) => true,
            (Self::TextSlice, [Value(Data::Text(whole)), from, to]) => {
                place(from).zip(place(to)).is_some_and(|(from, to)| whole.slice(from, to).is_some())
            }
            (Self::IntToText, [Value(Data::Integer(_))]) => true,
            (Self::TextToInt, [Value(Data::Text(digits))]) => large::is_decimal(digits.as_str()),
            _ => false,
        }
    }

    /// The result for two machine integers, if that is one too. It is the quick way to most results.
    #[inline]
    pub fn compute_small(self, a: i64, b: i64) -> Option<i64> {
        let is_rounded_up = |remainder: i64| remainder != 0 && (remainder < 0) != (b < 0);
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => Some(a.checked_div(b)? - i64::from(is_rounded_up(a % b))),
            Self::Remainder => {
                a.checked_rem(b).map(|rest| if is_rounded_up(rest) { rest + b } else { rest })
            }
            Self::ShiftLeft if (0..63).contains(&b) => a.checked_mul(1 << b),
            Self::ShiftRight if b >= 0 => Some(a >> b.min(63)),
            Self::BitAnd => Some(a & b),
            Self::BitOr => Some(a | b),
            Self::BitXor => Some(a ^ b),
            _ => None,
        }
    }

    /// The answer for two machine integers, if this is a comparison.
    #[inline]
    pub fn compare_small(self, a: i64, b: i64) -> Option<bool> {
        self.decide(|| a.cmp(&b))
    }

    /// The answer, if this is a comparison of two integers or of two texts.
    #[inline]
    pub fn compare(self, a: &Value, b: &Value) -> Option<bool> {
        match (&a.0, &b.0) {
            (Data::Integer(a), Data::Integer(b)) => self.decide(|| a.cmp(b)),
            (Data::Text(a), Data::Text(b)) => self.decide(|| a.as_str().cmp(b.as_str())),
            _ => None,
        }
    }

    /// A bound on the size of the result, which is known before any work is done.
    pub fn result_bytes(self, arguments: &[&Value]) -> usize {
        let own: usize = arguments.iter().map(|argument| argument.memory_used()).sum();
        match (self, arguments) {
            (Self::ShiftLeft, [Value(Data::Integer(number)), Value(Data::Integer(bits))])
                if !number.is_zero() && bits.sign() == Sign::Positive =>
            {
                usize::try_from(bits).map_or(usize::MAX, |bits| own + bits / 8)
            }
            (Self::IntToText, _) => 3 * own,
            (Self::TextSlice, [_, from, to]) => {
                let characters = place(to).unwrap_or(0).saturating_sub(place(from).unwrap_or(0));
                own.min(characters.saturating_mul(4))
            }
            _ if self == Self::TextLength || self.is_comparison() => 0,
            _ => own,
        }
    }

    /// The answer, if this is a comparison.
    fn decide(self, order: impl FnOnce() -> Ordering) -> Option<bool> {
        let holds: fn(Ordering) -> bool = match self {
            Self::Equal => Ordering::is_eq,
            Self::Less => Ordering::is_lt,
            Self::LessOrEqual => Ordering::is_le,
            Self::Greater => Ordering::is_gt,
            Self::GreaterOrEqual => Ordering::is_ge,
            _ => return None,
        };
        Some(holds(order()))
    }

    fn of_integers(self, a: &IBig, b: &IBig, budget: &Budget) -> Result<Option<IBig>, Limit> {
        let bits = || usize::try_from(b).unwrap_or(usize::MAX);
        Ok(Some(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => large::multiply(a, b, budget)?,
            Self::Divide => large::divide(a, b, budget)?.0,
            Self::Remainder => large::divide(a, b, budget)?.1,
            Self::ShiftLeft if a.is_zero() => IBig::ZERO,
            Self::ShiftLeft => a << bits(),
            Self::ShiftRight => a >> bits().min(8 * large::bytes(a) + 1),
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            _ => return Ok(None),
        }))
    }
}

/// A place in a text.
fn place(value: &Value) -> Option<usize> {
    value.to_i64()?.try_into().ok()
}
