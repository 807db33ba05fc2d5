//! The labels of semantic labelling, small enough to be part of a symbol.

/// Some elements of a finite model, as the digits of a number. The first is the least significant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Values {
    pub(crate) number: u16,
    pub(crate) base: u8,
}

impl Values {
    /// Each list of so many elements, unless there are too many to number.
    pub(crate) fn all(base: u8, length: usize) -> Option<impl ExactSizeIterator<Item = Self>> {
        let count = u16::from(base).checked_pow(length.try_into().ok()?)?;
        Some((0..count).map(move |number| Self { number, base }))
    }

    /// The list must be one of [`Self::all`].
    pub(crate) fn of(base: u8, elements: impl DoubleEndedIterator<Item = u8>) -> Self {
        let number = elements.rfold(0, |number, digit| number * u16::from(base) + u16::from(digit));
        Self { number, base }
    }

    pub(crate) fn get(self, index: usize) -> u8 {
        let base = u16::from(self.base);
        (self.number / base.pow(index as u32) % base) as u8
    }

    /// `0, 1`.
    pub(crate) fn show(self, length: usize) -> String {
        Vec::from_iter((0..length).map(|index| self.get(index).to_string())).join(", ")
    }
}
