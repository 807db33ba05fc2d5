//! The search for a loop.
//!
//! Derivations from a call to a call are made longer at either end by narrowing, the smallest first.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use osier_graph_core::Limit;
use osier_tgrs_actions::Test;
use rustc_hash::FxHashSet;

use super::ground;
use crate::proof::{Claim, Statement, Step as _, Subject, verdict};
use crate::search::reducts::Reducts;
use crate::steps::termination::loops::Loop;
use crate::terms::derivation::{Derivation, Rewrite, Valley};
use crate::terms::rules::{MAX_SIZE, Rule, Rules};
use crate::terms::setting::Setting;
use crate::terms::store::{Head, Store, Substitution, Term};

/// How many derivations are looked at, and by how much their ends may outgrow the pairs.
const DERIVATIONS: usize = 12_000;
const GROWTH: usize = 40;
/// How many reducts are looked at, to show that a condition holds.
const REDUCTS: usize = 50;

/// A loop, and the objection to it if there is one.
pub(super) type Judged = (Loop, Option<&'static str>);

fn closed(store: &Store, way: Derivation) -> Option<Loop> {
    if way.terms().any(|term| store.size(term) > MAX_SIZE) {
        return None;
    }
    let places = store.places(way.end());
    let place = places.iter().rposition(|place| store.matching(way.start, place.term).is_some())?;
    Some(Loop { way, hole: Store::path(&places, place), conditions: BTreeMap::new() })
}

/// A variable on the left matches the result, and a new one on the right can stand for the redex.
pub(super) fn of_improper(store: &mut Store, rule: Rule) -> Option<Loop> {
    if rule.is_proper(store) {
        return None;
    }
    let bound: FxHashSet<_> = store.variables(rule.left).into_iter().collect();
    let result =
        store.map_variables(rule.right, |_, name| (!bound.contains(&name)).then_some(rule.left));
    let steps = vec![Rewrite { rule, path: Vec::new(), result }];
    closed(store, Derivation { start: rule.left, steps })
}

fn replay(store: &mut Store, start: Term, steps: &[Step]) -> Option<Loop> {
    let mut way = Derivation::empty(start);
    for (rule, path) in steps {
        if store.size(way.end()) > MAX_SIZE {
            return None;
        }
        let places = store.places(way.end());
        let place = store.locate(&places, path)?;
        let contractum = rule.apply(store, places.get(place)?.term)?;
        let result = store.replace(&places, place, contractum);
        way.steps.push(Rewrite { rule: *rule, path: path.clone(), result });
    }
    closed(store, way)
}

/// How the conditions of some given form of the rule hold of a redex.
fn conditions(
    store: &mut Store,
    setting: &Setting,
    rule: Rule,
    redex: Term,
) -> Result<Option<Vec<Valley>>, Limit> {
    let Some(matched) = store.matching(rule.left, redex) else { return Ok(None) };
    'rules: for (_, conditions) in setting.given.iter().filter(|given| given.0 == rule) {
        let mut valleys = Vec::new();
        for &(a, test, b) in conditions {
            let [a, b] = [a, b].map(|side| store.substitute(side, &matched));
            let valley = match test {
                _ if store.size(a).max(store.size(b)) > 1000 => None,
                Test::Reaches => {
                    let way = Reducts::new(store, &setting.plain, a, REDUCTS)?.way_to(
                        store,
                        &setting.plain,
                        b,
                    )?;
                    way.map(|way| [way, Derivation::empty(b)])
                }
                Test::Joins | Test::Converts => setting.plain.join(store, a, b, REDUCTS)?,
                _ => None,
            };
            let Some(valley) = valley else { continue 'rules };
            valleys.push(valley);
        }
        return Ok(Some(valleys));
    }
    Ok(None)
}

/// Shows that the conditions along a loop hold, as far as it can. Then says why the checker does not take the loop.
pub(super) fn objection(
    store: &mut Store,
    subject: Subject,
    found: &mut Loop,
) -> Result<Option<&'static str>, Limit> {
    if let Subject::Terms(setting) = subject {
        for (number, (before, step)) in found.way.moves().enumerate() {
            if !setting.plain.contains(store, step.rule)
                && let Some(redex) = store.at(before, &step.path)
                && let Some(valleys) = conditions(store, setting, step.rule, redex)?
            {
                found.conditions.insert(number, valleys);
            }
        }
    }
    Ok(verdict(found.check(store, subject, &Claim::Given(Statement::DoesNotTerminate)))?.err())
}

type Step = (Rule, Vec<usize>);

/// Steps from `ends[0]` to a term that holds `ends[1]` at `focus`.
#[derive(Clone)]
struct Attempt {
    ends: [Term; 2],
    steps: Vec<Step>,
    focus: Vec<usize>,
}

struct Search {
    /// The operations that a loop can pass through.
    heads: FxHashSet<Head>,
    max_size: usize,
    all: Vec<Attempt>,
    seen: FxHashSet<[Term; 2]>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
}

impl Search {
    /// Notes a derivation to each call within its end, and gives the loops that close.
    fn add(&mut self, store: &mut Store, derivation: &Attempt) -> Vec<Loop> {
        let mut loops = Vec::new();
        let [start, end] = derivation.ends;
        if store.size(start).max(store.size(end)) > self.max_size {
            return loops;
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
                loops.extend(replay(store, start, &derivation.steps));
            }
            let cost = store.size(ends[0]) + store.size(ends[1]) + 2 * derivation.steps.len();
            self.queue.push(Reverse((cost, self.all.len())));
            self.all.push(Attempt {
                ends,
                steps: derivation.steps.clone(),
                focus: [derivation.focus.clone(), Store::path(&places, index)].concat(),
            });
        }
        loops
    }
}

/// The derivations with one more step at the start, below the top.
fn earlier(
    store: &mut Store,
    rules: &Rules,
    Attempt { ends: [start, end], steps, focus }: &Attempt,
) -> Result<Vec<Attempt>, Limit> {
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
                found.push(Attempt {
                    ends,
                    steps: [&[(rule, Store::path(&places, index))], &steps[..]].concat(),
                    focus: focus.clone(),
                });
            }
        }
    }
    Ok(found)
}

/// The operations of some dependency pairs.
pub(super) fn heads(store: &Store, pairs: &[Rule]) -> FxHashSet<Head> {
    let unmarked = |pair: &Rule| match store.head(pair.left) {
        Head::Marked(symbol) => Some(Head::Symbol(symbol)),
        _ => None,
    };
    pairs.iter().filter_map(unmarked).collect()
}

/// Looks for a loop of the subject among ground terms.
pub(super) fn find_ground(
    store: &mut Store,
    rules: &Rules,
    pairs: &[Rule],
    subject: Subject,
) -> Result<Option<Loop>, Limit> {
    for way in ground::find(store, rules, &heads(store, pairs))? {
        if let Some(mut found) = closed(store, way)
            && objection(store, subject, &mut found)?.is_none()
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// Looks for a loop through the operations of these dependency pairs. If a subject is given, and none that is
/// found is a loop of that, it gives the first.
pub(super) fn find(
    store: &mut Store,
    rules: &Rules,
    pairs: &[Rule],
    judge: Option<Subject>,
) -> Result<Option<Judged>, Limit> {
    let heads = heads(store, pairs);
    let firsts: Vec<_> =
        rules.all.iter().filter(|rule| heads.contains(&store.head(rule.left))).collect();
    let max_size = GROWTH
        + firsts
            .iter()
            .map(|rule| store.size(rule.left).max(store.size(rule.right)))
            .max()
            .unwrap_or(0);
    let mut rejected = None;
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
            .map(|&&rule| Attempt {
                ends: [rule.left, rule.right],
                steps: vec![(rule, Vec::new())],
                focus: Vec::new(),
            })
            .collect();
        loop {
            for derivation in found.drain(..) {
                store.work(max_size)?;
                for mut found in search.add(store, &derivation) {
                    let Some(subject) = judge else { return Ok(Some((found, None))) };
                    let Some(objection) = objection(store, subject, &mut found)? else {
                        return Ok(Some((found, None)));
                    };
                    rejected.get_or_insert((found, Some(objection)));
                }
            }
            let Some(Reverse((_, next))) =
                search.queue.pop().filter(|_| search.all.len() < DERIVATIONS)
            else {
                break;
            };
            let derivation @ Attempt { ends: [start, end], steps, focus } = &search.all[next];
            for narrowing in rules.narrowings(store, *end, *start)? {
                let step = (rules.all[narrowing.rule], [&focus[..], &narrowing.path].concat());
                let ends = [store.substitute(*start, &narrowing.unifier), narrowing.result];
                found.push(Attempt {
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
    Ok(rejected)
}
