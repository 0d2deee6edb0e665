//! Seeing text as ASCII, with one byte for each unit, so that places can be turned back into bytes.

use std::borrow::Cow;

use unishift_scalar::Form;

use crate::Encoding;
use crate::encoding::{Scope, bom};

/// Text that is not in a form is seen as it is. That is right for all that extends ASCII and for ISO 2022; in EBCDIC
/// and in compressed text only the declarations at the opening are found.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub encoding: Encoding,
    form: Form,
}

impl View {
    /// An `encoding` that is left to the input goes by the BOM in `head`.
    pub fn of(mut encoding: Encoding, head: &[u8]) -> Self {
        if encoding.is_sniffed() {
            let by_bom =
                bom::find(head, true, Scope::Any).expect("no more input is needed after the last");
            encoding = by_bom.unwrap_or(if encoding == Encoding::AUTO {
                Encoding::UTF_8
            } else {
                encoding.as_written()
            });
        }
        Self { encoding, form: encoding.form().unwrap_or(Form::Utf8) }
    }

    pub fn unit(self) -> usize {
        self.form.unit()
    }

    /// In units.
    pub fn bom_len(self, head: &[u8]) -> usize {
        let bom = bom::of(if self.form == Form::Utf8 { Encoding::UTF_8 } else { self.encoding });
        if head.starts_with(bom) { bom.len() / self.unit() } else { 0 }
    }

    pub fn narrow(self, bytes: &[u8]) -> Cow<'_, [u8]> {
        fn each<const N: usize>(bytes: &[u8], value: impl Fn([u8; N]) -> u32) -> Cow<'_, [u8]> {
            bytes.as_chunks().0.iter().map(|&unit| value(unit).min(0xFF) as u8).collect()
        }
        match self.form {
            Form::Utf8 => bytes.into(),
            Form::Utf16Le => each(bytes, |unit| u16::from_le_bytes(unit).into()),
            Form::Utf16Be => each(bytes, |unit| u16::from_be_bytes(unit).into()),
            Form::Utf32Le => each(bytes, u32::from_le_bytes),
            Form::Utf32Be => each(bytes, u32::from_be_bytes),
        }
    }
}
