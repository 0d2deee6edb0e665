//! Converting a block by its [`Route`].
//!
//! A character that the target lacks is dealt with where it stands in the text. Only if an error must name
//! its byte is the block decoded again, as far as that character, which a step then takes.

use unishift_scalar::{Form, Item, Progress, Step};

use super::route::Route;
use super::{DETOUR, Front, MAX_GROWTH, Stopped, lines_in};
use crate::Encoding;
use crate::bytes::start_of;
use crate::detect::Reader;
use crate::encoding::codec::Decode;
use crate::pipeline::{Buffer, Plan, Tally};

impl Front<'_> {
    /// Converts some valid start of `input`, of about `len` bytes if nothing stops it.
    pub(super) fn convert_block(&mut self, input: &[u8], len: usize) -> Result<(), Stopped> {
        let block = start_of(input, len);
        let read = match self.route {
            Route::Validate => self.validate(block),
            Route::Direct => self.decode_to_output(block),
            Route::DirectWithLineEnds => self.decode_with_line_ends(block),
            Route::ToPage => {
                // Without UTF-16, twice as much fits into the cache.
                let read = self.encode_utf8(start_of(input, 2 * len));
                self.consume(read);
                let rest = start_of(&input[read..], if read >= DETOUR { DETOUR } else { len });
                return self.convert_through_utf16(rest);
            }
            Route::ThroughUtf16 => return self.convert_through_utf16(block),
        };
        self.consume(read);
        Ok(())
    }

    /// Passes over the valid start of `block`, making no text or else that which is quickest to make. Like the
    /// other routes, it returns the bytes read.
    fn validate(&mut self, block: &[u8]) -> usize {
        match self.skip_valid(block) {
            0 => {
                let found = self.at.decoder.finding().map(|finding| finding.encoding);
                let is_utf8 =
                    found.is_none_or(|found| [Encoding::UTF_8, Encoding::ASCII].contains(&found));
                self.decode_aside(if is_utf8 { Form::Utf8 } else { Form::PIVOT }, block)
            }
            len => len,
        }
    }

    fn decode_to_output(&mut self, block: &[u8]) -> usize {
        let passes_faults = self.passes_faults();
        let Self { plan, at, output, tally, .. } = self;
        let room = output.room(MAX_GROWTH * block.len());
        let done = decode(plan, &mut at.decoder, passes_faults, plan.form, block, room, tally);
        tally.line_feeds += lines_in(plan, plan.form, &room[..done.written]);
        output.advance(done.written);
        done.read
    }

    fn decode_with_line_ends(&mut self, block: &[u8]) -> usize {
        let form = self.plan.form;
        let needs_no_decoding =
            form == Form::Utf8 && self.at.decoder.decoder().is_some_and(Decode::is_utf8);
        let read =
            if needs_no_decoding { self.skip_valid(block) } else { self.decode_aside(form, block) };
        let Self { plan, at, scratch, output, tally, .. } = self;
        let text = if needs_no_decoding { &block[..read] } else { scratch.decoded.bytes() };
        at.filter.apply(plan.backend, form, text, output, &mut tally.seen);
        read
    }

    /// Passes over some valid start of `block`, if that needs no decoding.
    fn skip_valid(&mut self, block: &[u8]) -> usize {
        let len = self.at.decoder.skip_valid(self.plan.backend, block);
        self.tally.line_feeds += lines_in(self.plan, Form::Utf8, &block[..len]);
        len
    }

    /// Decodes the valid start of `block` into the scratch.
    fn decode_aside(&mut self, form: Form, block: &[u8]) -> usize {
        let Self { plan, at, scratch, tally, .. } = self;
        scratch.decoded.clear();
        let room = scratch.decoded.room(MAX_GROWTH * block.len());
        let done = at.decoder.decode(plan.backend, form, block, room);
        scratch.decoded.advance(done.written);
        tally.line_feeds += lines_in(plan, form, scratch.decoded.bytes());
        done.read
    }

    /// Takes the start of `block` straight to a code page, if it is UTF-8 and a kernel can.
    fn encode_utf8(&mut self, block: &[u8]) -> usize {
        let encoder = self.plan.front_encoder().expect("the route is to a page");
        let utf8 = self.at.decoder.as_utf8(block);
        if utf8.is_empty() {
            return 0;
        }
        let done = if self.is_substituting {
            self.substitute_in_utf8(utf8)
        } else {
            encoder.encode_utf8(self.plan.backend, utf8, self.output.room(utf8.len()))
        };
        self.output.advance(done.written);
        self.tally.line_feeds += lines_in(self.plan, Form::Utf8, &utf8[..done.read]);
        done.read
    }

    /// Converts the valid start of `block`, up to a character whose place an error needs.
    fn convert_through_utf16(&mut self, block: &[u8]) -> Result<(), Stopped> {
        if block.is_empty() {
            return Ok(());
        }
        let passes_faults = self.passes_faults();
        if self.plan.repertoire.is_some() && !passes_faults {
            match &mut self.scratch.block_start {
                Some(copy) => copy.clone_from(&self.at.decoder),
                none => *none = Some(self.at.decoder.clone()),
            }
        }
        let mut decoded = std::mem::take(&mut self.scratch.decoded);
        decoded.clear();
        let (read, line_feeds) = self.decode_to_utf16(block, passes_faults, &mut decoded);
        let text = decoded.units();
        let delivered = self.deliver(text);
        let outcome = if delivered == text.len() {
            self.tally.line_feeds += line_feeds;
            self.consume(read);
            Ok(())
        } else {
            let delivered_text = bytemuck::cast_slice(&text[..delivered]);
            self.tally.line_feeds += lines_in(self.plan, Form::PIVOT, delivered_text);
            self.at.decoder = self.scratch.block_start.take().expect("a character was lacking");
            self.pass_over(block, delivered, &mut decoded)
        };
        self.scratch.decoded = decoded;
        outcome
    }

    /// Decodes into `decoded`, and returns the bytes read and the line feeds. Text that the back can take as
    /// it is goes straight to the output instead.
    fn decode_to_utf16(
        &mut self,
        block: &[u8],
        passes_faults: bool,
        decoded: &mut Buffer,
    ) -> (usize, u64) {
        let Self { plan, at, output, tally, .. } = self;
        let is_for_back = plan.has_back() && !plan.filters_lines;
        let landing = if is_for_back { &mut **output } else { &mut *decoded };
        let room = landing.room(MAX_GROWTH * block.len());
        let done = decode(plan, &mut at.decoder, passes_faults, Form::PIVOT, block, room, tally);
        let text = &room[..done.written];
        let line_feeds = lines_in(plan, Form::PIVOT, text);
        if is_for_back && plan.first_lacking(bytemuck::cast_slice(text)).is_some() {
            decoded.push(&output.room(0)[..done.written]);
        } else {
            landing.advance(done.written);
        }
        (done.read, line_feeds)
    }

    /// Decodes the first `units` of `block` again, to learn where they end. `room` is working space.
    fn pass_over(&mut self, block: &[u8], units: usize, room: &mut Buffer) -> Result<(), Stopped> {
        room.clear();
        let room = &mut room.room(2 * units)[..2 * units];
        let done = self.at.decoder.decode(self.plan.backend, Form::PIVOT, block, room);
        self.consume(done.read);
        // They may end between two characters that share a code.
        if done.written < 2 * units
            && let Ok(Some(step @ Step { item: Item::Pair(_, second), .. })) =
                self.at.decoder.step(&block[done.read..], false)
        {
            self.take_step(Step { item: Item::Char(second), ..step })?;
        }
        Ok(())
    }
}

/// Decodes up to the first fault; or, if it `passes_faults` and detection need not see them, past all.
#[inline]
fn decode(
    plan: &Plan,
    reader: &mut Reader,
    passes_faults: bool,
    form: Form,
    block: &[u8],
    room: &mut [u8],
    tally: &mut Tally,
) -> Progress {
    if passes_faults && let Some(decoder) = reader.unwatched() {
        let (done, faults) =
            decoder.decode_past_faults(plan.backend, form, plan.substitute, block, room);
        tally.error_count += faults;
        return done;
    }
    reader.decode(plan.backend, form, block, room)
}
