//! The chain of stages that must see ahead.
//!
//! Each is given what it held over and the new text, deals with as much as it can be sure of, and holds the
//! rest. None holds a line feed, so lines flow through a pipe. An error in the result must name a byte of
//! the input: a unit is traced back through each stage's changes, to the new text or to a held unit, whose
//! place was noted when it was held.

use std::sync::Arc;

use unishift_simd::Backend;

use super::draft::Draft;
use super::normalization::{self, Normalizer};
use super::repair::{self, Repairer};
use super::transliteration;
use crate::encoding::codec::Encode;
use crate::options::Purpose;
use crate::options::{Normalization, Settings};

/// Only a run of combining marks makes a stage hold more than this.
pub(super) const MOST_HELD: usize = 1024;
/// The units before the held ones that a repair looks at.
pub(in crate::pipeline) const CONTEXT: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::pipeline) enum Stage {
    Repair,
    Normalize(Normalization),
    /// NFC, where that gives the target more characters that it has.
    Compose,
}

impl Stage {
    pub fn all_of(options: &Settings) -> Vec<Self> {
        let is_composed =
            matches!(options.normalization, Some(Normalization::Nfc | Normalization::Nfkc));
        let stages = [
            options.repair.then_some(Self::Repair),
            options.normalization.map(Self::Normalize),
            (options.approximates() && !is_composed).then_some(Self::Compose),
        ];
        stages.into_iter().flatten().filter(|_| options.purpose == Purpose::Convert).collect()
    }

    /// The bytes of `text` before the first place that this might change.
    pub fn unchanged_len(self, backend: Backend, text: &str) -> usize {
        match self.form() {
            None => repair::unchanged_len(backend, text),
            Some(form) => normalization::unchanged_len(backend, form, text),
        }
    }

    pub fn form(self) -> Option<Normalization> {
        match self {
            Self::Repair => None,
            Self::Normalize(form) => Some(form),
            Self::Compose => Some(Normalization::Nfc),
        }
    }
}

/// What a stage has been given and has not yet passed on.
#[derive(Clone, Default, PartialEq)]
pub(in crate::pipeline) struct Held {
    /// It comes before `units`.
    run: Option<Arc<Run>>,
    units: Vec<u16>,
    /// How many of `units` are context.
    context: usize,
    /// The byte of each of the others, if errors can need it. A long run has only its first.
    places: Vec<u64>,
}

/// A long run of marks. Its parts are shared, since positions are copied for every chunk.
#[derive(PartialEq, Eq)]
struct Run {
    len: usize,
    units: Vec<u16>,
    earlier: Option<Arc<Run>>,
}

impl Held {
    pub fn is_long(&self) -> bool {
        self.run.is_some()
    }

    /// Without the context, and without a long run.
    pub fn waiting(&self) -> &[u16] {
        &self.units[self.context..]
    }

    fn len(&self) -> usize {
        self.run.as_ref().map_or(0, |run| run.len) + self.units.len()
    }

    fn copy_to(&self, text: &mut Vec<u16>) {
        let runs = std::iter::successors(self.run.as_deref(), |run| run.earlier.as_deref());
        for run in runs.collect::<Vec<_>>().into_iter().rev() {
            text.extend_from_slice(&run.units);
        }
        text.extend_from_slice(&self.units);
    }

    fn add(&mut self, text: &[u16]) {
        self.units.extend_from_slice(text);
        if self.units.len() > MOST_HELD {
            let (len, earlier) = (self.len(), self.run.take());
            self.run = Some(Arc::new(Run { len, units: std::mem::take(&mut self.units), earlier }));
        }
    }
}

/// Working space for the chain.
#[derive(Default)]
pub(in crate::pipeline) struct Rewriter {
    /// With whether each stage only adds the text to a long run.
    drafts: Vec<(Draft, bool)>,
    repairer: Repairer,
    normalizer: Normalizer,
}

/// What the stages need to know besides the text.
#[derive(Clone, Copy)]
pub(in crate::pipeline) struct Setting<'a> {
    pub stages: &'a [Stage],
    pub target: Option<&'a dyn Encode>,
    /// Whether U+0085 is the source's line end.
    pub has_nel: bool,
    pub ahead: Ahead,
}

/// What is known of the text after a pass's.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::pipeline) enum Ahead {
    Unknown,
    /// There is none, or it is broken off by a fault.
    End,
    /// Neither it nor the text up to it needs any change.
    Unchanged,
}

/// What a pass has met.
#[derive(Default)]
pub(in crate::pipeline) struct Notes {
    pub repairs: usize,
    /// The line feeds before the first of them.
    pub lines_before_repair: usize,
    pub cut_a_run: bool,
    /// Whether held text may yet be repaired for what has been seen.
    pub has_suspect: bool,
}

impl Rewriter {
    /// Passes `text` through the stages. [`hold`](Self::hold) must follow, before the next pass.
    pub fn pass(&mut self, setting: Setting, held: &[Held], text: &[u16]) -> Notes {
        let Setting { stages, target, has_nel, ahead } = setting;
        let is_end = ahead == Ahead::End;
        self.drafts.resize_with(stages.len(), Default::default);
        let (mut text, mut notes) = (text, Notes::default());
        for ((stage, held), (draft, waits)) in stages.iter().zip(held).zip(&mut self.drafts) {
            *waits = held.run.is_some()
                && !is_end
                && stage
                    .form()
                    .is_some_and(|form| normalization::continues(form, held.len(), text));
            draft.input.clear();
            if !*waits {
                held.copy_to(&mut draft.input);
            }
            draft.input.extend_from_slice(text);
            let start = held.context;
            draft.done.start = start;
            draft.changes.start_at(start);
            let end = match stage.form() {
                _ if *waits => start,
                _ if ahead == Ahead::Unchanged => draft.input.len(),
                None => {
                    let end;
                    (end, notes.has_suspect) = self.repairer.rewrite(draft, has_nel, is_end);
                    end
                }
                Some(form) => {
                    let target = target.filter(|_| *stage == Stage::Compose);
                    let is_wanted = |old: &[u16], new: &[u16]| {
                        target
                            .is_none_or(|target| transliteration::composing_helps(target, old, new))
                    };
                    let (end, cut_a_run) = self.normalizer.rewrite(form, draft, is_end, is_wanted);
                    notes.cut_a_run |= cut_a_run && target.is_none();
                    end
                }
            };
            draft.end_at(end);
            if let (Stage::Repair, Some(first)) = (stage, draft.changes.first()) {
                notes.repairs = draft.changes.count();
                notes.lines_before_repair =
                    draft.input[start..first].iter().filter(|&&unit| unit == 0x0A).count();
            }
            text = draft.output();
        }
        notes
    }

    pub fn output(&self) -> &[u16] {
        self.drafts.last().map_or(&[], |(draft, _)| draft.output())
    }

    /// The byte that a unit of the output comes from. `locate` gives that of a unit of the pass's text.
    pub fn place_of(&self, held: &[Held], at: usize, locate: &mut dyn FnMut(usize) -> u64) -> u64 {
        self.drafts.last().map_or(0, |(draft, _)| self.place_in(held, draft.source_of(at), locate))
    }

    /// The same for a unit of the input of the last stage that `held` has.
    fn place_in(&self, held: &[Held], at: usize, locate: &mut dyn FnMut(usize) -> u64) -> u64 {
        let Some((own, earlier)) = held.split_last() else { return 0 };
        match (at.checked_sub(own.len()), earlier.len().checked_sub(1)) {
            (None, _) => own.places.get(at - own.context).copied().unwrap_or_default(),
            (Some(at), None) => locate(at),
            (Some(at), Some(before)) => {
                self.place_in(earlier, self.drafts[before].0.source_of(at), locate)
            }
        }
    }

    /// Keeps what the stages did not deal with; and its places, if `locate` is given.
    pub fn hold(
        &self,
        stages: &[Stage],
        held: &mut [Held],
        mut locate: Option<&mut dyn FnMut(usize) -> u64>,
    ) {
        // From the last, since tracing needs what the earlier stages held before.
        for (index, (draft, waits)) in self.drafts.iter().enumerate().rev() {
            if !waits {
                let rest = draft.done.end..draft.input.len();
                let placed = rest.clone().take(if rest.len() > MOST_HELD { 1 } else { MOST_HELD });
                let places = locate.as_mut().map_or(Vec::new(), |locate| {
                    placed.map(|at| self.place_in(&held[..=index], at, locate)).collect()
                });
                let own = &mut held[index];
                own.context =
                    if stages[index] == Stage::Repair { rest.start.min(CONTEXT) } else { 0 };
                (own.run, own.places) = (None, places);
                own.units.clear();
            }
            let own = &mut held[index];
            own.add(&draft.input[draft.done.end - own.context..]);
        }
    }
}
