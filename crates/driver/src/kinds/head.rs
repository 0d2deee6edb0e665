//! What a kind is recognised by: a file's name and its opening.

use std::path::Path;

use super::declaration::{Declaration, Style, starts_with_any};

pub(super) struct Head<'a> {
    /// As they are in the file.
    pub bytes: &'a [u8],
    /// The same with a byte for each unit, and without a BOM.
    pub text: &'a [u8],
    pub has_bom: bool,
    /// The first line that is neither blank nor a comment, trimmed.
    pub code: &'a [u8],
    pub declarations: &'a [Declaration],
    name: &'a [u8],
    extension: &'a [u8],
}

impl<'a> Head<'a> {
    pub fn new(
        path: Option<&'a Path>,
        bytes: &'a [u8],
        text: &'a [u8],
        has_bom: bool,
        declarations: &'a [Declaration],
    ) -> Self {
        let name = path.and_then(Path::file_name).map_or(&[][..], |name| name.as_encoded_bytes());
        let extension = memchr::memrchr(b'.', name).map_or(&[][..], |dot| &name[dot + 1..]);
        let mut comments = Comments::default();
        let code =
            lines(text).find(|line| comments.is_code(line)).map_or(&[][..], <[u8]>::trim_ascii);
        Self { bytes, text, has_bom, code, declarations, name, extension }
    }

    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        is_one_of(self.extension, extensions)
    }

    pub fn has_name(&self, names: &[&str]) -> bool {
        is_one_of(self.name, names)
    }

    pub fn opens_with(&self, openings: &[&str]) -> bool {
        starts_with_any(self.text, openings)
    }

    pub fn lines(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        lines(self.text)
    }

    pub fn has_line_starting(&self, openings: &[&str]) -> bool {
        self.lines().any(|line| starts_with_any(line, openings))
    }

    pub fn contains(&self, word: &str) -> bool {
        crate::bytes::contains(self.text, word)
    }

    pub fn declares(&self, styles: &[Style]) -> bool {
        self.declarations.iter().any(|declaration| styles.contains(&declaration.style))
    }
}

pub(super) fn is_one_of(word: &[u8], words: &[&str]) -> bool {
    words.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes()))
}

/// Without their ends, which are LF, CRLF or CR.
fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let (line, rest) = text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        text = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or(rest);
        Some(line)
    })
}

/// Passes over the comments at the start of a file, in the style of any language.
#[derive(Default)]
pub(super) struct Comments {
    is_in_block: bool,
}

impl Comments {
    pub fn is_code(&mut self, line: &[u8]) -> bool {
        let line = line.trim_ascii();
        // MySQL runs what is in `/*! */`.
        if self.is_in_block || line.starts_with(b"/*") && !line.starts_with(b"/*!") {
            self.is_in_block =
                !memchr::memchr_iter(b'/', line).any(|at| line[..at].ends_with(b"*"));
            return false;
        }
        match line {
            [b'#', directive @ ..] => directive.trim_ascii_start().starts_with(b"pragma code_page"),
            [] | [b'%', ..] | [b'/', b'/', ..] | [b'-', b'-', ..] => false,
            // Vim's. A quoted field has no space after its quotation mark.
            [b'"'] | [b'"', b' ' | b'"' | b'=' | b'-' | b'\t', ..] => false,
            _ => true,
        }
    }
}
