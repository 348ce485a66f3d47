//! A queue of bytes in one allocation.

use crate::scratch::Scratch;

/// A buffer grows by this factor. With 2, the copies cost a new stream a tenth of its speed.
const GROWTH: usize = 4;

/// A buffer takes no more than this beyond what it is asked for. That is enough for the next block
/// to be somewhat longer, and keeps the documented limits on memory.
const MAX_SLACK: usize = 256 << 10;

/// Bytes are added at the back and consumed from the front. Memory is zeroed once at most.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Scratch,
    start: usize,
    end: usize,
}

impl Buffer {
    #[inline]
    pub(crate) fn filled(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub(crate) fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    /// Drops `len` bytes from the front, or all if there are fewer.
    #[inline]
    pub(crate) fn consume(&mut self, len: usize) {
        self.start += len.min(self.len());
    }

    /// Consumes bytes into `out`, and returns how many.
    #[inline]
    pub(crate) fn consume_into(&mut self, out: &mut [u8]) -> usize {
        let len = out.len().min(self.len());
        out[..len].copy_from_slice(&self.filled()[..len]);
        self.start += len;
        len
    }

    /// Fills all of `out`, if there are bytes enough. With a constant length, this is a few moves.
    #[inline]
    pub(crate) fn try_consume_into(&mut self, out: &mut [u8]) -> bool {
        let end = self.start + out.len();
        match self.bytes.get(self.start..end) {
            Some(bytes) if end <= self.end => out.copy_from_slice(bytes),
            _ => return false,
        }
        self.start = end;
        true
    }

    /// Moves the front so that `len` bytes are left, if the buffer still has them all.
    pub(crate) fn keep_last(&mut self, len: u64) -> bool {
        let has_them = len <= self.end as u64;
        if has_them {
            self.start = self.end - len as usize;
        }
        has_them
    }

    /// The `len` bytes behind the back. [`commit`](Self::commit) adds them once they are written.
    pub(crate) fn space(&mut self, len: usize) -> &mut [u8] {
        self.reserve(len);
        &mut self.bytes.take(self.end + len)[self.end..]
    }

    pub(crate) fn commit(&mut self, len: usize) {
        self.end += len;
    }

    /// Adds `bytes` if they stop short of the end of what earlier calls have used or zeroed.
    #[inline]
    pub(crate) fn try_extend(&mut self, bytes: &[u8]) -> bool {
        let end = self.end + bytes.len();
        let fits = self.end <= end && end < self.bytes.len();
        if fits {
            self.bytes.vec()[self.end..end].copy_from_slice(bytes);
            self.end = end;
        }
        fits
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        let used = self.bytes.vec();
        let (over, beyond) = bytes.split_at(bytes.len().min(used.len() - self.end));
        used[self.end..][..over.len()].copy_from_slice(over);
        used.extend_from_slice(beyond);
        self.end += bytes.len();
    }

    /// Moves the bytes to the front of the allocation, and makes room for `len` more.
    pub(crate) fn reserve(&mut self, len: usize) {
        if self.start > 0 {
            self.bytes.vec().copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.len());
        }
        let (needed, capacity) = (self.end + len, self.bytes.vec().capacity());
        if needed > capacity {
            self.bytes.vec().truncate(self.end);
            self.bytes.grow(capacity.saturating_mul(GROWTH).clamp(needed, needed + MAX_SLACK));
        }
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        self.filled()
    }
}
