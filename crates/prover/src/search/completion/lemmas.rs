//! From the facts of an attempt to lemmas in a store, for the checker. Only those that are used are written out.

use indexmap::IndexSet;
use osier_graph_core::Limit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Fact, FactId, Move, Use, Way};
use super::shortening::{joined, reversed};
use crate::flat::alphabet::Alphabet;
use crate::flat::meter::{Meter, Stop};
use crate::flat::term::{self, Cell, Equation, Flat, Name, Side};
use crate::steps::equations::chains::turned;
use crate::terms::derivation::{Derivation, Rewrite};
use crate::terms::rules::{MAX_SIZE, Rule};
use crate::terms::store::{Store, Term};
use crate::words::SpareNames;

/// Gives the variables of one equation the user's names in turn, and then new ones.
pub(super) struct Namer<'a> {
    alphabet: &'a Alphabet,
    spare: &'a SpareNames,
    /// Or else all are new, from this one on.
    first_fresh: Option<usize>,
    met: IndexSet<Name>,
}

impl Namer<'_> {
    pub(super) fn term(&mut self, store: &mut Store, flat: &[Cell]) -> Result<Term, Limit> {
        if flat.len() > MAX_SIZE {
            return Err(Limit::Memory);
        }
        store.work(flat.len())?;
        Ok(self.alphabet.export(store, flat, |name| {
            let index = self.met.insert_full(name).0;
            self.first_fresh.map_or_else(|| self.spare.nth(index), |first| first + index) as u32
        }))
    }

    pub(super) fn rule(
        &mut self,
        store: &mut Store,
        [left, right]: [&[Cell]; 2],
    ) -> Result<Rule, Limit> {
        Ok(Rule { left: self.term(store, left)?, right: self.term(store, right)? })
    }
}

/// How flat terms are written for the user.
pub(super) struct Names {
    pub(super) alphabet: Alphabet,
    spare: SpareNames,
}

impl Names {
    pub(super) fn new(store: &Store, alphabet: Alphabet) -> Self {
        Self { alphabet, spare: SpareNames::new(store.signature) }
    }

    pub(super) fn namer(&self) -> Namer<'_> {
        Namer {
            alphabet: &self.alphabet,
            spare: &self.spare,
            first_fresh: None,
            met: IndexSet::new(),
        }
    }

    /// For terms that come of two which have variables of their own.
    pub(super) fn namer_beside(&self, store: &Store, sides: [Term; 2]) -> Namer<'_> {
        Namer { first_fresh: Some(store.first_fresh(&sides) as usize), ..self.namer() }
    }

    pub(super) fn show(
        &self,
        store: &mut Store,
        equation: &Equation,
        sign: &str,
    ) -> Result<String, Limit> {
        let rule = self.namer().rule(store, term::sides(equation))?;
        Ok(format!("{} {sign} {}", store.show(rule.left), store.show(rule.right)))
    }
}

pub(super) struct Lemmas<'a> {
    names: &'a Names,
    facts: &'a [Fact],
    statements: FxHashMap<FactId, Rule>,
    pub(super) chains: Vec<Derivation>,
}

impl<'a> Lemmas<'a> {
    /// The wanted facts and all that they rest on. Each is stated from the side that it is wanted from, if it is.
    pub(super) fn new(
        store: &mut Store,
        names: &'a Names,
        facts: &'a [Fact],
        given: &[Rule],
        wanted: impl IntoIterator<Item = Use>,
    ) -> Result<Self, Limit> {
        let wanted: FxHashMap<_, _> = wanted.into_iter().map(|own| (own.fact, own.from)).collect();
        let (mut used, mut pending) =
            (FxHashSet::default(), Vec::from_iter(wanted.keys().copied()));
        while let Some(fact) = pending.pop() {
            if used.insert(fact) {
                pending.extend(
                    facts[fact.index()].fork.iter().flat_map(|fork| &fork.ways).flat_map(Way::uses),
                );
            }
        }
        let mut lemmas =
            Self { names, facts, statements: FxHashMap::default(), chains: Vec::new() };
        for fact in (0..facts.len()).map(FactId::new).filter(|fact| used.contains(fact)) {
            let statement = match facts[fact.index()].fork {
                None => given[fact.index()],
                Some(_) => lemmas.derive(store, fact, wanted.get(&fact).copied())?,
            };
            lemmas.statements.insert(fact, statement);
        }
        Ok(lemmas)
    }

    /// Adds the chain of a fact, from this side or else the larger. Gives the fact from its left side.
    fn derive(&mut self, store: &mut Store, id: FactId, from: Option<Side>) -> Result<Rule, Limit> {
        let Fact { sides, fork } = &self.facts[id.index()];
        let fork = fork.as_ref().expect("the fact is not given");
        let from =
            from.unwrap_or(if sides[0].len() < sides[1].len() { Side::Right } else { Side::Left });
        let mut namer = self.names.namer();
        let statement = namer.rule(store, from.first(sides))?;
        let mut way = |side: Side| {
            let Way { opening, moves } = &fork.ways[side as usize];
            self.replay(store, &mut namer, &fork.peak, opening.as_ref(), moves)
        };
        let chain = joined(reversed(way(from)?), way(from.other())?);
        self.chains.push(chain);
        Ok(if from == Side::Left { statement } else { turned(statement) })
    }

    /// A fact that was wanted, from the side that it is used from.
    pub(super) fn rule(&self, own: Use) -> Rule {
        let statement = self.statements[&own.fact];
        if own.from == Side::Left { statement } else { turned(statement) }
    }

    fn replay(
        &self,
        store: &mut Store,
        namer: &mut Namer,
        start: &[Cell],
        opening: Option<&(Move, Flat)>,
        moves: &[Move],
    ) -> Result<Derivation, Limit> {
        let (mut way, mut before) = (Derivation::empty(namer.term(store, start)?), start.to_vec());
        let mut meter = Meter::unbounded(&store.budget);
        let steps = opening
            .map(|(step, result)| (step, Some(result)))
            .into_iter()
            .chain(moves.iter().map(|step| (step, None)));
        for (&(own, position), result) in steps {
            let (position, sides) =
                (position as usize, own.from.first(&self.facts[own.fact.index()].sides));
            let after = match result {
                Some(result) => result.clone(),
                None => term::rewritten(&before, position, sides, &mut meter)
                    .map_err(Stop::into_limit)?
                    .expect("the step was made once"),
            };
            let path = term::path(&before, position);
            way.steps.push(Rewrite {
                rule: self.rule(own),
                path,
                result: namer.term(store, &after)?,
            });
            before = after;
        }
        Ok(way)
    }

    /// The chain between two terms whose ways meet.
    pub(super) fn link(
        &self,
        store: &mut Store,
        sides: [Term; 2],
        starts: &Equation,
        moves: [&[Move]; 2],
    ) -> Result<Derivation, Limit> {
        let mut namer = self.names.namer_beside(store, sides);
        let first = self.replay(store, &mut namer, &starts[0], None, moves[0])?;
        Ok(joined(first, reversed(self.replay(store, &mut namer, &starts[1], None, moves[1])?)))
    }
}
