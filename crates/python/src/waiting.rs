//! Long work runs on a thread of its own, while the caller's waits without the GIL and looks for Ctrl-C. No thread
//! outlasts its call, so a forked process misses none.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use unishift::Interrupt;

const TICK: Duration = Duration::from_millis(50);

/// How long to wait for a conversion to stop. One that is blocked on a FIFO never does, and is left behind.
pub const BRIEFLY: Duration = Duration::from_secs(1);

/// Calls `tick` now and then. An exception from it or from a signal interrupts `work`, and is raised once that has
/// ended, after `patience`, or at a second signal.
pub fn wait_for<T: Send + 'static>(
    py: Python,
    patience: Duration,
    mut tick: impl FnMut() -> PyResult<()>,
    work: impl FnOnce(Interrupt) -> T + Send + 'static,
) -> PyResult<T> {
    let (interrupt, (sender, mut receiver)) = (Interrupt::default(), mpsc::channel());
    let shared = interrupt.clone();
    let worker = std::thread::Builder::new().spawn(move || drop(sender.send(work(shared))))?;
    let mut failure: Option<(PyErr, Instant)> = None;
    let outcome = loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Err(RecvTimeoutError::Timeout) => {}
            outcome => {
                break outcome.map_err(|_| PyRuntimeError::new_err("unishift failed internally"));
            }
        }
        failure = match failure {
            None => {
                py.check_signals().and_then(|()| tick()).err().map(|error| (error, Instant::now()))
            }
            Some((error, since)) if since.elapsed() > patience => return Err(error),
            failure => py.check_signals().map(|()| failure)?,
        };
        failure.iter().for_each(|_| interrupt.request());
    };
    drop(py.detach(|| worker.join()));
    failure.map_or(outcome, |(error, _)| Err(error))
}
