//! The fast way: a block at a time. A character that the target lacks is dealt with where it stands in
//! the text. Only if an error must name its byte is the block decoded again, as far as that character.

use unishift_scalar::{Form, Item, Progress, Step};
use unishift_simd::{FastEncoder, count_line_feeds};

use super::{DETOUR, Front, Stopped};
use crate::detect::scan::start_of;
use crate::encoding::codec::Decode;
use crate::options::Purpose;
use crate::pipeline::stages::line_ends::{Filter, Seen};
use crate::pipeline::{Buffer, Plan};
use crate::{Encoding, OnError};

/// One byte of input never gives more, in any form.
pub(super) const MAX_GROWTH: usize = 4;
/// One unit never gives more in a page: a Korean syllable that is spelled out.
pub(super) const MAX_CODE: usize = 8;

impl Front<'_> {
    /// Converts some valid start of `input`, of about `len` bytes if nothing stops it.
    pub(super) fn convert_some(&mut self, input: &[u8], len: usize) -> Result<(), Stopped> {
        let read = self.encode_utf8(start_of(input, 2 * len));
        self.convert_block(start_of(&input[read..], if read >= DETOUR { DETOUR } else { len }))
    }

    /// Takes the start of `block` straight from UTF-8 to a code page, if a kernel can, and returns
    /// the bytes read.
    fn encode_utf8(&mut self, block: &[u8]) -> usize {
        let Some(encoder) = self.plan.front_encoder().filter(|_| !self.at.filter.is_active())
        else {
            return 0;
        };
        let utf8 = self.at.decoder.as_utf8(block);
        let done = match self.is_substituting {
            true => self.substitute_in_utf8(utf8),
            false => encoder.encode_utf8(self.plan.backend, utf8, self.output.room(utf8.len())),
        };
        self.output.advance(done.written);
        self.tally.line_feeds +=
            count_line_feeds(self.plan.backend, Form::Utf8, &utf8[..done.read]);
        self.at.offset += done.read as u64;
        done.read
    }

    /// Converts the valid start of `block`, up to a character whose place an error needs.
    fn convert_block(&mut self, block: &[u8]) -> Result<(), Stopped> {
        if self.plan.options.purpose != Purpose::Convert {
            self.discard_block(block);
            return Ok(());
        }
        if self.at.filter.is_active()
            && self.plan.repertoire.is_none()
            && self.at.decoder.is_direct_to(self.plan.form)
        {
            self.filter_block(block);
            return Ok(());
        }
        let passes_faults = self.passes_faults();
        let Self { plan, at, output, tally, .. } = self;
        let before = (plan.repertoire.is_some() && !passes_faults).then(|| at.decoder.clone());
        let is_direct = !at.filter.is_active()
            && plan.front_encoder().is_none()
            && at.decoder.is_direct_to(plan.form);
        let mut decoded = std::mem::take(&mut self.scratch.decoded);
        decoded.clear();
        let (form, landing) =
            if is_direct { (plan.form, &mut **output) } else { (Form::PIVOT, &mut decoded) };
        let room = landing.room(MAX_GROWTH * block.len());
        let Progress { read, written } = match at.decoder.unwatched().filter(|_| passes_faults) {
            Some(decoder) => {
                let (done, faults) =
                    decoder.decode_past_faults(plan.backend, form, plan.substitute, block, room);
                tally.error_count += faults;
                done
            }
            None => at.decoder.decode(plan.backend, form, block, room),
        };
        let text = &room[..written];
        let line_feeds = count_line_feeds(plan.backend, form, text);
        // Only a target with a back can lack something here, and then the text is UTF-16.
        if is_direct && plan.has_back() && plan.first_lacking(bytemuck::cast_slice(text)).is_some()
        {
            let text: Vec<u16> = bytemuck::cast_slice(text).into();
            decoded.push_units(&text);
        } else {
            landing.advance(written);
        }

        let text = decoded.units();
        let delivered = self.deliver(text);
        let outcome = match before.filter(|_| delivered < text.len()) {
            Some(before) => {
                self.tally.line_feeds += count_line_feeds(
                    self.plan.backend,
                    Form::PIVOT,
                    bytemuck::cast_slice(&text[..delivered]),
                );
                self.at.decoder = before;
                self.pass_over(block, delivered, &mut decoded)
            }
            None => {
                self.tally.line_feeds += line_feeds;
                self.at.offset += read as u64;
                Ok(())
            }
        };
        self.scratch.decoded = decoded;
        outcome
    }

    /// Whether a fault needs nothing but its substitute, since no error stops the run or needs a place.
    fn passes_faults(&self) -> bool {
        matches!(self.plan.options.on_error, OnError::Replace | OnError::Skip)
            && !self.is_recording()
    }

    /// Passes over the valid start of `block`, making no text or else that which is quickest to make.
    fn discard_block(&mut self, block: &[u8]) {
        if !self.skip_valid(block).is_empty() {
            return;
        }
        let is_utf8 =
            self.at.decoder.finding().is_none_or(|finding| {
                [Encoding::UTF_8, Encoding::ASCII].contains(&finding.encoding)
            });
        self.decode_aside(if is_utf8 { Form::Utf8 } else { Form::PIVOT }, block);
    }

    /// Converts the valid start of `block` to a form, with its line ends.
    fn filter_block(&mut self, block: &[u8]) {
        let is_text =
            self.plan.form == Form::Utf8 && self.at.decoder.decoder().is_some_and(Decode::is_utf8);
        let skipped = is_text.then(|| self.skip_valid(block));
        if skipped.is_none() {
            self.decode_aside(self.plan.form, block);
        }
        let Self { plan, at, scratch, output, tally, .. } = self;
        let text = skipped.unwrap_or(scratch.decoded.bytes());
        at.filter.apply(plan.backend, plan.form, text, output, &mut tally.seen);
    }

    /// Moves past some valid start of `block`, if that needs no decoding, and returns it.
    fn skip_valid<'b>(&mut self, block: &'b [u8]) -> &'b [u8] {
        let valid = &block[..self.at.decoder.skip_valid(self.plan.backend, block)];
        self.at.offset += valid.len() as u64;
        self.tally.line_feeds += count_line_feeds(self.plan.backend, Form::Utf8, valid);
        valid
    }

    /// Decodes the valid start of `block` into the scratch.
    fn decode_aside(&mut self, form: Form, block: &[u8]) {
        let Self { plan, at, scratch, tally, .. } = self;
        scratch.decoded.clear();
        let room = scratch.decoded.room(MAX_GROWTH * block.len());
        let Progress { read, written } = at.decoder.decode(plan.backend, form, block, room);
        scratch.decoded.advance(written);
        at.offset += read as u64;
        tally.line_feeds += count_line_feeds(plan.backend, form, scratch.decoded.bytes());
    }

    /// Writes `text` up to a character whose place an error needs, and returns the units taken.
    pub(super) fn deliver(&mut self, text: &[u16]) -> usize {
        if self.is_substituting {
            self.write_substituting(text);
            return text.len();
        }
        let mut done = 0;
        loop {
            done += self.write_exact(&text[done..]);
            let Some(Ok(character)) = char::decode_utf16(text[done..].iter().copied()).next()
            else {
                return done;
            };
            if !self.stops_at_lack() && !self.is_recording() {
                self.write_substituting(&text[done..]);
                return text.len();
            }
            if self.put_inexact(character).is_some() {
                return done;
            }
            done += character.len_utf16();
        }
    }

    /// Writes `text` up to the first character that has no code of its own, and returns the units taken.
    pub(super) fn write_exact(&mut self, text: &[u16]) -> usize {
        let Self { plan, at, scratch, output, tally, .. } = self;
        let Some(encoder) = plan.front_encoder().filter(|_| !at.filter.is_active()) else {
            let exact = &text[..plan.first_lacking(text).unwrap_or(text.len())];
            emit(
                plan,
                filtered(plan, &mut at.filter, exact, &mut scratch.filtered, &mut tally.seen),
                output,
            );
            return exact.len();
        };
        let done = encoder.encode_exact(plan.backend, text, output.room(MAX_CODE * text.len()));
        output.advance(done.written);
        done.read
    }

    /// Decodes the first `units` of `block` again, to learn where they end. `room` is working space.
    fn pass_over(
        &mut self,
        block: &[u8],
        mut units: usize,
        room: &mut Buffer,
    ) -> Result<(), Stopped> {
        room.clear();
        let done = self.at.decoder.decode(
            self.plan.backend,
            Form::PIVOT,
            block,
            &mut room.room(2 * units)[..2 * units],
        );
        self.at.offset += done.read as u64;
        units -= done.written / 2;
        // They may end between two characters that share a code.
        if units > 0
            && let Ok(Some(Step { item: Item::Pair(_, second), consumed, .. })) =
                self.at.decoder.step(&block[done.read..], false)
        {
            self.put(second, self.at.offset)?;
            self.at.offset += consumed as u64;
        }
        Ok(())
    }
}

pub(super) fn filtered<'a>(
    plan: &Plan,
    filter: &mut Filter,
    text: &'a [u16],
    scratch: &'a mut Buffer,
    seen: &mut Seen,
) -> &'a [u16] {
    if !filter.is_active() {
        return text;
    }
    scratch.clear();
    filter.apply(plan.backend, Form::PIVOT, bytemuck::cast_slice(text), scratch, seen);
    scratch.units()
}

/// Writes `text`, which the target can hold, as the front's output.
pub(super) fn emit(plan: &Plan, text: &[u16], output: &mut Buffer) {
    let done = match plan.front_encoder() {
        _ if text.is_empty() => return,
        Some(encoder) => {
            encoder.encode_alone(plan.backend, text, output.room(MAX_CODE * text.len()))
        }
        None if plan.form == Form::PIVOT => return output.push_units(text),
        None => {
            { plan.form }.encode(plan.backend, text, true, output.room(MAX_GROWTH * text.len()))
        }
    };
    output.advance(done.written);
}
