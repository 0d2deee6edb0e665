//! Converting and judging buffers and files.

use std::fs::File;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::path::PathBuf;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMemoryView};
use unishift::{Confidence, Detection, Encoding, Error, FileKind, Identity, Warning};

use crate::errors::{self, Fault, of_conversion};
use crate::input::{Contents, Input};
use crate::options;
use crate::waiting::{BRIEFLY, wait_for};

/// A shorter buffer is done sooner than a thread is started, or a person could press Ctrl-C.
const SHORT: usize = 1 << 20;

/// Fills the room that the caller made, so that a large result is not copied again, and keeps the excess.
struct Output<'a> {
    room: &'a mut [MaybeUninit<u8>],
    excess: Vec<u8>,
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.room.is_empty() {
            let len = bytes.len().min(self.room.len());
            let filled = self.room.split_off_mut(..len).expect("that is within the room");
            for (place, &byte) in filled.iter_mut().zip(bytes) {
                place.write(byte);
            }
            return Ok(len);
        }
        self.excess.try_reserve(bytes.len()).map_err(|_| io::ErrorKind::OutOfMemory)?;
        self.excess.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A `bytes` to be written over. `bytes(len)` would clear it first, and on one thread.
#[pyfunction]
pub fn room(py: Python, len: isize) -> PyResult<Bound<PyAny>> {
    // SAFETY: without a string the call only allocates, and it returns a new reference or null.
    unsafe {
        Bound::from_owned_ptr_or_err(
            py,
            pyo3::ffi::PyBytes_FromStringAndSize(std::ptr::null(), len),
        )
    }
}

/// Touching new memory a small page at a time takes as long as converting into it.
fn prefer_large_pages(_room: &mut [MaybeUninit<u8>]) {
    #[cfg(target_os = "linux")]
    {
        const LARGE_PAGE: usize = 2 << 20;
        let whole_pages =
            _room.get_mut(_room.as_ptr().addr().wrapping_neg() % LARGE_PAGE..).unwrap_or_default();
        let len = whole_pages.len() / LARGE_PAGE * LARGE_PAGE;
        if len > 0 {
            // SAFETY: the range is within the slice, and this advice changes no content.
            unsafe { libc::madvise(whole_pages.as_mut_ptr().cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
}

#[derive(IntoPyObject)]
pub struct Report {
    encoding: &'static str,
    evidence: &'static str,
    bytes_read: u64,
    error_count: u64,
    repairs: u64,
    warnings: Vec<String>,
    file_kind: Option<&'static str>,
}

impl Report {
    fn new(report: unishift::Report, is_wanted: impl Fn(&&Warning) -> bool) -> Self {
        Self {
            encoding: report.encoding.name(),
            evidence: report.evidence.name(),
            bytes_read: report.bytes_read,
            error_count: report.error_count,
            repairs: report.repairs,
            file_kind: report.file_kind.map(FileKind::name),
            warnings: report.warnings.iter().filter(is_wanted).map(Warning::to_string).collect(),
        }
    }
}

#[derive(Default, IntoPyObject)]
pub struct Verdict {
    kind: &'static str,
    encoding: Option<&'static str>,
    evidence: Option<&'static str>,
    confidence: Option<f64>,
    runners_up: Vec<(&'static str, f64)>,
    error: Option<Fault>,
    changes_to: Option<&'static str>,
    offset: Option<u64>,
    file_kind: Option<&'static str>,
}

impl From<Identity> for Verdict {
    fn from(identity: Identity) -> Self {
        Self { file_kind: identity.file_kind.map(FileKind::name), ..identity.detection.into() }
    }
}

impl From<Detection> for Verdict {
    fn from(detection: Detection) -> Self {
        let plain = |(encoding, chance): (Encoding, Confidence)| (encoding.name(), chance.value());
        match detection {
            Detection::Text { encoding, evidence, error, confidence, runners_up, .. } => Self {
                kind: "text",
                encoding: Some(encoding.name()),
                evidence: Some(evidence.name()),
                confidence: Some(confidence.value()),
                runners_up: runners_up.into_iter().map(plain).collect(),
                error: error.as_ref().map(errors::fault),
                ..Self::default()
            },
            Detection::Mixed { first, second, offset, .. } => Self {
                kind: "mixed",
                encoding: Some(first.name()),
                changes_to: Some(second.name()),
                offset: Some(offset),
                ..Self::default()
            },
            Detection::Binary => Self { kind: "binary", ..Self::default() },
            other => unimplemented!("the package has no form for {other:?}"),
        }
    }
}

#[pyclass(frozen, module = "unishift._native")]
pub struct Converter(pub unishift::Converter);

impl Converter {
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        is_short: bool,
        work: impl FnOnce(unishift::Converter) -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let converter = self.0.clone();
        if is_short {
            py.detach(|| work(converter))
        } else {
            wait_for(py, BRIEFLY, || Ok(()), |interrupt| work(converter.interrupt(interrupt)))?
        }
    }
}

#[pymethods]
impl Converter {
    #[new]
    fn new(source: &str, target: &str, options: &Bound<PyDict>) -> PyResult<Self> {
        options::converter(source, target, options).map(Self)
    }

    /// Returns the bytes written into `room`, and those that did not fit. A string has no encoding that its
    /// declaration could belie, so `for_str` drops that warning. Nor is one a file of any kind, whether
    /// it is the result or, with `from_str`, the input.
    fn convert(
        &self,
        py: Python,
        data: &Bound<PyMemoryView>,
        room: Option<PyBuffer<u8>>,
        for_str: bool,
        from_str: bool,
    ) -> PyResult<(usize, Vec<u8>, Report)> {
        let input = Input::new(data)?;
        self.run(py, input.len() < SHORT, move |converter| {
            let room: &mut [MaybeUninit<u8>] =
                match room.as_ref().filter(|room| !room.readonly() && room.is_c_contiguous()) {
                    // SAFETY: the package makes this buffer for the call, and shows it to nobody before the end.
                    // Its content is not taken to be initialised.
                    Some(room) => unsafe {
                        std::slice::from_raw_parts_mut(room.buf_ptr().cast(), room.len_bytes())
                    },
                    None => &mut [],
                };
            prefer_large_pages(room);
            let len = room.len();
            let failure = |error| of_conversion(error, None, None);
            let mut session =
                converter.session(Output { room, excess: Vec::new() }).map_err(failure)?;
            let report = match input.contents() {
                Contents::Constant(bytes) => session.append(bytes),
                Contents::Shared(reader) => session.append_reader(reader),
            };
            let report = report.map_err(failure)?;
            let output = session.finish().map_err(failure)?;
            let is_wanted = |warning: &&Warning| match warning {
                Warning::FalseDeclaration { .. } => !for_str,
                Warning::Protected { .. } | Warning::Undeclared => !for_str && !from_str,
                _ => true,
            };
            Ok((len - output.room.len(), output.excess, Report::new(report, is_wanted)))
        })
    }

    fn convert_file(&self, py: Python, input: PathBuf, output: PathBuf) -> PyResult<Report> {
        self.run(py, false, move |converter| match converter.convert_file(&input, &output) {
            Ok(report) => Ok(Report::new(report, |_| true)),
            Err(error) => Err(of_conversion(error, Some(&input), Some(&output))),
        })
    }

    fn detect(&self, py: Python, data: &Bound<PyMemoryView>) -> PyResult<Verdict> {
        let input = Input::new(data)?;
        self.run(py, input.len() < SHORT, move |converter| {
            let detection = match input.contents() {
                Contents::Constant(bytes) => converter.identify(bytes, None),
                Contents::Shared(reader) => converter.identify(reader, None),
            };
            detection.map(Verdict::from).map_err(|error| of_conversion(error, None, None))
        })
    }

    fn detect_file(&self, py: Python, path: PathBuf) -> PyResult<Verdict> {
        self.run(py, false, move |converter| {
            let detection = File::open(&path)
                .map_err(Error::Read)
                .and_then(|file| converter.identify_file(&file, Some(&path), false));
            detection.map(Verdict::from).map_err(|error| of_conversion(error, Some(&path), None))
        })
    }
}
