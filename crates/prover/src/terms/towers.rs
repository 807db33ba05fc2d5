//! Terms with towers of one context, whose heights depend on parameters.
//!
//! With the context `s(x)`, the term `s(<n1>(<n1>(0)))` stands for the numeral 2 n1 + 1. The storeys of a tower
//! commute, so in a *normal* term the plain ones are on top, where a rule can match them, and the others are sorted.

use rustc_hash::FxHashMap;

use super::store::{Arguments, Head, Store, Term};

pub(crate) const PARAMETERS: usize = 4;

/// The factor of each parameter, and then a constant.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Height(pub(crate) [u8; PARAMETERS + 1]);

/// What each parameter becomes.
pub(crate) type Heights = [Height; PARAMETERS];

impl Height {
    fn single(index: usize, number: u8) -> Self {
        Self(std::array::from_fn(|other| if other == index { number } else { 0 }))
    }

    pub(crate) fn constant(number: u8) -> Self {
        Self::single(PARAMETERS, number)
    }

    pub(crate) fn parameter(index: usize) -> Self {
        Self::single(index, 1)
    }

    /// The heights that change nothing.
    pub(crate) fn parameters() -> Heights {
        std::array::from_fn(Self::parameter)
    }

    pub(crate) fn as_constant(self) -> Option<u8> {
        (self == Self::constant(self.0[PARAMETERS])).then_some(self.0[PARAMETERS])
    }

    /// `self + factor other`, unless a number would be negative or large.
    pub(crate) fn plus(mut self, factor: i32, other: Self) -> Option<Self> {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own = (i32::from(*own) + factor * i32::from(other)).try_into().ok()?;
        }
        Some(self)
    }

    /// `2 n1 + 1`.
    pub(crate) fn show(self) -> String {
        let mut summands = Vec::new();
        for (index, &factor) in self.0[..PARAMETERS].iter().enumerate() {
            match factor {
                0 => {}
                1 => summands.push(format!("n{}", index + 1)),
                _ => summands.push(format!("{factor} n{}", index + 1)),
            }
        }
        if self.0[PARAMETERS] > 0 || summands.is_empty() {
            summands.push(self.0[PARAMETERS].to_string());
        }
        summands.join(" + ")
    }
}

/// A symbol of which each argument is a hole or a ground term. The holes are the variables, and there is one at least.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Context(pub(crate) Term);

/// Puts in the place of each subterm what `change` makes of it and its new arguments. This does not unfold.
pub(crate) fn rebuild(
    store: &mut Store,
    top: Term,
    mut change: impl FnMut(&mut Store, Term, &[Term]) -> Option<Term>,
) -> Option<Term> {
    let mut new = FxHashMap::default();
    for term in store.subterms(&[top]) {
        let arguments: Arguments = store.arguments(term).iter().map(|term| new[term]).collect();
        new.insert(term, change(store, term, &arguments)?);
    }
    Some(new[&top])
}

impl Context {
    pub(crate) fn is_well_formed(self, store: &Store) -> bool {
        let is_plain =
            |&term: &Term| store.symbol(term).is_some() || store.variable(term).is_some();
        let is_flat = |&term: &Term| store.is_ground(term) || store.variable(term).is_some();
        store.symbol(self.0).is_some()
            && !store.is_ground(self.0)
            && store.arguments(self.0).iter().all(is_flat)
            && store.subterms(&[self.0]).iter().all(is_plain)
    }

    fn wrap(self, store: &mut Store, inner: Term) -> Term {
        let fill = |&own: &Term| if store.is_ground(own) { own } else { inner };
        let arguments: Arguments = store.arguments(self.0).iter().map(fill).collect();
        store.make(store.head(self.0), &arguments)
    }

    fn unwrap(self, store: &Store, term: Term) -> Option<Term> {
        if store.head(term) != store.head(self.0) {
            return None;
        }
        let mut inner = None;
        for (&own, &other) in store.arguments(self.0).iter().zip(store.arguments(term)) {
            let wanted = if store.is_ground(own) { own } else { *inner.get_or_insert(other) };
            if other != wanted {
                return None;
            }
        }
        inner
    }

    /// The tower at the top of a term, as far as its height can be counted, and what it stands on.
    pub(crate) fn split(self, store: &Store, mut term: Term) -> (Height, Term) {
        let mut height = Height::default();
        loop {
            let storey = match (store.head(term), store.arguments(term)) {
                (Head::Repeated(index), &[inner]) if usize::from(index) < PARAMETERS => {
                    Some((Height::parameter(index.into()), inner))
                }
                _ => self.unwrap(store, term).map(|inner| (Height::constant(1), inner)),
            };
            match storey.and_then(|(storey, inner)| Some((height.plus(1, storey)?, inner))) {
                Some(lower) => (height, term) = lower,
                None => return (height, term),
            }
        }
    }

    pub(crate) fn build(self, store: &mut Store, height: Height, mut term: Term) -> Term {
        for (index, &factor) in height.0[..PARAMETERS].iter().enumerate() {
            for _ in 0..factor {
                term = store.make(Head::Repeated(index as u8), &[term]);
            }
        }
        (0..height.0[PARAMETERS]).fold(term, |term, _| self.wrap(store, term))
    }

    /// The normal term with other heights for the parameters, unless a tower gets too high.
    pub(crate) fn instance(self, store: &mut Store, top: Term, heights: &Heights) -> Option<Term> {
        rebuild(store, top, |store, term, arguments| match (store.head(term), arguments) {
            (Head::Repeated(index), &[inner]) => {
                let (below, base) = self.split(store, inner);
                Some(self.build(store, below.plus(1, *heights.get(usize::from(index))?)?, base))
            }
            (Head::Repeated(_), _) => None,
            (head, _) => Some(store.make(head, arguments)),
        })
    }
}
