//! Choosing the files of a migration.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::path::{Component, Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use walkdir::WalkDir;

use super::history::{Key, key};
use super::{Error, Migration, manifest};
use crate::files::{self, names};

pub(super) struct Entry {
    /// Within the tree.
    pub path: PathBuf,
    pub kind: Kind,
}

pub(super) enum Kind {
    /// It comes before all that is in it.
    Folder,
    /// Anything else that is in this shard.
    File,
    /// A temporary file of this shard. It comes before the other files of its folder.
    Leftover,
    Unreadable(io::Error),
}

/// Decides the shard, and names the temporary file: the first eight bytes of the path's BLAKE3.
pub(super) fn path_hash(path: &Path) -> u64 {
    u64::from_le_bytes(
        *blake3::hash(&files::path_to_bytes(path)).as_bytes().first_chunk().unwrap_or(&[0; 8]),
    )
}

pub(super) fn is_inside_tree(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_)))
}

impl Migration {
    pub(super) fn owns(&self, path: &Path) -> bool {
        self.shard.1 == 1 || self.owns_hash(path_hash(path))
    }

    fn owns_hash(&self, hash: u64) -> bool {
        hash.checked_rem(self.shard.1.into()) == Some(self.shard.0.into())
    }

    pub(super) fn owns_temporary(&self, name: &std::ffi::OsStr) -> bool {
        names::owner_of(name).is_some_and(|hash| self.owns_hash(hash))
    }
}

fn glob_set(globs: &[String]) -> Result<GlobSet, Error> {
    let mut set = GlobSetBuilder::new();
    for glob in globs {
        let trimmed = glob.trim_end_matches('/');
        let anchored = match trimmed.contains('/') {
            true => trimmed.trim_start_matches("./").trim_start_matches('/').to_owned(),
            false => format!("**/{trimmed}"),
        };
        let built = GlobBuilder::new(&anchored).literal_separator(true).build();
        set.add(
            built
                .map_err(|error| Error::Options(format!("bad glob {glob:?}: {}", error.kind())))?,
        );
    }
    set.build().map_err(|error| Error::Options(error.to_string()))
}

enum Names<'a> {
    Tree(walkdir::IntoIter),
    Listed {
        paths: Box<dyn Iterator<Item = &'a Path> + Send + 'a>,
        /// The paths met so far, and whether each is a folder to enter.
        seen: HashMap<Key, bool>,
        ready: VecDeque<Entry>,
    },
}

pub(super) struct Walk<'a> {
    selection: Selection<'a>,
    names: Names<'a>,
}

struct Selection<'a> {
    migration: &'a Migration,
    root: &'a Path,
    real_root: PathBuf,
    include: GlobSet,
    exclude: GlobSet,
    /// Where the manifest is within the tree, if it is.
    manifest: Option<PathBuf>,
}

impl<'a> Walk<'a> {
    pub fn new(migration: &'a Migration) -> Result<Self, Error> {
        let root = migration.source_folder();
        let real_root = root.canonicalize().map_err(Error::at(root))?;
        let manifest = files::resolve(&migration.manifest_path()).ok();
        let selection = Selection {
            manifest: manifest
                .and_then(|manifest| Some(manifest.strip_prefix(&real_root).ok()?.to_owned())),
            include: glob_set(&migration.include)?,
            exclude: glob_set(&migration.exclude)?,
            migration,
            root,
            real_root,
        };
        let listed = |paths| Names::Listed { paths, seen: HashMap::new(), ready: VecDeque::new() };
        let names = match (&migration.files, migration.source.file_name()) {
            (Some(files), _) => listed(Box::new(files.iter().map(PathBuf::as_path))),
            (None, Some(name)) if root != migration.source => {
                listed(Box::new(std::iter::once(Path::new(name))))
            }
            (None, _) => {
                // Sorting reads a folder whole on entering it, so files made later are not met.
                let is_ordinary = |entry: &walkdir::DirEntry| {
                    !entry.file_name().as_encoded_bytes().starts_with(b".unishift-")
                };
                let by_name = WalkDir::new(root).sort_by(move |a, b| {
                    (is_ordinary(a), a.file_name()).cmp(&(is_ordinary(b), b.file_name()))
                });
                Names::Tree(by_name.min_depth(1).into_iter())
            }
        };
        Ok(Self { selection, names })
    }
}

impl Selection<'_> {
    fn classify(&self, path: &Path, is_folder: bool) -> Option<Kind> {
        let name = path.file_name()?;
        if names::is_ours(name) {
            return self.migration.owns_temporary(name).then_some(Kind::Leftover);
        }
        if self.exclude.is_match(path) {
            return None;
        }
        if is_folder {
            return Some(Kind::Folder);
        }
        let is_manifest = manifest::is_default_name(name) || self.manifest.as_deref() == Some(path);
        let included =
            self.include.is_empty() || path.ancestors().any(|path| self.include.is_match(path));
        (included && !is_manifest && self.migration.owns(path)).then_some(Kind::File)
    }

    /// A listed path as one within the tree.
    fn relative(&self, listed: &Path) -> Option<PathBuf> {
        let tidy = |path: &Path| {
            path.components().filter(|part| *part != Component::CurDir).collect::<PathBuf>()
        };
        let listed = tidy(listed);
        let exists_as_given =
            is_inside_tree(&listed) && self.root.join(&listed).symlink_metadata().is_ok();
        let stripped = [tidy(self.root), self.real_root.clone()]
            .iter()
            .find_map(|root| listed.strip_prefix(root).ok());
        Some(stripped.filter(|_| !exists_as_given).unwrap_or(&listed).to_owned())
            .filter(|path| is_inside_tree(path))
    }

    /// Queues the folders that lead to `listed` and have not been met, then `listed` itself.
    fn expand(&self, listed: &Path, seen: &mut HashMap<Key, bool>, ready: &mut VecDeque<Entry>) {
        let unreadable =
            |path: &Path, error| Entry { path: path.to_owned(), kind: Kind::Unreadable(error) };
        let Some(whole) = self.relative(listed) else {
            return ready
                .push_back(unreadable(listed, io::Error::other("this is not inside the tree")));
        };
        let mut path = PathBuf::new();
        for part in &whole {
            path.push(part);
            let key = key(&path, &[]);
            if seen.get(&key) == Some(&true) {
                continue;
            }
            let is_folder = match self.root.join(&path).symlink_metadata() {
                Ok(metadata) if metadata.is_dir() || path == whole => metadata.is_dir(),
                _ if !self.migration.owns(&whole) => return,
                found => {
                    let error = found.err().unwrap_or_else(|| {
                        io::Error::other("a symbolic link or a file is in the way")
                    });
                    return ready.push_back(unreadable(&whole, error));
                }
            };
            let Some(kind) = self.classify(&path, is_folder) else { return };
            // A listed temporary file may come late, when its name is in use again.
            if seen.insert(key, is_folder).is_none() && !matches!(kind, Kind::Leftover) {
                ready.push_back(Entry { path: path.clone(), kind });
            }
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        let Self { selection, names } = self;
        let within = |path: &Path| path.strip_prefix(selection.root).unwrap_or(path).to_owned();
        loop {
            match names {
                Names::Listed { paths, seen, ready } => match ready.pop_front() {
                    Some(entry) => return Some(entry),
                    None => selection.expand(paths.next()?, seen, ready),
                },
                Names::Tree(tree) => match tree.next()? {
                    Ok(entry) => {
                        let (path, is_folder) = (within(entry.path()), entry.file_type().is_dir());
                        match selection.classify(&path, is_folder) {
                            Some(kind) => return Some(Entry { path, kind }),
                            None if is_folder => tree.skip_current_dir(),
                            None => {}
                        }
                    }
                    Err(error) => {
                        let path = error.path().map(within).unwrap_or_default();
                        let error =
                            error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into());
                        return Some(Entry { path, kind: Kind::Unreadable(error) });
                    }
                },
            }
        }
    }
}
