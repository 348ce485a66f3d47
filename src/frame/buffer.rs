//! A queue of bytes in one allocation.

use alloc::vec::Vec;

/// The least that a buffer allocates: enough for any header.
const MIN_CAPACITY: usize = 16;

/// A buffer that outgrows this takes [`BLOCK_CAPACITY`] at once, and so is not moved again in a
/// stream of default blocks. It touches only what it uses.
const MAX_SMALL_CAPACITY: usize = 32 << 10;
const BLOCK_CAPACITY: usize = 256 << 10;

/// The most that a buffer allocates beyond what it is asked for.
const MAX_SLACK: usize = 256 << 10;

/// Bytes are added at the back and consumed from the front. Memory is zeroed once at most.
#[derive(Default)]
pub(crate) struct Buffer {
    bytes: Vec<u8>,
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
        let needed = self.len() + len;
        if needed > self.bytes.capacity().max(BLOCK_CAPACITY) && self.len() <= MIN_CAPACITY {
            self.replace(needed);
        }
        self.reserve(len);
        if self.bytes.len() < self.end + len {
            self.bytes.resize(self.end + len, 0);
        }
        &mut self.bytes[self.end..][..len]
    }

    /// The filled bytes and their [`space`](Self::space), unless that would have to allocate.
    pub(crate) fn split_spare(&mut self, len: usize) -> Option<(&[u8], &mut [u8])> {
        if self.len() + len > self.bytes.capacity() {
            return None;
        }
        self.space(len);
        let (filled, rest) = self.bytes.split_at_mut(self.end);
        Some((filled, &mut rest[..len]))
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
            self.bytes[self.end..end].copy_from_slice(bytes);
            self.end = end;
        }
        fits
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        let (over, beyond) = bytes.split_at(bytes.len().min(self.bytes.len() - self.end));
        self.bytes[self.end..][..over.len()].copy_from_slice(over);
        self.bytes.extend_from_slice(beyond);
        self.end += bytes.len();
    }

    /// Moves a header's worth of bytes to a new allocation, with slack for the next block to be a
    /// little longer. The old one is freed first, and fresh pages that are never written stay
    /// untouched, since they come zeroed.
    fn replace(&mut self, len: usize) {
        let (mut kept, kept_len) = ([0; MIN_CAPACITY], self.len());
        self.consume_into(&mut kept);
        let slack = if self.bytes.capacity() > MIN_CAPACITY { len / 8 } else { 0 };
        *self = Self::default();
        self.bytes = alloc::vec![0; len + slack.min(MAX_SLACK)];
        self.extend(&kept[..kept_len]);
    }

    /// Moves the bytes to the front of the allocation, and makes room for `len` more.
    pub(crate) fn reserve(&mut self, len: usize) {
        if self.start > 0 {
            self.bytes.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.len());
        }
        let (needed, capacity) = (self.end + len, self.bytes.capacity());
        if needed > capacity {
            let least = if needed > MAX_SMALL_CAPACITY { BLOCK_CAPACITY } else { MIN_CAPACITY };
            let capacity = (2 * capacity).clamp(needed.max(least), needed + MAX_SLACK);
            self.bytes.reserve_exact(capacity - self.bytes.len());
        }
    }
}
