//! Reading a manifest that a kill or a power cut may have left unfinished.
//!
//! A kill can cut the last line, and a power cut can leave zeros in the place of lines that had not
//! reached the disk. Lines are durable before any file is replaced, so such an end is passed over.

use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::path::Path;

use super::line::{Line, START};
use crate::migrate::error::Error;

const MAX_LINE: u64 = 1 << 20;
const LOST_LINES: &str = "lines are lost here, as after a power cut. For a copy, migrate again. In place, \
    delete this line to go on; the files that it stood for are then taken for unconverted";

/// What a manifest has besides its lines.
#[derive(Default)]
pub(super) struct Remains {
    /// Where the last whole line ends.
    pub end: u64,
    /// Stretches with zeros that whole lines follow.
    pub gaps: Vec<Range<u64>>,
}

pub(super) fn could_start_line(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .take_while(|&&byte| byte != 0)
        .zip(START)
        .all(|(found, expected)| found == expected)
}

/// Gives each line and its bytes' place to `visit`. A gap is an error unless `allows_gaps`.
pub(super) fn read(
    path: &Path,
    mut reader: impl BufRead,
    allows_gaps: bool,
    mut visit: impl FnMut(Line, Range<u64>),
) -> Result<Remains, Error> {
    let refuse = |line, reason| Err(Error::Manifest { path: path.to_owned(), line, reason });
    let (mut remains, mut bytes, mut offset) = (Remains::default(), Vec::new(), 0);
    // The line in which zeros began, if no whole line has come since.
    let mut zeroed = None;
    for number in 1.. {
        let (start, follows_zeros) = (offset, bytes.ends_with(b"\0"));
        offset += next_piece(&mut reader, &mut bytes).map_err(Error::at(path))?;
        let is_last = !bytes.ends_with(b"\n") && (bytes.len() as u64) < MAX_LINE;
        match (Line::parse(&bytes), zeroed) {
            (Ok(_), Some(line)) if !allows_gaps => {
                return refuse(line, LOST_LINES.into());
            }
            (Ok(line), _) => {
                remains.gaps.extend(zeroed.take().map(|_| remains.end..start));
                visit(line, start..offset);
                remains.end = offset;
            }
            _ if start == offset => break,
            _ if bytes.ends_with(b"\0") && could_start_line(&bytes) => {
                zeroed = zeroed.or(Some(number))
            }
            // The rest of a line whose start was lost.
            _ if follows_zeros && (bytes.ends_with(b"}\n") || is_last && remains.end > 0) => {}
            _ if bytes.trim_ascii().is_empty() => {}
            _ if is_last && could_start_line(&bytes) && !is_json(&bytes) => {}
            (Err(reason), _) => return refuse(number, reason),
        }
    }
    Ok(remains)
}

fn is_json(bytes: &[u8]) -> bool {
    serde_json::from_slice::<serde::de::IgnoredAny>(bytes).is_ok()
}

/// Reads up to a line feed, or through a run of zeros, of which `bytes` gets the first. Returns how
/// many bytes that passed.
fn next_piece(reader: &mut impl BufRead, bytes: &mut Vec<u8>) -> io::Result<u64> {
    bytes.clear();
    let mut passed = 0;
    loop {
        let available = match reader.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            available => available?,
        };
        let len = if bytes.ends_with(b"\0") {
            available.iter().take_while(|&&byte| byte == 0).count()
        } else {
            let len = memchr::memchr2(b'\n', 0, available).map_or(available.len(), |at| at + 1);
            available.take((len as u64).min(MAX_LINE - passed)).read_to_end(bytes)?
        };
        reader.consume(len);
        passed += len as u64;
        if len == 0 || bytes.ends_with(b"\n") {
            return Ok(passed);
        }
    }
}
