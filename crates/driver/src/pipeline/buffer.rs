/// A growing byte buffer that is cleared without being zeroed again, and aligned for UTF-16.
#[derive(Default)]
pub(crate) struct Buffer {
    storage: Vec<u16>,
    /// Bytes kept free in front of the contents.
    headroom: usize,
    len: usize,
}

/// Kernels run to the end of their input only with some room to spare.
const SLACK: usize = 1024;

impl Buffer {
    pub fn with_headroom(units: usize) -> Self {
        Self { headroom: 2 * units, ..Self::default() }
    }

    /// At least `len` bytes after the contents; [`advance`](Self::advance) adds those used.
    #[inline]
    pub fn room(&mut self, len: usize) -> &mut [u8] {
        let end = self.headroom + self.len;
        let units = (end + len + SLACK) / 2;
        if self.storage.len() < units {
            self.grow(units);
        }
        &mut bytemuck::cast_slice_mut(&mut self.storage)[end..]
    }

    #[cold]
    fn grow(&mut self, units: usize) {
        // New memory may come zeroed, and most of the headroom is never touched.
        if self.storage.is_empty() {
            self.storage = vec![0; units];
        } else {
            self.storage.resize(units, 0);
        }
    }

    #[inline]
    pub fn advance(&mut self, len: usize) {
        self.len += len;
        debug_assert!(len == 0 || self.headroom + self.len <= 2 * self.storage.len());
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.advance(bytes.len());
    }

    pub fn push_units(&mut self, units: &[u16]) {
        self.push(bytemuck::cast_slice(units));
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn bytes(&self) -> &[u8] {
        // Until room is asked for, there is not even the headroom.
        if self.len == 0 {
            return &[];
        }
        &bytemuck::cast_slice(&self.storage)[self.headroom..self.headroom + self.len]
    }

    pub fn units(&self) -> &[u16] {
        if self.len == 0 {
            return &[];
        }
        debug_assert!(self.len.is_multiple_of(2), "these are not UTF-16");
        &self.storage[self.headroom / 2..(self.headroom + self.len) / 2]
    }

    /// `prefix`, which must fit the headroom, and then the contents.
    pub fn units_after(&mut self, prefix: &[u16]) -> &[u16] {
        self.room(0);
        let units =
            &mut self.storage[self.headroom / 2 - prefix.len()..(self.headroom + self.len) / 2];
        units[..prefix.len()].copy_from_slice(prefix);
        units
    }
}
