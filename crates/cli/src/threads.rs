//! How many threads the machine has room for.
//!
//! The system may refuse a thread, and every caller then does without. But a thread that is granted the last
//! of the address space aborts as it sets itself up, so under such a limit none is asked for without room.

use std::num::NonZero;
use std::thread::{self, Builder};

use crate::machine;

/// The address space in which a thread that hardly allocates can start.
const BYTES_TO_START: u64 = 8 << 20;
/// The address space for a thread that works. The allocator sets 64 MiB aside for each.
const BYTES_TO_WORK: u64 = 256 << 20;

fn room_for(bytes_each: u64) -> usize {
    let threads = machine::address_space().map_or(u64::MAX, |room| room.bytes / bytes_each);
    threads.try_into().unwrap_or(usize::MAX)
}

/// As many as rayon would start. Asking rayon would start them.
fn wanted() -> usize {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
}

/// How many threads should work at a time.
pub(crate) fn workers() -> usize {
    wanted().min(room_for(BYTES_TO_WORK)).max(1)
}

pub(crate) fn has_room_for_worker() -> bool {
    room_for(BYTES_TO_WORK) > 0
}

/// Runs a task that the command can do without, if a thread can be had for it.
pub(crate) fn in_background(task: impl FnOnce() + Send + 'static) {
    if room_for(BYTES_TO_START) > 0 {
        _ = Builder::new().spawn(task);
    }
}

/// Keeps this thread's parallel work on this thread, if rayon's pool would crowd the address space.
pub(crate) fn do_without_pool_if_crowded() {
    if room_for(2 * BYTES_TO_WORK) < wanted() {
        work_alone();
    }
}

/// The same, if so many workers leave no core idle.
pub(crate) fn do_without_pool_if_busy(workers: usize) {
    if workers >= wanted() && rayon::current_thread_index().is_none() {
        work_alone();
    }
}

/// A pool of as many threads as there is room for. If there is none, this thread's parallel work stays on it.
pub(crate) fn pool() -> Option<rayon::ThreadPool> {
    let threads = wanted().min(room_for(2 * BYTES_TO_WORK));
    if threads > 1
        && let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads).build()
    {
        return Some(pool);
    }
    work_alone();
    None
}

fn work_alone() {
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    // A thread never leaves its pool, so the pool must stay.
    std::mem::forget(alone.build());
}
