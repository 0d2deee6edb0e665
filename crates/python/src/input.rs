//! The bytes of a Python buffer.
//!
//! Only `bytes` is sure to stay as it is. Another thread can change a `bytearray`, and another process an `mmap`, even
//! behind a read-only view. Those are read as a stream, so that the library sees only its own copy of each chunk.

use std::io::{self, Read};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicUsize};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

pub struct Input {
    buffer: PyBuffer<u8>,
    is_constant: bool,
}

pub enum Contents<'a> {
    Constant(&'a [u8]),
    Shared(SharedReader<'a>),
}

impl Input {
    pub fn new(view: &Bound<PyMemoryView>) -> PyResult<Self> {
        let buffer = PyBuffer::get(view)?;
        if buffer.len_bytes() > 0 && !buffer.is_c_contiguous() {
            return Err(PyValueError::new_err("the buffer is not contiguous"));
        }
        let exporter = view.getattr(intern!(view.py(), "obj"))?;
        Ok(Self { buffer, is_constant: exporter.is_exact_instance_of::<PyBytes>() })
    }

    pub fn len(&self) -> usize {
        self.buffer.len_bytes()
    }

    pub fn contents(&self) -> Contents<'_> {
        let (start, len) = (self.buffer.buf_ptr(), self.len());
        if len == 0 {
            Contents::Constant(&[])
        } else if self.is_constant {
            // SAFETY: the exporter keeps this memory while `buffer` lives, and a `bytes` never changes.
            Contents::Constant(unsafe { std::slice::from_raw_parts(start.cast(), len) })
        } else {
            // SAFETY: the exporter keeps this memory while `buffer` lives. Atomics may change behind a reference, and
            // relaxed loads, which are all that is done with them, are allowed of read-only memory too.
            Contents::Shared(SharedReader(unsafe { std::slice::from_raw_parts(start.cast(), len) }))
        }
    }
}

/// Loads each byte just once.
pub struct SharedReader<'a>(&'a [AtomicU8]);

impl Read for SharedReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (source, rest) = self.0.split_at(buffer.len().min(self.0.len()));
        // SAFETY: any bytes make a valid word, which may change behind a reference just as they may.
        let (head, words, tail) = unsafe { source.align_to::<AtomicUsize>() };
        let (head_copy, buffer) = buffer.split_at_mut(head.len());
        let (words_copy, tail_copy) = buffer.split_at_mut(size_of_val(words));
        for (copy, word) in words_copy.as_chunks_mut().0.iter_mut().zip(words) {
            *copy = word.load(Relaxed).to_ne_bytes();
        }
        for (copy, byte) in head_copy.iter_mut().chain(tail_copy).zip(head.iter().chain(tail)) {
            *copy = byte.load(Relaxed);
        }
        self.0 = rest;
        Ok(source.len())
    }
}
