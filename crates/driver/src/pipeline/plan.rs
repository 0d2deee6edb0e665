use unishift_scalar::Form;
use unishift_simd::Backend;

use super::Position;
use super::stages::line_ends::Filter;
use super::stages::rewriting::Stage;
use crate::detect::{Hints, Reader};
use crate::encoding::Family;
use crate::encoding::codec::Encode;
use crate::options::{Fallback, Purpose, Settings};
use crate::{Bom, Encoding, Error, OnError};

/// A converter's options, checked and worked out for the front.
pub(crate) struct Plan {
    pub options: Settings,
    pub backend: Backend,
    /// What the front writes, unless it encodes too.
    pub form: Form,
    /// Knows what the target lacks, unless the target is a form.
    pub repertoire: Option<Box<dyn Encode>>,
    /// Whether the target needs no back, since each of its characters can be encoded alone.
    front_encodes: bool,
    /// Stands for what cannot be converted, unless that is skipped.
    pub substitute: Option<char>,
    pub(super) stages: Vec<Stage>,
    pub adds_mark: bool,
    /// Whether the first input's mark is written again.
    pub keeps_mark: bool,
    /// Whether an input's first U+FEFF is dropped, and whether those right after it are.
    pub drops_first_mark: bool,
    pub drops_further_marks: bool,
}

impl Plan {
    pub fn new(options: &Settings) -> Result<Self, Error> {
        let Settings { from, to, bom, fallback, .. } = *options;
        let repertoire = to.encoder();
        let lacks = |unit: u16| {
            repertoire.as_ref().is_some_and(|target| target.first_lacking(&[unit]).is_some())
        };
        let refuse = |why: String| Err(Error::Options(why));
        if to == Encoding::AUTO {
            return refuse("auto cannot be the target encoding".into());
        }
        if bom == Bom::Add && lacks(0xFEFF) {
            return refuse(format!("{to} has no byte order mark to add"));
        }
        match fallback {
            Some(_) if from != Encoding::AUTO => {
                return refuse(format!(
                    "a fallback applies only when the source encoding is auto, not {from}"
                ));
            }
            Some(fallback) if fallback.family() == Family::Opaque => {
                return refuse(format!(
                    "{fallback} cannot be a fallback, since it does not extend ASCII"
                ));
            }
            _ => {}
        }
        if from != Encoding::AUTO && (options.mixed || options.candidates.is_some()) {
            return refuse(format!(
                "mixed lines and candidates apply only when the source encoding is auto, not {from}"
            ));
        }
        if options
            .candidates
            .as_ref()
            .is_some_and(|all| all.iter().all(|candidate| candidate.page().is_none()))
        {
            return refuse(
                "the candidates must include a code page; Unicode forms are recognised anyway"
                    .into(),
            );
        }

        let drops_further_marks = bom != Bom::Auto || to.is_marked() || lacks(0xFEFF);
        Ok(Self {
            backend: options.backend.0,
            form: to.form().unwrap_or(Form::PIVOT),
            substitute: (options.on_error != OnError::Skip)
                .then(|| if lacks(0xFFFD) { '?' } else { '\u{FFFD}' }),
            adds_mark: bom == Bom::Add || bom == Bom::Auto && to.is_marked(),
            keeps_mark: bom == Bom::Keep && !lacks(0xFEFF),
            stages: Stage::all_of(options),
            drops_first_mark: drops_further_marks || from.is_marked(),
            drops_further_marks,
            front_encodes: repertoire.as_ref().is_some_and(|target| target.is_context_free()),
            options: options.clone(),
            repertoire,
        })
    }

    pub fn hints(&self) -> Hints {
        let Settings { on_error, fallback, mixed, purpose, .. } = self.options;
        Hints {
            salvage: on_error == OnError::Salvage,
            fallback,
            candidates: self.options.candidates.clone(),
            mixed,
            accepts_torn_lines: self.options.repair,
            thorough: purpose != Purpose::Convert,
            seeks_rival: purpose == Purpose::Judge(Fallback::Checked),
        }
    }

    /// The position before an input; `is_first` if the output has nothing yet.
    pub fn start(&self, is_first: bool) -> Position {
        let decoder = Reader::new(self.options.from, self.hints());
        Position::start(decoder, Filter::new(&self.options), self.stages.len(), is_first)
    }

    /// Whether some stage holds text over, and so depends on more than the last character.
    pub fn sees_ahead(&self) -> bool {
        !self.stages.is_empty()
    }

    /// The target's encoder, if the front is to use it.
    pub fn front_encoder(&self) -> Option<&dyn Encode> {
        self.repertoire.as_deref().filter(|_| self.front_encodes)
    }

    pub fn has_back(&self) -> bool {
        self.repertoire.is_some() && !self.front_encodes
    }

    pub fn first_lacking(&self, text: &[u16]) -> Option<usize> {
        self.repertoire.as_ref()?.first_lacking(text)
    }
}
