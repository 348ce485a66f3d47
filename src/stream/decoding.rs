//! The buffers of a stream that is being decoded.

use std::io::{self, Read};

use super::buffer::Buffer;
use super::lookahead::Lookahead;
use crate::block::BlockDecoder;
use crate::error::Error;
use crate::frame::header::BlockHeader;
use crate::frame::parser::{Block, Next, Parser};
use crate::options::DecodeOptions;

/// How far past what it needs one thread asks for input: enough to make small blocks cheap.
const READ_AHEAD: usize = 8 << 10;

/// The same with several threads, which can share only the blocks that have arrived.
const THREADS_READ_AHEAD: usize = 2 << 20;

/// The plain bytes decoded before other threads join in. A shorter stream would not repay the
/// buffers that they need.
const THREADS_DELAY: u64 = 1 << 20;

/// Takes the bytes of a stream and gives checked plain bytes. After an error it gives only that.
pub(super) struct Decoding {
    options: DecodeOptions,
    decoder: BlockDecoder,
    parser: Parser,
    /// The bytes after `parser` that have arrived.
    input: Buffer,
    /// The length that `input` must reach for the parser to go on; 0 when that is not known.
    need: usize,
    /// The plain bytes that end at `parser`.
    plain: Buffer,
    /// Plain bytes after `parser` to drop, to reach the target of a seek.
    skip: u64,
    /// The plain offset since which decoding has gone in order.
    origin: u64,
    lookahead: Option<Lookahead>,
    failure: Option<Error>,
}

/// How far [`Decoding::advance`] got.
pub(super) enum Step {
    /// [`Decoding::plain`] is not empty.
    Buffered,
    /// A block of this length is in the caller's buffer.
    Direct(usize),
    NeedInput,
    /// The only frame that was asked for has ended.
    Done,
}

impl Decoding {
    pub(super) fn new(options: DecodeOptions) -> Self {
        // Threads need to read ahead, which could pass the end of a single frame.
        let threads = if options.single_frame { 1 } else { options.threads.count() };
        Self {
            decoder: BlockDecoder::new(options.kernel),
            parser: Parser::new(&options),
            input: Buffer::default(),
            need: 0,
            plain: Buffer::default(),
            skip: 0,
            origin: 0,
            lookahead: (threads > 1).then(|| Lookahead::new(threads, options.kernel)),
            failure: None,
            options,
        }
    }

    pub(super) fn options(&self) -> &DecodeOptions {
        &self.options
    }

    /// The checked bytes that are next, of which the caller consumes what it passes on.
    #[inline]
    pub(super) fn plain(&mut self) -> &mut Buffer {
        &mut self.plain
    }

    /// The plain offset of the next byte to pass on.
    pub(super) fn plain_offset(&self) -> u64 {
        self.parser.plain_offset() - self.plain.len() as u64 + self.skip
    }

    /// The offset of the next byte of input, after [`Step::NeedInput`] or [`Step::Done`].
    pub(super) fn input_offset(&self) -> u64 {
        self.parser.offset() + self.input.len() as u64
    }

    /// Fails if decoding has failed before.
    pub(super) fn check(&self) -> Result<(), Error> {
        self.failure.as_ref().map_or(Ok(()), |failure| Err(repeat(failure)))
    }

    /// Decodes until there are plain bytes to pass on. A block that fits `direct` may go there.
    pub(super) fn advance(&mut self, direct: &mut [u8]) -> Result<Step, Error> {
        self.check()?;
        self.need = 0;
        self.try_advance(direct).map_err(|error| self.fail(error))
    }

    /// Checks that the stream may end here, after [`Step::NeedInput`] or [`Step::Done`].
    pub(super) fn end(&mut self) -> Result<(), Error> {
        self.parser.end(self.input.len()).map_err(|error| self.fail(error))
    }

    /// Takes what one `read` gives, after [`Step::NeedInput`], and returns its length.
    pub(super) fn read_from(&mut self, source: &mut impl Read) -> io::Result<usize> {
        let len = self.need + self.read_ahead() - self.input.len();
        self.input.read_from(source, len)
    }

    /// How many bytes [`accept`](Self::accept) takes before it is time to advance again.
    #[inline]
    pub(super) fn appetite(&self) -> usize {
        let ahead = if self.need > 0 && self.uses_threads() { self.read_ahead() } else { 0 };
        (self.need + ahead).saturating_sub(self.input.len())
    }

    /// Takes bytes from the front of `bytes`, after [`Step::NeedInput`], and returns how many.
    pub(super) fn accept(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        if !self.input.is_empty() || self.uses_threads() {
            let len = bytes.len().min(self.appetite());
            self.input.extend(&bytes[..len]);
            return Ok(len);
        }
        // A block that is whole in the caller's buffer is decoded from there.
        self.need = 0;
        let mut rest = bytes;
        match self.parser.next_block(&mut rest).map_err(|error| self.fail(error))? {
            Next::Found(block) => {
                let decoded = refill(&mut self.plain, &block, &mut self.decoder);
                decoded.map_err(|error| self.fail(error))?;
            }
            Next::Need(need) => {
                self.need = need;
                self.input.extend(rest);
                rest = &[];
            }
            Next::Done => {}
        }
        Ok(bytes.len() - rest.len())
    }

    /// Moves to the plain offset `target` if it is among the bytes that were last decoded.
    pub(super) fn seek_in_buffer(&mut self, target: u64) -> bool {
        let left = self.parser.plain_offset().checked_sub(target);
        let is_buffered = left.is_some_and(|len| self.plain.keep_last(len));
        if is_buffered {
            self.skip = 0;
        }
        is_buffered
    }

    /// Goes on from `parser`, dropping the plain bytes before `target`. The input goes on after
    /// `header`, if there is one.
    pub(super) fn restart(&mut self, parser: Parser, header: Option<BlockHeader>, target: u64) {
        if let Some(lookahead) = &mut self.lookahead {
            lookahead.cancel(&mut self.decoder, &mut self.input);
        }
        self.input.clear();
        self.plain.clear();
        if let Some(header) = header {
            header.write(self.input.space(header.len()));
            self.input.commit(header.len());
        }
        self.parser = parser;
        self.origin = parser.plain_offset();
        self.skip = target - self.origin;
    }

    fn try_advance(&mut self, direct: &mut [u8]) -> Result<Step, Error> {
        while self.plain.is_empty() {
            if !self.decode_ahead()? {
                let mut rest = self.input.filled();
                let step = match self.parser.next_block(&mut rest)? {
                    Next::Found(block) if block.plain_len() <= direct.len() && self.skip == 0 => {
                        self.plain.clear();
                        let direct = &mut direct[..block.plain_len()];
                        // Bytes that failed their check must not stay in the caller's buffer.
                        block.decode(&mut self.decoder, direct).inspect_err(|_| direct.fill(0))?;
                        Some(Step::Direct(block.plain_len()))
                    }
                    Next::Found(block) => {
                        refill(&mut self.plain, &block, &mut self.decoder)?;
                        None
                    }
                    Next::Need(need) => {
                        self.need = need;
                        Some(Step::NeedInput)
                    }
                    Next::Done => Some(Step::Done),
                };
                self.input.consume(self.input.len() - rest.len());
                if let Some(step) = step {
                    return Ok(step);
                }
            }
            let skipped = self.skip.min(self.plain.len() as u64);
            self.plain.consume(skipped as usize);
            self.skip -= skipped;
        }
        Ok(Step::Buffered)
    }

    /// Refills `plain` from other threads, if they are in use and a batch has arrived.
    fn decode_ahead(&mut self) -> Result<bool, Error> {
        if self.uses_threads()
            && let Some(lookahead) = &mut self.lookahead
        {
            lookahead.next(&mut self.decoder, &mut self.parser, &mut self.input, &mut self.plain)
        } else {
            Ok(false)
        }
    }

    #[inline]
    fn uses_threads(&self) -> bool {
        self.lookahead.is_some() && self.decoded_in_order() >= THREADS_DELAY
    }

    fn decoded_in_order(&self) -> u64 {
        self.parser.plain_offset() - self.origin
    }

    /// How much more input to ask for than is needed. It starts at 0 and grows with the output, so
    /// that neither a short stream nor a seek pays for it.
    fn read_ahead(&self) -> usize {
        if self.options.single_frame {
            return 0;
        }
        let most = if self.uses_threads() { THREADS_READ_AHEAD } else { READ_AHEAD };
        self.decoded_in_order().min(most as u64) as usize
    }

    fn fail(&mut self, error: Error) -> Error {
        self.failure = Some(repeat(&error));
        self.need = 0;
        error
    }
}

/// Replaces the contents of `plain` with those of `block`.
fn refill(plain: &mut Buffer, block: &Block<'_>, decoder: &mut BlockDecoder) -> Result<(), Error> {
    plain.clear();
    block.decode(decoder, plain.space(block.plain_len()))?;
    plain.commit(block.plain_len());
    Ok(())
}

/// A copy of an error from the parser. `Error` is not `Clone`, because an I/O error is not.
fn repeat(error: &Error) -> Error {
    match *error {
        Error::NotHuffio => Error::NotHuffio,
        Error::UnsupportedVersion { version, offset } => {
            Error::UnsupportedVersion { version, offset }
        }
        Error::UnknownBlockKind { kind, offset } => Error::UnknownBlockKind { kind, offset },
        Error::Truncated { offset } => Error::Truncated { offset },
        Error::Damaged { offset, cause } => Error::Damaged { offset, cause },
        Error::ChecksumMismatch { offset } => Error::ChecksumMismatch { offset },
        Error::TrailingBytes { offset } => Error::TrailingBytes { offset },
        Error::OutputLimit { limit } => Error::OutputLimit { limit },
        _ => Error::Io(io::Error::new(io::ErrorKind::InvalidData, std::format!("{error}"))),
    }
}
