//! The state machine that finds the blocks of a stream, and checks all that lies between them.

use super::header::{BlockHeader, EXTENDED_KIND, EndMark, MAGIC, Tag, start_checksum};
use crate::block::BlockDecoder;
use crate::error::{Damage, Error};
use crate::options::DecodeOptions;

/// A place in a stream: before a magic number, a block or an end mark.
///
/// It holds no bytes. Each call is given the input from that place on, and moves the parser and
/// the input together over whole items only. So a copy can go back.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parser {
    /// Compressed bytes before this place.
    offset: u64,
    /// Plain bytes before this place, over all frames.
    plain_offset: u64,
    /// Plain bytes before this place in its frame; `None` between frames.
    position: Option<u64>,
    max_output: u64,
    single_frame: bool,
    /// Whether the stream's first tag was found to be extended while no byte followed it.
    starts_extended: bool,
    has_book: bool,
}

/// The place of a block: all that tells two parsers of one stream apart there.
#[cfg(feature = "std")]
#[derive(Clone, Copy)]
pub(crate) struct Bookmark {
    offset: u64,
    pub(crate) plain_offset: u64,
    position: u64,
}

/// What a [`Parser`] found.
pub(crate) enum Next<T> {
    Found(T),
    /// The input must be this long to go on. If no more comes, ask [`Parser::end`].
    Need(usize),
    /// The only frame that was asked for has ended.
    Done,
}

/// A whole block whose header is valid.
pub(crate) struct Block<'a> {
    header: BlockHeader,
    payload: &'a [u8],
    offset: u64,
    position: u64,
}

impl Parser {
    pub(crate) fn new(options: &DecodeOptions) -> Self {
        Self {
            offset: 0,
            plain_offset: 0,
            position: None,
            max_output: options.max_output.unwrap_or(u64::MAX),
            single_frame: options.single_frame,
            starts_extended: false,
            has_book: options.book.is_some(),
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// This place, which is before a block.
    #[cfg(feature = "std")]
    pub(crate) fn bookmark(&self) -> Bookmark {
        let Self { offset, plain_offset, position, .. } = *self;
        Bookmark { offset, plain_offset, position: position.unwrap_or_default() }
    }

    /// A parser of the same stream, at `bookmark`.
    #[cfg(feature = "std")]
    pub(crate) fn at(self, Bookmark { offset, plain_offset, position }: Bookmark) -> Self {
        Self { offset, plain_offset, position: Some(position), ..self }
    }

    pub(crate) fn plain_offset(&self) -> u64 {
        self.plain_offset
    }

    /// Moves up to the next block, and returns its header.
    #[inline]
    pub(crate) fn peek_header(&mut self, input: &mut &[u8]) -> Result<Next<BlockHeader>, Error> {
        loop {
            let offset = self.offset;
            let damaged = |Damage(cause)| Error::Damaged { offset, cause };
            let Some(position) = self.position else {
                if self.single_frame && offset > 0 {
                    return Ok(Next::Done);
                }
                if !input.starts_with(&MAGIC) {
                    return self.check_partial_magic(input).map(|()| Next::Need(MAGIC.len()));
                }
                self.position = Some(0);
                self.advance(input, MAGIC.len());
                continue;
            };
            let Some(&tag) = input.first() else { return Ok(Next::Need(1)) };
            match Tag::parse(tag, input.get(1).copied()).map_err(damaged)? {
                Tag::Block { kind, header_len } => {
                    let Some(bytes) = input.get(..header_len) else {
                        return Ok(Next::Need(header_len));
                    };
                    let header = BlockHeader::parse(kind, bytes).map_err(damaged)?;
                    if header.plain_len as u64 > self.max_output - self.plain_offset {
                        return Err(Error::OutputLimit { limit: self.max_output });
                    }
                    return Ok(Next::Found(header));
                }
                Tag::End { mark_len } => {
                    let Some(bytes) = input.get(..mark_len) else {
                        return Ok(Next::Need(mark_len));
                    };
                    if EndMark::parse(bytes).map_err(damaged)?.total != position {
                        let cause = "the end mark's total is not the sum of the plain lengths";
                        return Err(Error::Damaged { offset, cause });
                    }
                    self.position = None;
                    self.advance(input, mark_len);
                }
                Tag::Extended => {
                    self.starts_extended |= offset == MAGIC.len() as u64 && !self.has_book;
                    return Ok(Next::Need(2));
                }
                Tag::UnknownKind(kind) => return Err(Error::UnknownBlockKind { kind, offset }),
            }
        }
    }

    /// Moves over the block whose header [`peek_header`](Self::peek_header) has just returned.
    #[inline]
    pub(crate) fn skip_block(&mut self, header: &BlockHeader) {
        self.offset += header.block_len() as u64;
        self.plain_offset += header.plain_len as u64;
        self.position = self.position.map(|position| position + header.plain_len as u64);
    }

    /// Moves over the next block if all of it is in `input`, and returns it.
    #[inline]
    pub(crate) fn next_block<'a>(
        &mut self,
        input: &mut &'a [u8],
    ) -> Result<Next<Block<'a>>, Error> {
        let header = match self.peek_header(input)? {
            Next::Found(header) => header,
            Next::Need(len) => return Ok(Next::Need(len)),
            Next::Done => return Ok(Next::Done),
        };
        let Some((bytes, rest)) = input.split_at_checked(header.block_len()) else {
            return Ok(Next::Need(header.block_len()));
        };
        let block = Block {
            header,
            payload: &bytes[header.len()..],
            offset: self.offset,
            position: self.position.unwrap_or_default(),
        };
        self.skip_block(&header);
        *input = rest;
        Ok(Next::Found(block))
    }

    /// Like [`next_block`](Self::next_block), for an `input` that holds all the rest of the stream.
    #[inline]
    pub(crate) fn next_block_or_end<'a>(
        &mut self,
        input: &mut &'a [u8],
    ) -> Result<Option<Block<'a>>, Error> {
        match self.next_block(input)? {
            Next::Found(block) => Ok(Some(block)),
            Next::Need(_) => self.end(input.len()).map(|()| None),
            Next::Done => Ok(None),
        }
    }

    /// Checks that the stream may end `leftover` bytes after this place.
    #[inline]
    pub(crate) fn end(&self, leftover: usize) -> Result<(), Error> {
        if self.position.is_none() && self.offset > 0 && leftover == 0 {
            Ok(())
        } else if self.starts_extended && (self.offset, leftover) == (MAGIC.len() as u64, 1) {
            // The format keeps the error that these five bytes give in 0.1.0.
            Err(Error::UnknownBlockKind { kind: EXTENDED_KIND, offset: self.offset })
        } else {
            Err(Error::Truncated { offset: self.offset + leftover as u64 })
        }
    }

    #[inline]
    fn advance(&mut self, input: &mut &[u8], len: usize) {
        self.offset += len as u64;
        *input = &input[len..];
    }

    /// Accepts `input`, which does not start with the magic number, if more bytes could mend that.
    #[inline]
    fn check_partial_magic(&self, input: &[u8]) -> Result<(), Error> {
        let offset = self.offset;
        match input.iter().zip(MAGIC).position(|(&byte, expected)| byte != expected) {
            None => Ok(()),
            Some(3) => Err(Error::UnsupportedVersion { version: input[3], offset }),
            Some(_) if offset == 0 => Err(Error::NotHuffio),
            Some(_) => Err(Error::TrailingBytes { offset }),
        }
    }
}

impl Block<'_> {
    pub(crate) fn plain_len(&self) -> usize {
        self.header.plain_len
    }

    /// Fills `plain`, of [`plain_len`](Self::plain_len) bytes, and checks it. On failure it is
    /// zeroed, since it may be the caller's own buffer.
    #[inline]
    pub(crate) fn decode(&self, decoder: &mut BlockDecoder, plain: &mut [u8]) -> Result<(), Error> {
        let (offset, mut crc) = (self.offset, start_checksum(self.position));
        let error = match decoder.decode(self.header.kind, self.payload, plain, &mut crc) {
            Ok(()) if crc.finish(decoder.kernel(), plain) == self.header.checksum => {
                return Ok(());
            }
            Ok(()) => Error::ChecksumMismatch { offset },
            Err(refusal) => refusal.at(offset),
        };
        plain.fill(0);
        Err(error)
    }
}
