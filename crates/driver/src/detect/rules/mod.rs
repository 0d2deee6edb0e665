//! The rules that say what bytes are.
//!
//! A [rule](rule::Rule) has a name and a test, and cannot answer without giving its reason. Rules come in
//! lists, strongest first, and the first of a list that applies decides. Each list is for one moment:
//!
//! | List | When it is asked | What it looks at |
//! | --- | --- | --- |
//! | [`opening`] | At the start | The first [`HEAD`](super::HEAD) bytes |
//! | [`beyond_ascii`] | At the first byte of narrow text that is not plain ASCII | The [`WINDOW`](super::WINDOW) from there |
//! | [`page`] | If no rule of that list applies; or for the lines of mixed input that are not UTF-8 | The same |
//! | [`bad_utf8`] | At the first bad sequence in UTF-8 | The window from there |
//! | [`all_ascii`] | At the end, if no such byte has come | The first window |
//!
//! So `caf E9 LF` passes every rule of the opening, and is read as ASCII up to `E9`. There it is no ISO 2022
//! and no UTF-8, it declares nothing and has no fallback, and `guess` decides.
//!
//! To add a rule, write its test, give it its place in a list, and add its table to `examples.rs`.

pub mod all_ascii;
pub mod bad_utf8;
pub mod beyond_ascii;
#[cfg(test)]
mod examples;
pub mod opening;
pub mod page;
mod rule;

pub use rule::Given;
