//! The way of the bytes. The front decodes, applies the policies and writes either the target form
//! or, for the back to encode, UTF-16 that the target can hold.

mod back;
mod buffer;
mod filter;
mod front;
mod plan;
mod tally;

pub(crate) use back::Back;
pub(crate) use buffer::Buffer;
pub(crate) use front::{Front, Position, Scratch};
pub(crate) use plan::Plan;
pub(crate) use tally::Tally;
