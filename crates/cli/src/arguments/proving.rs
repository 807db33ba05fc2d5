//! The options of the commands that prove something.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::common::{Garbage, Language};
use crate::limits::Limits;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Reading {
    /// Rules on terms, where a repeated variable is an equal value
    Terms,
    /// Rules on drags, where it is one vertex
    Drags,
}

/// How a file is read.
#[derive(Args, Clone)]
pub(crate) struct Relation {
    #[command(flatten)]
    pub(crate) language: Language,
    /// What the rules are taken to rewrite [default: what the file holds]
    #[arg(long = "as", value_enum, value_name = "KIND")]
    pub(crate) reading: Option<Reading>,
    /// What becomes of the vertices that drag rules let go [default: keep]
    #[arg(long, value_enum)]
    pub(crate) garbage: Option<Garbage>,
}

#[derive(Args)]
#[command(mut_arg("timeout", |timeout| timeout.default_value("60")))]
pub(crate) struct Ask {
    /// The rules, or - for standard input; several files, or a folder, give a table
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) relation: Relation,
    /// Also writes the proof as CPF, which CeTA checks; for one file of rules
    #[arg(long, value_name = "OUT")]
    pub(crate) certificate: Option<PathBuf>,
    /// Prints one JSON object a file
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

/// What `complete` and `prove` share.
#[derive(Args)]
#[command(mut_arg("timeout", |timeout| timeout.default_value("60")))]
pub(crate) struct Axioms {
    /// The equations, written as rules, or - for standard input
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) relation: Relation,
    /// Orients by a path order with these symbols above all others, such as 'i > m > e' [default: an order is sought]
    #[arg(long, allow_hyphen_values = true)]
    pub(crate) precedence: Option<String>,
    /// Also writes the proof as CPF, which CeTA checks
    #[arg(long, value_name = "OUT")]
    pub(crate) certificate: Option<PathBuf>,
    /// Prints one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Complete {
    /// Shows on standard error how each rule follows from the equations, and why the rules terminate
    #[arg(long)]
    pub(crate) explain: bool,
    /// Also writes a page that draws each rule, or the equation that cannot be oriented
    #[arg(long, value_name = "FILE")]
    pub(crate) html: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) axioms: Axioms,
}

#[derive(Args)]
pub(crate) struct Prove {
    #[command(flatten)]
    pub(crate) axioms: Axioms,
    /// Two terms or drags with = between them. It is asked for all values of the file's variables
    #[arg(allow_hyphen_values = true)]
    pub(crate) equation: String,
}
