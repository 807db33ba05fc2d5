//! Names that are probably mistakes. Where nothing has to be declared, they are no error.

use std::collections::BTreeMap;

use osier_graph_core::{Graph, Label, Symbol};
use osier_tgrs_actions::Action;

use crate::{Diagnostic, Document};

/// Names are compared with each other only if there are no more than this.
const MAX_NAMES: usize = 2000;

/// How a label is used.
#[derive(Default)]
struct Uses {
    count: usize,
    /// The first rule that has it.
    rule: Option<usize>,
    is_matched: bool,
    /// Whether it is in a graph to evaluate, or on the right of a rule that does not have it on the left.
    is_made: bool,
}

fn labels(graph: &Graph) -> Vec<Label> {
    graph.nodes().map(|node| graph.label(node)).collect()
}

/// Such as `x`, `xs`, `n1` or `Y'`. The first letters of the alphabet are left for constants.
fn looks_like_a_variable(name: &str) -> bool {
    let rest = name.strip_prefix(|c| "kmnuvwxyzMNXYZ".contains(c));
    rest.is_some_and(|rest| {
        matches!(rest.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\''), "" | "s")
    })
}

/// Whether one slip of the hand would turn one word into the other. Numbered names differ on purpose.
fn is_slip(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.replace(|c: char| c.is_ascii_digit() || c == '\'', "");
    (3..40).contains(&a.len().min(b.len()))
        && a.len().abs_diff(b.len()) <= 1
        && strsim::osa_distance(a, b) == 1
        && letters(a) != letters(b)
}

impl Document {
    /// The labels on the left and on the right of each rule.
    fn sides(&self) -> Vec<[Vec<Label>; 2]> {
        let programs = self.system.rules().map(|(_, rule)| {
            let defined = |action: &Action| {
                if let Action::Define { label, .. } = *action { Some(label) } else { None }
            };
            let tested =
                rule.conditions().iter().flat_map(|condition| labels(condition.sides().graph()));
            [
                labels(rule.left()),
                rule.actions()
                    .iter()
                    .filter_map(defined)
                    .chain(tested.filter(|label| !label.is_unlabelled()))
                    .collect(),
            ]
        });
        programs
            .chain(self.drags.rules().map(|(_, rule)| {
                [rule.left().drag(), rule.right()].map(|side| labels(side.graph()))
            }))
            .collect()
    }

    fn uses(&self) -> BTreeMap<Label, Uses> {
        let mut uses = BTreeMap::<_, Uses>::new();
        let evaluated = self.graphs.iter().map(|graph| (None, [Vec::new(), labels(graph)]));
        for (rule, [mut left, right]) in self
            .sides()
            .into_iter()
            .enumerate()
            .map(|(rule, sides)| (Some(rule), sides))
            .chain(evaluated)
        {
            left.sort_unstable();
            for &label in left.iter().chain(&right) {
                let (entry, is_matched) =
                    (uses.entry(label).or_default(), left.binary_search(&label).is_ok());
                *entry = Uses {
                    count: entry.count + 1,
                    rule: entry.rule.or(rule),
                    is_matched: entry.is_matched || is_matched,
                    is_made: entry.is_made || !is_matched,
                };
            }
        }
        uses
    }

    /// Constants that are probably variables which were not declared, and names that are probably misspelt.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        if self.signature.is_sorted() {
            return Vec::new();
        }
        let (uses, signature) = (self.uses(), &self.signature);
        let is_peano = signature.find_symbol("s").is_some();
        let twin = |name: &str, arity, is_established: &dyn Fn(Symbol) -> bool| {
            let mut symbols =
                signature.symbols().take(if uses.len() <= MAX_NAMES { MAX_NAMES } else { 0 });
            symbols.find(|&other| {
                other.arity() == arity
                    && is_slip(name, signature.symbol_name(other))
                    && is_established(other)
            })
        };
        let is_established = |other| {
            uses.get(&Label::Symbol(other)).is_some_and(|uses| uses.count > 1)
                || self.system.is_operation(other)
        };
        let warning = |(&label, own): (&Label, &Uses)| {
            let message = match label {
                Label::Symbol(symbol) if !self.declares_symbols => {
                    let name = signature.symbol_name(symbol);
                    let is_suspect = symbol.arity() == 0
                        && own.is_matched
                        && !own.is_made
                        && !self.system.is_operation(symbol);
                    if is_suspect
                        && looks_like_a_variable(name)
                        && !(is_peano && name.eq_ignore_ascii_case("z"))
                    {
                        format!(
                            "`{name}` is a constant that nothing makes; if it is a variable, declare it"
                        )
                    } else {
                        let other = (own.count == 1)
                            .then(|| twin(name, symbol.arity(), &is_established))??;
                        format!(
                            "`{name}` is used only once; did you mean `{}`?",
                            signature.symbol_name(other)
                        )
                    }
                }
                Label::Variable(variable) if self.declares_symbols => {
                    let name = signature.variable_name(variable);
                    format!(
                        "`{name}` is not declared, so it is a variable; did you mean `{}`?",
                        signature.symbol_name(twin(name, 0, &|_| true)?)
                    )
                }
                _ => return None,
            };
            Some(own.rule.into_iter().fold(Diagnostic::new(message), |warning, rule| {
                warning.at(self.rule_places[rule].rule.clone())
            }))
        };
        uses.iter().filter_map(warning).take(crate::diagnostic::MAX_ERRORS).collect()
    }
}
