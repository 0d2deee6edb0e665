//! The way back to a file's original, as a manifest stores it.

use serde::{Deserialize, Serialize};

use crate::Newline;
use crate::migrate::record::WayBack;
use crate::migrate::reversal::Reversal;
use crate::options::Edit;

/// It has either `kept`, or `to` and the options that go with that.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Recipe {
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bom: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    newline: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    edits: Vec<StoredEdit>,
    /// What release 1.1.0 wrote instead of `edits`: the name that every declaration had.
    #[serde(skip_serializing)]
    pub declared_as: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kept: Option<String>,
}

/// The bytes from `start` to `end` of the converted file are read as `text`.
#[derive(Clone, Serialize, Deserialize)]
struct StoredEdit {
    start: usize,
    end: usize,
    text: String,
}

impl Recipe {
    pub fn new(way_back: &WayBack) -> Option<Self> {
        match way_back {
            WayBack::Converting(reversal) => Some(Self::converting(reversal)),
            WayBack::Kept(path) => Some(Self { kept: Some(path.clone()), ..Self::default() }),
            WayBack::None => None,
        }
    }

    fn converting(reversal: &Reversal) -> Self {
        let stored = |edit: &Edit| StoredEdit {
            start: edit.place.start,
            end: edit.place.end,
            text: edit.text.clone(),
        };
        Self {
            to: Some(reversal.to.name().into()),
            bom: Some(reversal.bom.name().into()),
            newline: name_of_newline(reversal.newline),
            edits: reversal.edits.iter().map(stored).collect(),
            ..Self::default()
        }
    }

    /// Nothing if the original was kept, or the encoding is unknown.
    pub fn reversal(&self) -> Option<Reversal> {
        let edit = |stored: &StoredEdit| Edit {
            place: stored.start..stored.end,
            text: stored.text.clone(),
        };
        Some(Reversal {
            to: self.to.as_ref()?.parse().ok()?,
            bom: self.bom.as_ref()?.parse().ok()?,
            newline: newline_named(self.newline.as_deref()),
            edits: self.edits.iter().map(edit).collect(),
        })
    }
}

/// A line leaves out the rule that changes nothing.
pub(super) fn name_of_newline(newline: Newline) -> Option<String> {
    (newline != Newline::Keep).then(|| newline.name().into())
}

pub(super) fn newline_named(name: Option<&str>) -> Newline {
    name.and_then(|name| name.parse().ok()).unwrap_or(Newline::Keep)
}
