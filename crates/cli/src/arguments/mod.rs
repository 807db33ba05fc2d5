//! The commands and their options.

mod common;
mod graph;
mod lambda;
mod proving;
mod running;

use std::path::PathBuf;

use clap::{Parser, Subcommand};

pub(crate) use common::*;
pub(crate) use graph::*;
pub(crate) use lambda::*;
pub(crate) use proving::*;
pub(crate) use running::*;

const EXIT_CODES: &str = "Exit codes: 0 an answer, 1 `different`, `none`, the strategy failed or an equation has no direction, 2 bad input or usage, 3 a limit was reached, or `undecided`.";

/// Rewrites terms that have sharing and cycles.
#[derive(Parser)]
#[command(name = "osier", version, after_help = EXIT_CODES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Evaluates the terms of a file, and prints one normal form a line
    #[command(
        after_help = "Example: osier run fibonacci.tgr --eval 'fib(s(s(s(0))))' --print term"
    )]
    Run(Run),
    /// Evaluates each graph that is typed; statements add to the program
    #[command(
        after_help = "The limits hold for each evaluation.\n\nExample: osier repl fibonacci.tgr"
    )]
    Repl(Repl),
    /// Goes through the states that steps reach: finds a shortest way to one, or counts them
    #[command(after_help = "Example: osier search mutex.tgr --find 'state(inside, inside, _, _)'")]
    Search(Search),
    /// Finds the values of variables that make two terms equal, and prints one solution a line
    #[command(after_help = "Example: osier solve splitting.tgr 'append(xs, ys) = cons(a, nil)'")]
    Solve(Solve),
    /// Says whether the rules are admissible and inductively sequential, and which cases they miss
    #[command(after_help = "Example: osier check fibonacci.tgr")]
    Check(Check),
    /// Says whether the order of steps matters: YES if it never does, NO with a counterexample, or MAYBE
    #[command(after_help = "Example: osier confluence fanout.tgr")]
    Confluence {
        /// Also writes a page that shows each critical pair; for one file of rules
        #[arg(long, value_name = "FILE")]
        html: Option<PathBuf>,
        #[command(flatten)]
        arguments: Ask,
    },
    /// Says whether rewriting always ends: YES with a proof, NO with a loop, or MAYBE
    #[command(after_help = "Example: osier termination --timeout 5 problems/")]
    Termination(Ask),
    /// Turns equations into rules that decide them, and prints those as a file
    #[command(after_help = "Example: osier complete groups.tgr")]
    Complete(Complete),
    /// Says whether an equation follows from others: YES with a chain, NO with the reason, or MAYBE
    #[command(after_help = "Example: osier prove groups.tgr 'x * i(x) = e'")]
    Prove(Prove),
    /// Prints and compares graphs
    #[command(subcommand)]
    Graph(GraphCommand),
    /// Normalises and compares λ-terms without unfolding them
    #[command(subcommand)]
    Lambda(LambdaCommand),
    /// Prints a script that completes commands in a shell
    #[command(after_help = "Example: source <(osier completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
