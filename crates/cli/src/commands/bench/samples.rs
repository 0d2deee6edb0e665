//! The text to measure.

use std::io::Read;
use std::path::{Path, PathBuf};

use unishift::{Converter, Encoding, Error, OnError};

use crate::args::Reading;
use crate::failure::{Failure, Status, say};
use crate::hints::Source;
use crate::inputs;
use crate::text::name_of;

/// Of a longer file only this much is measured, to bound time and memory.
const MAX_SAMPLE: u64 = 16 << 20;
const BUILT_IN: &str = include_str!("sample.txt");

pub struct Sample {
    pub name: String,
    /// In UTF-8, and never empty.
    pub text: Vec<u8>,
    /// What it was in, or is to be taken for.
    pub encoding: Encoding,
}

pub fn read(files: &[PathBuf], reading: &Reading) -> Result<Vec<Sample>, Failure> {
    if files.is_empty() {
        let encoding = Some(reading.encoding())
            .filter(|&named| named != Encoding::AUTO)
            .unwrap_or(Encoding::UTF_8);
        return Ok(vec![Sample { name: "built-in".into(), text: BUILT_IN.into(), encoding }]);
    }
    inputs::or_stdin(files).iter().map(|path| read_file(path, reading)).collect()
}

fn read_file(path: &Path, reading: &Reading) -> Result<Sample, Failure> {
    let mut bytes = Vec::new();
    inputs::open(path)?
        .take(MAX_SAMPLE)
        .read_to_end(&mut bytes)
        .map_err(|error| Failure::reading(path, error))?;
    let failure = |error| Failure::converting(path, None, Source::Named, error);
    let mut session = reading.converter(Encoding::UTF_8).session(Vec::new()).map_err(failure)?;
    match session.append(&bytes) {
        // A sample that was cut may end inside a character.
        Err(Error::Data(error)) if error.offset() + 16 > MAX_SAMPLE => {}
        outcome => drop(outcome.map_err(failure)?),
    }
    let encoding = session.last_report().map_or(Encoding::UTF_8, |report| report.encoding);
    let (name, text) = (name_of(path), session.finish().map_err(failure)?);
    Ok(Sample { text: some_text(&name, text)?, name, encoding })
}

fn some_text(name: &str, text: Vec<u8>) -> Result<Vec<u8>, Failure> {
    if text.is_empty() {
        Err(Failure::new(Status::BadData, format_args!("{name}: there is no text to measure")))
    } else {
        Ok(text)
    }
}

impl Sample {
    /// The text without the characters that its own encoding or `other` lacks.
    pub fn shared_with(&self, other: Encoding) -> Result<Vec<u8>, Failure> {
        let through = |text: Vec<u8>, encoding| {
            let encoded =
                Converter::new(Encoding::UTF_8, encoding).on_error(OnError::Skip).convert(&text)?;
            Converter::new(encoding, Encoding::UTF_8).convert(&encoded)
        };
        let text = [self.encoding, other]
            .into_iter()
            .try_fold(self.text.clone(), through)
            .map_err(Failure::usage)?;
        if text.len() < self.text.len() {
            say(format_args!(
                "{}: measuring only the characters that both {} and {other} have",
                self.name, self.encoding
            ));
        }
        some_text(&self.name, text)
    }
}
