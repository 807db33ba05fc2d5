//! Reading, printing and comparing graphs, at sizes ten times apart.

use criterion::{BenchmarkId, Criterion, Throughput};
use osier_benches::workloads::list;
use osier_graph_core::Signature;
use osier_graph_core::notation::Printer;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("graph-core");
    for nodes in [10_000, 100_000, 1_000_000] {
        let text = format!("ring: {}", list(nodes / 2, "ring"));
        let mut signature = Signature::new();
        let graph = signature.parse_graph(&text).expect("the ring is well formed");
        let printer = Printer::new(&signature);
        let id = |name| BenchmarkId::new(name, nodes);
        group.throughput(Throughput::Elements(nodes as u64));
        group.bench_function(id("parse"), |bencher| {
            bencher.iter(|| Signature::new().parse_graph(&text))
        });
        group.bench_function(id("print"), |bencher| {
            bencher.iter(|| printer.shared(&graph).to_string())
        });
        group.bench_function(id("canonical form"), |bencher| {
            bencher.iter(|| graph.canonical_form())
        });
        group.bench_function(id("components"), |bencher| bencher.iter(|| graph.components()));
    }
    group.finish();
}
