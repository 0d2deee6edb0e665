//! Parsers for option values.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use unishift::{Backend, Encoding, SuffixedEncoding, UnknownEncoding, UnknownName};

pub fn encoding(name: &str) -> Result<Encoding, String> {
    named(name)
}

pub fn suffixed_encoding(name: &str) -> Result<SuffixedEncoding, String> {
    named(name)
}

fn named<T: FromStr<Err = UnknownEncoding>>(name: &str) -> Result<T, String> {
    name.parse().map_err(|error| format!("{error}\n  `unishift list` shows the encodings"))
}

/// One of the values that the library has for an option.
pub fn one_of<T>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T>
where
    T: FromStr<Err = UnknownName> + Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse())
}

pub fn backend(name: &str) -> Result<Backend, String> {
    let squeeze = |name: &str| name.to_ascii_lowercase().replace(['-', '_', '.'], "");
    let found = Backend::available()
        .find(|backend| ["auto".into(), squeeze(backend.name())].contains(&squeeze(name)));
    found.ok_or_else(|| {
        format!(
            "this CPU has: auto, {}",
            Backend::available().map(Backend::name).collect::<Vec<_>>().join(", ")
        )
    })
}

/// Bytes: decimal, hexadecimal after `0x`, or with K, M or G for powers of 1,024.
pub fn size(given: &str) -> Result<u64, String> {
    let lower = given.to_ascii_lowercase();
    let parsed = if let Some(digits) = lower.strip_prefix("0x") {
        u64::from_str_radix(digits, 16).ok()
    } else {
        let (digits, unit) = lower.split_at(
            lower.find(|character: char| !character.is_ascii_digit()).unwrap_or(lower.len()),
        );
        let power = ["", "k", "m", "g"]
            .iter()
            .position(|prefix| matches!(unit.strip_prefix(prefix), Some("" | "b" | "ib")));
        power.and_then(|power| digits.parse::<u64>().ok()?.checked_mul(1 << (10 * power)))
    };
    parsed.ok_or_else(|| "expected a number of bytes, such as 4096, 64K or 1M".into())
}

pub fn chunk_size(given: &str) -> Result<usize, String> {
    match size(given)? {
        ..64 => Err("a chunk has at least 64 bytes".into()),
        bytes => Ok(usize::try_from(bytes).unwrap_or(usize::MAX)),
    }
}
