//! The 64-bit word that stands for a node.
//!
//! The low half is a [`Tag`], which says what the node is, so that a match needs no load. The high
//! half is the index of the node's cell in the heap. A cell has no header: it is just the words of
//! the successors, and the collector can scan the heap word by word.
//!
//! | Low bits | Kind | Cell |
//! | --- | --- | --- |
//! | `00` | a constant whose identity cannot be observed | none |
//! | `10` | a node in head normal form | its successors, or one unused word |
//! | `11` | a thunk, which is a suspended call | its state, then the words that it captured |
//! | `01` | a marker, found only as the first word of a cell | none |
//!
//! The state of a thunk is [`Word::PENDING`], [`Word::RUNNING`], its value, or another thunk that
//! will have the same value.

/// Set in thunks and markers: whatever is not a value.
pub(crate) const UNEVALUATED: u32 = 1;
/// Set in words that have a cell.
pub(crate) const HAS_CELL: u32 = 2;
/// The bits of a tag below its number.
pub(crate) const KIND_BITS: u32 = 2;
/// The bits of a word below its index.
pub(crate) const TAG_BITS: u32 = 32;

/// The number of a shape in the [`Layout`](crate::layout::Layout), above the two bits of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag(pub(crate) u32);

impl Tag {
    pub(crate) fn new(number: usize, kind: u32) -> Self {
        Self(u32::try_from(number << KIND_BITS).expect("there are under 2^30 shapes") | kind)
    }

    #[inline]
    pub(crate) fn number(self) -> usize {
        (self.0 >> KIND_BITS) as usize
    }

    #[inline]
    pub(crate) fn has_cell(self) -> bool {
        self.0 & HAS_CELL != 0
    }

    #[inline]
    pub(crate) fn is_value(self) -> bool {
        self.0 & UNEVALUATED == 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub(crate) u64);

impl Word {
    /// Fills the cell of a node with no successors.
    pub(crate) const UNUSED: Self = Self(0);
    /// The state of a thunk that has not been entered.
    pub(crate) const PENDING: Self = Self(0b0101);
    /// The state of a thunk under evaluation. What it captured is no longer kept alive by it.
    pub(crate) const RUNNING: Self = Self(0b1001);
    /// Marks a cell that has been copied; the index is that of the copy.
    pub(crate) const MOVED: Tag = Tag(0b0001);

    #[inline]
    pub(crate) fn new(tag: Tag, index: usize) -> Self {
        Self((index as u64) << TAG_BITS | u64::from(tag.0))
    }

    #[inline]
    pub(crate) fn tag(self) -> Tag {
        Tag(self.0 as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    #[inline]
    pub(crate) fn has_cell(self) -> bool {
        self.tag().has_cell()
    }

    #[inline]
    pub(crate) fn is_value(self) -> bool {
        self.tag().is_value()
    }

    #[inline]
    pub(crate) fn is_marker(self) -> bool {
        !self.is_value() && !self.has_cell()
    }
}
