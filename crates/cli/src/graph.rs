//! `osier graph`.

use osier_formats::Diagnostic;
use osier_graph_core::{Graph, Signature};
use osier_tgrs_actions::Semantics;

use crate::arguments::{Equivalence, GraphCommand};
use crate::failure::Failure;
use crate::input;
use crate::output::{Notation, Output};

pub(crate) fn graph(command: &GraphCommand) -> Result<(), Failure> {
    let mut output = Output::new();
    match command {
        GraphCommand::Print { graph, print, variables, output: options } => {
            let mut signature = variables.signature();
            let graph = input::graph(&input::text("GRAPH", graph)?, &mut signature)?;
            let notation = Notation::new(*print, &signature, Semantics::Graphs, options.max_output);
            notation.with_text(&graph, |text| output.result(text, options.json))
        }
        GraphCommand::Equal { a, b, up_to, variables, json } => {
            let equal = are_equal(a, b, *up_to, variables.signature())?;
            output.equality(equal, *json)?;
            if equal { Ok(()) } else { Err(Failure::Different) }
        }
    }
}

fn are_equal(
    a: &str,
    b: &str,
    up_to: Equivalence,
    mut signature: Signature,
) -> Result<bool, Failure> {
    let mut own_signature = signature.clone();
    let a = input::graph(&input::text("A", a)?, &mut signature)?;
    let b = input::text("B", b)?;
    // A name with another number of arguments is another symbol, so it is no error but a difference.
    input::graph(&b, &mut own_signature)?;
    let Ok(b) = input::graph(&b, &mut signature) else { return Ok(false) };
    let (ordered_parts_agree, is_all_ordered): (_, fn(&Graph) -> bool) = match up_to {
        Equivalence::Unfolding => (a.is_bisimilar(&b), |graph| graph.extra_roots().is_empty()),
        Equivalence::Isomorphism => {
            (a.is_rooted_isomorphic(&b) && a.node_count() == b.node_count(), |graph| {
                graph.extra_roots().is_empty()
                    && graph.preorder(graph.all_roots()).count() == graph.node_count()
            })
        }
    };
    if ordered_parts_agree && !(is_all_ordered(&a) && is_all_ordered(&b)) {
        return Err(Diagnostic::new(
            "the ordered roots agree, but what stands after `;` or `+` cannot be compared",
        )
        .into());
    }
    Ok(ordered_parts_agree)
}
