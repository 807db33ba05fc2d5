//! A REC specification as a Maude module and as a Haskell program, written as their users would write it.
//!
//! Symbol `n` is called `k{n}`, or `K{n}` as a constructor of Haskell, and sort `n` is `S{n}`.

use std::collections::HashMap;
use std::fmt::Write;

use anyhow::{Context, anyhow};
use osier_formats::Document;
use osier_graph_core::{Graph, NodeId, Rank, Sort, Symbol};
use osier_tgrs_actions::{Relation, WrittenRule};

pub(super) struct Specification<'d> {
    document: &'d Document,
    rules: Vec<WrittenRule>,
    symbols: Vec<(Symbol, &'d Rank)>,
}

/// Writes a term with `name` for each node, and with these texts before a head that has arguments, after it,
/// and between the arguments.
fn term(
    graph: &Graph,
    top: NodeId,
    [before, after, between]: [&str; 3],
    name: impl Fn(NodeId) -> String,
) -> String {
    let (mut text, mut pending) = (String::new(), vec![Ok(top)]);
    while let Some(next) = pending.pop() {
        match next.map(|node| (node, graph.successors(node))) {
            Err(punctuation) => text += punctuation,
            Ok((node, [])) => text += &name(node),
            Ok((node, arguments)) => {
                _ = write!(text, "{before}{}", name(node));
                pending.push(Err(")"));
                for (index, &argument) in arguments.iter().enumerate().rev() {
                    pending.extend([Ok(argument), Err(if index == 0 { after } else { between })]);
                }
            }
        }
    }
    text
}

fn sorts(sorts: &[Sort], between: &str) -> String {
    sorts.iter().map(|sort| format!("S{}", sort.index())).collect::<Vec<_>>().join(between)
}

impl<'d> Specification<'d> {
    pub(super) fn new(document: &'d Document) -> anyhow::Result<Self> {
        let ranked = |symbol| Some((symbol, document.signature.rank(symbol)?));
        let symbols = document
            .signature
            .symbols()
            .map(ranked)
            .collect::<Option<_>>()
            .context("a symbol has no sorts")?;
        Ok(Self {
            document,
            rules: document.as_terms().map_err(|error| anyhow!("{error}"))?,
            symbols,
        })
    }

    fn is_operation(&self, symbol: Symbol) -> bool {
        self.document.system.is_operation(symbol)
    }

    fn rank(&self, graph: &Graph, node: NodeId) -> Option<&Rank> {
        Some(self.symbols[graph.label(node).symbol()?.index()].1)
    }

    /// Writes the terms of one graph. A variable has the sort of the places where it stands.
    fn maude_terms(&self, graph: &Graph) -> impl Fn(NodeId) -> String {
        let places = |node| {
            graph
                .successors(node)
                .iter()
                .zip(self.rank(graph, node).into_iter().flat_map(|rank| &rank.arguments))
        };
        let sorts: HashMap<_, _> = graph.nodes().flat_map(places).collect();
        move |top| {
            term(graph, top, ["", "(", ", "], |node| match graph.label(node).symbol() {
                Some(symbol) => format!("k{}", symbol.index()),
                None => format!("V{}:S{}", node.index(), sorts[&node].index()),
            })
        }
    }

    pub(super) fn maude(&self) -> String {
        let mut text: String =
            ["timing", "stats", "command"].map(|what| format!("set show {what} off .\n")).concat();
        _ = writeln!(
            text,
            "fmod RACE is\nsorts {} .",
            sorts(&Vec::from_iter(self.document.signature.sorts()), " ")
        );
        for &(symbol, rank) in &self.symbols {
            let attribute = if self.is_operation(symbol) { "" } else { " [ctor]" };
            _ = writeln!(
                text,
                "op k{} : {} -> S{}{attribute} .",
                symbol.index(),
                sorts(&rank.arguments, " "),
                rank.result.index()
            );
        }
        for rule in &self.rules {
            let term = self.maude_terms(rule.graph());
            let test = |(a, relation, b)| {
                format!(
                    "{} {} {}",
                    term(a),
                    if relation == Relation::Equal { "=" } else { "=/=" },
                    term(b)
                )
            };
            let tests = rule.conditions().map(test).collect::<Vec<_>>().join(" /\\ ");
            let (keyword, condition) = if tests.is_empty() { ("eq", "") } else { ("ceq", " if ") };
            _ = writeln!(
                text,
                "{keyword} {} = {}{condition}{tests} .",
                term(rule.left()),
                term(rule.right())
            );
        }
        text += "endfm\n";
        self.document.graphs.iter().for_each(|graph| {
            _ = writeln!(text, "red {} .", self.maude_terms(graph)(graph.roots()[0]))
        });
        text + "quit\n"
    }

    fn haskell_term(&self, graph: &Graph, top: NodeId, before: &str) -> String {
        let name = |node: NodeId| match graph.label(node).symbol() {
            Some(symbol) => {
                format!("{}{}", if self.is_operation(symbol) { "k" } else { "K" }, symbol.index())
            }
            None => format!("v{}", node.index()),
        };
        let arguments = graph
            .successors(top)
            .iter()
            .map(|&argument| format!(" {}", term(graph, argument, ["(", " ", " "], name)));
        format!("{before}{}{}", name(top), arguments.collect::<String>())
    }

    /// A data type, and a printer that goes through a `Builder`.
    fn haskell_sort(&self, sort: Sort) -> String {
        let number = sort.index();
        let own = self
            .symbols
            .iter()
            .filter(|(symbol, rank)| rank.result == sort && !self.is_operation(*symbol));
        let (mut cases, mut printer) = (Vec::new(), format!("p{number} :: S{number} -> Builder\n"));
        for (symbol, rank) in own {
            cases.push(format!("K{} {}", symbol.index(), sorts(&rank.arguments, " ")));
            let fields: String = (0..symbol.arity()).map(|index| format!(" x{index}")).collect();
            let part = |(index, sort): (usize, &Sort)| {
                format!(
                    " <> char7 '{}' <> p{} x{index}",
                    if index == 0 { '(' } else { ',' },
                    sort.index()
                )
            };
            let parts: String = rank.arguments.iter().enumerate().map(part).collect();
            let close = if parts.is_empty() { "" } else { " <> char7 ')'" };
            _ = writeln!(
                printer,
                "p{number} (K{0}{fields}) = string7 \"k{0}\"{parts}{close}",
                symbol.index()
            );
        }
        if cases.is_empty() {
            cases.push(format!("Empty{number}"));
            _ = writeln!(printer, "p{number} _ = mempty");
        }
        format!("data S{number} = {} deriving Eq\n{printer}", cases.join(" | "))
    }

    pub(super) fn haskell(&self) -> String {
        let mut text = String::from("import Data.ByteString.Builder\nimport System.IO\n");
        text.extend(self.document.signature.sorts().map(|sort| self.haskell_sort(sort)));
        for &(symbol, rank) in self.symbols.iter().filter(|entry| self.is_operation(entry.0)) {
            _ = writeln!(
                text,
                "k{} :: {}",
                symbol.index(),
                sorts(&[&rank.arguments[..], &[rank.result]].concat(), " -> ")
            );
            for (index, id) in self.document.system.rules_for(symbol).iter().enumerate() {
                let rule = &self.rules[id.index()];
                let term = |node, before| self.haskell_term(rule.graph(), node, before);
                let test = |(a, relation, b)| {
                    term(a, ", ")
                        + &term(b, if relation == Relation::Equal { " == " } else { " /= " })
                };
                // A constant is defined once, with all its guards.
                let head = if symbol.arity() == 0 && index > 0 {
                    String::new()
                } else {
                    term(rule.left(), "")
                };
                _ = writeln!(
                    text,
                    "{head} | True{}{}",
                    rule.conditions().map(test).collect::<String>(),
                    term(rule.right(), " = ")
                );
            }
        }
        text += "main :: IO ()\nmain = do\n  return ()\n";
        for graph in &self.document.graphs {
            let (root, sort) = (
                graph.roots()[0],
                self.rank(graph, graph.roots()[0]).map_or(0, |rank| rank.result.index()),
            );
            _ = writeln!(
                text,
                "  hPutBuilder stdout (p{sort} {}) <> char7 '\\n')",
                self.haskell_term(graph, root, "(")
            );
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use osier_formats::{Format, Source};

    use super::Specification;

    #[test]
    fn rules_keep_their_order_and_their_conditions() {
        let text = "REC-SPEC A SORTS N CONS z : -> N s : N -> N OPNS f : N N -> N VARS X Y : N
            RULES f(s(X), Y) -> s(f(X, Y)) if X <> Y f(X, Y) -> Y EVAL f(s(z), z) END-SPEC";
        let document = Format::Rec.read(Source::new("a", text)).unwrap();
        let specification = Specification::new(&document).unwrap();
        assert!(specification.maude().contains("ceq k2(k1(V2:S0), V3:S0) = k1(k2(V2:S0, V3:S0)) if V2:S0 =/= V3:S0 .\neq k2(V1:S0, V2:S0) = V2:S0 ."));
        assert!(
            specification
                .haskell()
                .contains("k2 (K1 v2) v3 | True, v2 /= v3 = K1 (k2 v2 v3)\nk2 v1 v2 | True = v2\n")
        );
    }
}
