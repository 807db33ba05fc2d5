//! What a step says of itself. Text and JSON are two layouts of the same parts; the first field of each is its key
//! in JSON.

use osier_graph_core::Graph;

use crate::terms::derivation::{Derivation, Diagram};
use crate::terms::rules::Rule;
use crate::terms::store::{Store, Term};

/// A derivation of graphs, with the name of the rule of each step.
pub(crate) struct GraphSteps {
    pub(crate) start: Graph,
    pub(crate) steps: Vec<(String, Graph)>,
}

/// Terms or drags that are equal, as text.
pub(crate) struct Chain {
    /// That of the lemma, if it is one.
    pub(crate) name: Option<String>,
    pub(crate) start: String,
    /// Each with the equation or lemma that leads to it.
    pub(crate) links: Vec<(String, String)>,
}

pub(crate) enum Part {
    Sentence(String),
    Rules(&'static str, Vec<Rule>),
    Terms(&'static str, Vec<Term>),
    /// Lines of the form `key = value`.
    Table(&'static str, Vec<(String, String)>),
    Derivation(&'static str, Derivation),
    Graphs(&'static str, GraphSteps),
    /// The text has the first few critical pairs, and leaves out how they close.
    Diagrams(&'static str, Vec<Diagram>),
    Chain(&'static str, Chain),
    /// The text leaves them out unless they are to be shown.
    Lemmas {
        lemmas: Vec<Chain>,
        are_shown: bool,
    },
    /// Evidence that only JSON has room for.
    Evidence(&'static str, Vec<Part>),
}

impl Part {
    pub(crate) fn say(sentence: impl Into<String>) -> Self {
        Self::Sentence(sentence.into())
    }

    /// The graphs along it, if it is a derivation.
    pub(super) fn graphs(&self, store: &mut Store) -> Option<Vec<Graph>> {
        match self {
            Self::Derivation(_, way) => Some(way.terms().map(|term| store.export(term)).collect()),
            Self::Graphs(_, way) => {
                let results = way.steps.iter().map(|step| &step.1);
                Some([&way.start].into_iter().chain(results).cloned().collect())
            }
            _ => None,
        }
    }
}
