//! Cuts plain bytes into blocks, and keeps their headers within the bound on growth.
//!
//! The encoder works in spans: the least multiple of the block size that reaches
//! [`MIN_SPAN_LEN`]. Spans are independent, and each grows by at most one block header, whatever
//! the block size: neighbouring blocks that do not compress are joined into one stored block, and
//! a block is coded only if it saves the headers that it causes.

use super::header::{BlockHeader, EndMark, MAGIC, start_checksum};
use crate::block::{BlockEncoder, BlockKind, Container, encode_room};
use crate::kernel::Kernel;
use crate::options::EncodeOptions;
use crate::scratch::Scratch;

/// One block header in this many bytes is under 0.01%.
pub(crate) const MIN_SPAN_LEN: usize = 128 << 10;

/// The most bytes in a frame of `plain_len` bytes with no flush, up to `usize::MAX`.
pub(crate) const fn max_frame_len(plain_len: usize) -> usize {
    let headers = plain_len.div_ceil(MIN_SPAN_LEN) * BlockHeader::MAX_GROWTH;
    plain_len.saturating_add(MAGIC.len() + headers + EndMark { total: plain_len as u64 }.len())
}

/// The destination cannot hold the result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Full;

/// A destination that is filled from the front. The bytes after the filled part are scratch.
pub(crate) struct Output<'a> {
    bytes: &'a mut [u8],
    len: usize,
}

impl<'a> Output<'a> {
    pub(crate) fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, len: 0 }
    }

    /// The length of the filled part.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The bytes after the filled part.
    pub(crate) fn spare(&mut self) -> &mut [u8] {
        &mut self.bytes[self.len..]
    }

    /// Counts the next `len` bytes as filled, and returns them.
    #[inline]
    pub(crate) fn claim(&mut self, len: usize) -> Result<&mut [u8], Full> {
        let claimed = self.bytes[self.len..].get_mut(..len).ok_or(Full)?;
        self.len += len;
        Ok(claimed)
    }

    /// Appends a block's header, and returns the place of its payload.
    #[inline]
    fn claim_block(&mut self, header: BlockHeader) -> Result<&mut [u8], Full> {
        let block = self.claim(header.block_len())?;
        header.write(block);
        Ok(&mut block[header.len()..])
    }

    /// Appends `plain` as a stored block, unless it is empty.
    #[inline]
    fn store(&mut self, kernel: Kernel, plain: &[u8], position: u64) -> Result<(), Full> {
        if let len @ 1.. = plain.len() {
            let (kind, checksum) =
                (BlockKind::Stored, start_checksum(position).finish(kernel, plain));
            self.claim_block(BlockHeader { kind, plain_len: len, payload_len: len, checksum })?
                .copy_from_slice(plain);
        }
        Ok(())
    }
}

/// Where a span starts, in plain bytes from the start of its frame.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub(crate) position: u64,
    /// The position from which symbols wider than a byte are counted.
    pub(crate) origin: u64,
}

/// Turns spans of plain bytes into blocks.
pub(crate) struct SpanEncoder {
    encoder: BlockEncoder,
    block_len: usize,
    span_len: usize,
    /// Where a payload is made when the destination lacks the room to work in.
    scratch: Scratch,
    /// The guess at the next block's kind, and so at where its header ends and its payload is made.
    last_kind: BlockKind,
}

impl SpanEncoder {
    pub(crate) fn new(options: &EncodeOptions) -> Self {
        Self {
            encoder: options.block_encoder(Container::Frame),
            block_len: options.block_len(),
            span_len: MIN_SPAN_LEN.next_multiple_of(options.block_len()),
            scratch: Scratch::default(),
            last_kind: BlockKind::Bytes,
        }
    }

    /// The length of every span but one that a flush or the frame's end cuts short.
    pub(crate) fn span_len(&self) -> usize {
        self.span_len
    }

    /// A destination length with which a span of `plain_len` bytes is coded in place.
    pub(crate) const fn room(plain_len: usize) -> usize {
        encode_room(plain_len) + 2 * BlockHeader::MAX_LEN
    }

    /// Like [`encode`](Self::encode), for a destination that grows. Returns the length added.
    #[cfg(feature = "std")]
    pub(super) fn append(
        &mut self,
        span: &[u8],
        start: Start,
        to: &mut super::buffer::Buffer,
    ) -> usize {
        let mut out = Output::new(to.space(Self::room(span.len())));
        self.encode(span, start, &mut out).expect("a span grows by one header at most");
        let len = out.len();
        to.commit(len);
        len
    }

    /// Appends the blocks of `span`.
    pub(crate) fn encode(
        &mut self,
        span: &[u8],
        Start { position, origin }: Start,
        out: &mut Output<'_>,
    ) -> Result<(), Full> {
        // `span[..written]` is in `out`. From there to `start`, bytes wait to be stored.
        let kernel = self.encoder.kernel();
        let mut written = 0;
        let mut start = 0;
        while start < span.len() {
            let end = span.len().min(start + self.block_len);
            let (waiting, plain) = (&span[written..start], &span[start..end]);
            let header_len = BlockHeader::len_for(BlockKind::Stored, plain.len());
            let stored_header_len = if waiting.is_empty() {
                0
            } else {
                BlockHeader::len_for(BlockKind::Stored, waiting.len())
            };
            // The span's last header is the one that it may grow by.
            let must_save = stored_header_len + if end < span.len() { header_len } else { 0 };

            let start_for =
                |kind| stored_header_len + waiting.len() + BlockHeader::len_for(kind, plain.len());
            let payload_start = start_for(self.last_kind);
            let room = encode_room(plain.len());
            let in_place = out.spare().get_mut(payload_start..payload_start + room);
            let is_in_place = in_place.is_some();
            let work = in_place.unwrap_or_else(|| self.scratch.take(room));
            let block_position = position + start as u64;
            let mut crc = start_checksum(block_position);
            if let Some((kind, payload_len)) =
                self.encoder.encode(plain, block_position - origin, work, &mut crc)
                && payload_len + usize::from(kind.is_extended()) + must_save <= plain.len()
            {
                if is_in_place && start_for(kind) != payload_start {
                    out.spare()
                        .copy_within(payload_start..payload_start + payload_len, start_for(kind));
                }
                self.last_kind = kind;
                out.store(kernel, waiting, position + written as u64)?;
                let checksum = crc.finish(kernel, plain);
                let header = BlockHeader { kind, plain_len: plain.len(), payload_len, checksum };
                let payload = out.claim_block(header)?;
                if !is_in_place {
                    payload.copy_from_slice(&self.scratch[..payload_len]);
                }
                written = end;
            }
            start = end;
        }
        out.store(kernel, &span[written..], position + written as u64)
    }
}
