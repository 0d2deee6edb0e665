//! `unishift._native`: the library's calls, with plain tuples and dictionaries for results. The package in `python/`
//! gives them their signatures and classes, and `_native.pyi` has their types.

#![cfg(feature = "extension")]

mod codec;
mod converter;
mod errors;
mod input;
mod migration;
mod options;
mod waiting;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::codec::{Transcoder, encoding_name};
    #[pymodule_export]
    use crate::converter::{Converter, room};
    #[pymodule_export]
    use crate::migration::{migrate, undo, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
