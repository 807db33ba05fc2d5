//! Derivations that go on for ever because they lead from each term of a family to another.
//!
//! The family is a term with [towers](crate::terms::towers). With `f(x, s(y)) -> f(s(x), y)` and `f(x, 0) -> f(x, s(x))`,
//! `f(<n1>(0), 0)` leads to `f(<n1>(0), s(<n1>(0)))` and, by the first rule n1 + 1 times, to the first term with 2 n1 + 1
//! for n1. Whatever the parameters are, each move stands for some steps, and one by a rule for one at least.

use super::obedience::require_free;
use crate::proof::{Claim, Inference, Objection, Part, Statement, Step, Subject, require};
use crate::terms::derivation::Derivation;
use crate::terms::moving::{Movable, Mover};
use crate::terms::rules::{MAX_SIZE, Rule, Rules};
use crate::terms::store::{Head, Store, Term};
use crate::terms::towers::{Context, Height, Heights, rebuild};

/// Steps that change only the heights of towers, and so can be repeated as long as those last.
#[derive(Clone)]
pub(crate) struct Round {
    pub(crate) pattern: Term,
    /// Some variables of the pattern, each with the storeys on it at the start and at the end.
    pub(crate) storeys: Vec<(u32, [u8; 2])>,
    /// The storeys around the whole at the end.
    pub(crate) around: u8,
    pub(crate) way: Derivation,
}

impl Round {
    fn holds(&self, store: &mut Store, context: Context, rules: &Rules) -> Result<bool, Objection> {
        store.work(store.size(self.pattern) * self.storeys.len())?;
        let [start, end] = [0, 1].map(|side| {
            store.map_variables(self.pattern, |store, name| {
                let storeys = self.storeys.iter().find(|entry| entry.0 == name)?.1[side];
                let variable = store.make(Head::Variable(name), &[]);
                Some(context.build(store, Height::constant(storeys), variable))
            })
        });
        let end = context.build(store, Height::constant(self.around), end);
        Ok([self.way.start, self.way.end()] == [start, end] && self.way.is_by(store, rules)?)
    }

    /// What becomes of a term in so many rounds, if its towers are high enough.
    fn repeat(
        &self,
        store: &mut Store,
        context: Context,
        term: Term,
        times: Height,
    ) -> Option<Term> {
        let mut values = store.matching(self.pattern, term)?;
        for (name, value) in &mut values {
            if let Some(&(_, [taken, given])) = self.storeys.iter().find(|entry| entry.0 == *name) {
                let (height, base) = context.split(store, *value);
                let height = height.plus(-i32::from(taken), times)?.plus(given.into(), times)?;
                *value = context.build(store, height, base);
            }
        }
        let inner = store.substitute(self.pattern, &values);
        Some(context.build(store, Height::default().plus(self.around.into(), times)?, inner))
    }
}

#[derive(Clone)]
pub(crate) enum Means {
    Rule(Rule),
    Rounds(Round, Height),
}

/// It is made wherever the term holds the redex.
#[derive(Clone)]
pub(crate) struct Move {
    pub(crate) redex: Term,
    pub(crate) means: Means,
}

impl Move {
    /// The normal term after it.
    pub(crate) fn apply(&self, store: &mut Store, context: Context, top: Term) -> Option<Term> {
        let result = match &self.means {
            Means::Rule(rule) => rule.apply(store, self.redex)?,
            Means::Rounds(round, times) => round.repeat(store, context, self.redex, *times)?,
        };
        let mut occurs = false;
        let changed = rebuild(store, top, |store, term, arguments| {
            occurs |= term == self.redex;
            Some(if term == self.redex { result } else { store.make(store.head(term), arguments) })
        })?;
        context.instance(store, changed, &Height::parameters()).filter(|_| occurs)
    }
}

#[derive(Clone)]
pub(crate) struct Growth {
    pub(crate) context: Context,
    pub(crate) start: Term,
    pub(crate) moves: Vec<Move>,
    /// The last term holds the first with these for its parameters.
    pub(crate) next: Heights,
}

impl Growth {
    /// The start, and the term after each move.
    fn terms(&self, store: &mut Store) -> Result<Vec<Term>, Objection> {
        let (mut terms, mut term) = (vec![self.start], self.start);
        for one in &self.moves {
            require(store.size(term) <= MAX_SIZE, "A term is too large.")?;
            store.work(store.size(term))?;
            term = one.apply(store, self.context, term).ok_or("A move cannot be made.")?;
            terms.push(term);
        }
        require(store.size(term) <= MAX_SIZE, "A term is too large.")?;
        Ok(terms)
    }
}

impl Step for Growth {
    fn name(&self) -> &'static str {
        "growing terms"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        claim.given(Statement::DoesNotTerminate)?;
        let setting = subject.terms()?;
        require_free(store, setting)?;
        require(self.context.is_well_formed(store), "It is no context.")?;
        let mut counts = false;
        for one in &self.moves {
            let is_sound = match &one.means {
                Means::Rule(rule) => {
                    counts |= !setting.is_ever_weak(rule);
                    setting.plain.contains(store, *rule)
                }
                Means::Rounds(round, _) => round.holds(store, self.context, &setting.plain)?,
            };
            require(is_sound, "It is no derivation.")?;
        }
        require(counts, "No step counts.")?;
        let end = self.terms(store)?[self.moves.len()];
        let again = self.context.instance(store, self.start, &self.next);
        let comes_back = again.is_some_and(|again| store.subterms(&[end]).contains(&again));
        require(comes_back, "The last term holds no instance of the first.")?;
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        let (terms, mut evidence) = (self.terms(store)?, Vec::new());
        let mut rows = Vec::new();
        for (one, &term) in self.moves.iter().zip(&terms[1..]) {
            let means = match &one.means {
                Means::Rule(rule) => format!("by {}", rule.mention(store)),
                Means::Rounds(Round { way, .. }, times) => {
                    evidence.push(Part::Derivation("", way.clone()));
                    let round = Rule { left: way.start, right: way.end() };
                    format!("by {} rounds of {}", times.show(), round.show(store))
                }
            };
            rows.push(format!("  -> {}    {means}", store.show(term)));
        }
        let mut next = Vec::new();
        for term in store.subterms(&[self.start]) {
            if let Head::Repeated(index) = store.head(term) {
                next.push((format!("n{}", index + 1), self.next[usize::from(index)].show()));
            }
        }
        next.sort();
        next.dedup();
        Ok(vec![
            Part::say(format!(
                "Write <n>(t) for t within the context {}, n times over. Whatever the numbers are, there are these steps:",
                store.show(self.context.0)
            )),
            Part::say(format!("  {}\n{}", store.show(self.start), rows.join("\n"))),
            Part::say("The last term holds the first, with these numbers, so the steps never end:"),
            Part::Table("next", next),
            Part::Evidence("terms", vec![Part::Terms("", terms)]),
            Part::Evidence("rounds", evidence),
        ])
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.context.0.move_terms(mover);
        self.start.move_terms(mover);
        for one in &mut self.moves {
            one.redex.move_terms(mover);
            match &mut one.means {
                Means::Rule(rule) => rule.move_terms(mover),
                Means::Rounds(round, _) => {
                    round.pattern.move_terms(mover);
                    round.way.move_terms(mover);
                }
            }
        }
    }
}
