//! Proofs as JSON and as CPF. `cargo xtask ceta` has CeTA judge the latter.

use osier_formats::{Format, Source};
use osier_graph_core::{Budget, Limit};
use osier_prover::{CertificateError, Proof, Terms};
use serde_json::{Value, json};

/// It outlives its rules and their signature.
fn proof(format: Format, text: &str, is_confluence: bool) -> Proof {
    let document = format.read_problem(Source::new("test", text)).unwrap();
    let rules = document.as_terms().unwrap();
    let terms = Terms::new(&rules, &document.signature).restricted(&document.restrictions);
    let budget = Budget::new();
    let answer = if is_confluence { terms.confluence(&budget) } else { terms.termination(&budget) };
    assert_eq!(answer.proof.as_ref().map(Proof::to_string), Some(answer.reason));
    answer.proof.unwrap()
}

#[test]
fn json_lists_the_steps_with_their_claims_and_premises() {
    let text = "(VAR x) (RULES f(x) -> x  f(x) -> a)";
    let steps: Value = serde_json::from_str(&proof(Format::Trs, text, true).to_json()).unwrap();
    assert_eq!(steps[0]["claim"], json!({ "kind": "not confluent" }));
    assert_eq!((&steps[0]["step"], &steps[0]["premises"]), (&json!("fork"), &json!([1])));
    assert_eq!(steps[0]["first"]["start"], steps[0]["second"]["start"]);
    assert_eq!(steps[1]["claim"]["terms"][0], steps[0]["first"]["steps"][0]["result"]);
    assert_eq!(steps[1]["premises"], json!([]));
}

#[test]
fn a_proof_keeps_the_literals_that_it_names() {
    let text =
        "use text, terms rule f(\"a rather long text\") -> f(\"a rather\" ++ \" long text\")";
    assert!(proof(Format::Tgr, text, false).to_json().contains("a rather long text"));
}

#[test]
fn names_stay_text() {
    let text = "(format TRS) (fun |</name>&\"| 1) (fun | é| 0) (rule (|</name>&\"| x) | é|)";
    let certificate = proof(Format::Ari, text, false).to_cpf(&Budget::new()).unwrap();
    assert!(certificate.contains("<name>&lt;/name&gt;&amp;\"</name>"), "{certificate}");
    assert!(certificate.contains("<name>&#32;&#233;</name>"), "{certificate}");
}

#[test]
fn a_certificate_is_never_for_another_problem() {
    for (header, rules, what) in [
        ("(SIG (a -> A) (b -> A))", "a -> b", "sorts"),
        ("", "a -> b | c -> b", "conditions"),
        ("(STRATEGY OUTERMOST)", "a -> b", "this strategy"),
        ("(STARTTERM CONSTRUCTOR-BASED)", "a -> b", "start terms"),
    ] {
        let proof = proof(Format::Trs, &format!("{header} (RULES {rules})"), false);
        assert_eq!(proof.to_cpf(&Budget::new()), Err(CertificateError::Problem(what)));
    }
    let relative = "(STRATEGY INNERMOST) (RULES a -> b  c ->= c)";
    let certificate = proof(Format::Trs, relative, false).to_cpf(&Budget::new()).unwrap();
    assert!(certificate.contains("<strategy><innermost/></strategy><relativeRules>"));
}

#[test]
fn innermost_chains_have_no_certificate_if_the_strategy_ignores_relative_rules() {
    let text = "(STRATEGY INNERMOST) (VAR x) (RULES f(a, b, x) -> f(x, x, x)  g(x) ->= h(x, x)  h(x, a) -> x)";
    let certificate = proof(Format::Trs, text, false).to_cpf(&Budget::new());
    assert_eq!(certificate, Err(CertificateError::Step("innermost")));
}

#[test]
fn a_certificate_keeps_to_its_budget() {
    let proof = proof(Format::Trs, "(RULES a -> b)", false);
    assert_eq!(proof.to_cpf(&Budget::new().with_memory(10)), Err(Limit::Memory.into()));
}
