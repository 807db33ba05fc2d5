//! `cargo xtask race`: REC files on Osier, and on whichever of Maude and GHC is installed.

mod measure;
mod translate;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, anyhow, ensure};
use osier_formats::{Format, Source};

use crate::table::{table, time};
use measure::{Entrant, Run};
use translate::Specification;

#[derive(clap::Args)]
pub(crate) struct Race {
    /// A folder of REC files
    folder: PathBuf,
    /// The benchmarks, without .rec [default: every file that has a term to evaluate]
    names: Vec<String>,
    /// Whom to race [default: those that are installed]
    #[arg(long, value_enum, value_delimiter = ',')]
    peers: Vec<Peer>,
    /// Each time is the least of so many runs
    #[arg(long, default_value = "3")]
    runs: std::num::NonZeroUsize,
    /// Seconds of processor time for one run
    #[arg(long, default_value_t = 120)]
    timeout: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Peer {
    Maude,
    Ghc,
}

fn succeeds(command: &mut Command) -> bool {
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

impl Peer {
    fn name(self) -> &'static str {
        ["Maude", "GHC"][self as usize]
    }

    fn is_installed(self) -> bool {
        succeeds(Command::new(self.name().to_lowercase()).arg("--version"))
    }

    /// Translates and compiles, which is not timed. Haskell has no counterpart of some rules.
    fn command(
        self,
        specification: &Specification,
        folder: &Path,
    ) -> anyhow::Result<Option<Vec<OsString>>> {
        let words = |text: &str| text.split(' ').map(OsString::from).collect::<Vec<_>>();
        if let Self::Maude = self {
            std::fs::write(folder.join("race.maude"), specification.maude())?;
            return Ok(Some(
                [
                    words("maude -no-banner -no-advise -no-wrap -batch"),
                    vec![folder.join("race.maude").into()],
                ]
                .concat(),
            ));
        }
        std::fs::write(folder.join("Race.hs"), specification.haskell())?;
        let is_built = succeeds(
            Command::new("ghc").args(words("-O2 -w -rtsopts Race.hs -o race")).current_dir(folder),
        );
        // GHC's default nursery is small for these programs.
        Ok(is_built.then(|| [vec![folder.join("race").into()], words("+RTS -A16m")].concat()))
    }
}

impl Race {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let peers: Vec<_> =
            if self.peers.is_empty() { vec![Peer::Maude, Peer::Ghc] } else { self.peers.clone() };
        let peers: Vec<_> = peers.into_iter().filter(|peer| peer.is_installed()).collect();
        ensure!(peers.len() >= self.peers.len(), "a peer is not installed");
        ensure!(
            crate::cargo().args(["build", "--release", "--package", "osier"]).status()?.success(),
            "the build failed"
        );
        let osier = std::env::current_exe()?.with_file_name("../release/osier");

        let mut heading = vec!["Benchmark".to_owned(), "Osier".into(), "MB".into()];
        heading
            .extend(peers.iter().flat_map(|peer| [peer.name(), "MB", "Ratio"]).map(String::from));
        let (mut rows, mut ratios, mut faults) =
            (vec![heading], vec![Vec::new(); peers.len()], Vec::new());
        for file in self.files()? {
            let name =
                file.file_stem().context("a file has a name")?.to_string_lossy().into_owned();
            let Some((own, others)) = self.measure(&file, &osier, &peers)? else { continue };
            let cells = |run: Option<Run>| {
                run.map_or(["none".into(), String::new()], |run| {
                    [time(run.seconds * 1e9), (run.bytes >> 20).to_string()]
                })
            };
            let mut row = [vec![name.clone()], cells(own).to_vec()].concat();
            faults.extend(own.is_none().then(|| format!("{name}: Osier gave no result")));
            for ((other, peer), ratios) in others.into_iter().zip(&peers).zip(&mut ratios) {
                let both = own.zip(other);
                let ratio = both
                    .filter(|(own, other)| own.digest == other.digest)
                    .map(|(own, other)| other.seconds / own.seconds);
                faults.extend(
                    (both.is_some() && ratio.is_none())
                        .then(|| format!("{name}: the result of {} differs", peer.name())),
                );
                ratios.extend(ratio);
                row.extend(
                    cells(other)
                        .into_iter()
                        .chain([ratio.map_or(String::new(), |ratio| format!("{ratio:.2}"))]),
                );
            }
            eprintln!("{}", row.join("  "));
            rows.push(row);
        }
        print!("{}", table(&rows));
        for (peer, ratios) in peers.iter().zip(ratios).filter(|entry| !entry.1.is_empty()) {
            let mean =
                (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
            println!(
                "{} takes {mean:.2} times as long, as the geometric mean over {}.",
                peer.name(),
                ratios.len()
            );
        }
        ensure!(faults.is_empty(), "{}", faults.join("\n"));
        Ok(())
    }

    fn files(&self) -> anyhow::Result<Vec<PathBuf>> {
        if !self.names.is_empty() {
            return Ok(self
                .names
                .iter()
                .map(|name| self.folder.join(format!("{name}.rec")))
                .collect());
        }
        let entries = self
            .folder
            .read_dir()
            .with_context(|| format!("cannot list {}", self.folder.display()))?;
        let mut files =
            entries.map(|entry| Ok(entry?.path())).collect::<anyhow::Result<Vec<_>>>()?;
        files.retain(|file| Format::of_path(file) == Some(Format::Rec));
        files.sort();
        Ok(files)
    }

    fn best(&self, entrant: &Entrant) -> anyhow::Result<Option<Run>> {
        let mut best: Option<Run> = None;
        for _ in 0..self.runs.get() {
            let Some(run) = entrant.run(self.timeout)? else { break };
            best = best.filter(|best| best.seconds < run.seconds).or(Some(run));
        }
        Ok(best)
    }

    /// Nothing, for a module that only others use: it has no terms, and may not be complete by itself.
    fn measure(&self, file: &Path, osier: &Path, peers: &[Peer]) -> anyhow::Result<Option<Runs>> {
        let document =
            match Format::Rec.read(Source::open(file).map_err(|error| anyhow!("{error}"))?) {
                Ok(document) if !document.graphs.is_empty() => document,
                Ok(_) => return Ok(None),
                Err(errors) => {
                    eprintln!("skipped: {}", errors.diagnostics()[0]);
                    return Ok(None);
                }
            };
        let by_name =
            |word: &str| document.signature.find_symbol(word).map(|symbol| symbol.index());
        let own = self.best(&Entrant {
            command: vec![osier.into(), "run".into(), file.into()],
            needs_stack: false,
            symbol: &by_name,
        })?;
        let (specification, folder) = (Specification::new(&document)?, tempfile::tempdir()?);
        let by_number = |word: &str| word.strip_prefix('k')?.parse().ok();
        let other = |peer: &Peer| match peer.command(&specification, folder.path())? {
            Some(command) => self.best(&Entrant { command, needs_stack: true, symbol: &by_number }),
            None => Ok(None),
        };
        Ok(Some((own, peers.iter().map(other).collect::<anyhow::Result<_>>()?)))
    }
}

/// That of Osier, and that of each peer.
type Runs = (Option<Run>, Vec<Option<Run>>);
