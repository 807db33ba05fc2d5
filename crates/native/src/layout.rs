//! What the compiler tells the runtime about data: the meaning and size of each tag, the constant
//! terms, and the graphs that are built by copying and not by code.

use indexmap::IndexSet;
use osier_graph_core::Label;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ir::FunctionId;
use crate::runtime::HEADER_WORDS;
use crate::word::{HAS_CELL, Tag, UNEVALUATED, Word};

osier_graph_core::index_type! {
    pub(crate) struct BlueprintId
}

/// What a tag stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// A constructor, a stuck call, a variable or the black hole.
    Node(Label),
    /// A thunk with the function that evaluates it, and the number of words that it captures.
    Thunk(FunctionId, usize),
    /// The words that fill the holes of a [`Blueprint`], or the roots that come back.
    Tuple(usize),
}

/// Cells ready to be copied to the heap. Their indices count from the first.
#[derive(Debug, Default)]
pub(crate) struct Blueprint {
    pub(crate) words: Vec<Word>,
    /// The place of each word that is filled in, and the field of the tuple that fills it.
    pub(crate) holes: Vec<(usize, usize)>,
    pub(crate) roots: Vec<Word>,
}

#[derive(Debug)]
pub(crate) struct Layout {
    /// Whether constants need cells, because it can be seen which node is which.
    identity: bool,
    /// Whether any blueprint so far has had a cycle. Nothing else makes one.
    pub(crate) has_cycles: bool,
    shapes: IndexSet<Shape, FxBuildHasher>,
    sizes: Vec<u32>,
    /// The cells of the constant terms, which lie at the start of the heap and never move.
    statics: Vec<Word>,
    known_statics: FxHashMap<(Tag, Vec<Word>), Word>,
    blueprints: Vec<Blueprint>,
}

impl Layout {
    pub(crate) fn new(identity: bool) -> Self {
        let (shapes, sizes, statics, known_statics, blueprints) = Default::default();
        Self { identity, has_cycles: false, shapes, sizes, statics, known_statics, blueprints }
    }

    pub(crate) fn has_identity(&self) -> bool {
        self.identity
    }

    pub(crate) fn tag(&mut self, shape: Shape) -> Tag {
        let (kind, size) = match shape {
            // Blanks are told apart only by their cells.
            Shape::Node(label) if label.arity() == 0 && label != Label::Blank && !self.identity => {
                (0, 0)
            }
            Shape::Node(label) => (HAS_CELL, label.arity().max(1)),
            Shape::Thunk(_, captured) => (HAS_CELL | UNEVALUATED, 1 + captured),
            Shape::Tuple(size) => (HAS_CELL, size.max(1)),
        };
        let (number, is_new) = self.shapes.insert_full(shape);
        if is_new {
            self.sizes.push(size as u32);
        }
        Tag::new(number, kind)
    }

    #[inline]
    pub(crate) fn shape(&self, tag: Tag) -> Shape {
        self.shapes[tag.number()]
    }

    /// Every shape, in order of the tags' numbers.
    pub(crate) fn shapes(&self) -> impl Iterator<Item = Shape> {
        self.shapes.iter().copied()
    }

    /// The label of a value.
    #[inline]
    pub(crate) fn label(&self, value: Word) -> Label {
        match self.shape(value.tag()) {
            Shape::Node(label) => label,
            shape => unreachable!("{shape:?} is not the value of a node"),
        }
    }

    /// The number of words in a cell.
    #[inline]
    pub(crate) fn size(&self, tag: Tag) -> usize {
        self.sizes[tag.number()] as usize
    }

    /// The constant term with this label over constant terms. Only for a layout without identity.
    pub(crate) fn constant(&mut self, label: Label, fields: Vec<Word>) -> Word {
        let tag = self.tag(Shape::Node(label));
        if !tag.has_cell() {
            return Word::new(tag, 0);
        }
        *self.known_statics.entry((tag, fields)).or_insert_with_key(|(_, fields)| {
            self.statics.extend(fields);
            Word::new(tag, HEADER_WORDS + self.statics.len() - fields.len())
        })
    }

    pub(crate) fn statics(&self) -> &[Word] {
        &self.statics
    }

    pub(crate) fn add_blueprint(&mut self, blueprint: Blueprint) -> BlueprintId {
        self.blueprints.push(blueprint);
        BlueprintId::new(self.blueprints.len() - 1)
    }

    pub(crate) fn blueprint(&self, id: BlueprintId) -> &Blueprint {
        &self.blueprints[id.index()]
    }
}
