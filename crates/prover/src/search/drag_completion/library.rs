//! The equations and every lemma that any branch has made, under one numbering.

use osier_drags::{Drag, Garbage, Rule, RuleId, System};
use osier_graph_core::{Budget, Limit, Signature, Variable};

use crate::graphs::drags::{Derivation, DragRules};
use crate::graphs::equations::{Conversion, Illegal, own_step, rule_between};
use crate::steps::drags::equations::Lemmas;
use crate::words::SpareNames;

pub(super) struct Library {
    garbage: Garbage,
    rules: Vec<Rule>,
    /// Those of the last rules.
    lemmas: Vec<Conversion>,
    names: SpareNames,
    /// The vertices of all the lemmas.
    held: usize,
}

/// Some rules of a library, as a system.
pub(super) struct Selection {
    pub(super) system: System,
    pub(super) ids: Vec<RuleId>,
    garbage: Garbage,
}

const BYTES_A_VERTEX: usize = 64;

impl Selection {
    pub(super) fn rules(&self) -> DragRules<'_> {
        DragRules::covering_all(&self.system, self.garbage)
    }

    /// A chain by the system, with the library's numbers.
    pub(super) fn renumbered(&self, mut chain: Conversion) -> Conversion {
        chain.redexes().for_each(|redex| redex.rule = self.ids[redex.rule.index()]);
        chain
    }

    /// About how many vertices the chains from two drags to their normal forms have.
    pub(super) fn chain_size(
        &self,
        sides: &[Drag; 2],
        budget: &mut Budget,
    ) -> Result<usize, Limit> {
        let (before, mut size) = (budget.steps_taken(), 0);
        for side in sides {
            let end = self.system.normalize(side, self.garbage, budget)?;
            size = size.max(side.graph().node_count()).max(end.graph().node_count());
        }
        Ok(size.saturating_mul((budget.steps_taken() - before) as usize))
    }

    /// The chain from a drag to its normal form.
    pub(super) fn reduce(&self, start: &Drag, budget: &mut Budget) -> Result<Conversion, Limit> {
        let (mut stretches, mut held, most) =
            (Vec::new(), 0, budget.memory_limit() / BYTES_A_VERTEX);
        // Each step is a stretch of its own, since the trace may number the vertices anew between two.
        self.system.trace(start, self.garbage, budget, |before, redex, after| {
            held += 2 * before.graph().node_count();
            if held <= most {
                let way = Derivation {
                    start: before.clone(),
                    steps: vec![(redex.clone(), after.clone())],
                };
                stretches.extend(Conversion::along(way).0);
            }
        })?;
        budget.check_memory(held.saturating_mul(BYTES_A_VERTEX))?;
        let empty = Conversion::along(Derivation { start: start.clone(), steps: Vec::new() });
        Ok(self.renumbered(empty.then(Conversion(stretches))))
    }
}

impl Library {
    pub(super) fn new(equations: DragRules, signature: &Signature) -> Self {
        let rules = equations.system.rules().map(|(_, rule)| rule.clone()).collect();
        Self {
            garbage: equations.garbage,
            rules,
            lemmas: Vec::new(),
            names: SpareNames::new(signature),
            held: 0,
        }
    }

    pub(super) fn equations(&self) -> impl ExactSizeIterator<Item = RuleId> + use<> {
        (0..self.rules.len() - self.lemmas.len()).map(RuleId::new)
    }

    pub(super) fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    /// The chain of one step that a rule is.
    pub(super) fn restated(&self, id: RuleId) -> Conversion {
        Conversion::along(own_step(self.rule(id), id, self.garbage))
    }

    pub(super) fn select(&self, ids: &[RuleId]) -> Selection {
        let system = System::new(ids.iter().map(|&id| self.rule(id).clone()));
        Selection { system, ids: ids.into(), garbage: self.garbage }
    }

    pub(super) fn tidy(&self, chain: &mut Conversion) {
        chain.rename(|index| Variable::new(self.names.nth(index)));
    }

    /// The rule from the start of a chain to its end.
    pub(super) fn add(
        &mut self,
        mut chain: Conversion,
        budget: &mut Budget,
    ) -> Result<Result<RuleId, Illegal>, Limit> {
        if let [(only, _)] = chain.links()[..]
            && chain.0.iter().all(|stretch| stretch.way.steps.is_empty() || !stretch.is_backwards)
        {
            return Ok(Ok(only));
        }
        self.tidy(&mut chain);
        let rule = match rule_between(chain.ends(), self.garbage, budget)? {
            Ok(rule) => rule,
            Err(illegal) => return Ok(Err(illegal)),
        };
        self.held += chain.graphs().map(|graph| 4 + graph.node_count()).sum::<usize>();
        budget.check_memory(self.held * BYTES_A_VERTEX)?;
        self.rules.push(rule);
        self.lemmas.push(chain);
        Ok(Ok(RuleId::new(self.rules.len() - 1)))
    }

    /// The lemmas that some rules rest on. The rules get the numbers that they have with those alone.
    pub(super) fn extract(&self, wanted: Vec<&mut RuleId>) -> Lemmas {
        let given = self.equations().len();
        let mut is_used = vec![false; self.rules.len()];
        is_used[..given].fill(true);
        wanted.iter().for_each(|id| is_used[id.index()] = true);
        for (index, lemma) in self.lemmas.iter().enumerate().rev() {
            if is_used[given + index] {
                lemma.links().iter().for_each(|link| is_used[link.0.index()] = true);
            }
        }
        let used: Vec<_> = (0..self.rules.len()).filter(|&index| is_used[index]).collect();
        let renumber =
            |id: &mut RuleId| *id = RuleId::new(used.partition_point(|&index| index < id.index()));
        let mut lemmas: Vec<_> =
            used[given..].iter().map(|index| self.lemmas[index - given].clone()).collect();
        lemmas.iter_mut().flat_map(Conversion::redexes).for_each(|redex| renumber(&mut redex.rule));
        wanted.into_iter().for_each(renumber);
        Lemmas { equations: given, chains: lemmas }
    }
}
