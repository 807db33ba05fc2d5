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
fn what_is_not_covered_is_refused_by_name() {
    for (format, text, word) in [
        ("ari", "(format ETRS)", "ETRS"),
        ("ari", "(format CTRS oriented :problem infeasibility)", "infeasibility"),
        ("ari", "(format TRS :number 2)", ":number"),
        ("ari", "(format TRS) (fun a 0) (rule a a :index 1)", ":index"),
        ("ari", "(format TRS) (fun a 0) (rule a a (= a a))", "CTRS"),
        ("ari", "(format TRS) (fun f 2 :theory AC)", ":theory"),
        ("ari", "(format TRS) (fun f 1 :replacement-map ())", ":replacement-map"),
        ("ari", "(format TRS) (fun a 0) (rule a :cost)", "expected a term"),
        ("ari", "(format MSTRS) (sort A) (sort B) (fun a A) (fun b B) (rule a b)", "sort A"),
        ("ari", "(format TRS) (fun f 1) (rule (f x x) x)", "argument"),
        ("ari", "(format TRS) (rule (f x) x)", "not declared"),
        ("ari", "(format TRS) (fun a 0) (rule a (a)", "not closed"),
        ("ari", "(format TRS) (fun a 0) (rule () a)", "starts with a symbol"),
        ("ari", "", "starts with"),
        ("trs", "(THEORY (AC +)) (RULES)", "THEORY AC"),
        ("trs", "(STRATEGY LEFTMOST) (RULES)", "LEFTMOST"),
        ("trs", "(STRATEGY INNERMOST) (STRATEGY FULL) (RULES)", "more than one"),
        ("trs", "(STARTTERM AUTOMATON) (RULES)", "AUTOMATON"),
        ("trs", "(PROBLEM INFEASIBILITY) (RULES)", "PROBLEM"),
        ("trs", "(RULES a -> b | c == d)", "CONDITIONTYPE"),
        ("trs", "(RULES a -> b) (COMMENT c) (RULE b -> a)", "no section `RULE`"),
        ("trs", "(vars x) (RULES f(x) -> x)", "write `VAR`"),
        ("trs", "(RULES a -> b) (COMMENT 5\") (RULES b -> a) (COMMENT 3\")", "between two"),
        ("trs", "(RULES a -> b) (COMMENT :-( ) (RULES b -> a)", "not closed"),
        ("trs", "(SIG (f 1)) (RULES f(x) -> x)", "`x` is not declared"),
        ("trs", "(VAR x) (SIG (f 2)) (RULES f(x) -> x)", "takes 2 arguments"),
        ("trs", "(SIG (f A -> B) (g B -> B)) (RULES f(x) -> g(x))", "`x` has sort A"),
        ("trs", "(REPLACEMENT-MAP (f 2)) (RULES f(a) -> a)", "no argument 2"),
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

#[test]
fn the_relation_is_the_one_that_the_file_names() {
    let trs = |text| first_lines(&["termination", "-", "--format", "trs"], text);
    for (text, verdict, words) in [
        ("(STRATEGY INNERMOST) (RULES a -> b)", "YES", "innermost"),
        ("(STARTTERM CONSTRUCTOR-BASED) (RULES a -> b)", "YES", "from a call on constructors"),
        ("(RULES a -> b  c ->= c)", "YES", "relative"),
        ("(RULES a -> b | c -><- d)", "YES", "join conditions"),
        ("(SIG (f N -> N) (s N -> N)) (RULES f(n) -> f(s(n)))", "NO", "well-sorted"),
    ] {
        let lines = trs(text);
        assert!(lines.starts_with(verdict) && lines.contains(words), "{text}: {lines}");
    }
    osier(&["termination", "-", "--format", "trs", "--as", "drags"], "(RULES a ->= a)")
        .fails(2, &["relative"]);
}

#[test]
fn a_run_follows_the_strategy_and_the_conditions_of_the_file() {
    let run = |text: &str, term| osier(&["run", "-", "--format", "trs", "--eval", term], text);
    let choice = "(VAR x) (RULES f(x) -> early  g(a) -> early  a -> b)";
    run(&format!("(STRATEGY OUTERMOST) {choice}"), "g(a)").prints("early");
    run(&format!("(STRATEGY INNERMOST) {choice}"), "g(a)").prints("g(b)");
    run(&format!("(STRATEGY CONTEXTSENSITIVE (g)) {choice}"), "g(a)").fails(2, &["cannot be run"]);
    run("(RULES a -> b | c -><- d  d -> c)", "a").prints("b");
    run("(RULES a -> b | c -> d  d -> c)", "a").fails(2, &["may itself be rewritten"]);
    run("(CONDITIONTYPE JOIN) (VAR x) (RULES ==(x,x) -> t  a -> b | ==(c,c)==t)", "a").prints("b");
    let ari = "(format CTRS oriented) (fun f 1) (fun a 0) (fun b 0) (rule (f x) b (= x a) :cost 2)";
    osier(&["run", "-", "--format", "ari", "--eval", "p(f(a), f(b))"], ari).prints("p(b, f(b))");
}

#[test]
fn proofs_name_rules_by_label() {
    let rules = "vars x rule \"keep\" f(x) -> x rule \"drop\" f(x) -> a";
    for (question, kind) in
        [("confluence", "terms"), ("confluence", "drags"), ("termination", "terms")]
    {
        let proof = osier(&[question, "-", "--as", kind], rules).out;
        assert!(proof.contains("\"keep\"") && proof.contains("\"drop\""), "{proof}");
    }
    assert!(osier(&["termination", "-"], "rule \"spin\" a -> a").out.contains("by rule \"spin\""));
}

#[test]
fn a_maybe_for_inadmissible_rules_says_what_would_answer() {
    let rules = "vars x, y, z rule m(m(x, y), z) -> m(x, m(y, z)) rule w -> w";
    assert!(osier(&["confluence", "-"], rules).out.contains("--as terms"));
    assert!(osier(&["confluence", "-", "--as", "terms"], rules).out.starts_with("YES"));
}

#[test]
fn warnings_come_after_the_verdict_and_in_batches_too() {
    let folder = tempfile::tempdir().unwrap();
    let (rules, merged) = (folder.path().join("rules.tgr"), folder.path().join("merged"));
    std::fs::write(&rules, "rule f(x) -> x").unwrap();
    for path in [&rules, folder.path()] {
        let file = std::fs::File::create(&merged).unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_osier"));
        command.arg("termination").arg(path).stdout(file.try_clone().unwrap()).stderr(file);
        assert!(command.status().unwrap().success());
        let text = std::fs::read_to_string(&merged).unwrap();
        assert!(text.starts_with("YES") && text.contains("rules.tgr:1:8"), "{text}");
    }
}

#[test]
fn a_certificate_is_written_or_a_note_says_why_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof.xml");
    let out = path.to_str().unwrap();
    let outcome =
        osier(&["confluence", "-", "--format", "trs", "--json", "--certificate", out], HUET);
    assert!(outcome.out.contains(r#""proof":[{"step":"fork""#), "{}", outcome.out);
    assert!(std::fs::read_to_string(&path).unwrap().contains("<nonJoinableFork>"));

    osier(&["termination", "-", "--certificate", out], "drag a -> b").fails(0, &["no CPF form"]);
    assert!(!path.exists());
    osier(&["termination", "-", "-", "--certificate", out], "").fails(2, &["one file"]);
    osier(&["termination", "-", "--certificate", "rules.tgr"], "drag a -> b")
        .fails(2, &["overwrite"]);
}

#[test]
fn overlapping_rules_that_bind_get_maybe() {
    for (rules, words) in
        [("rule f(a) -> b", "conditions that bind"), ("rule h(f(a)) -> b", "has conditions")]
    {
        let outcome = osier(
            &["confluence", "-"],
            &format!("vars x, y rule f(x) -> y if p(y) := g(x) {rules}"),
        );
        assert!(outcome.out.starts_with("MAYBE") && outcome.out.contains(words), "{}", outcome.out);
    }
}
