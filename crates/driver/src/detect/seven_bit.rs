//! Telling UTF-7 and HZ from the ASCII that they pass for.
//!
//! Being valid proves little, since a hash with a `+` in it often is. So each shifted run is decoded, and
//! as language it must explain its bytes better than each of these does:
//!
//! | Rival | Example |
//! | --- | --- |
//! | The bytes mean what they say | `Ctrl+Alt`, `s~{name~}~` |
//! | The run is random | `id: +k3Zq9xTw` |
//! | So are the letters that touch it | `Zx81qKd0Vb+AOk` |
//!
//! A cost is minus the logarithm of a probability, in nats. A run's lead is what it costs less than its
//! cheapest rival, and the leads of all runs are added up, so that gibberish counts against the rest.

use std::ops::Range;

use memchr::{memchr, memmem};

use super::Hints;
use super::scan::{self, start_of};
use crate::{Confidence, Encoding};

/// The cost of a random digit of base 64: ln 64.
const RANDOM_DIGIT: f32 = 4.16;
/// The cost of a random printable character: ln 94.
const RANDOM_PRINTABLE: f32 = 4.54;
/// The cost of a key's starting and ending where it does. The models charge a word about as much.
const KEY_EDGES: f32 = 6.0;
/// Letters that cost this much more as language than as random digits are part of a key.
const PLAINLY_RANDOM: f32 = 12.0;
/// The lead that UTF-7 needs, since it is rare and `+` is not. HZ needs none: its shifts, which the
/// rivals are not charged for, are as rare in other text as HZ is among files.
const UTF_7_RARITY: f32 = 8.0;
/// The further lead that text needs if it gains only signs. Many an acronym decodes to one: `+IBM` is a dash.
const NO_LETTERS: f32 = 4.0;
/// Leads are divided by this for the confidence, since the models are not exact.
const CAUTION: f32 = 1.5;
/// No lead gives more confidence than this, for the same reason.
const SUREST: f32 = 0.999;

/// The most bytes that count on each side of a run. They are enough to tell a word from a key.
const CONTEXT_LEN: usize = 24;
/// The most bytes of a run that are judged, and the most runs. They bound the time.
const RUN_LEN: usize = 128;
const RUN_COUNT: usize = 48;

/// The encoding in which `ascii` reads as language, if there is one, and how likely that is.
pub fn guess(ascii: &[u8], whole: bool, hints: &Hints) -> Option<(Encoding, Confidence)> {
    [Scheme::Hz, Scheme::Utf7].into_iter().find_map(|scheme| {
        scheme.next_run(ascii, 0)?;
        let encoding = scheme.encoding();
        let is_candidate = hints.candidates.as_ref().is_none_or(|all| all.contains(&encoding));
        if !is_candidate || !scan::is_valid(encoding, ascii, whole) {
            return None;
        }
        let mut gained =
            scan::read(encoding, ascii, whole).filter(|character| !character.is_ascii()).peekable();
        gained.peek()?;
        let mut lead: f32 = first_runs(scheme, ascii).iter().map(Run::lead).sum();
        if scheme == Scheme::Utf7 {
            lead -= UTF_7_RARITY;
        }
        if !gained.any(char::is_alphabetic) {
            lead -= NO_LETTERS;
        }
        (lead > 0.0).then(|| (encoding, Confidence::new(SUREST / (1.0 + (-lead / CAUTION).exp()))))
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Scheme {
    Hz,
    Utf7,
}

impl Scheme {
    fn encoding(self) -> Encoding {
        match self {
            Self::Hz => Encoding::named("hz").expect("HZ is among the code pages"),
            Self::Utf7 => Encoding::UTF_7,
        }
    }

    /// The first shifted run at or after `from`, with the bytes that open and close it.
    fn next_run(self, ascii: &[u8], mut from: usize) -> Option<Range<usize>> {
        let shift = if self == Self::Hz { b'~' } else { b'+' };
        loop {
            let start = from + memchr(shift, &ascii[from..])?;
            let rest = &ascii[start..];
            let len = match (self, *rest.get(1)?) {
                (Self::Hz, b'{') => match memmem::find(rest, b"~}") {
                    Some(at) => at + 2,
                    // The sample may end within a long run. A short one is more likely TeX's `~{name}`.
                    None if rest.len() > RUN_LEN => rest.len(),
                    None => return None,
                },
                // These stand for a sign of ASCII, or join two lines.
                (Self::Hz, _) | (Self::Utf7, b'-') => {
                    from = start + 2;
                    continue;
                }
                (Self::Utf7, _) => {
                    let digits = rest.iter().take_while(|&&byte| is_base64_digit(byte)).count();
                    digits + usize::from(rest.get(digits) == Some(&b'-'))
                }
            };
            return Some(start..start + len);
        }
    }

    /// Whether `byte` could belong to one key with a run beside it. No key has the shifts of HZ.
    fn continues_key(self, byte: u8) -> bool {
        self == Self::Utf7 && (is_base64_digit(byte) || byte == b'=')
    }
}

fn is_base64_digit(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/'
}

/// The start of a shifted run, and the ASCII that makes one word or one key with it.
#[derive(PartialEq)]
struct Run<'a> {
    scheme: Scheme,
    before: &'a [u8],
    shifted: &'a [u8],
    after: &'a [u8],
}

/// The first runs of `ascii`. A word that is repeated is no further evidence, and is left out.
fn first_runs(scheme: Scheme, ascii: &[u8]) -> Vec<Run<'_>> {
    let is_edge = |&byte: &u8| !scheme.continues_key(byte);
    let mut runs = Vec::new();
    let mut previous_end = 0;
    let mut next = scheme.next_run(ascii, 0);
    while let Some(place) = next
        && runs.len() < RUN_COUNT
    {
        next = scheme.next_run(ascii, place.end);
        let next_start = next.as_ref().map_or(ascii.len(), |next| next.start);
        let before = &ascii[previous_end.max(place.start.saturating_sub(CONTEXT_LEN))..place.start];
        let after = start_of(&ascii[place.end..next_start], CONTEXT_LEN);
        previous_end = place.end;
        let run = Run {
            scheme,
            before: before.rsplit(is_edge).next().expect("a split has a part"),
            shifted: start_of(&ascii[place], RUN_LEN),
            after: after.split(is_edge).next().expect("a split has a part"),
        };
        if !runs.contains(&run) {
            runs.push(run);
        }
    }
    runs
}

impl Run<'_> {
    fn lead(&self) -> f32 {
        let decoded: Vec<_> = scan::read(self.scheme.encoding(), self.shifted, false).collect();
        let (literal, random_byte) = match self.scheme {
            Scheme::Hz => {
                let opened = &self.shifted[2..];
                (opened.strip_suffix(b"~}").unwrap_or(opened), RANDOM_PRINTABLE)
            }
            Scheme::Utf7 => (self.shifted, RANDOM_DIGIT),
        };
        let context_as_words = self.cost_around([' ']);
        let context_as_key = RANDOM_DIGIT * (self.before.len() + self.after.len()) as f32;
        let as_random =
            random_byte * literal.len() as f32 + context_as_words.min(context_as_key + KEY_EDGES);
        let as_written = self.cost_around(chars(literal));
        let lead = as_random.min(as_written) - self.cost_around(decoded.iter().copied());

        // Base 64 of UTF-16, or of data with many zeros, can decode well from a `+` to its end.
        let is_in_base64 = context_as_words > context_as_key + PLAINLY_RANDOM
            || self.is_padded()
            || decoded.iter().copied().any(is_never_shifted);
        if is_in_base64 { lead.min(0.0) } else { lead }
    }

    /// The cost, as language, of the word with `middle` in the place of the run.
    fn cost_around(&self, middle: impl IntoIterator<Item = char>) -> f32 {
        let word = chars(self.before).chain(middle).chain(chars(self.after));
        -unishift_language::log_likelihood(word.chain([' ']))
    }

    /// Whether the word ends as base 64 does, filled with `=` to a multiple of four.
    fn is_padded(&self) -> bool {
        let len = self.before.len() + self.shifted.len() + self.after.len();
        matches!(self.after, b"=" | b"==") && len.is_multiple_of(4)
    }
}

/// Whether `character` is one that encoders write as it is, or that text does not have.
fn is_never_shifted(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character.is_ascii_control() && !character.is_ascii_whitespace()
}

fn chars(ascii: &[u8]) -> impl Iterator<Item = char> {
    ascii.iter().copied().map(char::from)
}
