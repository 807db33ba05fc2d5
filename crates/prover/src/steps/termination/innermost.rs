//! The switch to innermost chains (Giesl, Thiemann and Schneider-Kamp).
//!
//! Let the rules be locally confluent, and overlap the left side of no pair. The arguments in a minimal chain
//! terminate, so each has one normal form, and with those in their place the pairs still match. So there is then an
//! infinite innermost chain too.

use super::on_pairs;
use crate::proof::cpf::{NO_FORM, PREMISE, Writer, tag};
use crate::proof::{Claim, Inference, Objection, Part, Step, Subject, require};
use crate::steps::diagrams::{overlapping, require_diagrams, require_joins};
use crate::terms::chains::Chains;
use crate::terms::derivation::Diagram;
use crate::terms::moving::{Movable, Mover};
use crate::terms::store::Store;

/// How each essential critical pair of the rules is joined.
pub(crate) struct Innermost(pub(crate) Vec<Diagram>);

impl Step for Innermost {
    fn name(&self) -> &'static str {
        "innermost"
    }

    fn check(&self, store: &mut Store, _: Subject, claim: &Claim) -> Result<Vec<Claim>, Objection> {
        let chains = claim.finite()?;
        require(chains.is_marked(store), "A pair has no mark.")?;
        require(!chains.has_overlapped_pair(store)?, "A rule overlaps a pair.")?;
        require_diagrams(overlapping(store, &chains.rules)?.essential(), &self.0)?;
        require_joins(store, &chains.rules, &self.0)?;
        Ok(vec![Claim::Finite(Chains { is_innermost: true, ..chains.clone() })])
    }

    fn describe(&self, _: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        Ok(vec![
            Part::say(
                "No rule overlaps these pairs, and each critical pair is joinable, so innermost chains are enough.",
            ),
            Part::Diagrams("joins", self.0.clone()),
        ])
    }

    fn cpf(&self, writer: &mut Writer, _: &Inference) -> Result<String, Objection> {
        if writer.is_innermost {
            // For CeTA, a term is normal even if a relative rule applies to it.
            return if writer.is_relative() { Err(NO_FORM) } else { Ok(PREMISE.into()) };
        }
        Ok(on_pairs(
            "switchInnermostProc",
            [tag("wcrProof", writer.joinable(&self.0)?), PREMISE.into()],
        ))
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.0.move_terms(mover);
    }
}
