//! Weighing the evidence, strongest first:
//!
//! 1. a byte order mark, if text follows it;
//! 2. a signature, or bytes that are no text;
//! 3. the structure of a Unicode form or of ISO 2022;
//! 4. a declaration that the bytes agree with;
//! 5. the fallback; else a guess.

use super::finding::{Refusal, Rival};
use super::guess::{Guess, could_be_ebcdic};
use super::scan::{self, FAULT, peek, peek_line, start_of};
use super::{
    Finding, HEAD, Halt, Hints, Scope, WINDOW, binary, escapes, marks, signature, utf8, wide,
    width_change,
};
use crate::encoding::Family;
use crate::{Confidence, Encoding, Evidence};

/// What the opening of an input shows it to be; `None` for narrow text, of which it is too early to say.
pub fn opening(
    hints: &Hints,
    scope: Scope,
    input: &[u8],
    last: bool,
) -> Result<Option<Finding>, Halt> {
    if scope != Scope::Any {
        return byte_order(scope, input, last).map(Some);
    }
    if let Some(marked) = marks::find(input, last, scope)? {
        let encoding = wide::after_bom(marked, input, last)?.ok_or(Refusal::Binary)?;
        return Ok(Some(Finding::new(encoding, Evidence::Mark)));
    }
    // One clean line lets a pipe flow.
    let clean =
        wide::narrow_start(start_of(input, HEAD)).filter(|start| utf8::is_valid(start, false));
    let is_clean = clean.is_some_and(|start| {
        signature::certain(start).is_none()
            && !signature::may_span_lines(start)
            && !start.starts_with(b"@@")
    });
    if is_clean && !hints.thorough {
        return Ok(None);
    }
    let (head, whole) = peek(input, HEAD, last)?;
    if signature::certain(head).is_some() {
        return Err(Refusal::Binary.into());
    }
    if width_change::has_wide_tail(head, whole) {
        return Ok(None);
    }
    if let Some(finding) = if is_clean { None } else { wide::without_bom(head, whole) } {
        return Ok(Some(finding));
    }
    let rules_out_ascii = hints
        .candidates
        .as_ref()
        .is_some_and(|all| all.iter().all(|page| page.family() == Family::Opaque));
    if !is_clean && (could_be_ebcdic(head) || rules_out_ascii) && !utf8::is_valid(head, whole) {
        let (window, whole) = peek(input, WINDOW, last)?;
        let guess = Guess::new(window, whole, hints, false)
            .filter(|guess| guess.best().family() == Family::Opaque && guess.is_language);
        if let Some(guess) = guess.filter(|guess| !binary::is_plain_data_in(guess.best(), head)) {
            return Ok(Some(match hints.fallback {
                Some(fallback) => with_rival(
                    Finding::new(fallback, Evidence::Fallback),
                    Some(Rival::Page(guess.best())),
                ),
                None => guess.finding(),
            }));
        }
    }
    // UTF-16 after a clean line is told where it starts.
    let widens = || {
        is_clean
            && (0..head.len())
                .find(|&at| binary::is_control(head[at]))
                .is_some_and(|at| width_change::unaligned(&head[at..]).is_some())
    };
    if signature::likely(head).is_some() || binary::is_plain_data(head, whole) && !widens() {
        return Err(Refusal::Binary.into());
    }
    Ok(None)
}

/// For `utf-16` and `utf-32`.
fn byte_order(scope: Scope, input: &[u8], last: bool) -> Result<Finding, Halt> {
    if let Some(encoding) = marks::find(input, last, scope)? {
        return Ok(Finding::new(encoding, Evidence::Mark));
    }
    if let Some(other) = marks::find(input, last, Scope::Any)? {
        return Err(Refusal::OtherBom(other).into());
    }
    let (head, whole) = peek(input, HEAD, last)?;
    let little_endian = if scope == Scope::Utf32 { Encoding::UTF_32LE } else { Encoding::UTF_16LE };
    // The order does not matter to zeros, nor to less than a unit.
    let is_moot = whole && (head.len() < 2 || head.iter().all(|&byte| byte == 0));
    let order =
        if scope == Scope::Utf32 { wide::utf32_order(head) } else { wide::utf16_order(head) };
    let order = order.or(is_moot.then_some(little_endian));
    Ok(Finding::new(order.ok_or(Refusal::UnknownByteOrder(little_endian))?, Evidence::Content))
}

/// What is known about narrow text when its first byte that is not plain ASCII comes.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub hints: &'a Hints,
    pub declared: Option<Encoding>,
    /// The ASCII just before.
    pub before: &'a [u8],
}

impl Case<'_> {
    /// Decides, `input` starting with that byte.
    pub fn settle(self, input: &[u8], last: bool) -> Result<Finding, Halt> {
        let by_content = |encoding| Finding::new(encoding, Evidence::Content);
        let Hints { fallback, thorough, .. } = *self.hints;
        let is_escaped = input[0] == escapes::ESC;
        // One valid line lets a pipe flow. Whoever gave a fallback expects otherwise, so look further.
        if !is_escaped && fallback.is_none() && !thorough {
            let (line, whole) = peek_line(input, last)?;
            if utf8::is_valid(line, whole) {
                return Ok(by_content(Encoding::UTF_8));
            }
        }
        let (window, whole) = peek(input, WINDOW, last)?;
        if is_escaped
            && scan::count(window, |byte| !byte.is_ascii()) * 100 <= window.len()
            && let Some(encoding) = escapes::iso_2022(window, whole)
        {
            return Ok(by_content(encoding));
        }
        if utf8::is_valid(window, whole) {
            let is_chance =
                |page: &Encoding| thorough && self.is_utf8_by_chance(*page, window, whole);
            return Ok(with_rival(
                by_content(Encoding::UTF_8),
                fallback.filter(is_chance).map(|_| Rival::Fallback),
            ));
        }
        if utf8::is_cesu(window, whole) {
            return Ok(by_content(Encoding::CESU_8));
        }
        // The lines after this one are then reported as a change.
        let (line, is_whole_line) = peek_line(input, last)?;
        let family = fallback.map_or(Family::SingleByte, Encoding::family);
        let opens_in_utf8 =
            thorough && utf8::is_valid(line, is_whole_line) && utf8::is_convincing(line, family);
        if opens_in_utf8 || utf8::is_prevalent(window) {
            return Ok(by_content(Encoding::UTF_8));
        }
        if let Some(encoding) = width_change::unaligned(window) {
            return Err(Refusal::ChangesTo(encoding).into());
        }
        let sample = [self.before, window].concat();
        if binary::is_plain_data(&sample, whole) {
            return Err(Refusal::Binary.into());
        }
        Ok(self.page(&sample, whole, binary::is_suspect(start_of(&sample, HEAD)))?)
    }

    /// Whether a few characters of valid UTF-8 read better in `page`.
    fn is_utf8_by_chance(self, page: Encoding, window: &[u8], whole: bool) -> bool {
        let sample = || [&self.before[self.before.len().saturating_sub(32)..], window].concat();
        utf8::multi_byte_chars(window) <= 16
            && scan::is_valid(page, window, whole)
            && scan::lead(&sample(), page, Encoding::UTF_8) > 0.0
    }

    /// The code page of `sample`, which is not Unicode. If it `is_suspect`, it must read as language.
    pub fn page(self, sample: &[u8], whole: bool, is_suspect: bool) -> Result<Finding, Refusal> {
        let Hints { fallback, thorough, seeks_rival, .. } = *self.hints;
        let declared = self.declared.filter(|&declared| can_hold(declared, sample, whole));
        let may_have_rival = || {
            seeks_rival
                && !fallback
                    .and_then(Encoding::page)
                    .is_some_and(|page| unishift_language::is_plainly_in(page, sample))
        };
        let needs_guess =
            fallback.is_none() || declared.is_some() || is_suspect || may_have_rival();
        let guess = needs_guess.then(|| Guess::new(sample, whole, self.hints, true)).flatten();
        if let Some(declared) = declared {
            let chance = guess.as_ref().map_or(1.0, |guess| guess.chance_beside_best(declared));
            // Odds of one in a hundred that a declaration is false, and as much again for the models' faults.
            if chance >= 1e-4 {
                let mut finding = Finding::new(declared, Evidence::Declared);
                finding.confidence =
                    Confidence::new(0.999 * chance / (chance + 0.01 * (1.0 - chance)));
                let differs = |&other: &Encoding| {
                    thorough
                        && other != declared
                        && scan::read(other, sample, whole).ne(scan::read(declared, sample, whole))
                };
                return Ok(with_rival(finding, fallback.filter(differs).map(|_| Rival::Fallback)));
            }
        }
        let reads_in_fallback = || {
            fallback.is_some_and(|page| {
                unishift_language::reads_as_language(scan::read(page, sample, whole))
            })
        };
        if is_suspect
            && !guess.as_ref().is_some_and(|guess| guess.is_language)
            && !reads_in_fallback()
        {
            return Err(Refusal::Binary);
        }
        Ok(match (fallback, guess) {
            (Some(fallback), guess) => with_rival(
                Finding::new(fallback, Evidence::Fallback),
                guess
                    .filter(|_| seeks_rival)
                    .and_then(|guess| guess.rival_of(fallback))
                    .map(Rival::Page),
            ),
            (None, Some(guess)) => guess.finding(),
            // No candidate extends ASCII, so all that can be said is where the text stops being valid.
            (None, None) => Finding::new(Encoding::UTF_8, Evidence::Content),
        })
    }

    /// The code page of those lines of `window` that are not UTF-8.
    pub fn page_of_lines(self, window: &[u8], whole: bool) -> Result<Finding, Refusal> {
        let lines = window
            .split_inclusive(|&byte| byte == b'\n')
            .filter(|line| !utf8::is_valid(line, true));
        self.page(&lines.flatten().copied().collect::<Vec<_>>(), whole, false)
    }
}

/// Whether `page` reads `sample` without faults, and without the C1 controls that show
/// another page's letters.
fn can_hold(page: Encoding, sample: &[u8], whole: bool) -> bool {
    let is_unfit =
        |character: &char| matches!(*character, FAULT | '\u{80}'..='\u{84}' | '\u{86}'..='\u{9F}');
    scan::is_ascii_page(page)
        && !scan::read(page, sample, whole).any(|character| is_unfit(&character))
}

fn with_rival(mut finding: Finding, rival: Option<Rival>) -> Finding {
    finding.rival = rival;
    finding
}
