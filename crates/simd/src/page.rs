//! Text that alternates between ASCII and one page of 128 supplementary characters, as SCSU and
//! BOCU-1 both spell in a byte each.

use unishift_scalar::Progress;

use crate::pack::{pack_bytes, pack_with_leads, store_block};
use crate::vector::*;

/// A page, by its surrogates.
#[derive(Clone, Copy)]
pub(crate) struct Page {
    lead: u16,
    first_trail: u16,
}

impl Page {
    /// `start` is a multiple of 128.
    #[inline(always)]
    pub fn at(start: u32) -> Self {
        Self { lead: 0xD7C0 + (start >> 10) as u16, first_trail: 0xDC00 | start as u16 & 0x3FF }
    }

    /// Decodes `len` of 32 bytes into 128 bytes of room. Those that `in_page` selects count from
    /// `zero`, and the others are ASCII.
    #[inline(always)]
    pub fn decode<S: Isa, const BE: bool>(
        self,
        s: S,
        bytes: u8x32<S>,
        in_page: mask8x32<S>,
        zero: u8,
        len: usize,
        output: &mut [u8],
    ) -> Progress {
        let keep = below(len) as u32;
        let paired = in_page.to_bitmask() as u32 & keep;
        if paired == 0 {
            store_block::<S, 2, BE>(s, widen(s, bytes), output);
        } else {
            let ([lead_low, lead_high], [low, high]) =
                (self.lead.to_le_bytes(), self.first_trail.to_le_bytes());
            let leads = Planes { low: splat(s, lead_low), high: splat(s, lead_high) };
            let units = Planes {
                low: bytes + (ones(in_page) & low.wrapping_sub(zero)),
                high: ones(in_page) & high,
            };
            pack_with_leads::<S, BE>(s, [leads, units], keep, paired, output);
        }
        Progress { read: len, written: 2 * (len + paired.count_ones() as usize) }
    }

    /// Encodes the start of 32 units, as far as each is one of `direct` or half of a character of the
    /// page, into 40 bytes of room. The page's bytes count from `zero`.
    #[inline(always)]
    pub fn encode<S: Isa>(
        self,
        s: S,
        units @ [a, b]: [u16x16<S>; 2],
        direct: u32,
        zero: u8,
        output: &mut [u8],
    ) -> Progress {
        let is_trail = narrow_mask(
            s,
            in_range(a, self.first_trail, 0x80),
            in_range(b, self.first_trail, 0x80),
        );
        let is_lead = narrow_mask(s, a.simd_eq(self.lead), b.simd_eq(self.lead));
        let leads = (is_lead.to_bitmask() & is_trail.to_bitmask() >> 1) as u32;
        let keep = direct | leads << 1;
        let read = (keep | leads).trailing_ones() as usize;
        let bytes =
            Planes::of(s, units).low + (ones(is_trail) & zero.wrapping_sub(self.first_trail as u8));
        Progress { read, written: pack_bytes(s, bytes, keep & below(read) as u32, output) }
    }
}
