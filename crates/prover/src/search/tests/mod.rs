//! The checker rejects proofs that are damaged, or that are of something else; and its theorems hold in small cases.

mod algebra;
mod arithmetic;
mod automata;
mod circuits;
mod confluence;
mod equations;
mod graphs;
mod growth;
mod guarded;
mod labelling;
mod modulo;
mod orders;
mod pairs;
mod parts;
mod race;
mod recurrence;
mod reversible;
mod small;
mod termination;

use std::sync::Arc;

use osier_benches::{Dice, check, random_term_rules};
use osier_formats::{Format, Source};
use osier_graph_core::Budget;
use quickcheck::TestResult;

use super::terms::import;
use crate::answer::Finding;
use crate::proof::{Claim, Objection, Proof, Statement, Step, Subject};
use crate::terms::chains::Chains;
use crate::terms::covering::Relative;
use crate::terms::derivation::{Derivation, Rewrite};
use crate::terms::rules::{Rule, Rules};
use crate::terms::setting::Setting;
use crate::terms::store::{Head, Store, Term};

/// Some rules, and the means to write steps about them by hand.
struct Bench<'a, 's> {
    store: &'a mut Store<'s>,
    setting: &'a Setting<'a>,
}

/// `rules` may be followed by other sections of a `.trs` file, after a `;`.
fn with_rules<T>(rules: &str, test: impl FnOnce(&mut Bench) -> T) -> T {
    let (rules, header) = rules.split_once(';').unwrap_or((rules, ""));
    let text = format!("(VAR x y z) {header} (RULES {rules})");
    let document = Format::Trs.read_problem(Source::new("test", text)).unwrap();
    let (written, mut store) =
        (document.as_terms().unwrap(), Store::new(&document.signature, &Budget::new()));
    let given: Vec<_> = written.iter().map(|rule| import(&mut store, rule).unwrap()).collect();
    let setting =
        Setting::new(&store, &given, |index| written[index].is_weak(), &document.restrictions);
    test(&mut Bench { store: &mut store, setting: &setting })
}

impl Bench<'_, '_> {
    fn term(&mut self, text: &str) -> Term {
        let graph = self.store.signature.clone().parse_graph(text).unwrap();
        self.store.import(&graph, |_| None).unwrap()[graph.roots()[0].index()].unwrap()
    }

    /// `f`, or `f#`.
    fn head(&self, name: &str) -> Head {
        let symbol = self.store.signature.find_symbol(name.trim_end_matches('#')).unwrap();
        if name.ends_with('#') { Head::Marked(symbol) } else { Head::Symbol(symbol) }
    }

    fn rule(&self, index: usize) -> Rule {
        self.setting.all.all[index]
    }

    fn rules(&self) -> Arc<Rules> {
        Arc::new(self.setting.all.clone())
    }

    /// Each step is the number of its rule, its path and its result.
    fn way(&mut self, start: &str, steps: &[(usize, &[usize], &str)]) -> Derivation {
        let mut way = Derivation::empty(self.term(start));
        for &(rule, path, result) in steps {
            way.steps.push(Rewrite {
                rule: self.rule(rule),
                path: path.into(),
                result: self.term(result),
            });
        }
        way
    }

    fn terminates(&self) -> Claim {
        Claim::Terminates(Relative::plain(self.setting.all.all.clone()))
    }

    fn finite(&mut self) -> Claim {
        Claim::Finite(Chains::of(self.store, self.setting.all.all.clone()).unwrap())
    }

    /// What the checker has against a step. This is empty if the step holds.
    fn flaw(&mut self, step: &dyn Step, claim: &Claim) -> &'static str {
        flaw(step.check(self.store, Subject::Terms(self.setting), claim))
    }
}

fn flaw<T>(outcome: Result<T, Objection>) -> &'static str {
    match outcome {
        Ok(_) => "",
        Err(Objection::Flaw(flaw)) => flaw,
        Err(Objection::Limit(limit)) => panic!("{limit}"),
    }
}

/// Checks that there is no flaw, if there are no words, or else one with these words.
#[track_caller]
fn expect(flaw: &str, words: &str) {
    assert!(flaw.contains(words) && flaw.is_empty() == words.is_empty(), "{flaw:?} for {words:?}");
}

fn search(store: &mut Store, setting: &Setting, is_confluence: bool) -> Option<Finding> {
    store.budget = Budget::new().with_steps(1000);
    let finding = if is_confluence {
        super::confluence::decide(store, setting, &mut None)
    } else {
        super::termination::given::of_terms(store, setting)
    };
    store.budget = Budget::new();
    finding.ok()
}

fn random_rules(dice: &mut Dice) -> String {
    random_term_rules(dice).iter().map(|[left, right]| format!("{left} -> {right}\n")).collect()
}

#[test]
fn a_proof_fails_for_rules_of_which_the_opposite_holds() {
    fn property(mut dice: Dice) -> TestResult {
        with_rules(&random_rules(&mut dice), |Bench { store, setting }| {
            let is_confluence = dice.chance(50);
            let fewer = Setting::new(store, &setting.given[1..], |_| false, setting.restrictions);
            match [setting, &fewer].map(|setting| search(store, setting, is_confluence)) {
                [Some(Finding::Proof(one, first)), Some(Finding::Proof(other, second))]
                    if one != other =>
                {
                    let first = Proof::check(store, Subject::Terms(&fewer), one, first);
                    let second = Proof::check(store, Subject::Terms(setting), other, second);
                    TestResult::from_bool(!flaw(first).is_empty() && !flaw(second).is_empty())
                }
                _ => TestResult::discard(),
            }
        })
    }
    check(40, property as fn(Dice) -> TestResult);
}

#[test]
fn a_proof_needs_its_last_step_and_its_own_statement() {
    fn property(mut dice: Dice) -> TestResult {
        with_rules(&random_rules(&mut dice), |Bench { store, setting }| {
            let is_confluence = dice.chance(50);
            let Some(Finding::Proof(mut statement, mut steps)) =
                search(store, setting, is_confluence)
            else {
                return TestResult::discard();
            };
            let words = match dice.below(3) {
                0 => {
                    steps.pop();
                    "without a proof"
                }
                1 => {
                    steps.push(Box::new(crate::steps::termination::removal::NoRules));
                    "after the end"
                }
                _ => {
                    statement = match statement {
                        Statement::Terminates => Statement::DoesNotTerminate,
                        Statement::DoesNotTerminate => Statement::Terminates,
                        Statement::Confluent => Statement::NotConfluent,
                        Statement::NotConfluent => Statement::Confluent,
                    };
                    "not for the claim"
                }
            };
            expect(flaw(Proof::check(store, Subject::Terms(setting), statement, steps)), words);
            TestResult::passed()
        })
    }
    check(30, property as fn(Dice) -> TestResult);
}
