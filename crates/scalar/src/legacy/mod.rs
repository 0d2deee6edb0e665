//! Code pages. Their tables come from `encoding_rs` or from the caller.

mod iso2022jp;
mod multi_byte;
mod single_byte;

pub use iso2022jp::Iso2022Jp;
pub use multi_byte::MultiByte;
pub use single_byte::{CodePage, SingleByte};
