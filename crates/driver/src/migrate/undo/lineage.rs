//! The conversions that the manifests record for one path, and which of them led to a given content.

use std::ops::Range;
use std::path::PathBuf;

use crate::migrate::content::Digest;
use crate::migrate::history;
use crate::migrate::manifest::Line;
use crate::migrate::record::Outcome;

/// A line that replaced a file, or was about to.
#[derive(Clone, Copy)]
pub(super) struct Conversion<'a> {
    pub line: &'a Line,
    pub before: Digest,
    pub after: Digest,
}

impl<'a> Conversion<'a> {
    pub fn of(line: &'a Line) -> Option<Self> {
        line.replacement().map(|(before, after)| Self { line, before, after })
    }

    fn is(self, other: Self) -> bool {
        std::ptr::eq(self.line, other.line)
    }
}

/// All the lines about one path.
pub(super) struct Lineage {
    /// Within the tree.
    pub path: PathBuf,
    lines: Vec<Line>,
    /// The positions of the standing conversions that count, if the path has had several files.
    range: Range<usize>,
    /// Whether undoing these settles the path. Else the manifest goes on saying that they stand.
    pub is_settled_by_undo: bool,
}

impl Lineage {
    pub fn new(path: PathBuf, lines: Vec<Line>) -> Self {
        Self { path, lines, range: 0..usize::MAX, is_settled_by_undo: true }
    }

    pub fn limited_to(self, range: Range<usize>, is_settled_by_undo: bool) -> Self {
        Self { range, is_settled_by_undo, ..self }
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter()
    }

    /// The numbers of the manifests that have lines.
    pub fn manifests(&self) -> impl Iterator<Item = usize> {
        history::by_manifest(&self.lines).map(|story| story[0].manifest)
    }

    /// The size of the file, or nothing if no run has converted it or found it converted.
    pub fn size(&self) -> Option<u64> {
        let tells = |line: &&Line| line.replaces() || line.says(Outcome::AlreadyDone);
        let sizes = self.lines().filter(tells).filter_map(Line::before);
        sizes.map(|before| before.size).max()
    }

    /// The conversions that have not been undone, the earliest first. Some may never have taken effect.
    pub fn standing(&self) -> Vec<Conversion<'_>> {
        let mut timed = Vec::new();
        for story in history::by_manifest(&self.lines) {
            // Within a manifest the order of the lines holds, whatever the clocks said.
            let mut time = None;
            for conversion in history::standing(story).into_iter().filter_map(Conversion::of) {
                time = time.max(conversion.line.written());
                timed.push((time, conversion));
            }
        }
        timed.sort_by_key(|&(time, _)| time);
        timed
            .into_iter()
            .map(|(_, conversion)| conversion)
            .take(self.range.end)
            .skip(self.range.start)
            .collect()
    }

    /// The file can still have the result of one of these, if it came back from a backup.
    pub fn undone(&self) -> Vec<Conversion<'_>> {
        let standing = self.standing();
        let all = self.lines().filter_map(Conversion::of);
        all.filter(|&conversion| !standing.iter().any(|other| other.is(conversion))).collect()
    }

    pub fn was_restored_to(&self, content: Digest) -> bool {
        history::by_manifest(&self.lines).any(|story| history::was_restored(story, content))
    }

    /// Whether the line after that of `conversion` says that its rename failed.
    pub fn has_failed(&self, conversion: Conversion) -> bool {
        let mut rest = self.lines().skip_while(|line| !std::ptr::eq(*line, conversion.line));
        rest.nth(1).is_some_and(|next| {
            next.says(Outcome::IoError) && next.before() == Some(conversion.before)
        })
    }
}

/// Those of `conversions` that led to `content`, the latest first.
pub(super) fn chain<'a>(
    conversions: &[Conversion<'a>],
    mut content: Digest,
) -> Vec<Conversion<'a>> {
    let mut chain: Vec<Conversion> = Vec::new();
    let mut end = conversions.len();
    while chain.len() < conversions.len() {
        let gave_it = |conversion: &Conversion| conversion.after == content;
        // Manifests that were joined need not be in order; but a later line may also never have taken
        // effect, and would then lead in a circle.
        let leads_on = |conversion: &Conversion| {
            gave_it(conversion) && chain.iter().all(|known| known.after != conversion.before)
        };
        let in_order = conversions[..end].iter().rposition(gave_it);
        let Some(at) = in_order.or_else(|| conversions.iter().position(leads_on)) else { break };
        chain.push(conversions[at]);
        content = conversions[at].before;
        end = at;
    }
    chain
}

/// The positions in `standing` of those in `chain`.
pub(super) fn positions(
    standing: &[Conversion],
    chain: &[Conversion],
) -> impl Iterator<Item = usize> {
    (0..standing.len()).filter(|&at| chain.iter().any(|step| step.is(standing[at])))
}

/// How many of `standing`, from the earliest, still stand once `undone` have left the file with `content`.
/// Those after them never took effect. `was_continued` says whether another run went on from a result.
pub(super) fn count_remaining(
    standing: &[Conversion],
    undone: &[Conversion],
    content: Digest,
    was_continued: impl Fn(&Conversion) -> bool,
) -> usize {
    let unapplied = || standing.iter().rposition(|conversion| conversion.before == content);
    let Some(earliest) = positions(standing, undone).next().or_else(unapplied) else {
        return standing.len();
    };
    // Attempts that a kill cut short go with the one that succeeded.
    let is_attempt = |earlier: &&Conversion| {
        earlier.before == standing[earliest].before && !was_continued(earlier)
    };
    earliest - standing[..earliest].iter().rev().take_while(is_attempt).count()
}
