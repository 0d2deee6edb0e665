//! What the manifests of earlier releases take for granted.
//!
//! A manifest says how to convert a file back, and seldom holds the original. That only works while
//! the names in it mean the same [tables] as when it was written. Release 1.1.0 also left it to the
//! undo to find the [declarations] that it had changed.
//!
//! Nothing in this folder may be improved. Its faults are part of what those manifests say.

pub(super) mod declarations;
pub(super) mod tables;
