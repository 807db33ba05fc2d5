//! Putting in the place of a dependency pair what it must be, or become, in a chain (Arts and Giesl).
//!
//! The step names the pair and the way. The new pairs are worked out by the check.

use indexmap::IndexSet;

use super::on_pairs;
use crate::proof::cpf::{PREMISE, Writer, element, positions};
use crate::proof::{Claim, Inference, Objection, Part, Step, Subject, require};
use crate::terms::chains::Chains;
use crate::terms::derivation::Rewrite;
use crate::terms::moving::{Movable, Mover};
use crate::terms::rules::{MAX_SIZE, Rule, Rules, without};
use crate::terms::store::Store;
use crate::terms::usage::Usage;

pub(crate) enum Way {
    /// By what each pair that may come before it can lead to.
    Instantiation,
    /// By what each pair that may come after it can have come from.
    ForwardInstantiation,
    /// By each first step within an argument that has to be rewritten before any pair can follow.
    Narrowing(usize),
    /// By one step within its call, where the result of evaluation does not depend on the order.
    Rewriting(Rewrite),
}

pub(crate) struct Transformation {
    pub(crate) pair: Rule,
    pub(crate) way: Way,
}

fn instances(store: &mut Store, chains: &Chains, pair: Rule) -> Result<Vec<Rule>, Objection> {
    let mut instances = Vec::new();
    for &earlier in &chains.pairs {
        if store.head(earlier.right) == store.head(pair.left) {
            let cap = chains.outlook(store, earlier)?.cap;
            instances.extend(chains.meet(store, earlier, cap, pair)?);
        }
    }
    Ok(instances)
}

/// The rules that can be used between a pair and the next.
fn between(store: &mut Store, chains: &Chains, pair: Rule) -> Result<Vec<Rule>, Objection> {
    if !chains.is_innermost {
        return Ok(chains.rules.all.clone());
    }
    Ok(Usage::of(store, &chains.with_pairs(vec![pair]))?.rules.split_off(1))
}

fn forward_instances(
    store: &mut Store,
    chains: &Chains,
    pair: Rule,
) -> Result<Vec<Rule>, Objection> {
    let rules = between(store, chains, pair)?;
    let collapses = rules.iter().any(|rule| store.variable(rule.right).is_some());
    require(!collapses, "Any term may have come from a rule that collapses.")?;
    let reversed =
        Rules::new(store, rules.iter().map(|rule| Rule { left: rule.right, right: rule.left }));
    let (cap, mut instances) = (chains.outlook(store, pair)?.cap, Vec::new());
    for &next in &chains.pairs {
        if chains.meet(store, pair, cap, next)?.is_some() {
            let origin = reversed.cap(store, next.left, false, false);
            let origin = store.open(origin, store.first_fresh(&[pair.left, pair.right]));
            instances.extend(
                store.unify(pair.right, origin).map(|unifier| pair.instance(store, &unifier)),
            );
        }
    }
    Ok(instances)
}

fn narrowings(
    store: &mut Store,
    chains: &Chains,
    pair: Rule,
    index: usize,
) -> Result<Vec<Rule>, Objection> {
    let argument = store.at(pair.right, &[index]).ok_or("The call has no such argument.")?;
    require(chains.is_innermost || store.is_linear(pair.right), "The call repeats a variable.")?;
    if chains.is_normal(store, &[argument])? {
        let cap = chains.outlook(store, pair)?.cap;
        for &next in &chains.pairs {
            if chains.meet(store, pair, cap, next)?.is_some() {
                let shift = store.first_fresh(&[pair.left, pair.right]);
                let pattern = store.shift(store.arguments(next.left)[index], shift);
                require(
                    store.unify(argument, pattern).is_none(),
                    "A pair may follow without a step there.",
                )?;
            }
        }
    }
    let mut narrowings = Vec::new();
    for narrowing in chains.rules.narrowings(store, pair.right, pair.left)? {
        if narrowing.path.first() == Some(&index) {
            let left = store.substitute(pair.left, &narrowing.unifier);
            if chains.is_normal(store, &[left])? {
                narrowings.push(Rule { left, right: narrowing.result });
            }
        }
    }
    Ok(narrowings)
}

/// The rules that can be used within the redex of a step.
fn usable(
    store: &mut Store,
    chains: &Chains,
    pair: Rule,
    step: &Rewrite,
) -> Result<Vec<Rule>, Objection> {
    let right = store.at(pair.right, &step.path).ok_or("The call has no such place.")?;
    Ok(Usage::of(store, &chains.with_pairs(vec![Rule { right, ..pair }]))?.rules.split_off(1))
}

fn rewritten(
    store: &mut Store,
    chains: &Chains,
    pair: Rule,
    step: &Rewrite,
) -> Result<Vec<Rule>, Objection> {
    require(chains.is_innermost, "The chains are not innermost.")?;
    let usable = usable(store, chains, pair, step)?;
    require(
        usable.contains(&step.rule) && step.follows(store, pair.right)?,
        "It is no step of a usable rule.",
    )?;
    let overlaps = Rules::new(store, usable).critical_pairs(store)?;
    require(overlaps.iter().all(|overlap| overlap.is_trivial()), "The usable rules overlap.")?;
    Ok(vec![Rule { right: step.result, ..pair }])
}

impl Transformation {
    /// What takes the place of the pair.
    pub(crate) fn results(
        &self,
        store: &mut Store,
        chains: &Chains,
    ) -> Result<Vec<Rule>, Objection> {
        require(
            chains.pairs.contains(&self.pair) && chains.is_marked(store),
            "There is no such pair.",
        )?;
        let results = match &self.way {
            Way::Instantiation => instances(store, chains, self.pair)?,
            Way::ForwardInstantiation => forward_instances(store, chains, self.pair)?,
            Way::Narrowing(index) => narrowings(store, chains, self.pair, *index)?,
            Way::Rewriting(step) => rewritten(store, chains, self.pair, step)?,
        };
        let mut tidy = IndexSet::new();
        for result in results {
            require(
                store.size(result.left).max(store.size(result.right)) <= MAX_SIZE,
                "A pair is too large.",
            )?;
            tidy.insert(result.tidy(store));
        }
        Ok(tidy.into_iter().collect())
    }
}

impl Step for Transformation {
    fn name(&self) -> &'static str {
        match self.way {
            Way::Instantiation => "instantiation",
            Way::ForwardInstantiation => "forward instantiation",
            Way::Narrowing(_) => "narrowing",
            Way::Rewriting(_) => "rewriting",
        }
    }

    fn check(&self, store: &mut Store, _: Subject, claim: &Claim) -> Result<Vec<Claim>, Objection> {
        let chains = claim.finite()?;
        let mut pairs = without(&chains.pairs, &[self.pair]);
        pairs.extend(without(&self.results(store, chains)?, &pairs));
        Ok(vec![Claim::Finite(chains.with_pairs(pairs))])
    }

    fn describe(&self, store: &mut Store, at: &Inference) -> Result<Vec<Part>, Objection> {
        let results = self.results(store, at.claim.finite()?)?;
        let outcome = if results.is_empty() { "leaves nothing." } else { "gives" };
        Ok(vec![
            Part::say(format!("The {} of the pair", self.name())),
            Part::Rules("removed", vec![self.pair]),
            Part::say(outcome),
            Part::Rules("added", results),
        ])
    }

    fn cpf(&self, writer: &mut Writer, at: &Inference) -> Result<String, Objection> {
        let chains = at.claim.finite()?;
        let (results, mut parts) =
            (self.results(writer.store, chains)?, vec![writer.rule(self.pair)?]);
        match &self.way {
            Way::Instantiation => parts.push(writer.rules("instantiations", &results)?),
            Way::ForwardInstantiation => {
                parts.push(writer.rules("instantiations", &results)?);
                if chains.is_innermost {
                    let usable = between(writer.store, chains, self.pair)?;
                    parts.push(writer.rules("usableRules", &usable)?);
                }
                parts.push(PREMISE.into());
                return Ok(on_pairs("forwardInstantiationProc", parts));
            }
            Way::Narrowing(index) => {
                parts.extend([
                    positions("positionInTerm", &[*index]),
                    writer.rules("narrowings", &results)?,
                ]);
            }
            Way::Rewriting(step) => {
                let position = positions("positionInTerm", &step.path);
                parts.push(element(
                    "rewriteStep",
                    [position, writer.rule(step.rule)?, writer.term(step.result)?],
                ));
                let usable = usable(writer.store, chains, self.pair, step)?;
                parts.extend([writer.rule(results[0])?, writer.rules("usableRules", &usable)?]);
            }
        }
        parts.push(PREMISE.into());
        Ok(on_pairs(&format!("{}Proc", self.name()), parts))
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.pair.move_terms(mover);
        if let Way::Rewriting(step) = &mut self.way {
            step.rule.move_terms(mover);
            step.result.move_terms(mover);
        }
    }
}
