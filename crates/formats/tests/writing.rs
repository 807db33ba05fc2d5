//! What is written reads back as the same rules.

use osier_formats::{Document, Format, Source};

fn read(format: Format, text: &str) -> Document {
    format.read(Source::new("test", text)).unwrap_or_else(|errors| panic!("{errors}\n{text}"))
}

#[test]
fn a_file_of_terms_in_the_writers_layout_comes_back_as_it_is() {
    for (format, text) in [
        (Format::Trs, "(VAR x y)\n(RULES\n  +(0, y) -> y\n  `(x, if) -> x\n)"),
        (Format::Trs, "(VAR x)\n(SIG\n  (0 -> N)\n  (p N N -> N)\n)\n(RULES\n  p(0, x) -> x\n)"),
        (
            Format::Ari,
            "(format TRS)\n(fun + 2)\n(fun |0| 0)\n(fun |a b| 1)\n(rule (+ |0| (|a b| |x'|)) |x'|)",
        ),
        (Format::Ari, "(format MSTRS)\n(sort N)\n(fun z N)\n(fun s (-> N N))\n(rule (s (s x)) z)"),
        (
            Format::Rec,
            "REC-SPEC Completed\nSORTS\n  N\nCONS\n  z : -> N\nOPNS\n  p : N N -> N\nVARS\n  X : N\n  Y : N\nRULES\n  p(z, X) -> X\nEVAL\n  p(z, Y)\nEND-SPEC",
        ),
        (
            Format::Tgr,
            "use terms\ninfix right 5 &\nvars x, y\nrule \"a \"\"b\"\"\" (x & y) & `if` -> `rule`(x & y & x)\neval `if` & y",
        ),
        (Format::Tgr, "use terms\nsort N\nop z : N\nop p : N, N -> N\nvars x\nrule p(z, x) -> x"),
    ] {
        let document = read(format, text);
        assert_eq!(document.write_terms(&document.as_terms().unwrap()).unwrap(), text);
    }
}

#[test]
fn a_file_of_drags_in_the_writers_layout_comes_back_as_it_is() {
    for text in [
        "vars x\ndrag \"share\" (r(x), r(x)) -> (n1: r(x), n1)\ndrag f(_) -> n1: g(n1)\neval n1: r(n1)",
        "use int\nuse text\nvars x\ndrag \"a\\nb\" x + 0 -> f(x, \"t\")",
    ] {
        let document = read(Format::Tgr, text);
        assert_eq!(document.write_drags(&document.drags), text);
    }
}

#[test]
fn a_variable_of_another_sort_gets_another_name() {
    let spec = |variables, rule| {
        format!(
            "REC-SPEC S SORTS A B OPNS f : A -> A g : B -> A a : -> A VARS {variables} RULES {rule} END-SPEC"
        )
    };
    let (own, other) = (
        read(Format::Rec, &spec("X : A", "f(X) -> a")),
        read(Format::Rec, &spec("X : B", "g(X) -> a")),
    );
    let text = own.write_terms(&other.as_terms().unwrap()).unwrap();
    assert!(text.contains("x1 : B") && text.contains("g(x1) -> a"), "{text}");
    assert_eq!(read(Format::Rec, &text).rule_places.len(), 1);
}

#[test]
fn the_literals_of_drags_stay_constants_in_terms() {
    let drags = read(Format::Tgr, "use int vars x drag x + -1 -> x");
    let text = drags.write_terms(&drags.as_terms().unwrap()).unwrap();
    assert_eq!(text, "use terms\nvars x\nrule +(x, `-1`) -> x");
    assert_eq!(read(Format::Tgr, &text).rule_places.len(), 1);
}

#[test]
fn a_condition_is_not_dropped() {
    let document = read(Format::Trs, "(VAR x) (RULES f(x) -> a | x -> b)");
    assert!(document.write_terms(&document.as_terms().unwrap()).is_err());
}
