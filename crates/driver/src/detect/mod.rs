//! The one place that says what bytes are.
//!
//! Each kind of evidence has a file: [`marks`], [`signature`], [`binary`], [`wide`], [`utf8`],
//! [`escapes`], [`seven_bit`], [`declaration`] and [`guess`]. The [`judge`] weighs them. [`auto`] makes a decoder of
//! that, so that it streams: it asks at the opening and at the first byte that is not ASCII, and from then on
//! keeps [`watch`] for a change of encoding, or follows the changes of [`mixed`] input. A [`verdict`] on a
//! whole input is the report of such a run, and [`agreement`] holds a named encoding against it.
//!
//! Every answer rests on a bounded stretch of the input, and waits for as much of it as it needs. So none
//! depends on how the input is cut, and a pipe flows whenever a shorter stretch settles the matter.

pub(crate) mod agreement;
mod auto;
mod binary;
pub(crate) mod declaration;
mod escapes;
mod finding;
mod guess;
mod judge;
pub(crate) mod marks;
mod mixed;
mod reader;
pub(crate) mod scan;
mod seven_bit;
mod signature;
mod utf8;
pub(crate) mod verdict;
mod watch;
mod wide;
mod width_change;

use std::sync::Arc;

pub(crate) use finding::Finding;
pub(crate) use reader::Reader;

use crate::Encoding;
pub(crate) use crate::encoding::Scope;
use finding::Refusal;

/// The most bytes that detection looks at before it decides.
pub(crate) const WINDOW: usize = 64 << 10;
/// The bytes at the start that decide between wide text, binary data and the rest.
pub(crate) const HEAD: usize = 4 << 10;

/// The options that decoders need to know.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hints {
    pub salvage: bool,
    pub fallback: Option<Encoding>,
    pub candidates: Option<Arc<[Encoding]>>,
    pub mixed: bool,
    /// A line that is partly UTF-8 is no doubt that would stop a thorough run.
    pub accepts_torn_lines: bool,
    /// Only the verdict is wanted: nothing waits for the text, and a doubt may stop the run.
    pub thorough: bool,
    /// Someone wants to know if another code page reads better than the fallback.
    pub seeks_rival: bool,
}

/// The answer needs bytes that have not arrived. Deciding without them would make a pipe's result
/// depend on its timing.
#[derive(Debug, PartialEq)]
pub(crate) struct NeedMore;

/// Why there is no next step.
enum Halt {
    NeedMore,
    Refuse(Refusal),
}

impl From<NeedMore> for Halt {
    fn from(NeedMore: NeedMore) -> Self {
        Self::NeedMore
    }
}

impl From<Refusal> for Halt {
    fn from(refusal: Refusal) -> Self {
        Self::Refuse(refusal)
    }
}
