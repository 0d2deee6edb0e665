//! UTF-7. Its runs are a word long, too short for vectors, so these are plain loops over tables, which
//! leave all that is unusual to the reference.
//!
//! Between runs, the decoder copies eight bytes at a time. Within a run, both directions take a whole
//! unit in each round. A unit needs three digits, or two if four bits are left over from the one before.
//! In `+BDQEMA-`:
//!
//! | Digits | Bits | Unit | Left over |
//! | --- | --- | --- | --- |
//! | `BDQ` | 18 | 0434 (`д`) | 2 |
//! | `EMA` | 2 + 18 | 0430 (`а`) | 4, all zero, as they must be at the end |

use unishift_scalar::utf7::Utf7;
use unishift_scalar::{Form, Progress};

use crate::codec::in_batches;
use crate::{Backend, FastDecoder, FastEncoder};

const NO_DIGIT: u8 = 0xFF;

/// What the reference says of each ASCII byte, and of each digit.
struct Alphabet {
    values: [u8; 256],
    digits: [u8; 64],
    is_direct: [bool; 128],
}

impl Alphabet {
    fn of(codec: Utf7) -> &'static Self {
        static BOTH: [std::sync::OnceLock<Alphabet>; 2] = [const { std::sync::OnceLock::new() }; 2];
        BOTH[usize::from(codec.is_imap)].get_or_init(|| {
            let values = std::array::from_fn(|byte| {
                codec.value_of(byte as u8).map_or(NO_DIGIT, |value| value as u8)
            });
            let digit = |value| {
                let byte = values.iter().position(|&known| usize::from(known) == value);
                byte.expect("each value has a digit") as u8
            };
            let is_direct = std::array::from_fn(|unit| {
                codec.is_direct(unit as u16) && unit as u8 != codec.shift()
            });
            Self { values, digits: std::array::from_fn(digit), is_direct }
        })
    }
}

impl FastDecoder for Utf7 {
    fn decode_kernel(
        &mut self,
        backend: Backend,
        form: Form,
        input: &[u8],
        output: &mut [u8],
    ) -> Progress {
        let alphabet = Alphabet::of(*self);
        in_batches(backend, form, input, output, |input, units| {
            decode(self, alphabet, input, units)
        })
    }
}

/// How many of `bytes`, from the first, are printable ASCII other than `shift`.
///
/// The four terms set a byte's top bit if it is from 80 up, is 7F, is under 20, or is `shift`. A carry
/// or a borrow can only come from such a byte, and so disturbs only those after the first.
fn printable_len(bytes: [u8; 8], shift: u8) -> usize {
    let word = u64::from_le_bytes(bytes);
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    let flags = word
        | word.wrapping_add(each(1))
        | word.wrapping_sub(each(b' '))
        | (word ^ each(shift)).wrapping_sub(each(1));
    (flags & each(0x80)).trailing_zeros() as usize / 8
}

/// Returns the bytes read and the units made.
fn decode(
    codec: &mut Utf7,
    alphabet: &Alphabet,
    input: &[u8],
    units: &mut [u16],
) -> (usize, usize) {
    let shift = codec.shift();
    let mut run = codec.run;
    let mut read = 0;
    let mut made = 0;
    let value_at = |at: usize| input.get(at).map(|&byte| alphabet.values[usize::from(byte)]);
    'text: loop {
        if run.is_none() {
            // Between runs: ASCII, eight bytes at a time and then singly.
            let is_plain = |byte: u8| {
                (byte.wrapping_sub(b' ') < 0x5F) & (byte != shift)
                    | (byte == b'\n')
                    | (byte == b'\r')
            };
            while let (Some(&bytes), Some(room)) =
                (input[read..].first_chunk(), units[made..].first_chunk_mut())
            {
                *room = bytes.map(u16::from);
                let len = printable_len(bytes, shift);
                read += len;
                made += len;
                if len < bytes.len() {
                    break;
                }
            }
            while let (Some(&byte), Some(unit)) = (input.get(read), units.get_mut(made))
                && is_plain(byte)
            {
                *unit = byte.into();
                read += 1;
                made += 1;
            }
            // Anything but a shift character before a digit is for the reference.
            if input.get(read) != Some(&shift)
                || value_at(read + 1).is_none_or(|value| value == NO_DIGIT)
            {
                break;
            }
            read += 1;
        }
        let (mut bits, mut count) = *run.get_or_insert((0, 0));
        // Within a run. `read`, `made` and `run` move on only after a whole character, so while a high
        // surrogate waits for its partner, `at` is ahead of `read` and `waiting` is 1.
        let mut at = read;
        let mut waiting = 0;
        while let Some(&[a, b, c]) = input[at..].first_chunk() {
            let [a, b, c] = [a, b, c].map(|byte| u32::from(alphabet.values[usize::from(byte)]));
            // The run ends as it should: with no bits left over, and for IMAP with a `-`.
            if a == NO_DIGIT.into()
                && waiting == 0
                && bits == 0
                && (input[at] == b'-' || !codec.is_imap)
            {
                read = at + usize::from(input[at] == b'-');
                run = None;
                continue 'text;
            }
            let needs_third = count < 4;
            let (all, total) = if needs_third {
                (bits << 18 | a << 12 | b << 6 | c, count + 18)
            } else {
                (bits << 12 | a << 6 | b, count + 12)
            };
            count = total - 16;
            let unit = (all >> count) as u16;
            let is_low = unit & 0xFC00 == 0xDC00;
            // A byte that is no digit, a lone surrogate, or ASCII that IMAP may forbid here.
            let is_odd = (a | b | if needs_third { c } else { 0 }) > 63
                || is_low != (waiting == 1)
                || codec.is_imap && unit < 0x80;
            if is_odd {
                break;
            }
            let Some(place) = units.get_mut(made + waiting) else { break };
            *place = unit;
            bits = all & ((1 << count) - 1);
            at += 2 + usize::from(needs_third);
            if unit & 0xFC00 == 0xD800 {
                waiting = 1;
            } else {
                read = at;
                made += waiting + 1;
                run = Some((bits, count));
                waiting = 0;
            }
        }
        break;
    }
    codec.run = run;
    (read, made)
}

impl FastEncoder for Utf7 {
    fn encode_kernel(&mut self, _: Backend, text: &[u16], output: &mut [u8]) -> Progress {
        let Alphabet { values, digits, is_direct } = Alphabet::of(*self);
        let is_direct =
            |unit: u16| is_direct.get(usize::from(unit)).is_some_and(|&is_direct| is_direct);
        // No unit gives more than four bytes, and a store may reach a few further. So the room is
        // checked once, here.
        let len = text.len().min(output.len().saturating_sub(4) / 4);
        // That limit must not part a surrogate pair.
        let text = &text[..len - usize::from(len > 0 && text[len - 1] & 0xFC00 == 0xD800)];
        let shift = self.shift();
        let mut read = 0;
        let mut written = 0;
        while read < text.len() {
            if self.run.is_none() {
                // Between runs: direct characters.
                while let Some(&unit) = text.get(read).filter(|&&unit| is_direct(unit)) {
                    output[written] = unit as u8;
                    read += 1;
                    written += 1;
                }
                // The shift character itself is for the reference.
                if text.get(read).is_none_or(|&unit| unit == shift.into()) {
                    break;
                }
                output[written] = shift;
                written += 1;
            }
            // A run that has just been opened has no bits left over.
            let (mut bits, mut count) = self.run.unwrap_or((0, 0));
            debug_assert!(matches!(count, 0 | 2 | 4));
            while let Some(&unit) =
                text.get(read).filter(|&&unit| !is_direct(unit) && unit != shift.into())
            {
                // Within a run. Three digits are stored, and the third counts if it is whole.
                let aligned = (bits << 16 | u32::from(unit)) << (8 - count);
                output[written..written + 3].copy_from_slice(
                    &[18, 12, 6].map(|low_bit| digits[(aligned >> low_bit) as usize & 63]),
                );
                let has_three = count >= 2;
                count = if has_three { count - 2 } else { count + 4 };
                bits = u32::from(unit) & ((1 << count) - 1);
                read += 1;
                written += 2 + usize::from(has_three);
            }
            self.run = Some((bits, count));
            let Some(&next) = text.get(read).filter(|&&unit| is_direct(unit)) else { break };
            // A direct character ends the run. The last digit and the `-` are both stored, and count
            // only if they are needed.
            output[written] = digits[(bits << (6 - count)) as usize & 63];
            written += usize::from(count > 0);
            output[written] = b'-';
            written += usize::from(
                self.is_imap
                    | (next == b'-'.into())
                    | (values[usize::from(next as u8)] != NO_DIGIT),
            );
            output[written] = next as u8;
            read += 1;
            written += 1;
            self.run = None;
        }
        Progress { read, written }
    }
}
