//! The manifest: JSON Lines in which every line stands alone, so that manifests concatenate. The
//! last line about a path is the one in force.

use std::ffi::OsStr;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::record::Digest;
use super::{Error, Record};
use crate::{Encoding, files};

const VERSION: u32 = 1;
const NAME_PREFIX: &str = ".unishift-manifest.";
/// How every line starts, which tells a line that a kill has cut from a file that is no manifest.
const LINE_START: &[u8] = br#"{"version":"#;
const MAX_LINE: u64 = 1 << 20;

pub(super) fn default_name((index, count): (u32, u32)) -> String {
    if count == 1 {
        format!("{NAME_PREFIX}jsonl")
    } else {
        format!("{NAME_PREFIX}{index}-of-{count}.jsonl")
    }
}

pub(super) fn is_default_name(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| name.starts_with(NAME_PREFIX) && name.ends_with(".jsonl"))
}

/// One line. Readers pass over fields and outcomes that they do not know.
#[derive(Serialize, Deserialize)]
pub(super) struct Line {
    version: u32,
    root: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    root_hex: Option<String>,
    path: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    path_hex: Option<String>,
    pub outcome: String,
    from: Option<String>,
    pub to: String,
    size_before: Option<u64>,
    size_after: Option<u64>,
    blake3_before: Option<String>,
    blake3_after: Option<String>,
    replacements: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<String>,
}

/// A path as text and, if that cannot be exact, in hex too.
fn spell(path: &Path) -> (String, Option<String>) {
    let bytes = files::path_to_bytes(path);
    let hex = str::from_utf8(&bytes)
        .is_err()
        .then(|| bytes.iter().map(|byte| format!("{byte:02x}")).collect());
    (String::from_utf8_lossy(&bytes).into_owned(), hex)
}

fn unspell(text: &str, hex: Option<&str>) -> PathBuf {
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    let exact = hex.and_then(|hex| hex.as_bytes().chunks(2).map(byte).collect());
    files::path_from_bytes(exact.unwrap_or_else(|| text.into()))
}

fn digest(size: Option<u64>, hash: Option<&str>) -> Option<Digest> {
    Some(Digest { size: size?, hash: hash?.parse().ok()? })
}

impl Line {
    fn new(root: &Path, to: Encoding, record: &Record) -> Self {
        let ((root, root_hex), (path, path_hex)) = (spell(root), spell(&record.path));
        Self {
            version: VERSION,
            root,
            root_hex,
            path,
            path_hex,
            outcome: record.outcome.name().into(),
            from: record.encoding.map(|encoding| encoding.name().into()),
            to: to.name().into(),
            size_before: record.before.map(|before| before.size),
            size_after: record.after.map(|after| after.size),
            blake3_before: record.before.map(|before| before.hash.to_string()),
            blake3_after: record.after.map(|after| after.hash.to_string()),
            replacements: record.replacements,
            detail: record.detail.clone(),
        }
    }

    pub fn root(&self) -> PathBuf {
        unspell(&self.root, self.root_hex.as_deref())
    }

    pub fn path(&self) -> PathBuf {
        unspell(&self.path, self.path_hex.as_deref())
    }

    pub fn before(&self) -> Option<Digest> {
        digest(self.size_before, self.blake3_before.as_deref())
    }

    pub fn after(&self) -> Option<Digest> {
        digest(self.size_after, self.blake3_after.as_deref())
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        match serde_json::from_slice::<Self>(bytes) {
            Ok(line) if line.version == VERSION => {
                let hashes_parse = line.blake3_after.is_some() == line.after().is_some();
                let valid = hashes_parse && super::walk::is_inside_tree(&line.path());
                if valid { Ok(line) } else { Err("the path or the hash is not valid".into()) }
            }
            parsed => Err(match (serde_json::from_slice(bytes), parsed) {
                (Ok(Versioned { version }), _) if version != VERSION => {
                    format!("version {version} needs a newer unishift")
                }
                (_, parsed) => format!(
                    "not a manifest line, at byte {}",
                    parsed.err().map_or(0, |error| error.column().saturating_sub(1))
                ),
            }),
        }
    }
}

/// Gives each line of the manifest to `visit`, and returns the bytes that they take. An unfinished
/// last line is passed over: the file that it was about had not been touched yet.
pub(super) fn read(path: &Path, file: &File, mut visit: impl FnMut(Line)) -> Result<u64, Error> {
    let mut reader = BufReader::new(file);
    let (mut bytes, mut len) = (Vec::new(), 0);
    for number in 1.. {
        bytes.clear();
        reader.by_ref().take(MAX_LINE).read_until(b'\n', &mut bytes).map_err(Error::at(path))?;
        match Line::parse(&bytes) {
            Ok(line) => visit(line),
            Err(_) if bytes.ends_with(b"\n") && bytes.trim_ascii().is_empty() => {}
            Err(_) if is_cut_line(&bytes) => break,
            Err(reason) => {
                return Err(Error::Manifest { path: path.to_owned(), line: number, reason });
            }
        }
        len += bytes.len() as u64;
    }
    Ok(len)
}

fn is_cut_line(bytes: &[u8]) -> bool {
    let is_last = !bytes.ends_with(b"\n") && (bytes.len() as u64) < MAX_LINE;
    let is_whole = serde_json::from_slice::<serde::de::IgnoredAny>(bytes).is_ok();
    is_last && !is_whole && bytes.iter().zip(LINE_START).all(|(found, expected)| found == expected)
}

/// A manifest that is open for appending, and locked against other runs.
pub(super) struct Writer {
    path: PathBuf,
    file: File,
    root: PathBuf,
    to: Encoding,
}

impl Writer {
    /// Opens or creates the manifest of the tree at `root`, and gives its lines to `visit`.
    pub fn open(
        path: &Path,
        root: &Path,
        to: Encoding,
        visit: impl FnMut(Line),
    ) -> Result<Self, Error> {
        let mut file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(path)
            .map_err(Error::at(path))?;
        // Some network file systems have no locks; that is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::at(path)(io::Error::other(
                "another migration is using this manifest",
            )));
        }
        if file.metadata().map_err(Error::at(path))?.is_file() {
            let len = read(path, &file, visit)?;
            end_with_whole_line(&mut file, len).map_err(Error::at(path))?;
        }
        Ok(Self { path: path.to_owned(), file, root: root.to_owned(), to })
    }

    pub fn append<'a>(&mut self, records: impl Iterator<Item = &'a Record>) -> Result<(), Error> {
        let mut bytes = Vec::new();
        for record in records {
            let line = Line::new(&self.root, self.to, record);
            serde_json::to_writer(&mut bytes, &line)
                .map_err(|error| Error::at(&self.path)(error.into()))?;
            bytes.push(b'\n');
        }
        self.file.write_all(&bytes).map_err(Error::at(&self.path))
    }

    /// Makes the lines, and the manifest's own name, durable.
    pub fn sync(&self) -> Result<(), Error> {
        let sync = |metadata: std::fs::Metadata| match metadata.is_file() {
            true => self
                .file
                .sync_all()
                .and_then(|()| files::durability::sync_folder(files::folder_of(&self.path))),
            false => Ok(()),
        };
        self.file.metadata().and_then(sync).map_err(Error::at(&self.path))
    }
}

fn end_with_whole_line(file: &mut File, len: u64) -> io::Result<()> {
    use std::io::{Seek, SeekFrom};
    if file.metadata()?.len() > len {
        file.set_len(len)?;
    }
    let mut last = *b"\n";
    if len > 0 {
        file.seek(SeekFrom::Start(len - 1))?;
        file.read_exact(&mut last)?;
    }
    if last == *b"\n" { Ok(()) } else { file.write_all(b"\n") }
}
