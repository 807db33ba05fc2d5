//! The pieces of CPF 2, the competitions' XML format for proofs.
//!
//! CPF nests the proof of a premise within its step. Each step writes only its own element, with a mark for each
//! premise, and [`document`] fills the marks in a loop.

use std::fmt::{Display, Write};

use osier_graph_core::Symbol;
use osier_tgrs_actions::Redexes;
use rustc_hash::FxHashSet;

use super::claim::{Statement, Subject};
use super::objection::{Objection, require};
use crate::terms::covering::Relative;
use crate::terms::derivation::{Derivation, Diagram};
use crate::terms::rules::{Rule, sides};
use crate::terms::store::{Head, Store, Term};

/// Stands for the proof of the next premise. No XML has this character.
pub(crate) const PREMISE: &str = "\0";
pub(crate) const NO_FORM: Objection = Objection::Flaw("The step has no CPF form.");

/// The problem, as it was given.
pub(crate) struct Input {
    pub(crate) rules: Relative,
    pub(crate) is_innermost: bool,
}

impl Input {
    /// Or what the problem has that CPF cannot state.
    pub(super) fn of(
        store: &Store,
        subject: Subject,
        statement: Statement,
    ) -> Result<Self, &'static str> {
        let setting = match subject {
            Subject::Terms(setting) => setting,
            Subject::Drags(_) => return Err("drag rules"),
            Subject::Program(_) => return Err("rules on graphs"),
        };
        let given = &setting.all.all;
        let rules = Relative {
            strict: given.iter().copied().filter(|rule| !setting.is_always_weak(rule)).collect(),
            weak: given.iter().copied().filter(|rule| setting.is_ever_weak(rule)).collect(),
        };
        let is_innermost = setting.restrictions.redexes == Redexes::Innermost;
        let is_confluence = matches!(statement, Statement::Confluent | Statement::NotConfluent);
        let is_builtin = |term| store.is_builtin_value(term) || store.operation(term).is_some();
        let has_builtins =
            store.computes() || store.subterms(&sides(given)).into_iter().any(is_builtin);
        let obstacles = [
            (store.signature.is_sorted(), "sorts"),
            (setting.has_conditions(), "conditions"),
            (has_builtins, "built-in steps"),
            (setting.restrictions.starts_from_calls, "start terms"),
            (setting.has_strategy() && (is_confluence || !is_innermost), "this strategy"),
            (is_confluence && !rules.weak.is_empty(), "relative rules"),
        ];
        match obstacles.into_iter().find(|obstacle| obstacle.0) {
            Some((_, what)) => Err(what),
            None => Ok(Self { rules, is_innermost }),
        }
    }
}

pub(crate) fn tag(name: &str, content: impl Display) -> String {
    format!("<{name}>{content}</{name}>")
}

pub(crate) fn element(name: &str, children: impl IntoIterator<Item = String>) -> String {
    tag(name, children.into_iter().collect::<String>())
}

/// Argument indices, which CPF counts from 1.
pub(crate) fn positions(name: &str, indices: &[usize]) -> String {
    element(name, indices.iter().map(|index| tag("position", index + 1)))
}

/// A name as XML text. All but visible ASCII is written by number, since CeTA trims spaces and reads by the locale.
fn escaped(name: &str) -> Result<String, Objection> {
    const UNWRITABLE: &str = "a name that XML cannot hold";
    require(!name.is_empty(), UNWRITABLE)?;
    let mut text = String::new();
    for character in name.chars() {
        match character {
            '&' => text += "&amp;",
            '<' => text += "&lt;",
            '>' => text += "&gt;",
            '!'..='~' => text.push(character),
            '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'.. => {
                _ = write!(text, "&#{};", u32::from(character));
            }
            _ => return Err(UNWRITABLE.into()),
        }
    }
    Ok(text)
}

pub(crate) struct Writer<'a, 's> {
    pub(crate) store: &'a mut Store<'s>,
    pub(crate) input: &'a Input,
    /// Whether the strategy of the problem still holds, for CeTA.
    pub(crate) is_innermost: bool,
    /// The bytes of all the terms so far.
    written: usize,
}

impl<'a, 's> Writer<'a, 's> {
    pub(super) fn new(store: &'a mut Store<'s>, input: &'a Input) -> Self {
        Self { store, input, is_innermost: input.is_innermost, written: 0 }
    }

    pub(super) fn problem(&mut self) -> Result<String, Objection> {
        let mut parts = vec![self.rules("trs", &self.input.rules.strict)?];
        if self.input.is_innermost {
            parts.push(tag("strategy", "<innermost/>"));
        }
        if self.is_relative() {
            parts.push(self.rules("relativeRules", &self.input.rules.weak)?);
        }
        Ok(element("trsInput", parts))
    }

    pub(crate) fn is_relative(&self) -> bool {
        !self.input.rules.weak.is_empty()
    }

    fn name(&self, symbol: Symbol) -> Result<String, Objection> {
        Ok(tag("name", escaped(self.store.signature.symbol_name(symbol))?))
    }

    pub(crate) fn symbol(&self, head: Head) -> Result<String, Objection> {
        match head {
            Head::Symbol(symbol) => self.name(symbol),
            Head::Marked(symbol) => Ok(tag("sharp", self.name(symbol)?)),
            Head::Applied { symbol, count, is_marked } => {
                let label = tag("numberLabel", tag("number", count));
                let labelled = element("labeledSymbol", [self.name(symbol)?, label]);
                Ok(if is_marked { tag("sharp", labelled) } else { labelled })
            }
            Head::Labelled { symbol, label, is_marked } => {
                let numbers = (0..symbol.arity()).map(|index| tag("number", label.get(index)));
                let parts = [self.name(symbol)?, element("numberLabel", numbers)];
                let labelled = element("labeledSymbol", parts);
                Ok(if is_marked { tag("sharp", labelled) } else { labelled })
            }
            _ => Err("a black hole".into()),
        }
    }

    /// A symbol and its arity, as the entries of an order begin.
    pub(crate) fn entry(&self, head: Head, arity: usize) -> Result<String, Objection> {
        Ok(self.symbol(head)? + &tag("arity", arity))
    }

    pub(crate) fn variable(&self, name: u32) -> Result<String, Objection> {
        Ok(tag("var", escaped(&self.store.variable_name(name))?))
    }

    pub(crate) fn term(&mut self, top: Term) -> Result<String, Objection> {
        // Each term with how many of its arguments are written.
        let (mut text, mut path) = (String::new(), vec![(top, 0)]);
        while let Some((term, done)) = path.pop() {
            self.store.budget.work(1)?;
            // The steps' elements and the document each hold a copy, and a third is on its way to a parent.
            self.store.budget.check_memory(3 * (self.written + text.len()))?;
            if let Some(name) = self.store.variable(term) {
                text += &self.variable(name)?;
                continue;
            }
            if done == 0 {
                text += "<funapp>";
                text += &self.symbol(self.store.head(term))?;
            } else {
                text += "</arg>";
            }
            if let Some(&next) = self.store.arguments(term).get(done) {
                text += "<arg>";
                path.extend([(term, done + 1), (next, 0)]);
            } else {
                text += "</funapp>";
            }
        }
        self.written += text.len();
        Ok(text)
    }

    pub(crate) fn terms(&mut self, terms: &[Term]) -> Result<String, Objection> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub(crate) fn rule(&mut self, rule: Rule) -> Result<String, Objection> {
        Ok(element("rule", [tag("lhs", self.term(rule.left)?), tag("rhs", self.term(rule.right)?)]))
    }

    pub(crate) fn rules(&mut self, name: &str, rules: &[Rule]) -> Result<String, Objection> {
        let rules: Result<String, _> = rules.iter().map(|&rule| self.rule(rule)).collect();
        Ok(tag(name, tag("rules", rules?)))
    }

    /// Steps by the `weak` rules are marked as relative.
    pub(crate) fn sequence(
        &mut self,
        way: &Derivation,
        weak: &FxHashSet<Rule>,
    ) -> Result<String, Objection> {
        let mut parts = vec![tag("startTerm", self.term(way.start)?)];
        for step in &way.steps {
            let relative = if weak.contains(&step.rule) { "<relative/>" } else { "" };
            let (rule, result) = (self.rule(step.rule)?, self.term(step.result)?);
            let position = positions("positionInTerm", &step.path);
            parts.push(element("rewriteStep", [position, rule, relative.into(), result]));
        }
        Ok(element("rewriteSequence", parts))
    }

    pub(crate) fn sequences(&mut self, ways: &[Derivation]) -> Result<String, Objection> {
        ways.iter().map(|way| self.sequence(way, &FxHashSet::default())).collect()
    }

    pub(crate) fn joinable(&mut self, diagrams: &[Diagram]) -> Result<String, Objection> {
        let mut pairs = Vec::new();
        for diagram in diagrams {
            pairs.push(tag("joinableCriticalPair", self.sequences(&diagram.ways)?));
        }
        Ok(element("joinableCriticalPairs", pairs))
    }

    /// A term with a hole at the end of a path.
    pub(crate) fn context(&mut self, mut term: Term, path: &[usize]) -> Result<String, Objection> {
        let (mut text, mut ends) = (String::new(), Vec::new());
        for &index in path {
            let arguments = self.store.arguments(term).to_vec();
            text += "<funContext>";
            text += &self.symbol(self.store.head(term))?;
            text += &tag("before", self.terms(&arguments[..index])?);
            ends.push(tag("after", self.terms(&arguments[index + 1..])?) + "</funContext>");
            term = arguments[index];
        }
        text += "<box/>";
        text.extend(ends.into_iter().rev());
        Ok(text)
    }
}

/// `forms` are the elements of the steps, in preorder.
pub(super) fn document(problem: &str, forms: &[String]) -> String {
    let mut text = String::from("<?xml version=\"1.0\"?>\n<certificationProblem>\n");
    text += &format!("{}\n<cpfVersion>2.1</cpfVersion>\n<proof>", tag("input", problem));
    // What is left to write of each step that has been begun.
    let mut begun = Vec::new();
    for form in forms {
        begun.push(form.as_str());
        while let Some(rest) = begun.pop() {
            let Some((before, after)) = rest.split_once(PREMISE) else {
                text += rest;
                continue;
            };
            text += before;
            text.push('\n');
            begun.push(after);
            break;
        }
    }
    let tool = element("tool", [tag("name", "Osier"), tag("version", env!("CARGO_PKG_VERSION"))]);
    text + &format!(
        "</proof>\n{}\n</certificationProblem>\n",
        tag("origin", tag("proofOrigin", tool))
    )
}
