//! Looking bytes up in two tables of 128 at once.
//!
//! A shuffle looks up sixteen entries, and gives zero for a negative index. So the index is tried on
//! every row, less sixteen each time: its own row and all before answer. Each row is stored as its XOR
//! with the one before, so that the answers together leave just the right entry.
//!
//! Index 25 (hex) is tried as 25, 15, 05 and then as negative numbers. If column 5 of the first three
//! rows has `a`, `b` and `c`, the answers are `a`, `a ^ b`, `b ^ c` and zeros, whose XOR is `c`.

use crate::vector::*;

/// Eight rows, each with sixteen entries of both tables.
pub(super) struct Rows([[[u8; 16]; 2]; 8]);

impl Rows {
    /// `entries` gives both tables' bytes for an index.
    pub fn new(entries: impl Fn(u8) -> [u8; 2]) -> Self {
        let entry =
            |row: usize, table: usize, column: usize| entries((16 * row + column) as u8)[table];
        Self(std::array::from_fn(|row| {
            std::array::from_fn(|table| {
                std::array::from_fn(|column| {
                    entry(row, table, column)
                        ^ row.checked_sub(1).map_or(0, |before| entry(before, table, column))
                })
            })
        }))
    }

    /// As one table of 256.
    pub fn of_bytes(entry: impl Fn(u8) -> u8) -> Self {
        Self::new(|index| [entry(index), entry(index + 0x80)])
    }

    /// Both entries for each index under 128, and zeros for any other.
    #[inline(always)]
    pub fn look_up<S: Isa>(&self, s: S, mut indexes: u8x32<S>) -> [u8x32<S>; 2] {
        let mut found = [splat(s, 0); 2];
        for row in &self.0 {
            found = [
                found[0] ^ s.look_up_or_zero(&row[0], indexes),
                found[1] ^ s.look_up_or_zero(&row[1], indexes),
            ];
            indexes = indexes.signed().saturating_sub(16).bitcast();
        }
        found
    }

    /// The entries of a table that [`of_bytes`](Self::of_bytes) made.
    #[inline(always)]
    pub fn translate<S: Isa>(&self, s: S, bytes: u8x32<S>) -> u8x32<S> {
        let [lower, upper] = self.look_up(s, bytes & 0x7F);
        bytes.top_bit().select(upper, lower)
    }
}

/// Bytes from `first` to `last` that stand for consecutive characters from `unit`.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub first: u8,
    pub last: u8,
    pub unit: u16,
}

impl Run {
    /// The longest in the upper half of a page. Most scripts have nearly all their letters in it.
    pub fn longest(unit_of: impl Fn(u8) -> Option<u16>) -> Option<Self> {
        let mut best: Option<Self> = None;
        let mut current: Option<Self> = None;
        for byte in 0x80..=0xFF {
            // The C1 controls are consecutive too, but no text has them.
            current = unit_of(byte).filter(|&unit| unit >= 0xA0).map(|unit| match current {
                Some(run) if unit.checked_sub(run.unit) == Some((byte - run.first).into()) => {
                    Self { last: byte, ..run }
                }
                _ => Self { first: byte, last: byte, unit },
            });
            best = best.into_iter().chain(current).max_by_key(|run| run.last - run.first);
        }
        best
    }
}
