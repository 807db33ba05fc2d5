//! Addressed term rewriting (Definition 3.4): plain term rewriting in which addresses are constants,
//! and a variable takes only a subterm that no address leaves.

use osier_graph_core::{Label, Variable};
use osier_paths::Position;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Cell, Content, Tree};
use crate::{AddressedTerm, RuleError, ValidTerm};

/// A rule that sees addresses as they are written. To rewrite the graph that a term stands for, use a
/// [`Rule`](crate::Rule).
#[derive(Clone, Debug)]
pub struct AddressedRule {
    left: AddressedTerm,
    right: AddressedTerm,
}

impl AddressedRule {
    /// The rule `left -> right`, whose right-hand side may have only variables of the left.
    pub fn new(left: &ValidTerm, right: &ValidTerm) -> Result<Self, RuleError> {
        let unlabelled = |term: &ValidTerm| {
            term.0
                .contents()
                .iter()
                .filter_map(Content::label)
                .filter(|label| label.is_unlabelled())
                .collect::<FxHashSet<_>>()
        };
        let used = unlabelled(right);
        if used.contains(&Label::Blank) || !used.is_subset(&unlabelled(left)) {
            return Err(RuleError::Unbound);
        }
        Ok(Self { left: left.to_addressed(), right: right.to_addressed() })
    }

    /// The term after a step at `position`, if the rule matches there. A valid term stays valid under
    /// a step at the top (Theorem 3.1); a step below may leave an address dangling.
    pub fn rewrite(&self, term: &AddressedTerm, position: &Position) -> Option<AddressedTerm> {
        let mut substitution: FxHashMap<Variable, AddressedTerm> = FxHashMap::default();
        let mut cell = term.0.cell_at(position)?;
        for content in self.left.0.contents() {
            if !content.label().is_some_and(Label::is_unlabelled) {
                cell = (*content == term.0[cell]).then(|| Cell::new(cell.index() + 1))?;
                continue;
            }
            let value = term.subterm_at(cell);
            value.validate().ok()?;
            if let Some(Label::Variable(variable)) = content.label()
                && *substitution.entry(variable).or_insert_with(|| value.clone()) != value
            {
                return None;
            }
            cell = Cell::new(term.0.range(cell).end);
        }
        let instance = self.right.0.contents().iter().flat_map(|content| match content {
            Content::Label(Label::Variable(variable)) => substitution[variable].0.contents(),
            other => std::slice::from_ref(other),
        });
        term.replace(position, &AddressedTerm(Tree::new(instance.cloned().collect())))
    }
}
