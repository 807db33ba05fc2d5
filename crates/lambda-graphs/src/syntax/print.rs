//! Terms to text. Every binder and `let` gets a name of its own that no free variable has, so nothing
//! can be captured.

use std::fmt;

use osier_graph_core::NodeId;
use rustc_hash::FxHashMap;

use super::lexer::quote;
use crate::scopes::Lets;
use crate::{LambdaGraph, Node, Root};

/// What is still to be written.
enum Task {
    Text(&'static str),
    /// A use of a node, and where it stands.
    Use(NodeId, Place),
    /// `name = node`.
    Definition(NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Alone,
    Function,
    Argument,
}

impl LambdaGraph {
    /// A term in the `.lam` syntax, on one line, with a `let` for each node that it shares. The text has
    /// a few tokens for each node that the term reaches.
    pub fn display(&self, root: Root) -> impl fmt::Display {
        fmt::from_fn(move |out| write_term(&self.restricted(&[root]), out))
    }
}

fn write_term(graph: &LambdaGraph, out: &mut fmt::Formatter) -> fmt::Result {
    let lets = Lets::new(graph);
    let (mut fresh_variables, mut fresh_lets) = (graph.fresh_names('x'), graph.fresh_names('t'));
    let (mut variables, mut names) =
        (FxHashMap::<NodeId, String>::default(), FxHashMap::<NodeId, String>::default());
    let mut tasks = Vec::new();
    push_scope(&mut tasks, lets.inside(None), graph.top(Root::new(0)));
    while let Some(task) = tasks.pop() {
        let (node, place) = match task {
            Task::Text(text) => {
                out.write_str(text)?;
                continue;
            }
            Task::Use(node, _) if lets.names(node) => {
                out.write_str(&names[&node])?;
                continue;
            }
            Task::Use(node, place) => (node, place),
            Task::Definition(node) => {
                write!(
                    out,
                    "{} = ",
                    names.entry(node).or_insert(fresh_lets.next().unwrap_or_default())
                )?;
                (node, Place::Alone)
            }
        };
        let kind = graph.node(node);
        if matches!(
            (kind, place),
            (Node::Application(..), Place::Argument)
                | (Node::Abstraction(_), Place::Function | Place::Argument)
        ) {
            out.write_str("(")?;
            tasks.push(Task::Text(")"));
        }
        match kind {
            Node::Free(variable) => out.write_str(&quote(graph.name(variable)))?,
            Node::Bound(binder) => out.write_str(&variables[&binder])?,
            Node::Application(function, argument) => {
                tasks.extend([
                    Task::Use(argument, Place::Argument),
                    Task::Text(" "),
                    Task::Use(function, Place::Function),
                ]);
            }
            Node::Abstraction(body) => {
                write!(
                    out,
                    "\\{}.",
                    variables.entry(node).or_insert(fresh_variables.next().unwrap_or_default())
                )?;
                push_scope(&mut tasks, lets.inside(Some(node)), body);
            }
        }
    }
    Ok(())
}

/// Schedules `let … in body`, or just the body if nothing is named.
fn push_scope(tasks: &mut Vec<Task>, named: &[NodeId], body: NodeId) {
    tasks.push(Task::Use(body, Place::Alone));
    tasks.extend((!named.is_empty()).then_some(Task::Text(" in ")));
    for (index, &node) in named.iter().enumerate().rev() {
        tasks.extend([Task::Definition(node), Task::Text(if index == 0 { "let " } else { "; " })]);
    }
}
