//! Taking text through the [stages that see ahead](crate::pipeline::stages::rewriting).

use unishift_scalar::{Form, Item};
use unishift_simd::{Backend, count_line_feeds};

use super::writing::first_character;
use super::{Front, MAX_GROWTH, Stopped};
use crate::detect::Reader;
use crate::pipeline::stages::rewriting::{Ahead, Rewriter, Surroundings};

/// Held text comes from a block's end, so the decoder's state is noted this far before it.
const TAIL: usize = 512;

/// The state of the decoder within a block.
#[derive(Clone)]
struct Anchor {
    decoder: Reader,
    read: usize,
    units: usize,
}

/// Finds the bytes that units of a decoded block came from, by decoding it again from an anchor.
struct Locator<'a> {
    backend: Backend,
    /// From the block's start, and beyond its end.
    input: &'a [u8],
    offset: u64,
    anchors: Vec<Anchor>,
    /// After the character that was found last, with that one's byte.
    cursor: Option<(Anchor, u64)>,
}

impl Locator<'_> {
    fn locate(&mut self, unit: usize) -> u64 {
        let anchor = self.anchors.iter().rfind(|anchor| anchor.units <= unit);
        let anchor = anchor.expect("the block's start has one");
        let mut at = match self.cursor.take() {
            Some((cursor, place)) if cursor.units == unit + 1 => {
                return self.cursor.insert((cursor, place)).1;
            }
            Some((cursor, _)) if (anchor.units..=unit).contains(&cursor.units) => cursor,
            _ => anchor.clone(),
        };
        let mut place = self.offset;
        while at.units <= unit {
            if unit - at.units > 8 {
                let mut room = [0u16; 2048];
                let room = bytemuck::cast_slice_mut(&mut room[..(unit - at.units).min(2048)]);
                let near = &self.input[at.read..self.input.len().min(at.read + 4 * room.len())];
                let done = at.decoder.decode(self.backend, Form::PIVOT, near, room);
                at.read += done.read;
                at.units += done.written / 2;
            }
            let Ok(Some(step)) = at.decoder.step(&self.input[at.read..], true) else { break };
            place = (self.offset + at.read as u64).saturating_add_signed(step.start);
            at.read += step.consumed;
            at.units += match step.item {
                Item::Char(character) => character.len_utf16(),
                Item::Pair(first, second) => first.len_utf16() + second.len_utf16(),
                Item::Control(_) | Item::Bad(_) => 0,
            };
        }
        self.cursor.insert((at, place)).1
    }
}

impl Front<'_> {
    /// Converts the valid start of the first `len` bytes of `input`.
    pub(super) fn rewrite_block(&mut self, input: &[u8], len: usize) -> Result<(), Stopped> {
        let backend = self.plan.backend;
        let offset = self.at.offset;
        let len = len.min(input.len());
        let mut locator = Locator { backend, input, offset, anchors: Vec::new(), cursor: None };
        let mut decoded = std::mem::take(&mut self.scratch.decoded);
        decoded.clear();
        let mut read = 0;
        // Only a character that the target lacks will need its place.
        let can_lack = self.plan.repertoire.is_some();
        let ends: &[usize] = if can_lack && len > TAIL { &[len - TAIL, len] } else { &[len] };
        for &end in ends {
            if can_lack {
                locator.anchors.push(Anchor {
                    decoder: self.at.decoder.clone(),
                    read,
                    units: decoded.units().len(),
                });
            }
            let done = self.at.decoder.decode(
                backend,
                Form::PIVOT,
                &input[read..end],
                decoded.room(MAX_GROWTH * len),
            );
            decoded.advance(done.written);
            read += done.read;
        }
        self.consume(read);
        let outcome = match decoded.units() {
            [] => Ok(()),
            text => self.rewrite(text, Ahead::Unknown, &mut |unit| locator.locate(unit)),
        };
        self.scratch.decoded = decoded;
        outcome
    }

    /// Lets out what the stages hold, since the text ends or is broken off here.
    pub(super) fn flush_stages(&mut self) -> Result<(), Stopped> {
        if self.plan.stages.is_empty() { Ok(()) } else { self.release_held(Ahead::End) }
    }

    /// Lets the stages pass on what they hold, given what is known of the text `ahead`.
    pub(super) fn release_held(&mut self, ahead: Ahead) -> Result<(), Stopped> {
        self.rewrite(&[], ahead, &mut |_| unreachable!("there is no new text to locate"))
    }

    /// `locate` gives the byte that a unit of `text` came from.
    pub(super) fn rewrite(
        &mut self,
        text: &[u16],
        ahead: Ahead,
        locate: &mut dyn FnMut(usize) -> u64,
    ) -> Result<(), Stopped> {
        let plan = self.plan;
        let mut rewriter = self.scratch.rewriter.take().unwrap_or_default();
        let stages = &plan.stages[..];
        let target = plan.repertoire.as_deref();
        let surroundings = Surroundings { stages, target, has_nel: self.at.filter.has_nel, ahead };
        let notes = rewriter.rewrite(surroundings, &self.at.held, text);
        if notes.repairs > 0 {
            self.tally.repairs += notes.repairs as u64;
            self.tally
                .first_repair
                .get_or_insert(self.tally.line_feeds + notes.lines_before_repair as u64 + 1);
        }
        self.has_suspect = notes.has_suspect;
        self.tally.cut_a_run |= notes.cut_a_run;
        self.deliver_rewritten(&rewriter, locate)?;
        rewriter.hold(stages, &mut self.at.held, target.and(Some(locate)));
        self.scratch.rewriter = Some(rewriter);
        Ok(())
    }

    fn deliver_rewritten(
        &mut self,
        rewriter: &Rewriter,
        locate: &mut dyn FnMut(usize) -> u64,
    ) -> Result<(), Stopped> {
        let text = rewriter.output();
        let mut done = 0;
        while done < text.len() {
            let delivered = &text[done..done + self.deliver(&text[done..])];
            self.tally.line_feeds +=
                count_line_feeds(self.plan.backend, Form::PIVOT, bytemuck::cast_slice(delivered));
            done += delivered.len();
            let Some(character) = first_character(&text[done..]) else { break };
            self.put_final(character, rewriter.place_of(&self.at.held, done, locate))?;
            done += character.len_utf16();
        }
        Ok(())
    }
}
