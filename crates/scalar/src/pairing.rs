//! Joining surrogates in formats where the halves need not be neighbours. In SCSU, for example, a
//! tag may stand between them: `0E D8 3D 10 0E DE 00` is U+1F600.

use crate::surrogates::{is_high, is_low, join};
use crate::{Fault, Item, Step};

/// A high surrogate that waits for its partner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Waiting {
    unit: u16,
    width: u8,
    /// Bytes consumed since it started.
    behind: i64,
}

/// Pairs up the surrogates that `step` reports as lone. `step` is `None` at the end of the input.
///
/// # Errors
/// If the waiting half has no partner, the step that reports it. The caller returns that instead,
/// and must not apply `step`, whose bytes are read again.
#[inline]
pub(crate) fn pair_up(
    waiting: &mut Option<Waiting>,
    step: Option<Step>,
) -> Result<Option<Step>, Step> {
    // Nothing waits: a high surrogate starts to, and any other step passes.
    let Some(mut high) = waiting.take() else {
        return Ok(step.map(|step| match step.item {
            Item::Bad(Fault::LoneSurrogate(unit)) if is_high(unit) => {
                let behind = step.consumed as i64 - step.start;
                *waiting = Some(Waiting { unit, width: step.width as u8, behind });
                Step { item: Item::Control("high surrogate"), ..step }
            }
            _ => step,
        }));
    };
    match step {
        // A tag or a header between the halves.
        Some(step @ Step { item: Item::Control(_), .. }) => {
            high.behind += step.consumed as i64;
            *waiting = Some(high);
            Ok(Some(step))
        }
        // The partner.
        Some(step @ Step { item: Item::Bad(Fault::LoneSurrogate(low)), .. }) if is_low(low) => {
            Ok(Step::scalar(join(high.unit, low), 0).map(|pair| Step { item: pair.item, ..step }))
        }
        // Any other character, a fault, or the end of the input.
        _ => Err(Step {
            item: Item::Bad(Fault::LoneSurrogate(high.unit)),
            consumed: 0,
            start: -high.behind,
            width: high.width.into(),
        }),
    }
}
