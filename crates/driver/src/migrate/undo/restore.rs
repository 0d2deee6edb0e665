//! Restoring one file, by following its conversions backwards from the hash that it has now.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::options::Undo;
use super::record::{Restoration, UndoRecord};
use crate::files::temporary::Temporary;
use crate::migrate::content::{Content, Digest};
use crate::migrate::history::History;
use crate::migrate::manifest::Line;
use crate::migrate::released::{declarations, tables};
use crate::migrate::reversal::Reversal;
use crate::migrate::staging::{Draft, Original, Staged, Stager};
use crate::migrate::{history, originals};
use crate::options::{Edit, Settings};
use crate::{Bom, Encoding, Newline, files};

pub(super) struct Restorer<'a> {
    pub undo: &'a Undo,
    pub tuning: Settings,
    /// Free of links.
    pub root: &'a Path,
    /// The root as the manifest spells it.
    pub recorded_root: &'a Path,
    pub stager: Stager,
    /// The manifests of other runs.
    pub history: History,
}

/// What has been done about one file so far.
pub(super) struct Restored {
    pub record: UndoRecord,
    pub staged: Option<Staged>,
    /// For the manifest, once the file is in place.
    pub line: Option<Line>,
    /// Kept originals that can go then.
    pub needless: Vec<PathBuf>,
}

/// Why a file was left.
pub(super) struct Left(Restoration, String);

impl From<io::Error> for Left {
    fn from(error: io::Error) -> Self {
        Self(Restoration::IoError, error.to_string())
    }
}

impl Restored {
    fn new(path: PathBuf, outcome: Restoration, detail: Option<String>) -> Self {
        Self {
            record: UndoRecord { path, outcome, detail, kept: None },
            staged: None,
            line: None,
            needless: Vec::new(),
        }
    }

    pub fn left(path: PathBuf, Left(outcome, detail): Left) -> Self {
        Self::new(path, outcome, Some(detail))
    }
}

/// The conversions that led to `content`, the latest first.
fn chain<'a>(conversions: &[&'a Line], mut content: Digest) -> Vec<&'a Line> {
    let (mut chain, mut end) = (Vec::<&Line>::new(), conversions.len());
    loop {
        let gave_it = |line: &&Line| line.after() == Some(content);
        // Manifests that were joined need not be in order; but a later line may also never have taken
        // effect, and would then lead in a circle.
        let leads_on = |line: &&Line| {
            gave_it(line) && chain.iter().all(|known| known.after() != line.before())
        };
        let found = conversions[..end]
            .iter()
            .rposition(gave_it)
            .or_else(|| conversions.iter().position(leads_on));
        let Some((at, before)) = found.and_then(|at| Some((at, conversions[at].before()?))) else {
            return chain;
        };
        if chain.len() == conversions.len() {
            return chain;
        }
        chain.push(conversions[at]);
        (content, end) = (before, at);
    }
}

/// The ways to try to undo the conversion in `line`, whose result is `content`. Each comes with the
/// encoding to read that in.
fn reversals(line: &Line, content: &Content) -> io::Result<Vec<(Encoding, Reversal)>> {
    let recorded = match (line.reversal(), line.from()) {
        (Some(reversal), _) => vec![reversal],
        (None, Some(from)) => Reversal::candidates(
            &[from],
            &[Newline::Keep, Newline::CrLf, Newline::Lf],
            &[Bom::Strip, Bom::Add, Bom::Auto],
        ),
        (None, None) => Vec::new(),
    };
    let mut all = Vec::new();
    for target in line.to().into_iter().flat_map(tables::through_the_releases) {
        for mut reversal in recorded.iter().cloned() {
            if let Some(name) = line.declared_as() {
                let head = content.head(declarations::REACH)?;
                let places = declarations::find(target.as_written(), &head).into_iter();
                reversal.edits = places.map(|place| Edit { place, text: name.into() }).collect();
            }
            for to in tables::through_the_releases(reversal.to) {
                all.push((target, Reversal { to, ..reversal.clone() }));
            }
        }
    }
    Ok(all)
}

impl Restorer<'_> {
    /// Whether `folder` is there, with no link on the way that could lead out of the tree.
    pub fn is_reachable(&self, folder: &Path) -> bool {
        self.check_reachable(folder).is_ok()
    }

    fn check_reachable(&self, folder: &Path) -> io::Result<()> {
        for part in folder.ancestors().filter(|part| *part != Path::new("")) {
            if !self.root.join(part).symlink_metadata()?.is_dir() {
                return Err(ErrorKind::NotADirectory.into());
            }
        }
        Ok(())
    }

    fn kept(&self, line: &Line) -> Option<PathBuf> {
        originals::find(line.kept()?, [files::folder_of(&self.undo.manifest), self.root])
    }

    pub fn restore(&self, path: PathBuf, lines: &[Line]) -> Restored {
        let mut conversions = history::standing(lines);
        conversions.retain(|line| line.replaces());
        self.try_restore(&path, lines, &conversions).unwrap_or_else(|left| {
            let mut restored = Restored::left(path, left);
            restored.record.kept = conversions.iter().find_map(|line| self.kept(line));
            restored
        })
    }

    fn open(&self, path: &Path) -> Result<Original, Left> {
        let place = self.root.join(path);
        match self
            .check_reachable(path.parent().unwrap_or(path))
            .and_then(|()| place.symlink_metadata())
        {
            Ok(metadata) if metadata.is_file() => Ok(Original::open(place, metadata)?),
            Ok(_) => Err(Left(Restoration::Edited, "it is no longer a regular file".into())),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Err(Left(Restoration::Missing, "it is no longer there".into()))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn try_restore(
        &self,
        path: &Path,
        lines: &[Line],
        conversions: &[&Line],
    ) -> Result<Restored, Left> {
        let current = self.open(path)?;
        let found = current.content.digest()?;
        let chain = chain(conversions, found);
        let place_of =
            |line: &Line| conversions.iter().position(|known| std::ptr::eq(*known, line));

        // A conversion outside the chain never took effect, unless another run went on from it.
        let others = self.history.lines_about(path)?;
        let theirs: Vec<_> = history::by_manifest(&others)
            .flat_map(history::standing)
            .filter_map(Line::replacement)
            .collect();
        let was_continued =
            |line: &&Line| theirs.iter().any(|&(input, _)| line.after() == Some(input));
        let later = &conversions
            [chain.iter().filter_map(|line| place_of(line)).max().map_or(0, |at| at + 1)..];
        if later.iter().any(was_continued) && theirs.iter().any(|&(_, result)| result == found) {
            let why = "a run with another manifest has converted it again; undo that one first";
            return Err(Left(Restoration::Edited, why.into()));
        }

        let mut restored = Restored::new(path.to_owned(), Restoration::AlreadyRestored, None);
        let undone = if chain.last().is_some_and(|first| first.before() != Some(found)) {
            self.stage(&mut restored, current, &chain)?.to_vec()
        } else if let Some(&unapplied) =
            conversions.iter().rfind(|line| line.before() == Some(found))
        {
            // A killed undo may not have made its rename durable.
            self.stager.watch(&current.path, &current.metadata)?;
            if chain.is_empty() { vec![unapplied] } else { chain }
        } else if history::was_restored(lines, found) {
            return Ok(restored);
        } else {
            return Err(Left(Restoration::Edited, "it has changed since it was converted".into()));
        };
        let (Some(first), Some(start)) =
            (undone.last(), undone.iter().filter_map(|line| place_of(line)).min())
        else {
            return Ok(restored);
        };
        // Attempts that a kill cut short go with the one that succeeded.
        let attempts = conversions[..start]
            .iter()
            .rev()
            .take_while(|line| line.before() == first.before() && !was_continued(line));
        let (standing, dropped) = conversions.split_at(start - attempts.count());
        restored.line = Some(Line::undone(self.recorded_root, path, found, first, dropped.len()));
        let has_input_of = |lines: &[&Line], line: &Line| {
            lines.iter().any(|other| other.before() == line.before())
        };
        let needless = dropped
            .iter()
            .filter(|line| has_input_of(&undone, line) && !has_input_of(standing, line));
        restored.needless = needless.filter_map(|line| self.kept(line)).collect();
        Ok(restored)
    }

    /// Goes as far back along `chain` as it can. Returns the conversions that it undoes.
    fn stage<'c, 'l>(
        &self,
        restored: &mut Restored,
        current: Original,
        chain: &'c [&'l Line],
    ) -> Result<&'c [&'l Line], Left> {
        files::check_may_replace(&current.path, &current.metadata)?;
        if let Some(why) = current.separation().filter(|_| !self.undo.split_hard_links) {
            return Err(Left(Restoration::HardLinked, why));
        }
        // A kept original spares all the steps after it.
        let (mut steps, mut draft) = (0, None);
        for (at, line) in chain.iter().enumerate().rev() {
            if let Some(copy) = self.copy_kept(&current, line)? {
                (steps, draft) = (at + 1, Some(copy));
                break;
            }
        }
        while let Some(line) = chain.get(steps) {
            let content = draft.as_mut().map(content_of).transpose()?;
            let is_needed = !self.undo.dry_run || steps + 1 < chain.len();
            let Some(earlier) = self.convert_back(&current, content.as_ref(), line, is_needed)?
            else {
                break;
            };
            (steps, draft) = (steps + 1, Some(earlier));
        }
        let (undone, beyond) = chain.split_at(steps);
        let obstacle = beyond.first().map(|line| match line.kept() {
            Some(recorded) => format!("its original was kept as {recorded:?} beside the manifest, but that is gone or damaged"),
            None => "converting back does not give its original, and that was not kept".into(),
        });
        let (Some(draft), Some(first)) = (draft, undone.last()) else {
            return Err(Left(Restoration::NoOriginal, obstacle.unwrap_or_default()));
        };
        let record = &mut restored.record;
        record.outcome =
            if obstacle.is_some() { Restoration::NoOriginal } else { Restoration::Restored };
        record.detail =
            obstacle.map(|why| format!("only its later conversions can be undone: {why}"));
        if !self.undo.dry_run {
            let temporary = self.stager.write_out(draft, &current, &current.path)?;
            let written = Content::read_back(temporary.file())?.digest()?;
            current.check_unchanged()?;
            if Some(written) != first.before() {
                return Err(io::Error::other(
                    "the restored file does not read back as it was written",
                )
                .into());
            }
            let (temporary, lost) = self.stager.finish(temporary, &current)?;
            record.detail =
                record.detail.take().or(lost.warning().map(|warning| warning.to_string()));
            restored.staged =
                Some(Staged { temporary, target: current.path, original: current.metadata });
        }
        Ok(undone)
    }

    /// A place for an earlier content of `current`. A dry run keeps out of the tree.
    fn draft(&self, current: &Original, digest: Digest) -> io::Result<Draft> {
        Ok(match digest.size {
            ..=0xF_FFFF => Draft::InMemory(Vec::new()),
            _ if self.undo.dry_run => {
                Draft::OnDisk(Temporary::beside(&std::env::temp_dir().join("draft"), None, true)?)
            }
            _ => Draft::OnDisk(self.stager.temporary(&current.path, &current.metadata)?),
        })
    }

    /// The original of the conversion in `line`, if it was kept and is whole.
    fn copy_kept(&self, current: &Original, line: &Line) -> io::Result<Option<Draft>> {
        let (Some(path), Some(digest)) = (self.kept(line), line.before()) else { return Ok(None) };
        let kept = Content::of(&files::open_in_tree(&path)?, digest.size)?;
        if kept.digest()? != digest {
            return Ok(None);
        }
        let mut draft = self.draft(current, digest)?;
        kept.copy_to(&mut draft).map(|()| Some(draft))
    }

    /// Undoes the conversion in `line` on `content`, or else on that of `current`.
    fn convert_back(
        &self,
        current: &Original,
        content: Option<&Content>,
        line: &Line,
        is_needed: bool,
    ) -> io::Result<Option<Draft>> {
        let Some(digest) = line.before() else { return Ok(None) };
        let content = content.unwrap_or(&current.content);
        for (target, reversal) in reversals(line, content)? {
            let mut draft = if is_needed { self.draft(current, digest)? } else { Draft::Discarded };
            if reversal.restores(&self.tuning, target, content, digest, &mut draft)? {
                return Ok(Some(draft));
            }
        }
        Ok(None)
    }
}

fn content_of(draft: &mut Draft) -> io::Result<Content> {
    match draft {
        Draft::InMemory(bytes) => Ok(Content::Small(bytes.clone())),
        Draft::OnDisk(temporary) => {
            temporary.end().and_then(|()| Content::read_back(temporary.file()))
        }
        Draft::Discarded => Ok(Content::Small(Vec::new())),
    }
}
