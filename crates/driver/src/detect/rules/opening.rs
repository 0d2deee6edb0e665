//! The rules for the start of an input, which tell wide text, EBCDIC and binary data from the rest.

use std::cell::OnceCell;

use super::rule::{Answer, Rule, Why, first_decision};
use crate::detect::binary::{self, Census};
use crate::detect::finding::{Finding, Refusal, Rival};
use crate::detect::guess::{Guess, Pages, could_be_ebcdic};
use crate::detect::scan::{peek, start_of};
use crate::detect::trace::{Lazy, Trace};
use crate::detect::wide::{self, NotWide};
use crate::detect::{
    HEAD, Halt, Hints, NeedMore, Scope, WINDOW, bom, signature, utf8, width_change,
};
use crate::encoding::Family;
use crate::kinds::binary::may_open_dbase_table;
use crate::{Encoding, Evidence};

/// What an input starts as.
pub enum Start {
    Settled(Finding),
    /// Text in which ASCII is ASCII. It is too early to say more.
    Narrow,
}

pub fn decide(hints: &Hints, input: &[u8], last: bool, trace: &mut Trace) -> Result<Start, Halt> {
    let opening = Opening { hints, input, last, is_clean: OnceCell::new() };
    Ok(first_decision(Opening::RULES, &opening, hints, trace)?.unwrap_or(Start::Narrow))
}

pub(super) struct Opening<'a> {
    hints: &'a Hints,
    input: &'a [u8],
    last: bool,
    is_clean: OnceCell<bool>,
}

impl<'a> Opening<'a> {
    pub const RULES: &'a [Rule<Self, Start>] = &[
        Rule::new("bom", Self::bom),
        Rule::for_conversions("clean-line", Self::clean_line),
        Rule::new("signature", Self::signature),
        Rule::new("samples", Self::samples),
        Rule::new("narrow-start", Self::narrow_start),
        Rule::new("wide-table", Self::wide_table),
        Rule::new("wide-text", Self::wide_text),
        Rule::new("ebcdic", Self::ebcdic),
        Rule::new("header", Self::header),
        Rule::new("controls", Self::controls),
        Rule::new("numbers-first", Self::numbers_first),
    ];

    fn head(&self) -> Result<(&'a [u8], bool), NeedMore> {
        peek(self.input, HEAD, self.last)
    }

    /// Whether the first line is UTF-8 that cannot be the start of anything else.
    fn is_clean(&self) -> bool {
        /// Spaces in EBCDIC, with which a line of it may be padded.
        const EBCDIC_SPACES: &[u8] = b"@@";
        *self.is_clean.get_or_init(|| {
            wide::narrow_start(start_of(self.input, HEAD)).is_some_and(|line| {
                utf8::is_valid(line, false)
                    && signature::by_magic(line).is_none()
                    && !signature::may_span_lines(line)
                    && !may_open_dbase_table(self.input)
                    && !line.starts_with(EBCDIC_SPACES)
            })
        })
    }

    fn bom(&self, why: Why) -> Answer<Start> {
        let Some(indicated) = bom::find(self.input, self.last, Scope::Any)? else {
            return why.no("it has no byte order mark");
        };
        if wide::is_samples(self.input, self.last)? {
            return why.no(format_args!(
                "it opens like the byte order mark of {indicated}, but that is a number"
            ));
        }
        match wide::after_bom(indicated, self.input, self.last)? {
            Some(encoding) => why.decide(
                Start::Settled(Finding::new(encoding, Evidence::Mark)),
                format_args!("it opens with the byte order mark of {encoding}"),
            ),
            None => why.refuse(
                Refusal::Binary,
                format_args!("it opens like the byte order mark of {indicated}, but what follows is no text in that"),
            ),
        }
    }

    fn clean_line(&self, why: Why) -> Answer<Start> {
        if self.is_clean() {
            why.decide(Start::Narrow, "its first line is plain text")
        } else {
            why.no("its first line could be the start of wide text or of binary data")
        }
    }

    fn signature(&self, why: Why) -> Answer<Start> {
        let (head, _) = self.head()?;
        match signature::certain(head) {
            Some(format) => {
                why.refuse(Refusal::Binary, format_args!("it has the signature of {format}"))
            }
            None => why.no("it has no signature of a common binary format"),
        }
    }

    fn samples(&self, why: Why) -> Answer<Start> {
        if wide::is_samples(self.input, self.last)? {
            why.refuse(
                Refusal::Binary,
                "it goes on as 16-bit samples of a signal do, with hardly a space or line end",
            )
        } else {
            why.no("it is not 16-bit samples that open like a byte order mark")
        }
    }

    /// The watch over narrow text then finds the place of the change.
    fn narrow_start(&self, why: Why) -> Answer<Start> {
        let (head, whole) = self.head()?;
        if width_change::has_wide_tail(head, whole) {
            why.decide(Start::Narrow, "it starts as ASCII or UTF-8, though UTF-16 seems to follow")
        } else {
            why.no("its start is not a little ASCII or UTF-8 followed by UTF-16")
        }
    }

    fn wide_table(&self, why: Why) -> Answer<Start> {
        if !self.is_clean() {
            let (head, whole) = self.head()?;
            if wide::has_markers(head)
                && let Ok(Finding { encoding, .. }) = wide::without_bom(head, whole)
                && encoding.form().is_some_and(|form| form.unit() == 2)
            {
                return why.refuse(Refusal::Binary, format_args!("it would pass for {encoding}, but has U+0000 and U+FFFF, as tables of numbers do"));
            }
        }
        why.no("it is not UTF-16 with U+0000 and U+FFFF in it")
    }

    fn wide_text(&self, why: Why) -> Answer<Start> {
        if self.is_clean() {
            return why.no("its first line is plain text, and so not UTF-16 or UTF-32");
        }
        let (head, whole) = self.head()?;
        match wide::without_bom(head, whole) {
            Ok(finding) => {
                let doubt = if finding.evidence == Evidence::Guess {
                    ", though with so few spaces or line ends that it could be sound or pixels"
                } else {
                    ""
                };
                why.showing(head, &finding).decide(
                    Start::Settled(finding),
                    format_args!(
                        "it has the structure of {} and passes for text in that{doubt}",
                        finding.encoding
                    ),
                )
            }
            Err(NotWide::Structure) => why.no("it does not have the structure of UTF-16 or UTF-32"),
            Err(NotWide::Gibberish(encoding)) => why.no(format_args!(
                "it has the structure of {encoding}, but does not read as language in that"
            )),
        }
    }

    fn ebcdic(&self, why: Why) -> Answer<Start> {
        let (head, whole) = self.head()?;
        let is_opaque = |page: &Encoding| page.family() == Family::Opaque;
        let rules_out_ascii =
            self.hints.candidates.as_ref().is_some_and(|all| all.iter().all(is_opaque));
        if self.is_clean() || !(could_be_ebcdic(head) || rules_out_ascii) {
            return why.no("it does not have the spaces and line ends of EBCDIC");
        }
        if utf8::is_valid(head, whole) {
            return why.no("it starts with valid ASCII or UTF-8");
        }
        let (window, whole) = peek(self.input, WINDOW, self.last)?;
        let guess = Guess::new(window, whole, self.hints, Pages::All);
        let Some(guess) = guess.filter(|guess| is_opaque(&guess.best()) && guess.is_language)
        else {
            return why.no("it could be EBCDIC, but does not read as language in that, or reads better in another page");
        };
        let best = guess.best();
        if binary::is_plain_data_in(best, head) {
            return why.no(format_args!("in {best} it has more control characters than text has"));
        }
        if binary::opens_with_numbers(head) {
            return why.no(format_args!("binary numbers come before its text in {best}"));
        }
        guess.show(best, self.hints.fallback, why.trace);
        match self.hints.fallback {
            Some(fallback) => {
                let rival = Some(Rival::Page(best));
                why.decide(
                    Start::Settled(Finding { rival, ..Finding::new(fallback, Evidence::Fallback) }),
                    format_args!(
                        "it reads as language in {best}, but the fallback goes before a guess"
                    ),
                )
            }
            None => why.decide(
                Start::Settled(guess.finding()),
                format_args!("it is not based on ASCII, and reads best as language in {best}"),
            ),
        }
    }

    fn header(&self, why: Why) -> Answer<Start> {
        let (head, _) = self.head()?;
        match signature::likely(head) {
            Some(format) => {
                why.refuse(Refusal::Binary, format_args!("it has the binary header of {format}"))
            }
            None => why.no("it has no binary header of a rarer format"),
        }
    }

    fn controls(&self, why: Why) -> Answer<Start> {
        let (head, whole) = self.head()?;
        if !binary::is_plain_data(head, whole) {
            return why.no("its start has no more control bytes than text can have");
        }
        let widens = self.is_clean()
            && head
                .iter()
                .position(|&byte| binary::is_control(byte))
                .is_some_and(|at| width_change::unaligned(&head[at..]).is_some());
        if widens {
            return why
                .no("its control bytes come after a line of plain text, and look like UTF-16");
        }
        let reason = || {
            format!("its first {} bytes have {}, which text does not", head.len(), Census::of(head))
        };
        why.refuse(Refusal::Binary, Lazy(reason))
    }

    /// A header is too small a part of the head for `controls` to notice.
    fn numbers_first(&self, why: Why) -> Answer<Start> {
        if !self.is_clean() && binary::opens_with_numbers(self.head()?.0) {
            why.refuse(Refusal::Binary, "a short header of binary numbers comes before its text")
        } else {
            why.no("it does not open with binary numbers")
        }
    }
}
