//! Terms, each stored once, so that equal terms are the same number and a subterm has a smaller one.
//!
//! Methods walk a term as a tree, so callers look at its [size](Store::size) first.

use indexmap::IndexSet;
use osier_graph_core::notation::Printer;
use osier_graph_core::{
    Budget, Builtin, Graph, Label, Limit, Literal, NodeId, Signature, Symbol, Variable,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::values::Values;
use crate::sorts::is_well_sorted;

/// No term is walked that is larger than this as a tree.
pub(crate) const MAX_SIZE: usize = 1 << 20;

osier_graph_core::index_type! {
    pub(crate) struct Term
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Head {
    Variable(u32),
    Symbol(Symbol),
    /// The symbol at the top of a side of a dependency pair.
    Marked(Symbol),
    BlackHole,
    /// In a cap, a place that may become anything.
    Anything,
    /// Whatever a built-in operation may give.
    Value,
    /// An uncurried symbol, with so many more arguments.
    Applied {
        symbol: Symbol,
        count: u32,
        is_marked: bool,
    },
    /// A symbol with the values of its arguments in a finite model.
    Labelled {
        symbol: Symbol,
        label: Values,
        is_marked: bool,
    },
    /// In a [tower](super::towers), a context as many times as the parameter with this number says.
    Repeated(u8),
    /// A rule that waits at a condition that binds.
    Binding {
        number: u32,
        is_marked: bool,
    },
}

impl Head {
    /// Whether it stands only at the top of a side of a dependency pair.
    pub(crate) fn is_marked(self) -> bool {
        matches!(
            self,
            Self::Marked(_)
                | Self::Applied { is_marked: true, .. }
                | Self::Labelled { is_marked: true, .. }
                | Self::Binding { is_marked: true, .. }
        )
    }
}

pub(crate) type Arguments = SmallVec<[Term; 4]>;
pub(crate) type Substitution = FxHashMap<u32, Term>;

/// A place in a term, among its places in preorder.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) term: Term,
    /// The place above, and which argument of that this is.
    above: Option<(usize, usize)>,
}

/// The part of a store that borrows nothing, and so can be kept in a proof.
#[derive(Clone, Default)]
pub(crate) struct Table {
    nodes: IndexSet<(Head, Arguments), FxBuildHasher>,
    /// For each term, its size, and one more than its greatest variable.
    measures: Vec<(u32, u32)>,
    /// The number of each given rule, by its two sides, and the label that goes with each number.
    pub(super) rule_numbers: FxHashMap<[Term; 2], usize>,
    pub(super) labels: FxHashMap<usize, String>,
    /// What keeps the values of literals that no given rule holds.
    pub(super) literals: Vec<Literal>,
}

#[derive(Clone)]
pub(crate) struct Store<'s> {
    pub(crate) table: Table,
    pub(crate) signature: &'s Signature,
    pub(super) printer: Printer<'s>,
    /// Those of the signature's variables, hidden or not.
    pub(super) variable_names: FxHashSet<&'s str>,
    pub(crate) budget: Budget,
}

impl<'s> Store<'s> {
    pub(crate) fn new(signature: &'s Signature, budget: &Budget) -> Self {
        let printer = Printer::new(signature);
        let variable_names =
            signature.variables().map(|name| signature.variable_name(name)).collect();
        Self { table: Table::default(), signature, printer, variable_names, budget: budget.clone() }
    }

    /// Notes work, and checks the limits.
    pub(crate) fn work(&mut self, units: usize) -> Result<(), Limit> {
        self.budget.work(units)?;
        self.budget.check_memory(self.table.nodes.len().saturating_mul(128))
    }

    pub(crate) fn make(&mut self, head: Head, arguments: &[Term]) -> Term {
        let (index, is_new) = self.table.nodes.insert_full((head, arguments.into()));
        if is_new {
            let own = (1u32, if let Head::Variable(name) = head { name + 1 } else { 0 });
            let below = arguments.iter().map(|argument| self.table.measures[argument.index()]);
            self.table.measures.push(below.fold(own, |(size, bound), other| {
                (size.saturating_add(other.0), bound.max(other.1))
            }));
        }
        Term::new(index)
    }

    pub(crate) fn head(&self, term: Term) -> Head {
        self.table.nodes[term.index()].0
    }

    pub(crate) fn arguments(&self, term: Term) -> &[Term] {
        &self.table.nodes[term.index()].1
    }

    pub(crate) fn with_head(&mut self, term: Term, head: Head) -> Term {
        self.make(head, &Arguments::from(self.arguments(term)))
    }

    pub(crate) fn symbol(&self, term: Term) -> Option<Symbol> {
        if let Head::Symbol(symbol) = self.head(term) { Some(symbol) } else { None }
    }

    /// Whether built-in steps belong to the relation, even if no rule has a built-in call.
    pub(crate) fn computes(&self) -> bool {
        self.signature.syntax().builtin(Builtin::Equal.name()).is_some()
    }

    pub(crate) fn variable(&self, term: Term) -> Option<u32> {
        if let Head::Variable(name) = self.head(term) { Some(name) } else { None }
    }

    /// The size as a tree, or `u32::MAX` if that is less.
    pub(crate) fn size(&self, term: Term) -> usize {
        self.table.measures[term.index()].0 as usize
    }

    /// A variable from which on none is in the terms, nor has a name of the user's.
    pub(crate) fn first_fresh(&self, terms: &[Term]) -> u32 {
        terms
            .iter()
            .map(|term| self.table.measures[term.index()].1)
            .fold(self.signature.variables().len() as u32, u32::max)
    }

    pub(crate) fn is_ground(&self, term: Term) -> bool {
        self.table.measures[term.index()].1 == 0
    }

    /// Combines the values of the arguments into that of each place, from the bottom up.
    pub(crate) fn fold<T>(
        &mut self,
        top: Term,
        mut combine: impl FnMut(&mut Self, Term, &[T]) -> T,
    ) -> T {
        let (mut path, mut values): (SmallVec<[_; 16]>, SmallVec<[T; 16]>) =
            (smallvec::smallvec![(top, 0)], SmallVec::new());
        while let Some((term, done)) = path.pop() {
            if let Some(&next) = self.arguments(term).get(done) {
                path.extend([(term, done + 1), (next, 0)]);
            } else {
                let value = combine(self, term, &values[values.len() - done..]);
                values.truncate(values.len() - done);
                values.push(value);
            }
        }
        values.pop().expect("the top has a value")
    }

    /// Puts what `value` gives in the place of each variable.
    pub(crate) fn map_variables(
        &mut self,
        term: Term,
        mut value: impl FnMut(&mut Self, u32) -> Option<Term>,
    ) -> Term {
        self.fold(term, |store, term, arguments| match store.head(term) {
            Head::Variable(name) => value(store, name).unwrap_or(term),
            _ if arguments == store.arguments(term) => term,
            head => store.make(head, arguments),
        })
    }

    pub(crate) fn substitute(&mut self, term: Term, substitution: &Substitution) -> Term {
        self.map_variables(term, |_, name| substitution.get(&name).copied())
    }

    pub(crate) fn shift(&mut self, term: Term, by: u32) -> Term {
        self.map_variables(term, |store, name| Some(store.make(Head::Variable(name + by), &[])))
    }

    /// A cap with a new variable for each [`Head::Anything`], from the one after `fresh` on.
    pub(crate) fn open(&mut self, cap: Term, mut fresh: u32) -> Term {
        self.fold(cap, |store, term, arguments| match store.head(term) {
            Head::Anything => {
                fresh += 1;
                store.make(Head::Variable(fresh), &[])
            }
            head => store.make(head, arguments),
        })
    }

    /// Renames the variables to fresh ones, in order of first use.
    pub(crate) fn tidy<const N: usize>(&mut self, terms: [Term; N]) -> [Term; N] {
        let (first, mut names) = (self.first_fresh(&[]), IndexSet::<u32, FxBuildHasher>::default());
        terms.map(|term| {
            self.map_variables(term, |store, name| {
                Some(store.make(Head::Variable(first + names.insert_full(name).0 as u32), &[]))
            })
        })
    }

    pub(crate) fn places(&self, top: Term) -> Vec<Place> {
        let (mut places, mut pending) =
            (Vec::with_capacity(self.size(top)), vec![Place { term: top, above: None }]);
        while let Some(place) = pending.pop() {
            let arguments = self.arguments(place.term).iter().enumerate().rev();
            pending.extend(
                arguments.map(|(index, &term)| Place { term, above: Some((places.len(), index)) }),
            );
            places.push(place);
        }
        places
    }

    /// The argument indices that lead to a place.
    pub(crate) fn path(places: &[Place], place: usize) -> Vec<usize> {
        let mut path: Vec<_> = Self::ancestors(places, place).map(|step| step.1).collect();
        path.reverse();
        path
    }

    /// The place that some argument indices lead to.
    pub(crate) fn locate(&self, places: &[Place], path: &[usize]) -> Option<usize> {
        // In preorder, an argument comes after all the places of those before it.
        path.iter().try_fold(0, |place: usize, &index| {
            let (_, before) = self.arguments(places[place].term).get(..=index)?.split_last()?;
            Some(place + 1 + before.iter().map(|&argument| self.size(argument)).sum::<usize>())
        })
    }

    /// The subterm that some argument indices lead to.
    pub(crate) fn at(&self, top: Term, path: &[usize]) -> Option<Term> {
        path.iter().try_fold(top, |term, &index| self.arguments(term).get(index).copied())
    }

    /// The terms above a place, from the nearest on, each with the argument that leads towards it.
    pub(crate) fn ancestors(places: &[Place], place: usize) -> impl Iterator<Item = (Term, usize)> {
        let upwards = std::iter::successors(places[place].above, |&(above, _)| places[above].above);
        upwards.map(|(above, argument)| (places[above].term, argument))
    }

    /// The whole term, with another at one place.
    pub(crate) fn replace(&mut self, places: &[Place], mut place: usize, mut term: Term) -> Term {
        while let Some((above, index)) = places[place].above {
            let mut arguments = Arguments::from(self.arguments(places[above].term));
            arguments[index] = term;
            (place, term) = (above, self.make(self.head(places[above].term), &arguments));
        }
        term
    }

    /// Each subterm once, after those below it. This does not unfold.
    pub(crate) fn subterms(&self, tops: &[Term]) -> Vec<Term> {
        let (mut seen, mut pending) = (FxHashSet::default(), tops.to_vec());
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                pending.extend(self.arguments(term));
            }
        }
        let mut subterms: Vec<_> = seen.into_iter().collect();
        subterms.sort_unstable();
        subterms
    }

    /// Each occurrence of a variable.
    pub(crate) fn variables(&self, term: Term) -> Vec<u32> {
        self.places(term).into_iter().filter_map(|place| self.variable(place.term)).collect()
    }

    pub(crate) fn is_linear(&self, term: Term) -> bool {
        let mut seen = FxHashSet::default();
        self.variables(term).into_iter().all(|name| seen.insert(name))
    }

    /// The term of each node that the roots reach, unless one lies on a cycle. `known` may give that of a
    /// node. A blank is a variable of its own. A node whose term is larger than [`MAX_SIZE`] has none.
    pub(crate) fn import(
        &mut self,
        graph: &Graph,
        known: impl Fn(NodeId) -> Option<Term>,
    ) -> Option<Vec<Option<Term>>> {
        let mut terms = vec![None; graph.node_count()];
        for node in graph.postorder(graph.all_roots()) {
            let arguments: Arguments = graph
                .successors(node)
                .iter()
                .map(|next| terms[next.index()])
                .collect::<Option<_>>()?;
            let head = match graph.label(node) {
                Label::Symbol(symbol) => Head::Symbol(symbol),
                Label::Variable(name) => Head::Variable(name.index() as u32),
                Label::Blank => Head::Variable(self.first_fresh(&[]) + node.index() as u32),
                Label::BlackHole => Head::BlackHole,
            };
            terms[node.index()] = known(node).or_else(|| Some(self.make(head, &arguments)));
        }
        Some(
            terms
                .into_iter()
                .map(|term| term.filter(|&term| self.size(term) <= MAX_SIZE))
                .collect(),
        )
    }

    /// The term as a tree, but with one node for each variable.
    pub(crate) fn export(&mut self, term: Term) -> Graph {
        let mut graph = Graph::new();
        let root = self.fold(term, |store, term, successors| {
            let label = match store.head(term) {
                Head::Variable(name) => Label::Variable(Variable::new(name as usize)),
                Head::Symbol(symbol) | Head::Marked(symbol) => symbol.into(),
                Head::BlackHole => Label::BlackHole,
                Head::Anything
                | Head::Value
                | Head::Applied { .. }
                | Head::Labelled { .. }
                | Head::Repeated(_)
                | Head::Binding { .. } => return graph.add(Label::Blank, &[]),
            };
            graph.add(label, successors)
        });
        graph.add_root(root);
        graph.merge_variables();
        graph.collect_garbage();
        graph
    }

    pub(crate) fn is_well_sorted(&mut self, term: Term) -> bool {
        !self.signature.is_sorted() || is_well_sorted(&self.export(term), self.signature)
    }
}
