//! A family of terms that leads into itself does so for any numbers.

use osier_benches::{Dice, check};
use quickcheck::TestResult;

use super::{Bench, expect, with_rules};
use crate::proof::{Claim, Statement};
use crate::search::reducts::Reducts;
use crate::search::termination::growth::find;
use crate::steps::termination::growth::{Growth, Means, Round};
use crate::terms::store::{Head, Store, Term};
use crate::terms::towers::{Height, PARAMETERS};

const CLAIM: Claim = Claim::Given(Statement::DoesNotTerminate);

fn search(bench: &mut Bench) -> Option<Growth> {
    let heads = [bench.head("f")].into_iter().collect();
    find(bench.store, &bench.setting.all, &heads).unwrap()
}

/// The member of the family for some numbers.
fn member(store: &mut Store, context: Term, term: Term, numbers: [usize; PARAMETERS]) -> Term {
    let mut arguments = store.arguments(term).to_vec();
    for argument in &mut arguments {
        *argument = member(store, context, *argument, numbers);
    }
    match store.head(term) {
        Head::Repeated(index) => (0..numbers[usize::from(index)])
            .fold(arguments[0], |inner, _| store.map_variables(context, |_, _| Some(inner))),
        head => store.make(head, &arguments),
    }
}

fn first_round(found: &mut Growth) -> Option<(&mut Round, &mut Height)> {
    found.moves.iter_mut().find_map(|one| match &mut one.means {
        Means::Rounds(round, times) => Some((round, times)),
        Means::Rule(_) => None,
    })
}

fn random_rules(dice: &mut Dice) -> String {
    let mut tower = |leaves: &[&str]| {
        (0..dice.below(3)).fold(dice.pick(leaves).to_owned(), |term, _| format!("s({term})"))
    };
    let [a, b, c, d] = [&["x"][..], &["y"], &["x", "o"], &["x"]].map(&mut tower);
    let [e, g] = [&["o"][..], &["g(x)"]].map(&mut tower);
    match dice.below(2) {
        0 => format!("f(x, s({b})) -> f({a}, y)  f(x, {e}) -> f({c}, {d})"),
        _ => format!(
            "f(x, o) -> f({a}, h(g({d})))  g(o) -> {e}  g(s(x)) -> {g}  h(s(x)) -> h(x)  h(o) -> o"
        ),
    }
}

#[test]
fn each_member_of_a_family_leads_to_the_next() {
    fn property(mut dice: Dice) -> TestResult {
        with_rules(&random_rules(&mut dice), |bench| {
            let Some(mut found) = search(bench) else { return TestResult::discard() };
            expect(bench.flaw(&found, &CLAIM), "");
            // What the checker takes must hold, even if no search would propose it.
            let mut changed = found.clone();
            let height = match dice.below(2) {
                0 => first_round(&mut changed).map(|(_, times)| times),
                _ => changed.next.first_mut(),
            };
            height
                .into_iter()
                .for_each(|height| height.0[dice.pick(&[0, PARAMETERS])] = dice.below(3) as u8);
            if bench.flaw(&changed, &CLAIM).is_empty() {
                found = changed;
            }
            let numbers = [(); PARAMETERS].map(|()| dice.below(3));
            let next = found.next.map(|height| {
                let summands = height.0.iter().zip(numbers.into_iter().chain([1]));
                summands.map(|(&factor, number)| usize::from(factor) * number).sum()
            });
            let [start, goal] = [numbers, next]
                .map(|numbers| member(bench.store, found.context.0, found.start, numbers));
            let rules = bench.rules();
            let steps = rules.steps(bench.store, start, usize::MAX).unwrap();
            TestResult::from_bool(steps.into_iter().any(|(_, reduct)| {
                let reducts = Vec::from_iter(
                    Reducts::new(bench.store, &rules, reduct, 5000).unwrap().terms(),
                );
                bench.store.subterms(&reducts).contains(&goal)
            }))
        })
    }
    check(150, property as fn(Dice) -> TestResult);
}

#[test]
fn growth_needs_its_rounds_its_heights_and_a_free_relation() {
    let flaw = |arrow: &str, header: &str, damage: fn(&mut Growth)| {
        with_rules(
            &format!("f(x, o) {arrow} f(x, s(x))  f(x, s(y)) -> f(s(x), y); {header}"),
            |bench| {
                let mut found = search(bench).unwrap();
                damage(&mut found);
                bench.flaw(&found, &CLAIM)
            },
        )
    };
    expect(flaw("->", "", |_| {}), "");
    expect(flaw("->=", "", |_| {}), "No step");
    expect(flaw("->", "(STRATEGY INNERMOST)", |_| {}), "strategy");
    expect(flaw("->", "", |found| found.moves.clear()), "No step");
    expect(flaw("->", "", |found| found.next = Height::parameters()), "no instance");
    expect(flaw("->", "", |found| found.context.0 = found.start), "no context");
    expect(flaw("->", "", |found| first_round(found).unwrap().0.around = 1), "no derivation");
    expect(flaw("->", "", |found| first_round(found).unwrap().1.0[0] += 1), "cannot be made");
    expect(flaw("->", "", |found| found.moves.swap(0, 1)), "cannot be made");
}
