//! Two terms are not equal if they have different values in some algebra in which the equations hold.

use indexmap::IndexSet;

use super::given;
use crate::proof::{Claim, Inference, MISPLACED, Objection, Part, Step, Subject, require};
use crate::steps::confluence::algebra::{Algebra, Element, tuples};
use crate::terms::store::{Store, Term};

/// The table also has the variables of the two terms. It lists only what the check looks up; the rest may be anything.
pub(crate) struct Model {
    pub(crate) size: usize,
    pub(crate) algebra: Algebra,
}

impl Model {
    fn values(
        &self,
        store: &mut Store,
        sides: [Term; 2],
        given: impl Fn(u32) -> Option<Element>,
    ) -> Result<[Element; 2], Objection> {
        store.work(store.size(sides[0]) + store.size(sides[1]))?;
        let [left, right] = sides.map(|side| self.algebra.value(store, side, &given));
        Ok(left.zip(right).ok_or("A term has no value.")?.into())
    }
}

impl Step for Model {
    fn name(&self) -> &'static str {
        "finite model"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let &Claim::Unequal(sides) = claim else { return Err(MISPLACED.into()) };
        require(
            self.algebra.table.values().all(|value| value.index() < self.size),
            "A value is no element.",
        )?;
        for equation in given(store, subject)? {
            let sides = [equation.left, equation.right];
            let names: IndexSet<u32> =
                sides.iter().flat_map(|&side| store.variables(side)).collect();
            for values in
                tuples(self.size, names.len()).ok_or("An equation has too many variables.")?
            {
                let [left, right] =
                    self.values(store, sides, |name| Some(values[names.get_index_of(&name)?]))?;
                require(left == right, "An equation does not hold.")?;
            }
        }
        let [left, right] = self.values(store, sides, |_| None)?;
        require(left != right, "The sides have one value.")?;
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, at: &Inference) -> Result<Vec<Part>, Objection> {
        let &Claim::Unequal(sides) = at.claim else { return Err(MISPLACED.into()) };
        let [left, right] = self.values(store, sides, |_| None)?.map(Element::index);
        Ok(vec![
            Part::say(format!(
                "Each equation holds in this algebra of {} values, but the left side is {left} and the right is {right}:",
                self.size
            )),
            Part::Table("algebra", self.algebra.rows(store)),
        ])
    }
}
