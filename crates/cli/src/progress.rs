//! A sign of life on a terminal, once the work has taken a while. Elsewhere nothing is written.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);

static BAR: OnceLock<ProgressBar> = OnceLock::new();
/// The states and the depth of a search.
static EXPLORED: [AtomicUsize; 2] = [AtomicUsize::new(0), AtomicUsize::new(0)];

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is well formed")
}

/// To be called once the input has been read, which may be from the same terminal.
pub(crate) fn start() {
    if io::stderr().is_terminal()
        && BAR
            .set(ProgressBar::hidden().with_style(style("{spinner} working for {elapsed}{msg}")))
            .is_ok()
    {
        crate::threads::in_background(|| {
            std::thread::sleep(DELAY);
            with_bar(|bar| {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                // Not the bar's own ticker, which panics if it gets no thread.
                while !bar.is_finished() {
                    let [states, depth] =
                        EXPLORED.each_ref().map(|count| count.load(Ordering::Relaxed));
                    if states > 0 {
                        bar.set_message(format!(
                            ": {} states, depth {depth}",
                            HumanCount(states as u64)
                        ));
                    }
                    bar.tick();
                    std::thread::sleep(DELAY / 5);
                }
            });
        });
    }
}

/// Keeps the sign away for good.
pub(crate) fn disable() {
    _ = BAR.set(ProgressBar::hidden());
}

fn with_bar(change: impl FnOnce(&ProgressBar)) {
    BAR.get().filter(|bar| !bar.is_finished()).map(change);
}

/// Shows that so many of the files are done.
pub(crate) fn count(done: usize, all: usize) {
    with_bar(|bar| {
        bar.set_style(style("{wide_bar} {pos} of {len} files, {elapsed}"));
        bar.set_length(all as u64);
        bar.set_position(done as u64);
    });
}

/// Notes how far a search has come, for the next time that the sign is drawn.
pub(crate) fn explored(states: usize, depth: usize) {
    EXPLORED[0].store(states, Ordering::Relaxed);
    EXPLORED[1].store(depth, Ordering::Relaxed);
}

/// Says how far other work has come.
pub(crate) fn say(reached: String) {
    with_bar(|bar| bar.set_message(format!(": {reached}")));
}

/// Takes the sign away while something else is written.
pub(crate) fn aside<T>(write: impl FnOnce() -> T) -> T {
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

pub(crate) fn finish() {
    with_bar(ProgressBar::finish_and_clear);
}
