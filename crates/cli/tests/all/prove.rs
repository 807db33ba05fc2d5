//! `osier confluence` and `osier termination`, and the formats of the competitions.

use crate::osier;

const HUET: &str = "(VAR x) (RULES f(x, x) -> a  f(x, g(x)) -> b  c -> g(c))";

fn first_lines(arguments: &[&str], input: &str) -> String {
    osier(arguments, input).out.lines().take(2).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_answer_names_its_relation() {
    assert!(
        first_lines(&["confluence", "-", "--format", "trs"], HUET)
            .starts_with("NO Relation: term rewriting")
    );
    assert!(
        first_lines(&["confluence", "-", "--format", "trs", "--as", "drags"], HUET)
            .starts_with("YES Relation: drag rewriting")
    );
    let rules = "vars x rule f(a) -> a rule f(x) -> x";
    assert!(first_lines(&["confluence", "-"], rules).starts_with("NO Relation: graph rewriting"));
    assert!(
        first_lines(&["confluence", "-", "--as", "terms"], rules)
            .starts_with("YES Relation: term rewriting")
    );
    osier(&["confluence", "-", "--as", "terms"], "drag n: g(n) -> a")
        .fails(2, &[":1:1", "read as terms"]);
    osier(&["confluence", "-", "--garbage", "drop"], rules).fails(2, &["--garbage"]);
}

#[test]
fn a_limit_is_maybe_and_no_failure() {
    let outcome = osier(&["termination", "-", "--format", "trs", "--timeout", "0"], HUET);
    assert!(
        outcome.code == 0 && outcome.out.starts_with("MAYBE") && outcome.out.contains("time limit")
    );
}

#[test]
fn a_rule_that_cannot_be_run_is_an_error_only_for_run() {
    let rules = "(format TRS) ; a comment\n(fun |0| 0) (fun s 1)\n(rule |0| (s y))";
    osier(&["run", "-", "--format", "ari", "--eval", "0"], rules)
        .fails(2, &[":3:1", "`y` is not on the left"]);
    assert!(first_lines(&["termination", "-", "--format", "ari"], rules).starts_with("NO"));
    assert!(
        first_lines(&["check", "-", "--format", "ari"], rules)
            .contains("no   <stdin>:3:1: rule 1 cannot be run")
    );
    let addition = "(RULES +(0,y)->y +(s(x),y) -> s(+(x,y))) (VAR x y) (COMMENT (so) it \"goes\")";
    osier(&["run", "-", "--format", "trs", "--eval", "+(s(0), s(0))"], addition).prints("s(s(0))");
}

#[test]
fn what_is_not_plain_rewriting_is_refused_by_name() {
    for (format, text, word) in [
        ("ari", "(format CTRS oriented)", "CTRS"),
        ("ari", "(format TRS :number 2)", ":number"),
        ("ari", "(format TRS) (fun a 0) (rule a a :cost 0)", "costs"),
        ("ari", "(format TRS) (fun f 1) (rule (f x x) x)", "argument"),
        ("ari", "(format TRS) (rule (f x) x)", "not declared"),
        ("ari", "(format TRS) (fun a 0) (rule a (a)", "not closed"),
        ("ari", "(format TRS) (fun a 0) (rule () a)", "starts with a symbol"),
        ("ari", "", "starts with"),
        ("trs", "(THEORY (AC +)) (RULES)", "THEORY AC"),
        ("trs", "(STRATEGY INNERMOST) (RULES)", "INNERMOST"),
        ("trs", "(RULES a ->= b)", "relative"),
        ("trs", "(RULES a -> b | c == d)", "conditional"),
        ("trs", "", "RULES"),
    ] {
        osier(&["termination", "-", "--format", format], text).fails(2, &[":1:", word]);
    }
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("more")).unwrap();
    for (name, text) in
        [("a.trs", HUET), ("b.ari", "("), ("more/c.tgr", "drag a -> b"), ("notes.txt", "")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let path = folder.path().to_str().unwrap();
    let table = osier(&["confluence", path], "");
    table.fails(2, &["b.ari:1:1"]);
    let words: Vec<_> = table.out.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(words, ["NO", "ERROR", "YES", "1"]);
    let lines = osier(&["confluence", "--json", path], "").out;
    let mut results: Vec<_> = lines
        .lines()
        .map(|line| line.parse::<serde_json::Value>().unwrap()["result"].to_string())
        .collect();
    results.sort();
    assert_eq!(results, ["\"ERROR\"", "\"NO\"", "\"YES\""]);
}
