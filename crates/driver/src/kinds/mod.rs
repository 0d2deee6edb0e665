//! Kinds of file that a conversion would break.

pub(crate) mod binary;
pub(crate) mod declaration;
