//! The commands and options of `osier graph`.

use clap::{Args, Subcommand, ValueEnum};
use osier_graph_core::Signature;

use super::common::{OutputOptions, Print};
use crate::limits::Limits;

#[derive(Subcommand)]
pub(crate) enum GraphCommand {
    /// Prints a graph in another notation
    #[command(after_help = "Example: osier graph print --print addressed 'n: f(m: a, m, n)'")]
    Print {
        /// The graph, or - for standard input
        #[arg(allow_hyphen_values = true)]
        #[arg(allow_negative_numbers = true)]
        graph: String,
        /// How it is written
        #[arg(long, value_enum, default_value = "shared")]
        print: Print,
        #[command(flatten)]
        variables: Variables,
        #[command(flatten)]
        output: OutputOptions,
    },
    /// Prints `equal` or `different`
    #[command(after_help = "Example: osier graph equal --up-to unfolding 'g(-1)' 'n: g(g(n))'")]
    Equal {
        /// A graph, or - for standard input
        #[arg(allow_negative_numbers = true)]
        a: String,
        /// Another
        #[arg(allow_negative_numbers = true)]
        b: String,
        /// What counts as equal
        #[arg(long, value_enum, default_value = "isomorphism")]
        up_to: Equivalence,
        #[command(flatten)]
        options: GraphOptions,
    },
    /// Prints >, < or = in the graph path ordering, and the reason on standard error
    #[command(
        after_help = "Example: osier graph compare --precedence 'f > g > a' 'f(a)' 'g(g(a))'"
    )]
    Compare {
        /// A graph, or - for standard input
        #[arg(allow_negative_numbers = true)]
        a: String,
        /// Another
        #[arg(allow_negative_numbers = true)]
        b: String,
        /// The symbols from the greatest down; the others follow, from z to a
        #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
        precedence: String,
        #[command(flatten)]
        options: GraphOptions,
    },
    /// Prints the head of a graph and of each of its subdrags
    #[command(after_help = "Example: osier graph decompose 'f(m: g(n: g(m)), n)'")]
    Decompose {
        /// The graph, or - for standard input
        #[arg(allow_negative_numbers = true)]
        graph: String,
        #[command(flatten)]
        options: GraphOptions,
    },
    /// Prints every way in which two left-hand sides of drag rules overlap
    #[command(after_help = "Example: osier graph unify --vars x,y 'f(g(x))' '(g(v: h(y)), v)'")]
    Unify {
        /// A pattern, or - for standard input
        #[arg(allow_negative_numbers = true)]
        a: String,
        /// Another, whose variables are its own
        #[arg(allow_negative_numbers = true)]
        b: String,
        #[command(flatten)]
        options: GraphOptions,
    },
}

#[derive(Args)]
pub(crate) struct GraphOptions {
    #[command(flatten)]
    pub(crate) variables: Variables,
    /// Prints one JSON object a result
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Variables {
    /// Names that are variables and not constants, such as x,y
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    vars: Vec<String>,
    /// Reads these literals and their operators; nothing is computed
    #[arg(long = "use", value_enum, value_name = "KINDS", value_delimiter = ',')]
    literals: Vec<Literals>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Literals {
    Int,
    Text,
}

impl Variables {
    pub(crate) fn signature(&self) -> Signature {
        let (mut signature, mut syntax) = (Signature::new(), osier_graph_core::Syntax::new());
        syntax.integers = self.literals.contains(&Literals::Int);
        syntax.text = self.literals.contains(&Literals::Text);
        syntax.is_inert = true;
        signature.set_syntax(syntax);
        self.vars.iter().for_each(|name| _ = signature.variable(name.trim(), None));
        signature
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Equivalence {
    /// The same graph, sharing included
    Isomorphism,
    /// The same term, which may be infinite
    Unfolding,
}
