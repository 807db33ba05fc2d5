//! A proof as English.

use super::checker::Node;
use super::claim::Claim;
use super::part::{Chain, Part};
use crate::terms::derivation::Derivation;
use crate::terms::overlaps::show_peak;
use crate::terms::rules::listed;
use crate::terms::store::Store;
use crate::words::show;

/// No more critical pairs than this are shown.
const SHOWN: usize = 20;

/// The start, and then a line for each step.
pub(crate) fn show_derivation(store: &Store, way: &Derivation) -> String {
    let mut text = format!("  {}\n", store.show(way.start));
    for step in &way.steps {
        text += &format!("  -> {}   by {}\n", store.show(step.result), step.rule.mention(store));
    }
    text
}

fn write_chain(chain: &Chain, text: &mut String) {
    if let Some(name) = &chain.name {
        let end = chain.links.last().map_or(&chain.start, |link| &link.1);
        *text += &format!("Proof of {name}, {} = {end}:\n", chain.start);
    }
    *text += &format!("  {}\n", chain.start);
    text.extend(chain.links.iter().map(|(by, result)| format!("  = {result}   by {by}\n")));
}

fn write_part(store: &mut Store, part: &Part, text: &mut String) {
    match part {
        Part::Sentence(sentence) => *text += &format!("{sentence}\n"),
        Part::Rules(_, rules) => *text += &listed(store, rules.iter().copied()),
        Part::Terms(_, terms) => {
            text.extend(terms.iter().map(|&term| format!("  {}\n", store.show(term))));
        }
        Part::Table(_, rows) => {
            text.extend(rows.iter().map(|(key, value)| format!("  {key} = {value}\n")));
        }
        Part::Derivation(_, way) => *text += &show_derivation(store, way),
        Part::Graphs(_, way) => {
            *text += &format!("  {}\n", show(&way.start, store.signature));
            for (rule, graph) in &way.steps {
                *text += &format!("  -> {}   by {rule}\n", show(graph, store.signature));
            }
        }
        Part::Diagrams(_, diagrams) => {
            for diagram in diagrams.iter().take(SHOWN) {
                let line = show_peak(store, diagram.peak, diagram.results(), diagram.rules);
                *text += &format!("  {line}\n");
            }
            if diagrams.len() > SHOWN {
                *text += "  and more\n";
            }
        }
        Part::Chain(_, chain) => write_chain(chain, text),
        Part::Lemmas { lemmas, are_shown: true } => {
            lemmas.iter().for_each(|lemma| write_chain(lemma, text));
        }
        Part::Lemmas { .. } | Part::Evidence(..) => {}
    }
}

pub(super) fn write(store: &mut Store, nodes: &[Node], parts: &[Vec<Part>]) -> String {
    // Where the argument branches, the reader is told which branch comes next.
    let mut is_branch = vec![false; nodes.len()];
    let mut text = String::new();
    for (index, node) in nodes.iter().enumerate() {
        for premise in &node.premises {
            is_branch[premise.index()] = node.premises.len() > 1;
        }
        match &node.claim {
            Claim::Finite(chains) if is_branch[index] => {
                text += &format!("Take the component\n{}", listed(store, chains.pairs.clone()));
            }
            Claim::Confluent(rules) if is_branch[index] => {
                text += &format!("Take the rules\n{}", listed(store, rules.all.clone()));
            }
            Claim::Terminates(_) if is_branch[index] => text += "As for termination:\n",
            _ => {}
        }
        for part in &parts[index] {
            write_part(store, part, &mut text);
        }
    }
    if let Claim::Unequal(sides) = nodes[0].claim
        && !sides.iter().all(|&side| store.is_ground(side))
    {
        text += "It does not follow for arbitrary values. Whether it holds by induction on the terms is not asked.";
    }
    text.truncate(text.trim_end().len());
    text
}
