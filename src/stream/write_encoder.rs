//! The encoder that wraps a writer.

use std::io::{self, Write};
use std::{fmt, mem};

use super::sink::{Sink, already_finished};
use crate::frame::encoding::Encoding;
use crate::options::EncodeOptions;
use crate::symbols::Symbols;

/// Compresses what is written to it into one frame, and passes that to an inner writer.
///
/// Call [`finish`](Self::finish) at the end. A drop finishes the frame too, but cannot report an
/// error. After [`abort`](Self::abort), or a drop during a panic, the frame has no end mark, so no
/// decoder takes it for complete.
///
/// Writes are buffered, so it needs no `BufWriter`, and their sizes do not affect the output.
/// [`flush`](Write::flush) ends the block early and flushes the inner writer: all that was written
/// can then be decoded. A call that fails has taken nothing and lost nothing, so it can be repeated,
/// after `WouldBlock` for example.
///
/// ```
/// use std::io;
///
/// let mut input: &[u8] = b"any reader: a file, a socket, standard input";
/// let mut encoder = huffio::Encoder::new(Vec::new());
/// io::copy(&mut input, &mut encoder)?;
/// let frame = encoder.finish()?;
/// assert!(huffio::decompress(&frame)?.starts_with(b"any reader"));
/// # Ok::<(), io::Error>(())
/// ```
pub struct Encoder<W: Write> {
    sink: Sink<W>,
    encoding: Encoding,
}

impl<W: Write> Encoder<W> {
    /// Makes an encoder with default options.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, EncodeOptions::default())
    }

    /// Makes an encoder. If the options name a symbol width that is not valid, every use of it
    /// fails with `InvalidInput`.
    pub fn with_options(writer: W, options: EncodeOptions) -> Self {
        Self { sink: Sink::new(writer), encoding: Encoding::new(options) }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.sink.get_ref()
    }

    /// The inner writer. Writing to it before the frame is finished damages the frame.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.get_mut()
    }

    /// The number of plain bytes that writes have taken.
    pub fn total_in(&self) -> u64 {
        self.encoding.total_in()
    }

    /// The number of compressed bytes that the inner writer has taken.
    pub fn total_out(&self) -> u64 {
        self.encoding.total_out()
    }

    /// Finishes the frame, starts another on `writer`, and returns the old writer.
    ///
    /// The options, with the latest symbols, and the memory are kept. The totals go back to 0.
    ///
    /// # Errors
    ///
    /// Those of [`try_finish`](Self::try_finish). The encoder then stays on the old writer.
    pub fn reset(&mut self, writer: W) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.abort_and_reset(writer))
    }

    /// As [`reset`](Self::reset), but leaves the old frame unfinished, as [`abort`](Self::abort) does.
    pub fn abort_and_reset(&mut self, writer: W) -> W {
        self.encoding.reset();
        mem::replace(self.get_mut(), writer)
    }

    /// Ends the block, and codes what follows in the same frame as if the options named `symbols`.
    ///
    /// Elements are counted from here, so one frame can hold a header and arrays of several types.
    /// Like a flush, each call may add 11 bytes, but the inner writer is not flushed.
    ///
    /// # Errors
    ///
    /// `InvalidInput` if the symbols cannot have their width, or the inner writer's error. The
    /// symbols then stay as they were.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut encoder = huffio::Encoder::new(Vec::new());
    /// encoder.write_all(b"a header of any length")?;
    /// encoder.set_symbols(huffio::Symbols::Numbers(4))?;
    /// (0..10_000_u32).try_for_each(|count| encoder.write_all(&count.to_le_bytes()))?;
    /// assert!(encoder.finish()?.len() < 100);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn set_symbols(&mut self, symbols: Symbols) -> io::Result<()> {
        symbols.check()?;
        self.encoding.flush();
        self.drain()?;
        self.encoding.set_symbols(symbols);
        Ok(())
    }

    /// Writes the rest of the frame, flushes the inner writer and returns it.
    ///
    /// # Errors
    ///
    /// Returns the inner writer's error, and drops the writer. To be able to try again, use
    /// [`try_finish`](Self::try_finish).
    pub fn finish(mut self) -> io::Result<W> {
        let result = self.try_finish();
        let writer = self.sink.take();
        result.map(|()| writer)
    }

    /// Writes the rest of the frame and flushes the inner writer. Any later `write` fails.
    ///
    /// # Errors
    ///
    /// Returns the inner writer's error. Another call goes on from where this one stopped.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.encoding.finish();
        self.drain()?;
        self.sink.flush()
    }

    /// Drops what is buffered, and returns the inner writer with the frame unfinished.
    ///
    /// Decoding what was written ends in `UnexpectedEof`.
    pub fn abort(mut self) -> W {
        self.sink.take()
    }

    /// The general case of a write, apart so that the common one is small enough to inline.
    #[inline(never)]
    fn drain_and_accept(&mut self, buf: &[u8]) -> io::Result<usize> {
        if !self.encoding.is_gathering() {
            if self.encoding.is_finished() {
                return Err(already_finished());
            }
            self.drain()?;
        }
        Ok(self.encoding.accept(buf))
    }

    #[cold]
    fn accept_all(&mut self, mut buf: &[u8]) -> io::Result<()> {
        while !buf.is_empty() {
            buf = &buf[self.drain_and_accept(buf)?..];
        }
        Ok(())
    }

    /// Passes on all output that is due.
    fn drain(&mut self) -> io::Result<()> {
        loop {
            let output = self.encoding.output()?;
            if output.is_empty() {
                return Ok(());
            }
            self.sink.drain(output)?;
        }
    }
}

impl<W: Write> Write for Encoder<W> {
    #[inline]
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.encoding.try_gather(buf) { Ok(buf.len()) } else { self.drain_and_accept(buf) }
    }

    #[inline]
    fn write_all(&mut self, buf: &[u8]) -> io::Result<()> {
        if self.encoding.try_gather(buf) { Ok(()) } else { self.accept_all(buf) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.encoding.flush();
        self.drain()?;
        self.sink.flush()
    }
}

impl<W: Write> Drop for Encoder<W> {
    fn drop(&mut self) {
        if self.sink.is_left_to_finish() {
            // There is no one to tell; `finish` is the way to learn of an error.
            let _ = self.try_finish();
        }
    }
}

impl<W: Write + fmt::Debug> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("writer", self.get_ref())
            .field("options", self.encoding.options())
            .finish_non_exhaustive()
    }
}
