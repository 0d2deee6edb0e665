//! Stored results, and regressions against them.

use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::failure::{Failure, Outcome, Status, say};
use crate::inputs;
use crate::text::{JSON_VERSION, count, name_of};

#[derive(Serialize, Deserialize)]
pub struct Measurement {
    pub file: String,
    pub from: String,
    pub to: String,
    pub backend: String,
    pub threads: usize,
    pub output_bytes: u64,
    /// Of the text as UTF-8, whichever the direction.
    pub mb_per_s: f64,
}

impl Measurement {
    pub fn name(&self) -> String {
        format!(
            "{}: {} to {}, {}, {}",
            self.file,
            self.from,
            self.to,
            self.backend,
            count(self.threads as u64, "thread")
        )
    }
}

pub struct Baseline {
    path: PathBuf,
    results: Vec<Measurement>,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let unusable = |why: String| {
            Failure::usage(format_args!("{}: {why}", name_of(path)))
                .with_hint("`unishift bench --json` writes a baseline")
        };
        let mut stored: serde_json::Value =
            serde_json::from_reader(BufReader::new(inputs::open(path)?)).map_err(|error| {
                unusable(format!(
                    "line {}, column {}: this is not JSON",
                    error.line(),
                    error.column()
                ))
            })?;
        if let Some(version) =
            stored["version"].as_u64().filter(|&version| version > JSON_VERSION.into())
        {
            return Err(unusable(format!("version {version} needs a newer unishift")));
        }
        let results = stored
            .get_mut("results")
            .and_then(|results| serde_json::from_value(results.take()).ok());
        Ok(Self {
            path: path.to_owned(),
            results: results.ok_or_else(|| unusable("this is not a baseline".into()))?,
        })
    }

    pub fn compare(&self, results: &[Measurement], tolerance: f64) -> Outcome {
        let (mut compared, mut regressions) = (0, 0);
        for new in results {
            let Some(old) = self.results.iter().find(|old| old.name() == new.name()) else {
                continue;
            };
            compared += 1;
            let slower = 100.0 * (1.0 - new.mb_per_s / old.mb_per_s);
            let larger = 100.0 * (new.output_bytes as f64 / old.output_bytes as f64 - 1.0);
            for (change, what) in [(slower, "slower"), (larger, "larger")]
                .into_iter()
                .filter(|&(change, _)| change > tolerance)
            {
                say(format_args!("regression: {}: {change:.1}% {what}", new.name()));
                regressions += 1;
            }
        }
        if compared == 0 {
            let failure = Failure::usage(format_args!(
                "{}: nothing in it matches this run",
                name_of(&self.path)
            ));
            return Err(failure
                .with_hint("files, encodings, back ends and thread counts must be named alike"));
        }
        say(format_args!(
            "compared {compared} of {}: {}",
            count(results.len() as u64, "figure"),
            count(regressions, "regression")
        ));
        Ok(if regressions > 0 { Status::BadData } else { Status::Done })
    }
}
