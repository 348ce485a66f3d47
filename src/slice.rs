//! Compressing and decompressing whole slices.

use alloc::vec::Vec;
use core::fmt;

use crate::block::{BlockDecoder, Container};
use crate::error::Error;
use crate::frame::header::{EndMark, MAGIC};
#[cfg(feature = "std")]
use crate::frame::parallel::{DecodeHelpers, EncodeHelpers};
use crate::frame::parser::Parser;
use crate::frame::span::{Full, Output, SpanEncoder, Start, max_frame_len};
use crate::options::{DecodeOptions, EncodeOptions};
use crate::scratch::{Scratch, filled_vec, try_zeroed_vec};

/// The most plain bytes returned in a `Vec`, unless the options set another limit.
const DEFAULT_VEC_LIMIT: u64 = 2 << 30;

/// Compresses `src` into one frame, with default options.
///
/// A [`Compressor`] takes options, and can write to a buffer of yours.
///
/// ```
/// let text = b"she sells sea shells by the sea shore".repeat(100);
/// let frame = huffio::compress(&text);
/// assert_eq!(huffio::decompress(&frame)?, text);
/// # Ok::<(), huffio::Error>(())
/// ```
#[must_use]
pub fn compress(src: &[u8]) -> Vec<u8> {
    Compressor::default().compress_to_vec(src)
}

/// Decompresses all the frames in `src`, with default options.
///
/// # Errors
///
/// Fails if `src` is damaged, truncated or not a huffio stream. A total above 2 GiB is refused
/// before anything is decoded, with [`Error::OutputLimit`]; to go higher, give a [`Decompressor`]
/// a larger [`max_output`](DecodeOptions::max_output), or decode as a stream. The work follows
/// the length that `src` states, even if the call fails: 6,665 bytes can stand for 2 GiB.
pub fn decompress(src: &[u8]) -> Result<Vec<u8>, Error> {
    Decompressor::default().decompress(src)
}

/// A destination length that is enough to compress any `len` bytes, with any options.
///
/// It is at most `len` plus 24 bytes plus 0.01%, and saturates at `usize::MAX`. It holds for
/// streams too, but each flush may add 11 bytes.
#[must_use]
pub const fn max_compressed_len(len: usize) -> usize {
    max_frame_len(len)
}

/// The plain length that the frames in `src` state, read from their headers alone.
///
/// Nothing is decoded and no checksum is checked. A short input can state a huge length, so set a
/// limit before you allocate for input that you do not trust.
///
/// # Errors
///
/// Fails if `src` is truncated or not a huffio stream, or if a header is damaged.
///
/// ```
/// let frame = huffio::compress(b"twelve bytes");
/// assert_eq!(huffio::decompressed_len(&frame)?, 12);
/// # Ok::<(), huffio::Error>(())
/// ```
pub fn decompressed_len(src: &[u8]) -> Result<u64, Error> {
    stated_len(Parser::new(&DecodeOptions::default()), src)
}

/// The plain length of the whole stream, of which `rest` follows `parser`.
fn stated_len(mut parser: Parser, mut rest: &[u8]) -> Result<u64, Error> {
    while parser.next_block_or_end(&mut rest)?.is_some() {}
    Ok(parser.plain_offset())
}

/// Compresses slices, each into one frame, and keeps its scratch memory between calls.
///
/// Once warm, [`compress_into`](Self::compress_into) on one thread allocates nothing.
///
/// ```
/// use huffio::{Compressor, EncodeOptions, max_compressed_len};
///
/// let mut compressor = Compressor::new(EncodeOptions::default());
/// let mut frame = vec![0; max_compressed_len(4096)];
/// for page in [[b'a'; 4096], [b'b'; 4096]] {
///     let len = compressor.compress_into(&page, &mut frame)?;
///     assert_eq!(huffio::decompress(&frame[..len])?, page);
/// }
/// # Ok::<(), huffio::Error>(())
/// ```
pub struct Compressor {
    options: EncodeOptions,
    encoder: SpanEncoder,
    #[cfg(feature = "std")]
    helpers: EncodeHelpers,
}

impl Compressor {
    /// Makes a compressor. Scratch memory is allocated when it is first needed.
    #[must_use]
    pub fn new(options: EncodeOptions) -> Self {
        Self {
            encoder: SpanEncoder::new(&options),
            #[cfg(feature = "std")]
            helpers: EncodeHelpers::default(),
            options,
        }
    }

    /// Compresses `src` into a new `Vec`.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroWidth`] or [`Error::InvalidWidth`] if the symbols cannot have their width.
    pub fn compress(&mut self, src: &[u8]) -> Result<Vec<u8>, Error> {
        self.options.symbols.check()?;
        Ok(self.compress_to_vec(src))
    }

    /// Compresses `src` to the front of `dst`, and returns the frame's length.
    ///
    /// A `dst` that just holds the frame is enough, and one of [`max_compressed_len`] bytes always
    /// is. The bytes of `dst` after the frame may be overwritten.
    ///
    /// # Errors
    ///
    /// [`Error::BufferTooSmall`] if the frame does not fit, and those of
    /// [`compress`](Self::compress).
    pub fn compress_into(&mut self, src: &[u8], dst: &mut [u8]) -> Result<usize, Error> {
        self.options.symbols.check()?;
        self.write_frame(src, dst).map_err(|Full| Error::BufferTooSmall {
            len: dst.len(),
            needed: max_frame_len(src.len()) as u64,
        })
    }

    fn compress_to_vec(&mut self, src: &[u8]) -> Vec<u8> {
        filled_vec(SpanEncoder::room(max_frame_len(src.len())), |dst| {
            self.write_frame(src, dst).expect("a frame keeps to the bound on growth")
        })
    }

    fn write_frame(&mut self, src: &[u8], dst: &mut [u8]) -> Result<usize, Full> {
        let mut out = Output::new(dst);
        out.claim(MAGIC.len())?.copy_from_slice(&MAGIC);
        self.write_blocks(src, &mut out)?;
        let mark = EndMark { total: src.len() as u64 };
        mark.write(out.claim(mark.len())?);
        Ok(out.len())
    }

    fn write_blocks(&mut self, src: &[u8], out: &mut Output<'_>) -> Result<(), Full> {
        let span_len = self.encoder.span_len();
        #[cfg(feature = "std")]
        if src.len() > span_len && crate::threads::count(self.options.threads.0) > 1 {
            return self.helpers.encode(&self.options, &mut self.encoder, src, out);
        }
        let mut position = 0;
        for span in src.chunks(span_len) {
            self.encoder.encode(span, Start { position, origin: 0 }, out)?;
            position += span.len() as u64;
        }
        Ok(())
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

/// Decompresses slices, and keeps its scratch memory between calls.
///
/// Once warm, [`decompress_into`](Self::decompress_into) on one thread allocates nothing. Each call
/// stands alone: an error does not affect the next.
///
/// ```
/// use huffio::{DecodeOptions, Decompressor};
///
/// let frame = huffio::compress(&[b'a'; 4096]);
/// let mut decompressor = Decompressor::new(DecodeOptions::default());
/// let mut page = [0; 4096];
/// assert_eq!(decompressor.decompress_into(&frame, &mut page)?, 4096);
/// assert_eq!(page, [b'a'; 4096]);
/// # Ok::<(), huffio::Error>(())
/// ```
pub struct Decompressor {
    options: DecodeOptions,
    decoder: BlockDecoder,
    #[cfg(feature = "std")]
    helpers: DecodeHelpers,
}

impl Decompressor {
    /// Makes a decompressor. Scratch memory is allocated when it is first needed.
    #[must_use]
    pub fn new(options: DecodeOptions) -> Self {
        Self {
            decoder: options.block_decoder(Container::Frame),
            #[cfg(feature = "std")]
            helpers: DecodeHelpers::default(),
            options,
        }
    }

    /// Decompresses `src` into a new `Vec`.
    ///
    /// # Errors
    ///
    /// Fails if `src` is damaged, truncated or not a huffio stream. A total above
    /// [`max_output`](DecodeOptions::max_output), or above 2 GiB if that is not set, is refused
    /// before anything is decoded, with [`Error::OutputLimit`]. That limit also bounds the work,
    /// which follows the length that `src` states, even if the call then fails.
    pub fn decompress(&mut self, src: &[u8]) -> Result<Vec<u8>, Error> {
        let limit = self.options.max_output.unwrap_or(DEFAULT_VEC_LIMIT);
        let parser = Parser::new(&self.options.clone().max_output(limit));
        let mut plain = match stated_len(parser, src) {
            Ok(len) => try_zeroed_vec(len)?,
            Err(error @ Error::OutputLimit { .. }) => return Err(error),
            // A block before the bad header may be damaged too, and comes first.
            Err(error) => return Err(self.check(parser, src).err().unwrap_or(error)),
        };
        self.decompress_into(src, &mut plain)?;
        Ok(plain)
    }

    /// Decompresses `src` to the front of `dst`, and returns the plain length.
    ///
    /// A `dst` of exactly that length is enough; [`decompressed_len`] finds it. The bytes of `dst`
    /// after it are left alone.
    ///
    /// # Errors
    ///
    /// Fails if `src` is damaged, truncated or not a huffio stream, if it exceeds
    /// [`max_output`](DecodeOptions::max_output), or with [`Error::BufferTooSmall`] if `dst` is too
    /// short. Any part of `dst` may then have been overwritten.
    pub fn decompress_into(&mut self, mut src: &[u8], dst: &mut [u8]) -> Result<usize, Error> {
        let mut parser = Parser::new(&self.options);
        let mut len = 0;
        #[cfg(feature = "std")]
        if self.options.threads.0 != 1 && crate::threads::ARE_POSSIBLE {
            let sharing = (&self.options, self.options.threads.0);
            len = self.helpers.decode(sharing, &mut self.decoder, (&mut parser, &mut src), dst);
        }
        while let Some(block) = parser.next_block_or_end(&mut src)? {
            let Some(plain) = dst[len..].get_mut(..block.plain_len()) else {
                return Err(Error::BufferTooSmall {
                    len: dst.len(),
                    needed: stated_len(parser, src)?,
                });
            };
            block.decode(&mut self.decoder, plain)?;
            len += plain.len();
        }
        Ok(len)
    }

    /// Decodes `src` a block at a time, and keeps nothing.
    fn check(&mut self, mut parser: Parser, mut src: &[u8]) -> Result<(), Error> {
        let mut scratch = Scratch::default();
        while let Some(block) = parser.next_block_or_end(&mut src)? {
            block.decode(&mut self.decoder, scratch.take(block.plain_len()))?;
        }
        Ok(())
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
