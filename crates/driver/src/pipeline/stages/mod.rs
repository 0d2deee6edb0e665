//! What is done to the text between decoding and encoding. A stage keeps its state in the position, so
//! that it does not depend on the cuts, and costs next to nothing where it has nothing to do.

pub(super) mod declarations;
pub(super) mod line_ends;
