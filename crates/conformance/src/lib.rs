//! The checks that the reference and every back end must pass. `tests/` runs them on chosen and
//! generated input, and the fuzz targets on theirs.

mod check;
mod formats;
pub mod patchwork;
mod reach;
pub mod samples;

pub use check::{Decoded, decode_by_steps, encode_by_steps};
pub use formats::{Format, Ways, format, formats, page};
pub use reach::Reach;
