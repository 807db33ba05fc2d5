//! The examples of the paper.

use osier_addressed_terms::{
    AddressedRule, AddressedTerm, CanonicalTerm, Equations, EquationsError, Fault, LabelledPart,
    Part, Rule, ValidTerm,
};
use osier_benches::test_signature;
use osier_benches::workloads::nested;
use osier_graph_core::notation::Printer;
use osier_graph_core::{NodeId, Signature};
use osier_paths::Position;

fn signature() -> Signature {
    let mut signature = test_signature();
    signature.variable("z", None);
    signature
}

fn term(text: &str) -> AddressedTerm {
    AddressedTerm::parse(text, &mut signature()).unwrap()
}

fn valid(text: &str) -> ValidTerm {
    term(text).validate().unwrap()
}

fn at(text: &str) -> Position {
    text.parse().unwrap()
}

fn rule(left: &str, right: &str) -> Rule {
    Rule::from_terms(&valid(left), &valid(right)).unwrap()
}

#[test]
fn dereferencing_and_validity() {
    assert_eq!(
        [term("g(-1)").dereference(&at("1")), term("g(a)").dereference(&at("1"))],
        [Some(at("ε")), Some(at("1"))]
    );
    let g_of_3 = AddressedTerm::apply(
        signature().find_symbol("g").unwrap(),
        &[AddressedTerm::address("3".parse().unwrap())],
    )
    .unwrap();
    assert_eq!(g_of_3.dereference(&at("1")), Some(at("1.3")));
    for (term, position, fault) in [
        (g_of_3, "1", Fault::Dangling),
        (term("f(-1.2, -2)"), "1", Fault::ToAddress),
        (term("f(-1.1.-1, -2.3)"), "1", Fault::PathNotCanonical),
        (term("f(a, -2.3)"), "2", Fault::Dangling),
        (term("f(a, -1.1)"), "2", Fault::PathNotCanonical),
        (term("-1.2"), "ε", Fault::Dangling),
        (AddressedTerm::address("ε".parse().unwrap()), "ε", Fault::ToAddress),
    ] {
        assert_eq!(
            term.validate().map_err(|error| (error.position, error.fault)),
            Err((at(position), fault))
        );
    }
    let fault = |text| CanonicalTerm::try_from(valid(text)).err().map(|error| error.fault);
    assert_eq!(
        ["f(a, -2.1)", "f(-1.2, a)", "f(x, -2.1)"].map(fault),
        [None, Some(Fault::Forward), Some(Fault::ToVariable)]
    );
}

#[test]
fn translation_swapping_and_normalisation() {
    assert_eq!(valid("f(g(-1.-1), a)").translate(&at("1"), &at("2")), Some(term("g(-1.-2)")));
    for (before, a, b, after) in [
        ("f(a, b)", "1", "2", "f(b, a)"),
        ("f(g(-1), -2.1)", "1", "2", "f(-1.2, g(-1))"),
        ("f(f(a, b), -2.1.2)", "1.2", "1.1", "f(f(b, a), -2.1.1)"),
    ] {
        assert_eq!(valid(before).swap(&at(a), &at(b)), Some(valid(after)));
    }
    assert_eq!(valid("f(g(a), b)").swap(&at("1"), &at("1.1")), None);
    for (before, after) in [
        ("a", "a"),
        ("f(-1.2, a)", "f(a, -2.1)"),
        ("f(-1.2, g(-1))", "f(g(-1), -2.1)"),
        ("f(-1.2, x)", "f(x, x)"),
    ] {
        assert_eq!(*valid(before).normalize(), valid(after));
    }
}

#[test]
fn expansion_and_sharing() {
    let (signature, knot) = (signature(), valid("f(g(-1.-1.2), h(-1.-2.1))"));
    let printer = Printer::new(&signature);
    assert_eq!(
        knot.expansion().labels().take(7).map(|label| printer.label(label)).collect::<String>(),
        "fghhggh"
    );
    assert_eq!(knot.expansion().at(&at("1.1.1.1")).unwrap().origin(), at("2"));
    assert!(knot.are_shared(&at("1.1.1"), &at("2.1")) && !knot.are_shared(&at("1"), &at("2")));
    assert!(
        valid("f(-1.2, a)").are_shared(&at("1"), &at("2"))
            && !valid("f(a, a)").are_shared(&at("1"), &at("2"))
    );
    assert!(!valid("g(-1)").is_equivalent(&valid("g(g(-1.-1))")));
}

#[test]
fn a_variable_of_an_addressed_rule_takes_only_a_closed_subterm() {
    let rule = AddressedRule::new(&valid("f(x, y)"), &valid("f(y, g(x))")).unwrap();
    assert_eq!(rule.rewrite(&term("h(f(g(-1), b))"), &at("1")), Some(term("h(f(b, g(g(-1))))")));
    assert_eq!(rule.rewrite(&term("f(a, -2.1)"), &at("ε")), None);
    let unshare = AddressedRule::new(&valid("f(x, -2.1)"), &valid("f(x, x)")).unwrap();
    assert_eq!(unshare.rewrite(&term("f(a, -2.1)"), &at("ε")), Some(term("f(a, a)")));
    assert!(
        AddressedRule::new(&valid("g(x)"), &valid("y")).is_err()
            && Rule::from_terms(&valid("g(x)"), &valid("y")).is_err()
    );
}

#[test]
fn rewriting_by_swapping_with_the_corrections() {
    for (left, right, before, position, after) in [
        ("f(x, y)", "f(y, x)", "f(a, b)", "ε", "f(b, a)"),
        ("f(x, y)", "x", "f(f(k: a, g(m: b)), f(m, k))", "1", "f(a, f(b, -2.-2.1))"),
        ("f(x, g(y))", "h(y)", "f(g(a), -2.1)", "ε", "h(a)"),
        ("a", "b", "f(a, -2.1)", "2", "f(b, -2.1)"),
        ("g(x)", "x", "f(g(a), -2.1)", "1", "f(a, -2.1)"),
        ("g(x)", "x", "g(h(-1.-1))", "ε", "h(-1)"),
        ("g(x)", "x", "f(g(-1), -2.1)", "1", "f(_|_, -2.1)"),
        ("g(-1)", "f(h(-1.-1), -2.1)", "h(g(-1))", "1", "h(f(h(-1.-1), -2.1))"),
    ] {
        assert_eq!(
            valid(before).normalize().rewrite(&rule(left, right), &at(position)),
            Some(valid(after).normalize()),
            "{before}"
        );
    }
    assert_eq!(valid("f(a, a)").normalize().rewrite(&rule("f(x, x)", "x"), &at("ε")), None);
}

#[test]
fn equations_and_the_maps_psi_and_phi() {
    let signature = signature();
    let printer = Printer::new(&signature);
    let flatten = |equations: &[(&str, &str)]| {
        Equations::flatten(
            &equations
                .iter()
                .map(|(name, right)| (signature.find_variable(name).unwrap(), valid(right)))
                .collect::<Vec<_>>(),
        )
    };
    let figure_1 = flatten(&[("x", "f(y, f(y, x))"), ("y", "g(x)"), ("z", "a")]).unwrap();
    assert_eq!(
        figure_1.display(&printer).to_string(),
        "{n1 = f(n2, n3), n2 = g(n1), n3 = f(n2, n1)}"
    );
    assert_eq!(figure_1.to_term().display(&printer).to_string(), "f(g(-1.-1), f(-1.-2.1, -2.-2))");
    let part = |part| match part {
        LabelledPart::Definition(name, label) => {
            format!("{}:{} ", name.index(), printer.label(label))
        }
        LabelledPart::Reference(name) => format!("{} ", name.index()),
        LabelledPart::Free(_) => unreachable!(),
    };
    assert_eq!(figure_1.to_labelled().parts().map(part).collect::<String>(), "0:f 1:g 0 2:f 1 0 ");

    let flat = |equations| flatten(equations).map(|system| system.display(&printer).to_string());
    assert_eq!(flat(&[("x", "y"), ("y", "f(x, g(z))")]).unwrap(), "{n1 = f(n1, n2), n2 = g(z)}");
    assert_eq!(
        flat(&[("x", "f(y, z)"), ("y", "z"), ("z", "y")]).unwrap(),
        "{n1 = f(n2, n2), n2 = _|_}"
    );
    assert!(matches!(flat(&[("x", "a"), ("x", "b")]), Err(EquationsError::DefinedTwice(_))));

    let example_4_1 = valid("f(f(k: a, g(m: b)), f(m, k))").normalize().to_equations();
    let after = example_4_1.rewrite(&rule("f(x, y)", "x"), NodeId::new(1)).unwrap();
    assert_eq!(
        after.display(&printer).to_string(),
        "{n1 = f(n2, n3), n2 = a, n3 = f(n4, n2), n4 = b}"
    );
}

#[test]
fn a_million_levels_need_no_call_stack() {
    let deep =
        term(&format!("f(-1.2, {})", nested("g", 1_000_000, "-1"))).validate().unwrap().normalize();
    let after = deep.rewrite(&rule("f(x, x)", "x"), &at("ε")).unwrap();
    assert!(after.display(&Printer::new(&signature())).to_string() == nested("g", 1_000_000, "-1"));
    assert_eq!(after.to_addressed().parts().last(), Some(Part::Address("-1".parse().unwrap())));
}
