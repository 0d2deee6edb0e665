//! Detection as a decoder, so that it streams. ASCII passes while the question stays open; the first
//! byte that could tell settles it, from the [`WINDOW`] that starts there.

use unishift_scalar::utf8::Utf8Decoder;
use unishift_scalar::{Form, Item, Progress, Step};
use unishift_simd::{Backend, FastDecoder};

use super::mixed::Mixed;
use super::watch::Utf8Watch;
use super::{
    Finding, HEAD, Hints, NeedMore, Scope, WINDOW, after_last_line_feed, content, marks, peek,
    peek_line, wide,
};
use crate::encoding::Family;
use crate::encoding::codec::Decode;
use crate::error::Problem;
use crate::{Encoding, Evidence};

const ESC: u8 = 0x1B;

#[derive(Clone, PartialEq)]
pub(crate) struct Auto {
    hints: Hints,
    stage: Stage,
    /// While a code page is being read and no UTF-8 has been seen.
    watch: Option<Utf8Watch>,
}

#[derive(Clone)]
enum Stage {
    Opening(Scope),
    /// The last two bytes, which help a guess.
    Ascii([u8; 2]),
    Settled(Finding, Box<dyn Decode>),
}

impl PartialEq for Stage {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Opening(a), Self::Opening(b)) => a == b,
            (Self::Ascii(a), Self::Ascii(b)) => a == b,
            (Self::Settled(a, x), Self::Settled(b, y)) => a == b && **x == **y,
            _ => false,
        }
    }
}

enum Halt {
    NeedMore,
    Refuse(Problem),
}

impl From<NeedMore> for Halt {
    fn from(NeedMore: NeedMore) -> Self {
        Self::NeedMore
    }
}

impl Auto {
    pub fn new(scope: Scope, hints: Hints) -> Self {
        Self { hints, stage: Stage::Opening(scope), watch: None }
    }

    fn settled(&self, finding: Finding) -> Stage {
        let decoder = match self.hints.fallback {
            Some(fallback) if self.hints.mixed && finding.encoding == Encoding::UTF_8 => {
                Box::new(Mixed::new(fallback.decoder(self.hints.salvage)))
            }
            _ => finding.encoding.decoder(self.hints.salvage),
        };
        Stage::Settled(finding, decoder)
    }

    fn open(&self, scope: Scope, input: &[u8], last: bool) -> Result<Stage, Halt> {
        if let Some(encoding) = marks::find(input, last, scope)? {
            return Ok(self.settled(Finding::new(encoding, Evidence::Mark)));
        }
        if let Some(other) = marks::find(input, last, Scope::Any)? {
            return Err(Halt::Refuse(Problem::OtherMark(other)));
        }
        let narrow = || match self.hints.mixed {
            true => self.settled(Finding::new(Encoding::UTF_8, Evidence::Fallback)),
            false => Stage::Ascii(*b"  "),
        };
        if scope == Scope::Any && wide::starts_narrow(&input[..input.len().min(HEAD)]) {
            return Ok(narrow());
        }
        let (head, whole) = peek(input, HEAD, last)?;
        if scope == Scope::Any && wide::has_marked_tail(head) {
            return Ok(narrow());
        }
        let by_content = |encoding| Ok(self.settled(Finding::new(encoding, Evidence::Content)));
        let little_endian = match (wide::guess(head, whole, scope), scope) {
            (Some(encoding), Scope::Any)
                if encoding.form().is_some_and(|form| form.unit() == 2)
                    && !wide::pauses(head, encoding) =>
            {
                return Ok(self.settled(Finding::new(encoding, Evidence::Guess)));
            }
            (Some(encoding), _) => return by_content(encoding),
            (None, Scope::Utf16) => Encoding::UTF_16LE,
            (None, Scope::Utf32) => Encoding::UTF_32LE,
            (None, Scope::Any) => {
                let looks_binary = content::has_binary_signature(head) || content::is_binary(head);
                let refused =
                    looks_binary && self.hints.fallback.is_none() && !content::is_utf8(head, whole);
                return if refused { Err(Halt::Refuse(Problem::Binary)) } else { Ok(narrow()) };
            }
        };
        // The order does not matter to zeros, nor to less than a unit.
        let moot = whole && (head.len() < 2 || head.iter().all(|&byte| byte == 0));
        if moot {
            by_content(little_endian)
        } else {
            Err(Halt::Refuse(Problem::UnknownByteOrder(little_endian)))
        }
    }

    /// Decides, `input` starting with the first byte that is not plain ASCII.
    fn settle(&self, before: [u8; 2], input: &[u8], last: bool) -> Result<Stage, Halt> {
        let utf8 = || Ok(self.settled(Finding::new(Encoding::UTF_8, Evidence::Content)));
        let escaped = input[0] == ESC;
        // One valid line lets a pipe flow. Whoever gave a fallback expects otherwise, so look further.
        if !escaped && self.hints.fallback.is_none() {
            let (line, whole) = peek_line(input, last)?;
            if content::is_utf8(line, whole) {
                return utf8();
            }
        }
        let (window, whole) = peek(input, WINDOW, last)?;
        if content::is_mostly_utf8(window, whole) && !(escaped && window.is_ascii()) {
            return utf8();
        }
        if let Some(encoding) = wide::guess_unaligned(window) {
            return Err(Halt::Refuse(Problem::ChangesTo(encoding)));
        }
        let finding = match self.hints.fallback {
            Some(fallback) if !escaped => Finding::new(fallback, Evidence::Fallback),
            _ if content::is_binary(window) => return Err(Halt::Refuse(Problem::Binary)),
            _ => Finding::new(content::guess(&before, window, whole), Evidence::Guess),
        };

        Ok(self.settled(finding))
    }

    /// Whether the text is narrow so far, so that UTF-16 after it would be misread in silence.
    fn watches_for_wide_tail(&self) -> bool {
        match &self.stage {
            Stage::Opening(_) => false,
            Stage::Ascii(_) => true,
            Stage::Settled(finding, _) => finding.encoding.family() != Family::Opaque,
        }
    }

    fn try_step(&mut self, input: &[u8], last: bool) -> Result<Option<Step>, Halt> {
        if self.watches_for_wide_tail()
            && matches!(input, [0, ..] | [0xFE | 0xFF] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
            // To a code page a mark is two letters, which `decode` does not stop for.
 && (input[0] == 0 || !self.reads_code_page())
            && let Some(encoding) = wide::tail(input, last)?
        {
            return Err(Halt::Refuse(Problem::ChangesTo(encoding)));
        }
        self.stage = match (&mut self.stage, input) {
            (Stage::Settled(finding, decoder), _) => {
                if let Some(watch) = self.watch
                    && watch.sees_utf8(finding.encoding.family(), input, last)?
                {
                    (finding.saw_utf8, self.watch) = (true, None);
                }
                let step = decoder.step(input, last);
                self.watch
                    .iter_mut()
                    .zip(step)
                    .for_each(|(watch, step)| watch.pass(&input[..step.consumed]));
                return Ok(step);
            }
            (&mut Stage::Opening(scope), _) => self.open(scope, input, last)?,
            (Stage::Ascii(_), []) => return Ok(None),
            (Stage::Ascii(_), [ESC] | [ESC, b'$']) if !last => return Ok(None),
            (&mut Stage::Ascii(before), [0x80..=0xFF, ..] | [ESC, b'$', b'@' | b'B', ..]) => {
                self.settle(before, input, last)?
            }
            (Stage::Ascii(before), &[byte, ..]) => {
                *before = [before[1], byte];
                return Ok(Some(Step::new(Item::Char(byte.into()), 1)));
            }
        };
        self.watch = self.reads_code_page().then_some(Utf8Watch::AT_LINE_START);
        Ok(Some(Step::new(Item::Control("detection"), 0)))
    }

    fn reads_code_page(&self) -> bool {
        let Stage::Settled(Finding { encoding, .. }, _) = self.stage else { return false };
        encoding != Encoding::UTF_8 && encoding.family() != Family::Opaque
    }
}

/// How many bytes at the start of `input` are ASCII that can settle nothing.
fn plain_len(input: &[u8]) -> usize {
    let is_telling = |&byte: &u8| byte as i8 <= 0 || byte == ESC;
    let is_plain =
        |block: &&[u8]| block.iter().fold(0, |found, byte| found | u8::from(is_telling(byte))) == 0;
    let start = input.chunks(256).take_while(is_plain).map(<[u8]>::len).sum();
    input[start..].iter().position(is_telling).map_or(input.len(), |at| start + at)
}

impl Auto {
    pub fn step(&mut self, input: &[u8], last: bool) -> Result<Option<Step>, Problem> {
        self.try_step(input, last).or_else(|halt| match halt {
            Halt::NeedMore => Ok(None),
            Halt::Refuse(problem) => Err(problem),
        })
    }

    pub fn decode(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        let watching = self.watches_for_wide_tail();
        match &mut self.stage {
            Stage::Opening(_) => Progress::default(),
            Stage::Ascii(before) => {
                let done = Utf8Decoder::default().decode(
                    backend,
                    form,
                    &input[..plain_len(input)],
                    output,
                );
                for &byte in &input[done.read.saturating_sub(2)..done.read] {
                    *before = [before[1], byte];
                }
                done
            }
            Stage::Settled(_, decoder) => {
                let nul = if watching { memchr::memchr(0, input) } else { None };
                let input = &input[..nul.unwrap_or(input.len())];
                let input = &input[..self.watch.map_or(input.len(), |watch| watch.safe_len(input))];
                let done = decoder.decode(backend, form, input, output);
                self.watch.iter_mut().for_each(|watch| watch.pass(&input[..done.read]));
                done
            }
        }
    }

    pub fn resync(&self, before: &[u8]) -> usize {
        match &self.stage {
            Stage::Settled(..) if self.watch.is_some() => after_last_line_feed(before),
            Stage::Settled(_, decoder) => decoder.resync(before),
            _ => before.len(),
        }
    }

    pub fn restarted(&self) -> Self {
        let stage = match &self.stage {
            Stage::Settled(finding, decoder) => Stage::Settled(*finding, decoder.restarted()),
            unsettled => unsettled.clone(),
        };
        Self { stage, hints: self.hints, watch: self.watch.and(Some(Utf8Watch::AT_LINE_START)) }
    }

    pub fn as_utf8<'a>(&self, input: &'a [u8]) -> &'a [u8] {
        match self.decoder() {
            Some(decoder) if decoder.is_utf8() => {
                &input[..memchr::memchr(0, input).unwrap_or(input.len())]
            }
            _ => &[],
        }
    }

    pub fn decoder(&self) -> Option<&dyn Decode> {
        if let Stage::Settled(_, decoder) = &self.stage { Some(&**decoder) } else { None }
    }

    pub fn decoder_mut(&mut self) -> Option<&mut dyn Decode> {
        if let Stage::Settled(_, decoder) = &mut self.stage { Some(&mut **decoder) } else { None }
    }

    pub fn finding(&self) -> Option<Finding> {
        match self.stage {
            Stage::Opening(_) => None,
            Stage::Ascii(_) => Some(Finding::new(Encoding::ASCII, Evidence::Content)),
            Stage::Settled(finding, _) => Some(finding),
        }
    }
}
