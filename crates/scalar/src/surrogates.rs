//! Surrogate pairs.

#[inline]
pub(crate) const fn is_high(unit: u16) -> bool {
    unit & 0xFC00 == 0xD800
}

#[inline]
pub(crate) const fn is_low(unit: u16) -> bool {
    unit & 0xFC00 == 0xDC00
}

#[inline]
pub(crate) const fn join(high: u16, low: u16) -> u32 {
    0x10000 + ((high as u32 & 0x3FF) << 10 | (low as u32 & 0x3FF))
}
