//! Looking through a tree for files that the manifests do not account for.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use super::moved::Lost;
use super::restore::Restorer;
use crate::migrate::content::Digest;
use crate::migrate::error::Error;
use crate::migrate::history;
use crate::migrate::leftovers;
use crate::migrate::manifest::Line;
use crate::migrate::options::Migration;
use crate::migrate::part::Shard;
use crate::migrate::record::Outcome;
use crate::migrate::walk::{Kind, Walk};
use crate::{Converter, Encoding};

/// The files of `shard` that are not excluded and that `is_wanted`. Every manifest on the way is learnt.
fn files_of(
    restorer: &mut Restorer,
    shard: Shard,
    is_wanted: impl Fn(&Restorer, &Path) -> bool,
) -> Result<Vec<PathBuf>, Error> {
    let (undo, root) = (restorer.rebuilder.undo, restorer.root);
    let mut migration = Migration::in_place(Converter::new(Encoding::AUTO, Encoding::UTF_8), root)
        .manifest(&undo.manifest)
        .shard(shard.index, shard.count);
    migration.exclude.clone_from(&undo.exclude);
    let mut manifests = leftovers::manifests_in(root);
    let mut files = Vec::new();
    for entry in Walk::new(&migration)? {
        if undo.interrupt.is_requested() {
            return Err(Error::Interrupted);
        }
        match entry.kind {
            Kind::Folder => manifests.extend(leftovers::manifests_in(&root.join(entry.path))),
            Kind::File if is_wanted(restorer, &entry.path) => files.push(entry.path),
            Kind::File | Kind::Verbatim | Kind::Unreadable(_) => {}
        }
    }
    for manifest in manifests {
        // The hashes guard the files, whatever a damaged one hides.
        let _ = restorer.others.learn(&manifest);
    }
    restorer.others.sort();
    Ok(files)
}

/// The files of `shard` that no manifest has a line about.
pub(super) fn unrecorded(restorer: &mut Restorer, shard: Shard) -> Result<Vec<PathBuf>, Error> {
    let has_none = |lines: io::Result<Vec<Line>>| lines.is_ok_and(|lines| lines.is_empty());
    let mut files = files_of(restorer, shard, |restorer, path| has_none(restorer.own_lines(path)))?;
    files.retain(|path| has_none(restorer.others.lines_about(path)));
    Ok(files)
}

/// The files that hold what one of `lost` may, and have no other reason to.
pub(super) fn strays(
    restorer: &mut Restorer,
    lost: &[Lost],
) -> Result<Vec<(PathBuf, Digest)>, Error> {
    // With the time before which no file had it from a conversion.
    let mut wanted: HashMap<Digest, Option<i64>> = HashMap::new();
    for lost in lost {
        for &content in lost.results.iter().chain([&lost.original]) {
            let since = wanted.entry(content).or_insert(lost.written);
            *since = lost.written.min(*since);
        }
    }
    let results: HashSet<_> = lost.iter().flat_map(|lost| &lost.results).collect();
    let sizes: HashSet<_> = wanted.keys().map(|content| content.size).collect();
    let has_size = |restorer: &Restorer, path: &Path| {
        let metadata = restorer.root.join(path).symlink_metadata();
        // One empty file is as good as another.
        metadata.is_ok_and(|file| file.len() > 0 && sizes.contains(&file.len()))
    };
    let mut strays = Vec::new();
    for path in files_of(restorer, Shard::WHOLE, has_size)? {
        if restorer.rebuilder.undo.interrupt.is_requested() {
            return Err(Error::Interrupted);
        }
        // If a file cannot be read, the one that it may be stays missing.
        let Ok(file) = restorer.open(&path) else { continue };
        let Ok(content) = file.digest() else { continue };
        let Some(&since) = wanted.get(&content) else { continue };
        let (Ok(ours), Ok(theirs)) =
            (restorer.own_lines(&path), restorer.others.lines_about(&path))
        else {
            continue;
        };
        let is_stray = if results.contains(&content) {
            !accounts_for(&ours, content) && !accounts_for(&theirs, content)
        } else {
            // A killed undo may have restored it, and written no line.
            ours.iter().chain(&theirs).all(|line| line.says(Outcome::AlreadyDone))
        };
        if is_stray && !history::predates(&file, since) {
            strays.push((path, content));
        }
    }
    Ok(strays)
}

/// Whether the lines about a path say that `content` was made there, or was there from the start.
fn accounts_for(lines: &[Line], content: Digest) -> bool {
    let mut standing = history::by_manifest(lines).flat_map(history::standing);
    let was_first = |line: &Line| {
        history::kept_as_found(line, content)
            || line.replaces() && !line.may_continue() && line.before() == Some(content)
            || line.is_undone() && !line.continues() && line.after() == Some(content)
    };
    standing.any(|line| line.replaces() && line.after() == Some(content))
        || lines.iter().any(was_first)
}
