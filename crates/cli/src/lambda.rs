//! `osier lambda`.

use osier_formats::{Diagnostic, Source};
use osier_graph_core::notation::Printer;
use osier_lambda_graphs::{Builder, Checker, Difference, LambdaGraph, Root};
use serde_json::json;

use crate::arguments::{Drawing, LambdaCommand, LambdaInput};
use crate::failure::{self, Failure};
use crate::input;
use crate::output::Output;

pub(crate) fn lambda(command: &LambdaCommand) -> Result<(), Failure> {
    match command {
        LambdaCommand::Normalize { print, input } => show(input, *print, true),
        LambdaCommand::Print { print, input } => show(input, *print, false),
        LambdaCommand::Equal { beta, input } => equal(input, *beta),
    }
}

/// The name of an input, and its terms.
type Terms = (String, Vec<Root>);

/// One graph for all the inputs.
fn read<const N: usize>(input: &LambdaInput) -> Result<(LambdaGraph, [Terms; N]), Diagnostic> {
    let given = input.files.len() + input.texts.len();
    if given != N {
        let message =
            format!("expected {} but got {given}", if N == 1 { "one input" } else { "two inputs" });
        return Err(Diagnostic::new(message).with_help("an input is a file, `-`, or -e TEXT"));
    }
    let mut builder = Builder::new();
    let mut inputs = std::array::from_fn(|_| Default::default());
    let sources = input
        .files
        .iter()
        .map(|path| input::file(path))
        .chain(input.texts.iter().map(|text| Ok(Source::new("-e", text))));
    for (place, source) in inputs.iter_mut().zip(sources) {
        let source = source?;
        let roots = input::argument(source.name(), source.text(), |text| builder.parse(text))?;
        if roots.is_empty() {
            return Err(Diagnostic::new(format!("{} holds no term", source.name())));
        }
        *place = (source.name().to_owned(), roots);
    }
    Ok((builder.finish(), inputs))
}

fn show(input: &LambdaInput, drawing: Option<Drawing>, normalizes: bool) -> Result<(), Failure> {
    let mut budget = input.limits.budget();
    let (graph, [(_, roots)]) = read(input)?;
    let (mut output, printer) = (Output::new(), Printer::verbatim(graph.signature()));
    for root in roots {
        let term = graph.extract(&[root]);
        let term = if normalizes { term.normalize(&mut budget)? } else { term };
        match drawing {
            None => output.result(term.display(Root::new(0)), input.json),
            Some(Drawing::Dot) => output.result(term.picture(&printer).dot(), input.json),
            Some(Drawing::Svg) => output.result(term.picture(&printer).svg(), input.json),
        }?;
    }
    Ok(())
}

fn equal(input: &LambdaInput, beta: bool) -> Result<(), Failure> {
    let mut budget = input.limits.budget();
    let (graph, [(first_name, first), (second_name, second)]) = read(input)?;
    if first.len() != second.len() {
        let message = format!(
            "the inputs differ in their number of terms: {} in {first_name}, {} in {second_name}",
            first.len(),
            second.len()
        );
        return Err(Diagnostic::new(message).with_help("terms are compared line by line").into());
    }
    let (mut checker, mut output, mut outcome) = (Checker::new(&graph), Output::new(), Ok(()));
    for (number, (&a, &b)) in (1..).zip(first.iter().zip(&second)) {
        budget.poll()?;
        let answer = if beta {
            graph.convert(a, b, &mut budget)?
        } else {
            checker.compare(&[(a, b)]).map(drop)
        };
        match &answer {
            Err(difference) if input.json => output.line(to_json(difference))?,
            _ => output.equality(answer.is_ok(), input.json)?,
        }
        if let Err(difference) = answer {
            failure::tell(format_args!(
                "pair {number}: {}{difference}",
                if beta { "in normal form, " } else { "" }
            ));
            outcome = Err(Failure::Different);
        }
    }
    outcome
}

fn to_json(difference: &Difference) -> serde_json::Value {
    let path: Vec<_> = difference.path.iter().map(ToString::to_string).collect();
    json!({ "result": "different", "reason": difference.reason.to_string(), "path": path })
}
