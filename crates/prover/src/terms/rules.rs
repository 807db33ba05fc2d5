//! Rules on terms, and their steps.

use osier_graph_core::Limit;
use osier_tgrs_actions::Test;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use super::store::MAX_SIZE;
use super::store::{Head, Store, Substitution, Term};
use crate::words::rule_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    pub(crate) left: Term,
    pub(crate) right: Term,
}

pub(crate) type Condition = (Term, Test, Term);
pub(crate) type Conditional = (Rule, Vec<Condition>);

impl Store<'_> {
    /// Notes the label of the given rule with this number, be it a rule on terms or not.
    pub(crate) fn set_label(&mut self, index: usize, label: Option<&str>) {
        self.table.labels.extend(label.map(|label| (index, label.into())));
    }

    fn label(&self, index: usize) -> Option<&str> {
        self.table.labels.get(&index).map(String::as_str)
    }

    pub(crate) fn rule_name(&self, index: usize) -> String {
        rule_name(self.label(index), index)
    }
}

impl Rule {
    /// Says which of the given rules this is, also once its variables are renamed.
    pub(crate) fn number(self, store: &mut Store, index: usize) {
        let sides = [self.left, self.right];
        for sides in [sides, store.tidy(sides)] {
            store.table.rule_numbers.entry(sides).or_insert(index);
        }
    }

    pub(crate) fn label<'s>(self, store: &'s Store) -> Option<&'s str> {
        store.label(*store.table.rule_numbers.get(&[self.left, self.right])?)
    }

    /// With fresh variables, in order of first use.
    pub(crate) fn tidy(self, store: &mut Store) -> Self {
        let [left, right] = store.tidy([self.left, self.right]);
        Self { left, right }
    }

    /// The rule written out, after its label if it has one.
    pub(crate) fn show(self, store: &Store) -> String {
        let label = self.label(store).map(|label| format!("{label:?}: ")).unwrap_or_default();
        format!("{label}{} -> {}", store.show(self.left), store.show(self.right))
    }

    /// Its label or number, if it is a given rule.
    pub(crate) fn given_name(self, store: &Store) -> Option<String> {
        store.table.rule_numbers.get(&[self.left, self.right]).map(|&index| store.rule_name(index))
    }

    /// Its name; or, if it is not a given rule, its text.
    pub(crate) fn mention(self, store: &Store) -> String {
        self.given_name(store).unwrap_or_else(|| self.show(store))
    }

    /// Whether the left-hand side starts with a symbol, and has all the variables.
    pub(crate) fn is_proper(self, store: &Store) -> bool {
        let bound: FxHashSet<_> = store.variables(self.left).into_iter().collect();
        store.variable(self.left).is_none()
            && store.variables(self.right).iter().all(|name| bound.contains(name))
    }

    pub(crate) fn shifted(self, store: &mut Store, by: u32) -> Self {
        Self { left: store.shift(self.left, by), right: store.shift(self.right, by) }
    }

    pub(crate) fn instance(self, store: &mut Store, substitution: &Substitution) -> Self {
        Self {
            left: store.substitute(self.left, substitution),
            right: store.substitute(self.right, substitution),
        }
    }

    /// The step at the top of a term.
    pub(crate) fn apply(self, store: &mut Store, term: Term) -> Option<Term> {
        store
            .matching(self.left, term)
            .map(|substitution| store.substitute(self.right, &substitution))
    }
}

pub(crate) fn sides(rules: &[Rule]) -> Vec<Term> {
    rules.iter().flat_map(|rule| [rule.left, rule.right]).collect()
}

/// Each symbol of the rules, with its arity.
pub(crate) fn symbols(store: &Store, rules: &[Rule]) -> Vec<(Head, usize)> {
    let mut symbols = std::collections::BTreeSet::new();
    for term in store.subterms(&sides(rules)) {
        if store.variable(term).is_none() {
            symbols.insert((store.head(term), store.arguments(term).len()));
        }
    }
    symbols.into_iter().collect()
}

/// The rules that are not among `others`.
pub(crate) fn without(rules: &[Rule], others: &[Rule]) -> Vec<Rule> {
    let others: FxHashSet<_> = others.iter().collect();
    rules.iter().copied().filter(|rule| !others.contains(rule)).collect()
}

/// Rules, one a line.
pub(crate) fn listed(store: &Store, rules: impl IntoIterator<Item = Rule>) -> String {
    rules.into_iter().map(|rule| format!("  {}\n", rule.show(store))).collect()
}

/// A list of [proper](Rule::is_proper) rules.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) all: Vec<Rule>,
    by_head: FxHashMap<Head, Vec<usize>>,
}

impl Rules {
    pub(crate) fn new(store: &Store, rules: impl IntoIterator<Item = Rule>) -> Self {
        let (all, mut by_head) = (Vec::from_iter(rules), FxHashMap::<_, Vec<_>>::default());
        all.iter().enumerate().for_each(|(index, rule)| {
            by_head.entry(store.head(rule.left)).or_default().push(index)
        });
        Self { all, by_head }
    }

    pub(crate) fn of(&self, head: Head) -> &[usize] {
        self.by_head.get(&head).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn contains(&self, store: &Store, rule: Rule) -> bool {
        self.of(store.head(rule.left)).iter().any(|&index| self.all[index] == rule)
    }

    pub(crate) fn defines(&self, head: Head) -> bool {
        self.by_head.contains_key(&head)
    }

    pub(crate) fn is_left_linear(&self, store: &Store) -> bool {
        self.all.iter().all(|rule| store.is_linear(rule.left))
    }

    pub(crate) fn is_linear(&self, store: &Store) -> bool {
        self.is_left_linear(store) && self.all.iter().all(|rule| store.is_linear(rule.right))
    }

    /// Each step from a term, as its rule and its result; outermost first, and at most `most`.
    pub(crate) fn steps(
        &self,
        store: &mut Store,
        term: Term,
        most: usize,
    ) -> Result<Vec<(usize, Term)>, Limit> {
        let (places, mut steps) = (store.places(term), Vec::new());
        for (index, place) in places.iter().enumerate() {
            for &rule in self.of(store.head(place.term)) {
                store.work(1 + store.size(self.all[rule].left) / 8)?;
                if let Some(result) = self.all[rule].apply(store, place.term) {
                    store.budget.step()?;
                    store.work(places.len())?;
                    steps.push((rule, store.replace(&places, index, result)));
                    if steps.len() == most {
                        return Ok(steps);
                    }
                }
            }
        }
        Ok(steps)
    }

    /// What no steps can change of a term, with [`Head::Anything`] for the rest. If `is_frozen`, variables
    /// stay as they are; otherwise this holds for every instance. The top is left alone unless `also_top`.
    pub(crate) fn cap(
        &self,
        store: &mut Store,
        top: Term,
        is_frozen: bool,
        also_top: bool,
    ) -> Term {
        let anything = store.make(Head::Anything, &[]);
        store.fold(top, |store, term, arguments| {
            let cap = store.make(store.head(term), arguments);
            let may_change = match store.head(term) {
                Head::Variable(_) => !is_frozen,
                _ if store.may_compute(cap) => true,
                head => self.of(head).iter().any(|&rule| store.may_match(self.all[rule].left, cap)),
            };
            if may_change && (also_top || term != top) { anything } else { cap }
        })
    }
}

/// The rules without their conditions, and a rule from each left-hand side to each side of its conditions.
/// If these terminate, so do the rules and their tests.
pub(crate) fn with_tests(rules: &[Conditional]) -> Vec<Rule> {
    let mut all = indexmap::IndexSet::new();
    for (rule, conditions) in rules {
        all.insert(*rule);
        let tested = conditions.iter().flat_map(|&(a, _, b)| [a, b]);
        all.extend(tested.map(|right| Rule { right, ..*rule }));
    }
    all.into_iter().collect()
}

pub(crate) fn unconditional(rules: &[Conditional]) -> impl Iterator<Item = Rule> {
    rules.iter().filter(|rule| rule.1.is_empty()).map(|rule| rule.0)
}
