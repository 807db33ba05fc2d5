//! Terms through serde.

use osier_addressed_terms::{AddressedTerm, CanonicalTerm, ValidTerm};
use osier_graph_core::notation::Printer;
use osier_graph_core::{Rank, Signature};

#[test]
fn a_term_and_its_signature_are_stored_and_read_back() {
    let mut signature = Signature::new();
    let sort = signature.sort("S");
    signature.declare("f", Rank { arguments: vec![sort; 2], result: sort }).unwrap();
    signature.variable("x", Some(sort));
    let term =
        AddressedTerm::parse("f(x, -2)", &mut signature).unwrap().validate().unwrap().normalize();
    let stored = serde_json::to_string(&(&signature, &term)).unwrap();
    let expected = concat!(
        r#"[{"sorts":["S"],"symbols":[{"name":"f","arity":2,"rank":[["S","S"],"S"]}],"variables":[["x","S"]]},"#,
        r#"[{"label":{"symbol":{"index":0,"arity":2}}},{"label":{"variable":0}},{"address":[-2]}]]"#
    );
    assert_eq!(stored, expected);
    let (signature, back): (Signature, CanonicalTerm) = serde_json::from_str(&stored).unwrap();
    assert_eq!(
        (back.display(&Printer::new(&signature)).to_string(), &back),
        ("f(x, -2)".into(), &term)
    );
}

#[test]
fn what_is_read_is_checked() {
    let stored = |text| {
        serde_json::to_string(&AddressedTerm::parse(text, &mut Signature::new()).unwrap()).unwrap()
    };
    assert!(serde_json::from_str::<ValidTerm>(&stored("f(-1.3, a)")).is_err());
    assert!(serde_json::from_str::<ValidTerm>(&stored("f(-1.2, a)")).is_ok());
    assert!(serde_json::from_str::<CanonicalTerm>(&stored("f(-1.2, a)")).is_err());
    for broken in [
        "[]",
        r#"[{"address":[0]}]"#,
        r#"[{"label":{"symbol":{"index":0,"arity":4000000000}}}]"#,
        r#"[{"label":"blank"},{"label":{"symbol":{"index":0,"arity":1}}}]"#,
    ] {
        assert!(serde_json::from_str::<AddressedTerm>(broken).is_err(), "{broken}");
    }
}
