//! Somewhere for parallel iterators to run, even where no thread can be started.
//!
//! Rayon starts its global pool on first use, and panics then and ever after if that fails. Here the failure
//! is an error, and the calling thread becomes a pool of one, which takes all its later parallel work too.

use std::error::Error;
use std::sync::LazyLock;

use rayon::ThreadPoolBuilder;

/// Only a refusal by the system has a source. The other error says that the pool is there already.
static HAS_GLOBAL_POOL: LazyLock<bool> = LazyLock::new(|| {
    !ThreadPoolBuilder::new().build_global().is_err_and(|error| error.source().is_some())
});

/// After this, parallel iterators can be used on the calling thread. For Osier's own crates; not part of the public
/// interface.
pub fn prepare() {
    if rayon::current_thread_index().is_none() && !*HAS_GLOBAL_POOL {
        // A thread never leaves its pool, so the pool must stay.
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
}
