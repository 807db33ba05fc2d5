//! A graph that carries its own names, so that it can be parsed and displayed by itself.

use std::fmt;
use std::str::FromStr;

use crate::notation::{Printer, SyntaxError};
use crate::{Graph, Signature};

/// A graph with the signature that names its labels.
///
/// ```
/// use osier_graph_core::NamedGraph;
///
/// let named: NamedGraph = "f(k, k: g(a))".parse()?;
/// assert_eq!(named.graph.node_count(), 3);
/// assert_eq!(named.to_string(), "f(n1: g(a), n1)");
/// # Ok::<(), osier_graph_core::notation::SyntaxError>(())
/// ```
#[derive(Clone, Debug)]
pub struct NamedGraph {
    /// The names of the symbols and variables.
    pub signature: Signature,
    /// The nodes and roots.
    pub graph: Graph,
}

impl FromStr for NamedGraph {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let mut signature = Signature::new();
        let graph = signature.parse_graph(text)?;
        Ok(Self { signature, graph })
    }
}

impl fmt::Display for NamedGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new(&self.signature).shared(&self.graph).fmt(f)
    }
}
