//! The options that several commands have.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::limits::size;

#[derive(Args, Default)]
pub(crate) struct Input {
    /// The rules, or - for standard input
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) language: Language,
}

#[derive(Args, Clone, Default)]
pub(crate) struct Language {
    /// The language of the rules [default: from the file's extension; tgr for standard input]
    #[arg(long, value_enum)]
    pub(crate) format: Option<Format>,
    /// Also looks for included files in this folder; may be repeated
    #[arg(long, value_name = "DIR")]
    pub(crate) include: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    /// Osier's rules on graphs
    Tgr,
    /// The Rewrite Engines Competition's rules on terms
    Rec,
    /// The confluence and termination competitions' rules on terms
    Ari,
    /// Their older format
    Trs,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum Garbage {
    /// The vertex of a variable that a rule does not use gets an extra root
    #[default]
    Keep,
    /// What the ordered roots do not reach is removed
    Drop,
}

impl From<Garbage> for osier_drags::Garbage {
    fn from(garbage: Garbage) -> Self {
        match garbage {
            Garbage::Keep => Self::Keep,
            Garbage::Drop => Self::Drop,
        }
    }
}

#[derive(Args, Clone, Default)]
pub(crate) struct OutputOptions {
    /// Prints one JSON object a result
    #[arg(long)]
    pub(crate) json: bool,
    /// Refuses to print a term, unfolded or addressed, whose text would be longer
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "1G", help_heading = "Limits")]
    pub(crate) max_output: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Print {
    /// With a name for each shared node
    Shared,
    /// Unfolded
    Term,
    /// With a path, such as -2.1, for each edge to a node that is already written
    Addressed,
    /// As flat recursion equations
    Equations,
    /// As a drag expression, with each shared node assigned as deep as it can be
    Drag,
    /// As a picture, for Graphviz
    Dot,
    /// As a picture, cut if it is too large
    Svg,
}
