//! The memory for the arrays within a chain of layers.

use crate::scratch::Scratch;

/// Hands out parts of the buffers, and touches a buffer only when those before it are used up.
pub(super) struct Room<'a> {
    rest: &'a mut [u8],
    buffers: &'a mut [Scratch],
    buffer_len: usize,
}

impl<'a> Room<'a> {
    pub(super) fn new(buffers: &'a mut [Scratch], buffer_len: usize) -> Self {
        buffers.iter_mut().for_each(|buffer| buffer.reserve(buffer_len));
        Self { rest: &mut [], buffers, buffer_len }
    }

    pub(super) fn take(&mut self, len: usize) -> Option<&'a mut [u8]> {
        if self.rest.len() < len {
            self.rest = self.buffers.split_off_first_mut()?.take(self.buffer_len);
        }
        self.rest.split_off_mut(..len)
    }

    pub(super) fn copy_of(&mut self, bytes: &[u8]) -> Option<&'a mut [u8]> {
        let copy = self.take(bytes.len())?;
        copy.copy_from_slice(bytes);
        Some(copy)
    }

    /// Takes back a part that was taken and not needed, if it is more than is left.
    pub(super) fn give_back(&mut self, unused: &'a mut [u8]) {
        if unused.len() > self.rest.len() {
            self.rest = unused;
        }
    }

    /// The same room, which gets back what is taken from this one.
    pub(super) fn borrowed(&mut self) -> Room<'_> {
        Room { rest: self.rest, buffers: self.buffers, buffer_len: self.buffer_len }
    }
}
