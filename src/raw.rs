//! Blocks with no frame and no checksum, as the entropy stage of a format of your own.
//!
//! **Nothing here detects damage.** A damaged block, a wrong length or a wrong book gives an error
//! or wrong bytes, though never a panic, a hang or an access out of bounds. Keep a checksum of your
//! own, or use the frames of [`compress`](crate::compress).
//!
//! A raw block holds up to 4 MiB, and is at most one byte longer than its input. It states neither
//! its own length nor the plain length: keep both.
//!
//! ```
//! use huffio::{DecodeOptions, EncodeOptions, raw};
//!
//! let page = b"she sells sea shells by the sea shore".repeat(100);
//! let mut block = vec![0; raw::max_compressed_len(page.len())];
//! let len = raw::Compressor::new(EncodeOptions::default()).compress_into(&page, &mut block)?;
//!
//! let mut restored = vec![0; page.len()];
//! raw::Decompressor::new(DecodeOptions::default()).decompress_into(&block[..len], &mut restored)?;
//! assert_eq!(restored, page);
//! # Ok::<(), huffio::Error>(())
//! ```
//!
//! For pieces of under a few KiB, [train a book](crate::CodeBook::train).

use core::fmt;

use crate::block::{BlockDecoder, BlockEncoder, BlockKind, Container, MAX_BLOCK_LEN, encode_room};
use crate::error::{Damage, Error, Refusal};
use crate::kernel::RunningCrc;
use crate::options::{DecodeOptions, EncodeOptions};
use crate::scratch::Scratch;

/// A destination length that is enough for any `len` bytes: one more, up to `usize::MAX`.
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    len.saturating_add(1)
}

/// Compresses slices, each into one raw block. Once warm, it allocates nothing.
pub struct Compressor {
    options: EncodeOptions,
    encoder: BlockEncoder,
    /// Where a payload is made when the destination lacks the room to work in.
    scratch: Scratch,
}

impl Compressor {
    /// Makes a compressor. The options' block size and threads have no effect here.
    #[must_use]
    pub fn new(options: EncodeOptions) -> Self {
        Self {
            encoder: options.block_encoder(Container::Raw),
            options,
            scratch: Scratch::default(),
        }
    }

    /// Compresses `src` to the front of `dst`, and returns the block's length.
    ///
    /// A `dst` that just holds the block is enough, and one of [`max_compressed_len`] bytes always
    /// is. The bytes of `dst` after the block may be overwritten.
    ///
    /// # Errors
    ///
    /// [`Error::BlockTooLong`] if `src` is over 4 MiB, and [`Error::BufferTooSmall`] if the block
    /// does not fit. [`Error::ZeroWidth`] or [`Error::InvalidWidth`] if the options name a width
    /// that their symbols cannot have.
    pub fn compress_into(&mut self, src: &[u8], dst: &mut [u8]) -> Result<usize, Error> {
        self.options.symbols.check()?;
        check_len(src.len())?;
        let (len, needed) = (dst.len(), max_compressed_len(src.len()) as u64);
        let too_small = || Error::BufferTooSmall { len, needed };
        let (tag, dst) = dst.split_first_mut().ok_or_else(too_small)?;

        let room = encode_room(src.len());
        let is_in_place = dst.len() >= room;
        let work = if is_in_place { &mut *dst } else { self.scratch.take(room) };
        let coded = if src.is_empty() {
            None
        } else {
            self.encoder.encode(src, 0, work, &mut RunningCrc::unused())
        };
        let (kind, payload_len) = coded.unwrap_or((BlockKind::Stored, src.len()));
        let payload = dst.get_mut(..payload_len).ok_or_else(too_small)?;
        match coded {
            None => payload.copy_from_slice(src),
            Some(_) if is_in_place => {}
            Some(_) => payload.copy_from_slice(&self.scratch[..payload_len]),
        }
        *tag = kind as u8;
        Ok(1 + payload_len)
    }
}

impl Default for Compressor {
    fn default() -> Self {
        Self::new(EncodeOptions::default())
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor").field("options", &self.options).finish_non_exhaustive()
    }
}

/// Decompresses raw blocks. Once warm, it allocates nothing, and an error does not affect the next call.
pub struct Decompressor {
    options: DecodeOptions,
    decoder: BlockDecoder,
}

impl Decompressor {
    /// Makes a decompressor. The options' `single_frame` and threads have no effect here.
    #[must_use]
    pub fn new(options: DecodeOptions) -> Self {
        Self { decoder: options.block_decoder(Container::Raw), options }
    }

    /// Fills `dst`, which has exactly the plain length, from `src`, which is exactly one block.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] or [`Error::UnknownBlockKind`] if the block is found to be damaged or not
    /// to have that length, [`Error::MissingBook`] if it needs a book, and [`Error::WrongBook`] if
    /// the book gives every value 8 bits, and so has coded no block. Their offset is 0, and any part
    /// of `dst` may have been overwritten. [`Error::BlockTooLong`] if `dst` is over 4 MiB, and
    /// [`Error::OutputLimit`] if it is over the options' limit.
    pub fn decompress_into(&mut self, src: &[u8], dst: &mut [u8]) -> Result<(), Error> {
        check_len(dst.len())?;
        if let Some(limit) = self.options.max_output.filter(|&limit| dst.len() as u64 > limit) {
            return Err(Error::OutputLimit { limit });
        }
        let damaged = |damage| Refusal::Damaged(damage).at(0);
        let (&tag, payload) =
            src.split_first().ok_or_else(|| damaged(Damage("a raw block is empty")))?;
        let Some(kind) = BlockKind::from_number(tag) else {
            return Err(Error::UnknownBlockKind { kind: tag, offset: 0 });
        };
        kind.check_lens(dst.len(), payload.len()).map_err(damaged)?;
        self.decoder.decode(kind, payload, dst, &mut RunningCrc::unused()).map_err(|refusal| {
            // Stray bytes of an earlier block may lie there.
            dst.fill(0);
            refusal.at(0)
        })
    }
}

impl Default for Decompressor {
    fn default() -> Self {
        Self::new(DecodeOptions::default())
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompressor").field("options", &self.options).finish_non_exhaustive()
    }
}

fn check_len(len: usize) -> Result<(), Error> {
    if len > MAX_BLOCK_LEN { Err(Error::BlockTooLong { len }) } else { Ok(()) }
}
