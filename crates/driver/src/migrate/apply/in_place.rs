//! Readying a file to replace its original: it is read back, and a way back is secured.

use std::io;
use std::path::{Path, PathBuf};

use super::worker::{Conversion, Found, Job, Worker};
use crate::kinds::declaration::{Declaration, Style};
use crate::kinds::survey;
use crate::migrate::content::{Content, Digest};
use crate::migrate::history::Past;
use crate::migrate::originals;
use crate::migrate::preparing::{Original, Prepared, Preparer};
use crate::migrate::record::{Left, Outcome, Record, WayBack};
use crate::migrate::reversal::Reversal;
use crate::options::{DeclarationRule, Edit, Settings};
use crate::{Bom, Encoding, Error, Newline, Normalization, OnError, files};

/// A recipe with more would make too long a line of the manifest, so the original is kept instead.
const MOST_EDITS: usize = 2000;

pub(in crate::migrate) struct InPlace {
    /// The folder for originals, unless none are to be kept.
    pub originals: Option<PathBuf>,
}

impl InPlace {
    /// Returns the new file, if there is to be one.
    pub(super) fn migrate(&self, worker: &Worker, job: &mut Job) -> Result<Option<Prepared>, Left> {
        job.lines = worker.history.lines_about(&job.record.path)?;
        if job.is_verbatim {
            // It changes with every commit, so its hash would only make `verify` fail.
            job.record.outcome = Outcome::VersionControl;
            return Ok(None);
        }
        let Found::File(original) = worker.open(&mut job.record)? else { return Ok(None) };
        let past = worker.history.past(&job.record.path, &job.lines, &original)?;
        if let Past::ConvertedTo(_, stages) = past {
            job.record.stages = stages;
        }
        let target = worker.root.join(&job.record.path);
        let conversion = match worker.convert(job, &original, past, &target)? {
            Some(conversion) if job.record.outcome == Outcome::Converted => conversion,
            _ => return Ok(None),
        };
        files::check_may_replace(&original.path, &original.metadata)?;
        worker.check_links(&original)?;
        let Some(preparer) = &worker.preparer else { return Ok(None) };
        self.prepare(preparer, &mut job.record, original, conversion, target).map(Some)
    }

    fn prepare(
        &self,
        preparer: &Preparer,
        record: &mut Record,
        original: Original,
        Conversion { spool, converter, declarations }: Conversion,
        target: PathBuf,
    ) -> Result<Prepared, Left> {
        let temporary = preparer.write_out(spool, &original, &target)?;
        if matches!(original.content, Content::Large(..)) {
            // The disk can work while the file is checked.
            files::start_writing_back(temporary.file());
        }
        let secure = || -> Result<WayBack, Left> {
            let new = Content::read_back(temporary.file())?;
            let edits = reverse_edits(record, &converter, declarations, &new)?;
            if let Some(reversal) = find_reversal(record, &converter, edits, &original, &new)? {
                return Ok(WayBack::Converting(reversal));
            }
            // A file that gives its original has been read back well enough, but this one has not.
            check_reads_back(record, &converter, &original.content, &new)?;
            self.keep_original(preparer, &original, &target)
        };
        let way_back = secure();
        // A change to the original explains a failed check, so it is told first.
        original.check_unchanged()?;
        let way_back = way_back?;
        if let (WayBack::Kept(_), Some(folder)) = (&way_back, &self.originals)
            && !originals::is_private_enough(folder, &original)
        {
            record.warn(Some("its kept original is open to more users than it is"));
        }
        record.way_back = Some(way_back);
        let (temporary, lost) = preparer.finish(temporary, &original)?;
        record.warn(lost.warning());
        record.written = Some(temporary.time_of_writing());
        Ok(Prepared { temporary, target, original: original.metadata })
    }

    fn keep_original(
        &self,
        preparer: &Preparer,
        original: &Original,
        target: &Path,
    ) -> Result<WayBack, Left> {
        let Some(folder) = &self.originals else { return Ok(WayBack::None) };
        match originals::keep(folder, preparer, original, original.digest()?, target) {
            Ok(recorded) => Ok(WayBack::Kept(recorded)),
            Err(error) => Err(Left {
                lacks_space: files::lacks_space(&error),
                ..Left::new(Outcome::IoError, format!("cannot keep the original: {error}"))
            }),
        }
    }
}

/// A way of converting `new` back that gives the very bytes of `original`.
fn find_reversal(
    record: &Record,
    converter: &Settings,
    edits: Vec<Edit>,
    original: &Original,
    new: &Content,
) -> io::Result<Option<Reversal>> {
    if edits.len() > MOST_EDITS {
        return Ok(None);
    }
    for reversal in candidates(record, converter) {
        let reversal = Reversal { edits: edits.clone(), ..reversal };
        if reversal.gives(converter, new, &original.content, original.digest()?.size)? {
            return Ok(Some(reversal));
        }
    }
    Ok(None)
}

/// Fails unless `new` has the bytes that were written, and the text of `original`.
fn check_reads_back(
    record: &Record,
    converter: &Settings,
    original: &Content,
    new: &Content,
) -> Result<(), Left> {
    if Some(new.digest()?) != record.after {
        return Err(io::Error::other("the new file does not read back as it was written").into());
    }
    // What a code page lacked was replaced on request, or taken apart, so the texts are meant to differ.
    let may_differ = converter.to.form().is_none() && record.replacements > 0
        || converter.to.page().is_some_and(|page| page.table().takes_apart());
    if !may_differ && !has_same_text(converter, original, new)? {
        let why = format!("its text would not read back the same from {}", converter.to);
        return Err(Left::new(Outcome::BadData, why));
    }
    Ok(())
}

fn candidates(record: &Record, converter: &Settings) -> Vec<Reversal> {
    if record.replacements + record.repairs > 0 {
        return Vec::new();
    }
    // With mixed lines allowed, all may yet have been in the fallback.
    let fallback = if converter.mixed { converter.fallback } else { None };
    let sources = fallback.into_iter().chain(record.encoding);
    let encodings: Vec<_> = sources.filter(|source| !source.facts().bytes_may_vary).collect();
    let newlines: &[_] = match converter.newline {
        Newline::Keep => &[Newline::Keep],
        Newline::Lf => &[Newline::CrLf, Newline::Keep],
        Newline::CrLf => &[Newline::Lf, Newline::Keep],
    };
    Reversal::candidates(&encodings, newlines, &[Bom::Strip, Bom::Add])
}

/// What gives the declarations of `new` the names that the `old` ones had.
fn reverse_edits(
    record: &Record,
    converter: &Settings,
    old: Vec<Declaration>,
    new: &Content,
) -> io::Result<Vec<Edit>> {
    if converter.declarations == DeclarationRule::Ignore {
        return Ok(Vec::new());
    }
    let head = new.head(survey::HEAD)?;
    let found = new.survey(&record.path, converter.to.as_written(), &head)?;
    let pairs = old.into_iter().zip(found.declarations);
    let changed = pairs.filter(|(old, new)| old.label != new.label);
    let edits = changed.map(|(old, new)| {
        let place = if old.style == Style::BareHtml { new.place_of_new_meta() } else { new.place };
        Edit { place, text: old.label }
    });
    Ok(edits.collect())
}

fn has_same_text(converter: &Settings, original: &Content, new: &Content) -> Result<bool, Error> {
    let text_of = |content: &Content, converter: Settings| -> Result<Digest, Error> {
        let bom = if converter.bom == Bom::StripAll { Bom::StripAll } else { Bom::Strip };
        Ok(content
            .convert(&Settings { to: Encoding::UTF_8, bom, ..converter }, io::sink(), |_| {})?
            .1)
    };
    // Transliteration may have composed letters, which leaves them the same text.
    let composed = match converter.normalization {
        _ if !converter.approximates() => None,
        Some(Normalization::Nfkc | Normalization::Nfkd) => Some(Normalization::Nfkc),
        _ => Some(Normalization::Nfc),
    };
    let reading = Settings {
        repair: false,
        normalization: composed,
        require_bom: false,
        declarations: DeclarationRule::Ignore,
        on_error: OnError::Strict,
        newline: Newline::Keep,
        ..converter.clone().reading(converter.to.as_written())
    };
    let normalization = composed.or(converter.normalization);
    let converting = Settings { normalization, ..converter.clone() };
    Ok(text_of(new, reading)? == text_of(original, converting)?)
}
