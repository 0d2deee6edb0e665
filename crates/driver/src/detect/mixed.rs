//! Input whose lines are each UTF-8 or else in a code page.

use unishift_scalar::utf8::Utf8Decoder;
use unishift_scalar::{Decoder, Form, Item, Progress, Step};
use unishift_simd::{Backend, FastDecoder};

use super::{after_last_line_feed, content, peek_line};
use crate::encoding::codec::Decode;
use crate::encoding::memory::Memory;

#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// Nothing but ASCII so far.
    Open,
    Utf8,
    Fallback,
}

#[derive(Clone)]
pub(super) struct Mixed {
    line: Line,
    /// Has no state between characters.
    fallback: Box<dyn Decode>,
}

impl PartialEq for Mixed {
    fn eq(&self, other: &Self) -> bool {
        self.line == other.line
    }
}

impl Mixed {
    pub fn new(fallback: Box<dyn Decode>) -> Self {
        Self { line: Line::Open, fallback }
    }
}

impl Decode for Mixed {
    fn step(&mut self, input: &[u8], last: bool) -> Option<Step> {
        let step = match (self.line, input) {
            (Line::Open, [0x80..=0xFF, ..]) => peek_line(input, last).ok().map(|(line, whole)| {
                self.line = if content::is_utf8(line, whole) { Line::Utf8 } else { Line::Fallback };
                Step::new(Item::Control("detection"), 0)
            }),
            (Line::Open | Line::Utf8, _) => Utf8Decoder::default().step(input, last),
            (Line::Fallback, _) => self.fallback.step(input, last),
        };
        if step.is_some_and(|step| step.item == Item::Char('\n')) {
            self.line = Line::Open;
        }
        step
    }

    fn decode(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        let len = match self.line {
            Line::Open => {
                let valid = simdutf8::compat::from_utf8(input)
                    .map_or_else(|error| error.valid_up_to(), str::len);
                let whole_lines = after_last_line_feed(&input[..valid]);
                whole_lines + input[whole_lines..].iter().take_while(|byte| byte.is_ascii()).count()
            }
            Line::Utf8 | Line::Fallback => memchr::memchr(b'\n', input).unwrap_or(input.len()),
        };
        match self.line {
            Line::Fallback => self.fallback.decode(backend, form, &input[..len], output),
            Line::Open | Line::Utf8 => {
                Utf8Decoder::default().decode(backend, form, &input[..len], output)
            }
        }
    }

    fn is_direct_to(&self, form: Form) -> bool {
        self.fallback.is_direct_to(form)
    }

    fn resync(&self, before: &[u8]) -> usize {
        after_last_line_feed(before)
    }

    fn restarted(&self) -> Box<dyn Decode> {
        Box::new(Self::new(self.fallback.restarted()))
    }

    fn duplicate(&self) -> Box<dyn Decode> {
        Box::new(self.clone())
    }

    fn same_as(&self, other: &dyn Decode) -> bool {
        (other as &dyn std::any::Any).downcast_ref() == Some(self)
    }

    fn is_utf8(&self) -> bool {
        false
    }

    fn memory(&self) -> Option<Box<dyn Memory>> {
        None
    }

    fn recall(&mut self, _: &dyn Memory) {}

    fn quote_name(&self, _: u8) -> Option<&'static str> {
        None
    }
}
