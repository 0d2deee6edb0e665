use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_unishift");
pub const MANIFEST: &str = ".unishift-manifest.jsonl";

/// A folder to run in.
pub struct Sandbox(tempfile::TempDir);

pub struct Ended {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Ended {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: with_slashes(String::from_utf8(output.stderr).unwrap()),
        }
    }
}

impl Ended {
    /// Checks the exit code, and that standard error has `words`.
    #[track_caller]
    pub fn expect(self, code: i32, words: &str) -> Self {
        assert!(
            self.code == Some(code) && self.stderr.contains(words),
            "exit {:?}: {}{}",
            self.code,
            self.stderr,
            self.text()
        );
        self
    }

    pub fn text(&self) -> String {
        with_slashes(&*String::from_utf8_lossy(&self.stdout[..self.stdout.len().min(1 << 20)]))
    }

    pub fn json(&self) -> Vec<serde_json::Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Sandbox {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        Self::in_folder(std::env::temp_dir(), files)
    }

    pub fn in_folder(folder: impl AsRef<Path>, files: &[(&str, &[u8])]) -> Self {
        let sandbox = Self(tempfile::tempdir_in(folder).unwrap());
        files.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, bytes)).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The regular files under a folder, but for its default manifests.
    pub fn tree(&self, name: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let root = self.path(name);
        let entries = walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap);
        let files = entries.filter(|entry| {
            entry.file_type().is_file()
                && !entry.file_name().to_string_lossy().starts_with(".unishift-manifest")
        });
        files
            .map(|file| {
                (
                    file.path().strip_prefix(&root).unwrap().to_owned(),
                    fs::read(file.path()).unwrap(),
                )
            })
            .collect()
    }

    pub fn has_temporary_file(&self, folder: &str) -> bool {
        fs::read_dir(self.path(folder))
            .into_iter()
            .flatten()
            .flatten()
            .any(|entry| entry.file_name().to_string_lossy().ends_with(".tmp"))
    }

    /// `program` with arguments that are separated by spaces, and every stream piped.
    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        self.program(BINARY, arguments)
    }

    pub fn run(&self, arguments: &str) -> Ended {
        self.pipe(arguments, b"")
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Ended {
        feed(self.command(arguments), input)
    }

    /// Runs as a user to whom permissions apply, even if the tests run as root.
    #[cfg(unix)]
    pub fn run_unprivileged(&self, arguments: &str) -> Ended {
        // SAFETY: `geteuid` has no preconditions.
        if unsafe { libc::geteuid() } != 0 {
            return self.run(arguments);
        }
        // The build folder may be closed to others. `cp` holds the copy open, so no fork of ours does.
        let copy = tempfile::tempdir().unwrap();
        assert!(Command::new("cp").arg(BINARY).arg(copy.path()).status().unwrap().success());
        assert!(
            Command::new("chown")
                .args(["-R", "65534"])
                .args([self.0.path(), copy.path()])
                .status()
                .unwrap()
                .success()
        );
        self.program(copy.path().join("unishift"), arguments).uid(65534).output().unwrap().into()
    }

    /// Runs under a shell's `ulimit`.
    #[cfg(unix)]
    pub fn run_limited(&self, limit: &str, arguments: &str) -> Ended {
        self.program("sh", "-c")
            .arg(format!("ulimit {limit} && exec \"$0\" {arguments}"))
            .arg(BINARY)
            .output()
            .unwrap()
            .into()
    }
}

/// A path, a message or JSON, with the separators that it would have on Unix.
pub fn with_slashes(text: impl AsRef<Path>) -> String {
    let text = text.as_ref().display().to_string();
    if !cfg!(windows) {
        return text;
    }
    text.replace(if text.starts_with('{') { r"\\" } else { r"\" }, "/").replace("/u{", r"\u{")
}

pub fn feed(mut command: Command, input: &[u8]) -> Ended {
    let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // The command may rightly stop reading.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap().into()
    })
}

/// Waits for something that is bound to happen; the limit only turns a hang into a failure.
#[track_caller]
pub fn wait_until(mut happened: impl FnMut() -> bool) {
    let started = Instant::now();
    while !happened() {
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_micros(200));
    }
}

#[cfg(unix)]
pub fn send(child: &std::process::Child, signal: i32) {
    // SAFETY: `kill` has no preconditions, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

/// `UNISHIFT_SHARED`, or else `shared` beside the checkout. It must exist.
#[cfg(unix)]
pub fn shared(name: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    let path = std::env::var_os("UNISHIFT_SHARED").map_or_else(beside, PathBuf::from).join(name);
    assert!(path.exists(), "{path:?} is missing");
    path
}

pub fn utf16le(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}
