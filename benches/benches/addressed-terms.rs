//! Normalisation and one step, from a term with its paths written out to another, at sizes ten times
//! apart. The size counts positions and the steps of all addresses.

use criterion::{BenchmarkId, Criterion, Throughput};
use osier_addressed_terms::{AddressedTerm, Rule};
use osier_graph_core::Signature;
use osier_paths::Position;

/// A list in which each element is a forward address to the next one's constant.
fn chain(nodes: usize) -> String {
    format!(
        "{}nil{}",
        "cons(pair(-1.-1.2.1.2, a), ".repeat(nodes / 3 - 1) + "cons(pair(a, a), ",
        ")".repeat(nodes / 3)
    )
}

/// A balanced tree in which each leaf leads back to the root, so addresses are as long as it is deep.
fn tree(nodes: usize) -> String {
    if nodes == 0 {
        "root".into()
    } else {
        format!("pair({}, {})", tree((nodes - 1) / 2), tree(nodes / 2))
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("addressed-terms");
    for nodes in [10_000, 100_000, 1_000_000] {
        for (shape, text) in [("chain", chain(nodes)), ("tree", format!("root: {}", tree(nodes)))] {
            let mut signature = Signature::new();
            let term =
                AddressedTerm::parse(&text, &mut signature).expect("the term is well formed");
            let sides = signature
                .parse_graph("(pair(x: _, y: _), pair(y, g(x)))")
                .expect("the rule is well formed");
            let (rule, position) =
                (Rule::new(&sides).expect("it is a rule"), Position::from_indices([0]));
            let normalize = || term.validate().expect("the term is valid").normalize();
            let canonical = normalize();
            group.throughput(Throughput::Elements(term.size() as u64));
            let id = |name| BenchmarkId::new(format!("{name}/{shape}"), nodes);
            group.bench_function(id("normalise"), |bencher| {
                bencher.iter(|| normalize().to_addressed())
            });
            group.bench_function(id("step"), |bencher| {
                bencher.iter(|| {
                    canonical.rewrite(&rule, &position).expect("the rule matches").to_addressed()
                })
            });
        }
    }
    group.finish();
}
