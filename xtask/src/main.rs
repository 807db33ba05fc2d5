//! `cargo xtask`: tasks for working on Osier.

#![forbid(unsafe_code)]

mod bench;
mod ceta;
mod completion;
mod critical_pairs;
mod fuzz;
mod layers;
mod race;
mod released;
mod table;

use std::path::Path;
use std::process::Command;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Runs the benchmarks of every crate, and prints one table
    Bench(bench::Bench),
    /// Has CeTA, which must be on the PATH, check the certificates of some problems
    Ceta(ceta::Ceta),
    /// Completes equations of several sizes, and prints the times
    Completion,
    /// Checks drag rules for confluence, and reports the speed-up by the number of threads
    CriticalPairs(critical_pairs::CriticalPairs),
    /// Times programs on Osier, Maude, GHC, OCaml and C, and checks that the results agree
    Race(race::Race),
    /// Feeds mutated input to every parser, and compares the engines on what is accepted
    Fuzz(fuzz::Fuzz),
    /// Builds a project on each library alone, and checks what it depends on
    Layers,
    /// Checks that the libraries keep the public interface of every release
    Released,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(bench) => bench.run(),
        Task::Ceta(task) => task.run(),
        Task::Completion => completion::run(),
        Task::CriticalPairs(task) => task.run(),
        Task::Race(race) => race.run(),
        Task::Fuzz(fuzz) => fuzz.run(),
        Task::Layers => layers::run(),
        Task::Released => released::run(),
    }
}

/// Cargo, at the root of the workspace.
fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    command
}
