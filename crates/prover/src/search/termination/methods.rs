//! The methods of termination, in the order in which they are tried.

use osier_graph_core::Limit;

use super::interpretation::{self, Shape};
use super::maxima::{self, Maximal};
use super::problem::{Found, Problem};
use super::semirings::{self, ARCTIC, NATURAL, NEGATIVE};
use super::{guarded, models, path_order, polynomial, projection, transformations, weighted};
use crate::proof::{Step, Steps};
use crate::steps::orders::Order;
use crate::steps::termination::removal::{MonotoneRemoval, PairRemoval};
use crate::terms::chains::Chains;
use crate::terms::rules::Rule;
use crate::terms::store::Store;

pub(super) type FindOrder = fn(&Store, &Problem) -> Found<dyn Order>;

pub(super) type Transform = fn(&mut Store, &Chains, Rule) -> Found<dyn Step>;

/// From the rules and the pairs that are left, some ways to label the rules.
pub(super) type Label = fn(&mut Store, &[Rule], &[Rule]) -> Result<Vec<Steps>, Limit>;

/// A way to make progress on a component of dependency pairs.
#[derive(Clone, Copy)]
pub(super) enum Method {
    Step(fn(&mut Store, &Chains) -> Found<dyn Step>),
    Order(FindOrder),
    /// An order that can also take out rules.
    Monotone(FindOrder),
}

impl Method {
    pub(super) fn find(
        self,
        store: &mut Store,
        chains: &Chains,
        problem: &Problem,
    ) -> Found<dyn Step> {
        Ok(match self {
            Self::Step(find) => find(store, chains)?,
            Self::Order(find) => {
                find(store, problem)?.map(|order| Box::new(PairRemoval(order)) as _)
            }
            Self::Monotone(_) if chains.is_innermost => None,
            Self::Monotone(find) => {
                let order = find(store, &Problem::of_rules(problem.rules().into()))?;
                order.map(|order| Box::new(MonotoneRemoval(order)) as _)
            }
        })
    }
}

const SUMS: FindOrder =
    |store, problem| interpretation::find(store, problem, Shape::new(1, [1, 2, 4], 3000));
const LINEAR: FindOrder =
    |store, problem| interpretation::find(store, problem, Shape::new(1, [2, 2, 5], 3000));
const PAIRS: FindOrder = |store, problem| semirings::find(store, problem, NATURAL);
const WIDE_PAIRS: FindOrder =
    |store, problem| interpretation::find(store, problem, Shape::new(2, [2, 2, 3], 6000));
const TRIPLES: FindOrder =
    |store, problem| interpretation::find(store, problem, Shape::new(3, [1, 1, 2], 6000));
const MAXIMA: FindOrder = |store, problem| maxima::find(store, problem, Maximal::Copying);
const WITH_NEGATIVES: FindOrder = |store, problem| semirings::find(store, problem, NEGATIVE);
const ARCTIC_PAIRS: FindOrder = |store, problem| semirings::find(store, problem, ARCTIC);
const KNUTH_BENDIX: FindOrder =
    |store, problem| weighted::find(store, problem, Some(Maximal::None));
const SHARED_RANKS: FindOrder = |store, problem| weighted::find(store, problem, None);

/// These go before the search for a loop.
pub(super) const QUICK: &[Method] = &[
    Method::Step(projection::find),
    Method::Order(SUMS),
    Method::Order(path_order::find),
    Method::Order(LINEAR),
    Method::Monotone(LINEAR),
    Method::Step(transformations::innermost),
];

/// These go after it, side by side.
pub(super) const SLOW: &[Method] = &[
    Method::Order(SHARED_RANKS),
    Method::Order(MAXIMA),
    Method::Order(|store, problem| weighted::find(store, problem, Some(Maximal::All))),
    Method::Order(|store, problem| weighted::find(store, problem, Some(Maximal::Copying))),
    Method::Order(PAIRS),
    Method::Order(ARCTIC_PAIRS),
    Method::Order(WITH_NEGATIVES),
];

/// Then the pairs are transformed, by these in turn.
pub(super) const TRANSFORMATIONS: &[Transform] =
    &[transformations::instantiation, transformations::narrowing];

/// And if that has led nowhere, by these.
pub(super) const FORWARD_TRANSFORMATIONS: &[Transform] =
    &[transformations::forward_instantiation, transformations::instantiation];

/// These follow each pass of that.
pub(super) const AFTER_TRANSFORMING: &[Method] = &[
    Method::Step(projection::find),
    Method::Order(SUMS),
    Method::Order(WITH_NEGATIVES),
    Method::Order(MAXIMA),
];

/// These are for the pairs as they were, if that has led nowhere.
pub(super) const SLOWEST: &[Method] = &[
    Method::Order(KNUTH_BENDIX),
    Method::Order(TRIPLES),
    Method::Order(WIDE_PAIRS),
    Method::Order(polynomial::find),
    Method::Order(|store, problem| {
        semirings::find(store, problem, semirings::Shape { dimension: 3, ..ARCTIC })
    }),
    // This is last since it has no CPF form.
    Method::Step(|store, chains| Ok(guarded::find(store, chains)?.map(|step| Box::new(step) as _))),
];

/// Last, the rules are labelled. These go side by side.
pub(super) const LABELLINGS: &[Label] = &[
    |store, rules, pairs| models::find(store, rules, pairs, 2),
    models::by_roots,
    |store, rules, pairs| models::find(store, rules, pairs, 3),
];

/// These follow the quick methods on labelled rules.
pub(super) const AFTER_LABELLING: &[Method] = &[
    Method::Step(projection::find),
    Method::Order(SUMS),
    Method::Order(SHARED_RANKS),
    Method::Order(PAIRS),
];

/// The orders that take out whole rules.
pub(super) const FOR_RULES: &[FindOrder] = &[path_order::find, LINEAR];

/// Dependency pairs cannot tell relative rules from others, so for those more orders are tried first.
pub(super) const FOR_RELATIVE_RULES: &[FindOrder] =
    &[path_order::find, LINEAR, polynomial::find, PAIRS, WIDE_PAIRS, TRIPLES, KNUTH_BENDIX];
