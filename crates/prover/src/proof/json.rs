//! A proof as a flat JSON list, so that a long argument is no deep value.

use serde_json::{Map, Value, json};

use super::checker::Node;
use super::claim::{Claim, Statement};
use super::part::{Chain, Part};
use crate::terms::derivation::Derivation;
use crate::terms::rules::Rule;
use crate::terms::store::Store;
use crate::words::show;

fn rule(store: &Store, rule: Rule) -> Value {
    json!({ "left": store.show(rule.left), "right": store.show(rule.right) })
}

fn rules(store: &Store, all: &[Rule]) -> Value {
    all.iter().map(|&one| rule(store, one)).collect()
}

fn derivation(store: &Store, way: &Derivation) -> Value {
    let mut steps = Vec::new();
    for step in &way.steps {
        let position: Vec<_> = step.path.iter().map(|index| index + 1).collect();
        let (rule, result) = (rule(store, step.rule), store.show(step.result));
        steps.push(json!({ "rule": rule, "position": position, "result": result }));
    }
    json!({ "start": store.show(way.start), "steps": steps })
}

fn chain(chain: &Chain) -> Value {
    let links = chain.links.iter().map(|(by, result)| json!({ "by": by, "result": result }));
    let mut object = json!({ "start": chain.start, "links": links.collect::<Value>() });
    if let Some(name) = &chain.name {
        object["name"] = name.as_str().into();
    }
    object
}

fn claim(store: &Store, claim: &Claim) -> Value {
    let equality = if claim.is_refutation() { "not equal" } else { "equal" };
    match claim {
        Claim::Given(Statement::Terminates) => json!({ "kind": "terminates" }),
        Claim::Given(Statement::DoesNotTerminate) => json!({ "kind": "does not terminate" }),
        Claim::Given(Statement::Confluent) => json!({ "kind": "confluent" }),
        Claim::Given(Statement::NotConfluent) => json!({ "kind": "not confluent" }),
        Claim::ConfluentAnywhere => json!({ "kind": "confluent without restrictions" }),
        Claim::Terminates(own) => {
            let (strict, weak) = (rules(store, &own.strict), rules(store, &own.weak));
            json!({ "kind": "rules terminate", "rules": strict, "relative": weak })
        }
        Claim::Finite(chains) => {
            json!({ "kind": "no infinite chain", "innermost": chains.is_innermost, "pairs": rules(store, &chains.pairs) })
        }
        Claim::Confluent(own) => {
            json!({ "kind": "rules confluent", "rules": rules(store, &own.all) })
        }
        Claim::Apart(_, ends) => {
            json!({ "kind": "no common reduct", "terms": ends.map(|end| store.show(end)) })
        }
        Claim::DragsTerminate(ids) => {
            let numbers: Vec<_> = ids.iter().map(|id| id.index() + 1).collect();
            json!({ "kind": "drag rules terminate", "rules": numbers })
        }
        Claim::Completes(own) => json!({ "kind": "complete", "rules": rules(store, own) }),
        Claim::DragsComplete(_) => json!({ "kind": "complete" }),
        Claim::Equal(terms) | Claim::Unequal(terms) => {
            json!({ "kind": equality, "sides": terms.map(|term| store.show(term)) })
        }
        Claim::DragsEqual(drags) | Claim::DragsUnequal(_, drags) => {
            let sides = drags.each_ref().map(|drag| show(drag.graph(), store.signature));
            json!({ "kind": equality, "sides": sides })
        }
    }
}

/// Its key and its value.
fn field(store: &Store, part: &Part) -> (&'static str, Value) {
    match part {
        Part::Sentence(sentence) => ("text", sentence.as_str().into()),
        Part::Rules(key, all) => (key, rules(store, all)),
        Part::Terms(key, terms) => (key, terms.iter().map(|&term| store.show(term)).collect()),
        Part::Table(key, rows) => {
            (key, rows.iter().map(|(key, value)| json!([key, value])).collect())
        }
        Part::Derivation(key, way) => (key, derivation(store, way)),
        Part::Graphs(key, way) => {
            let step = |(rule, graph): &(String, _)| json!({ "rule": rule, "result": show(graph, store.signature) });
            let steps: Vec<_> = way.steps.iter().map(step).collect();
            (key, json!({ "start": show(&way.start, store.signature), "steps": steps }))
        }
        Part::Diagrams(key, diagrams) => {
            let mut all = Vec::new();
            for diagram in diagrams {
                let (peak, rules) = (store.show(diagram.peak), rules(store, &diagram.rules));
                let ways = diagram.ways.each_ref().map(|way| derivation(store, way));
                all.push(json!({ "peak": peak, "rules": rules, "ways": ways }));
            }
            (key, all.into())
        }
        Part::Chain(key, own) => (key, chain(own)),
        Part::Lemmas { lemmas, .. } => ("lemmas", lemmas.iter().map(chain).collect()),
        Part::Evidence(key, parts) => {
            (key, parts.iter().map(|part| field(store, part).1).collect())
        }
    }
}

pub(super) fn write(store: &Store, nodes: &[Node], parts: &[Vec<Part>]) -> Value {
    let mut steps = Vec::new();
    for (node, parts) in nodes.iter().zip(parts) {
        let mut object = Map::new();
        object.insert("step".into(), node.step.name().into());
        object.insert("claim".into(), claim(store, &node.claim));
        object.insert("premises".into(), node.premises.iter().map(|id| id.index()).collect());
        // The sentences are in the text.
        for part in parts.iter().filter(|part| !matches!(part, Part::Sentence(_))) {
            let (key, value) = field(store, part);
            object.insert(key.into(), value);
        }
        steps.push(Value::Object(object));
    }
    steps.into()
}
