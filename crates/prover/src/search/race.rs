//! Methods side by side, with the outcome of trying them in turn.
//!
//! Each works on its own copy of the store, also where there is only one thread, so that none sees the terms or the
//! steps of another. The earliest in the list that does not fail decides, and its store is kept.

use std::num::NonZero;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use osier_graph_core::{Cancellation, Limit};

use crate::terms::store::Store;

/// How often the caller's own flag of cancellation is passed on.
const POLL: Duration = Duration::from_millis(5);
/// Each method keeps to the memory limit by itself, so a low limit has room for few.
const BYTES_A_THREAD: usize = 256 << 20;

/// What a method has come to, the steps that it took, and its store unless it has failed.
struct Run<'s, T> {
    outcome: Result<Option<(T, Store<'s>)>, Limit>,
    steps: u64,
}

impl<T> Run<'_, T> {
    fn has_failed(&self) -> bool {
        matches!(self.outcome, Ok(None))
    }
}

/// As many as the caller's pool has, or as rayon would start. To ask rayon outside a pool would start them, and
/// panic if it cannot.
fn threads() -> usize {
    static WANTED: OnceLock<usize> = OnceLock::new();
    if rayon::current_thread_index().is_some() {
        return rayon::current_num_threads();
    }
    *WANTED.get_or_init(|| {
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
        asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
    })
}

/// The runs of the first few methods, of which the last decides or is the last of all. There are none if no thread
/// can be started.
fn side_by_side<'s, T: Send>(
    store: &Store<'s>,
    count: usize,
    threads: usize,
    run: &(impl Fn(usize, Store<'s>) -> Run<'s, T> + Sync),
) -> Result<Vec<Run<'s, T>>, Limit> {
    let flags: Vec<_> = (0..count).map(|_| Cancellation::new()).collect();
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    thread::scope(|scope| {
        for _ in 0..threads {
            let (flags, next, sender) = (&flags, &next, sender.clone());
            let work = move || {
                while let index = next.fetch_add(1, Ordering::Relaxed)
                    && let Some(flag) = flags.get(index)
                {
                    let mut own = store.clone();
                    own.budget = own.budget.with_cancellation(flag.clone());
                    let run = run(index, own);
                    if !run.has_failed() {
                        next.store(count, Ordering::Relaxed);
                        flags[index + 1..].iter().for_each(Cancellation::cancel);
                    }
                    _ = sender.send((index, run));
                }
            };
            _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        drop(sender);
        let mut runs = Vec::new();
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(run) => runs.push(run),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if let Err(limit) = store.budget.poll() {
                flags.iter().for_each(Cancellation::cancel);
                return Err(limit);
            }
        }
        runs.sort_by_key(|&(index, _)| index);
        Ok(runs.into_iter().map(|(_, run)| run).collect())
    })
}

/// What the earliest method that succeeds has found. The steps of those before it count, and those of later ones do not.
pub(super) fn first<'s, M: Sync, T: Send>(
    store: &mut Store<'s>,
    methods: &[M],
    attempt: impl Fn(&mut Store<'s>, &M) -> Result<Option<T>, Limit> + Sync,
) -> Result<Option<T>, Limit> {
    let before = store.budget.steps_taken();
    let run = |index: usize, mut own: Store<'s>| {
        let found = attempt(&mut own, &methods[index]);
        let steps = own.budget.steps_taken() - before;
        Run { outcome: found.map(|found| found.map(|found| (found, own))), steps }
    };
    let threads = threads().min(methods.len()).min(store.budget.memory_limit() / BYTES_A_THREAD);
    let done =
        if threads > 1 { side_by_side(store, methods.len(), threads, &run)? } else { Vec::new() };

    let (mut done, mut budget) = (done.into_iter(), store.budget.clone());
    let mut outcome = Ok(None);
    for index in 0..methods.len() {
        let run = done.next().unwrap_or_else(|| run(index, store.clone()));
        if budget.steps_left().is_some_and(|left| left < run.steps) {
            budget.record_steps(budget.steps_left().unwrap_or(0));
            outcome = Err(Limit::Steps);
            break;
        }
        budget.record_steps(run.steps);
        if !run.has_failed() {
            outcome = run.outcome;
            break;
        }
    }
    store.budget = budget;
    let Some((found, own)) = outcome? else { return Ok(None) };
    store.table = own.table;
    Ok(Some(found))
}
