//! Unification, normalisation and the ordering of drags, at sizes ten times apart.

use criterion::{BenchmarkId, Criterion, Throughput};
use osier_benches::test_signature;
use osier_drags::{Decomposition, Drag, Garbage, Pattern, Precedence, Rule, System};
use osier_graph_core::{Budget, Graph, NodeId};

fn drag(text: &str) -> Drag {
    Drag::new(test_signature().parse_graph(text).expect("the drag is well formed"))
}

fn nested(head: &str, depth: usize, inner: &str) -> String {
    format!("{}{inner}{}", head.repeat(depth), ")".repeat(depth * head.matches('(').count()))
}

/// A drag with `leaf` at its far end. In the shared one each vertex leads to the next two.
fn shaped(shape: &str, vertices: usize, leaf: &str) -> Drag {
    let mut graph = drag(&format!("f({leaf}, g(x))")).into_graph();
    let first = |graph: &Graph, arity| {
        graph.nodes().find(|&node| graph.label(node).arity() == arity).expect("it is there")
    };
    let [leaf, g, f] = [0, 1, 2].map(|arity| first(&graph, arity));
    let (mut before, mut last) = (leaf, if shape == "cycle" { f } else { leaf });
    for _ in 0..vertices {
        let next = if shape == "shared" {
            graph.add(graph.label(f), &[last, before])
        } else {
            graph.add(graph.label(g), &[last])
        };
        (before, last) = (last, next);
    }
    graph.set_successor(f, 1, last);
    Drag::new(graph.subgraph(&[last]).0)
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("drags");
    let rule =
        |(left, right)| Rule::new(&drag(left), &drag(right)).expect("the rule is well formed");
    let system = System::new([("(g(v: h(x)), v)", "(f(a, x), x)"), ("f(a, x)", "x")].map(rule));
    for vertices in [10_000, 100_000, 1_000_000] {
        let id = |name| BenchmarkId::new(name, vertices);
        group.throughput(Throughput::Elements(vertices as u64));
        group.bench_function(id("unify"), |bencher| {
            // A ring against a chain whose variable is met at every vertex.
            let texts = [
                format!("n: {}", nested("f(x, ", vertices / 2, "n")),
                nested("f(y, ", vertices / 2, "x"),
            ];
            let [ring, chain] =
                texts.map(|text| Pattern::new(&drag(&text)).expect("it is a pattern"));
            bencher.iter(|| {
                ring.unify(&chain, &[(NodeId::new(0), NodeId::new(0))]).expect("they unify")
            })
        });
        for (name, garbage) in
            [("normalise/keep", Garbage::Keep), ("normalise/drop", Garbage::Drop)]
        {
            group.bench_function(id(name), |bencher| {
                // One step for each vertex.
                let ring = drag(&format!("n: f(b, {})", nested("g(h(", vertices / 2, "n")));
                bencher
                    .iter(|| system.normalize(&ring, garbage, &mut Budget::new()).expect("it ends"))
            });
        }
        for shape in ["chain", "cycle", "shared"] {
            let decompose = |drag: &Drag| {
                Decomposition::new(drag, &mut Budget::new()).expect("the drag is clean")
            };
            group.bench_function(
                BenchmarkId::new(format!("decompose/{shape}"), vertices),
                |bencher| {
                    let drag = shaped(shape, vertices, "a");
                    bencher.iter(|| decompose(&drag))
                },
            );
            group.bench_function(
                BenchmarkId::new(format!("compare/{shape}"), vertices),
                |bencher| {
                    let [a, b] = ["a", "b"].map(|leaf| decompose(&shaped(shape, vertices, leaf)));
                    bencher.iter(|| {
                        Precedence::default().compare(&a, &b, &mut Budget::new()).expect("it fits")
                    })
                },
            );
        }
    }
    group.finish();
}
