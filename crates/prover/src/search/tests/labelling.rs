//! Labelled rules, and rules within flat contexts, can make each step that the given ones can.

use std::collections::BTreeMap;

use osier_benches::{Dice, check};
use osier_graph_core::Budget;
use quickcheck::TestResult;

use super::small::random_starts;
use super::{Bench, expect, random_rules, with_rules};
use crate::proof::{Claim, Proof, Statement, Step, Subject, then};
use crate::search::termination::models::by_roots;
use crate::search::termination::{Effort, Loops, prove};
use crate::steps::termination::covering::Covering;
use crate::steps::termination::flat_contexts::FlatContexts;
use crate::steps::termination::labelling::Labelling;
use crate::terms::covering::Relative;
use crate::terms::rules::{Rules, symbols};
use crate::terms::store::{Head, Store, Term};
use crate::terms::values::Values;

fn premise(bench: &mut Bench, step: &dyn Step) -> Option<Rules> {
    let premises =
        step.check(bench.store, Subject::Terms(bench.setting), &bench.terminates()).ok()?;
    Some(Rules::new(bench.store, premises[0].terminates().unwrap().all()))
}

/// Whether each step from some terms is one of the new rules, between the images of its two terms.
fn follows(
    bench: &mut Bench,
    dice: &mut Dice,
    new: &Rules,
    image: impl Fn(&mut Store, Term) -> Term,
) -> bool {
    random_starts(bench, dice, 10).into_iter().all(|start| {
        let before = image(bench.store, start);
        let possible = new.steps(bench.store, before, usize::MAX).unwrap();
        let steps = bench.setting.all.steps(bench.store, start, usize::MAX).unwrap();
        steps.into_iter().all(|(_, result)| {
            let after = image(bench.store, result);
            possible.iter().any(|step| step.1 == after)
        })
    })
}

/// The labelled term and its value, where the variables have the value 1.
fn labelled(model: &Labelling, store: &mut Store, term: Term) -> (Term, u8) {
    let Some(symbol) = store.symbol(term) else { return (term, 1) };
    let (mut arguments, mut number) = (store.arguments(term).to_vec(), 0);
    for (index, argument) in arguments.iter_mut().enumerate() {
        let (own, value) = labelled(model, store, *argument);
        *argument = own;
        number += u16::from(value) * u16::from(model.size).pow(index as u32);
    }
    let head =
        Head::Labelled { symbol, label: Values { number, base: model.size }, is_marked: false };
    (store.make(head, &arguments), model.tables[&symbol][usize::from(number)])
}

#[test]
fn a_step_is_one_of_the_labelled_rules() {
    fn property(mut dice: Dice) -> TestResult {
        with_rules(&random_rules(&mut dice), |bench| {
            for _ in 0..100 {
                let (size, mut tables) = (2 + dice.below(2), BTreeMap::new());
                for (head, arity) in symbols(bench.store, &bench.setting.all.all) {
                    let Head::Symbol(symbol) = head else { unreachable!() };
                    tables.insert(
                        symbol,
                        (0..size.pow(arity as u32)).map(|_| dice.below(size) as u8).collect(),
                    );
                }
                let model = Labelling { size: size as u8, tables };
                if let Some(new) = premise(bench, &model) {
                    let image = |store: &mut Store, term| labelled(&model, store, term).0;
                    return TestResult::from_bool(follows(bench, &mut dice, &new, image));
                }
            }
            TestResult::discard()
        })
    }
    check(200, property as fn(Dice) -> TestResult);
}

#[test]
fn a_step_within_a_symbol_is_one_of_the_rules_within_flat_contexts() {
    fn property(mut dice: Dice) -> TestResult {
        with_rules(&random_rules(&mut dice), |bench| {
            let Some(new) = premise(bench, &FlatContexts) else { return TestResult::discard() };
            let mut calls = symbols(bench.store, &bench.setting.all.all);
            calls.retain(|&(_, arity)| arity > 0);
            let ((head, arity), other) = (dice.pick(&calls), bench.rule(0).left);
            let index = dice.below(arity);
            let image = |store: &mut Store, term| {
                let mut arguments = vec![other; arity];
                arguments[index] = term;
                store.make(head, &arguments)
            };
            TestResult::from_bool(follows(bench, &mut dice, &new, image))
        })
    }
    check(200, property as fn(Dice) -> TestResult);
}

#[test]
fn a_labelling_needs_a_whole_model() {
    with_rules("f(f(x)) -> f(g(f(x)))", |bench| {
        let mut flaw = |size, f: &[u8], g: &[u8]| {
            let symbols = ["f", "g"].map(|name| bench.store.signature.find_symbol(name).unwrap());
            let tables = symbols.into_iter().zip([f.to_vec(), g.to_vec()]).collect();
            bench.flaw(&Labelling { size, tables }, &bench.terminates())
        };
        expect(flaw(2, &[1, 1], &[0, 0]), "");
        expect(flaw(2, &[0, 1], &[0, 0]), "changes the value");
        expect(flaw(2, &[1, 1], &[0]), "not well formed");
        expect(flaw(2, &[2, 2], &[0, 0]), "not well formed");
        expect(flaw(0, &[], &[]), "not well formed");
    });
}

#[test]
fn flat_contexts_need_a_symbol_with_an_argument_and_no_relative_rule() {
    with_rules("a -> b  b -> a", |bench| {
        expect(bench.flaw(&FlatContexts, &bench.terminates()), "No symbol");
    });
    with_rules("f(a) -> b", |bench| {
        let rules = Relative { strict: Vec::new(), weak: vec![bench.rule(0)] };
        expect(bench.flaw(&FlatContexts, &Claim::Terminates(rules)), "relative");
    });
}

#[test]
fn root_labelling_gives_a_proof_with_a_certificate() {
    with_rules("f(f(x)) -> f(g(f(x)))  h(x, a) -> g(x)  g(g(x)) -> x", |bench| {
        let subject = Subject::Terms(bench.setting);
        let mut steps = by_roots(bench.store, &bench.setting.all.all, &[]).unwrap().remove(0);
        let mut claim = bench.terminates();
        for step in &steps {
            claim = step.check(bench.store, subject, &claim).unwrap().remove(0);
        }
        let rules = claim.terminates().unwrap().clone();
        steps.extend(
            prove(bench.store, subject, rules, Effort::Quick, Loops::Any).unwrap().proof().unwrap(),
        );
        let steps = then(Covering { has_conditions: false, is_restricted: false }, steps);
        let proof = Proof::check(bench.store, subject, Statement::Terminates, steps).unwrap();
        let certificate = proof.to_cpf(&Budget::new()).unwrap();
        assert!(certificate.contains("<flatContextClosure>") && certificate.contains("<semlab>"));
    });
}
