//! The search for steps that take storeys off the towers in a call, and can be repeated until those are used up.

use osier_graph_core::Limit;
use rustc_hash::FxHashMap;

use crate::steps::termination::growth::Round;
use crate::terms::rules::Rules;
use crate::terms::store::{Arguments, Head, Store, Term};
use crate::terms::towers::{Context, Height, PARAMETERS};

const MAX_ARITY: usize = 5;
const MAX_STEPS: usize = 10;
const MAX_SIZE: usize = 1000;

pub(super) struct Rounds<'a> {
    rules: &'a Rules,
    context: Context,
    /// The most storeys that a rule can ask for.
    highest: u8,
    /// For each call, with [`Head::Anything`] for the towers that have a parameter.
    known: FxHashMap<Term, Option<Round>>,
    /// How many terms have been rewritten.
    pub(super) effort: usize,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(store: &Store, rules: &'a Rules, context: Context) -> Self {
        let lefts = store.subterms(&Vec::from_iter(rules.all.iter().map(|rule| rule.left)));
        let heights = lefts.iter().filter_map(|&term| context.split(store, term).0.as_constant());
        Self {
            rules,
            context,
            highest: heights.max().unwrap_or(0),
            known: FxHashMap::default(),
            effort: 0,
        }
    }

    /// The round through some terms, if the last differs from the first only in its towers, and one is lower.
    fn close(&self, store: &mut Store, terms: &[Term]) -> Result<Option<Round>, Limit> {
        let (start, (around, end)) = (terms[0], self.context.split(store, terms[terms.len() - 1]));
        let Some(around) = around.as_constant().filter(|_| store.head(end) == store.head(start))
        else {
            return Ok(None);
        };
        let (mut arguments, mut storeys) = (Arguments::from(store.arguments(start)), Vec::new());
        for (index, argument) in arguments.iter_mut().enumerate() {
            let later = store.arguments(end)[index];
            if later == *argument {
                continue;
            }
            let [(before, base), (after, other)] =
                [*argument, later].map(|term| self.context.split(store, term));
            let name = store.variable(base).filter(|_| base == other);
            let (Some(name), Some(before), Some(after)) =
                (name, before.as_constant(), after.as_constant())
            else {
                return Ok(None);
            };
            let lasting = before.min(after);
            *argument = self.context.build(store, Height::constant(lasting), base);
            storeys.push((name, [before - lasting, after - lasting]));
        }
        if storeys.iter().all(|&(_, [taken, _])| taken == 0) {
            return Ok(None);
        }
        let pattern = store.make(store.head(start), &arguments);
        Ok(self.rules.link(store, terms)?.map(|way| Round { pattern, storeys, around, way }))
    }

    fn starting_at(&mut self, store: &mut Store, start: Term) -> Result<Option<Round>, Limit> {
        let (mut terms, mut term) = (vec![start], start);
        while terms.len() <= MAX_STEPS && store.size(term) <= MAX_SIZE {
            let Some((_, next)) = self.rules.steps(store, term, 1)?.pop() else { break };
            self.effort += 1;
            terms.push(next);
            term = next;
            if let Some(round) = self.close(store, &terms)? {
                return Ok(Some(round));
            }
        }
        Ok(None)
    }

    /// Each argument is a variable, or else it is looked into: a tower for some storeys, and any other term as it is.
    fn search(&mut self, store: &mut Store, shape: Term) -> Result<Option<Round>, Limit> {
        let (given, first) = (Arguments::from(store.arguments(shape)), store.first_fresh(&[shape]));
        for looked_into in 1..1 << given.len() {
            for storeys in 1..=self.highest {
                let mut arguments = given.clone();
                for (index, argument) in arguments.iter_mut().enumerate() {
                    let variable = store.make(Head::Variable(first + index as u32), &[]);
                    if looked_into >> index & 1 == 0 {
                        *argument = variable;
                    } else if store.head(*argument) == Head::Anything {
                        *argument = self.context.build(store, Height::constant(storeys), variable);
                    }
                }
                let start = store.make(store.head(shape), &arguments);
                if let Some(round) = self.starting_at(store, start)? {
                    return Ok(Some(round));
                }
            }
        }
        Ok(None)
    }

    /// A round for a call, and how often it can be repeated, if that depends on a parameter.
    pub(super) fn find(
        &mut self,
        store: &mut Store,
        call: Term,
    ) -> Result<Option<(Round, Height)>, Limit> {
        let (anything, mut arguments) =
            (store.make(Head::Anything, &[]), Arguments::from(store.arguments(call)));
        for argument in &mut arguments {
            if self.context.split(store, *argument).0.as_constant().is_none() {
                *argument = anything;
            }
        }
        if arguments.len() > MAX_ARITY || !arguments.contains(&anything) {
            return Ok(None);
        }
        let shape = store.make(store.head(call), &arguments);
        if !self.known.contains_key(&shape) {
            let round = self.search(store, shape)?;
            self.known.insert(shape, round);
        }
        let Some(round) = &self.known[&shape] else { return Ok(None) };
        let Some(values) = store.matching(round.pattern, call) else { return Ok(None) };
        let mut times = Height([u8::MAX; PARAMETERS + 1]);
        for &(name, [taken, _]) in round.storeys.iter().filter(|entry| entry.1[0] > 0) {
            for (most, number) in
                times.0.iter_mut().zip(self.context.split(store, values[&name]).0.0)
            {
                *most = (number / taken).min(*most);
            }
        }
        Ok(times.as_constant().is_none().then(|| (round.clone(), times)))
    }
}
