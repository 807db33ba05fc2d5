//! The rules of a file that a proof is about, as what they are taken to rewrite.

use std::path::Path;

use osier_formats::{Diagnostic, Document, Errors};
use osier_tgrs_actions::{Semantics, WrittenRule};

use crate::arguments::{Reading, Relation};
use crate::input;

const ABOUT_STEPS: &str =
    "to ask this of the steps, write `rule` for `step`; or use `osier search`";

pub(crate) enum Rules {
    Terms(Vec<WrittenRule>),
    Drags(osier_drags::System, osier_drags::Garbage),
    Program,
}

pub(crate) struct Problem {
    pub(crate) document: Document,
    pub(crate) rules: Rules,
}

impl Problem {
    pub(crate) fn read(file: &Path, relation: &Relation) -> Result<Self, Errors> {
        let document = input::problem(file, &relation.language)?;
        if let (Some(step), []) = (document.step_places.first(), &document.rule_places[..]) {
            let message = "the file has only `step`s, and proofs are about `rule`s";
            return Err(Diagnostic::new(message)
                .with_help(ABOUT_STEPS)
                .at(step.rule.clone())
                .into());
        }
        let own = match document.system.semantics() {
            Semantics::Terms => Some(Reading::Terms),
            Semantics::Graphs => (document.system.rules().len() == 0).then_some(Reading::Drags),
        };
        let rules = match (relation.reading.or(own), relation.garbage) {
            (Some(Reading::Drags), garbage) => {
                Rules::Drags(document.as_drags()?, garbage.unwrap_or_default().into())
            }
            (_, Some(_)) => {
                return Err(Diagnostic::new("--garbage is for `drag` rules")
                    .with_help("leave it out, or add --as drags")
                    .into());
            }
            (Some(Reading::Terms), None) => Rules::Terms(document.as_terms()?),
            (None, None) => Rules::Program,
        };
        Ok(Self { document, rules })
    }

    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.document.warnings();
        if let Some(step) = self.document.step_places.first() {
            let warning =
                Diagnostic::new("the answer is about the `rule`s alone, and not the `step`s");
            warnings.push(warning.with_help(ABOUT_STEPS).at(step.rule.clone()));
        }
        warnings
    }
}
