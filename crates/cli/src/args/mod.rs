//! The options that commands share, and the parsers of their values.

mod conversion;
mod values;

pub use conversion::{Candidates, Conversion, Reading, Tuning};
pub use values::{backend, encoding, size};
