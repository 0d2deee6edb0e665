//! Converts text between Unicode forms and legacy encodings, in bulk: vectorised, in parallel, and
//! with the line and byte of whatever is wrong.
//!
//! ```
//! use unishift::{Converter, Encoding};
//!
//! let utf8 = Converter::new(Encoding::AUTO, Encoding::UTF_8).convert(b"\xFF\xFEZ\0o\0\xEB\0")?;
//! assert_eq!(utf8, "Zoë".as_bytes());
//! # Ok::<(), unishift::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | convert a slice, a reader or a file | [`Converter`] |
//! | join several inputs, or follow progress | [`Session`] |
//! | push input in pieces | [`Incremental`] |
//! | convert short strings into your own buffer | [`transcode()`] |
//! | fill buffers call by call, as with C's `iconv` | [`Transcoder`] |
//! | find a file's encoding | [`detect()`] |
//! | find its kind too, such as mail | [`Converter::identify`], [`FileKind`] |
//! | see what each byte means | [`Converter::inspect`] |
//! | convert a tree of files | [`migrate`] |
//! | encode single domain labels | [`ace`] |
//! | replace Sybase's Unilib | [`unilib`] |

#![warn(clippy::missing_errors_doc)]

// Each of these imports only from those after it: migrate, api, engine, pipeline, detect, files; then
// options, error and report; and kinds and encoding, which those three name.
mod api;
mod bytes;
mod detect;
mod encoding;
mod engine;
mod error;
mod files;
mod kinds;
pub mod migrate;
mod named;
mod options;
mod pipeline;
mod report;
mod sync;

pub use api::converter::Converter;
pub use api::detect::{Identity, detect};
pub use api::incremental::Incremental;
pub use api::inspect::{Meaning, Row, Rows};
pub use api::session::Session;
pub use api::transcode::transcode;
#[doc(hidden)]
pub use api::transcoder::Room;
pub use api::transcoder::{BadInput, Converted, Stop, Transcoder};
pub use api::{ace, unilib};
pub use detect::detection::Detection;
pub use detect::explanation::{Explanation, Reading, Ruling};
pub use encoding::{Encoding, SuffixedEncoding, UnknownEncoding};
pub use error::{DataError, DataErrorKind, Error};
pub use files::{OutputFile, abandon_outputs};
pub use kinds::{FileKind, Treatment, UnknownKind};
pub use named::UnknownName;
pub use options::{Backend, Bom, Declarations, Interrupt, Newline, Normalization, OnError};
pub use report::{Attributes, Confidence, Evidence, LookAlikes, Report, Warning};
