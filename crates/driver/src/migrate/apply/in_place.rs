//! Readying a file to replace its original: it is read back, and a way back is secured.

use std::io;
use std::path::{Path, PathBuf};

use super::Worker;
use crate::detect::declaration::{self, Declaration};
use crate::migrate::content::{Content, Digest};
use crate::migrate::originals;
use crate::migrate::preparing::{Original, Prepared, Spool};
use crate::migrate::record::{Left, Outcome, Record, WayBack};
use crate::migrate::reversal::Reversal;
use crate::options::{DeclarationRule, Edit, Settings};
use crate::{Bom, Encoding, Error, Newline, Normalization, OnError, files};

impl Worker<'_> {
    pub(super) fn stage(
        &self,
        record: &mut Record,
        original: Original,
        spool: Spool,
        converter: &Settings,
        target: PathBuf,
    ) -> Result<Option<Prepared>, Left> {
        files::check_may_replace(&original.path, &original.metadata)?;
        self.check_links(&original)?;
        let (Some(before), false) = (record.before, self.migration.dry_run) else {
            return Ok(None);
        };
        let temporary = self.preparer.write_out(spool, &original, &target)?;
        if matches!(original.content, Content::Large(..)) {
            // The disk can work while the file is checked.
            files::start_writing_back(temporary.file());
        }
        let way_back = Content::read_back(temporary.file())
            .map_err(Left::from)
            .and_then(|new| self.secure(record, &original, before, &new, converter, &target));
        // A change to the original explains a failed check, so it is told first.
        original.check_unchanged()?;
        let way_back = way_back?;
        if let (WayBack::Kept(_), Some(folder)) = (&way_back, &self.originals)
            && !originals::is_private_enough(folder, &original)
        {
            record.warn(Some("its kept original is open to more users than it is"));
        }
        record.way_back = Some(way_back);
        let (temporary, lost) = self.preparer.finish(temporary, &original)?;
        record.warn(lost.warning());
        record.written = Some(temporary.time_of_writing());
        Ok(Some(Prepared { temporary, target, original: original.metadata }))
    }

    fn secure(
        &self,
        record: &Record,
        original: &Original,
        before: Digest,
        new: &Content,
        converter: &Settings,
        target: &Path,
    ) -> Result<WayBack, Left> {
        let edits = reverse_edits(record, converter, &original.content, new)?;
        for reversal in candidates(record, converter) {
            let reversal = Reversal { edits: edits.clone(), ..reversal };
            if reversal.gives(converter, new, &original.content, before.size)? {
                return Ok(WayBack::Converting(reversal));
            }
        }
        // A file that gives its original has been read back well enough.
        if Some(new.digest()?) != record.after {
            return Err(
                io::Error::other("the new file does not read back as it was written").into()
            );
        }
        // What a code page lacked was replaced on request, or taken apart, so the texts are meant to differ.
        let may_differ = converter.to.form().is_none() && record.replacements > 0
            || converter.to.page().is_some_and(|page| page.table().takes_apart());
        if !may_differ && !has_same_text(converter, &original.content, new)? {
            return Err(Left::new(
                Outcome::BadData,
                format!("its text would not read back the same from {}", converter.to),
            ));
        }
        let Some(folder) = &self.originals else { return Ok(WayBack::None) };
        originals::keep(folder, &self.preparer, original, before, target)
            .map(WayBack::Kept)
            .map_err(|error| Left {
                lacks_space: files::lacks_space(&error),
                ..Left::new(Outcome::IoError, format!("cannot keep the original: {error}"))
            })
    }
}

fn candidates(record: &Record, converter: &Settings) -> Vec<Reversal> {
    // With mixed lines allowed, all may yet have been in the fallback.
    let sources = converter.fallback.filter(|_| converter.mixed).into_iter().chain(record.encoding);
    let encodings: Vec<_> = sources
        .filter(|source| record.replacements + record.repairs == 0 && !source.may_be_respelled())
        .collect();
    let newlines: &[_] = match converter.newline {
        Newline::Keep => &[Newline::Keep],
        Newline::Lf => &[Newline::CrLf, Newline::Keep],
        Newline::CrLf => &[Newline::Lf, Newline::Keep],
    };
    Reversal::candidates(&encodings, newlines, &[Bom::Strip, Bom::Add])
}

/// What gives the declarations of `new` the names that they have in `original`.
fn reverse_edits(
    record: &Record,
    converter: &Settings,
    original: &Content,
    new: &Content,
) -> io::Result<Vec<Edit>> {
    let source = record.encoding.expect("a converted file has an encoding");
    let old_declarations = declarations_of(original, source)?;
    if old_declarations.is_empty() {
        return Ok(Vec::new());
    }
    let new_declarations = declarations_of(new, converter.to.as_written())?;
    let pairs = old_declarations.into_iter().zip(new_declarations);
    let changed = pairs.filter(|(old, new)| old.label != new.label);
    Ok(changed.map(|(old, new)| Edit { place: new.place, text: old.label }).collect())
}

fn declarations_of(content: &Content, encoding: Encoding) -> io::Result<Vec<Declaration>> {
    let head = content.head(declaration::REACH)?;
    Ok(declaration::find(encoding, &head, true).expect("no more input is needed after the last"))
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
        Some(Normalization::Nfkc | Normalization::Nfkd) => Normalization::Nfkc,
        _ => Normalization::Nfc,
    };
    let composed = Some(composed).filter(|_| converter.approximates());
    let reading = Settings {
        repair: false,
        normalization: composed,
        require_bom: false,
        declarations: DeclarationRule::Ignore,
        on_error: OnError::Strict,
        newline: Newline::Keep,
        ..converter.clone().reading(converter.to.as_written())
    };
    // With its mark, UTF-16 goes by another name.
    let marked = [Encoding::UTF_16, Encoding::UTF_32].into_iter().find(|marked| {
        converter.bom == Bom::Add
            && marked.form().map(|form| form.unit()) == converter.to.form().map(|form| form.unit())
    });
    let declarations = match &converter.declarations {
        DeclarationRule::Update => DeclarationRule::UpdateTo(marked.unwrap_or(converter.to)),
        other => other.clone(),
    };
    Ok(text_of(new, reading)?
        == text_of(
            original,
            Settings {
                declarations,
                normalization: composed.or(converter.normalization),
                ..converter.clone()
            },
        )?)
}
