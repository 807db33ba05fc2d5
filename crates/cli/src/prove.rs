//! `osier confluence` and `osier termination`, for one file.

use std::path::Path;

use osier_formats::{Diagnostic, Errors};
use osier_prover::{Answer, Drags, Programs, Terms};
use osier_tgrs_actions::Semantics;
use serde_json::{Value, json};

use crate::arguments::{Prove, Reading};
use crate::failure::Failure;
use crate::output::Output;
use crate::{batch, input};

#[derive(Clone, Copy)]
pub(crate) enum Question {
    Confluence,
    Termination,
}

pub(crate) fn prove(question: Question, arguments: &Prove) -> Result<(), Failure> {
    match &arguments.files[..] {
        [file] if !file.is_dir() => {
            let (answer, mut output) = (answer(question, file, arguments)?, Output::new());
            Ok(if arguments.json {
                output.line(to_json(file, &answer))
            } else {
                output.line(answer)
            }?)
        }
        _ => batch::prove_all(question, arguments),
    }
}

pub(crate) fn to_json(file: &Path, answer: &Answer) -> Value {
    let file = file.display().to_string();
    json!({ "file": file, "result": answer.verdict.to_string(), "relation": answer.relation, "reason": answer.reason })
}

pub(crate) fn answer(question: Question, file: &Path, arguments: &Prove) -> Result<Answer, Errors> {
    let budget = arguments.limits.budget();
    let document = input::problem(file, arguments.format)?;
    let (signature, has_terms) =
        (&document.signature, document.system.semantics() == Semantics::Terms);
    let has_drags =
        document.drags.rules().len() > 0 || (!has_terms && document.system.rules().len() == 0);
    let reading = arguments
        .reading
        .or(has_terms.then_some(Reading::Terms))
        .or(has_drags.then_some(Reading::Drags));
    if arguments.garbage.is_some() && reading != Some(Reading::Drags) {
        return Err(Diagnostic::new("--garbage is for `drag` rules")
            .with_help("leave it out, or add --as drags")
            .into());
    }
    let garbage = arguments.garbage.unwrap_or_default().into();
    Ok(match (reading, question) {
        (Some(Reading::Terms), Question::Confluence) => {
            Terms::new(&document.as_terms()?, signature).confluence(&budget)
        }
        (Some(Reading::Terms), Question::Termination) => {
            Terms::new(&document.as_terms()?, signature).termination(&budget)
        }
        (Some(Reading::Drags), Question::Confluence) => {
            Drags::new(&document.as_drags()?, signature, garbage).confluence(&budget)
        }
        (Some(Reading::Drags), Question::Termination) => {
            Drags::new(&document.as_drags()?, signature, garbage).termination(&budget)
        }
        (None, Question::Confluence) => {
            Programs::new(&document.system, signature).confluence(&budget)
        }
        (None, Question::Termination) => {
            Programs::new(&document.system, signature).termination(&budget)
        }
    })
}
