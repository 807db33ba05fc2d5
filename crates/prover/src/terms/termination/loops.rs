//! Loops: a term that rewrites to one that holds an instance of it.
//!
//! Derivations from a call to a call are made longer at either end by narrowing, the smallest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use osier_graph_core::Limit;
use rustc_hash::FxHashSet;

use crate::terms::rules::{MAX_SIZE, Rule, Rules};
use crate::terms::store::{Head, Store, Substitution, Term};
use crate::{Answer, Verdict};

/// How many derivations are looked at, and by how much their ends may outgrow the pairs.
const DERIVATIONS: usize = 12_000;
const GROWTH: usize = 40;

/// A loop that has been replayed.
pub(crate) struct Loop {
    /// The terms along it, the rule of each step, and the instance of the first term within the last.
    pub(crate) terms: Vec<Term>,
    pub(crate) rules: Vec<Rule>,
    instance: Term,
}

impl Loop {
    fn closed(store: &Store, terms: Vec<Term>, rules: Vec<Rule>) -> Option<Self> {
        let instance = store
            .subterms(&[*terms.last()?])
            .into_iter()
            .find(|&part| store.matching(terms[0], part).is_some())?;
        Some(Self { terms, rules, instance })
    }

    /// A variable on the left matches the result, and a new one on the right can stand for the redex.
    pub(super) fn of_improper(store: &mut Store, rule: Rule) -> Option<Self> {
        if rule.is_proper(store) {
            return None;
        }
        let bound: FxHashSet<_> = store.variables(rule.left).into_iter().collect();
        let result = store
            .map_variables(rule.right, |_, name| (!bound.contains(&name)).then_some(rule.left));
        Self::closed(store, vec![rule.left, result], vec![rule])
            .filter(|_| store.size(result) <= MAX_SIZE)
    }

    fn replay(store: &mut Store, start: Term, steps: &[Step]) -> Option<Self> {
        let mut terms = vec![start];
        for (rule, path) in steps {
            let places =
                store.places(terms.last().copied().filter(|&term| store.size(term) <= MAX_SIZE)?);
            // In preorder, an argument comes after all the places of those before it.
            let descend = |place: usize, &index: &usize| {
                let before = store.arguments(places.get(place)?.term).get(..index)?;
                Some(place + 1 + before.iter().map(|&argument| store.size(argument)).sum::<usize>())
            };
            let place = path.iter().try_fold(0, descend)?;
            let result = rule.apply(store, places.get(place)?.term)?;
            terms.push(store.replace(&places, place, result));
        }
        Self::closed(store, terms, steps.iter().map(|step| step.0).collect())
            .filter(|found| found.terms.iter().all(|&term| store.size(term) <= MAX_SIZE))
    }

    fn show(&self, store: &Store) -> String {
        let steps: String =
            self.terms[1..].iter().map(|&term| format!("\n  -> {}", store.show(term))).collect();
        format!(
            "  {}{steps}\nThe last term holds {}, an instance of the first.",
            store.show(self.terms[0]),
            store.show(self.instance)
        )
    }

    pub(crate) fn answer(&self, store: &mut Store) -> Answer {
        let derivations = vec![self.terms.iter().map(|&term| store.export(term)).collect()];
        Answer {
            derivations,
            ..Answer::new(Verdict::No, format!("There is a loop:\n{}", self.show(store)))
        }
    }

    /// `MAYBE`, for a loop that need not be one of the rules in question.
    pub(crate) fn doubt(&self, store: &Store, why: &str) -> Answer {
        Answer::new(Verdict::Maybe, format!("This may be a loop:\n{}\n{why}", self.show(store)))
    }
}

type Step = (Rule, Vec<usize>);

/// Steps from `ends[0]` to a term that holds `ends[1]` at `focus`.
#[derive(Clone)]
struct Derivation {
    ends: [Term; 2],
    steps: Vec<Step>,
    focus: Vec<usize>,
}

struct Search {
    /// The operations that a loop can pass through.
    heads: FxHashSet<Head>,
    max_size: usize,
    all: Vec<Derivation>,
    seen: FxHashSet<[Term; 2]>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
}

impl Search {
    /// Notes a derivation to each call within its end, and gives a loop if one closes.
    fn add(&mut self, store: &mut Store, derivation: &Derivation) -> Option<Loop> {
        let [start, end] = derivation.ends;
        if store.size(start).max(store.size(end)) > self.max_size {
            return None;
        }
        let places = store.places(end);
        for (index, place) in places.iter().enumerate() {
            if !self.heads.contains(&store.head(place.term)) || self.all.len() >= DERIVATIONS {
                continue;
            }
            let ends = store.tidy([start, place.term]);
            if !self.seen.insert(ends) {
                continue;
            }
            let closing = store
                .matching(ends[0], ends[1])
                .map(|_| Substitution::default())
                .or_else(|| store.unify(ends[0], ends[1]));
            if let Some(substitution) = closing {
                let start = store.substitute(ends[0], &substitution);
                if let Some(found) = Loop::replay(store, start, &derivation.steps) {
                    return Some(found);
                }
            }
            let cost = store.size(ends[0]) + store.size(ends[1]) + 2 * derivation.steps.len();
            self.queue.push(Reverse((cost, self.all.len())));
            self.all.push(Derivation {
                ends,
                steps: derivation.steps.clone(),
                focus: [derivation.focus.clone(), Store::path(&places, index)].concat(),
            });
        }
        None
    }
}

/// The derivations with one more step at the start, below the top.
fn earlier(
    store: &mut Store,
    rules: &Rules,
    Derivation { ends: [start, end], steps, focus }: &Derivation,
) -> Result<Vec<Derivation>, Limit> {
    let (places, shift, mut found) =
        (store.places(*start), store.first_fresh(&[*start, *end]), Vec::new());
    for (index, place) in places.iter().enumerate().skip(1) {
        store.work(rules.all.len())?;
        for &rule in &rules.all {
            if store.variable(place.term).is_none() && store.may_unify(rule.right, place.term) {
                let apart = rule.shifted(store, shift);
                let Some(unifier) = store.unify(apart.right, place.term) else { continue };
                let ends = [store.replace(&places, index, apart.left), *end]
                    .map(|term| store.substitute(term, &unifier));
                found.push(Derivation {
                    ends,
                    steps: [&[(rule, Store::path(&places, index))], &steps[..]].concat(),
                    focus: focus.clone(),
                });
            }
        }
    }
    Ok(found)
}

/// Looks for a loop through the operations of these dependency pairs.
pub(super) fn find(
    store: &mut Store,
    rules: &Rules,
    pairs: &[Rule],
) -> Result<Option<Loop>, Limit> {
    let unmarked = |pair: &Rule| {
        if let Head::Marked(symbol) = store.head(pair.left) {
            Some(Head::Symbol(symbol))
        } else {
            None
        }
    };
    let heads: FxHashSet<_> = pairs.iter().filter_map(unmarked).collect();
    let firsts: Vec<_> =
        rules.all.iter().filter(|rule| heads.contains(&store.head(rule.left))).collect();
    let max_size = GROWTH
        + firsts
            .iter()
            .map(|rule| store.size(rule.left).max(store.size(rule.right)))
            .max()
            .unwrap_or(0);
    for also_backwards in [false, true] {
        let mut search = Search {
            heads: heads.clone(),
            max_size,
            all: Vec::new(),
            seen: FxHashSet::default(),
            queue: BinaryHeap::new(),
        };
        let mut found: Vec<_> = firsts
            .iter()
            .map(|&&rule| Derivation {
                ends: [rule.left, rule.right],
                steps: vec![(rule, Vec::new())],
                focus: Vec::new(),
            })
            .collect();
        loop {
            for derivation in found.drain(..) {
                store.work(max_size)?;
                if let Some(found) = search.add(store, &derivation) {
                    return Ok(Some(found));
                }
            }
            let Some(Reverse((_, next))) =
                search.queue.pop().filter(|_| search.all.len() < DERIVATIONS)
            else {
                break;
            };
            let derivation @ Derivation { ends: [start, end], steps, focus } = &search.all[next];
            for narrowing in rules.narrowings(store, *end, *start)? {
                let step = (rules.all[narrowing.rule], [&focus[..], &narrowing.path].concat());
                let ends = [store.substitute(*start, &narrowing.unifier), narrowing.result];
                found.push(Derivation {
                    ends,
                    steps: [&steps[..], &[step]].concat(),
                    focus: focus.clone(),
                });
            }
            if also_backwards {
                found.extend(earlier(store, rules, derivation)?);
            }
        }
    }
    Ok(None)
}
