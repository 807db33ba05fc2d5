//! `osier solve`.

use osier_formats::{Diagnostic, Document, Format, RulePlace};
use osier_graph_core::{Graph, Label, Signature, Variable};
use osier_search::narrowing::{Doubt, Finding, Narrowing, Refusal};
use osier_strategies::Program;
use osier_tgrs_actions::Semantics;
use serde_json::{Map, json};

use crate::arguments::{Print, Solve};
use crate::failure::{self, Failure};
use crate::input;
use crate::output::{Notation, Output};

/// The most names that get a note.
const MAX_NAMES: usize = 5;

pub(crate) fn solve(arguments: &Solve) -> Result<(), Failure> {
    let mut budget = arguments.limits.budget();
    let document = arguments.input.read()?;
    failure::warn(&document);
    let Document { mut signature, system, rule_places, format, drags, .. } = document;
    if drags.rules().len() > 0 {
        let error = Diagnostic::new("narrowing needs `rule`s, and these are `drag` rules");
        return Err(error.at(rule_places[0].rule.clone()).into());
    }
    for name in arguments.vars.iter().map(|name| name.trim()) {
        if signature.find_symbol(name).is_some() {
            let error =
                Diagnostic::new(format!("--vars names `{name}`, which is a symbol of the file"));
            return Err(error.with_help("choose another name").into());
        }
        if signature.find_variable(name).is_none() {
            signature.variable(name, None);
        }
    }
    let known_symbols = signature.symbols().len();
    let equation = input::argument("<equation>", &arguments.equation, |text| {
        input::equation(text, &mut signature)
    })?;
    let program = Program::new(system);
    let mut narrowing =
        Narrowing::new(&program, &equation).map_err(|refusal| refused(refusal, &rule_places))?;

    let mut writer = Writer {
        arguments,
        language: (format, program.system().semantics()),
        unknowns: narrowing.unknowns().to_vec(),
        signature,
        free: Vec::new(),
        last_number: 0,
        output: Output::new(),
    };
    let (mut solutions, mut reasons) = (0, Vec::new());
    while let Some(finding) = narrowing.find(&mut budget)? {
        match finding {
            Finding::Solution(values) => {
                for literal in
                    values.nodes().filter_map(|node| values.label(node).symbol()?.literal())
                {
                    literal.prepare_display(&budget)?;
                }
                writer.solution(values)?;
                solutions += 1;
                if arguments.first.is_some_and(|first| first.get() == solutions) {
                    return Ok(());
                }
            }
            other => {
                let reason = reason(&other, &writer.signature);
                failure::tell(format_args!("note: solutions may be missing, since {reason}"));
                reasons.push(reason);
            }
        }
    }
    // These formats name a relation, in which any rule that applies may be taken.
    if matches!(format, Format::Ari | Format::Trs) && takes_rules_in_order(&program) {
        let reason = "only the first of several rules that apply to a call is taken";
        failure::tell(format_args!("note: solutions may be missing, since {reason}"));
        reasons.push(reason.into());
    }
    if !reasons.is_empty() {
        if arguments.output.json {
            writer.output.line(json!({ "result": "undecided", "reasons": reasons }))?;
        } else {
            writer.output.line("undecided")?;
        }
        return Err(Failure::Undecided);
    }
    if solutions == 0 {
        note_surprises(&program, &writer.signature, known_symbols);
        writer.output.result("none", arguments.output.json)?;
        return Err(Failure::Different);
    }
    Ok(())
}

fn refused(refusal: Refusal, places: &[RulePlace]) -> Diagnostic {
    let error = Diagnostic::new(refusal);
    match refusal {
        Refusal::Rule(rule, _) => error
            .at(places[rule.index()].rule.clone())
            .with_help("`osier check` lists the rules that are not admissible"),
        _ => error,
    }
}

fn reason(finding: &Finding, signature: &Signature) -> String {
    match *finding {
        Finding::Undecided(Doubt::Builtin(builtin)) => {
            format!("the built-in `{}` cannot be computed on an unknown", builtin.name())
        }
        Finding::Undecided(Doubt::Identity(operation)) => format!(
            "a rule of `{}` asks whether an unknown is the same node as another",
            signature.symbol_name(operation)
        ),
        Finding::Undecided(Doubt::Difference) => {
            "some depend on what an unknown is not, after a rule or a comparison that fails".into()
        }
        _ => "a part of the search was given up".into(),
    }
}

fn takes_rules_in_order(program: &Program) -> bool {
    program.system().operations().any(|operation| !program.has_definitional_tree(operation))
}

/// Says what may have made the answer `none` where a solution was expected.
fn note_surprises(program: &Program, signature: &Signature, known_symbols: usize) {
    for symbol in signature.symbols().skip(known_symbols).take(MAX_NAMES) {
        let name = signature.symbol_name(symbol);
        let meaning = if symbol.arity() == 0 {
            "a constant; --vars would make it an unknown"
        } else {
            "a constructor"
        };
        failure::tell(format_args!("note: `{name}` is not in the file, so it is {meaning}"));
    }
    if takes_rules_in_order(program) {
        failure::tell(
            "note: where several rules apply to a call only the first is taken, as by `osier run`",
        );
    }
}

struct Writer<'a> {
    arguments: &'a Solve,
    language: (Format, Semantics),
    signature: Signature,
    unknowns: Vec<Variable>,
    /// The names for what a solution leaves free: `_1`, `_2`, … without those that are in use.
    free: Vec<Variable>,
    last_number: usize,
    output: Output,
}

impl Writer<'_> {
    fn solution(&mut self, mut values: Graph) -> Result<(), Failure> {
        self.name_blanks(&mut values);
        let Solve { print, output, .. } = self.arguments;
        let default = if self.language.1 == Semantics::Terms { Print::Term } else { Print::Shared };
        let notation = Notation::new(
            print.unwrap_or(default),
            &self.signature,
            self.language,
            output.max_output,
        );
        let (mut parts, mut object) = (Vec::new(), Map::new());
        for (&unknown, &root) in self.unknowns.iter().zip(values.roots()) {
            let name = self.signature.variable_name(unknown);
            let value =
                notation.with_text(&values.subgraph(&[root]).0, |text| Ok(text.to_string()))?;
            parts.push(format!("{name} = {value}"));
            object.insert(name.into(), value.into());
        }
        let text = if parts.is_empty() { "true".into() } else { parts.join(", ") };
        if output.json {
            Ok(self.output.line(json!({ "result": text, "solution": object }))?)
        } else {
            Ok(self.output.line(text)?)
        }
    }

    fn name_blanks(&mut self, values: &mut Graph) {
        let is_blank = |&node: &_| values.label(node) == Label::Blank;
        let blanks: Vec<_> = values.preorder(values.all_roots()).filter(is_blank).collect();
        while self.free.len() < blanks.len() {
            self.last_number += 1;
            let name = format!("_{}", self.last_number);
            if self.signature.find_symbol(&name).is_none()
                && self.signature.find_variable(&name).is_none()
            {
                self.free.push(self.signature.variable(&name, None));
            }
        }
        for (node, &name) in blanks.into_iter().zip(&self.free) {
            values.define(node, Label::Variable(name), &[]);
        }
    }
}
