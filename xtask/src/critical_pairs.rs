//! `cargo xtask critical-pairs`: confluence of drag rules, timed by the number of threads.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};
use osier_drags::Garbage;
use osier_formats::{Format, Source};
use osier_graph_core::Budget;
use osier_prover::Drags;

use crate::table::{table, time};

#[derive(clap::Args)]
pub(crate) struct CriticalPairs {
    /// .tgr files of drag rules, or folders that hold some; with none, a system is generated
    paths: Vec<PathBuf>,
    /// The number of rules of a generated system; may be repeated
    #[arg(long, value_name = "N")]
    rules: Vec<usize>,
    /// The numbers of threads to compare [default: 1, 2, 4, … up to the machine's]
    #[arg(long, value_delimiter = ',')]
    threads: Vec<std::num::NonZeroUsize>,
    /// Each time is the least of so many runs
    #[arg(long, default_value = "3")]
    runs: std::num::NonZeroUsize,
    /// Seconds for one run
    #[arg(long, default_value_t = 60)]
    timeout: u64,
}

impl CriticalPairs {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let mut rows = vec![
            ["System", "Rules", "Pairs", "Verdict", "Threads", "Time", "Speed-up"]
                .map(String::from)
                .to_vec(),
        ];
        for source in self.sources()? {
            let name = source.name().to_owned();
            let document = Format::Tgr.read(source).map_err(|errors| anyhow!("{errors}"))?;
            let rules = document.drags.rules().len();
            let (drags, mut first) =
                (Drags::new(&document.drags, &document.signature, Garbage::Keep), None);
            for threads in self.thread_counts().into_iter().filter(|_| rules > 0) {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
                let timed = |_| {
                    let (start, budget) = (
                        Instant::now(),
                        Budget::new().with_timeout(Duration::from_secs(self.timeout)),
                    );
                    (pool.install(|| drags.confluence(&budget)), start.elapsed().as_secs_f64())
                };
                let (answer, seconds) = (0..self.runs.get())
                    .map(timed)
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .context("no run")?;
                let (expected, base) = first.get_or_insert((answer.clone(), seconds));
                let was_stopped = expected.limit.or(answer.limit).is_some();
                ensure!(
                    was_stopped || expected.to_string() == answer.to_string(),
                    "{name}: the answer depends on the threads"
                );
                rows.push(vec![
                    name.clone(),
                    rules.to_string(),
                    answer.critical_pairs.map_or("?".into(), |count| count.to_string()),
                    answer.verdict.to_string(),
                    threads.to_string(),
                    time(seconds * 1e9),
                    format!("{:.2}", *base / seconds),
                ]);
            }
        }
        print!("{}", table(&rows));
        Ok(())
    }

    fn thread_counts(&self) -> Vec<usize> {
        let most = std::thread::available_parallelism().map_or(1, usize::from);
        match self.threads.is_empty() {
            true => (0..)
                .map(|power| 1 << power)
                .take_while(|&count| count < most)
                .chain([most])
                .collect(),
            false => self.threads.iter().map(|count| count.get()).collect(),
        }
    }

    fn sources(&self) -> anyhow::Result<Vec<Source>> {
        let mut files = Vec::new();
        for path in &self.paths {
            let Ok(entries) = path.read_dir() else {
                files.push(path.clone());
                continue;
            };
            let mut inside =
                entries.map(|entry| Ok(entry?.path())).collect::<anyhow::Result<Vec<_>>>()?;
            inside.sort();
            files.extend(
                inside.into_iter().filter(|file| Format::of_path(file) == Some(Format::Tgr)),
            );
        }
        let sizes =
            if self.paths.is_empty() && self.rules.is_empty() { &[1000][..] } else { &self.rules };
        let generated = sizes.iter().map(|&rules| {
            Ok(Source::new("generated", osier_benches::workloads::overlapping_drags(rules)))
        });
        files
            .iter()
            .map(|file| Source::open(file).map_err(|error| anyhow!("{error}")))
            .chain(generated)
            .collect()
    }
}
