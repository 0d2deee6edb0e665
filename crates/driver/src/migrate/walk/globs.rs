//! `--include` and `--exclude`.

use std::path::Path;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use crate::migrate::error::Error;

pub(in crate::migrate) struct Globs {
    include: GlobSet,
    exclude: GlobSet,
}

impl Globs {
    pub fn new(include: &[String], exclude: &[String]) -> Result<Self, Error> {
        Ok(Self { include: glob_set(include)?, exclude: glob_set(exclude)? })
    }

    /// Whether this very name is excluded, and with it all that it holds.
    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.is_match(path)
    }

    /// A folder that matches stands for all that is in it.
    pub fn takes(&self, path: &Path) -> bool {
        let matches = |set: &GlobSet| {
            path.ancestors().any(|path| path != Path::new("") && set.is_match(path))
        };
        (self.include.is_empty() || matches(&self.include)) && !matches(&self.exclude)
    }
}

fn glob_set(globs: &[String]) -> Result<GlobSet, Error> {
    let mut set = GlobSetBuilder::new();
    for glob in globs {
        let trimmed = glob.trim_end_matches('/');
        let anchored = if trimmed.contains('/') {
            trimmed.trim_start_matches("./").trim_start_matches('/').to_owned()
        } else {
            format!("**/{trimmed}")
        };
        let built = GlobBuilder::new(&anchored).literal_separator(true).build();
        set.add(
            built
                .map_err(|error| Error::Options(format!("bad glob {glob:?}: {}", error.kind())))?,
        );
    }
    set.build().map_err(|error| Error::Options(error.to_string()))
}
