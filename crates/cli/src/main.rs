//! The `osier` command: arguments, files and messages. The algorithms are in the library crates.

#![forbid(unsafe_code)]

mod arguments;
mod batch;
mod check;
mod engines;
mod failure;
mod graph;
mod input;
mod lambda;
mod order;
mod output;
mod prove;
mod run;
mod run_drags;
mod unify;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use prove::Question;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Graph(command) => graph::graph(&command),
        Command::Lambda(command) => lambda::lambda(&command),
        Command::Confluence(arguments) => prove::prove(Question::Confluence, &arguments),
        Command::Termination(arguments) => prove::prove(Question::Termination, &arguments),
        Command::Check(arguments) => check::check(&arguments),
    };
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
