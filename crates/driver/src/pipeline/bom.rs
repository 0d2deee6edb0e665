//! The rules for byte order marks at the start of an input, as a state machine.
//!
//! ```text
//! Untouched --> BeforeFirstCharacter --a BOM that is dropped--> AmongBoms
//!                        |                                         |
//!                        +-----anything else-----> Over <----------+
//! ```

use crate::Bom;
use crate::options::{Purpose, Settings};

pub(super) const BOM: char = '\u{FEFF}';

/// What the options and the two encodings come to.
#[derive(Clone, Copy, Default)]
pub(crate) struct BomRules {
    /// Whether the output gets one whatever the input has, and whether it gets the first input's.
    pub adds: bool,
    pub keeps: bool,
    /// Whether an input's first U+FEFF is dropped, and whether those right after it are.
    drops_first: bool,
    drops_further: bool,
    /// Whether an input that opens with another encoding's gets a warning or an error.
    pub minds_foreign: bool,
}

/// How far the start of an input has been dealt with. `is_first` if the output has nothing yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    Untouched { is_first: bool },
    BeforeFirstCharacter { is_first: bool },
    AmongBoms,
    Over,
}

/// What becomes of one of an input's first characters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Treatment {
    Text,
    Dropped,
    /// It goes to the output as that one's BOM, past the stages.
    Kept,
}

impl BomRules {
    pub fn new(options: &Settings, target_has_bom: bool) -> Self {
        let Settings { from, to, bom, purpose, .. } = *options;
        if purpose == Purpose::Transcode {
            return Self { drops_first: from.uses_bom(), ..Self::default() };
        }
        let drops_further = bom != Bom::Auto || to.uses_bom() || !target_has_bom;
        Self {
            adds: bom == Bom::Add || bom == Bom::Auto && to.uses_bom(),
            keeps: bom == Bom::Keep && target_has_bom,
            drops_first: drops_further || from.uses_bom(),
            drops_further,
            minds_foreign: !from.is_sniffed(),
        }
    }

    /// The state before an input.
    pub(super) fn start(self, is_first: bool) -> Opening {
        // Only a transcoder can be without any rule.
        let has_any = self.drops_first || self.minds_foreign;
        if has_any { Opening::Untouched { is_first } } else { Opening::Over }
    }
}

impl Opening {
    /// Moves on by a character, or with `None` by bad input.
    pub fn advance(&mut self, rules: BomRules, character: Option<char>) -> Treatment {
        let treatment = match *self {
            Self::Untouched { .. } => unreachable!("the input has been opened"),
            _ if character != Some(BOM) => Treatment::Text,
            Self::BeforeFirstCharacter { is_first: true } if rules.keeps => Treatment::Kept,
            Self::BeforeFirstCharacter { .. } if rules.drops_first => Treatment::Dropped,
            Self::AmongBoms => Treatment::Dropped,
            Self::BeforeFirstCharacter { .. } | Self::Over => Treatment::Text,
        };
        let may_drop_more = treatment != Treatment::Text && rules.drops_further;
        *self = if may_drop_more { Self::AmongBoms } else { Self::Over };
        treatment
    }
}
