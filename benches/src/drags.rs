//! Small drags and drag rules over the [test signature](crate::test_signature).

use std::collections::HashSet;
use std::sync::LazyLock;

use osier_graph_core::{Graph, Label, NodeId, Variable};

use crate::{Dice, test_signature};

fn labels(names: &[&str]) -> Vec<Label> {
    let signature = test_signature();
    names
        .iter()
        .map(|name| signature.find_symbol(name).expect("it is a test symbol").into())
        .collect()
}

/// So many vertices with `labels`, then the sprouts; edges lead anywhere, but by preference onwards.
fn vertices(dice: &mut Dice, labels: &[Label], count: usize, sprouts: &[Variable]) -> Graph {
    let mut graph = Graph::new();
    (0..count).for_each(|_| _ = graph.add_open(dice.pick(labels)));
    sprouts.iter().for_each(|&name| _ = graph.add_open(Label::Variable(name)));
    for vertex in graph.nodes() {
        for edge in 0..graph.label(vertex).arity() {
            let later = graph.node_count() - vertex.index() - 1;
            let target = if later == 0 || dice.chance(15) {
                dice.below(graph.node_count())
            } else {
                vertex.index() + 1 + dice.below(later)
            };
            graph.set_successor(vertex, edge, NodeId::new(target));
        }
    }
    graph
}

/// A drag of up to `most` internal vertices, with up to three roots. It need not be clean.
pub fn random_drag(dice: &mut Dice, most: usize) -> Graph {
    let (count, sprouts) = (1 + dice.below(most), dice.below(3));
    let sprouts: Vec<_> = (0..sprouts).map(Variable::new).collect();
    let mut graph = vertices(dice, &labels(&["a", "g", "g", "h", "f", "f"]), count, &sprouts);
    graph.add_root(NodeId::new(0));
    (0..dice.below(3)).for_each(|_| graph.add_root(NodeId::new(dice.below(graph.node_count()))));
    graph
}

/// The two sides of a rule with up to `roots` roots. It may be collapsing, non-linear, erasing or cyclic.
pub fn random_drag_rule(dice: &mut Dice, roots: usize) -> [Graph; 2] {
    let count = 1 + dice.below(3);
    let mut left =
        vertices(dice, &labels(&["a", "g", "g", "h", "f", "f"]), count, &[0, 1].map(Variable::new));
    let mut rooted: Vec<_> = (0..count).map(NodeId::new).collect();
    dice.shuffle(&mut rooted[1..]);
    left.set_roots(rooted.into_iter().take(1 + dice.below(roots)));
    left.collect_garbage();

    let variables: Vec<_> =
        left.nodes().filter_map(|vertex| left.label(vertex).variable()).collect();
    let count = dice.below(3).max(usize::from(variables.is_empty()));
    let mut right = vertices(dice, &labels(&["a", "b", "g", "h", "f"]), count, &variables);
    right.add_root(NodeId::new(0));
    (1..left.roots().len())
        .for_each(|_| right.add_root(NodeId::new(dice.below(right.node_count()))));
    right.collect_garbage();
    [left, right]
}

/// Every clean drag of up to three vertices over `a`, `g`, `h` and `f`, with one root or two on different
/// vertices.
pub fn small_drags() -> &'static [Graph] {
    static ALL: LazyLock<Vec<Graph>> = LazyLock::new(|| {
        let (mut all, mut seen) = (Vec::new(), HashSet::new());
        let mut contents = Vec::new();
        for label in labels(&["a", "g", "h", "f"]) {
            let arity = label.arity() as u32;
            let edges = |code: usize| {
                (0..arity).map(|edge| NodeId::new(code / 3usize.pow(edge) % 3)).collect::<Vec<_>>()
            };
            contents.extend((0..3usize.pow(arity)).map(|code| (label, edges(code))));
        }
        for code in 0..contents.len().pow(3) {
            let mut graph = Graph::new();
            (0..3).for_each(|_| _ = graph.add_open(Label::Blank));
            for vertex in graph.nodes() {
                let (label, edges) =
                    &contents[code / contents.len().pow(vertex.index() as u32) % contents.len()];
                graph.define(vertex, *label, edges);
            }
            for roots in 1..=2 {
                graph.set_roots((0..roots).map(NodeId::new));
                let form = graph.canonical_form();
                all.extend(seen.insert(form.clone()).then(|| form.graph().clone()));
            }
        }
        all
    });
    &ALL
}
