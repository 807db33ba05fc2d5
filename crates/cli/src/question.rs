//! `osier confluence` and `osier termination`, for one file.

use std::path::Path;

use annotate_snippets::Level;
use osier_formats::{Diagnostic, Document, Errors};
use osier_graph_core::Budget;
use osier_prover::{Answer, Drags, Programs, Proof, Terms, Verdict};
use serde_json::{Value, json};

use crate::arguments::Ask;
use crate::batch;
use crate::certificate::Certificate;
use crate::failure::{self, Failure};
use crate::output::Output;
use crate::page::{MAX_SLIDES, Page};
use crate::problem::{Problem, Rules};
use crate::rule_names::RuleNames;

const COMPLETION: &str =
    "If the rules are meant as equations, `osier complete` looks for confluent ones.";

#[derive(Clone, Copy)]
pub(crate) enum Question {
    Confluence,
    Termination,
}

pub(crate) fn ask(question: Question, arguments: &Ask, html: Option<&Path>) -> Result<(), Failure> {
    let file = match &arguments.files[..] {
        [file] if !file.is_dir() => file,
        _ if html.is_some() => {
            return Err(Diagnostic::new("--html is for one file of rules").into());
        }
        _ if arguments.certificate.is_some() => {
            return Err(Diagnostic::new("--certificate is for one file of rules").into());
        }
        _ => return batch::prove_all(question, arguments),
    };
    let (budget, problem) = (arguments.limits.budget(), Problem::read(file, &arguments.relation)?);
    let page = html.map(|path| Page::create(path, &problem.document.signature)).transpose()?;
    let certificate = arguments.certificate.as_deref();
    let certificate = certificate.map(|path| Certificate::create(path, file)).transpose()?;
    let answer = problem.answer(question, &budget);
    page.map_or(Ok(()), |page| {
        problem.write_page(page, file, &answer, &arguments.limits.budget())
    })?;
    print(file, &answer, arguments.json)?;
    if matches!(question, Question::Confluence) && answer.verdict == Verdict::No && !arguments.json
    {
        Output::new().line(COMPLETION)?;
    }
    // Scripts that merge the two streams look for the verdict on the first line.
    problem.warnings().iter().for_each(|warning| failure::show(Level::WARNING, warning));
    if let Some(certificate) = certificate {
        certificate.write_for(&answer, &arguments.limits.budget())?;
    }
    Ok(())
}

pub(crate) fn print(file: &Path, answer: &Answer, json: bool) -> std::io::Result<()> {
    if json { Output::new().line(to_json(file, answer)) } else { Output::new().line(answer) }?;
    failure::note_memory(answer.limit);
    Ok(())
}

pub(crate) fn proof_as_json(proof: &Proof) -> Value {
    serde_json::from_str(&proof.to_json()).expect("a proof prints as JSON")
}

pub(crate) fn to_json(file: &Path, answer: &Answer) -> Value {
    let file = file.display().to_string();
    let mut object = json!({ "file": file, "result": answer.verdict.to_string(), "relation": answer.relation, "reason": answer.reason });
    if let Some(proof) = &answer.proof {
        object["proof"] = proof_as_json(proof);
    }
    object
}

/// The answer for one file of a batch, and the file's warnings.
pub(crate) fn answer(
    question: Question,
    file: &Path,
    arguments: &Ask,
) -> Result<(Answer, Vec<Diagnostic>), Errors> {
    let (budget, problem) = (arguments.limits.budget(), Problem::read(file, &arguments.relation)?);
    Ok((problem.answer(question, &budget), problem.warnings()))
}

impl Problem {
    fn answer(&self, question: Question, budget: &Budget) -> Answer {
        let Document { signature, system, restrictions, .. } = &self.document;
        match (&self.rules, question) {
            (Rules::Terms(rules), Question::Confluence) => {
                Terms::new(rules, signature).restricted(restrictions).confluence(budget)
            }
            (Rules::Terms(rules), Question::Termination) => {
                Terms::new(rules, signature).restricted(restrictions).termination(budget)
            }
            (Rules::Drags(rules, garbage), Question::Confluence) => {
                Drags::new(rules, signature, *garbage).confluence(budget)
            }
            (Rules::Drags(rules, garbage), Question::Termination) => {
                Drags::new(rules, signature, *garbage).termination(budget)
            }
            (Rules::Program, Question::Confluence) => {
                Programs::new(system, signature).confluence(budget)
            }
            (Rules::Program, Question::Termination) => {
                Programs::new(system, signature).termination(budget)
            }
        }
    }

    fn write_page(
        &self,
        mut page: Page,
        file: &Path,
        answer: &Answer,
        budget: &Budget,
    ) -> Result<(), Diagnostic> {
        let (Document { signature, system, .. }, most) = (&self.document, MAX_SLIDES + 1);
        let peaks = match &self.rules {
            Rules::Terms(rules) => Terms::new(rules, signature).peaks(most, budget),
            Rules::Drags(rules, garbage) => {
                Drags::new(rules, signature, *garbage).peaks(most, budget)
            }
            Rules::Program => Programs::new(system, signature).peaks(most, budget),
        };
        if let [one, other] = &answer.derivations[..]
            && let (Some(start), Some(first), Some(second)) =
                (one.first(), one.last(), other.last())
        {
            let figures = [
                ("From", start, &[][..]),
                ("One way ends in", first, &[]),
                ("Another ends in", second, &[]),
            ];
            page.slide("Counterexample", &figures);
        }
        let names = RuleNames::new(&self.document);
        for (number, peak) in (1..).zip(peaks.iter().flatten()) {
            let [first, second] = peak.rules.map(|rule| format!("By {}", names.get(rule)));
            page.slide(
                &format!("Critical pair {number}"),
                &[
                    ("Overlap", &peak.overlap, &[]),
                    (&first, &peak.results[0], &[]),
                    (&second, &peak.results[1], &[]),
                ],
            );
        }
        let trouble = peaks
            .err()
            .map(|limit| format!("\nThe critical pairs are not shown: {limit}."))
            .unwrap_or_default();
        page.finish(&format!("Confluence of {}", file.display()), &format!("{answer}{trouble}"))
    }
}
