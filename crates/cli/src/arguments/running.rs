//! The options of the commands that run rules, or check that they can be run.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::common::{Garbage, Input, Language, OutputOptions, Print};
use crate::limits::Limits;

#[derive(Args, Default)]
pub(crate) struct Run {
    #[command(flatten)]
    pub(crate) input: Input,
    /// Evaluates this instead of the file's own terms; may be repeated
    #[arg(long, value_name = "GRAPH", allow_hyphen_values = true)]
    pub(crate) eval: Vec<String>,
    /// needed, parallel, innermost, outermost, or an expression such as 'topdown(try("label"))' [default: the one
    /// that the file names, or else needed]
    #[arg(long)]
    pub(crate) strategy: Option<String>,
    /// What does the rewriting
    #[arg(long, value_enum, default_value_t)]
    pub(crate) engine: Engine,
    /// How results are written [default: shared for .tgr, term for formats that hold terms]
    #[arg(long, value_enum)]
    pub(crate) print: Option<Print>,
    /// What becomes of the vertices that drag rules let go [default: keep]
    #[arg(long, value_enum)]
    pub(crate) garbage: Option<Garbage>,
    /// Reports the engine, the method, the steps and the time on standard error
    #[arg(long)]
    pub(crate) stats: bool,
    /// Reports each step with its rule, position and result on standard error
    #[arg(long)]
    pub(crate) trace: bool,
    /// Also writes the trace as a page to step through
    #[arg(long, value_name = "FILE", requires = "trace")]
    pub(crate) html: Option<PathBuf>,
    /// Says on standard error why each call in a result is stuck: where each of its rules fails
    #[arg(long)]
    pub(crate) explain: bool,
    /// Reports the steps by rule and the time by operation on standard error; native code is not used
    #[arg(long)]
    pub(crate) profile: bool,
    #[arg(skip)]
    pub(crate) is_at_prompt: bool,
    #[command(flatten)]
    pub(crate) output: OutputOptions,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Repl {
    /// The rules to start with
    pub(crate) file: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) language: Language,
    /// As for `osier run`
    #[arg(long)]
    pub(crate) strategy: Option<String>,
    /// What does the rewriting
    #[arg(long, value_enum, default_value_t)]
    pub(crate) engine: Engine,
    /// How results are written [default: shared for .tgr, term for formats that hold terms]
    #[arg(long, value_enum)]
    pub(crate) print: Option<Print>,
    #[command(flatten)]
    pub(crate) output: OutputOptions,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Solve {
    #[command(flatten)]
    pub(crate) input: Input,
    /// Two terms with = between them. The file's variables are the unknowns, and _ is one that is not printed
    #[arg(allow_hyphen_values = true)]
    pub(crate) equation: String,
    /// Stops after so many solutions
    #[arg(long, value_name = "N")]
    pub(crate) first: Option<std::num::NonZeroU64>,
    /// More names that are unknowns and not constants, such as p,q
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub(crate) vars: Vec<String>,
    /// How values are written [default: shared for .tgr, term for formats that hold terms]
    #[arg(long, value_enum)]
    pub(crate) print: Option<Print>,
    #[command(flatten)]
    pub(crate) output: OutputOptions,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
#[command(group(clap::ArgGroup::new("goal").args(["find", "is_final"]).multiple(true)))]
pub(crate) struct Search {
    #[command(flatten)]
    pub(crate) input: Input,
    /// Looks for a state whose root matches, such as 'jugs(4, b)' or 'at(n) if n > 9'
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    pub(crate) find: Option<String>,
    /// Looks for a state with no transition; with --find, for one that also matches
    #[arg(long = "final")]
    pub(crate) is_final: bool,
    /// Prints the number of reachable states
    #[arg(long, conflicts_with = "goal")]
    pub(crate) count: bool,
    /// Starts from this instead of the file's own terms; may be repeated
    #[arg(long, value_name = "GRAPH", allow_hyphen_values = true)]
    pub(crate) eval: Vec<String>,
    /// How states are written; dot gives the graph of states instead [default: shared for graphs, term for terms]
    #[arg(long, value_enum)]
    pub(crate) print: Option<Print>,
    /// What becomes of the vertices that drag rules let go [default: keep]
    #[arg(long, value_enum)]
    pub(crate) garbage: Option<Garbage>,
    /// Also writes the way found as a page to step through
    #[arg(long, value_name = "FILE", requires = "goal")]
    pub(crate) html: Option<PathBuf>,
    /// Reports the states, the depth, the steps and the time on standard error
    #[arg(long)]
    pub(crate) stats: bool,
    #[command(flatten)]
    pub(crate) output: OutputOptions,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

impl Search {
    pub(crate) fn has_goal(&self) -> bool {
        self.find.is_some() || self.is_final
    }
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) input: Input,
    /// Prints one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Engine {
    /// Machine code; what it does not cover goes to the reference engine
    #[default]
    Native,
    /// An interpreter that runs the rules' actions on the graph
    Reference,
    /// Immutable addressed terms, rewritten by swapping; for -> rules
    Addressed,
}
