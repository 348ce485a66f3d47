//! The state machine of a stream that is being decoded.
//!
//! Threads share work by the rule for slices: within one call, the whole blocks that have arrived.
//! So that there are some, a decoder with threads takes its input in batches.

use core::mem;
use std::io;

use super::buffer::Buffer;
use super::header::BlockHeader;
use super::parallel::{DecodeHelpers, measure};
use super::parser::{Next, Parser};
use super::span::MIN_SPAN_LEN;
use crate::block::{BlockDecoder, Container};
use crate::error::Error;
use crate::options::DecodeOptions;
use crate::threads;

/// How far past what it needs one thread asks for input: enough to make small blocks cheap.
const READ_AHEAD: usize = 8 << 10;

/// The most plain bytes that threads decode at once: eight default blocks, which take several times
/// as long as waking a thread. With the index of seeks, it still leaves a default stream in 8 MiB.
const BATCH_LEN: usize = 2 << 20;

/// How far threads read ahead: about what a batch takes when coded.
const BATCH_READ_AHEAD: usize = BATCH_LEN / 2;

/// More threads would find too little to share in a batch. Each has scratch memory for a block of
/// up to a batch, so this also keeps a decoder under 64 MiB.
const MAX_THREADS: usize = 4;

/// Takes the bytes of a stream and gives checked plain bytes. After an error it gives only that.
pub(crate) struct Decoding {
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
    helpers: DecodeHelpers,
    failure: Option<Error>,
}

/// How far [`Decoding::advance`] got.
pub(crate) enum Step {
    /// [`Decoding::plain`] is not empty.
    Buffered,
    /// This many plain bytes can go straight to the caller, by [`Decoding::decode_into`].
    Fits(usize),
    NeedInput,
    /// The only frame that was asked for has ended.
    Done,
}

impl Decoding {
    pub(crate) fn new(options: DecodeOptions) -> Self {
        Self {
            decoder: options.block_decoder(Container::Frame),
            parser: Parser::new(&options),
            input: Buffer::default(),
            need: 0,
            plain: Buffer::default(),
            skip: 0,
            origin: 0,
            helpers: DecodeHelpers::default(),
            failure: None,
            options,
        }
    }

    pub(crate) fn options(&self) -> &DecodeOptions {
        &self.options
    }

    /// Starts a new stream, and keeps the memory.
    pub(crate) fn reset(&mut self) {
        self.restart(Parser::new(&self.options), None, 0);
        (self.need, self.failure) = (0, None);
    }

    /// The checked bytes that are next, of which the caller consumes what it passes on.
    #[inline]
    pub(crate) fn plain(&mut self) -> &mut Buffer {
        &mut self.plain
    }

    /// The plain offset of the next byte to pass on.
    pub(crate) fn plain_offset(&self) -> u64 {
        self.parser.plain_offset() - self.plain.len() as u64 + self.skip
    }

    /// The offset of the first byte that is not yet decoded.
    pub(crate) fn offset(&self) -> u64 {
        self.parser.offset()
    }

    /// The offset of the next byte of input.
    pub(crate) fn input_offset(&self) -> u64 {
        self.parser.offset() + self.input.len() as u64
    }

    /// Fails if decoding has failed before.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.failure.as_ref().map_or(Ok(()), |failure| Err(repeat(failure)))
    }

    /// Goes on until there are plain bytes to pass on. If they fit `room`, it leaves them coded.
    pub(crate) fn advance(&mut self, room: usize) -> Result<Step, Error> {
        self.with_input(|this, input| this.step(input, room))
    }

    /// Decodes to `dst`, of the length in [`Step::Fits`]. Returns how much came before any damage.
    pub(crate) fn decode_into(&mut self, dst: &mut [u8]) -> Result<usize, Error> {
        self.plain.clear();
        self.with_input(|this, input| this.fill(input, dst))
    }

    /// Checks that the stream may end here, after [`Step::NeedInput`] or [`Step::Done`].
    pub(crate) fn end(&mut self) -> Result<(), Error> {
        self.parser.end(self.input.len()).map_err(|error| self.fail(error))
    }

    /// Where a source can put input, after [`Step::NeedInput`]. It is not empty.
    pub(crate) fn space(&mut self) -> &mut [u8] {
        self.input.space(self.need + self.read_ahead() - self.input.len())
    }

    /// Takes the first `len` bytes of the last [`space`](Self::space).
    pub(crate) fn commit(&mut self, len: usize) {
        self.input.commit(len);
    }

    /// How many of `offered` bytes to buffer before it is time to advance again.
    #[inline]
    pub(crate) fn input_wanted(&self, offered: usize) -> usize {
        let ahead = if self.need > 0 && self.is_batched(offered) { self.read_ahead() } else { 0 };
        (self.need + ahead).saturating_sub(self.input.len())
    }

    /// Takes bytes from the front of `bytes`, after [`Step::NeedInput`], and returns how many.
    pub(crate) fn accept(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        if !self.input.is_empty() || self.is_batched(bytes.len()) {
            let len = bytes.len().min(self.input_wanted(bytes.len()));
            self.input.extend(&bytes[..len]);
            return Ok(len);
        }
        // Blocks that are whole in the caller's buffer are decoded from there.
        let mut rest = bytes;
        if let Step::NeedInput = self.step(&mut rest, 0).map_err(|error| self.fail(error))? {
            self.input.extend(mem::take(&mut rest));
        }
        Ok(bytes.len() - rest.len())
    }

    /// Moves over the block that has failed, if it is whole. Returns the plain bytes that are lost.
    pub(crate) fn skip_damaged_block(&mut self) -> Option<u64> {
        self.failure.as_ref()?;
        let (mut parser, mut rest) = (self.parser, self.input.filled());
        let Ok(Next::Found(block)) = parser.next_block(&mut rest) else { return None };
        let (len, skipped) = (block.plain_len() as u64, self.skip.min(block.plain_len() as u64));
        self.input.consume(self.input.len() - rest.len());
        self.plain.clear();
        (self.parser, self.skip, self.failure) = (parser, self.skip - skipped, None);
        Some(len - skipped)
    }

    /// Moves to the plain offset `target` if it is among the bytes that were last decoded.
    pub(crate) fn seek_in_buffer(&mut self, target: u64) -> bool {
        let left = self.parser.plain_offset().checked_sub(target);
        let is_buffered = left.is_some_and(|len| self.plain.keep_last(len));
        if is_buffered {
            self.skip = 0;
        }
        is_buffered
    }

    /// Goes on from `parser`, dropping the plain bytes before `target`. The input goes on after
    /// `header`, if there is one.
    pub(crate) fn restart(&mut self, parser: Parser, header: Option<BlockHeader>, target: u64) {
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

    /// Runs `work` on the buffered input, of which it consumes what `work` moves over.
    fn with_input<T>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut &[u8]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.check()?;
        let mut input = mem::take(&mut self.input);
        let mut rest = input.filled();
        let result = work(self, &mut rest);
        input.consume(input.len() - rest.len());
        self.input = input;
        result.map_err(|error| self.fail(error))
    }

    fn step(&mut self, input: &mut &[u8], room: usize) -> Result<Step, Error> {
        self.need = 0;
        while self.plain.is_empty() {
            let (need, block_len) = match self.parser.peek_header(input)? {
                Next::Found(header) => (header.block_len(), header.plain_len),
                Next::Need(need) => (need, 0),
                Next::Done => return Ok(Step::Done),
            };
            if input.len() < need {
                self.need = need;
                return Ok(Step::NeedInput);
            }
            let len = self.len_at_once(block_len, input, room);
            if len <= room && self.skip == 0 {
                return Ok(Step::Fits(len));
            }
            self.plain.clear();
            let mut plain = mem::take(&mut self.plain);
            let filled = self.fill(input, plain.space(len));
            self.plain = plain;
            self.plain.commit(filled?);
            let skipped = self.skip.min(self.plain.len() as u64);
            self.plain.consume(skipped as usize);
            self.skip -= skipped;
        }
        Ok(Step::Buffered)
    }

    /// The plain length to decode next: the first block's, or with threads that of several.
    fn len_at_once(&self, block_len: usize, input: &[u8], room: usize) -> usize {
        if self.threads() == 1 {
            return block_len;
        }
        // Filling the caller's room saves a copy, if it holds enough to share.
        let is_roomy = room >= 2 * block_len.max(MIN_SPAN_LEN) && self.skip == 0;
        let most = if is_roomy { room.min(BATCH_LEN) } else { BATCH_LEN };
        measure(self.parser, input, |len, next| next <= most - len).1.max(block_len)
    }

    /// Fills `dst` with whole blocks. A bad block that is not the first is left for the next call.
    fn fill(&mut self, input: &mut &[u8], dst: &mut [u8]) -> Result<usize, Error> {
        let mut len = 0;
        if let threads @ 2.. = self.threads() {
            let (sharing, place) = ((&self.options, threads), (&mut self.parser, &mut *input));
            len = self.helpers.decode(sharing, &mut self.decoder, place, dst);
        }
        let (mut parser, mut rest) = (self.parser, *input);
        while len < dst.len()
            && let Next::Found(block) = parser.next_block(&mut rest)?
        {
            match block.decode(&mut self.decoder, &mut dst[len..][..block.plain_len()]) {
                Ok(()) => len += block.plain_len(),
                Err(error) if len == 0 => return Err(error),
                Err(_) => break,
            }
            (self.parser, *input) = (parser, rest);
        }
        Ok(len)
    }

    /// How many threads to use. They need to read ahead, which could pass a single frame's end.
    #[inline]
    fn threads(&self) -> usize {
        let asked = if self.options.single_frame { 1 } else { self.options.threads.0 };
        threads::count(asked).min(MAX_THREADS)
    }

    /// Whether a write of this length is too short to share, and so waits for others.
    #[inline]
    fn is_batched(&self, offered: usize) -> bool {
        self.threads() > 1 && offered < self.read_ahead()
    }

    /// How much more input to ask for than is needed. It starts at 0 and grows with the output, so
    /// that neither a short stream nor a seek pays for it.
    fn read_ahead(&self) -> usize {
        let most = match self.threads() {
            _ if self.options.single_frame => 0,
            1 => READ_AHEAD,
            _ => BATCH_READ_AHEAD,
        };
        (self.parser.plain_offset() - self.origin).min(most as u64) as usize
    }

    fn fail(&mut self, error: Error) -> Error {
        self.failure = Some(repeat(&error));
        self.need = 0;
        error
    }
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
        Error::MissingBook { offset } => Error::MissingBook { offset },
        Error::WrongBook { offset } => Error::WrongBook { offset },
        Error::TrailingBytes { offset } => Error::TrailingBytes { offset },
        Error::OutputLimit { limit } => Error::OutputLimit { limit },
        _ => Error::Io(io::Error::new(io::ErrorKind::InvalidData, alloc::format!("{error}"))),
    }
}
