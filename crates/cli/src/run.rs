//! `osier run`.

use std::time::Instant;

use annotate_snippets::Level;
use osier_formats::{Diagnostic, RulePlace};
use osier_graph_core::{Budget, Graph};
use osier_native::{Error, Options};
use osier_strategies::{Program, RunError};
use osier_tgrs_actions::{Semantics, StepError};
use serde_json::json;

use crate::arguments::{Engine, Print, Run, Strategy};
use crate::failure::{self, Failure};
use crate::input;
use crate::output::{Notation, Output};

pub(crate) fn run(arguments: &Run) -> Result<(), Failure> {
    let mut budget = arguments.limits.budget();
    let mut document = arguments.input.read()?;
    if !arguments.eval.is_empty() {
        let graphs =
            arguments.eval.iter().map(|text| input::graph("--eval", text, &mut document.signature));
        document.graphs = graphs.collect::<Result<_, _>>()?;
    }
    if document.graphs.is_empty() {
        failure::show(
            Level::WARNING,
            &Diagnostic::new("the file has nothing to evaluate")
                .with_help("give a term with --eval"),
        );
        return Ok(());
    }
    let semantics = document.system.semantics();
    let print = arguments.print.unwrap_or(if semantics == Semantics::Terms {
        Print::Term
    } else {
        Print::Shared
    });
    let notation = Notation::new(print, &document.signature, semantics, arguments.max_output);
    let program = Program::new(document.system);
    let mut runner = Runner::new(&program, &document.rule_places, arguments, print);
    runner.prepare(&document.graphs, &budget)?;

    let mut output = Output::new();
    for graph in document.graphs {
        let (start, steps_before) = (Instant::now(), budget.steps_taken());
        let method = arguments.stats.then(|| runner.method(&graph));
        let outcome = runner.normalize(graph, &mut budget);
        let steps = budget.steps_taken() - steps_before;
        if let Some(method) = &method {
            let (engine, seconds) = (&runner.engine, start.elapsed().as_secs_f64());
            failure::tell(format_args!(
                "engine: {engine}\nstrategy: {method}\nsteps: {steps}\ntime: {seconds:.6} s"
            ));
        }
        notation.with_text(&outcome?, |text| match (arguments.json, method) {
            (false, _) => output.line(text),
            (true, None) => output.line(json!({ "result": text.to_string() })),
            (true, Some(_)) => output.line(json!({ "result": text.to_string(), "engine": runner.engine.name(), "steps": steps })),
        })?;
    }
    Ok(())
}

/// The engine that ran the last graph.
enum Used {
    Native,
    /// With the reason, if it was not asked for.
    Reference(Option<String>),
}

impl Used {
    fn name(&self) -> &'static str {
        if let Self::Native = self { "native" } else { "reference" }
    }
}

impl std::fmt::Display for Used {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Reference(Some(reason)) => write!(f, "reference, since {reason}"),
            _ => f.write_str(self.name()),
        }
    }
}

/// Gives each graph to the native engine if that was asked for and can run it.
struct Runner<'p> {
    program: &'p Program,
    places: &'p [RulePlace],
    strategy: Strategy,
    native: Option<osier_native::Engine<'p>>,
    engine: Used,
}

impl<'p> Runner<'p> {
    fn new(program: &'p Program, places: &'p [RulePlace], arguments: &Run, print: Print) -> Self {
        let options = Options::new().unfolded(print == Print::Term).count_steps(arguments.stats);
        let (native, engine) = match (arguments.engine, arguments.strategy) {
            (Engine::Reference, _) => (None, Used::Reference(None)),
            (Engine::Native, Strategy::Needed) => {
                (Some(osier_native::Engine::new(program, options)), Used::Native)
            }
            (Engine::Native, _) => {
                (None, Used::Reference(Some("only the needed strategy is compiled".into())))
            }
        };
        Self { program, places, strategy: arguments.strategy, native, engine }
    }

    fn prepare(&mut self, graphs: &[Graph], budget: &Budget) -> Result<(), Failure> {
        match self.native.as_mut().map(|native| native.prepare(graphs, budget)) {
            Some(Err(Error::Limit(limit))) => return Err(limit.into()),
            Some(Err(reason)) => {
                (self.native, self.engine) = (None, Used::Reference(Some(reason.to_string())))
            }
            Some(Ok(())) | None => {}
        }
        Ok(())
    }

    fn normalize(&mut self, graph: Graph, budget: &mut Budget) -> Result<Graph, Failure> {
        if let Some(native) = &mut self.native {
            self.engine = Used::Native;
            match native.normalize(&graph, budget) {
                Ok(result) => return Ok(result),
                Err(Error::Limit(limit)) => return Err(limit.into()),
                Err(reason) => self.engine = Used::Reference(Some(reason.to_string())),
            }
        }
        let strategy = match self.strategy {
            Strategy::Needed => osier_strategies::Strategy::Needed,
            Strategy::Innermost => osier_strategies::Strategy::Innermost,
            Strategy::Outermost => osier_strategies::Strategy::Outermost,
        };
        self.program.normalize(graph, strategy, budget).map_err(|error| match error {
            RunError::Limit(limit) => limit.into(),
            RunError::Step(rule, StepError::NoSuchEdge { action }) => {
                let place = &self.places[rule.index()];
                let diagnostic = Diagnostic::new(error).at(place.actions.get(action).unwrap_or(&place.rule).clone());
                diagnostic.with_help("give the node a symbol on the left-hand side, so that the rule matches only where the edge exists").into()
            }
            _ => Diagnostic::new(error).into(),
        })
    }

    /// How the strategy deals with this program and graph.
    fn method(&self, graph: &Graph) -> String {
        let system = self.program.system();
        match self.strategy {
            Strategy::Innermost => {
                return "innermost, leftmost first, with the rules in order".into();
            }
            Strategy::Outermost => {
                return "outermost, leftmost first, with the rules in order".into();
            }
            Strategy::Needed => {}
        }
        let mut method = String::from("needed, by definitional trees");
        if system.operations().any(|operation| !self.program.has_definitional_tree(operation)) {
            method +=
                "; not inductively sequential, so rules that share no tree are tried in order";
        }
        if !self.program.is_pure() || system.check_admissible(graph).is_err() {
            method += "; not admissible, so evaluation starts again from the root when a step changes a node that it has seen";
        } else if !system.is_admissible() {
            method += "; not admissible, so an operation in a pattern matches a call that is stuck";
        }
        method
    }
}
