//! One question about many files.

use std::path::{Path, PathBuf};

use annotate_snippets::Level;
use osier_formats::{Diagnostic, Errors, Format};
use osier_graph_core::Limit;
use osier_prover::Answer;
use serde_json::{Value, json};

use crate::arguments::Ask;
use crate::crew::{Crew, Done, Tasks};
use crate::failure::{self, Failure};
use crate::output::Output;
use crate::question::{self, Question};
use crate::{memory, progress, threads, watchdog};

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

pub(crate) fn prove_all(question: Question, arguments: &Ask) -> Result<(), Failure> {
    let files: Vec<_> = arguments.files.iter().flat_map(|path| files(path)).collect();
    if files.is_empty() {
        return Err(Diagnostic::new("there is no .tgr, .rec, .ari or .trs file there").into());
    }
    let workers = threads::workers().min(files.len());
    memory::share_among(workers);
    let answer = |index: usize| {
        threads::do_without_pool_if_busy(workers);
        question::answer(question, &files[index], arguments)
    };
    let tasks = Tasks::new(files.len(), arguments.limits.timeout, &answer);
    std::thread::scope(|scope| {
        let mut crew = Crew::new(scope, &tasks, workers);
        let outcome = report(&files, &mut crew, arguments.json);
        if crew.has_left_threads_behind() {
            failure::exit(outcome);
        }
        outcome
    })
}

fn error_as_json(file: &Path, errors: &Errors) -> Value {
    json!({ "file": file.display().to_string(), "result": "ERROR", "reason": errors.to_string() })
}

fn report(
    files: &[PathBuf],
    outcomes: impl Iterator<Item = Done<Result<(Answer, Vec<Diagnostic>), Errors>>>,
    json: bool,
) -> Result<(), Failure> {
    let mut output = Output::new();
    progress::start();
    progress::count(0, files.len());
    let mut rows = vec![(String::new(), 0.0); files.len()];
    let (mut memory_limit, mut warnings) = (None, vec![Vec::new(); files.len()]);
    for (done, Done { number, result, time }) in (1..).zip(outcomes) {
        let file = &files[number];
        let (verdict, object) = match &result {
            Some(Ok((answer, _))) => (answer.verdict.to_string(), question::to_json(file, answer)),
            Some(Err(errors)) => ("ERROR".into(), error_as_json(file, errors)),
            None => ("MAYBE".into(), watchdog::maybe_as_json(file)),
        };
        rows[number] = (verdict, time.as_secs_f64());
        if json {
            output.line(object)?;
        }
        match result {
            Some(Ok((answer, own_warnings))) => {
                if answer.limit == Some(Limit::Memory) {
                    memory_limit = answer.limit;
                }
                warnings[number] = own_warnings;
            }
            Some(Err(errors)) if !json => {
                for diagnostic in errors.diagnostics() {
                    failure::show(Level::ERROR, diagnostic);
                }
            }
            _ => {}
        }
        progress::count(done, files.len());
    }
    progress::finish();
    failure::note_memory(memory_limit);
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
    for warning in warnings.iter().flatten() {
        failure::show(Level::WARNING, warning);
    }
    match count("ERROR") {
        0 => Ok(()),
        bad => {
            Err(Diagnostic::new(format!("{bad} of the {} files could not be read", files.len()))
                .into())
        }
    }
}
