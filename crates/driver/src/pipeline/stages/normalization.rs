//! The normal forms of UAX #15.
//!
//! Text falls into segments, each a character that nothing before it can affect and the combining marks after it.
//! A scan passes over those that are normal already, and `unicode-normalization` rewrites the others.

use std::iter::once;
use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering};

use unicode_normalization::char::{
    canonical_combining_class, decompose_canonical, decompose_compatible,
};
use unicode_normalization::{
    IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfd_quick, is_nfkc_quick, is_nfkd_quick,
};
use unishift_scalar::first_char;
use unishift_simd::{Backend, ByteRange, Patterns, first_match};

use super::pass::{MOST_HELD, Pass, character_start};
use crate::options::Normalization::{self, Nfc, Nfd, Nfkc, Nfkd};

/// Ordering a segment takes memory for all of it, so one of more units than this is cut. It has room for a
/// million combining marks.
const LONGEST_SEGMENT: usize = (1 << 20) + MOST_HELD;

/// A character's class has these bits, and is zero until it has been worked out.
const KNOWN: u8 = 1;
const OPENS_SEGMENT: u8 = 2;
/// It is normal by itself, and composes with nothing before it.
const IS_STABLE: u8 = 4;
const INERT: u8 = KNOWN | OPENS_SEGMENT | IS_STABLE;

const CACHED: usize = 0x2_0000;

#[derive(Clone, Copy)]
struct Classes {
    form: Normalization,
    known: &'static [AtomicU8; CACHED],
}

impl Classes {
    fn of(form: Normalization) -> Self {
        static KNOWN: [[AtomicU8; CACHED]; 4] = [const { [const { AtomicU8::new(0) }; CACHED] }; 4];
        Self { form, known: &KNOWN[form as usize] }
    }

    /// The class of the character at `at`, and its units.
    #[inline]
    fn at(self, text: &[u16], at: usize) -> (u8, usize) {
        let (value, len) = first_char(&text[at..]);
        (self.of_value(value), len)
    }

    #[inline]
    fn of_value(self, value: u32) -> u8 {
        match self.known.get(value as usize).map(|class| class.load(Ordering::Relaxed)) {
            Some(class @ 1..) => class,
            _ => self.work_out(value),
        }
    }

    #[cold]
    fn work_out(self, value: u32) -> u8 {
        let Some(character) = char::from_u32(value) else { return INERT };
        let mut first = None;
        decompose(self.form, character, |part| first = first.or(Some(part)));
        let first = first.unwrap_or(character);
        let joins =
            matches!(self.form, Nfc | Nfkc) && is_nfc_quick(once(first)) == IsNormalized::Maybe;
        let quick = match self.form {
            Nfc => is_nfc_quick,
            Nfd => is_nfd_quick,
            Nfkc => is_nfkc_quick,
            Nfkd => is_nfkd_quick,
        };
        let class = KNOWN
            | if canonical_combining_class(first) == 0 && !joins { OPENS_SEGMENT } else { 0 }
            | if quick(once(character)) == IsNormalized::Yes { IS_STABLE } else { 0 };
        if let Some(known) = self.known.get(value as usize) {
            known.store(class, Ordering::Relaxed);
        }
        class
    }

    /// The first character from `at` whose segment may change: one that is not stable, or a second combining mark.
    fn first_suspect(self, text: &[u16], mut at: usize) -> Option<usize> {
        const BLOCK: usize = 32;
        let least = match self.form {
            Nfc => 0x300,
            Nfd => 0xC0,
            Nfkc | Nfkd => 0xA0,
        };
        let class_of = |&unit: &u16| self.known[usize::from(unit)].load(Ordering::Relaxed);
        let mut follows_combining = false;
        while at < text.len() {
            let end = text.len().min(at + BLOCK);
            if let Some(block) = text[at..].first_chunk::<BLOCK>()
                && (block.iter().fold(0, |any, unit| any | unit.saturating_sub(least - 1)) == 0
                    || block.iter().map(class_of).fold(INERT, |all, class| all & class) == INERT)
            {
                // The whole block is normal already.
                at = end;
                follows_combining = false;
            }
            while at < end {
                let (class, len) = self.at(text, at);
                let is_combining = class & OPENS_SEGMENT == 0;
                if class & IS_STABLE == 0 || is_combining && follows_combining {
                    return Some(at);
                }
                at += len;
                follows_combining = is_combining;
            }
        }
        None
    }

    /// The start of the segment that has the unit at `at`, but no earlier than `floor` or the line.
    fn segment_start(self, text: &[u16], floor: usize, at: usize) -> usize {
        let mut at = character_start(text, at);
        while at > floor && text[at - 1] != 0x0A && self.at(text, at).0 & OPENS_SEGMENT == 0 {
            at = character_start(text, at - 1);
        }
        at
    }

    /// The first character within `range` that opens a segment, or else the first after it.
    fn next_segment(self, text: &[u16], Range { mut start, end }: Range<usize>) -> usize {
        while start < end {
            let (class, len) = self.at(text, start);
            if class & OPENS_SEGMENT != 0 {
                break;
            }
            start += len;
        }
        start
    }
}

fn decompose(form: Normalization, character: char, emit: impl FnMut(char)) {
    match form {
        Nfc | Nfd => decompose_canonical(character, emit),
        Nfkc | Nfkd => decompose_compatible(character, emit),
    }
}

/// The bytes of `text` before its first character that may change, or change another.
pub(super) fn unchanged_len(backend: Backend, form: Normalization, text: &str) -> usize {
    struct LeadsFrom<const LEAST: u8>;
    impl<const LEAST: u8> Patterns for LeadsFrom<LEAST> {
        const PATTERNS: &[&[ByteRange]] = &[&[(LEAST, 0xF4)]];
    }
    let classes = Classes::of(form);
    let may_change = |at: usize| {
        text[at..].chars().next().is_some_and(|first| classes.of_value(first.into()) != INERT)
    };
    match form {
        Nfc => first_match::<LeadsFrom<0xCC>>(backend, text.as_bytes(), may_change),
        Nfd | Nfkc | Nfkd => first_match::<LeadsFrom<0xC2>>(backend, text.as_bytes(), may_change),
    }
}

/// Whether all of `text` belongs to the segment before it, which has `len` units so far.
pub(super) fn continues(form: Normalization, len: usize, text: &[u16]) -> bool {
    len + text.len() <= LONGEST_SEGMENT
        && Classes::of(form).next_segment(text, 0..text.len()) == text.len()
}

#[derive(Default)]
pub(super) struct Normalizer {
    normal: Vec<u16>,
}

impl Normalizer {
    /// Makes the changes that are `is_wanted`. Returns how far it got, and whether it had to cut a segment.
    pub fn rewrite(
        &mut self,
        form: Normalization,
        pass: &mut Pass,
        is_end: bool,
        is_wanted: impl Fn(&[u16], &[u16]) -> bool,
    ) -> (usize, bool) {
        let classes = Classes::of(form);
        let text = &pass.input[..];
        let mut done = pass.done.start;
        let mut has_cut = false;
        while let Some(suspect) = classes.first_suspect(text, done) {
            let start = classes.segment_start(text, done, suspect);
            let limit = text.len().min(start + LONGEST_SEGMENT);
            let end = classes.next_segment(text, suspect + classes.at(text, suspect).1..limit);
            if end == text.len() && !is_end {
                return (start, has_cut);
            }
            has_cut |= end < text.len() && classes.at(text, end).0 & OPENS_SEGMENT == 0;
            let old = &text[start..end];
            let new = self.normalize(form, old);
            let new = if is_wanted(old, new) { new } else { old };
            // The places within a long run are not kept, so it must count as changed in any case.
            if new != old || old.len() > MOST_HELD {
                pass.changes.replace(text, start..end, new);
            }
            done = end;
        }
        match text[done..].last() {
            Some(&last) if last != 0x0A && !is_end => {
                (classes.segment_start(text, done, text.len() - 1), has_cut)
            }
            _ => (text.len(), has_cut),
        }
    }

    fn normalize(&mut self, form: Normalization, segment: &[u16]) -> &[u16] {
        self.normal.clear();
        let mut push = |character: char| match u16::try_from(character) {
            Ok(unit) => self.normal.push(unit),
            Err(_) => self.normal.extend_from_slice(character.encode_utf16(&mut [0; 2])),
        };
        let characters = char::decode_utf16(segment.iter().copied()).flatten();
        match (form, segment.len()) {
            (Nfd | Nfkd, 1) => {
                characters.for_each(|character| decompose(form, character, &mut push))
            }
            (Nfc, _) => characters.nfc().for_each(push),
            (Nfd, _) => characters.nfd().for_each(push),
            (Nfkc, _) => characters.nfkc().for_each(push),
            (Nfkd, _) => characters.nfkd().for_each(push),
        }
        &self.normal
    }
}
