//! Lines that are each UTF-8 or in a single-byte page, to UTF-8.
//!
//! Masks tell the bytes of well-formed sequences from the other high bytes, the *strays*. The sequences
//! are copied and the strays looked up, with no branch for a line or a change of encoding. With
//! windows-1252 as the page:
//!
//! ```text
//! byte       C3 A9 0A E9    0A
//! sequence    1  1  0  0     0
//! stray       0  0  0  1     0
//! output     C3 A9 0A C3 A9 0A
//! ```
//!
//! That is right only while no line has both kinds. An addition spreads each kind to the end of its
//! line, and where the two overlap, as in `C3 A9 20 E9`, the kernel stops.

use std::sync::OnceLock;

use unishift_scalar::Progress;
use unishift_scalar::legacy::{PAGE_COUNT, Table};

use crate::Backend;
use crate::vector::*;

/// Of the 64 bytes that are looked at, these are converted; a sequence that starts in them ends in the rest.
const STRIDE: usize = 60;
/// With more strays than this, a block is written a byte at a time.
const FEW: u32 = 12;

/// Up to three bytes of UTF-8 and then their number, for each byte of a page; zero if it has no character.
type Utf8Table = [[u8; 4]; 256];

/// Converts some start of `input`, which opens a line. It stops before or within any line that has both kinds
/// of byte, a rare sequence or a byte that `page` lacks; so only the whole lines of its output count.
pub fn convert_mixed_lines(
    backend: Backend,
    page: &'static Table,
    input: &[u8],
    output: &mut [u8],
) -> Progress {
    static TABLES: [OnceLock<Box<Utf8Table>>; PAGE_COUNT] = [const { OnceLock::new() }; PAGE_COUNT];
    let table = &**TABLES[page.page().index()].get_or_init(|| {
        Box::new(page.single_bytes().map(|unit| {
            let mut bytes = [0; 4];
            if let Some(character @ '\u{1}'..) = char::from_u32(unit.into()) {
                bytes[3] = character.encode_utf8(&mut bytes).len() as u8;
            }
            bytes
        }))
    });
    vectorized!(backend, s => convert(s, table, input, output))
}

#[inline(always)]
fn bits_within<S: Isa>([a, b]: [u8x32<S>; 2], first: u8, last: u8) -> u64 {
    a.within(first, last).to_bitmask() | b.within(first, last).to_bitmask() << 32
}

/// Each of `seeds` and what follows it on its line.
#[inline(always)]
fn to_line_end(seeds: u64, line_feeds: u64) -> u64 {
    let seeds = seeds & !line_feeds;
    ((!line_feeds).wrapping_add(seeds) ^ !line_feeds | seeds) & !line_feeds
}

#[inline(always)]
fn convert<S: Isa>(s: S, table: &Utf8Table, input: &[u8], output: &mut [u8]) -> Progress {
    let mut done = Progress::default();
    // What the block before leaves: the ends of its sequences, and the kinds that its last line has.
    let mut overhang = 0;
    let mut had_sequence = 0;
    let mut had_stray = 0;
    while let (Some(block), Some(room)) =
        (array_at::<u8, 128>(input, done.read), room_at(output, done.written, 320))
    {
        let bytes @ [a, b] = [load(s, block, 0), load(s, block, 32)];
        let high = a.top_bit().to_bitmask() | b.top_bit().to_bitmask() << 32;
        let line_feeds = bits_within(bytes, b'\n', b'\n');
        let continuations = bits_within(bytes, 0x80, 0xBF);
        let two = bits_within(bytes, 0xC2, 0xDF) & continuations >> 1 & below(STRIDE);
        let longer = bits_within(bytes, 0xE0, 0xFF)
            & continuations >> 1
            & continuations >> 2
            & below(STRIDE);
        let sequences = overhang | two | two << 1 | longer | longer << 1 | longer << 2;
        let mut strays = high & !sequences & below(STRIDE);
        let after_sequence = to_line_end(sequences & below(STRIDE) | had_sequence, line_feeds);
        let after_stray = to_line_end(strays | had_stray, line_feeds);
        let mut is_valid = after_sequence & after_stray == 0;
        // E0 and ED allow only some second bytes, EE is private use, and from F0 on a sequence has four
        // bytes. All are rare, and left to the caller.
        if longer != 0 {
            is_valid &=
                longer & !(bits_within(bytes, 0xE1, 0xEC) | bits_within(bytes, 0xEF, 0xEF)) == 0;
        }
        let mut written = 0;
        if strays.count_ones() > FEW {
            // Many strays, as in Cyrillic: every byte is looked up or copied, without a branch.
            for (at, &byte) in block[..STRIDE].iter().enumerate() {
                let bytes = std::hint::select_unpredictable(
                    strays >> at & 1 != 0,
                    table[usize::from(byte)],
                    [byte, 0, 0, 1],
                );
                room[bounded::<256>(written)..][..4].copy_from_slice(&bytes);
                is_valid &= bytes[3] != 0;
                written += usize::from(bytes[3]);
            }
        } else {
            // Few strays or none, as in French: the block is copied, and again after each stray.
            room[..64].copy_from_slice(&block[..64]);
            let mut growth = 0usize;
            while strays != 0 {
                let at = strays.trailing_zeros() as usize;
                let bytes = table[usize::from(block[at])];
                room[bounded::<256>(at + growth)..][..4].copy_from_slice(&bytes);
                is_valid &= bytes[3] != 0;
                // The length is zero for a byte that the page lacks, and the block is then given up.
                growth += usize::from(bytes[3].saturating_sub(1));
                room[bounded::<256>(at + 1 + growth)..][..64]
                    .copy_from_slice(&block[at + 1..][..64]);
                strays &= strays - 1;
            }
            written = STRIDE + growth;
        }
        if !is_valid {
            break;
        }
        overhang = sequences >> STRIDE;
        had_sequence = after_sequence >> (STRIDE - 1) & 1;
        had_stray = after_stray >> (STRIDE - 1) & 1;
        done += Progress { read: STRIDE, written };
    }
    done
}
