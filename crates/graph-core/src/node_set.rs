//! Sets of nodes, one bit a node.

use bitvec::vec::BitVec;

use crate::NodeId;

/// A set of nodes. It grows to hold whatever is inserted.
#[derive(Clone, Debug, Default)]
pub struct NodeSet(BitVec);

impl NodeSet {
    /// The empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether `node` is in the set.
    #[inline]
    pub fn contains(&self, node: NodeId) -> bool {
        let (word, bit) = place(node);
        self.0.as_raw_slice().get(word).is_some_and(|word| word & bit != 0)
    }

    /// Adds `node`, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, node: NodeId) -> bool {
        if node.index() >= self.0.len() {
            self.0.resize((node.index() + 1).next_power_of_two().max(usize::BITS as usize), false);
        }
        let (word, bit) = place(node);
        let word = &mut self.0.as_raw_mut_slice()[word];
        std::mem::replace(word, *word | bit) & bit == 0
    }

    /// Takes `node` out, and says whether it was there.
    #[inline]
    pub fn remove(&mut self, node: NodeId) -> bool {
        let (word, bit) = place(node);
        let word = self.0.as_raw_mut_slice().get_mut(word);
        word.is_some_and(|word| std::mem::replace(word, *word & !bit) & bit != 0)
    }

    /// The members in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = NodeId> {
        self.0.iter_ones().map(NodeId::new)
    }
}

/// Single bits are reached through whole words, which skips `bitvec`'s pointer encoding in the
/// inner loop of every traversal. The length is always a whole number of words.
#[inline]
fn place(node: NodeId) -> (usize, usize) {
    let bits = usize::BITS as usize;
    (node.index() / bits, 1 << (node.index() % bits))
}

impl FromIterator<NodeId> for NodeSet {
    fn from_iter<I: IntoIterator<Item = NodeId>>(nodes: I) -> Self {
        let mut set = Self::new();
        for node in nodes {
            set.insert(node);
        }
        set
    }
}
