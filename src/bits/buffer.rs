//! The bytes between a cursor and a source or a sink.

use alloc::vec::Vec;

/// Enough for most strings and headers, and few enough to set to zero in a few nanoseconds.
pub(super) const INLINE_BYTES: usize = 512;

/// The bytes in one call of the source or the sink, once a stream has proved long. More would not
/// stay in the first-level cache, and fewer would show the cost of a system call.
pub(super) const IO_BYTES: usize = 32 * 1024;

/// Bytes that lie in the value itself until they outgrow it, so that a short stream allocates nothing.
#[derive(Clone)]
pub(super) struct Buffer {
    heap: Vec<u8>,
    inline: [u8; INLINE_BYTES],
}

impl Buffer {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { heap: Vec::new(), inline: [0; INLINE_BYTES] }
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        if self.heap.is_empty() { &self.inline } else { &self.heap }
    }

    #[inline(always)]
    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        if self.heap.is_empty() { &mut self.inline } else { &mut self.heap }
    }

    /// Makes it four times as long, or [`IO_BYTES`] longer if that is less.
    #[cold]
    pub(super) fn grow(&mut self) {
        let len = self.bytes().len();
        let more = (3 * len).min(IO_BYTES);
        if self.heap.is_empty() {
            self.heap.reserve_exact(len + more);
            self.heap.extend_from_slice(&self.inline);
        } else if self.heap.capacity() < len + more {
            // Growing by half keeps the copies linear, and wastes less than doubling does.
            self.heap.reserve_exact(more.max(len / 2));
        }
        self.heap.resize(len + more, 0);
    }
}
