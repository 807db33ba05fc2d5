//! One question about many files.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Instant;

use annotate_snippets::Level;
use osier_formats::{Diagnostic, Errors, Format};
use osier_prover::Answer;
use serde_json::json;

use crate::arguments::Prove;
use crate::failure::{self, Failure};
use crate::output::Output;
use crate::progress;
use crate::prove::{self, Question};

type Outcome = (usize, Result<Answer, Errors>, f64);

/// The files of known formats in a folder and those below it, by name; or else the path itself. What cannot
/// be listed is kept, so that it is reported in its turn.
fn files(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.into()];
    }
    let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter();
    let wanted = |entry: walkdir::Result<walkdir::DirEntry>| match entry {
        Ok(entry) => (!entry.path().is_dir() && Format::of_path(entry.path()).is_some())
            .then(|| entry.into_path()),
        Err(error) => error.path().map(PathBuf::from),
    };
    entries.filter_map(wanted).collect()
}

pub(crate) fn prove_all(question: Question, arguments: &Prove) -> Result<(), Failure> {
    let files: Vec<_> = arguments.files.iter().flat_map(|path| files(path)).collect();
    if files.is_empty() {
        return Err(Diagnostic::new("there is no .tgr, .rec, .ari or .trs file there").into());
    }
    let (next, (sender, outcomes)) = (AtomicUsize::new(0), mpsc::channel());
    // Threads of their own: one of rayon's would take up another file while it waits, with its clock running.
    std::thread::scope(|scope| {
        for sender in vec![sender; rayon::current_num_threads()] {
            let (files, next) = (&files, &next);
            scope.spawn(move || {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                indices.take_while(|&index| index < files.len()).try_for_each(|index| {
                    let (start, answer) =
                        (Instant::now(), prove::answer(question, &files[index], arguments));
                    sender.send((index, answer, start.elapsed().as_secs_f64())).ok()
                })
            });
        }
        report(&files, outcomes, arguments.json)
    })
}

fn report(files: &[PathBuf], outcomes: mpsc::Receiver<Outcome>, json: bool) -> Result<(), Failure> {
    let mut output = Output::new();
    progress::start();
    progress::count(0, files.len());
    let mut rows = vec![(String::new(), 0.0); files.len()];
    for (done, (index, answer, seconds)) in (1..).zip(outcomes) {
        rows[index] =
            (answer.as_ref().map_or("ERROR".into(), |answer| answer.verdict.to_string()), seconds);
        match &answer {
            Ok(answer) if json => output.line(prove::to_json(&files[index], answer)),
            Ok(_) => Ok(()),
            Err(errors) if json => output.line(json!({ "file": files[index].display().to_string(), "result": "ERROR", "reason": errors.to_string() })),
            Err(errors) => {
                errors.diagnostics().iter().for_each(|diagnostic| failure::show(Level::ERROR, diagnostic));
                Ok(())
            }
        }?;
        progress::count(done, files.len());
    }
    progress::finish();
    let count = |word| rows.iter().filter(|row| row.0 == word).count();
    let summary =
        ["YES", "NO", "MAYBE", "ERROR"].map(|word| format!("{} {word}", count(word))).join(", ");
    if json {
        failure::tell(summary);
    } else {
        for ((verdict, seconds), file) in rows.iter().zip(files) {
            output.line(format_args!("{verdict:5} {seconds:6.2} s  {}", file.display()))?;
        }
        output.line(summary)?;
    }
    match count("ERROR") {
        0 => Ok(()),
        bad => {
            Err(Diagnostic::new(format!("{bad} of the {} files could not be read", files.len()))
                .into())
        }
    }
}
