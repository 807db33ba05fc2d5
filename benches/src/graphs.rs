//! Small random graphs.

use osier_graph_core::{Graph, Label, NodeId, Signature};

use crate::Dice;

/// The symbols `a`, `b`, `g/1`, `h/1` and `f/2`, and the variables `x` and `y`.
pub fn test_signature() -> Signature {
    let mut signature = Signature::new();
    for (name, arity) in [("a", 0), ("b", 0), ("g", 1), ("h", 1), ("f", 2)] {
        signature.symbol(name, arity).expect("the names are distinct");
    }
    ["x", "y"].into_iter().for_each(|name| _ = signature.variable(name, None));
    signature
}

/// A graph of up to `most` nodes over the symbols of `signature`, rooted at its first node, which need
/// not reach the rest. The signature needs a constant.
pub fn random_graph(dice: &mut Dice, signature: &Signature, most: usize, cyclic: bool) -> Graph {
    let symbols: Vec<_> = signature.symbols().collect();
    let constants: Vec<_> = symbols.iter().copied().filter(|symbol| symbol.arity() == 0).collect();
    let count = 1 + dice.below(most);
    let mut graph = Graph::new();
    for index in 0..count {
        // Of two draws the wider is taken, so that the root reaches more.
        let wide =
            std::cmp::max_by_key(dice.pick(&symbols), dice.pick(&symbols), |symbol| symbol.arity());
        graph.add_open(Label::Symbol(if index + 1 == count && !cyclic {
            dice.pick(&constants)
        } else {
            wide
        }));
    }
    for node in graph.nodes() {
        for edge in 0..graph.label(node).arity() {
            let later = count - node.index() - 1;
            let target = if later == 0 || (cyclic && dice.chance(30)) {
                dice.below(count)
            } else {
                node.index() + 1 + dice.below(later.min(3))
            };
            graph.set_successor(node, edge, NodeId::new(target));
        }
    }
    graph.add_root(NodeId::new(0));
    graph
}

/// The same graph with its nodes numbered in a random order.
pub fn shuffled(dice: &mut Dice, graph: &Graph) -> Graph {
    let mut order: Vec<_> = graph.nodes().collect();
    dice.shuffle(&mut order);
    let mut copy = Graph::new();
    let mut places = order.clone();
    order.iter().for_each(|&node| places[node.index()] = copy.add_open(graph.label(node)));
    for node in graph.nodes() {
        for (edge, successor) in graph.successors(node).iter().enumerate() {
            copy.set_successor(places[node.index()], edge, places[successor.index()]);
        }
    }
    copy.set_roots(graph.roots().iter().map(|root| places[root.index()]));
    copy.set_extra_roots(graph.extra_roots().iter().map(|root| places[root.index()]));
    copy
}

/// Whether two nodes unfold to the same tree down to `depth`. It follows the definition, and so recurses.
pub fn unfoldings_agree(graph: &Graph, a: NodeId, b: NodeId, depth: usize) -> bool {
    let mut pairs = graph.successors(a).iter().zip(graph.successors(b));
    depth == 0
        || (graph.label(a) == graph.label(b)
            && pairs.all(|(&a, &b)| unfoldings_agree(graph, a, b, depth - 1)))
}
