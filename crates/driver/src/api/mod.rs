//! The ways in: each public type here turns options into a plan, and hands input to the engine or,
//! where threads would not pay, straight to the pipeline. Only the transcoder, which must stop at any
//! character, drives the codecs itself.

pub mod ace;
pub(crate) mod converter;
pub(crate) mod detect;
pub(crate) mod incremental;
pub(crate) mod inspect;
pub(crate) mod session;
pub(crate) mod transcode;
pub(crate) mod transcoder;
pub mod unilib;
