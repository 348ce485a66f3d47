//! The decoder that wraps a reader.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::vec::Vec;
use std::{fmt, mem};

use super::index::{Index, Place};
use super::source::Source;
use crate::error::Error;
use crate::frame::decoding::{Decoding, Step};
use crate::frame::parser::Parser;
use crate::options::DecodeOptions;

/// Reads a stream from an inner reader, and gives its plain bytes.
///
/// No byte is given before its block's checksum has passed, and the inner reader is never read
/// while there are bytes to give. It needs no `BufReader`, except around it for
/// [`bytes`](Read::bytes), which the standard library makes faster for that type alone.
///
/// Damage is `InvalidData` and a cut is `UnexpectedEof`; the [`Error`] inside has the offset. The
/// blocks before it have then been delivered, and every later call fails too, until
/// [`skip_damaged_block`](Self::skip_damaged_block) or [`reset`](Self::reset). An error from the
/// inner reader is passed on and loses nothing, so the read can be repeated, after `WouldBlock` for
/// example.
///
/// ```
/// use std::io::{self, Cursor, Read, Seek, SeekFrom};
///
/// let frame = huffio::compress(b"To be or not to be.");
/// let mut decoder = huffio::Decoder::new(Cursor::new(frame));
/// assert_eq!(io::read_to_string(&mut decoder)?, "To be or not to be.");
///
/// let mut word = [0; 3];
/// decoder.seek(SeekFrom::Start(9))?;
/// decoder.read_exact(&mut word)?;
/// assert_eq!(&word, b"not");
/// # Ok::<(), io::Error>(())
/// ```
pub struct Decoder<R> {
    source: Source<R>,
    decoding: Decoding,
    index: Index,
    /// Set by the first seek. It lets `read`, which cannot ask for `R: Seek`, put the source back
    /// after a seek that failed half way.
    move_source: Option<MoveSource<R>>,
}

type MoveSource<R> = fn(&mut Source<R>, u64) -> io::Result<()>;

impl<R: Read> Decoder<R> {
    /// Makes a decoder with default options. The stream starts where the reader stands.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, DecodeOptions::default())
    }

    /// Makes a decoder. The stream starts where the reader stands.
    pub fn with_options(reader: R, options: DecodeOptions) -> Self {
        Self {
            source: Source::new(reader),
            index: Index::new(Parser::new(&options)),
            decoding: Decoding::new(options),
            move_source: None,
        }
    }

    /// Reads until there are plain bytes. Returns their length if they are still to be decoded, to
    /// the caller's `room`. Otherwise they are in the buffer, which stays empty at the end.
    fn fetch(&mut self, room: usize) -> io::Result<Option<usize>> {
        loop {
            let step = self.decoding.advance(room)?;
            if let (Step::NeedInput | Step::Done, Some(move_source)) = (&step, self.move_source) {
                move_source(&mut self.source, self.decoding.input_offset())?;
            }
            match step {
                Step::Fits(len) => return Ok(Some(len)),
                Step::Buffered | Step::Done => return Ok(None),
                Step::NeedInput => match self.source.read(self.decoding.space())? {
                    0 => return Ok(self.decoding.end().map(|()| None)?),
                    len => self.decoding.commit(len),
                },
            }
        }
    }

    /// The general case of a read, apart so that the common one is small enough to inline.
    #[cold]
    fn read_on(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.decoding.plain().is_empty()
            && let Some(len) = self.fetch(buf.len())?
        {
            return Ok(self.decoding.decode_into(&mut buf[..len])?);
        }
        Ok(self.decoding.plain().consume_into(buf))
    }

    /// Appends the next plain bytes to `buf`, decoding them in place, and returns how many.
    fn append(&mut self, buf: &mut Vec<u8>) -> io::Result<usize> {
        let (start, fits) = (buf.len(), self.fetch(usize::MAX)?);
        let len = fits.unwrap_or(self.decoding.plain().len());
        buf.try_reserve(len).map_err(|_| Error::OutOfMemory { len: start as u64 + len as u64 })?;
        buf.resize(start + len, 0);
        let filled = match fits {
            Some(_) => self.decoding.decode_into(&mut buf[start..]),
            None => Ok(self.decoding.plain().consume_into(&mut buf[start..])),
        };
        buf.truncate(start + filled.as_ref().unwrap_or(&0));
        Ok(filled?)
    }
}

impl<R> Decoder<R> {
    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.source.reader
    }

    /// The inner reader. Reading from it or moving it, in mid-stream, looks like damage.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source.reader
    }

    /// The number of compressed bytes that have been decoded or sought over. More may have been read.
    pub fn total_in(&self) -> u64 {
        self.decoding.offset()
    }

    /// The position in the plain bytes: with no seek, the number that reads have given.
    ///
    /// Once a read has met damage, this is where the damaged block starts.
    pub fn total_out(&self) -> u64 {
        self.decoding.plain_offset()
    }

    /// Drops what is buffered and any error, starts a new stream from `reader`, and returns the old
    /// reader.
    ///
    /// The options and the memory are kept, and the totals go back to 0.
    pub fn reset(&mut self, reader: R) -> R {
        self.decoding.reset();
        self.index = Index::new(Parser::new(self.decoding.options()));
        mem::replace(&mut self.source, Source::new(reader)).reader
    }

    /// Goes on after a block whose contents are damaged, and returns how many plain bytes are lost.
    ///
    /// It gives `None`, and changes nothing, if no read has failed or the failure cannot be passed:
    /// a damaged header hides where the next block starts, and nothing follows a cut.
    /// [Streams](crate::manual::streams#reading-past-damage) has an example.
    pub fn skip_damaged_block(&mut self) -> Option<u64> {
        self.decoding.skip_damaged_block()
    }

    /// Returns the inner reader, and drops what is buffered.
    ///
    /// With [`single_frame`](DecodeOptions::single_frame), once a read has returned 0, the reader
    /// stands at the first byte after the frame.
    pub fn into_inner(self) -> R {
        self.source.reader
    }
}

impl<R: Read> Read for Decoder<R> {
    #[inline]
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.decoding.plain().try_consume_into(buf) { Ok(buf.len()) } else { self.read_on(buf) }
    }

    #[inline]
    fn read_exact(&mut self, buf: &mut [u8]) -> io::Result<()> {
        /// Keeps the default `read_exact`, and its errors.
        struct General<'a, R>(&'a mut Decoder<R>);
        impl<R: Read> Read for General<'_, R> {
            fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
                self.0.read_on(buf)
            }
        }
        if self.decoding.plain().try_consume_into(buf) {
            Ok(())
        } else {
            General(self).read_exact(buf)
        }
    }

    fn read_to_end(&mut self, buf: &mut Vec<u8>) -> io::Result<usize> {
        let start = buf.len();
        loop {
            match self.append(buf) {
                Ok(0) => return Ok(buf.len() - start),
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
    }
}

impl<R: Read> BufRead for Decoder<R> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.decoding.plain().is_empty() {
            self.fetch(0)?;
        }
        Ok(self.decoding.plain().filled())
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.decoding.plain().consume(amount);
    }
}

/// Seeks in plain bytes, across all frames.
///
/// A seek reads the block headers up to its target and remembers them, and the next read decodes
/// only the block that holds the target. A seek past the end is allowed, and reads there give
/// nothing. A seek that fails, on a damaged header for example, leaves the position as it was.
///
/// A block's checksum covers its position in its frame, but not that frame's place in the stream.
/// So a seek across frames trusts the headers of those that it passes: see
/// [Seeking](crate::manual::streams#seeking).
impl<R: Read + Seek> Seek for Decoder<R> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.decoding.check()?;
        self.move_source = Some(Source::move_to);
        let (base, distance) = match from {
            SeekFrom::Start(target) => (target, 0),
            SeekFrom::Current(distance) => (self.decoding.plain_offset(), distance),
            SeekFrom::End(distance) => {
                (self.index.locate(&mut self.source, u64::MAX)?.parser.plain_offset(), distance)
            }
        };
        let Some(target) = base.checked_add_signed(distance) else {
            let message = "cannot seek to a negative position, or to one that overflows";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        };
        if target == self.decoding.plain_offset() || self.decoding.seek_in_buffer(target) {
            return Ok(target);
        }
        let Place { parser, header } = self.index.locate(&mut self.source, target)?;
        self.source.move_to(parser.offset() + header.map_or(0, |header| header.len() as u64))?;
        self.decoding.restart(parser, header, target);
        Ok(target)
    }
}

impl<R: fmt::Debug> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("reader", self.get_ref())
            .field("options", self.decoding.options())
            .finish_non_exhaustive()
    }
}
