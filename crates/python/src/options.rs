//! The keyword options of a conversion, which have the command's names.

use pyo3::exceptions::{PyLookupError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use unishift::{
    Bom, Converter, Declarations, Encoding, Newline, Normalization, OnError, SuffixedEncoding,
    UnknownEncoding,
};

pub fn named<T: std::str::FromStr<Err = UnknownEncoding>>(name: &str) -> PyResult<T> {
    name.parse().map_err(|error: UnknownEncoding| PyLookupError::new_err(error.to_string()))
}

fn choice<T: Copy>(option: &str, value: &Bound<PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let given: String = value.extract()?;
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        PyValueError::new_err(format!("{option} is one of {}, not {given:?}", names.join(", ")))
    })
}

pub fn unknown(option: &str) -> PyErr {
    PyTypeError::new_err(format!("unknown option {option:?}"))
}

pub fn converter(source: &str, target: &str, options: &Bound<PyDict>) -> PyResult<Converter> {
    let (from, to): (SuffixedEncoding, SuffixedEncoding) = (named(source)?, named(target)?);
    let policy = if from.ignore || to.ignore { OnError::Skip } else { OnError::Strict };
    let converter =
        Converter::new(from.encoding, to.encoding).on_error(policy).transliterate(to.translit);
    let mut given = options.iter().filter(|(_, value)| !value.is_none());
    given.try_fold(converter, |converter, (option, value)| {
        with(converter, &option.extract::<String>()?, &value)
    })
}

fn with(converter: Converter, option: &str, value: &Bound<PyAny>) -> PyResult<Converter> {
    Ok(match option {
        "on_error" => {
            let policies = [
                ("strict", Some(OnError::Strict)),
                ("replace", Some(OnError::Replace)),
                ("skip", Some(OnError::Skip)),
                ("salvage", Some(OnError::Salvage)),
                ("translit", None),
            ];
            match choice(option, value, &policies)? {
                Some(policy) => converter.on_error(policy),
                None => converter.transliterate(true),
            }
        }
        "bom" => {
            let rules = [
                ("auto", Bom::Auto),
                ("add", Bom::Add),
                ("strip", Bom::Strip),
                ("strip-all", Bom::StripAll),
                ("keep", Bom::Keep),
            ];
            converter.bom(choice(option, value, &rules)?)
        }
        "newline" => converter.newline(choice(
            option,
            value,
            &[("keep", Newline::Keep), ("lf", Newline::Lf), ("crlf", Newline::CrLf)],
        )?),
        "normalize" => {
            use Normalization::{Nfc, Nfd, Nfkc, Nfkd};
            converter.normalize(choice(
                option,
                value,
                &[("nfc", Nfc), ("nfd", Nfd), ("nfkc", Nfkc), ("nfkd", Nfkd)],
            )?)
        }
        "declarations" => converter.declarations(choice(
            option,
            value,
            &[("update", Declarations::Update), ("keep", Declarations::Keep)],
        )?),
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
