//! Damaged proofs about equations are rejected, and a chain of drags holds in every context.

use std::sync::Arc;

use osier_benches::{Dice, check, random_drag, random_drag_rule, small_drags};
use osier_drags::{Drag, Garbage, Redex, RuleId, System};
use osier_formats::{Format, Source};
use osier_graph_core::Budget;
use quickcheck::TestResult;

use super::{Bench, with_rules};
use crate::flat::alphabet::Alphabet;
use crate::flat::order::Order;
use crate::graphs::drags::DragRules;
use crate::graphs::equations::{Conversion, own_step, rule_between};
use crate::proof::{Claim, Objection, Step, Subject};
use crate::steps::confluence::algebra::{Algebra, Element};
use crate::steps::drags::equations as on_drags;
use crate::steps::equations::chains::Linked;
use crate::steps::equations::convergent::{Completed, Computed, NormalForms};
use crate::steps::equations::ground::GroundNormalForms;
use crate::steps::equations::model::Model;
use crate::terms::derivation::{Derivation, Rewrite};
use crate::terms::rules::Rule;
use crate::terms::store::Store;

fn flaw(outcome: Result<Vec<Claim>, Objection>) -> &'static str {
    match outcome {
        Ok(_) => "none",
        Err(Objection::Flaw(flaw)) => flaw,
        Err(Objection::Limit(limit)) => panic!("{limit}"),
    }
}

impl Bench<'_, '_> {
    fn equation(&mut self, text: &str) -> Rule {
        let (left, right) = text.split_once('=').unwrap();
        Rule { left: self.term(left), right: self.term(right) }
    }

    /// Each link is at the top, and by just the equation between its two terms.
    fn chain(&mut self, text: &str) -> Derivation {
        let terms: Vec<_> = text.split('=').map(|term| self.term(term)).collect();
        let link = |pair: &[_]| Rewrite {
            rule: Rule { left: pair[0], right: pair[1] },
            path: Vec::new(),
            result: pair[1],
        };
        Derivation { start: terms[0], steps: terms.windows(2).map(link).collect() }
    }

    fn flaw_in(&mut self, step: impl Step, claim: Claim) -> &'static str {
        flaw(step.check(self.store, Subject::Terms(self.setting), &claim))
    }
}

#[test]
fn a_chain_must_be_by_known_equations_and_link_the_sides() {
    with_rules("a -> b  a -> c  d -> d", |bench| {
        let mut judge = |lemmas: &[&str], chain: &str, goal: &str| {
            let lemmas = lemmas.iter().map(|lemma| bench.chain(lemma)).collect();
            let (step, Rule { left, right }) =
                (Linked { lemmas, chain: bench.chain(chain) }, bench.equation(goal));
            bench.flaw_in(step, Claim::Equal([left, right]))
        };
        assert_eq!(judge(&["b = a = c"], "c = b", "c = b"), "none");
        assert_eq!(judge(&[], "c = b", "c = b"), "A link is by no known equation.");
        assert_eq!(judge(&["b = d"], "b = d", "b = d"), "A link is by no known equation.");
        assert_eq!(judge(&[], "b = a", "b = d"), "The chain links other terms.");

        let mut chain = bench.chain("a = b");
        chain.steps[0].result = bench.term("d");
        let claim = Claim::Equal([chain.start, chain.end()]);
        assert_eq!(
            bench.flaw_in(Linked { lemmas: Vec::new(), chain }, claim),
            "A link is no step."
        );
    });
}

#[test]
fn completed_rules_must_follow_and_join_everything() {
    with_rules("a -> b  a -> c  d -> d", |bench| {
        let mut judge = |rules: &[&str]| {
            let step = Completed { lemmas: vec![bench.chain("b = a = c")], shows_lemmas: true };
            let rules = rules.iter().map(|rule| bench.equation(rule)).collect();
            bench.flaw_in(step, Claim::Completes(rules))
        };
        assert_eq!(judge(&["a = c", "b = c"]), "none");
        assert_eq!(judge(&["a = c", "b = c", "c = d"]), "A rule has no derivation.");
        assert_eq!(judge(&["a = c"]), "An equation is not joined.");
    });
    with_rules("f(f(x)) -> g(x)", |bench| {
        let (step, rules) =
            (Completed { lemmas: Vec::new(), shows_lemmas: true }, vec![bench.rule(0)]);
        assert_eq!(bench.flaw_in(step, Claim::Completes(rules)), "A critical pair is not joined.");
    });
    with_rules("a -> b", |bench| {
        let ends = ["a", "b"].map(|end| bench.term(end));
        let step = NormalForms { rules: vec![bench.rule(0)], ends };
        assert_eq!(bench.flaw_in(step, Claim::Unequal(ends)), "The sides have one normal form.");
    });
}

#[test]
fn a_common_normal_form_must_be_by_known_rules() {
    with_rules("a -> b  c -> d", |bench| {
        let mut judge = |rule: &str, goal: &str| {
            let (step, Rule { left, right }) = (
                Computed { lemmas: Vec::new(), rules: vec![bench.equation(rule)] },
                bench.equation(goal),
            );
            bench.flaw_in(step, Claim::Equal([left, right]))
        };
        assert_eq!(judge("b = a", "a = b"), "none");
        assert_eq!(judge("a = c", "a = c"), "A rule has no derivation.");
        assert_eq!(judge("a = b", "a = c"), "The sides have different normal forms.");
    });
}

#[test]
fn ordered_rewriting_must_be_confluent_and_its_order_total() {
    with_rules("m(x, y) -> m(y, x)  m(m(x, y), z) -> m(x, m(y, z))  a -> a  b -> b", |bench| {
        let (ends, given) = (["a", "b"].map(|end| bench.term(end)), bench.setting.all.all.clone());
        let mut alphabet = Alphabet::new();
        alphabet.equations(bench.store, &given);
        let all = [given[0], given[1], bench.equation("m(x, m(y, z)) = m(y, m(x, z))")];
        let mut judge = |count: usize, least_rank| {
            let (mut order, equations) = (Order::plain(&alphabet), all[..count].to_vec());
            order.symbols[0].rank = least_rank;
            let step = GroundNormalForms {
                alphabet: alphabet.clone(),
                order,
                rules: Vec::new(),
                equations,
                ends,
            };
            bench.flaw_in(step, Claim::Unequal(ends))
        };
        assert_eq!(judge(3, 0), "none");
        assert_eq!(judge(3, 1), "The order does not compare all ground terms.");
        assert_eq!(judge(2, 0), "A critical pair is not joined.");
        assert_eq!(judge(1, 0), "An equation is not joined.");
    });
}

#[test]
fn a_model_must_obey_the_equations_and_part_the_sides() {
    with_rules("f(f(x)) -> x  a -> a", |bench| {
        let sides = ["f(a)", "a"].map(|side| bench.term(side));
        let mut judge = |size, images: [usize; 2]| {
            let mut algebra = Algebra::default();
            algebra.table.insert((bench.head("a"), Vec::new()), Element::new(0));
            algebra.table.extend((0..2).map(|own| {
                ((bench.head("f"), vec![Element::new(own)]), Element::new(images[own]))
            }));
            bench.flaw_in(Model { size, algebra }, Claim::Unequal(sides))
        };
        assert_eq!(judge(2, [1, 0]), "none");
        assert_eq!(judge(2, [0, 1]), "The sides have one value.");
        assert_eq!(judge(2, [1, 1]), "An equation does not hold.");
        assert_eq!(judge(1, [1, 0]), "A value is no element.");
    });
}

#[test]
fn completed_drag_rules_must_follow_and_join_everything() {
    let judge = |equations: &str, rules: &str, sources: &[usize], garbage| {
        let text = format!("vars x, y {equations} {rules}");
        let document = Format::Tgr.read(Source::new("test", text)).unwrap();
        let mut all: Vec<_> = document.drags.rules().map(|(_, rule)| rule.clone()).collect();
        let rules = System::new(all.split_off(equations.matches("drag").count()));
        let system = Arc::new(System::new(all));
        // The one lemma is the first equation, turned round.
        let first = own_step(system.rule(RuleId::new(0)), RuleId::new(0), garbage);
        let lemmas = on_drags::Lemmas {
            equations: system.rules().len(),
            chains: vec![Conversion::along(first).reversed()],
        };
        let step = on_drags::Completed {
            lemmas,
            sources: sources.iter().copied().map(RuleId::new).collect(),
            shows_lemmas: true,
        };
        let (mut store, subject) = (
            Store::new(&document.signature, &Budget::new()),
            Subject::Drags(DragRules::covering_all(&rules, garbage)),
        );
        flaw(step.check(&mut store, subject, &Claim::DragsComplete(system)))
    };
    let (keep, two) = (Garbage::Keep, "drag a -> b drag c -> d");
    assert_eq!(judge(two, "drag b -> a drag c -> d", &[2, 1], keep), "none");
    assert_eq!(
        judge(two, "drag b -> d drag c -> d", &[2, 1], keep),
        "A rule is not the one that was derived."
    );
    assert_eq!(judge(two, "drag b -> a", &[2], keep), "An equation is not joined.");
    assert_eq!(
        judge("drag f(f(x)) -> g(x)", "drag f(f(x)) -> g(x)", &[0], keep),
        "A critical pair is not joined."
    );
    assert_eq!(judge("drag f(x) -> a", "drag f(x) -> a", &[0], keep), "A lemma is no rule.");
    let several = "drag (a, b) -> (c, d)";
    assert_eq!(
        judge(several, several, &[0], Garbage::Drop),
        "The critical pairs do not cover the drags of the equations."
    );
}

/// Where the rule of a critical pair makes a step, the overlap can be put in, and rewrites to both ends of that step.
#[test]
fn a_step_by_the_rule_of_a_pair_is_a_chain_by_the_given_rules() {
    fn property(mut dice: Dice) -> TestResult {
        let (garbage, budget) =
            (dice.pick(&[Garbage::Keep, Garbage::Drop]), &mut Budget::new().with_steps(200));
        let roots = if garbage == Garbage::Keep { 1 + dice.below(2) } else { 1 };
        let given = System::new((0..2).map(|_| {
            let [left, right] = random_drag_rule(&mut dice, roots).map(Drag::new);
            osier_drags::Rule::new(&left, &right).unwrap()
        }));
        let pairs = DragRules::covering_all(&given, garbage).open_pairs(budget).unwrap_or_default();
        let Some(pair) = pairs.get(dice.below(pairs.len().max(1))) else {
            return TestResult::discard();
        };
        let ([left, right], overlap, budget) =
            (pair.ends(), &pair.0[0].way.start, &mut Budget::new());
        let [Ok(lemma), Ok(back)] =
            [right, overlap].map(|to| rule_between([left, to], garbage, budget).unwrap())
        else {
            return TestResult::discard();
        };
        let (both, mut steps) = (System::new([lemma, back]), 0);
        let larger: Vec<_> =
            (0..200).map(|_| Drag::new(random_drag(&mut dice, 6)).without_garbage()).collect();
        for drag in small_drags()
            .iter()
            .map(|graph| Drag::new(graph.clone()).without_garbage())
            .chain(larger)
        {
            for redex in both
                .redexes(&drag, budget)
                .unwrap()
                .into_iter()
                .filter(|redex| redex.rule.index() == 0)
            {
                let end = both.rewrite(&drag, &redex, garbage).unwrap();
                let peak =
                    both.rewrite(&drag, &Redex { rule: RuleId::new(1), ..redex }, garbage).unwrap();
                let reducts: Vec<_> = given
                    .redexes(&peak, budget)
                    .unwrap()
                    .iter()
                    .map(|redex| given.rewrite(&peak, redex, garbage).unwrap())
                    .collect();
                if ![&drag, &end].iter().all(|wanted| {
                    reducts.iter().any(|own| own.is_isomorphic(wanted, budget).unwrap())
                }) {
                    return TestResult::failed();
                }
                steps += 1;
            }
        }
        if steps == 0 { TestResult::discard() } else { TestResult::passed() }
    }
    check(100, property as fn(Dice) -> TestResult);
}
