//! `osier graph compare` and `osier graph decompose`.

use std::cmp::Ordering;

use osier_drags::{Case, Decomposition, DecompositionError, Drag, Ground, Precedence};
use osier_formats::Diagnostic;
use osier_graph_core::notation::{Lexer, Printer, Span, SyntaxError, TokenKind, Tokens};
use osier_graph_core::{Budget, Signature};
use serde_json::json;

use crate::arguments::GraphOptions;
use crate::failure::{self, Failure};
use crate::input;
use crate::output::Output;

/// No more steps of an explanation than this are shown, from each end.
const SHOWN: usize = 6;

fn read(
    name: &str,
    text: &str,
    signature: &mut Signature,
    budget: &mut Budget,
) -> Result<Decomposition, Failure> {
    let drag = Drag::new(input::graph(&input::text(name, text)?, signature)?);
    Decomposition::new(&drag, budget).map_err(|error| match error {
        DecompositionError::Limit(limit) => limit.into(),
        _ => Diagnostic::new(format!("{name}: {error}")).into(),
    })
}

pub(crate) fn decompose(graph: &str, options: &GraphOptions) -> Result<(), Failure> {
    let (mut signature, mut budget, json) =
        (options.variables.signature(), options.limits.budget(), options.json);
    let decomposition = read("GRAPH", graph, &mut signature, &mut budget)?;
    let (printer, mut output) = (Printer::new(&signature), Output::new());
    for drag in decomposition.drags() {
        let (number, head) = (drag.index() + 1, decomposition.display(drag, &printer));
        if json {
            let subdrags: Vec<_> =
                decomposition.subdrags(drag).iter().map(|subdrag| subdrag.index() + 1).collect();
            output.line(
                json!({ "result": head.to_string(), "drag": number, "subdrags": subdrags }),
            )?;
        } else {
            output.line(format_args!("d{number} = {head}"))?;
        }
    }
    Ok(())
}

/// Reads `f > g > a`.
pub(crate) fn names(text: &str) -> Result<Vec<(String, Span)>, SyntaxError> {
    let (mut tokens, mut names) = (Lexer::new(text, &[]), Vec::<(String, Span)>::new());
    while tokens.peek().kind != TokenKind::End {
        if !names.is_empty() {
            if tokens.peek().text != ">" {
                return Err(tokens.unexpected("`>`"));
            }
            tokens.advance();
        }
        let name = tokens.expect(TokenKind::Name, "a symbol")?;
        if names.iter().any(|known| known.0 == name.unquoted()) {
            return Err(SyntaxError::new(name.span, "a symbol cannot be above itself"));
        }
        names.push((name.unquoted().into(), name.span));
    }
    Ok(names)
}

/// The symbols that the text leaves out follow, in reverse alphabetical order.
fn precedence(text: &str, signature: &Signature) -> Result<Precedence, SyntaxError> {
    let names = names(text)?;
    let mut rest: Vec<_> = signature.symbols().collect();
    rest.sort_by_key(|&symbol| std::cmp::Reverse(signature.symbol_name(symbol)));
    Ok(Precedence::new(names.iter().filter_map(|name| signature.find_symbol(&name.0)).chain(rest)))
}

pub(crate) fn compare(
    [a, b]: [&str; 2],
    order: &str,
    options: &GraphOptions,
) -> Result<(), Failure> {
    let (mut signature, mut budget, json) =
        (options.variables.signature(), options.limits.budget(), options.json);
    let (a, b) =
        (read("A", a, &mut signature, &mut budget)?, read("B", b, &mut signature, &mut budget)?);
    let comparison = input::argument("--precedence", order, |text| precedence(text, &signature))?
        .compare(&a, &b, &mut budget)?;
    let sign = comparison.ordering.map_or("incomparable", |ordering| match ordering {
        Ordering::Less => "<",
        Ordering::Equal => "=",
        Ordering::Greater => ">",
    });
    let (printer, greater) = (Printer::new(&signature), if sign == ">" { "A" } else { "B" });
    let explain = |&Ground { drags: [x, y], case, .. }: &Ground| {
        let why = match case {
            Case::Subdrag(index) => {
                format!("subdrag {} in {greater} is at least the other drag", index + 1)
            }
            Case::Head => format!(
                "the heads are {} {sign} {}",
                a.display(x, &printer),
                b.display(y, &printer)
            ),
            Case::Lexicographic(index) => {
                format!("the heads are equal, and subdrag {} is the first that differs", index + 1)
            }
        };
        format!("d{} of A {sign} d{} of B: {why}", x.index() + 1, y.index() + 1)
    };
    let grounds = &comparison.grounds;
    if json {
        return Ok(Output::new().line(
            json!({ "result": sign, "reasons": grounds.iter().map(explain).collect::<Vec<_>>() }),
        )?);
    }
    Output::new().line(sign)?;
    for (index, ground) in grounds.iter().enumerate() {
        if index < SHOWN || index + SHOWN >= grounds.len() {
            failure::tell(explain(ground));
        } else if index == SHOWN {
            failure::tell("…");
        }
    }
    Ok(())
}
