//! Making a file's earlier content again, from a kept original or by converting back, step by step.

use std::io;

use super::lineage::Conversion;
use super::options::Undo;
use super::record::{Left, Restoration};
use crate::files::temporary::Temporary;
use crate::migrate::content::{Content, Digest};
use crate::migrate::manifest::{Line, ManifestSet};
use crate::migrate::preparing::{Original, Prepared, Preparer, Spool};
use crate::migrate::released::{declarations, tables};
use crate::migrate::reversal::Reversal;
use crate::options::{Edit, Settings};
use crate::{Bom, Encoding, Newline, Warning, files};

pub(super) struct Rebuilder<'a> {
    pub undo: &'a Undo,
    pub set: &'a ManifestSet,
    /// Lends its threads to each conversion.
    pub tuning: Settings,
    pub preparer: Preparer,
}

pub(super) struct Rebuilt {
    /// How many conversions are undone, from the latest. It is at least one.
    pub steps: usize,
    /// Why not all.
    pub obstacle: Option<String>,
    /// A dry run has none.
    pub prepared: Option<Prepared>,
    pub warning: Option<Warning>,
}

impl Rebuilder<'_> {
    /// Goes as far back along `chain` as it can.
    pub fn rebuild(&self, current: Original, chain: &[Conversion]) -> Result<Rebuilt, Left> {
        files::check_may_replace(&current.path, &current.metadata)?;
        if let Some(why) = current.separation()
            && !self.undo.split_hard_links
        {
            return Err(Left::new(Restoration::HardLinked, why));
        }
        let mut steps = 0;
        let mut spool = None;
        // A kept original spares all the steps after it.
        for (at, &conversion) in chain.iter().enumerate().rev() {
            spool = self.copy_kept(&current, conversion)?;
            if spool.is_some() {
                steps = at + 1;
                break;
            }
        }
        while let Some(&conversion) = chain.get(steps) {
            let content = spool.as_mut().map(content_of).transpose()?;
            let content = content.as_ref().unwrap_or(&current.content);
            let is_needed = !self.undo.dry_run || steps + 1 < chain.len();
            let Some(earlier) = self.convert_back(&current, content, conversion, is_needed)? else {
                break;
            };
            steps += 1;
            spool = Some(earlier);
        }
        let Some(spool) = spool else {
            return Err(Left::new(Restoration::NoOriginal, obstacle(&chain[0])));
        };
        let mut rebuilt = Rebuilt {
            steps,
            obstacle: chain.get(steps).map(obstacle),
            prepared: None,
            warning: None,
        };
        if self.undo.dry_run {
            return Ok(rebuilt);
        }
        let temporary = self.preparer.write_out(spool, &current, &current.path)?;
        let written = Content::read_back(temporary.file())?.digest()?;
        current.check_unchanged()?;
        if written != chain[steps - 1].before {
            return Err(
                io::Error::other("the restored file does not read back as it was written").into()
            );
        }
        let (temporary, lost) = self.preparer.finish(temporary, &current)?;
        rebuilt.warning = lost.warning();
        rebuilt.prepared =
            Some(Prepared { temporary, target: current.path, original: current.metadata });
        Ok(rebuilt)
    }

    /// A place for an earlier content of `current`. A dry run keeps out of the tree.
    fn spool(&self, current: &Original, digest: Digest) -> io::Result<Spool> {
        Ok(match digest.size {
            ..=0xF_FFFF => Spool::InMemory(Vec::new()),
            _ if self.undo.dry_run => {
                let place = std::env::temp_dir().join("spool");
                Spool::OnDisk(Temporary::beside(&place, None, Some(&current.metadata))?)
            }
            _ => Spool::OnDisk(self.preparer.temporary(&current.path, &current.metadata)?),
        })
    }

    /// The original of `conversion`, if it was kept and is whole.
    fn copy_kept(&self, current: &Original, conversion: Conversion) -> io::Result<Option<Spool>> {
        for path in self.set.kept_originals(conversion.line) {
            let kept = Content::of(&files::open_in_tree(&path)?, conversion.before.size)?;
            if kept.digest()? == conversion.before {
                let mut spool = self.spool(current, conversion.before)?;
                kept.copy_to(&mut spool)?;
                return Ok(Some(spool));
            }
        }
        Ok(None)
    }

    /// Undoes `conversion`, whose result is `content`.
    fn convert_back(
        &self,
        current: &Original,
        content: &Content,
        conversion: Conversion,
        is_needed: bool,
    ) -> io::Result<Option<Spool>> {
        for (target, reversal) in reversals(conversion.line, content)? {
            let mut spool =
                if is_needed { self.spool(current, conversion.before)? } else { Spool::Discarded };
            if reversal.restores(&self.tuning, target, content, conversion.before, &mut spool)? {
                return Ok(Some(spool));
            }
        }
        Ok(None)
    }
}

fn obstacle(conversion: &Conversion) -> String {
    match conversion.line.kept() {
        Some(recorded) => {
            format!("its original was kept as {recorded:?}, but that is gone or damaged")
        }
        None => "converting back does not give its original, and that was not kept".into(),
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

fn content_of(spool: &mut Spool) -> io::Result<Content> {
    match spool {
        Spool::InMemory(bytes) => Ok(Content::Small(bytes.clone())),
        Spool::OnDisk(temporary) => {
            temporary.end()?;
            Content::read_back(temporary.file())
        }
        Spool::Discarded => unreachable!("only the last step is discarded"),
    }
}
