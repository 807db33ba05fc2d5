//! `osier complete` and `osier prove`, which read rules as equations.

use annotate_snippets::Level;
use osier_drags::Drag;
use osier_formats::{Diagnostic, Errors};
use osier_graph_core::notation::{Lexer, Span, Statement, SyntaxError, TokenKind, Tokens};
use osier_graph_core::{Graph, Signature, Symbol};
use osier_prover::{CompletionError, DragEquations, Equations, Progress, Proof};
use osier_tgrs_actions::{Restrictions, Semantics};
use serde_json::json;

use crate::arguments::{Axioms, Complete, Prove};
use crate::certificate::Certificate;
use crate::failure::{self, Failure};
use crate::output::Output;
use crate::page::Page;
use crate::problem::{Problem, Rules};
use crate::{input, order, progress, question};

/// The file, whose rules are on terms or on drags. Those of a program are taken for terms.
fn read(axioms: &Axioms) -> Result<Problem, Errors> {
    let mut problem = Problem::read(&axioms.file, &axioms.relation)?;
    if let Rules::Program = problem.rules {
        problem.rules = Rules::Terms(problem.document.as_terms()?);
    }
    Ok(problem)
}

fn warn(problem: &Problem, axioms: &Axioms) {
    problem.warnings().iter().for_each(|warning| failure::show(Level::WARNING, warning));
    let system = &problem.document.system;
    if system.semantics() == Semantics::Graphs
        && system.rules().len() > 0
        && axioms.relation.reading.is_none()
    {
        let warning = Diagnostic::new(
            "the rules are read as equations between terms, in which their order plays no part",
        );
        failure::show(
            Level::WARNING,
            &warning.with_help("if that is what they are, start the file with `use terms`"),
        );
    }
    if problem.document.restrictions != Restrictions::default() {
        let warning = Diagnostic::new(
            "the file names a strategy or start terms, but an equation holds everywhere",
        );
        failure::show(Level::WARNING, &warning);
    }
}

fn precedence(axioms: &Axioms, signature: &Signature) -> Result<Vec<Symbol>, Diagnostic> {
    let symbol = |(name, span): &(String, Span)| {
        signature
            .find_symbol(name)
            .ok_or_else(|| SyntaxError::new(*span, format!("the file has no symbol `{name}`")))
    };
    let text = axioms.precedence.as_deref().unwrap_or_default();
    input::argument("--precedence", text, |text| order::names(text)?.iter().map(symbol).collect())
}

fn certificate(axioms: &Axioms) -> Result<Option<Certificate<'_>>, Diagnostic> {
    axioms.certificate.as_deref().map(|path| Certificate::create(path, &axioms.file)).transpose()
}

fn report(Progress { attempts, rules, pending, .. }: Progress) {
    progress::say(format!(
        "{rules} rules and {pending} pairs to join, in the furthest of {attempts} attempts"
    ));
}

/// What completion gives, whatever the rules are on.
struct Completed {
    text: String,
    rules: Vec<[Graph; 2]>,
    proof: Proof,
}

pub(crate) fn complete(arguments: &Complete) -> Result<(), Failure> {
    let axioms = &arguments.axioms;
    let (budget, problem) = (axioms.limits.budget(), read(axioms)?);
    let (document, signature) = (&problem.document, &problem.document.signature);
    let precedence = precedence(axioms, signature)?;
    warn(&problem, axioms);
    let page = arguments.html.as_deref().map(|path| Page::create(path, signature)).transpose()?;
    let certificate = certificate(axioms)?;
    let outcome = match &problem.rules {
        Rules::Drags(rules, garbage) => {
            let equations =
                DragEquations::new(rules, signature, *garbage).with_precedence(&precedence);
            equations.with_progress(&report).complete(&budget).map(|found| {
                let sides = found.rules.rules().map(|(_, rule)| {
                    [rule.left().drag(), rule.right()].map(|side| side.graph().clone())
                });
                Ok(Completed {
                    text: document.write_drags(&found.rules),
                    rules: sides.collect(),
                    proof: found.proof,
                })
            })
        }
        Rules::Terms(rules) => {
            let equations = Equations::new(rules, signature).with_precedence(&precedence);
            equations.with_progress(&report).complete(&budget).map(|found| {
                let sides = found.rules.iter().map(|rule| {
                    [rule.left(), rule.right()].map(|side| rule.graph().subgraph(&[side]).0)
                });
                Ok(Completed {
                    text: document.write_terms(&found.rules)?,
                    rules: sides.collect(),
                    proof: found.proof,
                })
            })
        }
        Rules::Program => unreachable!("a program is read as terms"),
    };
    let outcome = outcome
        .map_or_else(|error| Ok(Err(error)), |written: Result<_, Diagnostic>| written.map(Ok))?;
    page.map_or(Ok(()), |page| write_page(page, axioms, &outcome))?;
    if let Some(certificate) = certificate {
        let proof =
            outcome.as_ref().map(|completed| &completed.proof).map_err(|_| "there are no rules");
        certificate.write(proof, &axioms.limits.budget())?;
    }
    let Completed { text, rules, proof } =
        outcome.map_err(|error| failure_of(error, arguments, &problem))?;
    if arguments.explain {
        failure::tell(&proof);
    }
    if axioms.json {
        let proof = question::proof_as_json(&proof);
        return Ok(
            Output::new().line(json!({ "result": text, "rules": rules.len(), "proof": proof }))?
        );
    }
    Ok(Output::new().line(text)?)
}

fn write_page(
    mut page: Page,
    axioms: &Axioms,
    outcome: &Result<Completed, CompletionError>,
) -> Result<(), Diagnostic> {
    let mut draw = |title: &str, [left, right]: &[Graph; 2]| {
        page.slide(title, &[("Left", left, &[]), ("Right", right, &[])])
    };
    let text = match outcome {
        Ok(Completed { text, rules, .. }) => {
            (1..).zip(rules).for_each(|(number, sides)| draw(&format!("Rule {number}"), sides));
            text.clone()
        }
        Err(error) => {
            if let CompletionError::Unorientable { sides, .. } = error {
                draw("The equation that cannot be oriented", sides);
            }
            error.to_string()
        }
    };
    page.finish(&format!("Completion of {}", axioms.file.display()), &text)
}

fn failure_of(error: CompletionError, arguments: &Complete, problem: &Problem) -> Failure {
    let diagnostic = Diagnostic::new(error.to_string());
    match error {
        CompletionError::Unorientable { .. } => {
            let mut help = String::from("it follows from the equations; `osier prove` needs no direction for it");
            if matches!(problem.rules, Rules::Drags(..)) && arguments.html.is_none() {
                help += "\n--html FILE draws it";
            }
            if arguments.axioms.precedence.is_some() {
                help += "\nwithout --precedence, more orders are tried";
            }
            Failure::Negative(diagnostic.with_help(help))
        }
        CompletionError::Stopped { limit, growing, .. } if growing.is_empty() => {
            Failure::Stopped(diagnostic.with_help(format!("no sign of divergence was seen\n{}", failure::advice(limit))))
        }
        CompletionError::Stopped { growing, .. } => Failure::Stopped(diagnostic.with_help(format!(
            "it seems to diverge, with ever larger rules such as\n  {}\n`osier prove` can prove an equation without all the rules",
            growing.join("\n  ")
        ))),
        _ => diagnostic.into(),
    }
}

/// Each side has its own node names.
fn drags(text: &str, signature: &mut Signature) -> Result<[Graph; 2], SyntaxError> {
    let mut tokens = Lexer::new(text, &[]).with_syntax(signature.syntax());
    let [mut left, mut right] = [Statement::new(), Statement::new()];
    left.parse_graph(&mut tokens)?;
    tokens
        .expect(TokenKind::Reserved("="), "`=`")
        .map_err(|error| error.with_help("an equation is written as in `f(g(x)) = x`"))?;
    right.parse_graph(&mut tokens)?;
    tokens.expect(TokenKind::End, "the end of the equation")?;
    Ok([left.resolve(signature)?.into_graph(), right.resolve(signature)?.into_graph()])
}

fn terms(text: &str, signature: &mut Signature) -> Result<[Graph; 2], SyntaxError> {
    let both = input::equation(text, signature)?;
    if !both.is_acyclic() {
        let error = SyntaxError::new(Span { start: 0, end: text.len() }, "a term has no cycle");
        return Err(error.with_help("equations between graphs are written with `drag`"));
    }
    Ok([0, 1].map(|side| both.subgraph(&[both.roots()[side]]).0))
}

pub(crate) fn prove(Prove { axioms, equation }: &Prove) -> Result<(), Failure> {
    let (budget, problem) = (axioms.limits.budget(), read(axioms)?);
    let (mut signature, text) =
        (problem.document.signature.clone(), input::text("<equation>", equation)?);
    let parse = if matches!(problem.rules, Rules::Drags(..)) { drags } else { terms };
    let [left, right] =
        input::argument(text.name(), text.text(), |text| parse(text, &mut signature))?;
    let (precedence, certificate) = (precedence(axioms, &signature)?, certificate(axioms)?);
    let answer = match &problem.rules {
        Rules::Drags(rules, garbage) => {
            let equations =
                DragEquations::new(rules, &signature, *garbage).with_precedence(&precedence);
            equations.with_progress(&report).prove(&Drag::new(left), &Drag::new(right), &budget)
        }
        Rules::Terms(rules) => {
            let equations = Equations::new(rules, &signature).with_precedence(&precedence);
            equations.with_progress(&report).prove(&left, &right, &budget)
        }
        Rules::Program => unreachable!("a program is read as terms"),
    };
    question::print(&axioms.file, &answer, axioms.json)?;
    warn(&problem, axioms);
    // A new constant is as good as a variable, but a new operation is more likely a slip.
    let new = signature.symbols().skip(problem.document.signature.symbols().len());
    for symbol in new.filter(|symbol| symbol.arity() > 0) {
        failure::tell(format_args!(
            "note: the equations say nothing of `{}`",
            signature.symbol_name(symbol)
        ));
    }
    Ok(certificate
        .map_or(Ok(()), |certificate| certificate.write_for(&answer, &axioms.limits.budget()))?)
}
