//! Rules decide some equations if they follow from them, join them, terminate, and join their own critical pairs
//! (Knuth and Bendix).

use super::chains::{Known, describe_lemmas, subsumption};
use super::{different_normal_forms, given, normal_forms, require_joins, workspace};
use crate::flat::alphabet::Alphabet;
use crate::flat::order::Order;
use crate::flat::system::{Arrow, System};
use crate::flat::term;
use crate::proof::cpf::{PREMISE, Writer, element, tag};
use crate::proof::{Claim, Inference, MISPLACED, Objection, Part, Step, Subject, require};
use crate::terms::covering::Relative;
use crate::terms::derivation::{Derivation, Rewrite};
use crate::terms::moving::{Movable, Mover};
use crate::terms::rules::Rule;
use crate::terms::store::{Store, Term};
use crate::words::TOO_LONG;

fn system(store: &mut Store, alphabet: &mut Alphabet, rules: &[Rule]) -> Result<System, Objection> {
    require(rules.iter().all(|rule| rule.is_proper(store)), "A rule is not proper.")?;
    let rules = alphabet.equations(store, rules);
    // With no equations, the order is never asked.
    let mut system = System::new(Order::plain(alphabet));
    for rule in &rules {
        system.add(Arrow::new(term::sides(rule), false));
        store.budget.check_memory(system.memory_used())?;
    }
    Ok(system)
}

pub(crate) struct Completed {
    /// Each rule is one of these, or a given equation, or either turned round.
    pub(crate) lemmas: Vec<Derivation>,
    pub(crate) shows_lemmas: bool,
}

impl Step for Completed {
    fn name(&self) -> &'static str {
        "completion"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let Claim::Completes(rules) = claim else { return Err(MISPLACED.into()) };
        let known = Known::check(store, subject, &self.lemmas)?;
        require(rules.iter().all(|&rule| known.contains(rule)), "A rule has no derivation.")?;
        let (mut alphabet, given) = (Alphabet::new(), given(store, subject)?);
        let equations = alphabet.equations(store, given);
        require_joins(&system(store, &mut alphabet, rules)?, &equations, &mut workspace(store))?;
        Ok(vec![Claim::Terminates(Relative::plain(rules.clone()))])
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        Ok(vec![
            Part::say("Each rule follows from the equations."),
            describe_lemmas(store, &self.lemmas, self.shows_lemmas),
            Part::say(
                "The rules join each equation and each critical pair. They also terminate, so they are confluent.",
            ),
        ])
    }

    fn cpf(&self, writer: &mut Writer, at: &Inference) -> Result<String, Objection> {
        // CeTA wants a chain for each rule just as it is written.
        let restate = |&rule: &Rule| {
            let step = Rewrite { rule, path: Vec::new(), result: rule.right };
            Derivation { start: rule.left, steps: vec![step] }
        };
        let rules: Vec<_> = at.premises[0].terminates()?.strict.iter().map(restate).collect();
        let equivalence =
            tag("equivalenceProof", subsumption(writer, self.lemmas.iter().chain(&rules))?);
        Ok(element(
            "completionProof",
            [tag("wcrProof", "<joinableCriticalPairsAuto/>"), PREMISE.into(), equivalence],
        ))
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.lemmas.move_terms(mover);
    }
}

/// Terms that such rules take to different normal forms are not equal.
pub(crate) struct NormalForms {
    pub(crate) rules: Vec<Rule>,
    pub(crate) ends: [Term; 2],
}

impl Step for NormalForms {
    fn name(&self) -> &'static str {
        "different normal forms"
    }

    fn check(&self, store: &mut Store, _: Subject, claim: &Claim) -> Result<Vec<Claim>, Objection> {
        let &Claim::Unequal(sides) = claim else { return Err(MISPLACED.into()) };
        let mut alphabet = Alphabet::new();
        let system = system(store, &mut alphabet, &self.rules)?;
        let ends = different_normal_forms(store, &mut alphabet, &system, sides)?;
        require(ends == self.ends, "The normal forms are not those of the step.")?;
        Ok(vec![Claim::Completes(self.rules.clone())])
    }

    fn describe(&self, _: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        Ok(vec![
            Part::say("The sides have different normal forms:"),
            Part::Terms("normal_forms", self.ends.into()),
            Part::say("Those are by these rules, which give equal terms the same normal form:"),
            Part::Rules("rules", self.rules.clone()),
        ])
    }

    fn cpf(&self, writer: &mut Writer, _: &Inference) -> Result<String, Objection> {
        let parts = [writer.rules("trs", &self.rules)?, PREMISE.into()];
        Ok(tag("equationalDisproof", element("completionAndNormalization", parts)))
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.rules.move_terms(mover);
        self.ends.move_terms(mover);
    }
}

/// Terms that some equations and lemmas, as rules, take to one normal form are equal. This stands for a chain that is
/// too long to be written out.
pub(crate) struct Computed {
    pub(crate) lemmas: Vec<Derivation>,
    pub(crate) rules: Vec<Rule>,
}

impl Step for Computed {
    fn name(&self) -> &'static str {
        "one normal form"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let &Claim::Equal(sides) = claim else { return Err(MISPLACED.into()) };
        let known = Known::check(store, subject, &self.lemmas)?;
        require(self.rules.iter().all(|&rule| known.contains(rule)), "A rule has no derivation.")?;
        let mut alphabet = Alphabet::new();
        let system = system(store, &mut alphabet, &self.rules)?;
        let [first, second] = normal_forms(store, &mut alphabet, &system, sides)?;
        require(first == second, "The sides have different normal forms.")?;
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        Ok(vec![
            Part::say(TOO_LONG),
            Part::Rules("rules", self.rules.clone()),
            describe_lemmas(store, &self.lemmas, true),
        ])
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.lemmas.move_terms(mover);
        self.rules.move_terms(mover);
    }
}
