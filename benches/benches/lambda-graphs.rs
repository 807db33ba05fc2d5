//! Sharing equality beside the two usual methods, and conversion of large numerals.

use criterion::{BenchmarkId, Criterion, Throughput};
use osier_benches::Dice;
use osier_graph_core::{Budget, NodeId};
use osier_lambda_graphs::{Builder, Checker, LambdaGraph, Node, PreLambdaGraph, Root};
use peak_alloc::PeakAlloc;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const QUERY: [(Root, Root); 1] = [(Root::new(0), Root::new(1))];

/// Hopcroft and Karp's bisimulation. A binder is met before its variables, so one pass does.
fn by_union_find(graph: &LambdaGraph) -> bool {
    let mut classes = UnionFind::<u32>::new(graph.node_count());
    let mut pending = vec![(graph.top(QUERY[0].0), graph.top(QUERY[0].1))];
    let number = |node: NodeId| node.index() as u32;
    while let Some((a, b)) = pending.pop() {
        if classes.union(number(a), number(b)) {
            match (graph.node(a), graph.node(b)) {
                (Node::Application(f, x), Node::Application(g, y)) => {
                    pending.extend([(f, g), (x, y)])
                }
                (Node::Abstraction(s), Node::Abstraction(t)) => pending.push((s, t)),
                (Node::Bound(l), Node::Bound(m))
                    if classes.find_mut(number(l)) == classes.find_mut(number(m)) => {}
                _ => return false,
            }
        }
    }
    true
}

/// Hash-consing from the bottom up. It is given each binder's de Bruijn level, as its users would have
/// them; in these graphs, though not in all, a binder has only one.
fn by_hash_consing(graph: &LambdaGraph, levels: &[u32]) -> bool {
    let mut table: FxHashMap<(u32, u32), u32> = FxHashMap::default();
    let mut numbers = Vec::<u32>::with_capacity(graph.node_count());
    for node in graph.graph().nodes() {
        let key = match graph.node(node) {
            Node::Application(function, argument) => {
                (numbers[function.index()], numbers[argument.index()])
            }
            Node::Abstraction(body) => (u32::MAX, numbers[body.index()]),
            Node::Bound(binder) => (u32::MAX - 1, levels[binder.index()]),
            Node::Free(name) => (u32::MAX - 2, name.index() as u32),
        };
        let fresh = table.len() as u32;
        numbers.push(*table.entry(key).or_insert(fresh));
    }
    numbers[graph.top(QUERY[0].0).index()] == numbers[graph.top(QUERY[0].1).index()]
}

fn levels(graph: &LambdaGraph) -> Vec<u32> {
    let mut levels = vec![0; graph.node_count()];
    for node in graph.graph().nodes().rev() {
        let inner =
            levels[node.index()] + u32::from(matches!(graph.node(node), Node::Abstraction(_)));
        graph.node(node).children().for_each(|child| levels[child.index()] = inner);
    }
    levels
}

/// A random tree of applications and abstractions.
fn tree(
    graph: &mut PreLambdaGraph,
    dice: &mut Dice,
    size: usize,
    binders: &mut Vec<NodeId>,
) -> NodeId {
    if size <= 1 {
        return graph.variable(dice.pick(binders));
    }
    if size == 2 || binders.is_empty() || dice.chance(20) {
        let abstraction = graph.abstraction();
        binders.push(abstraction);
        let body = tree(graph, dice, size - 1, binders);
        graph.set_body(binders.pop().expect("it was pushed"), body);
        return abstraction;
    }
    let left = 1 + dice.below(size - 2);
    let (function, argument) =
        (tree(graph, dice, left, binders), tree(graph, dice, size - 1 - left, binders));
    graph.application(function, argument)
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

/// Two separate copies of one term.
fn pair(shape: &str, nodes: usize) -> LambdaGraph {
    let mut graph = PreLambdaGraph::new();
    for mut dice in [Dice::new(1), Dice::new(1)] {
        let top = match shape {
            "tree" => tree(&mut graph, &mut dice, nodes / 2, &mut Vec::new()),
            _ => chain(&mut graph, &mut dice, nodes / 2, shape == "shared"),
        };
        graph.add_root(top);
    }
    graph.validate().expect("the terms are well scoped")
}

/// Prints the most memory that `work` holds at once.
fn report_memory(name: &str, nodes: usize, work: impl FnOnce()) {
    let before = ALLOCATOR.current_usage();
    ALLOCATOR.reset_peak_usage();
    work();
    eprintln!(
        "{name}: {:.1} bytes a node at the peak",
        (ALLOCATOR.peak_usage() - before) as f64 / nodes as f64
    );
}

fn equality(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("lambda-graphs");
    for shape in ["tree", "chain", "shared"] {
        for nodes in [10_000, 100_000, 1_000_000, 10_000_000] {
            // Made only if a benchmark that needs it is run.
            let input = std::cell::LazyCell::new(|| {
                let graph = pair(shape, nodes);
                report_memory(
                    &format!("{shape}/{nodes}, with the counts of parents"),
                    nodes,
                    || assert!(graph.compare(&QUERY).is_ok()),
                );
                (levels(&graph), graph)
            });
            let id = |method| BenchmarkId::new(format!("{shape}/{method}"), nodes);
            group.throughput(Throughput::Elements(nodes as u64));
            group.bench_function(id("osier"), |bencher| {
                let graph = &input.1;
                bencher.iter(|| assert!(graph.compare(&QUERY).is_ok()));
            });
            group.bench_function(id("union-find"), |bencher| {
                let graph = &input.1;
                bencher.iter(|| assert!(by_union_find(graph)));
            });
            group.bench_function(id("hash-consing"), |bencher| {
                let (levels, graph) = &*input;
                bencher.iter(|| assert!(by_hash_consing(graph, levels)));
            });
        }
    }
    group.finish();
}

/// One small query among many terms that share a free variable: its time must not grow with their number.
fn small_queries(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("lambda-graphs");
    for terms in [100, 100_000] {
        let graph: LambdaGraph =
            "\\x y. f (x y) (f y)\n".repeat(terms).parse().expect("the terms are well formed");
        let mut checker = Checker::new(&graph);
        group.bench_function(BenchmarkId::new("small query", terms), |bencher| {
            bencher.iter(|| assert!(checker.compare(&QUERY).is_ok()))
        });
    }
    group.finish();
}

fn conversion(criterion: &mut Criterion) {
    let mut builder = Builder::new();
    builder
        .parse(include_str!("../../docs/examples/five-million.lam"))
        .expect("the example is well formed");
    let graph = builder.finish();
    let mut group = criterion.benchmark_group("lambda-graphs");
    group.throughput(Throughput::Elements(10_000_000));
    group.bench_function("convert five million", |bencher| {
        bencher.iter(|| {
            assert_eq!(graph.convert(QUERY[0].0, QUERY[0].1, &mut Budget::new()), Ok(Ok(())))
        })
    });
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    equality(&mut criterion);
    small_queries(&mut criterion);
    conversion(&mut criterion);
}
