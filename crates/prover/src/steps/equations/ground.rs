//! Two terms are not equal if ordered rewriting takes them to different normal forms, joins each ground instance of
//! the equations, and is confluent on ground terms (Bachmair, Dershowitz and Plaisted).
//!
//! The variables of the two terms count as new constants. The normal forms are then a model of the equations in which
//! the two differ, so it does not matter where the system has come from.

use rustc_hash::FxHashMap;

use super::{different_normal_forms, given, require_joins, workspace};
use crate::flat::alphabet::Alphabet;
use crate::flat::order::Order;
use crate::flat::system::{Arrow, System};
use crate::flat::term;
use crate::proof::{Claim, Inference, MISPLACED, Objection, Part, Step, Subject, require};
use crate::steps::orders;
use crate::steps::orders::maxima::{Maxima, Sum};
use crate::steps::orders::path::{Choice, PathOrder};
use crate::steps::orders::weighted::{Status, Weighted};
use crate::terms::moving::{Movable, Mover};
use crate::terms::rules::Rule;
use crate::terms::store::{Store, Term};

/// The same order, for the terms of a store.
pub(crate) fn restated(order: &Order, alphabet: &Alphabet) -> Box<dyn orders::Order> {
    let mut symbols: Vec<_> = alphabet.symbols().zip(&order.symbols).skip(1).collect();
    symbols.sort_by_key(|(_, own)| own.rank);
    let (mut choices, mut sums, mut statuses) =
        (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
    for (rank, ((head, arity), own)) in (1..).zip(symbols) {
        let mut arguments: Vec<_> = (0..arity).collect();
        let summands =
            arguments.iter().flat_map(|&index| vec![index; 1 + usize::from(own.surpluses[index])]);
        sums.insert(head, vec![Sum { constant: own.weight.into(), arguments: summands.collect() }]);
        if own.is_reversed {
            arguments.reverse();
        }
        choices.insert(head, Choice { rank, stays: true, arguments: arguments.clone() });
        statuses.insert(head, Status { rank, arguments });
    }
    if order.has_weights {
        Box::new(Weighted { weights: Maxima(sums), statuses })
    } else {
        Box::new(PathOrder(choices))
    }
}

pub(crate) struct GroundNormalForms {
    /// With the variables of the two terms as constants.
    pub(crate) alphabet: Alphabet,
    pub(crate) order: Order,
    /// The check orients what it can of both, whatever they are called here.
    pub(crate) rules: Vec<Rule>,
    pub(crate) equations: Vec<Rule>,
    pub(crate) ends: [Term; 2],
}

impl GroundNormalForms {
    /// Whether the order compares any two ground terms of an alphabet, with the least constant below all.
    fn is_total(&self, alphabet: &Alphabet) -> bool {
        let symbols = &self.order.symbols;
        symbols.len() == alphabet.symbols().len()
            && alphabet.symbols().zip(symbols).all(|((_, arity), own)| own.surpluses.len() == arity)
            && (symbols[0].rank, symbols[0].weight) == (0, 0)
            && self.order.only_adds()
    }
}

impl Step for GroundNormalForms {
    fn name(&self) -> &'static str {
        "different ordered normal forms"
    }

    fn check(
        &self,
        store: &mut Store,
        subject: Subject,
        claim: &Claim,
    ) -> Result<Vec<Claim>, Objection> {
        let &Claim::Unequal(sides) = claim else { return Err(MISPLACED.into()) };
        let (mut alphabet, given) = (self.alphabet.clone(), given(store, subject)?);
        let own = alphabet.equations(store, &[&self.rules[..], &self.equations].concat());
        let given = alphabet.equations(store, given);
        for side in sides {
            alphabet.frozen(store, side);
        }
        require(self.is_total(&alphabet), "The order does not compare all ground terms.")?;

        let (mut system, mut workspace) = (System::new(self.order.clone()), workspace(store));
        for equation in &own {
            let greater = self.order.greater_side(term::sides(equation), &mut workspace.meter)?;
            for (_, arrow) in Arrow::of(equation, greater) {
                system.add(arrow);
            }
        }
        require_joins(&system, &given, &mut workspace)?;
        let ends = different_normal_forms(store, &mut alphabet, &system, sides)?;
        require(ends == self.ends, "The normal forms are not those of the step.")?;
        Ok(Vec::new())
    }

    fn describe(&self, store: &mut Store, _: &Inference) -> Result<Vec<Part>, Objection> {
        let equation = |rule: &Rule| (store.show(rule.left), store.show(rule.right));
        let mut parts = vec![
            Part::say("With their variables as constants, the sides have different normal forms:"),
            Part::Terms("normal_forms", self.ends.into()),
            Part::say(
                "Those are by these rules, and by each equation among them wherever it makes a term smaller:",
            ),
            Part::Rules("rules", self.rules.clone()),
            Part::Table("equations", self.equations.iter().map(equation).collect()),
            Part::say(
                "They join each ground instance of the given equations and of their own critical pairs, so they give equal terms the same normal form.",
            ),
        ];
        let symbols: Vec<_> = self.alphabet.symbols().skip(1).collect();
        parts.extend(restated(&self.order, &self.alphabet).describe(store, &symbols));
        Ok(parts)
    }

    fn move_terms(&mut self, mover: &mut Mover) {
        self.rules.move_terms(mover);
        self.equations.move_terms(mover);
        self.ends.move_terms(mover);
    }
}
