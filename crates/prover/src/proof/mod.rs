//! Proofs as values, their one checker, and their printers.
//!
//! A proof is a list of [steps](Step). The checker starts with one [claim](Claim), that which was asked. Each step
//! takes the latest open claim and puts its premises in that place, or objects; at the end none may be open. A step
//! holds only what had to be found, such as an order or a derivation. The claims are worked out by the checker, so a
//! search has no way to say what its proof is a proof of.
//!
//! The list is the tree of the argument in preorder. Being flat, it is checked, printed and dropped by loops.

mod checker;
mod claim;
pub(crate) mod cpf;
mod json;
mod objection;
mod part;
mod step;
mod text;

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use osier_graph_core::{Budget, Graph, Limit, Signature};

use crate::terms::moving::{Movable, Mover};
use crate::terms::store::{Store, Table};
use checker::Node;
pub(crate) use claim::{Claim, MISPLACED, Statement, Subject};
use cpf::Input;
pub(crate) use objection::{Objection, require, verdict};
pub(crate) use part::{Chain, GraphSteps, Part};
pub(crate) use step::{Inference, Step, Steps, then};
pub(crate) use text::show_derivation;

/// A proof of a `YES` or a `NO` that has passed the checker. It displays as text, whose wording may change.
#[derive(Clone)]
pub struct Proof(Arc<AssertUnwindSafe<Checked>>);

struct Checked {
    signature: Signature,
    table: Table,
    nodes: Vec<Node>,
    /// What each step says of itself.
    parts: Vec<Vec<Part>>,
    /// The problem as CPF has it, or what keeps it from being stated there.
    input: Result<Input, &'static str>,
}

/// Why a proof was not written as CPF.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// The problem has something that a certificate cannot state, such as sorts.
    #[error("a problem with {0} has no CPF form")]
    Problem(&'static str),
    /// The step with this name has no such form.
    #[error("the step `{0}` has no CPF form")]
    Step(&'static str),
    /// CPF has no sharing, so a certificate may be far larger than its proof.
    #[error(transparent)]
    Limit(#[from] Limit),
}

impl Proof {
    /// The only way to make one.
    pub(crate) fn check(
        store: &mut Store,
        subject: Subject,
        claim: impl Into<Claim>,
        steps: Steps,
    ) -> Result<Self, Objection> {
        let mut nodes = checker::check(store, subject, claim.into(), steps)?;
        // CPF can state equations wherever it can state the same rules for termination.
        let statement =
            if let Claim::Given(own) = nodes[0].claim { own } else { Statement::Terminates };
        let mut input = Input::of(store, subject, statement);

        let mut mover = Mover::new(store);
        nodes.move_terms(&mut mover);
        if let Ok(input) = &mut input {
            input.rules.move_terms(&mut mover);
        }
        let (mut store, mut parts) = (mover.finish(), Vec::new());
        for node in &nodes {
            parts.push(node.step.describe(&mut store, &node.inference(&nodes))?);
        }
        let (signature, table) = (store.signature.clone(), store.table);
        Ok(Self(Arc::new(AssertUnwindSafe(Checked { signature, table, nodes, parts, input }))))
    }

    fn store(&self, budget: &Budget) -> Store<'_> {
        let mut store = Store::new(&self.0.signature, budget);
        store.table.clone_from(&self.0.table);
        store
    }

    /// The derivations of the first step, as graphs.
    pub(crate) fn counterexample(&self) -> Vec<Vec<Graph>> {
        let mut store = self.store(&Budget::new());
        self.0.parts[0].iter().filter_map(|part| part.graphs(&mut store)).collect()
    }

    /// A JSON list with one object for each step. Each has the name of its kind as `step`, its `claim`, and as
    /// `premises` the places in the list of the steps that it rests on. The first claim is the verdict.
    pub fn to_json(&self) -> String {
        json::write(&self.store(&Budget::new()), &self.0.nodes, &self.0.parts).to_string()
    }

    /// The problem and its proof in the Certification Problem Format, version 2, which CeTA checks.
    ///
    /// # Errors
    /// If the problem or a step has no such form, or at a limit.
    pub fn to_cpf(&self, budget: &Budget) -> Result<String, CertificateError> {
        let input = self.0.input.as_ref().map_err(|&what| CertificateError::Problem(what))?;
        let mut store = self.store(budget);
        let mut writer = cpf::Writer::new(&mut store, input);
        let mut forms = Vec::new();
        let error = |objection, of_flaw: &dyn Fn(&'static str) -> CertificateError| match objection
        {
            Objection::Limit(limit) => limit.into(),
            Objection::Flaw(flaw) => of_flaw(flaw),
        };
        let problem = problem(&mut writer, &self.0.nodes[0].claim);
        let problem = problem.map_err(|why| error(why, &CertificateError::Problem))?;
        for node in &self.0.nodes {
            let form = node.step.cpf(&mut writer, &node.inference(&self.0.nodes));
            forms.push(
                form.map_err(|why| error(why, &|_| CertificateError::Step(node.step.name())))?,
            );
        }
        Ok(cpf::document(&problem, &forms))
    }
}

/// The CPF element that says what a whole proof is a proof of.
fn problem(writer: &mut cpf::Writer, claim: &Claim) -> Result<String, Objection> {
    let (name, question) = match claim {
        Claim::Completes(rules) => ("completionInput", writer.rules("trs", rules)?),
        Claim::Equal(sides) | Claim::Unequal(sides) => {
            ("equationalReasoningInput", cpf::tag("equation", writer.terms(sides)?))
        }
        _ => return writer.problem(),
    };
    Ok(cpf::element(name, [writer.rules("equations", &writer.input.rules.strict)?, question]))
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text::write(&mut self.store(&Budget::new()), &self.0.nodes, &self.0.parts))
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.nodes.iter().map(|node| node.step.name())).finish()
    }
}
