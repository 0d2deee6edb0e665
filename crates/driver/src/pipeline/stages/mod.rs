//! What is done to the text between decoding and encoding. A stage keeps its state in the position, so
//! that it does not depend on the cuts, and costs next to nothing where it has nothing to do.
//!
//! In their order: [`declarations`]; [`repair`], [`normalization`] and the composing for
//! [`transliteration`], which must see ahead and so are [`rewriting`] stages; [`line_ends`]; and last the
//! approximations, for what the target lacks.

pub(super) mod declarations;
pub(super) mod line_ends;
pub(super) mod normalization;
pub(super) mod pass;
pub(super) mod repair;
pub(super) mod rewriting;
pub(super) mod transliteration;
