//! The encoder that wraps a reader.

use std::io::{self, BufRead, Read};
use std::{fmt, mem};

use super::source::Source;
use crate::frame::buffer::Buffer;
use crate::frame::encoding::Encoding;
use crate::options::EncodeOptions;

/// Reads plain bytes from an inner reader, and gives one frame.
///
/// The frame ends when the inner reader does, and is the one that [`Encoder`](crate::Encoder) would
/// write. An error from the inner reader is passed on and loses nothing, so the read can be
/// repeated, after `WouldBlock` for example.
///
/// ```
/// use std::io::{self, Read};
///
/// let mut body = huffio::read::Encoder::new(&b"an upload, compressed as it is sent"[..]);
/// let mut frame = Vec::new();
/// body.read_to_end(&mut frame)?;
/// assert!(huffio::decompress(&frame)?.starts_with(b"an upload"));
/// # Ok::<(), io::Error>(())
/// ```
pub struct Encoder<R> {
    source: Source<R>,
    encoding: Encoding,
}

impl<R: Read> Encoder<R> {
    /// Makes an encoder with default options.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, EncodeOptions::default())
    }

    /// Makes an encoder. If the options name a symbol width that is not valid, every read fails
    /// with `InvalidInput`.
    pub fn with_options(reader: R, options: EncodeOptions) -> Self {
        Self { source: Source::new(reader), encoding: Encoding::new(options) }
    }

    /// The next bytes of the frame; none after its end.
    fn fill(&mut self) -> io::Result<&mut Buffer> {
        while self.encoding.output()?.is_empty() && !self.encoding.is_finished() {
            match self.source.read(self.encoding.space())? {
                0 => self.encoding.finish(),
                len => self.encoding.commit(len),
            }
        }
        Ok(self.encoding.ready())
    }
}

impl<R> Encoder<R> {
    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.source.reader
    }

    /// The inner reader. What is read from it directly is left out of the frame.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source.reader
    }

    /// The number of plain bytes read from the inner reader.
    pub fn total_in(&self) -> u64 {
        self.encoding.total_in()
    }

    /// The number of compressed bytes that reads have given.
    pub fn total_out(&self) -> u64 {
        self.encoding.total_out()
    }

    /// Drops what is buffered, starts a new frame from `reader`, and returns the old reader.
    ///
    /// The options and the memory are kept, and the totals go back to 0.
    pub fn reset(&mut self, reader: R) -> R {
        self.encoding.reset();
        mem::replace(&mut self.source, Source::new(reader)).reader
    }

    /// Returns the inner reader, and drops what is buffered.
    pub fn into_inner(self) -> R {
        self.source.reader
    }
}

impl<R: Read> Read for Encoder<R> {
    #[inline]
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        // The first reads go the long way, which checks the options.
        if buf.is_empty() || self.source.offset > 0 && self.encoding.ready().try_consume_into(buf) {
            return Ok(buf.len());
        }
        Ok(self.fill()?.consume_into(buf))
    }
}

impl<R: Read> BufRead for Encoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.fill()?.filled())
    }

    fn consume(&mut self, amount: usize) {
        self.encoding.ready().consume(amount);
    }
}

impl<R: fmt::Debug> fmt::Debug for Encoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("reader", &self.source.reader)
            .field("options", self.encoding.options())
            .finish_non_exhaustive()
    }
}
