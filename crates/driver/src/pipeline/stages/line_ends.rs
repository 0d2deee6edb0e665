//! Line ends, and BOMs at the starts of lines.
//!
//! The filter works on text in any form, so that it needs no detour through UTF-16. It searches for one byte
//! of each character that the options could change, and copies what lies between. A kernel takes the usual case.

use unishift_scalar::{Form, Output};
use unishift_simd::{Backend, change_line_ends};

use crate::options::Settings;
use crate::pipeline::Buffer;
use crate::pipeline::bom::BOM;
use crate::{Bom, Newline};

const NEL: char = '\u{85}';

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::pipeline) struct Filter {
    newline: Newline,
    lone_cr: bool,
    strips_boms: bool,
    /// Whether the source ends its lines with NEL, as EBCDIC does.
    pub has_nel: bool,
    previous: Previous,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Previous {
    Cr,
    LineEnd,
    Other,
}

/// The line ends that a stretch of text has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Seen {
    pub cr: bool,
    /// LF, or a NEL that counts.
    pub line_end: bool,
}

impl Filter {
    pub const OFF: Self = Self {
        newline: Newline::Keep,
        lone_cr: false,
        strips_boms: false,
        has_nel: false,
        previous: Previous::Other,
    };

    pub fn new(options: &Settings) -> Self {
        let Settings { newline, lone_cr, bom, .. } = *options;
        Self { newline, lone_cr, strips_boms: bom == Bom::StripAll, ..Self::OFF }
    }

    pub fn restarted(self) -> Self {
        Self { previous: Previous::Other, ..self }
    }

    pub fn is_active(self) -> bool {
        self.newline != Newline::Keep || self.strips_boms
    }

    /// Whether a CR has been taken but not yet written.
    pub fn holds_cr(self) -> bool {
        self.previous == Previous::Cr && self.newline == Newline::Lf && !self.lone_cr
    }

    fn takes_nel(self) -> bool {
        self.has_nel && self.newline != Newline::Keep
    }

    fn is_at_line_start(self) -> bool {
        self.previous == Previous::LineEnd || self.previous == Previous::Cr && self.lone_cr
    }

    /// Whether `character` would not come out as itself if it came next, so that the target need not have it.
    pub fn absorbs(self, character: char) -> bool {
        character == BOM && self.strips_boms && self.is_at_line_start()
            || character == NEL && self.takes_nel()
    }

    /// `text` itself if there is nothing to do, and else the result, in `scratch`.
    #[inline]
    pub fn apply_to_units<'a>(
        &mut self,
        backend: Backend,
        text: &'a [u16],
        scratch: &'a mut Buffer,
        seen: &mut Seen,
    ) -> &'a [u16] {
        if !self.is_active() {
            return text;
        }
        scratch.clear();
        self.apply(backend, Form::PIVOT, bytemuck::cast_slice(text), scratch, seen);
        scratch.units()
    }

    pub fn apply(
        &mut self,
        backend: Backend,
        form: Form,
        text: &[u8],
        output: &mut Buffer,
        seen: &mut Seen,
    ) {
        let mut rest = text;
        if !(self.lone_cr || self.strips_boms || self.has_nel) {
            while self.previous == Previous::Cr && !rest.is_empty() {
                self.search(form, &rest[..form.unit()], output, seen);
                rest = &rest[form.unit()..];
            }
            let to_crlf = self.newline == Newline::CrLf;
            let done = change_line_ends(backend, form, to_crlf, rest, output.room(2 * rest.len()));
            output.advance(done.written);
            if to_crlf && done.read > 0 && is_at(form, rest, done.read - form.unit(), '\r') {
                self.previous = Previous::Cr;
            }
            rest = &rest[done.read..];
        }
        self.search(form, rest, output, seen);
        if self.newline != Newline::Keep && !seen.line_end {
            let has = |character: char| {
                memchr::memchr_iter(character as u8, text)
                    .any(|at| start_near(form, text, at, character).is_some())
            };
            seen.line_end = has('\n');
            seen.cr |= has('\r');
        }
    }

    fn search(&mut self, form: Form, text: &[u8], output: &mut Buffer, seen: &mut Seen) {
        let mut room = Output::new(output.room(2 * text.len()));
        // The commonest forms have their own copies of the loop, in which their characters' bytes are constants.
        match form {
            Form::Utf8 => self.run(Form::Utf8, text, &mut room, seen),
            Form::Utf16Le => self.run(Form::Utf16Le, text, &mut room, seen),
            other => self.run(other, text, &mut room, seen),
        }
        let written = room.written().expect("no line end more than doubles");
        output.advance(written);
    }

    #[inline(always)]
    fn run(&mut self, form: Form, text: &[u8], output: &mut Output, seen: &mut Seen) {
        let wanted = [
            ('\r', self.newline == Newline::Lf || self.newline == Newline::CrLf && self.lone_cr),
            ('\n', self.newline == Newline::CrLf),
            // No source has both.
            if self.takes_nel() { (NEL, true) } else { (BOM, self.strips_boms) },
        ];
        let needle = |character| match (character, form) {
            (BOM, Form::Utf8) => 0xEF,
            _ => character as u8,
        };
        let any = wanted
            .iter()
            .find(|(_, is_wanted)| *is_wanted)
            .map_or('\n', |&(character, _)| character);
        let [a, b, c] =
            wanted.map(|(character, is_wanted)| needle(if is_wanted { character } else { any }));
        let mut done = 0;
        for at in memchr::memchr3_iter(a, b, c, text) {
            let (character, start) = match text[at] {
                b'\r' => ('\r', start_near(form, text, at, '\r')),
                b'\n' => ('\n', start_near(form, text, at, '\n')),
                0x85 => (NEL, start_near(form, text, at, NEL)),
                _ => (BOM, start_near(form, text, at, BOM)),
            };
            if let Some(start) = start.filter(|&start| start >= done) {
                self.copy(form, &text[done..start], output);
                self.take(form, character, output);
                seen.line_end |= character == NEL;
                done = start + encode(form, character).1;
            }
        }
        self.copy(form, &text[done..], output);
    }

    /// Copies text that the search has passed over.
    #[inline(always)]
    fn copy(&mut self, form: Form, mut text: &[u8], output: &mut Output) {
        if self.previous == Previous::Cr && is_at(form, text, 0, '\n') {
            self.take(form, '\n', output);
            text = &text[form.unit()..];
        }
        let Some(last) = text.len().checked_sub(form.unit()) else { return };
        self.release_cr(form, output);
        output.push(text);
        self.previous = if is_at(form, text, last, '\n') {
            Previous::LineEnd
        } else if is_at(form, text, last, '\r') {
            Previous::Cr
        } else {
            Previous::Other
        };
    }

    #[inline(always)]
    fn take(&mut self, form: Form, character: char, output: &mut Output) {
        let after_cr = self.previous == Previous::Cr;
        let previous = match character {
            BOM if self.is_at_line_start() => Previous::LineEnd,
            BOM => {
                self.release_cr(form, output);
                put(form, BOM, output);
                Previous::Other
            }
            '\r' if !self.lone_cr => {
                self.release_cr(form, output);
                Previous::Cr
            }
            // The CR has been written as the whole line end.
            '\n' | NEL if after_cr && self.lone_cr && self.newline != Newline::Keep => {
                Previous::LineEnd
            }
            _ => {
                if self.newline == Newline::CrLf && (character == '\r' || !after_cr) {
                    put(form, '\r', output);
                }
                put(form, '\n', output);
                if character == '\r' { Previous::Cr } else { Previous::LineEnd }
            }
        };
        self.previous = previous;
    }

    #[inline(always)]
    fn release_cr(self, form: Form, output: &mut Output) {
        if self.holds_cr() {
            put(form, '\r', output);
        }
    }

    /// Ends the text. True if a CR was waiting for what follows it, and must now be written.
    pub fn finish(&mut self) -> bool {
        std::mem::replace(self, self.restarted()).holds_cr()
    }
}

#[inline(always)]
fn encode(form: Form, character: char) -> ([u8; 4], usize) {
    let mut bytes = [0; 4];
    let len = form.put(character, &mut bytes).expect("any character fits");
    (bytes, len)
}

#[inline(always)]
fn put(form: Form, character: char, output: &mut Output) {
    let (bytes, len) = encode(form, character);
    output.push(&bytes[..len]);
}

#[inline(always)]
fn is_at(form: Form, text: &[u8], at: usize, character: char) -> bool {
    let (bytes, len) = encode(form, character);
    text.get(at..at + len).is_some_and(|found| *found == bytes[..len])
}

/// Where `character` starts, if the byte at `at` that was searched for is part of it.
#[inline(always)]
fn start_near(form: Form, text: &[u8], at: usize, character: char) -> Option<usize> {
    let start = at.checked_sub(usize::from(form == Form::Utf8 && character == NEL))? / form.unit()
        * form.unit();
    is_at(form, text, start, character).then_some(start)
}
