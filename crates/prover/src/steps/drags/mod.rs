//! Steps about drag rules. All are about clean drags.

pub(crate) mod confluence;
pub(crate) mod equations;
pub(crate) mod termination;
pub(crate) mod type_graph;

use crate::graphs::drags::{Derivation, DragRules};
use crate::proof::{GraphSteps, Objection, Part, require};
use crate::sorts::is_well_sorted;
use crate::terms::store::Store;

/// A counterexample must start from a drag that the question is about.
fn require_derivation(store: &Store, rules: DragRules, way: &Derivation) -> Result<(), Objection> {
    require(way.start.is_clean(), "The start is not clean.")?;
    require(is_well_sorted(way.start.graph(), store.signature), "The start is not well sorted.")?;
    require(rules.replays(way, &mut store.budget.clone())?, "It is no derivation.")
}

fn describe(store: &Store, key: &'static str, way: &Derivation) -> Part {
    let steps = way
        .steps
        .iter()
        .map(|(redex, drag)| (store.rule_name(redex.rule.index()), drag.graph().clone()));
    Part::Graphs(key, GraphSteps { start: way.start.graph().clone(), steps: steps.collect() })
}
