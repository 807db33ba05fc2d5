//! `cargo xtask bench`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::table::{table, time};

#[derive(clap::Args)]
pub(crate) struct Bench {
    /// Runs only the benchmarks whose names match this regular expression
    filter: Option<String>,
    /// How long each benchmark is measured
    #[arg(long, default_value = "1")]
    seconds: f64,
}

struct Measurement {
    name: String,
    nanoseconds: f64,
    items: Option<f64>,
}

impl Bench {
    pub(crate) fn run(&self) -> Result<()> {
        // A fresh folder, so that the table holds this run and no other.
        let results = tempfile::tempdir()?;
        let status = crate::cargo()
            .args(["bench", "--package", "osier-benches", "--", "--noplot", "--sample-size", "10"])
            .args([
                "--warm-up-time",
                &(self.seconds / 3.0).to_string(),
                "--measurement-time",
                &self.seconds.to_string(),
            ])
            .args(&self.filter)
            .env("CRITERION_HOME", results.path())
            .stdout(std::io::stderr())
            .status()
            .context("cannot start cargo")?;
        ensure!(status.success(), "the benchmarks failed");

        let mut measurements = measurements(results.path())?;
        ensure!(!measurements.is_empty(), "no benchmark matches the filter");
        // Sizes at the end of a name go in numerical order.
        measurements.sort_by_key(|found| {
            (
                found.name.trim_end_matches(char::is_numeric).to_owned(),
                found.name.len(),
                found.name.clone(),
            )
        });
        let mut rows = vec![["Benchmark", "Median", "Per node or step"].map(String::from).to_vec()];
        for Measurement { name, nanoseconds, items } in measurements {
            rows.push(vec![
                name,
                time(nanoseconds),
                items.map(|items| time(nanoseconds / items)).unwrap_or_default(),
            ]);
        }
        print!("{}", table(&rows));
        Ok(())
    }
}

/// What criterion left below `root`.
fn measurements(root: &Path) -> Result<Vec<Measurement>> {
    let (mut found, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        if !folder.join("new/benchmark.json").is_file() {
            let entries = folder.read_dir()?.collect::<Result<Vec<_>, _>>()?;
            folders.extend(entries.iter().map(|entry| entry.path()).filter(|path| path.is_dir()));
            continue;
        }
        let read = |name| {
            anyhow::Ok(serde_json::from_slice::<Value>(&std::fs::read(
                folder.join("new").join(name),
            )?)?)
        };
        let (benchmark, estimates) = (read("benchmark.json")?, read("estimates.json")?);
        found.push(Measurement {
            name: benchmark["full_id"].as_str().context("criterion gave no name")?.to_owned(),
            nanoseconds: estimates["median"]["point_estimate"]
                .as_f64()
                .context("criterion gave no median")?,
            items: benchmark["throughput"]["Elements"].as_f64(),
        });
    }
    Ok(found)
}
