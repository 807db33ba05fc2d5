//! `.tgr` files. All statements of a file are parsed before any name is looked up, so its declarations hold
//! wherever they stand. The files of a program share their symbols and sorts, and each has its own variables.

mod advice;
mod drag;
mod external;
mod header;
mod imports;
pub(crate) mod library;
mod names;
mod parse;
mod pattern;
mod rule;

pub(crate) use header::KEYWORDS;

use std::sync::Arc;

use osier_graph_core::notation::{Resolved, Span, Statement, SyntaxError};
use osier_graph_core::{Signature, Symbol};
use osier_tgrs_actions::{Rule, System, TermRule};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Batch;
use crate::notes::Notes;
use crate::{Diagnostic, Document, Errors, Format, Place, RulePlace, Source};
use imports::Unit;
use parse::{File, ParsedRule, Use};
use rule::Built;

/// Unless it `has_host`, an `extern` statement is an error.
pub(crate) fn read(source: &Arc<Source>, has_host: bool) -> Result<Document, Errors> {
    let units = imports::load(source)?;
    let mut errors = Batch::default();
    let files: Vec<_> = units.iter().map(|unit| parse::parse(unit, &mut errors)).collect();
    errors.check()?;

    let main = &units[units.len() - 1];
    let mut syntax = main.syntax.clone();
    syntax.is_inert = has_drags(&units, &files, &mut errors);
    errors.check()?;
    let mut signature = Signature::new();
    signature.set_syntax(syntax);
    let mut document = Document::new(Format::Tgr, signature, Notes::default());
    document.is_strict = main.header.strict.is_some();
    let (rules, steps, drags, library) = Default::default();
    let mut reader = Reader { document, errors, main, has_host, rules, steps, drags, library };
    for (unit, file) in units.iter().zip(&files) {
        reader.declare(unit, file);
        reader.errors.check()?;
        for declaration in &file.externs {
            let outcome = reader.add_extern(unit, declaration);
            reader.errors.keep(&unit.source, outcome);
        }
        reader.errors.check()?;
        file.uses.iter().for_each(|statement| reader.add(unit, statement));
    }
    reader.errors.check()?;
    let system = reader.rules.into_system(main);
    reader.document.steps = reader.steps.into_system(main);
    for external in &reader.document.externs {
        if system.rules_for(external.symbol).len() > 1 {
            let name = reader.document.signature.symbol_name(external.symbol);
            let message = format!("`{name}` is `extern`, but has rules or is declared twice");
            return Err(Diagnostic::new(message).at(external.place.clone()).into());
        }
    }
    Ok(Document { system, drags: osier_drags::System::new(reader.drags), ..reader.document })
}

/// Whether the rules are drag rules. They must all be of one kind.
fn has_drags(units: &[Unit], files: &[File], errors: &mut Batch) -> bool {
    let mut first = None;
    let mut has_steps = false;
    for (unit, file) in units.iter().zip(files) {
        for statement in &file.uses {
            let (is_drag, span) = match statement {
                Use::Rule(text) | Use::Step(text) => (false, text.span),
                Use::Drag(text) => (true, text.span),
                Use::Eval(..) => continue,
            };
            has_steps |= matches!(statement, Use::Step(_));
            let is_mixed = *first.get_or_insert(is_drag) != is_drag;
            let fault = if is_mixed && has_steps {
                "a file of `drag`s has no `step`s: each `drag` is a transition already"
            } else if is_mixed {
                "a file holds `rule`s or `drag`s, never both, counting those that it imports"
            } else if is_drag && units.iter().any(|unit| unit.header.terms) {
                "a file of terms has no `drag` rules"
            } else {
                continue;
            };
            errors.keep::<()>(&unit.source, Err(SyntaxError::new(span, fault)));
            return is_drag;
        }
    }
    first == Some(true)
}

/// The rules of a program of graphs, or else those of one of terms.
#[derive(Default)]
struct Rules {
    of_graphs: Vec<Rule>,
    of_terms: Vec<TermRule>,
}

impl Rules {
    fn push(&mut self, built: Built, main: &Unit) {
        match built {
            Built::Graphs(rule, _) => self.of_graphs.push(rule),
            Built::Terms(rule, _) if main.header.terms => self.of_terms.push(rule),
            Built::Terms(rule, _) => self.of_graphs.push(rule.into_rule()),
        }
    }

    fn into_system(self, main: &Unit) -> System {
        if main.header.terms {
            System::of_terms(self.of_terms)
        } else {
            System::new(self.of_graphs)
        }
    }
}

struct Reader<'a> {
    document: Document,
    errors: Batch,
    main: &'a Unit,
    has_host: bool,
    rules: Rules,
    steps: Rules,
    drags: Vec<osier_drags::Rule>,
    library: FxHashMap<Symbol, names::Taken<'a>>,
}

impl<'a> Reader<'a> {
    fn is_main(&self, unit: &Unit) -> bool {
        std::ptr::eq(unit, self.main)
    }

    fn declare(&mut self, unit: &Unit, file: &File) {
        let (signature, source) = (&mut self.document.signature, &unit.source);
        let is_sorted = !(file.sorts.is_empty() && file.operations.is_empty());
        file.sorts.iter().for_each(|name| _ = signature.sort(&name.unquoted()));
        if is_sorted {
            signature.add_builtin_sorts();
        }
        // What an earlier file has used without sorts can be given some.
        signature.allow_undeclared(true);
        let mut declared = FxHashSet::default();
        for operation in &file.operations {
            let outcome = operation.declare(&mut self.document.signature);
            let outcome = outcome.map_err(|error| self.advise_on_name(unit, error));
            declared.extend(self.errors.keep(source, outcome));
        }
        let signature = &mut self.document.signature;
        signature.allow_undeclared(!is_sorted);
        signature.hide_variables();
        for name in &file.variables {
            let symbol = signature.find_symbol(&name.unquoted());
            if symbol.is_some_and(|symbol| {
                declared.contains(&symbol) || unit.syntax.builtin(&name.unquoted()).is_some()
            }) {
                let message =
                    format!("`{}` is declared both as a variable and as a symbol", name.unquoted());
                let error = SyntaxError::new(name.span, message).with_help("rename one of the two");
                self.errors.keep::<()>(source, Err(error));
            }
            signature.variable(&name.unquoted(), None);
        }
        if let Some(span) = unit.header.strict.filter(|_| !self.document.is_strict) {
            let warning =
                SyntaxError::new(span, "`use strict` has no effect in a file that is imported");
            self.document.notes.warn(source, warning.with_help("put it in the file that is run"));
        }
    }

    fn add(&mut self, unit: &'a Unit, statement: &Use) {
        let outcome = match statement {
            Use::Eval(..) if !self.is_main(unit) => Ok(()),
            Use::Eval(statement, span) => self.add_graph(unit, statement, *span),
            Use::Rule(text) => self.add_rule(unit, text),
            Use::Step(text) => self.add_step(unit, text),
            Use::Drag(text) => {
                let Document { signature, notes, rule_places, .. } = &mut self.document;
                rule_places.push(RulePlace {
                    rule: Place::new(&unit.source, text.span),
                    actions: Vec::new(),
                });
                drag::build(text, &unit.source, signature, notes).map(|rule| self.drags.push(rule))
            }
        };
        let outcome = outcome.map_err(|error| self.advise_on_name(unit, error));
        self.errors.keep(&unit.source, outcome);
    }

    fn add_graph(
        &mut self,
        unit: &Unit,
        statement: &Statement,
        span: Span,
    ) -> Result<(), SyntaxError> {
        let graph = self.document.resolve_graph(&unit.source, statement)?;
        if unit.header.terms && !graph.is_acyclic() {
            return Err(rule::no_cycles(span));
        }
        self.document.graphs.push(graph);
        Ok(())
    }

    fn add_rule(&mut self, unit: &'a Unit, parsed: &ParsedRule) -> Result<(), SyntaxError> {
        let resolved = self.resolve(unit, parsed)?;
        self.note_rule(unit, parsed, &resolved);
        let (built, place) = self.build(unit, parsed, resolved)?;
        if let Built::Terms(_, written) = &built
            && self.main.header.terms
        {
            self.document.term_rules.push(written.clone());
        }
        self.rules.push(built, self.main);
        self.document.rule_places.push(place);
        Ok(())
    }

    fn add_step(&mut self, unit: &Unit, parsed: &ParsedRule) -> Result<(), SyntaxError> {
        let resolved = self.resolve(unit, parsed)?;
        self.document.step_graphs.push(rule::as_example(parsed, &resolved));
        let (built, place) = self.build(unit, parsed, resolved)?;
        self.steps.push(built, self.main);
        self.document.step_places.push(place);
        Ok(())
    }

    fn resolve(&mut self, unit: &Unit, parsed: &ParsedRule) -> Result<Resolved, SyntaxError> {
        let Document { signature, notes, .. } = &mut self.document;
        let resolved = parsed.statement.resolve(signature)?;
        notes.statement(&unit.source, &parsed.statement, &resolved, signature);
        Ok(resolved)
    }

    fn build(
        &mut self,
        unit: &Unit,
        parsed: &ParsedRule,
        resolved: Resolved,
    ) -> Result<(Built, RulePlace), SyntaxError> {
        let source = &unit.source;
        self.check_patterns(unit, parsed, &resolved);
        if !self.is_main(unit) {
            self.check_imported_names(unit, &parsed.statement, &resolved)?;
        }
        let reading = match (unit.header.terms, self.main.header.terms) {
            (true, _) => rule::Reading::Terms,
            (false, true) => rule::Reading::GraphsAsTerms,
            (false, false) => rule::Reading::Graphs,
        };
        let built = rule::build(parsed, source, resolved, &self.document.signature, reading)?;
        let mut actions = Vec::new();
        if let Built::Graphs(_, spans) = &built {
            actions.extend(spans.iter().map(|&span| Place::new(source, span)));
        }
        Ok((built, RulePlace { rule: Place::new(source, parsed.span), actions }))
    }
}
