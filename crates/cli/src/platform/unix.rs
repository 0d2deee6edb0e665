use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::ending;

/// A standard stream without the standard library's buffering.
pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

pub fn standard_input() -> io::Result<File> {
    unbuffered(io::stdin())
}

/// Writes to `stdout`, which is [`unbuffered`].
pub fn write_output(mut stdout: &File, bytes: &[u8], _is_utf8: bool) -> io::Result<usize> {
    stdout.write(bytes)
}

/// Whether standard error, which is a terminal, can erase a line.
pub fn can_redraw() -> bool {
    std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// The files that an argument stands for. The shell has expanded it already.
pub fn expand(argument: &Path) -> Vec<PathBuf> {
    vec![argument.into()]
}

/// If `file` is a pipe, lets it hold whole chunks, so that its two ends seldom wait for each other.
pub fn widen_pipe(_file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(_file, 1 << 20);
}

pub fn is_same_regular_file(a: &File, b: &File) -> bool {
    let identity = |file: &File| {
        file.metadata()
            .ok()
            .filter(|file| file.is_file() && file.len() > 0)
            .map(|file| (file.dev(), file.ino()))
    };
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// Under `nohup`, or in the background, a signal is ignored and should stay so.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only writes it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// From now on, a signal to stop removes unfinished files first. A file size limit becomes an
/// error from `write` instead of a signal. Where no thread can be started, signals act as usual.
pub fn clean_up_on_signals() -> io::Result<()> {
    let (sender, receiver) = mpsc::channel::<Signals>();
    let watch = move || {
        let Ok(mut signals) = receiver.recv() else { return };
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            ending::begin();
            unishift::abandon_outputs();
            say_briefly("unishift: interrupted; no file is left half written\n");
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    if small_thread().spawn(watch).is_ok() {
        let wanted = [SIGINT, SIGTERM, SIGHUP, SIGXFSZ];
        let _ =
            sender.send(Signals::new(wanted.into_iter().filter(|&signal| !is_ignored(signal)))?);
    }
    Ok(())
}

fn small_thread() -> thread::Builder {
    thread::Builder::new().stack_size(128 << 10)
}

/// Gives up if standard error is a pipe that nobody reads.
fn say_briefly(message: &'static str) {
    let (sender, receiver) = mpsc::channel();
    let _ = small_thread().spawn(move || sender.send(io::stderr().write_all(message.as_bytes())));
    let _ = receiver.recv_timeout(Duration::from_millis(300));
}
