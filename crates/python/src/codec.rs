//! What Python's incremental codecs are made of.

use pyo3::prelude::*;
use unishift::{Encoding, Stop};

use crate::errors::of_conversion;
use crate::options::named;

/// The most output of one call, so that Python can look for Ctrl-C between them.
const MOST: usize = 1 << 20;

/// The usual name of an encoding.
#[pyfunction]
pub fn encoding_name(name: &str) -> PyResult<&'static str> {
    named(name).map(Encoding::name)
}

#[pyclass(module = "unishift._native")]
pub struct Transcoder(unishift::Transcoder);

#[pymethods]
impl Transcoder {
    #[new]
    fn new(source: &str, target: &str) -> PyResult<Self> {
        let transcoder = unishift::Transcoder::new(named(source)?, named(target)?);
        transcoder.map(Self).map_err(|error| of_conversion(error, None, None))
    }

    /// Converts from byte `start`. Returns the output, where it stopped, and why.
    fn convert(
        &mut self,
        py: Python,
        data: &[u8],
        start: usize,
        last: bool,
    ) -> (Vec<u8>, usize, Option<&'static str>) {
        let input = &data[start..];
        let mut output = Vec::new();
        let mut room = 256;
        let mut read = 0;
        // The room grows with the progress, so that frequent errors do not each pay for much.
        let mut convert = || loop {
            let len = output.len();
            output.resize(len + room, 0);
            let done = self.0.convert(&input[read..], &mut output[len..], last);
            output.truncate(len + done.written);
            read += done.read;
            room *= 4;
            if done.stop != Some(Stop::OutputFull) || room > MOST {
                return done.stop;
            }
        };
        let stop = if input.len() < 1 << 16 { convert() } else { py.detach(convert) };
        let stop = stop.map(|stop| match stop {
            Stop::OutputFull => "full",
            Stop::Incomplete => "incomplete",
            Stop::BadInput | Stop::Unmappable(_) => "error",
            other => unimplemented!("the codecs cannot go on after {other:?}"),
        });
        (output, start + read, stop)
    }

    /// Passes over bad input at byte `at`, and returns its start, its end and what is wrong.
    fn skip_bad_input(&mut self, data: &[u8], at: usize) -> Option<(usize, usize, String)> {
        let bad = self.0.skip_bad_input(&data[at..]);
        bad.map(|bad| (at.saturating_add_signed(bad.start), at + bad.end, bad.message))
    }

    fn flush(&mut self) -> Vec<u8> {
        let mut output = [0; 64];
        let len = self.0.flush(&mut output).expect("a letter and a shift fit");
        output[..len].into()
    }

    fn append(&mut self) -> PyResult<()> {
        self.0.append().map_err(|error| of_conversion(error, None, None))
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn reads_like(&self, other: &Self) -> bool {
        self.0.reads_like(&other.0)
    }
}
