//! Line ends, and marks at the starts of lines.

use crate::Newline;
use crate::pipeline::Buffer;

const LF: u16 = 0x0A;
const CR: u16 = 0x0D;

/// Each flag stays false unless its option needs it, so that states compare equal where they can.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::pipeline) struct Filter {
    newline: Newline,
    strips_marks: bool,
    /// For [`Newline::Lf`] that CR is not written yet.
    after_cr: bool,
    at_line_start: bool,
}

impl Filter {
    pub fn new(newline: Newline, strips_marks: bool) -> Self {
        Self { newline, strips_marks, after_cr: false, at_line_start: false }
    }

    pub fn restarted(self) -> Self {
        Self::new(self.newline, self.strips_marks)
    }

    pub fn is_active(self) -> bool {
        self.newline != Newline::Keep || self.strips_marks
    }

    /// Whether a CR has been taken but not yet written.
    pub fn holds_cr(self) -> bool {
        self.after_cr && self.newline == Newline::Lf
    }

    /// Whether `character` would be dropped if it came next.
    pub fn drops(self, character: char) -> bool {
        character == '\u{FEFF}' && self.at_line_start
    }

    pub fn apply(&mut self, mut text: &[u16], output: &mut Buffer) {
        while let Some((&unit, rest)) = text.split_first() {
            text = rest;
            if unit == 0xFEFF && self.at_line_start {
                continue;
            }
            match (self.newline, self.after_cr, unit == LF) {
                (Newline::Lf, true, false) | (Newline::CrLf, false, true) => {
                    output.push_units(&[CR])
                }
                _ => {}
            }
            self.after_cr = unit == CR && self.newline != Newline::Keep;
            self.at_line_start = unit == LF && self.strips_marks;
            if !(self.after_cr && self.newline == Newline::Lf) {
                output.push_units(&[unit]);
            }
            if !self.after_cr && !self.at_line_start {
                let (inside_line, rest) = text.split_at(line_len(text));
                output.push_units(inside_line);
                text = rest;
            }
        }
    }

    /// Writes a CR that was waiting for what follows it.
    pub fn finish(&mut self, output: &mut Buffer) {
        if std::mem::take(&mut self.after_cr) && self.newline == Newline::Lf {
            output.push_units(&[CR]);
        }
    }
}

/// The units before the first CR or LF.
fn line_len(text: &[u16]) -> usize {
    let candidates = memchr::memchr2_iter(LF as u8, CR as u8, bytemuck::cast_slice(text));
    candidates.map(|at| at / 2).find(|&at| matches!(text[at], LF | CR)).unwrap_or(text.len())
}
