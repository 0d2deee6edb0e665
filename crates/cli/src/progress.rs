//! Progress bars, for terminals only.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// A run that is over sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);

/// A bar over bytes, which goes away when it is dropped.
pub struct Progress {
    bar: ProgressBar,
    started: Instant,
}

impl Progress {
    /// Nothing, unless a person is watching. `total` is asked only then.
    pub fn new(quiet: bool, total: impl FnOnce() -> Option<u64>) -> Option<Self> {
        if quiet || !stderr().is_terminal() {
            return None;
        }
        let total = total();
        let template = match total {
            Some(_) => "{wide_bar} {msg}{bytes} of {total_bytes}, {bytes_per_sec}, {eta} left",
            None => "{spinner} {msg}{bytes}, {bytes_per_sec}",
        };
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden());
        let bar = bar
            .with_style(ProgressStyle::with_template(template).ok()?)
            .with_finish(ProgressFinish::AndClear);
        Some(Self { bar, started: Instant::now() })
    }

    pub fn advance(&self, bytes: u64) {
        if self.bar.is_hidden() && self.started.elapsed() > DELAY {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(bytes);
    }

    pub fn set_label(&self, label: String) {
        self.bar.set_message(label);
    }

    /// Runs `print` with the bar, if there is one, out of the way.
    pub fn suspend(progress: Option<&Self>, print: impl FnOnce()) {
        match progress {
            Some(progress) => progress.bar.suspend(print),
            None => print(),
        }
    }
}
