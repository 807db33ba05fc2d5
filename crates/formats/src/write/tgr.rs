//! Writing `.tgr`.

use osier_graph_core::notation::Printer;
use osier_graph_core::{Associativity, Label, Signature, Sort, Value};

use super::variables::Variables;
use super::{Sides, term};
use crate::tgr::KEYWORDS;
use crate::{Diagnostic, Document};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Terms,
    Drags,
}

fn header(signature: &Signature, kind: Kind) -> Vec<String> {
    let syntax = signature.syntax();
    let features =
        [("terms", kind == Kind::Terms), ("int", syntax.integers), ("text", syntax.text)];
    let mut lines: Vec<_> = features
        .iter()
        .filter(|feature| feature.1)
        .map(|feature| format!("use {}", feature.0))
        .collect();
    for (name, fixity) in syntax.operators() {
        let grouping = match fixity.associativity {
            Associativity::Left => "left",
            Associativity::Right => "right",
            Associativity::None => "none",
        };
        lines.push(format!(
            "infix {grouping} {} {}",
            fixity.level,
            Printer::spell(name, syntax, &KEYWORDS)
        ));
    }
    lines
}

/// None, unless every symbol has its sorts.
fn declarations(signature: &Signature, printer: &Printer) -> Option<Vec<String>> {
    let name =
        |&sort: &Sort| Printer::spell(signature.sort_name(sort), signature.syntax(), &KEYWORDS);
    let list = |sorts: &[Sort]| sorts.iter().map(name).collect::<Vec<_>>().join(", ");
    let mut lines: Vec<_> = signature.sorts().map(|sort| format!("sort {}", name(&sort))).collect();
    for symbol in signature.symbols() {
        let (own, rank) = (printer.label(symbol.into()), signature.rank(symbol)?);
        let arguments =
            if rank.arguments.is_empty() { String::new() } else { list(&rank.arguments) + " -> " };
        lines.push(format!("op {own} : {arguments}{}", name(&rank.result)));
    }
    Some(lines)
}

fn quoted(label: &str, signature: &Signature) -> String {
    if signature.syntax().text {
        Value::from(label).to_string()
    } else {
        format!("\"{}\"", label.replace('"', "\"\""))
    }
}

pub(super) fn write(
    document: &Document,
    mut variables: Variables,
    rules: &[Sides],
    kind: Kind,
) -> Result<String, Diagnostic> {
    let graphs: Vec<_> =
        document.graphs.iter().flat_map(|graph| variables.name([graph.clone()])).collect();
    // The literals of a `drag` file are plain constants, and must not come to be computed.
    let mut syntax = variables.signature.syntax().clone();
    if kind == Kind::Terms && syntax.is_inert {
        syntax.integers = false;
        syntax.text = false;
        variables.signature.set_syntax(syntax);
    }
    let signature = &variables.signature;
    let printer = Printer::reserving(signature, &KEYWORDS);
    let mut lines = header(signature, kind);
    lines.extend(declarations(signature, &printer).into_iter().flatten());
    if !variables.used.is_empty() {
        let names: Vec<_> = variables
            .used
            .iter()
            .map(|&variable| printer.label(Label::Variable(variable)))
            .collect();
        lines.push(format!("vars {}", names.join(", ")));
    }
    for Sides { label, graphs: [left, right] } in rules {
        let label = label.map(|label| quoted(label, signature) + " ").unwrap_or_default();
        lines.push(match kind {
            Kind::Terms => {
                format!("rule {label}{} -> {}", term(&printer, left)?, term(&printer, right)?)
            }
            Kind::Drags => {
                format!("drag {label}{} -> {}", printer.shared(left), printer.shared(right))
            }
        });
    }
    for graph in &graphs {
        let comment = if kind == Kind::Terms && !graph.is_acyclic() {
            "# No term, since it has a cycle: "
        } else {
            ""
        };
        lines.push(format!("{comment}eval {}", printer.shared(graph)));
    }
    Ok(lines.join("\n"))
}
