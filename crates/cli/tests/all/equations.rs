//! `osier complete` and `osier prove`.

use std::fs;

use crate::osier;

const GROUPS: &str = "docs/examples/groups.tgr";

fn json(arguments: &[&str], input: &str) -> serde_json::Value {
    serde_json::from_str(&osier(arguments, input).out).unwrap()
}

#[test]
fn the_completed_file_runs_and_is_complete() {
    let completed = osier(&["complete", GROUPS], "").out;
    osier(&["run", "-"], &completed).prints("b");
    osier(&["complete", "-"], &completed).prints(completed.trim_end());
    assert!(osier(&["confluence", "-"], &completed).out.starts_with("YES"));
}

#[test]
fn the_result_is_in_the_format_of_the_input() {
    for (format, text, term, normal) in [
        ("trs", "(RULES a -> b  a -> c  f(c) -> d)", "f(b)", "d"),
        (
            "ari",
            "(format TRS) (fun f 1) (fun g 1) (fun a 0) (rule (f (f x)) (g x)) (rule (f a) a)",
            "g(a)",
            "a",
        ),
        (
            "rec",
            "REC-SPEC S SORTS N OPNS f : N -> N g : N -> N a : -> N VARS X : N RULES f(f(X)) -> g(X) f(a) -> a END-SPEC",
            "g(a)",
            "a",
        ),
        ("tgr", "vars x rule f(f(x)) -> g(x) rule f(a) -> a", "g(a)", "a"),
    ] {
        let completed = osier(&["complete", "-", "--format", format], text).out;
        osier(&["run", "-", "--format", format, "--eval", term], &completed).prints(normal);
    }
}

#[test]
fn json_has_the_rules_and_the_proof() {
    let completed = json(&["complete", GROUPS, "--json"], "");
    assert!(
        completed["rules"] == 10 && completed["result"].as_str().unwrap().contains("i(i(x)) -> x")
    );
    assert_eq!(completed["proof"][0]["step"], "completion");
    let proved = json(&["prove", GROUPS, "x * e = x", "--json"], "");
    assert!(proved["result"] == "YES" && proved["proof"][0]["chain"]["start"] == "x * e");
}

#[test]
fn a_failure_prints_no_rules_and_leaves_no_certificate() {
    let folder = tempfile::tempdir().unwrap();
    let [page, proof] =
        ["pair.html", "proof.xml"].map(|name| folder.path().join(name).display().to_string());
    let outcome = osier(
        &["complete", "-", "--html", &page, "--certificate", &proof],
        "vars x drag f(g(x)) -> c drag f(x) -> d",
    );
    outcome.fails(1, &["cannot orient", "left behind"]);
    assert!(outcome.out.is_empty() && !fs::exists(&proof).unwrap());
    assert_eq!(fs::read_to_string(page).unwrap().matches("<svg").count(), 2);

    let outcome = osier(
        &["complete", "-", "--max-steps", "50000"],
        "use terms vars x rule a(b(a(x))) -> b(a(b(x)))",
    );
    outcome.fails(3, &["limit on steps", "rules", "seems to diverge"]);
    assert!(outcome.out.is_empty());
}

#[test]
fn what_is_no_equation_is_refused() {
    osier(&["complete", "-"], "use terms vars x rule f(x) -> a if x = b").fails(2, &["condition"]);
    osier(&["complete", "-"], "use terms, int vars x rule f(x) -> x + 0").fails(2, &["built-in"]);
    osier(&["complete", GROUPS, "--precedence", "i > m"], "").fails(2, &["no symbol `m`"]);
    osier(&["prove", GROUPS, "x * e"], "").fails(2, &["expected `=`"]);
    osier(&["prove", GROUPS, "n: i(n) = e"], "").fails(2, &["no cycle"]);
    assert!(
        osier(&["prove", "-", "1 + 1 = 2"], "use terms, int rule a -> b").out.starts_with("MAYBE")
    );
}

#[test]
fn each_answer_about_terms_has_its_kind_of_certificate() {
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("proof.xml").display().to_string();
    for (command, element) in [
        (&["complete", GROUPS][..], "<completionProof>"),
        (&["prove", GROUPS, "x * e = x"], "<equationalProof>"),
        (&["prove", GROUPS, "x * y = y"], "<equationalDisproof>"),
    ] {
        osier(&[command, &["--certificate", &proof]].concat(), "");
        assert!(fs::read_to_string(&proof).unwrap().contains(element));
    }
}

#[test]
fn a_deep_equation_takes_no_stack() {
    let deep = format!("{}x{} = e", "f(".repeat(100_000), ")".repeat(100_000));
    assert!(osier(&["prove", GROUPS, "-"], &deep).out.starts_with("NO"));
}

#[test]
fn a_fork_points_to_completion() {
    assert!(osier(&["confluence", GROUPS], "").out.contains("`osier complete`"));
}
