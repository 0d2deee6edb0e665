//! The library's errors as Python's.

use std::io;
use std::path::Path;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use unishift::{DataError, Error, migrate};

pyo3::import_exception!(unishift._errors, ManifestError);

mod python {
    pyo3::import_exception!(unishift._errors, DataError);
}

/// The arguments of `unishift.DataError`.
pub type Fault = (String, u64, u64, &'static str);

pub fn fault(error: &DataError) -> Fault {
    (error.message(), error.line(), error.offset(), error.kind().name())
}

/// With its number an `OSError` becomes the right subclass, and shows the file's name.
fn os_error(error: io::Error, path: Option<&Path>) -> PyErr {
    let (Some(path), message) = (path, error.to_string()) else { return error.into() };
    let Some(code) = error.raw_os_error() else {
        return io::Error::new(error.kind(), format!("{message}: {path:?}")).into();
    };
    let message = message.rsplit_once(" (os error").map_or(&*message, |(words, _)| words);
    PyOSError::new_err((
        code,
        message.to_owned(),
        path.as_os_str().to_owned(),
        cfg!(windows).then_some(code),
    ))
}

pub fn of_conversion(error: Error, input: Option<&Path>, output: Option<&Path>) -> PyErr {
    match error {
        Error::Data(error) => python::DataError::new_err(fault(&error)),
        Error::Read(error) => os_error(error, input),
        Error::Write(error) => os_error(error, output),
        other => PyValueError::new_err(other.to_string()),
    }
}

pub fn of_migration(error: migrate::Error) -> PyErr {
    match error {
        migrate::Error::Io { path, error, .. } => os_error(error, Some(&path)),
        migrate::Error::Manifest { .. } => ManifestError::new_err(error.to_string()),
        other => PyValueError::new_err(other.to_string()),
    }
}
