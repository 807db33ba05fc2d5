//! Small pieces of English.

use osier_graph_core::notation::Printer;
use osier_graph_core::{Graph, Signature, Variable};

/// A chain with more symbols than this is not written out if normal forms can stand for it.
pub(crate) const LONGEST_CHAIN: usize = 1_000_000;
pub(crate) const TOO_LONG: &str = "The chain is too long to show. Both sides have one normal form by these rules, each of which is an equation or a lemma:";

/// `1 rule`, `2 rules`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A rule's label, or else its number.
pub(crate) fn rule_name(label: Option<&str>, index: usize) -> String {
    label.map_or_else(|| format!("rule {}", index + 1), |label| format!("rule {label:?}"))
}

pub(crate) fn lemma_name(index: usize) -> String {
    format!("lemma {}", index + 1)
}

/// Variables for a new rule: the user's that can stand for anything, and then ones that the signature lacks.
pub(crate) struct SpareNames {
    own: Vec<usize>,
    first_fresh: usize,
}

impl SpareNames {
    pub(crate) fn new(signature: &Signature) -> Self {
        let is_free = |&variable: &Variable| {
            signature.variable_sort(variable).is_none()
                && signature.find_variable(signature.variable_name(variable)) == Some(variable)
        };
        let own = signature.variables().filter(is_free).map(Variable::index).collect();
        Self { own, first_fresh: signature.variables().len() }
    }

    pub(crate) fn nth(&self, index: usize) -> usize {
        self.own.get(index).copied().unwrap_or_else(|| self.first_fresh + index - self.own.len())
    }
}

/// With names made up for the variables of some graphs that it lacks.
pub(crate) fn naming<'g>(
    signature: &Signature,
    graphs: impl IntoIterator<Item = &'g Graph>,
) -> Signature {
    let variables = graphs
        .into_iter()
        .flat_map(|graph| graph.nodes().filter_map(|node| graph.label(node).variable()));
    let mut signature = signature.clone();
    signature.reserve_variables(variables.max().map_or(0, |last| last.index() + 1));
    signature
}

/// A graph as text. This copies the signature, so many graphs are better given one printer.
pub(crate) fn show(graph: &Graph, signature: &Signature) -> String {
    Printer::new(&naming(signature, [graph])).shared(graph).to_string()
}
