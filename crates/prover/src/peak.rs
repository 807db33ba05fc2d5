//! Critical pairs of any kind of rule, as graphs to be shown.

use osier_graph_core::Graph;

/// Where two rules overlap, and what each makes of it. The variables may need
/// [more names](osier_graph_core::Signature::reserve_variables).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Peak {
    /// The most general graph that both steps apply to.
    pub overlap: Graph,
    /// The rule of each step, counted from 0.
    pub rules: [usize; 2],
    /// The result of each.
    pub results: [Graph; 2],
}
