//! Graphs that hold one term twice.

use osier_benches::Dice;
use osier_graph_core::NodeId;
use osier_lambda_graphs::{LambdaGraph, PreLambdaGraph};

pub(crate) const SHAPES: [&str; 5] = ["tree", "parsed", "chain", "shared", "uneven"];

/// A random tree of applications and abstractions. With `share_variables`, each binder has one variable
/// node, as in a term that was parsed.
struct Tree<'a> {
    graph: &'a mut PreLambdaGraph,
    dice: Dice,
    share_variables: bool,
    /// The open binders, each with a variable.
    binders: Vec<(NodeId, NodeId)>,
}

impl Tree<'_> {
    fn grow(&mut self, size: usize) -> NodeId {
        if size <= 1 {
            let (binder, variable) = self.dice.pick(&self.binders);
            return if self.share_variables { variable } else { self.graph.variable(binder) };
        }
        if size == 2 || self.binders.is_empty() || self.dice.chance(20) {
            let abstraction = self.graph.abstraction();
            self.binders.push((abstraction, self.graph.variable(abstraction)));
            let body = self.grow(size - 1);
            self.binders.pop();
            self.graph.set_body(abstraction, body);
            return abstraction;
        }
        let left = 1 + self.dice.below(size - 2);
        let (function, argument) = (self.grow(left), self.grow(size - 1 - left));
        self.graph.application(function, argument)
    }
}

/// `λx.` and then applications, each of the one before to the variable or, if `shared`, to any earlier one.
fn chain(graph: &mut PreLambdaGraph, dice: &mut Dice, size: usize, shared: bool) -> NodeId {
    let abstraction = graph.abstraction();
    let mut nodes = vec![graph.variable(abstraction)];
    while nodes.len() + 1 < size {
        let other = if shared { dice.pick(&nodes) } else { nodes[0] };
        nodes.push(graph.application(other, nodes[nodes.len() - 1]));
    }
    graph.set_body(abstraction, nodes[nodes.len() - 1]);
    abstraction
}

/// A shared chain with every application made twice. `choices` decides which of the two an edge leads to.
fn doubled(graph: &mut PreLambdaGraph, dice: &mut Dice, size: usize, choices: &mut Dice) -> NodeId {
    let abstraction = graph.abstraction();
    let mut twins = vec![[graph.variable(abstraction); 2]];
    while 2 * twins.len() < size {
        let (others, last) = (dice.pick(&twins), twins[twins.len() - 1]);
        twins.push(last.map(|argument| graph.application(choices.pick(&others), argument)));
    }
    let [function, argument] = twins[twins.len() - 1];
    let body = graph.application(function, argument);
    graph.set_body(abstraction, body);
    abstraction
}

/// Two separate copies of one term. Only those that are `uneven` differ in their sharing.
pub(crate) fn pair(shape: &str, nodes: usize) -> LambdaGraph {
    let (mut graph, mut choices) = (PreLambdaGraph::new(), Dice::new(2));
    for mut dice in [Dice::new(1), Dice::new(1)] {
        let top = match shape {
            "tree" | "parsed" => {
                let share_variables = shape == "parsed";
                // Sharing the variables leaves about two thirds of the nodes.
                let size = if share_variables { nodes * 3 / 4 } else { nodes / 2 };
                Tree { graph: &mut graph, dice, share_variables, binders: Vec::new() }.grow(size)
            }
            "uneven" => doubled(&mut graph, &mut dice, nodes / 2, &mut choices),
            _ => chain(&mut graph, &mut dice, nodes / 2, shape == "shared"),
        };
        graph.add_root(top);
    }
    graph.validate().expect("the terms are well scoped")
}
