//! Rewriting by swapping (Definition 4.10, corrected so that it simulates Definition 4.2).
//!
//! The right-hand side is put beside the term, with an address for each matched node. It is swapped
//! with the redex, and normalising the term then pulls in what is still used of the old redex.
//!
//! Three things differ from the paper. Matching looks through addresses. An address of the redex leads
//! to the result, and does not follow the old redex. And a collapsing rule leaves an address where the
//! redex was, so addresses of that are resolved, to the black hole if they lead to themselves.

use osier_graph_core::{Label, NodeId};
use osier_paths::Position;

use crate::tree::{Cell, Content, Tree, spanning};
use crate::valid::Exchange;
use crate::{CanonicalTerm, Rule, ValidTerm};

impl CanonicalTerm {
    /// The term after a step at `position`, if the rule matches there. The position may go through
    /// addresses. The time is linear in the number of positions of the term.
    pub fn rewrite(&self, rule: &Rule, position: &Position) -> Option<Self> {
        let redex = position
            .indices()
            .try_fold(Cell::ROOT, |cell, index| self.successors(cell).nth(index))?;
        Some(self.apply(rule, &self.find(rule, redex)?, |_, _| {}))
    }

    pub(crate) fn find(&self, rule: &Rule, cell: Cell) -> Option<Vec<Cell>> {
        rule.matches(
            cell,
            |cell| (self.label(cell), self.successors(cell)),
            |a, b| self.is_same_node(a, b),
        )
    }

    /// Makes the step for a match. `kept` is told the old and new cell of each node that survives.
    pub(crate) fn apply(
        &self,
        rule: &Rule,
        image: &[Cell],
        mut kept: impl FnMut(Cell, Cell),
    ) -> Self {
        let (tree, redex) = (&self.0.0, image[Rule::ROOT.index()]);
        if rule.right() == Rule::ROOT {
            return self.normalize_from(Cell::ROOT, kept);
        }
        // The pair ⟨t, ṙ⟩ is the cells of both, one after the other; it needs no symbol of its own.
        let right = Cell::new(tree.len());
        let mut pair = [tree.contents(), &right_side(rule, image, right)].concat();
        let result = match pair[right.index()] {
            Content::Address(target) if target != redex => target,
            Content::Address(_) => {
                pair[right.index()] = Content::Label(Label::BlackHole);
                right
            }
            Content::Label(_) => right,
        };
        pair.iter_mut()
            .filter(|content| **content == Content::Address(redex))
            .for_each(|address| *address = Content::Address(result));

        let exchange = Exchange::new(tree.range(redex), right.index()..pair.len());
        let back = exchange.inverse();
        // The old cells go at once, so that their memory is used again.
        pair = exchange.apply(&pair);
        let swapped = Tree::forest(pair, 2).expect("swapping keeps two terms");
        ValidTerm(swapped).normalize_from(Cell::ROOT, |swapped, new| {
            Some(back.moved(swapped))
                .filter(|&old| old < right)
                .into_iter()
                .for_each(|old| kept(old, new));
        })
    }
}

/// The cells of the right-hand side when it starts at `first`, with an address for each matched node.
fn right_side(rule: &Rule, image: &[Cell], first: Cell) -> Vec<Content<Cell>> {
    let mut holes = Vec::new();
    let node = |index| {
        let node = NodeId::new(index);
        // A variable is written out at each of its places, so each can be made an address.
        let (label, successors) = if rule.is_matched(node) {
            (HOLE, &[][..])
        } else {
            (rule.graph.label(node), rule.graph.successors(node))
        };
        (label, successors.iter().map(|next| next.index()))
    };
    let mut contents =
        spanning(rule.graph.node_count(), rule.right().index(), node, |index, cell| {
            holes.extend(image.get(index).map(|&target| (cell, target)))
        });
    for content in &mut contents {
        if let Content::Address(target) = content {
            *target = Cell::new(first.index() + target.index());
        }
    }
    holes.into_iter().for_each(|(cell, target)| contents[cell.index()] = Content::Address(target));
    contents
}

const HOLE: Label = Label::Variable(osier_graph_core::Variable::new(0));
