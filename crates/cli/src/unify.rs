//! `osier graph unify`.

use osier_drags::{Drag, Pattern, Side};
use osier_formats::Diagnostic;
use osier_graph_core::notation::Printer;
use serde_json::json;

use crate::arguments::GraphOptions;
use crate::failure::Failure;
use crate::input;
use crate::output::Output;

pub(crate) fn unify([a, b]: [&str; 2], options: &GraphOptions) -> Result<(), Failure> {
    let (mut signature, mut budget, json) =
        (options.variables.signature(), options.limits.budget(), options.json);
    let mut pattern = |name, text| {
        let graph = input::graph(&input::text(name, text)?, &mut signature)?;
        Pattern::new(&Drag::new(graph))
            .map_err(|error| Diagnostic::new(format!("{name} is no pattern: {error}")))
    };
    let (a, b) = (pattern("A", a)?, pattern("B", b)?);
    let unifiers = a.overlaps(&b, &mut budget)?;
    signature.reserve_variables(a.drag().sprouts().count() + b.drag().sprouts().count());
    let (printer, mut output) = (Printer::new(&signature), Output::new());
    if unifiers.is_empty() && !json {
        output.line("none")?;
    }
    for unifier in &unifiers {
        // Each pattern is written with a name on its partners, so that they can be told.
        let (left, right): (Vec<_>, Vec<_>) = unifier.partners().iter().copied().unzip();
        let shared: Vec<_> =
            left.iter().map(|vertex| unifier.image(Side::Left)[vertex.index()]).collect();
        let (overlap, _) = printer.shared_naming(unifier.overlap().graph(), &shared);
        let (a, left) = printer.shared_naming(a.drag().graph(), &left);
        let (b, right) = printer.shared_naming(b.drag().graph(), &right);
        if json {
            let partners: Vec<_> = left.iter().zip(&right).collect();
            output.line(json!({ "result": overlap, "a": a, "b": b, "partners": partners }))?;
        } else {
            let (left, right) = (left.join(", "), right.join(", "));
            output.line(format_args!("{overlap}\n  A at {left} in {a}\n  B at {right} in {b}"))?;
        }
    }
    Ok(())
}
