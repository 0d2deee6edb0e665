//! Opening what the command line names.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome, Status};
use crate::platform;

/// The files that `arguments` name, or standard input if there are none.
pub fn or_stdin(arguments: &[PathBuf]) -> Vec<PathBuf> {
    match arguments {
        [] => vec!["-".into()],
        _ => arguments.iter().flat_map(|argument| platform::expand(argument)).collect(),
    }
}

/// Opens a file, `-` being standard input.
pub fn open(path: &Path) -> Result<File, Failure> {
    let file = if path == Path::new("-") { platform::standard_input() } else { File::open(path) };
    let file = file.map_err(|error| Failure::reading(path, error))?;
    if file.metadata().is_ok_and(|metadata| metadata.is_dir()) {
        let failure = Failure::reading(path, io::ErrorKind::IsADirectory.into());
        return Err(failure.with_hint("`unishift migrate` converts a whole tree"));
    }
    Ok(file)
}

/// Calls `visit` on each named file, and on the regular files under each named folder (which it is
/// told), and returns the worst status. A file that cannot be read is reported and stops nothing.
pub fn for_each_file(
    paths: &[PathBuf],
    mut visit: impl FnMut(&Path, File, bool) -> Outcome,
) -> Outcome {
    let mut worst = Status::Done;
    let mut attempt = |path: &Path, in_tree: bool| match open(path) {
        Ok(file) => visit(path, file, in_tree),
        Err(failure) => Ok(failure.report()),
    };
    for path in &or_stdin(paths) {
        if path == Path::new("-") || !path.is_dir() {
            worst = worst.max(attempt(path, false).map_err(|failure| failure.at_least(worst))?);
            continue;
        }
        for entry in walkdir::WalkDir::new(path).sort_by_file_name() {
            worst = worst.max(match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    attempt(entry.path(), true).map_err(|failure| failure.at_least(worst))?
                }
                Ok(_) => Status::Done,
                Err(error) => {
                    let path = error.path().unwrap_or(path).to_owned();
                    Failure::reading(
                        &path,
                        error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into()),
                    )
                    .report()
                }
            });
        }
    }
    Ok(worst)
}
