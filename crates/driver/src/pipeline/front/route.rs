//! The ways that a block can take from the decoder to the output.

use crate::detect::Reader;
use crate::pipeline::Plan;

/// It is chosen when a run starts, and again when detection has settled. Text that the stages for repair and
/// normalisation would change takes none of these, but goes [through them](super::rewriting).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// The input is only checked, for a verdict.
    Validate,
    /// The decoder writes the target's form.
    Direct,
    /// The same, and then line ends are changed.
    DirectWithLineEnds,
    /// UTF-8 goes to a code page in one kernel. What stops that, and any other source, goes through UTF-16.
    ToPage,
    /// The decoder writes UTF-16, which is filtered, checked against the target and written.
    ThroughUtf16,
}

impl Route {
    #[inline]
    pub fn choose(plan: &Plan, decoder: &Reader) -> Self {
        if plan.options.purpose.is_judging() {
            Self::Validate
        } else if plan.front_encoder().is_some() && !plan.filters_lines {
            Self::ToPage
        } else if plan.repertoire.is_some() || !decoder.is_direct_to(plan.form) {
            Self::ThroughUtf16
        } else if plan.filters_lines {
            Self::DirectWithLineEnds
        } else {
            Self::Direct
        }
    }
}
