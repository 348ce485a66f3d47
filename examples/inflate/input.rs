//! A stream, a piece at a time, for cursors to read.

use std::io::{ErrorKind, Read};

use anyhow::{Context, Result, anyhow, ensure};
use huffio::Error;
use huffio::codec::{BitCursor, LsbFirst};

/// DEFLATE fills each byte from its lowest bit on.
pub type Cursor<'a> = BitCursor<'a, LsbFirst>;

/// Holds the longest stored block, and stays in the second-level cache.
const BUFFER_LEN: usize = 128 * 1024;

/// A source, and the bytes that were last read from it.
pub struct Input<R> {
    source: R,
    buffer: Vec<u8>,
    filled: usize,
    /// The bits of the buffer that are used up.
    used: u64,
    /// The bytes that came before the buffer's first.
    dropped: u64,
    ended: bool,
}

impl<R: Read> Input<R> {
    pub fn new(source: R) -> Self {
        Self { source, buffer: vec![0; BUFFER_LEN], filled: 0, used: 0, dropped: 0, ended: false }
    }

    /// Lets `read` go on through a cursor that has `len` bytes or more before it, unless the source
    /// ends sooner. Its second argument tells whether the source has ended.
    pub fn with_cursor<T>(
        &mut self,
        len: usize,
        read: impl FnOnce(&mut Cursor<'_>, bool) -> Result<T>,
    ) -> Result<T> {
        self.peek(len)?;
        let mut cursor = Cursor::at(&self.buffer[..self.filled], self.used);
        let result = read(&mut cursor, self.ended);
        // Whatever `read` made of the zeros past the end, the cause is that the input was cut.
        ensure!(cursor.check().is_ok(), TRUNCATED);
        self.used = cursor.bit_position();
        // The positions in these errors count from the start of the buffer, and would mislead.
        result.map_err(|error| match error.downcast_ref() {
            Some(Error::UnassignedCode { .. }) => anyhow!("its bits are no code word"),
            Some(Error::OutOfBits { .. }) => anyhow!(TRUNCATED),
            _ => error,
        })
    }

    /// The bytes from the next byte boundary on: `len` or more, unless the source ends sooner.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        while self.filled - self.next() < len && !self.ended {
            let start = (self.used / 8) as usize;
            self.buffer.copy_within(start..self.filled, 0);
            self.dropped += start as u64;
            (self.filled, self.used) = (self.filled - start, self.used % 8);
            match self.source.read(&mut self.buffer[self.filled..]) {
                Ok(0) => self.ended = true,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => self.filled += read.context("cannot read")?,
            }
        }
        Ok(&self.buffer[self.next()..self.filled])
    }

    /// Reads `len` bytes, from the next byte boundary on.
    pub fn bytes(&mut self, len: usize) -> Result<&[u8]> {
        ensure!(self.peek(len)?.len() >= len, TRUNCATED);
        let start = self.next();
        self.used = 8 * (start + len) as u64;
        Ok(&self.buffer[start..start + len])
    }

    /// As [`bytes`](Self::bytes), as a little-endian number.
    pub fn number(&mut self, len: usize) -> Result<u64> {
        Ok(Cursor::new(self.bytes(len)?).read_bits(64))
    }

    /// The number of bytes that are used up, wholly or in part.
    pub fn position(&self) -> u64 {
        self.dropped + self.next() as u64
    }

    fn next(&self) -> usize {
        self.used.div_ceil(8) as usize
    }
}

const TRUNCATED: &str = "truncated input: it ends too soon";
