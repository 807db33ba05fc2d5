//! `osier graph`.

use osier_benches::workloads::nested;

use crate::osier;

#[test]
fn a_graph_is_printed_in_each_notation() {
    for (print, text) in [
        ("shared", "(n1: f(x, n2: g(n1)), n2; x)"),
        ("addressed", "(f(x, g(-1.-2)), -2.1.2; x)"),
        ("equations", "({n1 = f(x, n2), n2 = g(n1)}, n2; x)"),
    ] {
        osier(
            &["graph", "print", "--print", print, "--vars", "x", "-"],
            "(r: f(x, s: g(r)), s; x)",
        )
        .prints(text);
    }
    osier(&["graph", "print", "--json", "`\"`"], "").prints(r#"{"result":"`\"`"}"#);
    osier(&["graph", "print", "f(-1.3, a)"], "").fails(2, &["GRAPH:1:3", "-1.3"]);
}

#[test]
fn long_addresses_count_against_the_output_limit() {
    let comb = format!("r: {}", nested("f", 2000, "a").replace("f(", "f(r, "));
    osier(&["graph", "print", "--print", "addressed", "--max-output", "1M", "-"], &comb)
        .fails(3, &["output", "--print shared"]);
}

#[test]
fn equality_is_up_to_isomorphism_or_to_unfolding() {
    let answer = |up_to, a, b| {
        let outcome = osier(&["graph", "equal", "--up-to", up_to, a, b], "");
        (outcome.code, outcome.out.trim().to_owned())
    };
    assert_eq!(answer("isomorphism", "f(-1.2, a)", "{x = f(y, y), y = a}"), (0, "equal".into()));
    assert_eq!(answer("isomorphism", "g(-1)", "g(g(-1.-1))"), (1, "different".into()));
    assert_eq!(answer("unfolding", "g(-1)", "g(g(-1.-1))"), (0, "equal".into()));
    assert_eq!(answer("isomorphism", "a", "a + b"), (1, "different".into()));
    assert_eq!(answer("isomorphism", "f(a)", "f(a, a)"), (1, "different".into()));
}
