//! Dependency pairs (Arts and Giesl), and their estimated graph.
//!
//! A pair leads from a left-hand side to a call on the right, with both tops marked. In a *chain*, an instance of
//! each pair's call rewrites to an instance of the next one's left side. Rules that do not terminate have an
//! infinite chain that is *minimal*: the instances of its calls terminate. In an *innermost* chain the steps are
//! innermost, and the arguments of each left side are normal forms, and so are the values of all variables.

use std::sync::Arc;

use indexmap::IndexSet;
use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use super::rules::{Rule, Rules, sides};
use super::store::{Arguments, Head, Store, Term};

#[derive(Clone)]
pub(crate) struct Chains {
    pub(crate) pairs: Vec<Rule>,
    pub(crate) rules: Arc<Rules>,
    /// Whether the innermost chains are meant, or else the minimal ones.
    pub(crate) is_innermost: bool,
}

/// What may happen within the instances of a right side.
pub(crate) struct Outlook {
    /// What no steps below the top can change.
    pub(crate) cap: Term,
    /// The rules that may come to apply at the top of each subterm, if there are any.
    pub(crate) calls: FxHashMap<Term, Vec<usize>>,
}

fn marked(store: &mut Store, term: Term) -> Term {
    let head = match store.head(term) {
        Head::Symbol(symbol) => Head::Marked(symbol),
        Head::Applied { symbol, count, .. } => Head::Applied { symbol, count, is_marked: true },
        Head::Labelled { symbol, label, .. } => Head::Labelled { symbol, label, is_marked: true },
        Head::Binding { number, .. } => Head::Binding { number, is_marked: true },
        _ => return term,
    };
    store.with_head(term, head)
}

impl Chains {
    pub(crate) fn new(store: &Store, pairs: Vec<Rule>, rules: Vec<Rule>) -> Self {
        Self { pairs, rules: Arc::new(Rules::new(store, rules)), is_innermost: false }
    }

    /// A pair from each left-hand side to each call on the right, unless the left has that call inside it.
    pub(crate) fn of(store: &mut Store, rules: Vec<Rule>) -> Result<Self, Limit> {
        let (rules, mut pairs) = (Rules::new(store, rules), IndexSet::new());
        for rule in &rules.all {
            let inside = store.subterms(store.arguments(rule.left));
            for call in store.subterms(&[rule.right]).into_iter().rev() {
                store.work(1)?;
                if rules.defines(store.head(call)) && inside.binary_search(&call).is_err() {
                    let [left, right] = [rule.left, call].map(|side| marked(store, side));
                    pairs.insert(Rule { left, right });
                }
            }
        }
        Ok(Self { pairs: pairs.into_iter().collect(), rules: Arc::new(rules), is_innermost: false })
    }

    pub(crate) fn with_pairs(&self, pairs: Vec<Rule>) -> Self {
        Self { pairs, rules: self.rules.clone(), is_innermost: self.is_innermost }
    }

    /// Whether no rule can apply at the top of a pair. Only the constant for built-in values has no mark.
    pub(crate) fn is_marked(&self, store: &Store) -> bool {
        sides(&self.pairs).into_iter().all(|side| store.head(side).is_marked())
    }

    pub(crate) fn has_overlapped_pair(&self, store: &mut Store) -> Result<bool, Limit> {
        for pair in &self.pairs {
            if !self.rules.narrowings(store, pair.left, pair.right)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the terms may stand where innermost chains need normal forms. For other chains, any term may.
    pub(crate) fn is_normal(&self, store: &mut Store, terms: &[Term]) -> Result<bool, Limit> {
        if !self.is_innermost {
            return Ok(true);
        }
        for term in store.subterms(terms) {
            let rules = self.rules.of(store.head(term));
            store.work(1 + rules.len())?;
            if rules.iter().any(|&rule| store.matching(self.rules.all[rule].left, term).is_some()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The most general instance of `next` whose left side fits a cap from the right side of `first`, unless the
    /// arguments of a left side would then not be [normal](Self::is_normal).
    pub(crate) fn meet(
        &self,
        store: &mut Store,
        first: Rule,
        cap: Term,
        next: Rule,
    ) -> Result<Option<Rule>, Limit> {
        if store.head(cap) != store.head(next.left) {
            return Ok(None);
        }
        store.work(store.size(cap) + store.size(next.left) + store.size(next.right))?;
        let next = next.shifted(store, store.first_fresh(&[first.left, first.right]));
        let fresh = store.first_fresh(&[first.left, first.right, next.left, next.right]);
        let general = store.open(cap, fresh);
        let Some(unifier) = store.unify(general, next.left) else { return Ok(None) };
        let (before, next) =
            (store.substitute(first.left, &unifier), next.instance(store, &unifier));
        let arguments = [store.arguments(before), store.arguments(next.left)].concat();
        Ok(self.is_normal(store, &arguments)?.then_some(next))
    }

    /// Those of some rules or pairs whose left side may fit a cap from the right side of `first`.
    fn fitting(
        &self,
        store: &mut Store,
        first: Rule,
        cap: Term,
        candidates: &Rules,
    ) -> Result<Vec<usize>, Limit> {
        let mut fitting = Vec::new();
        for &index in candidates.of(store.head(cap)) {
            store.work(1)?;
            let next = candidates.all[index];
            let fits = if self.is_innermost {
                store.may_unify_cap(next.left, cap) && self.meet(store, first, cap, next)?.is_some()
            } else {
                store.may_match(next.left, cap)
            };
            if fits {
                fitting.push(index);
            }
        }
        Ok(fitting)
    }

    /// For a pair or a rule.
    pub(crate) fn outlook(&self, store: &mut Store, rule: Rule) -> Result<Outlook, Limit> {
        let anything = store.make(Head::Anything, &[]);
        let mut outlook = Outlook { cap: anything, calls: FxHashMap::default() };
        let mut caps = FxHashMap::default();
        for term in store.subterms(&[rule.right]) {
            if store.variable(term).is_some() {
                caps.insert(term, if self.is_innermost { term } else { anything });
                continue;
            }
            let arguments: Arguments =
                store.arguments(term).iter().map(|term| caps[term]).collect();
            outlook.cap = store.make(store.head(term), &arguments);
            store.work(1)?;
            let applicable = self.fitting(store, rule, outlook.cap, &self.rules)?;
            if applicable.is_empty() {
                caps.insert(term, outlook.cap);
            } else {
                caps.insert(term, anything);
                outlook.calls.insert(term, applicable);
            }
        }
        Ok(outlook)
    }

    /// For each pair, those that may follow it. One may if the part of the first's call that no step can change
    /// fits the second; and, where no rule collapses, likewise backwards.
    pub(crate) fn graph(&self, store: &mut Store) -> Result<Vec<Vec<usize>>, Limit> {
        if self.pairs.is_empty() {
            return Ok(Vec::new());
        }
        let pairs = Rules::new(store, self.pairs.iter().copied());
        let reversed =
            self.rules.all.iter().map(|rule| Rule { left: rule.right, right: rule.left });
        let reversed = Rules::new(store, reversed);
        let collapses = self.rules.all.iter().any(|rule| store.variable(rule.right).is_some());
        let mut origins = Vec::new();
        for pair in &self.pairs {
            store.work(store.size(pair.left))?;
            origins.push((!collapses).then(|| reversed.cap(store, pair.left, false, false)));
        }
        let (mut successors, mut edges) = (Vec::new(), 0);
        for &pair in &self.pairs {
            let cap = self.outlook(store, pair)?.cap;
            let mut next = self.fitting(store, pair, cap, &pairs)?;
            next.retain(|&next| {
                origins[next].is_none_or(|origin| store.may_match(pair.right, origin))
            });
            edges += next.len();
            store.budget.check_memory(32 * edges)?;
            successors.push(next);
        }
        Ok(successors)
    }
}
