//! The ways in. Each turns options into a plan, and all convert with the pipeline's front: a session through the
//! engine's threads, an incremental converter and a transcoder by themselves. `transcode` first tries the front's
//! kernels alone, which is enough for valid text, and else uses a session.

pub mod ace;
pub(crate) mod converter;
pub(crate) mod detect;
pub(crate) mod incremental;
pub(crate) mod inspect;
pub(crate) mod session;
pub(crate) mod transcode;
pub(crate) mod transcoder;
pub mod unilib;
