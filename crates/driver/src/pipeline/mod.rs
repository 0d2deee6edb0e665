//! The way of the bytes. The front decodes, applies the policies and writes the target's bytes. If
//! those depend on their context, it writes UTF-16 that the target can hold, for the back to encode.

mod back;
mod bom;
mod buffer;
mod front;
mod minder;
mod plan;
mod position;
mod stages;
mod tally;

pub(crate) use back::Back;
pub(crate) use buffer::Buffer;
pub(crate) use front::{DETOUR, End, Front, Scratch};
pub(crate) use minder::{Minder, Output as MindedOutput};
pub(crate) use plan::Plan;
pub(crate) use position::Position;
pub(crate) use tally::Tally;
