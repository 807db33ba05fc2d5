//! Equality of values, left to right and one head at a time, as in the reference engine.
//!
//! Cycles and sharing need a record of the pairs already met, but keeping one costs many times the
//! comparison itself. So it is kept only in short spells, which go on for as long as they find pairs
//! again (the interleaving of Adams and Dybvig). The time stays near-linear.

use osier_graph_core::{Budget, Label, Limit};
use rustc_hash::FxHashMap;

use super::heap::Heap;
use crate::layout::Layout;
use crate::word::Word;

/// The pairs compared without a record, and then with one.
const QUICK_SPELL: u32 = 2048;
const CAREFUL_SPELL: u32 = 32;

/// The comparisons under way. Each but the last waits for a thunk.
#[derive(Default)]
pub(super) struct Comparisons {
    pending: Vec<[Word; 2]>,
    waiting: Vec<Comparison>,
    /// The entries in the records of the waiting comparisons.
    recorded: usize,
}

struct Comparison {
    /// Where its pairs start.
    base: usize,
    /// The pairs since the last careful spell.
    count: u32,
    /// A union-find forest of the cells assumed equal, valid until the next collection.
    parents: FxHashMap<usize, usize>,
    collections: u64,
}

impl Comparisons {
    pub(super) fn start(&mut self, left: Word, right: Word) {
        self.waiting.push(Comparison {
            base: self.pending.len(),
            count: 0,
            parents: FxHashMap::default(),
            collections: 0,
        });
        self.pending.push([left, right]);
    }

    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Word> {
        self.pending.iter_mut().flatten()
    }

    /// The memory in use, in words.
    pub(super) fn words(&self) -> usize {
        (size_of_val(&self.pending[..]) + size_of_val(&self.waiting[..])) / size_of::<Word>()
            + 4 * self.recorded
    }

    /// Goes on with the last comparison. Gives a thunk that it needs, or 1 for equal and 0 for different.
    pub(super) fn advance(
        &mut self,
        heap: &Heap,
        layout: &Layout,
        budget: &mut Budget,
    ) -> Result<Word, Limit> {
        let mut comparison = self.waiting.pop().expect("a comparison is under way");
        self.recorded -= comparison.parents.len();
        if std::mem::replace(&mut comparison.collections, heap.history.collections)
            != heap.history.collections
        {
            comparison.parents.clear();
        }
        while self.pending.len() > comparison.base
            && let Some(pair) = self.pending.pop()
        {
            let [left, right] = pair.map(|word| heap.resolve(word));
            if let Some(thunk) = [left, right].into_iter().find(|word| !word.is_value()) {
                self.pending.push([left, right]);
                self.recorded += comparison.parents.len();
                self.waiting.push(comparison);
                return Ok(thunk);
            }
            if left == right {
                continue;
            }
            let label = layout.label(left);
            if left.tag() != right.tag() || label == Label::Blank {
                self.pending.truncate(comparison.base);
                return Ok(Word(0));
            }
            if comparison.is_new(left, right) {
                let fields =
                    heap.fields(left, label.arity()).iter().zip(heap.fields(right, label.arity()));
                self.pending.extend(fields.rev().map(|(&left, &right)| [left, right]));
            }
            budget.work(1)?;
        }
        Ok(Word(1))
    }
}

impl Comparison {
    /// Whether the successors of a pair still have to be compared.
    #[inline]
    fn is_new(&mut self, left: Word, right: Word) -> bool {
        self.count = (self.count + 1) % (QUICK_SPELL + CAREFUL_SPELL);
        if self.count < QUICK_SPELL {
            return true;
        }
        let (left, right) = (self.find(left.index()), self.find(right.index()));
        if left == right {
            self.count = QUICK_SPELL;
        } else {
            self.parents.insert(left, right);
        }
        left != right
    }

    fn find(&mut self, mut cell: usize) -> usize {
        while let Some(&parent) = self.parents.get(&cell) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(cell, grandparent);
            cell = grandparent;
        }
        cell
    }
}
