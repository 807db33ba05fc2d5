//! What one rule still has to see before it matches, part of the way down a tree.

use osier_graph_core::{NodeId, NodeSet, Symbol};
use osier_tgrs_actions::{Rule, RuleId};

use super::Slot;
use crate::unify;

/// A test on the columns, which are the slots that still matter to some rule.
#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    Position(usize),
    Share(usize, usize),
}

/// A rule's left-hand side laid over the columns.
#[derive(Debug)]
pub(super) struct Row<'r> {
    pub(super) id: RuleId,
    pub(super) rule: &'r Rule,
    /// The left-hand node in each column.
    pub(super) cells: Vec<NodeId>,
    /// The first slot in which each left-hand node was seen.
    homes: Vec<Option<Slot>>,
    /// The labelled nodes whose symbol has not been seen yet, and their number.
    unchecked: NodeSet,
    unchecked_count: usize,
    /// The nodes whose identity matters: those reached twice, and those in a disequation.
    compared: NodeSet,
    compares: bool,
    /// The disequations not yet known to hold.
    distinct: Vec<(NodeId, NodeId)>,
}

impl<'r> Row<'r> {
    /// The row of a rule whose root and arguments are the columns.
    pub(super) fn new(id: RuleId, rule: &'r Rule) -> Self {
        let left = rule.left();
        let symbol = |node| left.label(node).symbol();
        let mut distinct = rule.distinct().to_vec();
        // Different labels imply different nodes.
        distinct.retain(|&(a, b)| symbol(a).zip(symbol(b)).is_none_or(|(a, b)| a == b));
        let compared: NodeSet =
            left.shared_nodes().iter().chain(distinct.iter().flat_map(|&(a, b)| [a, b])).collect();
        let unchecked: NodeSet = left.nodes().filter(|&node| symbol(node).is_some()).collect();
        let mut homes = vec![None; left.node_count()];
        homes[Rule::ROOT.index()] = Some(Slot::new(0));
        let (unchecked_count, compares) =
            (unchecked.iter().count(), compared.iter().next().is_some());
        let mut row = Self {
            id,
            rule,
            cells: vec![Rule::ROOT],
            homes,
            unchecked,
            unchecked_count,
            compared,
            compares,
            distinct,
        };
        row.expand(0, Slot::new(1));
        row
    }

    /// The symbol that the rule has in a column.
    pub(super) fn symbol(&self, column: usize) -> Option<Symbol> {
        self.rule.left().label(self.cells[column]).symbol()
    }

    /// Whether the rule tests the identity of any node.
    pub(super) fn compares(&self) -> bool {
        self.compares
    }

    /// Whether the rule can match with only one of the test's outcomes.
    pub(super) fn decides(&self, test: Test) -> bool {
        match test {
            Test::Position(column) => self.symbol(column).is_some(),
            Test::Share(a, b) => {
                self.cells[a] == self.cells[b]
                    || unify::apart(self.rule, self.cells[a], self.cells[b])
            }
        }
    }

    /// Whether the rule cannot match until this column's symbol is seen.
    pub(super) fn wants_symbol(&self, column: usize) -> bool {
        self.unchecked.contains(self.cells[column])
    }

    /// The identity tests without which the rule cannot match.
    pub(super) fn wanted_shares(&self) -> impl Iterator<Item = Test> {
        let columns = move |from| {
            (from..self.cells.len()).filter(|&column| self.compared.contains(self.cells[column]))
        };
        let wanted =
            |a, b| a == b || self.distinct.contains(&(a, b)) || self.distinct.contains(&(b, a));
        columns(0).flat_map(move |a| {
            columns(a + 1)
                .filter(move |&b| wanted(self.cells[a], self.cells[b]))
                .map(move |b| Test::Share(a, b))
        })
    }

    /// Whether a later test on this column may matter to the rule.
    pub(super) fn uses(&self, column: usize) -> bool {
        self.wants_symbol(column) || self.compared.contains(self.cells[column])
    }

    /// Notes that the column has the rule's symbol. Its successors become the next columns.
    pub(super) fn expand(&mut self, column: usize, first_child: Slot) {
        let node = self.cells[column];
        self.unchecked_count -= usize::from(self.unchecked.remove(node));
        let successors = self.rule.left().successors(node);
        for (index, successor) in successors.iter().enumerate() {
            self.homes[successor.index()].get_or_insert(Slot::new(first_child.index() + index));
        }
        self.cells.splice(column + 1..column + 1, successors.iter().copied());
    }

    /// Notes that two columns hold different nodes.
    pub(super) fn separate(&mut self, a: usize, b: usize) {
        let (a, b) = (self.cells[a], self.cells[b]);
        self.distinct.retain(|&pair| pair != (a, b) && pair != (b, a));
    }

    /// Whether the tests so far show that the left-hand side matches.
    pub(super) fn is_complete(&self) -> bool {
        self.unchecked_count == 0
            && self.distinct.is_empty()
            && self.wanted_shares().next().is_none()
    }

    /// The slot of each left-hand node, for a complete row.
    pub(super) fn image(&self) -> Vec<Slot> {
        self.homes
            .iter()
            .map(|home| home.expect("every node is a successor of a checked node"))
            .collect()
    }
}
