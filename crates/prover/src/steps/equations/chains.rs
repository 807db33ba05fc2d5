//! Two terms are equal if a chain of steps links them, each by an equation or by a lemma that has such a chain.
//!
//! A chain is a [`Derivation`] whose rules may be turned round.

use rustc_hash::FxHashMap;

use super::given;
use crate::proof::cpf::{Writer, element, positions, tag};
use crate::proof::{Chain, Claim, Inference, MISPLACED, Objection, Part, Step, Subject, require};
use crate::terms::derivation::Derivation;
use crate::terms::moving::{Movable, Mover};
use crate::terms::rules::Rule;
use crate::terms::store::Store;
use crate::words::lemma_name;

pub(crate) fn turned(rule: Rule) -> Rule {
    Rule { left: rule.right, right: rule.left }
}

pub(crate) fn statement(chain: &Derivation) -> Rule {
    Rule { left: chain.start, right: chain.end() }
}

/// The equations that may be used so far, each with its number if it is a lemma.
pub(super) struct Known(FxHashMap<Rule, Option<usize>>);

impl Known {
    fn new(equations: &[Rule]) -> Self {
        Self(equations.iter().map(|&equation| (equation, None)).collect())
    }

    pub(super) fn contains(&self, rule: Rule) -> bool {
        self.0.contains_key(&rule) || self.0.contains_key(&turned(rule))
    }

    fn require_chain(&self, store: &mut Store, chain: &Derivation) -> Result<(), Objection> {
        require(
            chain.steps.iter().all(|step| self.contains(step.rule)),
            "A link is by no known equation.",
        )?;
        require(chain.replays(store)?, "A link is no step.")?;
        if store.signature.is_sorted() {
            // An equation between two variables does not say what sort it is about.
            let has_sort =
                |rule: Rule| store.variable(rule.left).and(store.variable(rule.right)).is_none();
            require(chain.steps.iter().all(|step| has_sort(step.rule)), "A link has no sort.")?;
            require(
                chain.terms().all(|term| store.is_well_sorted(term)),
                "A term is not well sorted.",
            )?;
        }
        Ok(())
    }

    /// The subject's equations, and the lemmas, each of which must follow from those before it.
    pub(super) fn check(
        store: &mut Store,
        subject: Subject,
        lemmas: &[Derivation],
    ) -> Result<Self, Objection> {
        let mut known = Self::new(given(store, subject)?);
        for (index, lemma) in lemmas.iter().enumerate() {
            known.require_chain(store, lemma)?;
            known.0.entry(statement(lemma)).or_insert(Some(index));
        }
        Ok(known)
    }

    /// What a proof can name, of lemmas that have passed.
    fn of_lemmas(lemmas: &[Derivation]) -> Self {
        Self(
            lemmas
                .iter()
                .enumerate()
                .rev()
                .map(|(index, lemma)| (statement(lemma), Some(index)))
                .collect(),
        )
    }

    fn describe(&self, store: &Store, name: Option<String>, chain: &Derivation) -> Chain {
        let by = |rule: Rule| {
            let either = [rule, turned(rule)];
            let lemma = || either.iter().find_map(|rule| *self.0.get(rule)?).map(lemma_name);
            let given = either.iter().find_map(|rule| rule.given_name(store));
            given.or_else(lemma).unwrap_or_else(|| rule.show(store))
        };
        let links = chain.steps.iter().map(|step| (by(step.rule), store.show(step.result)));
        Chain { name, start: store.show(chain.start), links: links.collect() }
    }

    fn conversion(&self, writer: &mut Writer, chain: &Derivation) -> Result<String, Objection> {
        let mut parts = vec![tag("startTerm", writer.term(chain.start)?)];
        for step in &chain.steps {
            let (rule, direction) = if self.0.contains_key(&step.rule) {
                (step.rule, "<leftRight/>")
            } else {
                (turned(step.rule), "<rightLeft/>")
            };
            let position = positions("positionInTerm", &step.path);
            let link = [position, writer.rule(rule)?, direction.into(), writer.term(step.result)?];
            parts.push(element("equationStep", link));
        }
        Ok(element("conversion", parts))
    }
}

pub(super) fn describe_lemmas(store: &Store, lemmas: &[Derivation], are_shown: bool) -> Part {
    let known = Known::of_lemmas(lemmas);
    let describe = |(index, lemma)| known.describe(store, Some(lemma_name(index)), lemma);
    Part::Lemmas { lemmas: lemmas.iter().enumerate().map(describe).collect(), are_shown }
}

/// The CPF element in which each chain may use those before it.
pub(super) fn subsumption<'c>(
    writer: &mut Writer,
    chains: impl IntoIterator<Item = &'c Derivation>,
) -> Result<String, Objection> {
    let (mut known, mut parts) = (Known::new(&writer.input.rules.strict), Vec::new());
    for chain in chains {
        let proof = [writer.rule(statement(chain))?, known.conversion(writer, chain)?];
        parts.push(element("ruleSubsumptionProof", proof));
        known.0.insert(statement(chain), None);
    }
    Ok(element("subsumptionProof", parts))
}

pub(crate) struct Linked {
    pub(crate) lemmas: Vec<Derivation>,
    pub(crate) chain: Derivation,
}

impl Step for Linked {
    fn name(&self) -> &'static str {
        "chain"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let &Claim::Equal(sides) = claim else { return Err(MISPLACED.into()) };
        require([self.chain.start, self.chain.end()] == sides, "The chain links other terms.")?;
        Known::check(store, subject, &self.lemmas)?.require_chain(store, &self.chain)?;
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        let chain = Known::of_lemmas(&self.lemmas).describe(store, None, &self.chain);
        Ok(vec![Part::Chain("chain", chain), describe_lemmas(store, &self.lemmas, true)])
    }

    fn cpf(&self, writer: &mut Writer, _: &Inference) -> Result<String, Objection> {
        Ok(tag("equationalProof", subsumption(writer, self.lemmas.iter().chain([&self.chain]))?))
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.lemmas.move_terms(mover);
        self.chain.move_terms(mover);
    }
}
