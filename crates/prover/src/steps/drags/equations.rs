//! Steps about drag rules that are read as equations.
//!
//! A chain from `l` to `r` can be made in any context of `l`, so the rule `l -> r` makes no new drags equal. That
//! fails where garbage is dropped and a rule has several roots, and there a proof can have no lemmas.

use osier_drags::{Drag, RuleId, System};
use osier_graph_core::Budget;
use osier_graph_core::notation::Printer;

use crate::graphs::drags::DragRules;
use crate::graphs::equations::{Conversion, own_step, rule_between};
use crate::proof::{
    Chain, Claim, Inference, MISPLACED, Objection, Part, Statement, Step, Subject, require,
};
use crate::terms::store::Store;
use crate::words::{TOO_LONG, lemma_name, naming, rule_name};

/// Its steps must be by the first `usable` rules.
fn require_chain(
    rules: DragRules,
    usable: usize,
    chain: &Conversion,
    budget: &mut Budget,
) -> Result<(), Objection> {
    for stretch in &chain.0 {
        let is_known = stretch.way.steps.iter().all(|step| step.0.rule.index() < usable);
        require(
            is_known && rules.replays(&stretch.way, budget)?,
            "A link is no step by a known equation.",
        )?;
        let are_clean = stretch.way.drags().all(Drag::is_clean);
        require(are_clean || !rules.system.is_single_rooted(), "A drag of a chain is not clean.")?;
    }
    for pair in chain.0.windows(2) {
        require(pair[0].ends()[1].is_isomorphic(pair[1].ends()[0], budget)?, "A chain is broken.")?;
    }
    Ok(())
}

/// Each is the rule from its start to its end. They are numbered after the equations.
pub(crate) struct Lemmas {
    /// How many those are.
    pub(crate) equations: usize,
    pub(crate) chains: Vec<Conversion>,
}

impl Lemmas {
    /// The equations and the lemmas, as one system.
    fn check(&self, equations: DragRules, budget: &mut Budget) -> Result<System, Objection> {
        require(equations.system.rules().len() == self.equations, "The equations are miscounted.")?;
        require(
            self.chains.is_empty() || equations.pairs_suffice(),
            "A chain need not hold in a context.",
        )?;
        let mut all: Vec<_> = equations.system.rules().map(|(_, rule)| rule.clone()).collect();
        for lemma in &self.chains {
            all.push(
                rule_between(lemma.ends(), equations.garbage, budget)?
                    .map_err(|_| "A lemma is no rule.")?,
            );
        }
        let system = System::new(all);
        require(
            system.is_single_rooted() == equations.system.is_single_rooted(),
            "A lemma has several roots.",
        )?;
        for (usable, lemma) in (self.equations..).zip(&self.chains) {
            require_chain(DragRules { system: &system, ..equations }, usable, lemma, budget)?;
        }
        Ok(system)
    }

    /// The name of each equation and lemma, and the lemmas. One of a single step goes by the name of that step's rule.
    fn describe(
        &self,
        store: &Store,
        mut names: Vec<String>,
        are_shown: bool,
    ) -> (Vec<String>, Part) {
        let signature = naming(store.signature, self.chains.iter().flat_map(Conversion::graphs));
        let (printer, mut lemmas) = (Printer::new(&signature), Vec::new());
        for lemma in &self.chains {
            if let [(only, _)] = lemma.links()[..] {
                names.push(names[only.index()].clone());
                continue;
            }
            names.push(lemma_name(lemmas.len()));
            lemmas.push(Chain { name: names.last().cloned(), ..describe(&printer, &names, lemma) });
        }
        (names, Part::Lemmas { lemmas, are_shown })
    }

    /// The same, where the equations are the subject's rules.
    fn describe_for_subject(&self, store: &Store) -> (Vec<String>, Part) {
        self.describe(
            store,
            (0..self.equations).map(|index| store.rule_name(index)).collect(),
            true,
        )
    }
}

fn describe(printer: &Printer, names: &[String], chain: &Conversion) -> Chain {
    let text = |drag: &Drag| printer.shared(drag.graph()).to_string();
    let links =
        chain.links().into_iter().map(|(rule, drag)| (names[rule.index()].clone(), text(drag)));
    Chain { name: None, start: text(chain.ends()[0]), links: links.collect() }
}

pub(crate) struct Linked {
    pub(crate) lemmas: Lemmas,
    pub(crate) chain: Conversion,
}

impl Step for Linked {
    fn name(&self) -> &'static str {
        "chain of drags"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let Claim::DragsEqual(sides) = claim else { return Err(MISPLACED.into()) };
        let (equations, budget) = (subject.drags()?, &mut store.budget.clone());
        let system = self.lemmas.check(equations, budget)?;
        require_chain(
            DragRules { system: &system, ..equations },
            system.rules().len(),
            &self.chain,
            budget,
        )?;
        for (end, side) in self.chain.ends().into_iter().zip(sides.iter()) {
            require(end.is_isomorphic(side, budget)?, "The chain links other drags.")?;
        }
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        let (names, lemmas) = self.lemmas.describe_for_subject(store);
        let signature = naming(store.signature, self.chain.graphs());
        Ok(vec![
            Part::Chain("chain", describe(&Printer::new(&signature), &names, &self.chain)),
            lemmas,
        ])
    }
}

/// The subject's rules follow from the equations, join them and their own critical pairs, and terminate.
pub(crate) struct Completed {
    pub(crate) lemmas: Lemmas,
    /// The equation or lemma that each rule is.
    pub(crate) sources: Vec<RuleId>,
    pub(crate) shows_lemmas: bool,
}

impl Step for Completed {
    fn name(&self) -> &'static str {
        "completion of drags"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let Claim::DragsComplete(equations) = claim else { return Err(MISPLACED.into()) };
        let (rules, budget) = (subject.drags()?, &mut store.budget.clone());
        // With several roots the chains may pass through drags that are not clean, so the rules must cover those.
        require(
            rules.covers_all
                && rules.pairs_suffice()
                && rules.system.is_single_rooted() == equations.is_single_rooted(),
            "The critical pairs do not cover the drags of the equations.",
        )?;
        let known = self.lemmas.check(DragRules { system: equations, ..rules }, budget)?;
        let are_known = self.sources.iter().all(|source| source.index() < known.rules().len());
        require(
            are_known && self.sources.len() == rules.system.rules().len(),
            "A rule has no derivation.",
        )?;
        for ((_, rule), &source) in rules.system.rules().zip(&self.sources) {
            let source = known.rule(source);
            let is_same = rule.left().drag().is_isomorphic(source.left().drag(), budget)?
                && rule.right().is_isomorphic(source.right(), budget)?;
            require(is_same, "A rule is not the one that was derived.")?;
        }
        for (id, equation) in equations.rules() {
            let step = own_step(equation, id, rules.garbage);
            require(rules.joins([&step.start, step.end()], budget)?, "An equation is not joined.")?;
        }
        require(rules.open_pairs(budget)?.is_empty(), "A critical pair is not joined.")?;
        Ok(vec![Claim::Given(Statement::Terminates)])
    }

    fn describe(&self, store: &mut Store, at: &Inference) -> Result<Vec<Part>, Objection> {
        let Claim::DragsComplete(equations) = at.claim else { return Err(MISPLACED.into()) };
        let given = equations
            .rules()
            .map(|(id, rule)| format!("the given {}", rule_name(rule.label(), id.index())));
        let (names, lemmas) = self.lemmas.describe(store, given.collect(), self.shows_lemmas);
        let source = |(index, source): (usize, &RuleId)| {
            (store.rule_name(index), names[source.index()].clone())
        };
        let mut parts = vec![Part::say("Each rule follows from the equations.")];
        parts.extend(self.shows_lemmas.then(|| {
            Part::Table("sources", self.sources.iter().enumerate().map(source).collect())
        }));
        parts.extend([
            lemmas,
            Part::say("The rules join each equation and each critical pair. They also terminate, so they are confluent."),
        ]);
        Ok(parts)
    }
}

/// Drags that such rules take to different normal forms are not equal.
pub(crate) struct NormalForms {
    pub(crate) rules: System,
    pub(crate) ends: [Drag; 2],
}

impl Step for NormalForms {
    fn name(&self) -> &'static str {
        "different normal forms of drags"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let Claim::DragsUnequal(equations, sides) = claim else { return Err(MISPLACED.into()) };
        let (rules, budget) = (subject.drags()?, &mut store.budget.clone());
        for (side, end) in sides.iter().zip(&self.ends) {
            require(side.is_clean(), "A side is not clean.")?;
            let normal = rules.system.normalize(side, rules.garbage, budget)?;
            require(
                normal.is_isomorphic(end, budget)?,
                "The normal forms are not those of the step.",
            )?;
        }
        require(
            !self.ends[0].is_isomorphic(&self.ends[1], budget)?,
            "The sides have one normal form.",
        )?;
        Ok(vec![Claim::DragsComplete(equations.clone())])
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        let lefts = self.rules.rules().map(|(_, rule)| rule.left().drag());
        let signature = naming(store.signature, lefts.chain(&self.ends).map(Drag::graph));
        let printer = Printer::new(&signature);
        let text = |drag: &Drag| printer.shared(drag.graph()).to_string();
        let ends = ["left", "right"]
            .into_iter()
            .zip(&self.ends)
            .map(|(side, end)| (side.into(), text(end)));
        let rules = self.rules.rules().map(|(id, rule)| {
            (
                store.rule_name(id.index()),
                format!("{} -> {}", text(rule.left().drag()), text(rule.right())),
            )
        });
        let mut parts = vec![
            Part::say("The sides have different normal forms:"),
            Part::Table("normal_forms", ends.collect()),
        ];
        let [first, second] = self.ends.each_ref().map(Drag::without_garbage);
        if first.is_isomorphic(&second, &mut store.budget.clone())? {
            parts.push(Part::say(super::confluence::LEFTOVERS));
        }
        parts.push(Part::say(
            "Those are by these rules, which give equal drags the same normal form:",
        ));
        parts.push(Part::Table("rules", rules.collect()));
        Ok(parts)
    }
}

/// Drags that some equations and lemmas take to one normal form are equal. This stands for a chain that is too long to
/// be written out.
pub(crate) struct Computed {
    pub(crate) lemmas: Lemmas,
    pub(crate) rules: Vec<RuleId>,
}

impl Step for Computed {
    fn name(&self) -> &'static str {
        "one normal form of drags"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let Claim::DragsEqual(sides) = claim else { return Err(MISPLACED.into()) };
        let (equations, budget) = (subject.drags()?, &mut store.budget.clone());
        require(sides.iter().all(Drag::is_clean), "A side is not clean.")?;
        let known = self.lemmas.check(equations, budget)?;
        require(
            self.rules.iter().all(|id| id.index() < known.rules().len()),
            "A rule has no derivation.",
        )?;
        let system = &System::new(self.rules.iter().map(|&id| known.rule(id).clone()));
        require(
            DragRules { system, ..equations }.joins(sides.each_ref(), budget)?,
            "The sides have different normal forms.",
        )?;
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        let (names, lemmas) = self.lemmas.describe_for_subject(store);
        let names: Vec<_> = self.rules.iter().map(|id| &names[id.index()][..]).collect();
        Ok(vec![Part::say(format!("{TOO_LONG} {}.", names.join(", "))), lemmas])
    }
}
