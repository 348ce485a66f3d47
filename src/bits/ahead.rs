//! The bytes that a reader has taken from its source before it needs them.

use alloc::vec::Vec;

use super::ByteSource;
use crate::error::Error;

/// The buffer starts small, and grows while the source keeps filling it.
const FIRST_READ_BYTES: usize = 2 * 1024;
const MAX_READ_BYTES: usize = 32 * 1024;

/// A source behind a buffer, which is allocated only once the source has proved to be long.
#[derive(Clone)]
pub(super) struct ReadAhead<R> {
    pub(super) source: R,
    /// `start..end` came from the source and is not yet handed on. What follows is room.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Whether the source has ever filled all the room that `pull` was given.
    long: bool,
}

impl<R> ReadAhead<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, buffer: Vec::new(), start: 0, end: 0, long: false }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Makes `bytes` all that is read ahead.
    pub(super) fn replace(&mut self, bytes: Vec<u8>) {
        (self.start, self.end, self.buffer) = (0, bytes.len(), bytes);
    }

    /// The last `len` bytes that were handed on, if they are still here, and all that follow.
    pub(super) fn bytes_after(&self, len: usize) -> Option<&[u8]> {
        Some(&self.buffer[self.start.checked_sub(len)?..self.end])
    }

    /// Counts just the last `len` bytes of [`bytes_after`](Self::bytes_after) as not handed on.
    pub(super) fn keep_last(&mut self, len: usize) {
        self.start = self.end - len;
    }

    /// Moves bytes that were read ahead into `room`, and returns how many.
    pub(super) fn take(&mut self, room: &mut [u8]) -> usize {
        let len = room.len().min(self.bytes().len());
        room[..len].copy_from_slice(&self.bytes()[..len]);
        self.start += len;
        len
    }
}

impl<R: ByteSource> ReadAhead<R> {
    /// Fills some of `room`, reading the source at most once, and returns how much: 0 at the end.
    pub(super) fn pull(&mut self, room: &mut [u8]) -> Result<usize, Error> {
        if !self.long && self.bytes().is_empty() {
            let len = self.source.pull_bytes(room)?;
            self.long = len == room.len();
            return Ok(len);
        }
        self.gather(1)?;
        Ok(self.take(room))
    }

    /// Reads ahead until there are `len` bytes. Returns `false` if the source ends first.
    pub(super) fn gather(&mut self, len: usize) -> Result<bool, Error> {
        while self.bytes().len() < len {
            let size = self.buffer.len();
            if self.end == size && (size < MAX_READ_BYTES || self.start == 0) {
                let more = (3 * size).clamp(FIRST_READ_BYTES, MAX_READ_BYTES);
                self.buffer.reserve_exact(more);
                self.buffer.resize(size + more, 0);
            }
            if self.start > 0 {
                self.buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, self.end - self.start);
            }
            match self.source.pull_bytes(&mut self.buffer[self.end..])? {
                0 => return Ok(false),
                pulled => self.end += pulled,
            }
        }
        Ok(true)
    }
}
