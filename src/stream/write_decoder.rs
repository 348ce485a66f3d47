//! The decoder that wraps a writer.

use std::io::{self, Write};
use std::{fmt, mem};

use super::sink::Sink;
use crate::error::Error;
use crate::frame::decoding::{Decoding, Step};
use crate::options::DecodeOptions;

/// Decompresses what is written to it, and passes the plain bytes to an inner writer.
///
/// Call [`finish`](Self::finish) at the end: only that can tell that the stream was cut short. A
/// block is passed on once its checksum has passed, by a later `write`, or at the latest by
/// [`flush`](Write::flush), `finish` or a drop.
///
/// A call that fails has taken nothing. After an error from the inner writer it can be repeated.
/// After damage, which is `InvalidData`, the blocks before it have been passed on and flushed, and
/// every call fails. With [`single_frame`](DecodeOptions::single_frame), `write` takes no byte
/// after the frame, and returns `Ok(0)` from there on.
///
/// ```
/// use std::io::{self, Write};
///
/// let frame = huffio::compress(b"a download, restored as it arrives");
/// let mut decoder = huffio::write::Decoder::new(Vec::new());
/// for packet in frame.chunks(10) {
///     decoder.write_all(packet)?;
/// }
/// assert!(decoder.finish()?.starts_with(b"a download"));
/// # Ok::<(), io::Error>(())
/// ```
pub struct Decoder<W: Write> {
    sink: Sink<W>,
    decoding: Decoding,
}

impl<W: Write> Decoder<W> {
    /// Makes a decoder with default options.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, DecodeOptions::default())
    }

    /// Makes a decoder.
    pub fn with_options(writer: W, options: DecodeOptions) -> Self {
        Self { sink: Sink::new(writer), decoding: Decoding::new(options) }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.sink.get_ref()
    }

    /// The inner writer. Flush before you write to it, or your bytes may overtake decoded ones.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.get_mut()
    }

    /// The number of compressed bytes that writes have taken.
    pub fn total_in(&self) -> u64 {
        self.decoding.input_offset()
    }

    /// The number of plain bytes that the inner writer has taken.
    pub fn total_out(&self) -> u64 {
        self.decoding.plain_offset()
    }

    /// Flushes, starts a new stream on `writer`, and returns the old writer.
    ///
    /// The options and the memory are kept, and the totals go back to 0. As in flate2, the old
    /// stream need not be complete: to learn of a cut, call [`try_finish`](Self::try_finish) first.
    ///
    /// # Errors
    ///
    /// The inner writer's error, or damage that no earlier call has met. The decoder then stays on
    /// the old writer.
    pub fn reset(&mut self, writer: W) -> io::Result<W> {
        if self.decoding.check().is_ok() {
            self.drain()?;
        }
        self.sink.flush()?;
        self.decoding.reset();
        Ok(mem::replace(self.get_mut(), writer))
    }

    /// Does what [`try_finish`](Self::try_finish) does, and returns the inner writer.
    ///
    /// # Errors
    ///
    /// Those of `try_finish`. The writer is then dropped.
    pub fn finish(mut self) -> io::Result<W> {
        let result = self.try_finish();
        let writer = self.sink.take();
        result.map(|()| writer)
    }

    /// Passes on the last blocks, flushes the inner writer, and checks that the stream is complete.
    ///
    /// # Errors
    ///
    /// `UnexpectedEof` if the input so far does not end with a whole frame, `InvalidData` if it is
    /// damaged, or the inner writer's error. After the last, another call goes on from there.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.flush()?;
        Ok(self.decoding.end()?)
    }

    /// Drops what is buffered and returns the inner writer, whatever the state of the stream.
    pub fn abort(mut self) -> W {
        self.sink.take()
    }

    /// Decodes and passes on every block that has arrived whole.
    fn drain(&mut self) -> io::Result<()> {
        while let Step::Buffered = self.decoding.advance(0).map_err(|error| self.fail(error))? {
            self.sink.drain(self.decoding.plain())?;
        }
        Ok(())
    }

    /// Flushes the blocks before the damage. If that fails, the next call reports the damage.
    fn fail(&mut self, damage: Error) -> io::Error {
        self.sink.flush().err().unwrap_or_else(|| damage.into())
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.decoding.input_wanted(buf.len()) == 0 {
            self.drain()?;
        }
        self.decoding.accept(buf).map_err(|error| self.fail(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.sink.flush()
    }
}

impl<W: Write> Drop for Decoder<W> {
    fn drop(&mut self) {
        if self.sink.is_left_to_finish() {
            // There is no one to tell; `finish` is the way to learn of an error.
            let _ = self.flush();
        }
    }
}

impl<W: Write + fmt::Debug> fmt::Debug for Decoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("writer", self.get_ref())
            .field("options", self.decoding.options())
            .finish_non_exhaustive()
    }
}
