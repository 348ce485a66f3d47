//! The inner reader of an adapter.

use std::io::{self, Read, Seek, SeekFrom};

use crate::error::Error;

/// A reader, and the offset in the stream at which it stands.
pub(super) struct Source<R> {
    pub(super) reader: R,
    pub(super) offset: u64,
    /// The offset of the reader's end, when that was last looked up.
    end: u64,
}

impl<R> Source<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { reader, offset: 0, end: 0 }
    }
}

impl<R: Read> Source<R> {
    pub(super) fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(space)?;
        if len > space.len() {
            return Err(io::Error::other("the reader claims more bytes than its buffer holds"));
        }
        self.offset += len as u64;
        Ok(len)
    }
}

impl<R: Seek> Source<R> {
    /// The move is relative, since the stream need not start at the reader's own start.
    pub(super) fn move_to(&mut self, offset: u64) -> io::Result<()> {
        if offset != self.offset {
            self.reader.seek_relative(offset.wrapping_sub(self.offset) as i64)?;
            self.offset = offset;
        }
        Ok(())
    }

    /// Moves to an offset that a header states. `Seek` promises nothing past a reader's end, so it
    /// looks for that first. A reader that cannot tell its end is simply moved.
    pub(super) fn hop_to(&mut self, offset: u64) -> io::Result<()> {
        if offset > self.end.max(self.offset)
            && let Ok(here) = self.reader.stream_position()
            && let Ok(end) = self.reader.seek(SeekFrom::End(0))
        {
            self.offset = self.offset.wrapping_add(end).wrapping_sub(here);
            self.end = self.offset;
            if offset > self.end {
                return Err(Error::Truncated { offset: self.end }.into());
            }
        }
        self.move_to(offset)
    }
}
