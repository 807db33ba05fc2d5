//! The commands and options of `osier lambda`.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};

use crate::limits::{Limits, size};

#[derive(Subcommand)]
pub(crate) enum LambdaCommand {
    /// Prints one normal form a line, with `let` where it is shared
    #[command(after_help = r"Example: osier lambda normalize -e '(\x. x x) (f a)'")]
    Normalize {
        #[command(flatten)]
        output: LambdaOutput,
        /// Reports the β-steps and the time on standard error
        #[arg(long)]
        stats: bool,
        /// Makes the β-steps one at a time, and reports the term after each on standard error
        #[arg(long)]
        trace: bool,
        #[command(flatten)]
        input: LambdaInput,
    },
    /// Prints each term as it stands
    #[command(after_help = r"Example: osier lambda print --print svg -e '\x. let t = x x in t t'")]
    Print {
        #[command(flatten)]
        output: LambdaOutput,
        #[command(flatten)]
        input: LambdaInput,
    },
    /// Prints `equal` or `different` for each pair of terms of two inputs
    #[command(after_help = r"Example: osier lambda equal --beta terms.lam -e '\x. x'")]
    Equal {
        /// Compares the normal forms
        #[arg(long)]
        beta: bool,
        #[command(flatten)]
        input: LambdaInput,
    },
}

#[derive(Args)]
pub(crate) struct LambdaOutput {
    /// How terms are written
    #[arg(long, value_enum, default_value = "shared")]
    pub(crate) print: LambdaPrint,
    /// Refuses to print a term unfolded whose text would be longer
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "1G", help_heading = "Limits")]
    pub(crate) max_output: u64,
}

#[derive(Args)]
pub(crate) struct LambdaInput {
    /// A .lam file with one term a line, or - for standard input
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Text that stands for a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub(crate) texts: Vec<String>,
    /// Prints one JSON object a result
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum LambdaPrint {
    /// With a `let` for each shared node
    Shared,
    /// Unfolded
    Term,
    /// As a picture with its binding edges dashed, for Graphviz
    Dot,
    /// As such a picture, cut if it is too large
    Svg,
}
