//! Sharing equality beside the two usual methods, and conversion of large numerals.

mod baselines;
mod shapes;

use std::alloc::System;
use std::time::Instant;

use criterion::{BenchmarkId, Criterion, Throughput};
use osier_graph_core::Budget;
use osier_lambda_graphs::{Builder, Checker, LambdaGraph, Root};
use peakmem_alloc::{PeakMemAlloc, PeakMemAllocTrait};

use baselines::{by_hash_consing, by_union_find, levels};
use shapes::{SHAPES, pair};

/// It passes every call on as it is, so growing a vector costs what it does without it.
#[global_allocator]
static ALLOCATOR: PeakMemAlloc<System> = PeakMemAlloc::system();

const QUERY: [(Root, Root); 1] = [(Root::new(0), Root::new(1))];

/// How many times as long `ours` takes as `theirs`, in the median. The two take turns, so that a machine
/// whose speed varies slows both alike.
fn ratio(ours: impl Fn() -> bool, theirs: impl Fn() -> bool) -> f64 {
    let seconds = |method: &dyn Fn() -> bool| {
        let start = Instant::now();
        assert!(method());
        start.elapsed().as_secs_f64()
    };
    let (start, mut ratios) = (Instant::now(), Vec::new());
    while ratios.len() < 3 || start.elapsed().as_secs() < 2 {
        ratios.push(seconds(&ours) / seconds(&theirs));
    }
    ratios.sort_by(f64::total_cmp);
    ratios[ratios.len() / 2]
}

/// Prints the most memory that the first query on a graph holds at once, and the ratios of the times.
fn report(shape: &str, graph: &LambdaGraph, levels: &[u32]) {
    let (nodes, ours) = (graph.node_count(), || graph.compare(&QUERY).is_ok());
    ALLOCATOR.reset_peak_memory();
    assert!(ours());
    let bytes = ALLOCATOR.get_peak_memory() as f64 / nodes as f64;
    eprintln!(
        "\n{shape}, {nodes} nodes: {bytes:.1} bytes a node, {:.2} × union-find, {:.2} × hash-consing",
        ratio(ours, || by_union_find(graph)),
        ratio(ours, || by_hash_consing(graph, levels)),
    );
}

fn equality(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("lambda-graphs");
    for shape in SHAPES {
        for nodes in [10_000, 100_000, 1_000_000, 10_000_000] {
            // Made only if a benchmark that needs it is run.
            let input = std::cell::LazyCell::new(|| {
                let graph = pair(shape, nodes);
                let levels = levels(&graph);
                report(shape, &graph, &levels);
                (levels, graph)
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
        .parse(include_str!("../../../docs/examples/five-million.lam"))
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
