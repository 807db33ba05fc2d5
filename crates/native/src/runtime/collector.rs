//! A generational copying collector.
//!
//! A minor collection moves the live part of the nursery to the end of the old cells. A major one
//! moves all that is live to the other half. The only old words that can lead to young cells are the
//! states of thunks, and generated code remembers those. Evaluated thunks are dropped on the way.

use osier_graph_core::Limit;

use super::heap::{Heap, NURSERY_WORDS, Register};
use crate::layout::Layout;
use crate::word::Word;

/// Old cells may take this many words before the first major collection.
const SMALL_WORDS: usize = 8 * NURSERY_WORDS;

/// What the choice between the two kinds of collection depends on.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct History {
    /// The collections of either kind, and the major ones.
    pub(super) collections: u64,
    pub(super) majors: u64,
    /// The words that survived the last major collection.
    live: usize,
}

/// Moves cells out of a range of the heap.
pub(super) struct Copier<'a> {
    words: &'a mut [Word],
    layout: &'a Layout,
    condemned_start: usize,
    condemned_len: usize,
    free: usize,
    ceiling: usize,
    overflowed: bool,
}

impl Copier<'_> {
    /// The word that stands for the same node after the collection.
    #[inline(always)]
    pub(super) fn evacuate(&mut self, mut word: Word) -> Word {
        loop {
            let index = word.index();
            if !word.has_cell() || index.wrapping_sub(self.condemned_start) >= self.condemned_len {
                return word;
            }
            let first = self.words[index];
            if first.tag() == Word::MOVED {
                return Word::new(word.tag(), first.index());
            }
            let size = match first {
                _ if word.is_value() => self.layout.size(word.tag()),
                Word::PENDING => self.layout.size(word.tag()),
                Word::RUNNING => 1,
                state => {
                    word = state;
                    continue;
                }
            };
            let copy = self.free;
            if copy + size > self.ceiling {
                self.overflowed = true;
                return word;
            }
            self.free += size;
            self.words[copy] = first;
            for offset in 1..size {
                self.words[copy + offset] = self.words[index + offset];
            }
            self.words[index] = Word::new(Word::MOVED, copy);
            return Word::new(word.tag(), copy);
        }
    }

    /// Evacuates what the copies from `scan` on lead to, and so on.
    fn finish(&mut self, mut scan: usize) {
        while scan < self.free {
            self.words[scan] = self.evacuate(self.words[scan]);
            scan += 1;
        }
    }
}

/// The memory in use outside the heap, in words.
#[derive(Clone, Copy)]
pub(super) struct Outside {
    /// All of it.
    pub(super) held: usize,
    /// The part that every collection has to scan.
    pub(super) scanned: usize,
}

impl Heap {
    /// Makes `wanted` words of the nursery free. `roots` must evacuate every live word outside the heap.
    pub(super) fn collect(
        &mut self,
        wanted: usize,
        outside: Outside,
        layout: &Layout,
        roots: impl FnOnce(&mut Copier),
    ) -> Result<(), Limit> {
        self.drain_remembered();
        let young = self.get(Register::Free) - self.nursery_start;
        let room = self.limit.saturating_sub(outside.held + self.nursery_end);
        let is_major = if self.stress {
            self.history.collections % 3 == 2
        } else {
            // A major collection needs room for a second copy of the old cells.
            self.old.len() + young
                > (self.history.live * 5 / 2).max(self.history.live + SMALL_WORDS).min(room / 2)
        };
        self.copy(is_major, room.saturating_sub(self.old.len()), layout, roots)?;

        // A nursery as large as the stack pays for scanning it, however deep it is.
        let size = if self.stress { 0 } else { NURSERY_WORDS.max(outside.scanned).min(room / 8) };
        let end = self.nursery_end.max(self.nursery_start + size.max(wanted));
        let room = self.limit.saturating_sub(outside.held + end);
        // With less room than this, major collections would follow each other with no work between.
        if self.old.len() >= room || (is_major && self.old.len() + self.old.len() / 8 > room / 2) {
            return Err(Limit::Memory);
        }
        self.open_nursery(size.max(wanted));
        Ok(())
    }

    fn copy(
        &mut self,
        is_major: bool,
        room: usize,
        layout: &Layout,
        roots: impl FnOnce(&mut Copier),
    ) -> Result<(), Limit> {
        let (old, region, nursery) =
            (self.old.clone(), self.region, self.nursery_start..self.get(Register::Free));
        let start = if is_major { 3 * region - old.start } else { old.end };
        let mut remembered = std::mem::take(&mut self.remembered);
        let mut copier = Copier {
            words: self.words_mut(),
            layout,
            condemned_start: nursery.start,
            condemned_len: if is_major { 3 * region - nursery.start } else { nursery.len() },
            free: start,
            ceiling: start + room,
            overflowed: false,
        };
        for thunk in remembered.drain(..).filter(|_| !is_major) {
            copier.words[thunk] = copier.evacuate(copier.words[thunk]);
        }
        roots(&mut copier);
        copier.finish(start);
        if copier.overflowed {
            return Err(Limit::Memory);
        }
        self.old = if is_major { start } else { old.start }..copier.free;
        self.remembered = remembered;
        self.history.collections += 1;
        if self.stress {
            // A word that the collector missed should fail at once, and not read a stale cell.
            self.words_mut()[nursery].fill(Word::RUNNING);
            self.words_mut()[if is_major { old.clone() } else { 0..0 }].fill(Word::RUNNING);
        }
        if is_major {
            self.history.majors += 1;
            self.history.live = self.old.len();
            self.release((old.start + SMALL_WORDS.min(self.limit / 16)).min(old.end)..old.end);
        }
        Ok(())
    }
}
