//! The Standard Compression Scheme for Unicode (UTS #6), whole or as terminated strings.
//!
//! A *window* is 128 consecutive characters. Eight are static, and eight dynamic ones can be moved. In
//! *single-byte mode*, ASCII stands for itself and the bytes from 80 up are the *active* dynamic
//! window. In *Unicode mode* the bytes are UTF-16BE. *Tags* change all this:
//!
//! | In single-byte mode | In Unicode mode | Effect |
//! | --- | --- | --- |
//! | SQn | | Quotes one character from window n: the static one for a byte under 80, else the dynamic |
//! | SQU | UQU | Quotes one UTF-16 unit |
//! | SCn | UCn | Makes window n active, in single-byte mode |
//! | SDn, SDX | UDn, UDX | Moves a window, and then does the same. The X forms reach beyond the BMP |
//! | SCU | | Changes to Unicode mode |
//!
//! `Öl да` is `D6 6C 20 12 B4 B0`. Window 0 is active at first and starts at U+0080, so D6 is `Ö`. 12
//! is SC2, and window 2 starts at U+0400, so B4 is U+0434.

mod decoder;
mod encoder;
mod repertoire;

pub use decoder::ScsuDecoder;
pub use encoder::{Ahead, LOOKAHEAD, SEGMENT, ScsuEncoder};
pub use repertoire::{holds, home, is_direct, static_quote};

/// The first tag of each family; the window's number is added to those that end in 0.
#[allow(missing_docs)]
pub mod tag {
    pub const SQ0: u8 = 0x01;
    pub const SDX: u8 = 0x0B;
    pub const SQU: u8 = 0x0E;
    pub const SCU: u8 = 0x0F;
    pub const SC0: u8 = 0x10;
    pub const SD0: u8 = 0x18;
    pub const UC0: u8 = 0xE0;
    pub const UD0: u8 = 0xE8;
    pub const UQU: u8 = 0xF0;
    pub const UDX: u8 = 0xF1;
}

/// Where the static windows start.
pub const STATIC_WINDOWS: [u32; 8] = [0, 0x80, 0x100, 0x300, 0x2000, 0x2080, 0x2100, 0x3000];

/// Where the dynamic windows start until they are redefined.
pub const INITIAL_WINDOWS: [u32; 8] = [0x80, 0xC0, 0x400, 0x600, 0x900, 0x3040, 0x30A0, 0xFF00];

/// The offsets that window indexes F9 to FF stand for.
const SPECIAL_WINDOWS: [u32; 7] = [0xC0, 0x250, 0x370, 0x530, 0x3040, 0x30A0, 0xFF60];

/// The offset that a window index stands for, unless it is reserved.
#[inline]
pub const fn window_offset(index: u8) -> Option<u32> {
    match index {
        0x01..=0x67 => Some(index as u32 * 0x80),
        0x68..=0xA7 => Some(index as u32 * 0x80 + 0xAC00),
        0xF9..=0xFF => Some(SPECIAL_WINDOWS[index as usize - 0xF9]),
        _ => None,
    }
}

/// How the text is divided into strings that are compressed alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// Not at all.
    Whole,
    /// U+000A ends a string.
    Lines,
    /// U+0000 ends a string, and U+FFFE and U+FFFF are refused.
    Nul,
}

impl Framing {
    /// The character after which the state is reset.
    #[inline]
    pub const fn terminator(self) -> Option<u8> {
        match self {
            Self::Whole => None,
            Self::Lines => Some(b'\n'),
            Self::Nul => Some(0),
        }
    }

    /// Whether `value` is the terminator.
    #[inline]
    pub fn ends_at(self, value: u32) -> bool {
        self.terminator().is_some_and(|terminator| value == terminator.into())
    }
}

/// The state that encoder and decoder share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Windows {
    /// In Unicode mode, not single-byte mode.
    pub unicode: bool,
    /// The number of the active dynamic window.
    pub active: u8,
    /// Where each dynamic window starts.
    pub offsets: [u32; 8],
}

impl Windows {
    /// The state at the start of a string.
    pub const INITIAL: Self = Self { unicode: false, active: 0, offsets: INITIAL_WINDOWS };

    /// Where the active window starts.
    #[inline]
    pub const fn active_offset(&self) -> u32 {
        self.offsets[self.active as usize & 7]
    }

    /// Does what SCn and UCn do.
    #[inline]
    pub fn select(&mut self, window: u8) {
        debug_assert!(window < 8);
        self.unicode = false;
        self.active = window;
    }

    /// Does what the tags that define a window do.
    ///
    /// # Panics
    /// If `window` is not under 8.
    #[inline]
    pub fn define(&mut self, window: u8, offset: u32) {
        self.offsets[usize::from(window)] = offset;
        self.select(window);
    }
}
