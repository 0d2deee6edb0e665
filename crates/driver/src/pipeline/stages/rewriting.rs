//! The chain of stages that must see ahead.
//!
//! Each is given what it held over and the new text, deals with as much as it can be sure of, and holds the
//! rest. None holds a line feed, so lines flow through a pipe. An error in the result must name a byte of
//! the input: a unit is traced back through each stage's changes, to the new text or to a held unit, whose
//! place was noted when it was held.

use std::sync::Arc;

use unishift_simd::Backend;

use super::normalization::{self, Normalizer};
use super::pass::{CONTEXT, MOST_HELD, Pass};
use super::repair::{self, Repairer};
use super::transliteration;
use crate::encoding::codec::Encode;
use crate::options::{Normalization, Purpose, Settings};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::pipeline) enum Stage {
    Repair,
    Normalize(Normalization),
    /// NFC, where that gives the target more characters that it has.
    Compose,
}

impl Stage {
    pub fn all_of(options: &Settings) -> Vec<Self> {
        if options.purpose != Purpose::Convert {
            return Vec::new();
        }
        let is_composed =
            matches!(options.normalization, Some(Normalization::Nfc | Normalization::Nfkc));
        let stages = [
            options.repair.then_some(Self::Repair),
            options.normalization.map(Self::Normalize),
            (options.approximates() && !is_composed).then_some(Self::Compose),
        ];
        stages.into_iter().flatten().collect()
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

/// A long run of combining marks. Its parts are shared, since positions are copied for every chunk.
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

    /// The byte that a held unit came from. All of a long run counts as coming from its first.
    fn place_of(&self, at: usize) -> u64 {
        if self.is_long() { self.places[0] } else { self.places[at - self.context] }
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
            let len = self.len();
            let earlier = self.run.take();
            self.run = Some(Arc::new(Run { len, units: std::mem::take(&mut self.units), earlier }));
        }
    }
}

/// Working space for the chain.
#[derive(Default)]
pub(in crate::pipeline) struct Rewriter {
    /// With whether each stage only adds the text to a long run.
    passes: Vec<(Pass, bool)>,
    repairer: Repairer,
    normalizer: Normalizer,
}

/// What the stages need to know besides the text.
#[derive(Clone, Copy)]
pub(in crate::pipeline) struct Surroundings<'a> {
    pub stages: &'a [Stage],
    pub target: Option<&'a dyn Encode>,
    /// Whether U+0085 is the source's line end.
    pub has_nel: bool,
    pub ahead: Ahead,
}

/// What is known of the text that comes next.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::pipeline) enum Ahead {
    Unknown,
    /// There is none, or it is broken off by a fault.
    End,
    /// Neither it nor the text up to it needs any change.
    Unchanged,
}

/// What the stages have met.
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
    /// Takes `text` through the stages. [`hold`](Self::hold) must follow, before the next call.
    pub fn rewrite(&mut self, surroundings: Surroundings, held: &[Held], text: &[u16]) -> Notes {
        let Surroundings { stages, target, has_nel, ahead } = surroundings;
        let is_end = ahead == Ahead::End;
        self.passes.resize_with(stages.len(), Default::default);
        let mut text = text;
        let mut notes = Notes::default();
        for ((stage, held), (pass, waits)) in stages.iter().zip(held).zip(&mut self.passes) {
            *waits = held.run.is_some()
                && !is_end
                && stage
                    .form()
                    .is_some_and(|form| normalization::continues(form, held.len(), text));
            pass.input.clear();
            if !*waits {
                held.copy_to(&mut pass.input);
            }
            pass.input.extend_from_slice(text);
            let start = held.context;
            pass.done.start = start;
            pass.changes.start_at(start);
            let end = match stage.form() {
                _ if *waits => start,
                _ if ahead == Ahead::Unchanged => pass.input.len(),
                None => {
                    let (end, has_suspect) = self.repairer.rewrite(pass, has_nel, is_end);
                    notes.has_suspect = has_suspect;
                    end
                }
                Some(form) => {
                    let target = if *stage == Stage::Compose { target } else { None };
                    let is_wanted = |old: &[u16], new: &[u16]| {
                        target
                            .is_none_or(|target| transliteration::composing_helps(target, old, new))
                    };
                    let (end, cut_a_run) = self.normalizer.rewrite(form, pass, is_end, is_wanted);
                    notes.cut_a_run |= cut_a_run && target.is_none();
                    end
                }
            };
            pass.end_at(end);
            if let (Stage::Repair, Some(first)) = (stage, pass.changes.first()) {
                notes.repairs = pass.changes.count();
                notes.lines_before_repair =
                    pass.input[start..first].iter().filter(|&&unit| unit == 0x0A).count();
            }
            text = pass.output();
        }
        notes
    }

    fn last_pass(&self) -> &Pass {
        &self.passes.last().expect("text has been through the stages").0
    }

    pub fn output(&self) -> &[u16] {
        self.last_pass().output()
    }

    /// The byte that a unit of the output comes from. `locate` gives that of a unit of the new text.
    pub fn place_of(&self, held: &[Held], at: usize, locate: &mut dyn FnMut(usize) -> u64) -> u64 {
        self.place_in(held, self.last_pass().source_of(at), locate)
    }

    /// The same for a unit of the input of the last stage that `held` has.
    fn place_in(&self, held: &[Held], at: usize, locate: &mut dyn FnMut(usize) -> u64) -> u64 {
        let (own, earlier) = held.split_last().expect("there is a stage");
        let Some(in_new_text) = at.checked_sub(own.len()) else {
            return own.place_of(at);
        };
        match earlier.len().checked_sub(1) {
            None => locate(in_new_text),
            Some(before) => {
                self.place_in(earlier, self.passes[before].0.source_of(in_new_text), locate)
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
        for (index, (pass, waits)) in self.passes.iter().enumerate().rev() {
            if !waits {
                let rest = pass.done.end..pass.input.len();
                let placed = rest.clone().take(if rest.len() > MOST_HELD { 1 } else { MOST_HELD });
                let places = locate.as_mut().map_or(Vec::new(), |locate| {
                    placed.map(|at| self.place_in(&held[..=index], at, locate)).collect()
                });
                let own = &mut held[index];
                own.context =
                    if stages[index] == Stage::Repair { rest.start.min(CONTEXT) } else { 0 };
                own.run = None;
                own.places = places;
                own.units.clear();
            }
            let own = &mut held[index];
            own.add(&pass.input[pass.done.end - own.context..]);
        }
    }
}
