//! The `osier` command: arguments, files and messages. The algorithms are in the library crates.

#![forbid(unsafe_code)]

mod arguments;
mod batch;
mod certificate;
mod cgroup;
mod check;
mod crew;
mod engines;
mod equations;
mod excerpt;
mod explain;
mod failure;
mod graph;
mod input;
mod lambda;
mod limits;
mod machine;
mod memory;
mod order;
mod output;
mod page;
mod problem;
mod profile;
mod progress;
mod question;
mod reading;
mod repl;
mod rule_names;
mod run;
mod run_drags;
mod search;
mod solve;
mod threads;
mod unify;
mod watchdog;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command, Engine, GraphCommand, LambdaCommand, Prove};
use failure::Failure;
use limits::Limits;
use question::Question;
use watchdog::Unread;

fn main() {
    let mut command = Arguments::parse().command;
    if let Command::Run(run) = &mut command
        && run.profile
        && run.engine == Engine::Native
    {
        // Native code does not count steps by rule.
        run.engine = Engine::Reference;
    }
    let limits = limits(&command);
    memory::settle(limits.and_then(|limits| limits.max_memory));
    if let Command::Confluence { .. }
    | Command::Termination(_)
    | Command::Complete(_)
    | Command::Prove(_) = command
    {
        threads::do_without_pool_if_crowded();
    }
    failure::exit(match (limits.and_then(|limits| limits.timeout), if_unread(&command)) {
        (Some(timeout), Some(unread)) => watchdog::watch(timeout, &unread, || execute(&command)),
        _ => execute(&command),
    })
}

fn execute(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Run(arguments) => run::run(arguments),
        Command::Repl(arguments) => repl::repl(arguments),
        Command::Search(arguments) => search::search(arguments),
        Command::Solve(arguments) => solve::solve(arguments),
        Command::Graph(command) => graph::graph(command),
        Command::Lambda(command) => lambda::lambda(command),
        Command::Confluence { html, arguments } => {
            question::ask(Question::Confluence, arguments, html.as_deref())
        }
        Command::Termination(arguments) => question::ask(Question::Termination, arguments, None),
        Command::Complete(arguments) => equations::complete(arguments),
        Command::Prove(arguments) => equations::prove(arguments),
        Command::Completions { shell } => completions(*shell),
        Command::Check(arguments) => check::check(arguments),
    }
}

fn limits(command: &Command) -> Option<&Limits> {
    match command {
        Command::Run(arguments) => Some(&arguments.limits),
        Command::Repl(arguments) => Some(&arguments.limits),
        Command::Search(arguments) => Some(&arguments.limits),
        Command::Solve(arguments) => Some(&arguments.limits),
        Command::Complete(arguments) => Some(&arguments.axioms.limits),
        Command::Prove(arguments) => Some(&arguments.axioms.limits),
        Command::Check(arguments) => Some(&arguments.limits),
        Command::Confluence { arguments, .. } | Command::Termination(arguments) => {
            Some(&arguments.limits)
        }
        Command::Lambda(
            LambdaCommand::Normalize { input, .. }
            | LambdaCommand::Print { input, .. }
            | LambdaCommand::Equal { input, .. },
        ) => Some(&input.limits),
        Command::Graph(
            GraphCommand::Equal { options, .. }
            | GraphCommand::Compare { options, .. }
            | GraphCommand::Decompose { options, .. }
            | GraphCommand::Unify { options, .. },
        ) => Some(&options.limits),
        Command::Graph(GraphCommand::Print { .. }) | Command::Completions { .. } => None,
    }
}

/// What the command gives if its time runs out in reading. A batch sees to that itself, for each file.
fn if_unread(command: &Command) -> Option<Unread> {
    if let Command::Prove(Prove { axioms, .. }) = command {
        return Some(Unread::Maybe { file: axioms.file.clone(), json: axioms.json });
    }
    let (Command::Confluence { arguments, .. } | Command::Termination(arguments)) = command else {
        // At the prompt, the time is for each evaluation.
        return (!matches!(command, Command::Repl(_))).then_some(Unread::Limit);
    };
    match &arguments.files[..] {
        [file] if !file.is_dir() => {
            Some(Unread::Maybe { file: file.clone(), json: arguments.json })
        }
        _ => None,
    }
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "osier", &mut script);
    Ok(output::Output::new().line(String::from_utf8_lossy(&script).trim_end())?)
}
