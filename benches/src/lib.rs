//! What the benchmarks share.

pub mod contests;
pub mod corpus;
mod icu;
pub mod ours;
pub mod peers;
pub mod race;

/// A conversion under test: it fills the start of the output and returns the bytes written.
pub type Routine = Box<dyn Fn(&[u8], &mut [u8]) -> usize>;

/// Bytes that start on a cache line, so that no contender is luckier than another.
pub struct Aligned {
    storage: Vec<u8>,
    range: std::ops::Range<usize>,
}

impl Aligned {
    pub fn zeroed(len: usize) -> Self {
        let storage = vec![0; len + 64];
        let start = storage.as_ptr().align_offset(64);
        Self { storage, range: start..start + len }
    }

    pub fn new(bytes: &[u8]) -> Self {
        let mut aligned = Self::zeroed(bytes.len());
        aligned.copy_from_slice(bytes);
        aligned
    }
}

impl std::ops::Deref for Aligned {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.storage[self.range.clone()]
    }
}

impl std::ops::DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.range.clone()]
    }
}
