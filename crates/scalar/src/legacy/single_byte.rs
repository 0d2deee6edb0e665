//! Pages in which every byte is a code.
//!
//! Each byte or character is one look-up in the page's [`Table`]. In windows-1252, `80` is `€` and `E9`
//! is `é`. A byte that has no entry is a fault, as `E9` is in ASCII.

use super::table::{Table, push_code};
use crate::encoder::Fate;
use crate::{Decoder, Encoder, Fault, Item, Output, Step};

/// Reads and writes a page in which every byte is a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SingleByte(pub &'static Table);

impl Decoder for SingleByte {
    #[inline]
    fn step(&mut self, input: &[u8], _last: bool) -> Option<Step> {
        let item = self.0.read((*input.first()?).into());
        Some(Step::new(item.unwrap_or(Item::Bad(Fault::Unassigned)), 1))
    }

    fn resync(&self, before: &[u8]) -> usize {
        before.len()
    }
}

impl Encoder for SingleByte {
    fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        self.0.first_lacking(text, |_| false)
    }

    fn fate(&self, previous: u16, character: char) -> Fate {
        self.0.fate(previous, character)
    }

    /// A character that is taken apart has a code of several bytes.
    #[inline]
    fn write(&mut self, text: &[u16], last: bool, output: &mut Output) -> Option<usize> {
        let (code, units) = self.0.next_code(text, last)?;
        debug_assert!(code.is_some(), "the caller leaves out what the page lacks");
        if let Some(code) = code {
            push_code(code, output);
        }
        Some(units)
    }

    fn cut(&self, text: &[u16]) -> Option<(usize, Self)> {
        Some((text.len(), *self))
    }
}
