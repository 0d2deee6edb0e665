//! The fast paths of [unishift](https://docs.rs/unishift), chosen at run time.
//!
//! A kernel converts the valid stretch that it can and says where it stopped; the reference in
//! `unishift-scalar` takes the rare construct there and hands back. Kernels may overwrite output
//! beyond what they report, but only inside the slice they are given.
//!
//! Each kernel's file opens with its method and an example. They use these words:
//!
//! | Word | Meaning |
//! | --- | --- |
//! | unit | A code unit of UTF-16, unless another form is named |
//! | lane | One byte, word or 32-bit value of a vector |
//! | block | The input that one round of a kernel's loop takes, mostly 32 or 64 lanes |
//! | reach | The input that a round may look at: the block, and a little after it |
//! | room | The output that a round may overwrite, which is more than it reports |
//! | pack | To store only the lanes that count, side by side (`pack.rs`) |
//!
//! A mask often becomes an integer with a bit for each lane, the first lane in the lowest bit. The
//! examples show the first lane on the left, so there `<< 1` and a carry both move to the right.
//!
//! This crate is internal and its interface may change in any release. Depend on `unishift`.

#![doc(hidden)]

#[macro_use]
mod backend;
mod bocu1;
mod codec;
mod isa;
mod legacy;
mod lines;
mod mixed;
mod pack;
mod scsu;
mod search;
mod shuffles;
mod span;
mod spellings;
mod supplementary;
mod turns;
mod utf;
mod utf7;
mod vector;

pub use backend::Backend;
pub use codec::{FastDecoder, FastEncoder};
pub use lines::{change_line_ends, count_line_feeds};
pub use mixed::convert_mixed_lines;
pub use scsu::skim as skim_scsu;
pub use search::{ByteRange, Patterns, first_match};
pub use spellings::{Spelled, Spellings};
pub use turns::{Turn, first_turn};
pub use utf::{convert as convert_form, valid_utf8};
