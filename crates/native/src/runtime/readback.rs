//! A normal form in the heap, as a graph. The heap is not needed afterwards, so each cell that has been
//! read is overwritten with the number of its node.

use osier_graph_core::{Budget, Graph, Limit, NodeId};
use rustc_hash::FxHashMap;

use super::heap::{HEADER_WORDS, Heap};
use crate::layout::Layout;
use crate::word::Word;

/// Reads what `roots` reach, which holds no pending thunk, into a graph of at most `room` bytes.
pub(super) fn read_back(
    heap: &mut Heap,
    layout: &Layout,
    roots: &[Word],
    room: usize,
    budget: &mut Budget,
) -> Result<Graph, Limit> {
    let mut reader = Reader {
        heap,
        layout,
        graph: Graph::new(),
        constants: FxHashMap::default(),
        pending: Vec::new(),
        statics: Vec::new(),
    };
    for &root in roots {
        let root = reader.node(root);
        reader.graph.add_root(root);
        while let Some((parent, index, word)) = reader.pending.pop() {
            let node = reader.node(word);
            reader.graph.set_successor(parent, index as usize, node);
            budget.work(1)?;
            if reader.graph.memory_used().saturating_add(size_of_val(&reader.pending[..])) > room {
                return Err(Limit::Memory);
            }
        }
    }
    for index in reader.statics {
        reader.heap.words_mut()[index] = layout.statics()[index - HEADER_WORDS];
    }
    Ok(reader.graph)
}

struct Reader<'a> {
    heap: &'a mut Heap,
    layout: &'a Layout,
    graph: Graph,
    /// The node of each constant that has no cell.
    constants: FxHashMap<Word, NodeId>,
    /// The edges still to be made.
    pending: Vec<(NodeId, u32, Word)>,
    /// The overwritten cells of constant terms, which the next evaluation needs again.
    statics: Vec<usize>,
}

impl Reader<'_> {
    #[inline]
    fn node(&mut self, word: Word) -> NodeId {
        let value = self.heap.resolve(word);
        if !value.has_cell() {
            return *self
                .constants
                .entry(value)
                .or_insert_with(|| self.graph.add_open(self.layout.label(value)));
        }
        let first = self.heap.words()[value.index()];
        if first.tag() == Word::MOVED {
            return NodeId::new(first.index());
        }
        let label = self.layout.label(value);
        let node = self.graph.add_open(label);
        let fields = self.heap.fields(value, label.arity()).iter().enumerate().rev();
        self.pending.extend(fields.map(|(index, &field)| (node, index as u32, field)));
        self.heap.words_mut()[value.index()] = Word::new(Word::MOVED, node.index());
        if value.index() < self.heap.nursery_start {
            self.statics.push(value.index());
        }
        node
    }
}
