//! What decides the direction of each equation in one attempt.

use crate::flat::meter::{Meter, Stop};
use crate::flat::order::Order;
use crate::flat::term::{self, Equation, Name, Side};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manner {
    /// Every rule decreases in the order, which thus proves that they terminate.
    Strict,
    /// What the order cannot orient is compared with all its variables taken for one constant. So it is oriented as
    /// `f(x) * g(y) -> g(y) * f(x)` needs, and the termination prover must judge the result.
    Lenient,
    /// The same, but the given equations keep their direction.
    AsWritten,
}

#[derive(Clone)]
pub(super) struct Guide {
    pub(super) order: Order,
    pub(super) manner: Manner,
}

impl Guide {
    /// The side that is to be the left of a rule.
    pub(super) fn orient(
        &self,
        equation: &Equation,
        meter: &mut Meter,
    ) -> Result<Option<Side>, Stop> {
        let greater = self.order.greater_side(term::sides(equation), meter)?;
        if greater.is_some() || self.manner == Manner::Strict {
            return Ok(greater);
        }
        let ground = equation.each_ref().map(|side| term::renamed(side, |_| Name::LEAST));
        let greater = self.order.greater_side(term::sides(&ground), meter)?;
        Ok(greater.filter(|side| term::is_rule(side.first(equation))))
    }

    /// The same, for an equation that is given or is what is left of a given one.
    pub(super) fn orient_given(
        &self,
        equation: &Equation,
        meter: &mut Meter,
    ) -> Result<Option<Side>, Stop> {
        if self.manner == Manner::AsWritten && term::is_rule(term::sides(equation)) {
            return Ok(Some(Side::Left));
        }
        self.orient(equation, meter)
    }
}
