//! The rewrite step and both engines. Evaluation is measured by the needed step.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput};
use osier_benches::workloads::{
    circular_length, fibonacci, insertion_sort, laps, list, reversal, takeuchi,
};
use osier_formats::{Format, Source};
use osier_graph_core::{Budget, Graph};
use osier_native::{Engine, Options};
use osier_strategies::{Program, Strategy};
use osier_tgrs_actions::{RuleId, Subject};

fn load(text: &str) -> (Program, Graph) {
    let mut document =
        Format::Tgr.read(Source::new("workload", text)).expect("a workload is well formed");
    (Program::new(document.system), document.graphs.remove(0))
}

/// One step that redirects a node with many incoming edges: the time must not grow with their number.
fn redirection(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("tgrs-actions");
    for edges in [1_000, 1_000_000] {
        let (program, graph) = load(&format!(
            "rule a -> b\neval pair(k: a, {})",
            list(edges, "nil").replace("(a,", "(k,")
        ));
        let rule = program.system().rule(RuleId::new(0));
        let mut subject = Subject::new(graph);
        let root = subject.roots().next().expect("the graph has a root");
        group.bench_function(BenchmarkId::new("global redirection", edges), |bencher| {
            bencher.iter(|| {
                subject.apply(rule, &[subject.successor(root, 0).expect("a pair has two parts")])
            });
        });
    }
    group.finish();
}

fn evaluation(criterion: &mut Criterion) {
    let workloads = [
        ("fibonacci", fibonacci(22)),
        ("takeuchi", takeuchi(6)),
        ("insertion sort", insertion_sort(100)),
        ("circular length", circular_length(100_000)),
        ("laps", laps(500)),
        ("reversal", reversal(100_000)),
    ];
    for (name, text) in workloads {
        let (program, graph) = load(&text);
        let mut group = criterion.benchmark_group("strategies");
        let mut needed_steps = 0;
        for (kind, strategy) in [
            ("outermost", Strategy::Outermost),
            ("innermost", Strategy::Innermost),
            ("needed", Strategy::Needed),
        ] {
            // Outermost leaves the arguments of conditions unevaluated, and so evaluates them again and again.
            // On the laps it is quadratic in the calls that wait.
            if strategy == Strategy::Outermost && (text.contains(" if ") || name == "laps") {
                continue;
            }
            let mut budget = Budget::new();
            program
                .normalize(graph.clone(), strategy, &mut budget)
                .expect("a workload has a normal form");
            needed_steps = budget.steps_taken();
            group.throughput(Throughput::Elements(budget.steps_taken()));
            group.bench_function(BenchmarkId::new(kind, name), |bencher| {
                bencher.iter_batched(
                    || graph.clone(),
                    |graph| program.normalize(graph, strategy, &mut Budget::new()),
                    BatchSize::LargeInput,
                );
            });
        }
        group.finish();

        let mut engine = Engine::new(&program, Options::new());
        if engine.prepare([&graph], &Budget::new()).is_ok() {
            let mut group = criterion.benchmark_group("native");
            group.bench_function(BenchmarkId::new("compile", name), |bencher| {
                bencher.iter(|| {
                    Engine::new(&program, Options::new()).prepare([&graph], &Budget::new())
                });
            });
            group.throughput(Throughput::Elements(needed_steps));
            group.bench_function(BenchmarkId::new("run", name), |bencher| {
                bencher.iter(|| engine.normalize(&graph, &mut Budget::new()))
            });
            group.finish();
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    redirection(&mut criterion);
    evaluation(&mut criterion);
}
