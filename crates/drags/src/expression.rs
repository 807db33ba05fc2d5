//! Drag expressions (Dershowitz and Jouannaud, Sections 3 and 4). The notation of `graph-core` reads and
//! writes them, so a drag stands for all its expressions.

use std::fmt;

use osier_graph_core::Signature;
use osier_graph_core::notation::{Printer, SyntaxError};

use crate::Drag;

impl Drag {
    /// The drag that an expression such as `[x = g(y), y = g(x)] f(x, y)` denotes, or any other form of the
    /// notation. Assignments that nothing uses are no part of it.
    pub fn parse(text: &str, signature: &mut Signature) -> Result<Self, SyntaxError> {
        signature.parse_graph(text).map(Self::new)
    }

    /// The canonical expression, which names only shared vertices and assigns each as deep as it can.
    pub fn expression(&self, printer: &Printer) -> impl fmt::Display {
        printer.drag(self.graph())
    }

    /// Whether the expressions of the two are convertible (Definition 3), which by Lemma 4 is when their
    /// ordered roots reach isomorphic drags. Linear time.
    pub fn is_convertible(&self, other: &Self) -> bool {
        self.graph().is_rooted_isomorphic(other.graph())
    }
}
