//! The progress line, for terminals only. The usual crates for this need libm, whose loading would
//! add a tenth to the time of converting a small file.

use std::io::{IsTerminal, Write, stderr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A run that is over sooner shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(100);
const BAR_WIDTH: usize = 16;
/// Goes to the start of the line and clears it.
const ERASE: &str = "\r\x1B[K";

/// An amount of work. Files are shown only if there are any.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub files: u64,
    pub bytes: u64,
}

/// The line goes away when this is dropped.
pub struct Progress {
    total: Option<Work>,
    started: Instant,
    state: Mutex<State>,
}

struct State {
    done: Work,
    next_draw: Duration,
    is_shown: bool,
}

impl Progress {
    /// Nothing, unless a person is watching. `total` is asked only then.
    pub fn new(quiet: bool, total: impl FnOnce() -> Option<Work>) -> Option<Self> {
        let is_watched = !quiet && stderr().is_terminal() && crate::platform::can_redraw();
        let state = State { done: Work::default(), next_draw: DELAY, is_shown: false }.into();
        is_watched.then(|| Self { total: total(), started: Instant::now(), state })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn advance(&self, by: Work) {
        let (mut state, elapsed) = (self.state(), self.started.elapsed());
        state.done =
            Work { files: state.done.files + by.files, bytes: state.done.bytes + by.bytes };
        if elapsed >= state.next_draw {
            state.next_draw = elapsed + INTERVAL;
            state.is_shown = true;
            // Wrapping is turned off meanwhile, or a narrow terminal would scroll.
            let _ = stderr().write_all(
                format!("{ERASE}\x1B[?7l{}\x1B[?7h", describe(state.done, self.total, elapsed))
                    .as_bytes(),
            );
        }
    }

    /// Runs `print` with the line, if there is one, out of the way.
    pub fn suspend(progress: Option<&Self>, print: impl FnOnce()) {
        let mut state = progress.map(Self::state);
        if state.as_mut().is_some_and(|state| std::mem::take(&mut state.is_shown)) {
            let _ = stderr().write_all(ERASE.as_bytes());
        }
        print();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        Self::suspend(Some(self), || {});
    }
}

fn size(bytes: f64) -> String {
    let (scale, unit) = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")]
        .into_iter()
        .find(|&(scale, _)| bytes >= scale)
        .unwrap_or((1e3, "kB"));
    format!("{:.1} {unit}", bytes / scale)
}

fn describe(done: Work, total: Option<Work>, elapsed: Duration) -> String {
    let (seconds, bytes) = (elapsed.as_secs_f64(), done.bytes as f64);
    let Some(total) = total else { return format!("{}, {}/s", size(bytes), size(bytes / seconds)) };
    // Opening and making a file takes about as long as converting this many bytes.
    let effort = |work: Work| work.bytes as f64 + 50_000.0 * work.files as f64 + 1.0;
    let share = (effort(done) / effort(total)).min(1.0);
    let left = (seconds / share - seconds) as u64;
    format!(
        "[{:BAR_WIDTH$}] {}{} of {}, {}/s, {}:{:02} left",
        "#".repeat((share * BAR_WIDTH as f64) as usize),
        if total.files > 0 {
            format!("{}/{} files, ", done.files, total.files)
        } else {
            String::new()
        },
        size(bytes),
        size(total.bytes as f64),
        size(bytes / seconds),
        left / 60,
        left % 60,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_files_bytes_rate_and_time_left() {
        let (done, total) =
            (Work { files: 25, bytes: 500_000_000 }, Work { files: 100, bytes: 2_000_000_000 });
        let line = describe(done, Some(total), Duration::from_millis(30_100));
        assert_eq!(
            line,
            "[####            ] 25/100 files, 500.0 MB of 2.0 GB, 16.6 MB/s, 1:30 left"
        );
        assert_eq!(describe(done, None, Duration::from_secs(2)), "500.0 MB, 250.0 MB/s");
    }
}
