//! A queue of bytes in one allocation.

use std::io::{self, Read};
use std::vec::Vec;

/// The most that a buffer allocates beyond what it is asked for.
const MAX_SLACK: usize = 256 << 10;

/// Bytes are added at the back and consumed from the front. Memory is zeroed once, and reused.
#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Buffer {
    #[inline]
    pub(super) fn filled(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub(super) fn capacity(&self) -> usize {
        self.bytes.capacity()
    }

    pub(super) fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    /// Drops `len` bytes from the front, or all if there are fewer.
    #[inline]
    pub(super) fn consume(&mut self, len: usize) {
        self.start += len.min(self.len());
    }

    /// Consumes bytes into `out`, and returns how many.
    #[inline]
    pub(super) fn consume_into(&mut self, out: &mut [u8]) -> usize {
        let len = out.len().min(self.len());
        out[..len].copy_from_slice(&self.filled()[..len]);
        self.start += len;
        len
    }

    /// Moves the front so that `len` bytes are left, if the buffer still has them all.
    pub(super) fn keep_last(&mut self, len: u64) -> bool {
        let has_them = len <= self.end as u64;
        if has_them {
            self.start = self.end - len as usize;
        }
        has_them
    }

    /// The `len` bytes behind the back. [`commit`](Self::commit) adds them once they are written.
    pub(super) fn space(&mut self, len: usize) -> &mut [u8] {
        self.reserve(len);
        if self.bytes.len() < self.end + len {
            self.bytes.resize(self.end + len, 0);
        }
        &mut self.bytes[self.end..][..len]
    }

    pub(super) fn commit(&mut self, len: usize) {
        self.end += len;
    }

    #[inline]
    pub(super) fn extend(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        self.bytes.truncate(self.end);
        self.bytes.extend_from_slice(bytes);
        self.end += bytes.len();
    }

    /// Adds what one `read` of at most `len` bytes gives.
    pub(super) fn read_from(&mut self, reader: &mut impl Read, len: usize) -> io::Result<usize> {
        let read = reader.read(self.space(len))?;
        if read > len {
            return Err(io::Error::other("the reader claims more bytes than its buffer holds"));
        }
        self.commit(read);
        Ok(read)
    }

    /// Moves the bytes to the front of the allocation, and makes room for `len` more.
    #[inline]
    fn reserve(&mut self, len: usize) {
        if self.start > 0 {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.len());
        }
        let needed = self.end + len;
        if needed > self.capacity() {
            let capacity = (2 * self.capacity()).clamp(needed, needed + MAX_SLACK);
            self.bytes.reserve_exact(capacity - self.bytes.len());
        }
    }
}
