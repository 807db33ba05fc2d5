//! `osier check`.

use crate::osier;

#[test]
fn a_program_in_the_class_gets_three_lines() {
    osier(&["check", "docs/examples/equality.tgr"], "")
        .prints("admissible: yes\ninductively sequential: yes\nmissing cases: none");
}

#[test]
fn each_no_has_its_rule_and_reason() {
    let text = "vars x, y\nrule \"cut\" r: f(p: c(x)) => r >> p; p >>1 p\nrule g(a) -> a\nrule g(x) -> b\nrule h(x, x) -> a if x = b\neval k: f(k)";
    osier(&["check", "-"], text).prints(
        "admissible: no
  <stdin>:2:37: rule \"cut\" of f: it redirects a node or an edge other than the root's
inductively sequential: no
  <stdin>:3:1: g has no definitional tree: rule 2 (line 3) and rule 3 (line 4) overlap
  only an admissible system can be
graphs with a call on a cycle: 1
  eval 1: f
missing cases: some
  h(n1: _, n2: _) where n1 != n2
cases with only conditional rules: some
  h(n1: _, n1)",
    );
    let report: serde_json::Value =
        serde_json::from_str(&osier(&["check", "-", "--json"], text).out).unwrap();
    assert_eq!(report["without_tree"][0]["rules"], serde_json::json!([2, 3]));
    assert_eq!(
        (&report["admissible"], &report["inadmissible_rules"][0]["column"]),
        (&false.into(), &37.into())
    );
}
