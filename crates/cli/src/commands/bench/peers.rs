//! Timing iconv and uconv. They are run as programs, on a file that is long enough to hide their start.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use unishift::Encoding;

use super::measure::best_of;
use crate::failure::say;

/// Those that are installed. Each of the others gets a word.
pub fn installed() -> Vec<&'static str> {
    let is_there = |program: &&str| {
        let found = quiet(program).arg("-l").status().is_ok();
        if !found {
            say(format_args!("{program} is not installed, so it is left out"));
        }
        found
    };
    ["iconv", "uconv"].into_iter().filter(is_there).collect()
}

fn quiet(program: &str) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// The seconds of the fastest of at least two runs, unless `program` lacks an encoding or refuses the text.
pub fn best_time(
    program: &str,
    [from, to]: [Encoding; 2],
    input: &[u8],
    budget: Duration,
) -> io::Result<Option<f64>> {
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(input)?;
    best_of(2, budget, || time_once(program, from, to, file.path()))
}

fn time_once(
    program: &str,
    from: Encoding,
    to: Encoding,
    path: &Path,
) -> io::Result<Option<Duration>> {
    let start = Instant::now();
    let ended = quiet(program)
        .args(["-f", from.name(), "-t", to.name()])
        .arg(path)
        .stderr(Stdio::piped())
        .output()?;
    // uconv reports some failures only in words.
    Ok((ended.status.success() && ended.stderr.is_empty()).then(|| start.elapsed()))
}
