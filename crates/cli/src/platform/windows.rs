//! See the Unix module for what each item promises.
//!
//! A console takes and gives bytes in its own code page. The standard library's streams go round that, in UTF-16.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::windows::io::{AsHandle, OwnedHandle};
use std::path::{Component, Path, PathBuf};

use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

use crate::ending;

pub fn unbuffered(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Unlike `IsTerminal`, this is false for the pipes that stand for a terminal in MSYS2.
fn is_console(stream: &File) -> bool {
    stream.is_terminal() && winapi_util::console::mode(stream).is_ok()
}

/// What is typed at a console comes through a pipe, as UTF-8.
pub fn standard_input() -> io::Result<File> {
    let input = unbuffered(io::stdin())?;
    if !is_console(&input) {
        return Ok(input);
    }
    let (reader, mut writer) = io::pipe()?;
    std::thread::Builder::new().spawn(move || io::copy(&mut io::stdin(), &mut writer))?;
    Ok(OwnedHandle::from(reader).into())
}

pub fn write_output(mut stdout: &File, bytes: &[u8], is_utf8: bool) -> io::Result<usize> {
    if !is_utf8 || !is_console(stdout) {
        return stdout.write(bytes);
    }
    let mut console = io::stdout().lock();
    console.write_all(bytes).and_then(|()| console.flush()).map(|()| bytes.len())
}

pub fn can_redraw() -> bool {
    let console = winapi_util::console::Console::stderr();
    console.and_then(|mut console| console.set_virtual_terminal_processing(true)).is_ok()
}

/// Windows' shells leave `*` and `?` to the program. A pattern that matches nothing stays, to be reported.
pub fn expand(argument: &Path) -> Vec<PathBuf> {
    let parts = || argument.components().filter(|part| !matches!(part, Component::Prefix(_)));
    let is_wild = parts().any(|part| part.as_os_str().to_string_lossy().contains(['*', '?']));
    if !is_wild {
        return vec![argument.into()];
    }
    let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    // Brackets are ordinary in Windows' names.
    let pattern = argument.to_str().map(|pattern| pattern.replace('[', "[[]"));
    let found =
        pattern.and_then(|pattern| glob::glob_with(&pattern, options).ok()).into_iter().flatten();
    // A folder that cannot be listed stays too.
    let paths: Vec<_> =
        found.map(|path| path.unwrap_or_else(|error| error.path().into())).collect();
    if paths.is_empty() { vec![argument.into()] } else { paths }
}

pub fn widen_pipe(_: &File) {}

pub fn is_same_regular_file(a: &File, b: &File) -> bool {
    let identity = |file| {
        let file = winapi_util::file::information(file).ok().filter(|file| file.file_size() > 0)?;
        Some((file.volume_serial_number(), file.file_index()))
    };
    winapi_util::file::typ(a).is_ok_and(|kind| kind.is_disk())
        && identity(a).is_some_and(|a| Some(a) == identity(b))
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub fn clean_up_on_signals() -> io::Result<()> {
    /// Windows calls this on a thread of its own, and ends the process if it answers 0.
    extern "system" fn on_event(_: u32) -> BOOL {
        ending::begin();
        unishift::abandon_outputs();
        0
    }
    // SAFETY: `on_event` has the signature of a handler. Without one, Ctrl-C only leaves a temporary file.
    unsafe { SetConsoleCtrlHandler(Some(on_event), 1) };
    Ok(())
}
