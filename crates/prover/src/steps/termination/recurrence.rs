//! Derivations that go on for ever without a loop.
//!
//! With `f(true, x) -> f(nat(x), s(x))`, each round passes a *guard*, `nat(x)`, that takes longer to become `true` than
//! the round before. It always does, by induction: it does for `x = 0`, and the guard of the next round, `nat(s(x))`,
//! rewrites to that of this one.

use osier_graph_core::Limit;

use super::obedience::require_free;
use crate::proof::{Claim, Inference, Objection, Part, Statement, Step, Subject, require};
use crate::terms::derivation::{Derivation, Rewrite};
use crate::terms::moving::{Movable, Mover};
use crate::terms::rules::{MAX_SIZE, Rule};
use crate::terms::store::{Store, Substitution, Term};

#[derive(Clone)]
pub(crate) struct Guard {
    /// Where it is in the last term of a round.
    pub(crate) path: Vec<usize>,
    /// From its instance in the first round to a ground term, and from its instance in the next round to itself.
    pub(crate) first: Derivation,
    pub(crate) next: Derivation,
}

#[derive(Clone)]
pub(crate) struct Recurrence {
    /// Once the guards have become their ground terms, its end holds at `hole` an instance of its start.
    pub(crate) round: Derivation,
    pub(crate) hole: Vec<usize>,
    pub(crate) guards: Vec<Guard>,
    /// The values of the variables in the first round.
    pub(crate) first: Vec<(u32, Term)>,
}

impl Recurrence {
    /// The instance of the start that a round ends with, if the guards are in their places.
    fn after_guards(&self, store: &mut Store) -> Result<Option<Term>, Limit> {
        let mut term = self.round.end();
        for guard in &self.guards {
            store.work(store.size(term))?;
            let places = store.places(term);
            let place = store
                .locate(&places, &guard.path)
                .filter(|&place| places[place].term == guard.next.end());
            let Some(place) = place else { return Ok(None) };
            term = store.replace(&places, place, guard.first.end());
            if store.size(term) > MAX_SIZE {
                return Ok(None);
            }
        }
        Ok(store.at(term, &self.hole))
    }
}

impl Step for Recurrence {
    fn name(&self) -> &'static str {
        "recurrence"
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
        require(
            self.round.steps.iter().any(|step| !setting.is_ever_weak(&step.rule)),
            "No step counts.",
        )?;
        for way in
            self.guards.iter().flat_map(|guard| [&guard.first, &guard.next]).chain([&self.round])
        {
            require(way.is_by(store, &setting.plain)?, "It is no derivation.")?;
        }
        let next = self
            .after_guards(store)?
            .and_then(|instance| store.matching(self.round.start, instance));
        let next = next.ok_or("A round does not end in an instance of its start.")?;
        let first: Substitution = self.first.iter().copied().collect();
        for guard in &self.guards {
            let holds = store.is_ground(guard.first.end())
                && store.substitute(guard.next.end(), &first) == guard.first.start
                && store.substitute(guard.next.end(), &next) == guard.next.start;
            require(holds, "A guard is not shown to hold in every round.")?;
        }
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        // The first round, as far as a term that holds the start of the second.
        let first: Substitution = self.first.iter().copied().collect();
        let mut way = Derivation::empty(store.substitute(self.round.start, &first));
        for step in &self.round.steps {
            way.steps
                .push(Rewrite { result: store.substitute(step.result, &first), ..step.clone() });
        }
        let (mut guards, mut evidence) =
            (Vec::new(), vec![Part::Derivation("", self.round.clone())]);
        for Guard { path, first, next } in &self.guards {
            for step in &first.steps {
                require(store.size(way.end()) <= MAX_SIZE, "A term is too large.")?;
                let places = store.places(way.end());
                let place = store.locate(&places, path).ok_or("A guard has no place.")?;
                let (path, result) =
                    ([&path[..], &step.path].concat(), store.replace(&places, place, step.result));
                way.steps.push(Rewrite { rule: step.rule, path, result });
            }
            guards.push(Rule { left: next.start, right: next.end() });
            evidence.extend([first, next].map(|way| Part::Derivation("", way.clone())));
        }
        Ok(vec![
            Part::say("This is the first round of a derivation that never ends:"),
            Part::Derivation("derivation", way),
            Part::say("In general, a round leads from the left to the right here:"),
            Part::Rules("round", vec![Rule { left: self.round.start, right: self.round.end() }]),
            Part::say(
                "The calls that it waits for give what they gave in the round before, since they rewrite to those:",
            ),
            Part::Rules("guards", guards),
            Part::Evidence("derivations", evidence),
        ])
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.round.move_terms(mover);
        for guard in &mut self.guards {
            guard.first.move_terms(mover);
            guard.next.move_terms(mover);
        }
        for (_, value) in &mut self.first {
            value.move_terms(mover);
        }
    }
}
