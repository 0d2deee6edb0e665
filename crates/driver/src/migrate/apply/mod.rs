//! Migrating one file.

use std::collections::HashMap;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::content::{Content, digest_at, digest_of_link};
use super::history::{History, Past};
use super::record::Digest;
use super::triage::{Verdict, triage};
use super::walk::path_hash;
use super::{Event, Migration, Outcome, Record};
use crate::engine::callers_code;
use crate::files::durability::Durability;
use crate::files::temporary::{Temporary, TemporaryPath};
use crate::sync::lock;
use crate::{Bom, Converter, Encoding, Error, Newline, OnError, Report, files};

pub(super) struct Worker<'a> {
    pub migration: &'a Migration,
    pub source: &'a Path,
    /// The converted tree.
    pub root: &'a Path,
    pub durability: Durability,
    pub history: &'a History,
    pub observer: &'a (dyn Fn(Event) + Sync),
    /// Where the first name of each hard-linked file went.
    pub first_names: Mutex<HashMap<(u64, u64), PathBuf>>,
}

/// A checked file that is to replace its original once it is durable.
pub(super) struct Staged {
    pub temporary: TemporaryPath,
    pub original: Metadata,
}

/// Why a file was left.
struct Left(Outcome, String);

impl From<io::Error> for Left {
    fn from(error: io::Error) -> Self {
        Self(Outcome::IoError, error.to_string())
    }
}

impl From<Error> for Left {
    fn from(error: Error) -> Self {
        Self(
            if matches!(error, Error::Data(_)) { Outcome::BadData } else { Outcome::IoError },
            error.to_string(),
        )
    }
}

/// Converted text that has not found its place yet.
enum Product {
    InMemory(Vec<u8>),
    OnDisk(Temporary),
    /// The original serves, or this is a dry run.
    None,
}

pub(super) fn check_unchanged(path: &Path, original: &Metadata) -> io::Result<()> {
    match files::is_unchanged(original, &path.symlink_metadata()?) {
        true => Ok(()),
        false => Err(io::Error::other("it changed while it was being converted")),
    }
}

impl Worker<'_> {
    fn is_in_place(&self) -> bool {
        self.migration.destination.is_none()
    }

    pub fn migrate(&self, path: PathBuf) -> (Record, Option<Staged>) {
        let mut record = Record::new(path, Outcome::Special);
        let mut reported = 0;
        let staged =
            self.try_migrate(&mut record, &mut reported).unwrap_or_else(|Left(outcome, detail)| {
                record.leave(outcome, detail);
                record.after =
                    record.before.filter(|_| self.is_in_place() && outcome != Outcome::IoError);
                None
            });
        let size = record.before.map_or(0, |before| before.size);
        (self.observer)(Event::Progress { files: 1, bytes: size.saturating_sub(reported) });
        (record, staged)
    }

    fn try_migrate(&self, record: &mut Record, reported: &mut u64) -> Result<Option<Staged>, Left> {
        let (source, target) = (self.source.join(&record.path), self.root.join(&record.path));
        let original = source.symlink_metadata()?;
        if original.is_symlink() {
            return self.keep_link(record, &source, &original, &target).map(|()| None);
        }
        if !original.is_file() {
            return Ok(None);
        }
        let file = files::open_in_tree(&source)?;
        let content = Content::of(&file, original.len())?;
        let (product, converter) = self.produce(record, &content, &target, reported)?;

        let is_new = record.outcome == Outcome::Converted;
        if self.is_in_place() && !is_new {
            return Ok(None);
        }
        if self.is_in_place() {
            files::check_may_replace(&source, &original)?;
        }
        let links = files::hard_links(&original);
        let would_split = self.is_in_place() || self.migration.shard.1 > 1;
        if let Some((_, names)) = links.filter(|_| would_split && !self.migration.split_hard_links)
        {
            return Err(Left(
                Outcome::HardLinked,
                format!("it has {names} names, which would be separated"),
            ));
        }
        let needed = self.is_in_place() || self.is_needed(record, &target)?;
        if self.migration.dry_run {
            return Ok(None);
        }
        let mut finish = |product| -> Result<TemporaryPath, Left> {
            let temporary = self.write_out(product, &content, &record.path, &target)?;
            let checked = match &converter {
                Some(converter) if self.is_in_place() => {
                    read_back(converter, &content, temporary.file(), record)
                }
                _ => Ok(()),
            };
            // A change to the original explains a failed check, so it is told first.
            check_unchanged(&source, &original)?;
            checked?;
            let lost = files::copy_attributes(&file, &original, temporary.file())?
                | files::copy_times(&original, temporary.file())?;
            record.detail =
                lost.warning().map(|warning| warning.to_string()).or(record.detail.take());
            self.durability.settle(temporary.file())?;
            Ok(temporary.close()?)
        };
        if self.is_in_place() {
            return Ok(Some(Staged { temporary: finish(product)?, original }));
        }
        // The lock is held until the first name is in place, for the others to link to.
        let mut first_names = links.map(|(identity, _)| (identity, lock(&self.first_names)));
        match first_names.as_ref().and_then(|(identity, names)| names.get(identity)) {
            _ if !needed => {}
            Some(first) => {
                drop(product);
                TemporaryPath::make(&target, Some(path_hash(&record.path)), |path| {
                    fs::hard_link(first, path)
                })?
                .1
                .replace(&target)?;
            }
            None if self.migration.overwrite => finish(product)?.replace(&target)?,
            None => finish(product)?.add(&target)?,
        }
        if let Some((identity, names)) = &mut first_names {
            names.entry(*identity).or_insert(target);
        }
        Ok(None)
    }

    /// Decides, converts if that is called for, and fills in the record.
    fn produce(
        &self,
        record: &mut Record,
        content: &Content,
        target: &Path,
        reported: &mut u64,
    ) -> Result<(Product, Option<Converter>), Left> {
        let before = content.digest()?;
        (record.before, record.after) = (Some(before), Some(before));
        let past = if self.is_in_place() {
            self.history.past(&record.path, before)
        } else {
            Past::Untouched
        };
        let from = match triage(self.migration, content, past)? {
            Verdict::Convert(from) => from,
            Verdict::Keep(outcome, encoding) => {
                (record.outcome, record.encoding) = (outcome, encoding);
                return Ok((Product::None, None));
            }
            Verdict::Leave(outcome, encoding, detail) => {
                record.encoding = encoding;
                return Err(Left(outcome, detail));
            }
        };
        let mut converter = Converter { from, ..self.migration.converter.clone() };
        if from != Encoding::AUTO {
            (converter.fallback, converter.mixed, record.encoding) = (None, false, Some(from));
        }
        let mut product = match content {
            _ if self.migration.dry_run => Product::None,
            Content::Small(bytes) => Product::InMemory(Vec::with_capacity(2 * bytes.len())),
            Content::Large(_) => Product::OnDisk(self.temporary(&record.path, target)?),
        };
        let writer: &mut (dyn Write + Send) = match &mut product {
            Product::InMemory(bytes) => bytes,
            Product::OnDisk(temporary) => temporary,
            Product::None => &mut io::sink(),
        };
        let (Report { encoding, error_count, warnings, .. }, after) =
            content.convert(&converter, writer, |bytes| {
                *reported += bytes;
                callers_code(|| (self.observer)(Event::Progress { files: 0, bytes }));
            })?;
        record.outcome = match past {
            _ if after != before => Outcome::Converted,
            Past::ConvertedTo(_) => Outcome::AlreadyDone,
            _ => Outcome::Unchanged,
        };
        (record.encoding, record.replacements, record.after) =
            (Some(encoding), error_count, Some(after));
        record.detail = warnings.first().map(ToString::to_string);
        Ok((product, Some(converter)))
    }

    fn temporary(&self, path: &Path, target: &Path) -> io::Result<Temporary> {
        let original = self.source.join(path).symlink_metadata()?;
        if self.is_in_place() {
            self.durability.watch(files::folder_of(target), &original)?;
        }
        let mut temporary = Temporary::beside(target, Some(path_hash(path)), true)?;
        temporary.keep_holes_of(&original);
        Ok(temporary)
    }

    fn write_out(
        &self,
        product: Product,
        original: &Content,
        path: &Path,
        target: &Path,
    ) -> io::Result<Temporary> {
        let copy = |content: &Content| {
            let mut temporary = self.temporary(path, target)?;
            content.copy_to(&mut temporary).map(|()| temporary)
        };
        let mut temporary = match product {
            Product::OnDisk(temporary) => temporary,
            Product::InMemory(bytes) => copy(&Content::Small(bytes))?,
            Product::None => copy(original)?,
        };
        temporary.end().map(|()| temporary)
    }

    /// Whether the destination still lacks what `record` describes.
    fn is_needed(&self, record: &mut Record, target: &Path) -> Result<bool, Left> {
        match digest_at(target, record.outcome == Outcome::Link) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(true),
            Ok(found) if found == record.after => {
                if record.outcome == Outcome::Converted {
                    record.outcome = Outcome::AlreadyDone;
                }
                Ok(false)
            }
            Ok(_) if self.migration.overwrite => Ok(true),
            Ok(_) => {
                Err(Left(Outcome::Conflict, "the destination has a different file here".into()))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn keep_link(
        &self,
        record: &mut Record,
        source: &Path,
        original: &Metadata,
        target: &Path,
    ) -> Result<(), Left> {
        let points_to = source.read_link()?;
        let digest = Some(digest_of_link(&points_to));
        (record.outcome, record.before, record.after) = (Outcome::Link, digest, digest);
        if !self.is_in_place() && self.is_needed(record, target)? && !self.migration.dry_run {
            let tag = path_hash(&record.path);
            TemporaryPath::make(target, Some(tag), |path| {
                files::copy_link(&points_to, original, path)
            })?
            .1
            .replace(target)?;
        }
        Ok(())
    }
}

/// Reads the new file, and checks that it has the bytes that were written and the original's text.
fn read_back(
    converter: &Converter,
    original: &Content,
    mut written: &File,
    record: &Record,
) -> Result<(), Left> {
    io::Seek::rewind(&mut written)?;
    let new = Content::of(written, record.after.map_or(0, |after| after.size))?;
    if Some(new.digest()?) != record.after {
        return Err(Left(
            Outcome::IoError,
            "the new file does not read back as it was written".into(),
        ));
    }
    let text_of = |content: &Content, converter: Converter| -> Result<Digest, Error> {
        let bom = if converter.bom == Bom::StripAll { Bom::StripAll } else { Bom::Strip };
        Ok(content
            .convert(&Converter { to: Encoding::UTF_8, bom, ..converter }, io::sink(), |_| {})?
            .1)
    };
    let reading = Converter {
        from: converter.to.as_written(),
        fallback: None,
        mixed: false,
        require_bom: false,
        ..converter.clone()
    };
    let new_text = text_of(&new, reading.on_error(OnError::Strict).newline(Newline::Keep))?;
    // What a code page lacked was replaced on request, so there the texts are meant to differ.
    let lost_on_request = record.replacements > 0 && converter.to.form().is_none();
    if !lost_on_request && new_text != text_of(original, converter.clone())? {
        return Err(Left(
            Outcome::BadData,
            format!("its text would not read back the same from {}", converter.to),
        ));
    }
    Ok(())
}
