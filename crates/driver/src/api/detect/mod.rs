//! Judging a whole input. A conversion decides as early as it can, so that it can stream; this reads
//! to the end, and so also finds what would go wrong later.

mod survey;

use std::io::{self, Read};

use survey::Survey;

use crate::detect::{content, wide};
use crate::encoding::Family;
use crate::options::Settings;
use crate::{DataError, DataErrorKind, Encoding, Error, Evidence, Report};

/// What an input turned out to be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detection {
    /// Text in one encoding.
    #[non_exhaustive]
    Text {
        /// That encoding; [`Encoding::ASCII`] if nothing more is needed.
        encoding: Encoding,
        /// How sure that is.
        evidence: Evidence,
        /// The first place where the text is damaged, if it is.
        error: Option<DataError>,
    },
    /// Text that changes encoding midway.
    #[non_exhaustive]
    Mixed {
        /// The encoding that it starts in. A code page is a guess.
        first: Encoding,
        /// The next encoding.
        second: Encoding,
        /// About where that starts, in bytes from 0.
        offset: u64,
    },
    /// Not text.
    Binary,
}

/// Reads all of `reader`, in constant memory, to find out its encoding.
///
/// It tries byte order marks, then UTF-16 and UTF-32, UTF-8, binary data, and last a guess among
/// the code pages.
///
/// ```
/// use unishift::{Detection, Encoding, detect};
///
/// let Detection::Text { encoding, .. } = detect(&b"h\0i\0!\0"[..])? else { panic!("not text") };
/// assert_eq!(encoding, Encoding::UTF_16LE);
/// # Ok::<(), unishift::Error>(())
/// ```
pub fn detect(reader: impl Read + Send) -> Result<Detection, Error> {
    detect_with(&Settings::new(Encoding::AUTO, Encoding::UTF_8), reader)
}

/// Like [`detect`], with the fallback and the threads of `options`.
pub(crate) fn detect_with(
    options: &Settings,
    reader: impl Read + Send,
) -> Result<Detection, Error> {
    let Settings { fallback, mixed, threads, backend, .. } = *options;
    let reading = Settings {
        fallback,
        mixed,
        threads,
        backend,
        ..Settings::new(Encoding::AUTO, Encoding::UTF_8)
    };
    let mut survey = Survey::new(reader);
    let mut session = crate::Converter(reading).session(io::sink())?;
    let error = match session.append_reader(&mut survey) {
        Ok(_) => None,
        Err(Error::Data(error)) => Some(error),
        Err(other) => return Err(other),
    };
    survey.finish().map_err(Error::Read)?;
    Ok(session
        .last_report()
        .map_or(Detection::Binary, |report| judge(report, error, &survey, mixed)))
}

fn judge<R>(
    report: &Report,
    error: Option<DataError>,
    survey: &Survey<R>,
    mixed_is_fine: bool,
) -> Detection {
    let Report { encoding, evidence, .. } = *report;
    let kind = error.as_ref().map(DataError::kind);
    let mixed = |first, second, offset| Detection::Mixed { first, second, offset };
    if content::has_binary_signature(&survey.head) || kind == Some(DataErrorKind::Binary) {
        return Detection::Binary;
    }
    if let Some(error) = error.as_ref().filter(|_| kind == Some(DataErrorKind::EncodingChanges)) {
        // Programs and databases hold UTF-16 strings too, but not straight after clean text.
        let before = &survey.head[..survey.head.len().min(error.offset() as usize)];
        // Its first word may have passed for control characters.
        let narrow = memchr::memrchr(b'\n', before).map_or(before, |at| &before[..at]);
        return match error.suggested_encoding() {
            Some(second) if !content::is_binary(narrow) => mixed(encoding, second, error.offset()),
            _ => Detection::Binary,
        };
    }
    if encoding.family() == Family::Opaque {
        return Detection::Text { encoding, evidence, error };
    }
    let Some((other_offset, other)) = &survey.first_other_line else {
        // It is all UTF-8; but so is a table of small numbers.
        let padded =
            content::is_binary(&survey.head) && survey.head.windows(2).any(|pair| pair == [0, 0]);
        return if padded {
            Detection::Binary
        } else {
            Detection::Text { encoding, evidence, error }
        };
    };
    if encoding == Encoding::UTF_8
        && let Some(second) = wide::guess_unaligned(other)
    {
        return mixed(encoding, second, *other_offset);
    }
    if evidence != Evidence::Mark && survey.is_binary() {
        return Detection::Binary;
    }
    if encoding == Encoding::UTF_8 {
        // One stray byte in a line of UTF-8 is damage, and so is a cut at the very end.
        let line = other.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let is_code_page = line.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
            && !content::is_utf8(other, false);
        if is_code_page && !mixed_is_fine {
            return mixed(encoding, content::guess(&[], line, false), *other_offset);
        }
    } else if let Some(utf8_offset) = survey.first_utf8_line(encoding.family()) {
        return match utf8_offset < *other_offset {
            true => mixed(Encoding::UTF_8, encoding, *other_offset),
            false => mixed(encoding, Encoding::UTF_8, utf8_offset),
        };
    }
    Detection::Text { encoding, evidence, error }
}
