//! The same conversions by simdutf, ICU and encoding_rs.

use bytemuck::{Pod, cast_slice_mut};

use crate::Routine;
pub use crate::icu::Icu;

pub const ICU_VERSION: Option<&str> = option_env!("ICU_VERSION");

/// A word about each peer that this build lacks.
pub fn missing() -> impl Iterator<Item = &'static str> {
    let all = [
        (
            cfg!(feature = "simdutf"),
            "simdutf is left out: it needs `--features simdutf`, and a C++ compiler.",
        ),
        (cfg!(icu), "ICU is left out: pkg-config does not find its development files."),
    ];
    all.into_iter().filter_map(|(is_there, why)| (!is_there).then_some(why))
}

/// Wraps one of simdutf's validating conversions.
#[inline]
pub fn simdutf<From: Pod, To: Pod>(
    convert: impl Fn(*const From, usize, *mut To) -> usize + 'static,
) -> Routine {
    Box::new(move |input, output| {
        assert!(output.len() >= 4 * input.len());
        size_of::<To>()
            * convert(
                input.as_ptr().cast(),
                input.len() / size_of::<From>(),
                output.as_mut_ptr().cast(),
            )
    })
}

/// A [`Routine`] for the function of the `simdutf` crate with this name, if the build has that. Its buffers must be
/// aligned.
#[cfg(feature = "simdutf")]
#[macro_export]
macro_rules! simdutf {
    ($function:ident) => {
        // SAFETY: the wrapper passes a slice's pointer and length, and checks that the output has
        // room for the worst case.
        Some($crate::peers::simdutf(|input, len, output| unsafe {
            ::simdutf::$function(input, len, output)
        }))
    };
}

#[cfg(not(feature = "simdutf"))]
#[macro_export]
macro_rules! simdutf {
    ($function:ident) => {
        None
    };
}

pub fn encoding_rs_to_utf8(encoding: &'static encoding_rs::Encoding) -> Routine {
    Box::new(move |input, output| {
        encoding.new_decoder_without_bom_handling().decode_to_utf8(input, output, true).2
    })
}

pub fn encoding_rs_to_utf16(encoding: &'static encoding_rs::Encoding) -> Routine {
    Box::new(move |input, output| {
        2 * encoding
            .new_decoder_without_bom_handling()
            .decode_to_utf16(input, cast_slice_mut(output), true)
            .2
    })
}

pub fn encoding_rs_from_utf8(encoding: &'static encoding_rs::Encoding) -> Routine {
    Box::new(move |input, output| {
        // SAFETY: the benchmarks give it the bytes of a `String`. Checking them here would be timed.
        let text = unsafe { str::from_utf8_unchecked(input) };
        encoding.new_encoder().encode_from_utf8_without_replacement(text, output, true).2
    })
}
