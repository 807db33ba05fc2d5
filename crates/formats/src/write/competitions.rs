//! Writing `.trs`, ARI and REC.

use osier_graph_core::notation::Printer;
use osier_graph_core::{Graph, Rank, Signature, Symbol};

use super::variables::Variables;
use super::{Sides, term};
use crate::Diagnostic;

fn arrows(printer: &Printer, rules: &[Sides]) -> Result<String, Diagnostic> {
    let line = |Sides { graphs: [left, right], .. }: &Sides| {
        Ok(format!("  {} -> {}\n", term(printer, left)?, term(printer, right)?))
    };
    rules.iter().map(line).collect()
}

/// Each symbol that has sorts, with those.
fn ranks(signature: &Signature) -> impl Iterator<Item = (&str, &Rank)> {
    signature
        .symbols()
        .filter_map(|symbol| Some((signature.symbol_name(symbol), signature.rank(symbol)?)))
}

/// `Nat Nat -> Nat`.
fn sorts(signature: &Signature, rank: &Rank) -> String {
    let arguments: String =
        rank.arguments.iter().map(|&sort| format!("{} ", signature.sort_name(sort))).collect();
    format!("{arguments}-> {}", signature.sort_name(rank.result))
}

pub(super) fn trs(
    Variables { signature, used, .. }: &Variables,
    rules: &[Sides],
) -> Result<String, Diagnostic> {
    let names: String =
        used.iter().map(|&variable| format!(" {}", signature.variable_name(variable))).collect();
    let mut text = format!("(VAR{names})\n");
    if signature.is_sorted() {
        let lines: String = ranks(signature)
            .map(|(name, rank)| format!("  ({name} {})\n", sorts(signature, rank)))
            .collect();
        text += &format!("(SIG\n{lines})\n");
    }
    Ok(text + &format!("(RULES\n{})", arrows(&Printer::verbatim(signature), rules)?))
}

pub(super) fn rec(
    Variables { signature, used, .. }: &Variables,
    rules: &[Sides],
    graphs: &[Graph],
) -> Result<String, Diagnostic> {
    let (printer, mut text) =
        (Printer::verbatim(signature), String::from("REC-SPEC Completed\nSORTS\n"));
    text.extend(signature.sorts().map(|sort| format!("  {}\n", signature.sort_name(sort))));
    let defined: std::collections::BTreeSet<_> = rules
        .iter()
        .filter_map(|Sides { graphs: [left, _], .. }| left.label(left.root()?).symbol())
        .map(|symbol| signature.symbol_name(symbol))
        .collect();
    for (section, has_rules) in [("CONS\n", false), ("OPNS\n", true)] {
        text += section;
        let own = ranks(signature).filter(|(name, _)| defined.contains(name) == has_rules);
        text.extend(own.map(|(name, rank)| format!("  {name} : {}\n", sorts(signature, rank))));
    }
    text += "VARS\n";
    for &variable in used {
        let sort = signature
            .variable_sort(variable)
            .ok_or_else(|| Diagnostic::new("a variable of a rule has no sort"))?;
        text +=
            &format!("  {} : {}\n", signature.variable_name(variable), signature.sort_name(sort));
    }
    text += &format!("RULES\n{}EVAL\n", arrows(&printer, rules)?);
    for graph in graphs {
        text += &format!("  {}\n", term(&printer, graph)?);
    }
    Ok(text + "END-SPEC")
}

/// Between bars, unless it is a simple symbol of SMT-LIB and no word of the format.
fn ari_name(name: &str) -> String {
    let is_simple =
        name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
            && name.starts_with(|c: char| !c.is_ascii_digit())
            && !["format", "fun", "rule", "sort", "->"].contains(&name);
    if is_simple { name.into() } else { format!("|{name}|") }
}

fn ari_term(printer: &Printer, graph: &Graph) -> Result<String, Diagnostic> {
    // This refuses what is too large.
    let mut text = String::with_capacity(term(printer, graph)?.len());
    // None closes a list.
    let mut pending: Vec<_> = graph.roots().iter().copied().map(Some).collect();
    while let Some(next) = pending.pop() {
        let Some(node) = next else {
            text.push(')');
            continue;
        };
        text.push(' ');
        if !graph.successors(node).is_empty() {
            text.push('(');
            pending.push(None);
            pending.extend(graph.successors(node).iter().rev().copied().map(Some));
        }
        text += &ari_name(printer.label(graph.label(node)));
    }
    Ok(text)
}

fn ari_kind(signature: &Signature, symbol: Symbol) -> String {
    let Some(Rank { arguments, result }) = signature.rank(symbol) else {
        return symbol.arity().to_string();
    };
    let names: Vec<_> =
        arguments.iter().chain([result]).map(|&sort| ari_name(signature.sort_name(sort))).collect();
    if arguments.is_empty() { names.concat() } else { format!("(-> {})", names.join(" ")) }
}

pub(super) fn ari(
    Variables { signature, .. }: &Variables,
    rules: &[Sides],
) -> Result<String, Diagnostic> {
    let mut lines =
        vec![format!("(format {})", if signature.is_sorted() { "MSTRS" } else { "TRS" })];
    lines.extend(
        signature.sorts().map(|sort| format!("(sort {})", ari_name(signature.sort_name(sort)))),
    );
    for symbol in signature.symbols() {
        lines.push(format!(
            "(fun {} {})",
            ari_name(signature.symbol_name(symbol)),
            ari_kind(signature, symbol)
        ));
    }
    let printer = Printer::verbatim(signature);
    for Sides { graphs: [left, right], .. } in rules {
        lines.push(format!("(rule{}{})", ari_term(&printer, left)?, ari_term(&printer, right)?));
    }
    Ok(lines.join("\n"))
}
