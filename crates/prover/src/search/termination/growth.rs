//! The search for a family of terms with towers that leads into itself.
//!
//! The variables of a left side are filled with towers, and the term is evaluated with their heights unknown. Where
//! that does not come back, the family is narrowed: a height becomes 0, or one more, or a multiple, or greater than another.

use indexmap::IndexSet;
use osier_graph_core::Limit;
use rustc_hash::FxHashSet;

use super::rounds::Rounds;
use crate::steps::termination::growth::{Growth, Means, Move};
use crate::terms::rules::{Rule, Rules, sides};
use crate::terms::store::{Head, Store, Substitution, Term};
use crate::terms::towers::{Context, Height, Heights, PARAMETERS};

/// How many contexts are tried, each with what its towers stand on, and how many moves are made for each.
const CONTEXTS: usize = 4;
const EFFORT: usize = 4000;
const FAMILIES: usize = 1000;
const FIRST_FAMILIES: usize = 16;
const MAX_MOVES: usize = 40;
const MAX_RULES: usize = 50;
const MAX_SIDE: usize = 200;
const MAX_SIZE: usize = 5000;

/// The contexts that left sides take apart, each with a ground term that one has in the same place.
fn contexts(store: &mut Store, rules: &Rules) -> Result<IndexSet<(Context, Term)>, Limit> {
    let mut places = IndexSet::new();
    for call in store.subterms(&Vec::from_iter(rules.all.iter().map(|rule| rule.left))) {
        let arguments = store.arguments(call).iter().enumerate();
        places.extend(arguments.map(|(index, &argument)| ((store.head(call), index), argument)));
    }
    let (grounds, patterns): (Vec<_>, Vec<_>) =
        places.into_iter().partition(|entry| store.is_ground(entry.1));
    let (hole, mut found) =
        (store.make(Head::Variable(store.first_fresh(&[])), &[]), IndexSet::new());
    for (place, pattern) in patterns {
        store.work(grounds.len() + store.size(pattern))?;
        for &(_, other) in grounds.iter().filter(|other| other.0 == place).take(CONTEXTS) {
            for part in store.subterms(&[pattern]) {
                let last =
                    store.arguments(part).iter().rev().find_map(|&term| store.variable(term));
                let Some(last) = last else { continue };
                store.work(store.size(part))?;
                let fill = |_: &mut Store, name| Some(if name == last { hole } else { other });
                let context = Context(store.map_variables(part, fill));
                if context.is_well_formed(store) && !rules.defines(store.head(part)) {
                    found.insert((context, context.split(store, other).1));
                }
            }
        }
    }
    Ok(found)
}

/// Each variable of the left side is a tower, or a ground term that some right side passes for it.
fn first_families(
    store: &mut Store,
    rules: &Rules,
    left: Term,
    context: Context,
    base: Term,
) -> Vec<Term> {
    let mut calls = store.subterms(&Vec::from_iter(rules.all.iter().map(|rule| rule.right)));
    calls.retain(|&call| store.head(call) == store.head(left));
    let mut passed = IndexSet::new();
    for call in calls {
        for (&pattern, &argument) in store.arguments(left).iter().zip(store.arguments(call)) {
            let values = store.matching(pattern, argument).filter(|_| store.is_ground(argument));
            passed.extend(values.into_iter().flatten());
        }
    }
    let mut all = vec![Substitution::default()];
    for (index, name) in IndexSet::<u32>::from_iter(store.variables(left)).into_iter().enumerate() {
        let tower = context.build(store, Height::parameter(index % PARAMETERS), base);
        let others = passed.iter().filter(|entry| entry.0 == name).map(|entry| entry.1);
        let earlier = std::mem::take(&mut all);
        for value in [tower].into_iter().chain(others) {
            for mut values in earlier.iter().cloned() {
                values.insert(name, value);
                all.push(values);
            }
        }
        all.truncate(FIRST_FAMILIES);
    }
    all.iter().map(|values| store.substitute(left, values)).collect()
}

/// The ways to narrow a family by one of its parameters.
fn narrowings(store: &Store, start: Term) -> Vec<Heights> {
    let heads: FxHashSet<_> =
        store.subterms(&[start]).into_iter().map(|term| store.head(term)).collect();
    let used = Vec::from_iter(
        (0..PARAMETERS).filter(|&index| heads.contains(&Head::Repeated(index as u8))),
    );
    let mut all = Vec::new();
    for &index in &used {
        let own = Height::parameter(index);
        let mut heights =
            vec![Some(Height::default()), own.plus(1, Height::constant(1)), own.plus(2, own)];
        heights.extend(used.iter().map(|&other| own.plus(1, Height::parameter(other))));
        for height in heights.into_iter().flatten() {
            let mut narrowing = Height::parameters();
            narrowing[index] = height;
            all.push(narrowing);
        }
    }
    all
}

/// Heights for the parameters of the first term that may make it the second.
fn solve(store: &Store, context: Context, start: Term, end: Term) -> Option<Heights> {
    let (mut equations, mut pending) = (Vec::new(), vec![[start, end]]);
    while let Some(terms) = pending.pop() {
        let [(own, first), (other, second)] = terms.map(|term| context.split(store, term));
        if store.head(first) != store.head(second) {
            return None;
        }
        equations.push((own, other.plus(-1, Height::constant(own.0[PARAMETERS]))?));
        pending.extend(
            store.arguments(first).iter().zip(store.arguments(second)).map(|(&a, &b)| [a, b]),
        );
    }
    let mut heights = [Height::default(); PARAMETERS];
    let unknowns = |own: Height| (0..PARAMETERS).filter(move |&index| own.0[index] > 0);
    // The equation with the fewest unknowns gives all that it has to the first.
    while let Some((index, own, rest)) = equations
        .iter()
        .filter_map(|&(own, rest)| Some((unknowns(own).next()?, own, rest)))
        .min_by_key(|&(_, own, _)| unknowns(own).count())
    {
        heights[index] = Height(rest.0.map(|number| number / own.0[index]));
        for (own, rest) in &mut equations {
            *rest = rest.plus(-i32::from(std::mem::take(&mut own.0[index])), heights[index])?;
        }
    }
    Some(heights)
}

struct Search<'a> {
    rules: &'a Rules,
    context: Context,
    rounds: Rounds<'a>,
    moves: usize,
}

impl Search<'_> {
    /// An innermost one, by rounds if it can be.
    fn next_move(&mut self, store: &mut Store, term: Term) -> Result<Option<Move>, Limit> {
        for redex in store.subterms(&[term]) {
            let own = self.rules.of(store.head(redex));
            if own.is_empty() {
                continue;
            }
            store.work(own.len())?;
            if let Some((round, times)) = self.rounds.find(store, redex)? {
                return Ok(Some(Move { redex, means: Means::Rounds(round, times) }));
            }
            let mut rules = own.iter().map(|&number| self.rules.all[number]);
            if let Some(rule) = rules.find(|rule| store.matching(rule.left, redex).is_some()) {
                return Ok(Some(Move { redex, means: Means::Rule(rule) }));
            }
        }
        Ok(None)
    }

    fn evaluate(
        &mut self,
        store: &mut Store,
        rule: Rule,
        start: Term,
    ) -> Result<Option<Growth>, Limit> {
        let (context, mut moves, mut term) = (self.context, Vec::new(), start);
        let mut next = Some(Move { redex: start, means: Means::Rule(rule) });
        while let Some(one) = next.filter(|_| moves.len() < MAX_MOVES) {
            self.moves += 1;
            store.budget.step()?;
            let result = one.apply(store, context, term);
            let Some(result) = result.filter(|&term| store.size(term) <= MAX_SIZE) else { break };
            store.work(store.size(result))?;
            moves.push(one);
            term = result;
            for call in store.subterms(&[term]) {
                if store.head(call) == store.head(start)
                    && let Some(next) = solve(store, context, start, call)
                    && context.instance(store, start, &next) == Some(call)
                {
                    return Ok(Some(Growth { context, start, moves, next }));
                }
            }
            next = self.next_move(store, term)?;
        }
        Ok(None)
    }
}

/// A family starts from a rule for one of the `heads`.
pub(in crate::search) fn find(
    store: &mut Store,
    rules: &Rules,
    heads: &FxHashSet<Head>,
) -> Result<Option<Growth>, Limit> {
    if rules.all.len() > MAX_RULES
        || sides(&rules.all).into_iter().any(|side| store.size(side) > MAX_SIDE)
    {
        return Ok(None);
    }
    for (context, base) in contexts(store, rules)?.into_iter().take(CONTEXTS) {
        let mut search =
            Search { rules, context, rounds: Rounds::new(store, rules, context), moves: 0 };
        let mut families = IndexSet::new();
        for &rule in &rules.all {
            if heads.contains(&store.head(rule.left)) {
                let starts = first_families(store, rules, rule.left, context, base);
                families.extend(starts.into_iter().map(|start| (rule, start)));
            }
        }
        for number in 0..FAMILIES {
            let has_effort = search.moves + search.rounds.effort < EFFORT;
            let Some(&(rule, start)) = families.get_index(number).filter(|_| has_effort) else {
                break;
            };
            if let Some(found) = search.evaluate(store, rule, start)? {
                return Ok(Some(found));
            }
            if families.len() < FAMILIES {
                for heights in narrowings(store, start) {
                    let narrower = context.instance(store, start, &heights);
                    families.extend(
                        narrower
                            .filter(|&term| store.size(term) <= MAX_SIZE)
                            .map(|term| (rule, term)),
                    );
                }
            }
        }
    }
    Ok(None)
}
