//! The caller's memory for output.

/// Output that is only ever added to. The C library has its own, since C's buffers cannot be slices.
pub trait Room {
    /// How many more bytes fit.
    fn left(&self) -> usize;

    /// Adds at most [`left`](Self::left) bytes.
    fn push(&mut self, bytes: &[u8]);
}

/// The slice shrinks to what is left.
impl Room for &mut [u8] {
    fn left(&self) -> usize {
        self.len()
    }

    fn push(&mut self, bytes: &[u8]) {
        let filled = self.split_off_mut(..bytes.len()).expect("the room has been checked");
        filled.copy_from_slice(bytes);
    }
}
