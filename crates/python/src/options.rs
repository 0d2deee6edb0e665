//! The keyword options of a conversion, which have the command's names.

use std::str::FromStr;

use pyo3::exceptions::{PyLookupError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use unishift::{Converter, Encoding, UnknownEncoding, UnknownName};

pub fn named<T: FromStr<Err = UnknownEncoding>>(name: &str) -> PyResult<T> {
    name.parse().map_err(|error: UnknownEncoding| PyLookupError::new_err(error.to_string()))
}

fn choice<T: FromStr<Err = UnknownName>>(option: &str, value: &Bound<PyAny>) -> PyResult<T> {
    let name: String = value.extract()?;
    name.parse().map_err(|error| PyValueError::new_err(format!("{option}: {error}")))
}

pub fn unknown(option: &str) -> PyErr {
    PyTypeError::new_err(format!("unknown option {option:?}"))
}

pub fn converter(source: &str, target: &str, options: &Bound<PyDict>) -> PyResult<Converter> {
    let converter = Converter::with_suffixes(named(source)?, named(target)?);
    let mut given = options.iter().filter(|(_, value)| !value.is_none());
    given.try_fold(converter, |converter, (option, value)| {
        with(converter, &option.extract::<String>()?, &value)
    })
}

fn with(converter: Converter, option: &str, value: &Bound<PyAny>) -> PyResult<Converter> {
    Ok(match option {
        "on_error" if value.extract::<String>()?.eq_ignore_ascii_case("translit") => {
            converter.transliterate(true)
        }
        "on_error" => converter.on_error(choice(option, value)?),
        "bom" => converter.bom(choice(option, value)?),
        "newline" => converter.newline(choice(option, value)?),
        "normalize" => converter.normalize(choice(option, value)?),
        "declarations" => converter.declarations(choice(option, value)?),
        "fallback" => converter.fallback(named(&value.extract::<String>()?)?),
        "candidates" => {
            let names: Vec<String> = value.extract()?;
            converter.candidates(
                names.iter().map(|name| named(name)).collect::<PyResult<Vec<Encoding>>>()?,
            )
        }
        "mixed" => converter.mixed(value.extract()?),
        "repair" => converter.repair(value.extract()?),
        "lone_cr" => converter.lone_cr(value.extract()?),
        "require_bom" => converter.require_bom(value.extract()?),
        "threads" => converter.threads(value.extract()?),
        _ => return Err(unknown(option)),
    })
}
