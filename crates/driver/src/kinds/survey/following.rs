//! A survey of an input that passes by once, in pieces of any size.

use std::path::Path;
use std::sync::Arc;

use super::{Findings, HEAD, Survey, TAIL};
use crate::Encoding;
use crate::bytes::keep_last;

/// Every form has whole units in so many bytes.
const UNITS: usize = 4;

pub(crate) struct Following {
    name: Option<Arc<Path>>,
    encoding: Encoding,
    /// There is none until the head has come.
    survey: Option<Survey>,
    /// What it has not been given yet.
    pending: Vec<u8>,
    tail: Vec<u8>,
    len: u64,
    is_ascii: bool,
}

impl Following {
    pub fn new(name: Option<Arc<Path>>, encoding: Encoding) -> Self {
        Self {
            name,
            encoding,
            survey: None,
            pending: Vec::new(),
            tail: Vec::new(),
            len: 0,
            is_ascii: true,
        }
    }

    pub fn push(&mut self, mut bytes: &[u8]) {
        self.len += bytes.len() as u64;
        // Only a narrow trailer is kept, unless the input may be wide.
        let wanted = self.survey.as_ref().map_or(TAIL, |survey| TAIL / UNITS * survey.view.unit());
        keep_last(&mut self.tail, bytes, wanted);
        if self.survey.is_none() {
            let (first, rest) = bytes.split_at(bytes.len().min(HEAD - self.pending.len()));
            self.pending.extend_from_slice(first);
            if self.pending.len() < HEAD {
                return;
            }
            self.open();
            bytes = rest;
        }
        let survey = self.survey.as_mut().expect("it has been opened");
        if survey.findings.kind.is_some() && self.is_ascii {
            self.is_ascii = bytes.is_ascii();
        }
        if survey.wants_more() {
            // A unit may be cut.
            let (first, rest) =
                bytes.split_at(bytes.len().min(self.pending.len().wrapping_neg() % UNITS));
            self.pending.extend_from_slice(first);
            if self.pending.len().is_multiple_of(UNITS) {
                let (whole, cut) = rest.split_at(rest.len() / UNITS * UNITS);
                survey.push(&self.pending);
                survey.push(whole);
                self.pending.clear();
                self.pending.extend_from_slice(cut);
            }
        }
    }

    fn open(&mut self) {
        let survey = Survey::open(self.name.as_deref(), self.encoding, &self.pending);
        self.is_ascii = survey.findings.kind.is_some() && self.pending.is_ascii();
        self.survey = Some(survey);
    }

    /// The findings, and whether the input is of some kind and all ASCII. `whole` if all of it has passed.
    pub fn finish(mut self, whole: bool) -> (Findings, bool) {
        if self.survey.is_none() {
            self.open();
        }
        let mut survey = self.survey.expect("it has been opened");
        if survey.wants_more() {
            survey.push(&self.pending);
        }
        (survey.finish(if whole { &self.tail } else { &[] }, self.len), self.is_ascii)
    }
}
