//! Termination, by removing rules that can be applied only finitely often.

use osier_drags::RuleId;
use osier_graph_core::notation::Printer;
use osier_graph_core::{Budget, Limit};

use super::Drags;
use super::weights::Weights;

impl Drags<'_> {
    /// The text of a proof, if one is found.
    pub(super) fn prove_termination(&self, budget: &Budget) -> Result<Option<String>, Limit> {
        let mut rules: Vec<_> = self.system.rules().map(|(id, _)| id).collect();
        let mut proof = String::new();
        while !rules.is_empty() {
            let Some(step) = self.remove_by_weights(&mut rules, budget)? else { return Ok(None) };
            proof += &step;
        }
        Ok(Some(proof + "No rule is left."))
    }

    fn remove_by_weights(
        &self,
        rules: &mut Vec<RuleId>,
        budget: &Budget,
    ) -> Result<Option<String>, Limit> {
        let remaining: Vec<_> = rules.iter().map(|&id| self.system.rule(id)).collect();
        let Some(weights) = Weights::find(&remaining, budget)? else { return Ok(None) };
        let printer = Printer::new(self.signature);
        let listed: Vec<_> = weights
            .0
            .iter()
            .map(|(&symbol, weight)| format!("{} = {weight}", printer.label(symbol.into())))
            .collect();
        let mut text = format!(
            "Weigh the vertices: {}, and any other 0.\nNo rule adds weight. These lose some, so they can be set aside:\n",
            listed.join(", ")
        );
        rules.retain(|&id| {
            let [left, right] = weights.of(self.system.rule(id));
            if left > right {
                text += &format!("  {}: {left} > {right}\n", self.name(id));
            }
            left == right
        });
        Ok(Some(text))
    }
}
