//! Working memory that is reserved by a block's length, and touched only as far as it is used.

use alloc::vec::Vec;

/// A buffer whose contents are left over from its last use.
#[derive(Default)]
pub(crate) struct Scratch<T = u8>(Vec<T>);

impl<T: Copy + Default> Scratch<T> {
    /// Makes room, so that taking up to `len` items allocates nothing.
    pub(crate) fn reserve(&mut self, len: usize) {
        if self.0.capacity() < len {
            // Growing in place would hold the old buffer and the new one at once.
            self.0 = Vec::new();
            self.0.reserve_exact(len);
        }
    }

    /// `len` items, whose values mean nothing.
    pub(crate) fn take(&mut self, len: usize) -> &mut [T] {
        self.reserve(len);
        if self.0.len() < len {
            self.0.resize(len, T::default());
        }
        &mut self.0[..len]
    }

    /// The buffer as an empty vector with room for `len` items.
    pub(crate) fn emptied(&mut self, len: usize) -> &mut Vec<T> {
        self.reserve(len);
        self.0.clear();
        &mut self.0
    }
}
