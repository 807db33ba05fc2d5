//! Methods that run side by side come to what they would in turn.

use osier_benches::{Dice, check};
use osier_graph_core::{Budget, Cancellation, Limit};

use super::{random_rules, with_rules};
use crate::answer::Finding;
use crate::proof::{Proof, Subject};
use crate::search::race;
use crate::search::termination::given::of_terms;
use crate::terms::store::{Head, Store};

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn until_stopped<T>(store: &mut Store) -> Result<T, Limit> {
    loop {
        store.budget.poll()?;
        std::thread::yield_now();
    }
}

#[test]
fn the_earliest_success_wins_and_stops_the_later_methods() {
    for threads in [1, 2, 5] {
        on_threads(threads, || {
            with_rules("a -> b", |bench| {
                let found = race::first(bench.store, &[0, 1, 2, 3, 4], |store, &method| {
                    let own = store.make(Head::Variable(100 + method), &[]);
                    store.budget.step()?;
                    match method {
                        0 => Ok(None),
                        1 | 3 => Ok(Some(own)),
                        2 => until_stopped(store),
                        _ => Err(Limit::Memory),
                    }
                });
                assert_eq!(bench.store.head(found.unwrap().unwrap()), Head::Variable(101));
                assert_eq!(bench.store.budget.steps_taken(), 2);
            });
        });
    }
}

#[test]
fn the_limits_of_the_caller_hold_for_all_methods_together() {
    for threads in [1, 3] {
        on_threads(threads, || {
            with_rules("a -> b", |bench| {
                bench.store.budget = Budget::new().with_steps(2);
                let found = race::first(bench.store, &[None, None, Some(())], |store, &found| {
                    store.budget.step().map(|()| found)
                });
                assert_eq!(found, Err(Limit::Steps));

                let flag = Cancellation::new();
                bench.store.budget = Budget::new().with_cancellation(flag.clone());
                let found: Result<Option<()>, _> =
                    race::first(bench.store, &[(); 3], |store, ()| {
                        flag.cancel();
                        until_stopped(store)
                    });
                assert_eq!(found, Err(Limit::Cancelled));
            });
        });
    }
}

/// The proof or what is known, and the steps that were taken.
fn outcome(rules: &str, threads: usize) -> (String, u64) {
    on_threads(threads, || {
        with_rules(rules, |bench| {
            let subject = Subject::Terms(bench.setting);
            let text = match of_terms(bench.store, bench.setting).unwrap() {
                Finding::Proof(statement, steps) => {
                    Proof::check(bench.store, subject, statement, steps).unwrap().to_json()
                }
                Finding::ProofOf(..) => panic!("no equation was asked about"),
                Finding::Open(reason) => reason,
            };
            (text, bench.store.budget.steps_taken())
        })
    })
}

#[test]
fn a_proof_does_not_depend_on_the_number_of_threads() {
    // The quick methods decide none of these.
    for rules in [
        "f(f(x)) -> f(g(f(x)))  g(g(x)) -> f(x)  f(s(x)) -> f(p(s(x)))  p(s(x)) -> x",
        "f(x, s(y)) -> f(s(x), y)  f(x, o) -> f(x, s(x))",
        "f(t, x, y) -> f(g(x, y), x, s(y))  g(s(x), o) -> t  g(s(x), s(y)) -> g(x, y)",
        "f(y, f(x, y)) -> f(f(a, y), f(a, x))",
    ] {
        assert_eq!(outcome(rules, 1), outcome(rules, 4), "{rules}");
    }
    fn property(mut dice: Dice) -> bool {
        let rules = random_rules(&mut dice);
        outcome(&rules, 1) == outcome(&rules, 3)
    }
    check(60, property as fn(Dice) -> bool);
}
