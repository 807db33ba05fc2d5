//! The heap: one array of words, addressed by index.
//!
//! In order, it holds the registers of the machine, the constant terms, the nursery where generated
//! code allocates, and two halves of which one holds the old cells. Address space is reserved for the
//! whole memory limit, and only what is used is ever touched.

use std::io;
use std::ops::Range;

use memmap2::{MmapOptions, MmapRaw, UncheckedAdvice};
use osier_graph_core::Limit;

use crate::layout::{Blueprint, Layout};
use crate::word::Word;

/// The first words of the heap, which generated code reads and writes.
#[derive(Clone, Copy)]
pub(crate) enum Register {
    /// The index of the first free word of the nursery.
    Free,
    /// The index at which the nursery ends.
    FreeLimit,
    /// The lowest stack address that has been granted.
    StackLimit,
    /// The stack address below which eager functions hand over to the lazy ones.
    EagerLimit,
    /// The steps that may be made before the budget is asked again.
    Fuel,
    /// The calls that the attempt under way may still make.
    Allowance,
    /// Cells from this index on are old.
    FirstOld,
    /// The address of [`Image::thunk_code`](super::Image::thunk_code).
    ThunkCode,
    /// The address of the machine, for requests to the runtime.
    Machine,
    /// The address of the [`Escape`](super::stack::Escape) by which a limit ends the evaluation.
    Escape,
    /// The frame at which a walk of the stack ends.
    EntryFrame,
    RememberedCount,
    /// The first of [`REMEMBERED_WORDS`] indices of old thunks that have been updated.
    Remembered,
}

pub(crate) const REMEMBERED_WORDS: usize = 500;
pub(crate) const HEADER_WORDS: usize = Register::Remembered as usize + REMEMBERED_WORDS;
pub(super) const WORD_BYTES: usize = size_of::<Word>();

/// Indices have 32 bits, and three regions are each as large as the limit.
const MAX_REGION_WORDS: usize = (u32::MAX as usize / 3) & !(ALIGNMENT_WORDS - 1);
/// Regions start at multiples of a huge page.
const ALIGNMENT_WORDS: usize = (2 << 20) / WORD_BYTES;
/// Half of a common second-level cache.
pub(super) const NURSERY_WORDS: usize = (512 << 10) / WORD_BYTES;

pub(super) struct Heap {
    mapping: MmapRaw,
    /// The memory limit in words, and the size of each of the three regions.
    pub(super) limit: usize,
    pub(super) region: usize,
    pub(super) stress: bool,
    pub(super) nursery_start: usize,
    /// The end of the part of the nursery that has been touched.
    pub(super) nursery_end: usize,
    /// The cells that have survived a collection.
    pub(super) old: Range<usize>,
    /// Old thunks that were updated, beyond those in the header.
    pub(super) remembered: Vec<usize>,
    pub(super) history: super::collector::History,
}

impl Heap {
    pub(super) fn reserve(bytes: usize, stress: bool) -> io::Result<Self> {
        let limit = (bytes / WORD_BYTES).min(MAX_REGION_WORDS);
        let region = limit.max(1).next_multiple_of(ALIGNMENT_WORDS);
        let mapping = MmapRaw::from(
            MmapOptions::new().len(3 * region * WORD_BYTES).no_reserve_swap().map_anon()?,
        );
        // A hint that saves page faults once the heap has grown; it is no matter if it is refused.
        #[cfg(target_os = "linux")]
        for start in [0, region, 2 * region]
            .map(|start| start + ALIGNMENT_WORDS)
            .into_iter()
            .filter(|_| region > ALIGNMENT_WORDS)
        {
            _ = mapping.advise_range(
                memmap2::Advice::HugePage,
                start * WORD_BYTES,
                (region - ALIGNMENT_WORDS) * WORD_BYTES,
            );
        }
        let (remembered, history) = Default::default();
        Ok(Self {
            mapping,
            limit,
            region,
            stress,
            nursery_start: HEADER_WORDS,
            nursery_end: 0,
            old: 0..0,
            remembered,
            history,
        })
    }

    /// Empties the heap, and adds the constant terms that are new.
    pub(super) fn reset(&mut self, layout: &Layout) -> Result<(), Limit> {
        let (known, end) = (self.nursery_start, HEADER_WORDS + layout.statics().len());
        if end > self.limit {
            return Err(Limit::Memory);
        }
        self.words_mut()[known..end].copy_from_slice(&layout.statics()[known - HEADER_WORDS..]);
        (self.nursery_start, self.nursery_end, self.old) = (end, end, self.region..self.region);
        (self.remembered, self.history) = Default::default();
        self.set(Register::FirstOld, self.region);
        self.set(Register::RememberedCount, 0);
        self.open_nursery(if self.stress { 0 } else { NURSERY_WORDS.min((self.limit - end) / 8) });
        Ok(())
    }

    pub(super) fn open_nursery(&mut self, size: usize) {
        self.set(Register::Free, self.nursery_start);
        self.set(Register::FreeLimit, self.nursery_start + size);
        self.nursery_end = self.nursery_end.max(self.nursery_start + size);
    }

    pub(super) fn address(&self) -> *mut Word {
        self.mapping.as_mut_ptr().cast()
    }

    #[inline]
    pub(super) fn words(&self) -> &[Word] {
        // SAFETY: the mapping is page-aligned, readable, of this length, and any bits are a `Word`.
        // Generated code writes to it only while the machine has lent out its `&mut Heap`.
        unsafe { std::slice::from_raw_parts(self.address(), 3 * self.region) }
    }

    #[inline]
    pub(super) fn words_mut(&mut self) -> &mut [Word] {
        // SAFETY: as in `words`; the mapping is also writable, and `self` is borrowed uniquely.
        unsafe { std::slice::from_raw_parts_mut(self.address(), 3 * self.region) }
    }

    #[inline]
    pub(super) fn get(&self, register: Register) -> usize {
        self.words()[register as usize].0 as usize
    }

    #[inline]
    pub(super) fn set(&mut self, register: Register, value: usize) {
        self.words_mut()[register as usize] = Word(value as u64);
    }

    /// The words that count against the memory limit.
    pub(super) fn used(&self) -> usize {
        self.nursery_end + self.old.len() + self.remembered.len()
    }

    /// Gives the pages of a range that holds only garbage back to the system.
    pub(super) fn release(&mut self, range: Range<usize>) {
        let (start, end) = (
            range.start.next_multiple_of(ALIGNMENT_WORDS),
            range.end.next_multiple_of(ALIGNMENT_WORDS),
        );
        if start < end {
            // SAFETY: the pages lie within one region and read as zeros afterwards, which is no matter
            // for garbage; no slice of the heap exists, since `self` is borrowed uniquely.
            _ = unsafe {
                self.mapping.unchecked_advise_range(
                    UncheckedAdvice::DontNeed,
                    start * WORD_BYTES,
                    (end - start) * WORD_BYTES,
                )
            };
        }
    }

    /// The value of `word` if it has been evaluated, and otherwise the thunk to force.
    #[inline]
    pub(super) fn resolve(&self, mut word: Word) -> Word {
        while !word.is_value() {
            match self.words()[word.index()] {
                state if state.is_marker() => break,
                state => word = state,
            }
        }
        word
    }

    /// The successors of a value.
    #[inline]
    pub(super) fn fields(&self, value: Word, arity: usize) -> &[Word] {
        &self.words()[value.index()..value.index() + arity]
    }

    pub(super) fn drain_remembered(&mut self) {
        for offset in 0..self.get(Register::RememberedCount) {
            self.remembered.push(self.words()[Register::Remembered as usize + offset].0 as usize);
        }
        self.set(Register::RememberedCount, 0);
    }

    /// Copies a blueprint to free words from `start` on, and gives its roots.
    pub(super) fn instantiate<'b>(
        &mut self,
        blueprint: &'b Blueprint,
        start: usize,
        tuple: Word,
    ) -> impl Iterator<Item = Word> + use<'b> {
        let moved = move |&word: &Word| {
            if word.has_cell() { Word::new(word.tag(), start + word.index()) } else { word }
        };
        let words = self.words_mut();
        words[start..start + blueprint.words.len()]
            .iter_mut()
            .zip(&blueprint.words)
            .for_each(|(place, word)| *place = moved(word));
        for &(place, field) in &blueprint.holes {
            words[start + place] = words[tuple.index() + field];
        }
        blueprint.roots.iter().map(moved)
    }
}
