//! `osier lambda`.

use crate::osier;

#[test]
fn normal_forms_come_one_a_line_until_a_limit() {
    let outcome = osier(
        &["lambda", "normalize", "-", "--max-steps", "100"],
        "(\\x. x x) (f a)\nλx y. x\n(\\x. x x) (\\x. x x)\na",
    );
    outcome.fails(3, &["steps"]);
    assert_eq!(outcome.out, "let t1 = f a in t1 t1\n\\x1.\\x2.x1\n");
    osier(&["lambda", "normalize", "-e", "(\\x. x x x) (\\x. x x x)", "--max-memory", "4M"], "")
        .fails(3, &["memory"]);
    osier(&["lambda", "normalize", "-e", "(\\x. x x) (\\x. x x)", "--timeout", "0.1"], "")
        .fails(3, &["time"]);
}

#[test]
fn each_pair_gets_a_line_and_a_difference_its_place() {
    let outcome = osier(
        &["lambda", "equal", "-", "-e", "\\a b. a\n\\a b. a", "--json"],
        "\\x y. y\n\\x y. x",
    );
    outcome.fails(1, &["pair 1: the terms have variables with different binders at body.body"]);
    assert_eq!(
        outcome.out,
        "{\"result\":\"different\",\"reason\":\"variables with different binders\",\"path\":[\"body\",\"body\"]}\n{\"result\":\"equal\"}\n"
    );
}

#[test]
fn inputs_that_do_not_pair_up_are_refused() {
    osier(&["lambda", "equal", "-e", "a"], "").fails(2, &["two inputs"]);
    osier(&["lambda", "equal", "-e", "a", "-e", "a\nb"], "").fails(2, &["number of terms"]);
    osier(&["lambda", "equal", "-e", "a", "-e", "-- nothing"], "").fails(2, &["no term"]);
    osier(&["lambda", "normalize", "-"], "a\n(b\nc").fails(2, &["<stdin>:3:2", "`)`"]);
}
