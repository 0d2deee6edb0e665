//! Notes taken on the bytes as they pass to the decoder.

use std::io::{self, Read};

use crate::detect::{HEAD, WINDOW, content};
use crate::encoding::Family;

const FAMILIES: [Family; 2] = [Family::SingleByte, Family::MultiByte];

pub(super) struct Survey<R> {
    reader: R,
    pub head: Vec<u8>,
    /// The first line that is not UTF-8: its offset, and up to [`HEAD`] bytes from there.
    pub first_other_line: Option<(u64, Vec<u8>)>,
    /// The first line that is convincingly UTF-8 beside a code page of each of [`FAMILIES`].
    first_utf8_lines: [Option<u64>; 2],
    controls: u64,
    /// The controls in the run of padding that the bytes so far end with.
    padding: u64,
    /// The bytes of an unfinished line, and their offset.
    pending: Vec<u8>,
    offset: u64,
    ended: bool,
}

impl<R> Survey<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            head: Vec::new(),
            first_other_line: None,
            first_utf8_lines: [None; 2],
            controls: 0,
            padding: 0,
            pending: Vec::new(),
            offset: 0,
            ended: false,
        }
    }

    pub fn first_utf8_line(&self, beside: Family) -> Option<u64> {
        self.first_utf8_lines[usize::from(beside != FAMILIES[0])]
    }

    pub fn is_binary(&self) -> bool {
        content::too_many_controls(self.controls - self.padding, self.offset - self.padding)
    }

    fn note(&mut self, bytes: &[u8]) {
        self.head.extend(&bytes[..bytes.len().min(HEAD - self.head.len())]);
        self.pending.extend(bytes);
        let pending = std::mem::take(&mut self.pending);
        let whole_lines = match memchr::memrchr(b'\n', bytes) {
            _ if self.ended => pending.len(),
            Some(at) => pending.len() - bytes.len() + at + 1,
            // An endless line is judged in pieces, cut before a byte that could start a character.
            None if pending.len() > WINDOW => {
                pending.len()
                    - 1
                    - pending.iter().rev().take(3).take_while(|&&byte| byte & 0xC0 == 0x80).count()
            }
            None => 0,
        };
        self.note_lines(&pending[..whole_lines]);
        self.pending = pending;
        self.pending.drain(..whole_lines);
    }

    fn note_lines(&mut self, lines: &[u8]) {
        let padding = lines.iter().rev().take_while(|byte| matches!(byte, 0x00 | 0x1A)).count();
        self.padding = padding as u64 + if padding == lines.len() { self.padding } else { 0 };
        self.controls += content::count_controls(lines);
        let all_utf8 = content::is_utf8(lines, true);
        let wants_utf8 = content::continued_leads(lines) > 0;
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', lines).map(|at| at + 1).chain([lines.len()]) {
            let wants_other = !all_utf8 && self.first_other_line.is_none();
            if !(wants_other || wants_utf8 && self.first_utf8_lines.contains(&None)) {
                break;
            }
            let (line, offset) = (&lines[start..end], self.offset + start as u64);
            if all_utf8 || content::is_utf8(line, true) {
                let chars = if line.is_ascii() { 0 } else { content::multi_byte_chars(line) };
                for (first, family) in self.first_utf8_lines.iter_mut().zip(FAMILIES) {
                    *first = first
                        .or((chars >= content::convincing_utf8_chars(family)).then_some(offset));
                }
            } else if wants_other {
                self.first_other_line = Some((offset, Vec::new()));
            }
            start = end;
        }
        if let Some((offset, sample)) = &mut self.first_other_line {
            let from_there = &lines[offset.saturating_sub(self.offset) as usize..];
            sample.extend(&from_there[..from_there.len().min(HEAD - sample.len())]);
        }
        self.offset += lines.len() as u64;
    }
}

impl<R: Read> Survey<R> {
    /// Reads on from where the decoder stopped, unless the start already shows binary data.
    pub fn finish(&mut self) -> io::Result<()> {
        if !self.ended
            && !content::has_binary_signature(&self.head)
            && !content::is_binary(&self.head)
        {
            io::copy(self, &mut io::sink())?;
        }
        self.ended = true;
        self.note(&[]);
        Ok(())
    }
}

impl<R: Read> Read for Survey<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buffer)?;
        self.ended |= len == 0 && !buffer.is_empty();
        self.note(&buffer[..len]);
        Ok(len)
    }
}
