//! A discrimination tree: terms as the paths of a trie, so that those that begin alike are tried together.
//!
//! A path spells a term from its last cell to its first.

use smallvec::SmallVec;

use super::meter::{Meter, Stop};
use super::term::{self, Cell, Name};

osier_graph_core::index_type! {
    struct NodeId
}

const ROOT: NodeId = NodeId::new(0);

#[derive(Clone, Copy)]
struct Edge {
    name: Name,
    arity: u32,
    to: NodeId,
}

struct Node<T> {
    /// In the order of their names, so those of variables are last.
    edges: SmallVec<[Edge; 2]>,
    entries: Vec<T>,
    /// How many variables the path to here has, if they are [numbered](term::numbered).
    variables: u32,
}

impl<T> Node<T> {
    fn new(variables: u32) -> Self {
        Self { edges: SmallVec::new(), entries: Vec::new(), variables }
    }

    #[inline]
    fn find(&self, name: Name) -> Result<usize, usize> {
        self.edges.binary_search_by_key(&name, |edge| edge.name)
    }
}

pub(crate) struct Index<T> {
    nodes: Vec<Node<T>>,
    /// No path is longer.
    depth: usize,
}

/// What a search for matches works in, kept from one to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    /// A node, one of its edges for variables, and how many cells of the subject are left.
    choices: Vec<(NodeId, usize, usize)>,
    positions: Vec<usize>,
}

/// What the stored terms are to have in common with a query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Unifies,
    IsInstance,
}

impl<T: Copy + PartialEq> Index<T> {
    /// One that holds whole terms, and so can find [matches](Self::find_match).
    pub(crate) fn exact() -> Self {
        Self::to_depth(usize::MAX)
    }

    pub(crate) fn to_depth(depth: usize) -> Self {
        Self { nodes: vec![Node::new(0)], depth }
    }

    pub(crate) fn memory_used(&self) -> usize {
        2 * size_of::<Node<T>>() * self.nodes.len()
    }

    pub(crate) fn insert(&mut self, key: &[Cell], entry: T) {
        let mut at = ROOT;
        for cell in key.iter().rev().take(self.depth) {
            let new = NodeId::new(self.nodes.len());
            let node = &mut self.nodes[at.index()];
            at = match node.find(cell.name) {
                Ok(place) => node.edges[place].to,
                Err(place) => {
                    node.edges.insert(place, Edge { name: cell.name, arity: cell.arity, to: new });
                    let own = cell.name.variable().map_or(0, |variable| variable as u32 + 1);
                    let variables = node.variables.max(own);
                    self.nodes.push(Node::new(variables));
                    new
                }
            };
        }
        self.nodes[at.index()].entries.push(entry);
    }

    /// The entry must be there, under this key.
    pub(crate) fn remove(&mut self, key: &[Cell], entry: T) {
        // The edge from which on the path leads to nothing else.
        let (mut at, mut own) = (ROOT, (ROOT, 0));
        for cell in key.iter().rev().take(self.depth) {
            let node = &self.nodes[at.index()];
            let place = node.find(cell.name).expect("the key was inserted");
            if node.edges.len() > 1 {
                own = (at, place);
            }
            at = node.edges[place].to;
        }
        let entries = &mut self.nodes[at.index()].entries;
        let place = entries.iter().rposition(|&other| other == entry).expect("the entry is there");
        entries.swap_remove(place);
        if entries.is_empty() {
            self.nodes[own.0.index()].edges.remove(own.1);
        }
    }

    /// The first entry that `accept` takes, of those whose keys match the subject. The keys' variables must be
    /// [numbered](term::numbered), and `accept` is given the position of the value of each.
    pub(crate) fn find_match(
        &self,
        subject: &[Cell],
        scratch: &mut Scratch,
        meter: &mut Meter,
        mut accept: impl FnMut(T, &[usize], &mut Meter) -> Result<bool, Stop>,
    ) -> Result<Option<T>, Stop> {
        let Scratch { choices, positions } = scratch;
        choices.clear();
        let (mut at, mut left, mut visited) = (ROOT, subject.len(), 0);
        loop {
            visited += 1;
            let node = &self.nodes[at.index()];
            if left == 0 {
                for &entry in &node.entries {
                    if accept(entry, &positions[..node.variables as usize], meter)? {
                        return meter.spend(visited).map(|()| Some(entry));
                    }
                }
            } else {
                let edges = node.edges.iter().enumerate().rev();
                for (place, _) in edges.take_while(|(_, edge)| edge.name.symbol().is_none()) {
                    choices.push((at, place, left));
                }
                let name = subject[left - 1].name;
                if name.symbol().is_some()
                    && let Ok(place) = node.find(name)
                {
                    at = node.edges[place].to;
                    left -= 1;
                    continue;
                }
            }
            (at, left) = loop {
                let Some((from, place, left)) = choices.pop() else {
                    return meter.spend(visited).map(|()| None);
                };
                let node = &self.nodes[from.index()];
                let (edge, value) = (node.edges[place], term::at(subject, left - 1));
                let variable = edge.name.variable().expect("only variables are choices");
                if variable == node.variables as usize {
                    positions.truncate(variable);
                    positions.push(left - 1);
                } else if term::at(subject, positions[variable]) != value {
                    continue;
                }
                break (edge.to, left - value.len());
            };
        }
    }

    /// Every entry whose key is so related to the query, and some others: variables are not told apart.
    pub(crate) fn candidates(
        &self,
        query: &[Cell],
        relation: Relation,
        meter: &mut Meter,
    ) -> Result<Vec<T>, Stop> {
        // A node, how many cells of the query are left, and how many stored subterms are to be passed over first.
        let (mut found, mut pending) = (Vec::new(), vec![(ROOT, query.len(), 0)]);
        while let Some((at, mut left, mut skipped)) = pending.pop() {
            let node = &self.nodes[at.index()];
            meter.spend(1 + node.entries.len())?;
            found.extend(&node.entries);
            if skipped == 0 && left > 0 && query[left - 1].name.symbol().is_none() {
                left -= 1;
                skipped = 1;
            }
            if skipped > 0 {
                pending.extend(
                    node.edges.iter().map(|edge| (edge.to, left, skipped - 1 + edge.arity)),
                );
            } else if left > 0 {
                let cell = query[left - 1];
                pending
                    .extend(node.find(cell.name).map(|place| (node.edges[place].to, left - 1, 0)));
                if relation == Relation::Unifies {
                    let variables =
                        node.edges.iter().rev().take_while(|edge| edge.name.symbol().is_none());
                    pending.extend(variables.map(|edge| (edge.to, left - cell.size as usize, 0)));
                }
            }
        }
        Ok(found)
    }
}
