//! Settings for encoding and decoding.

use crate::block::{BlockDecoder, BlockEncoder, Book, Container, MAX_BLOCK_LEN, SymbolChoice};
use crate::book::CodeBook;
use crate::bytes::{BookLengths, Layout};
use crate::error::Error;
use crate::kernel::Kernel;
use crate::symbols::Symbols;

/// The least block size that the encoder takes. Below it, headers and codes outweigh any saving.
const MIN_BLOCK_SIZE: usize = 256;

/// Settings for compressing.
///
/// A frame describes itself, so the decoder needs none of them but the [book](Self::code_book).
///
/// ```
/// use huffio::{Compressor, EncodeOptions, Symbols};
///
/// let samples: Vec<u8> = (0..5000u16).flat_map(|i| (i % 300).to_le_bytes()).collect();
/// let options = EncodeOptions::default().symbols(Symbols::Planes(2)).block_size(64 << 10);
/// let frame = Compressor::new(options).compress(&samples)?;
/// assert_eq!(huffio::decompress(&frame)?, samples);
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct EncodeOptions {
    pub(crate) layout: Layout,
    pub(crate) symbols: SymbolChoice,
    block_size: Option<usize>,
    book: Option<BookLengths>,
    pub(crate) kernel: Kernel,
    pub(crate) threads: Threads,
}

impl EncodeOptions {
    /// Sets how code bits are arranged. The default is [`Layout::Auto`].
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Sets how the input is cut into symbols. The default is [`Symbols::Bytes`].
    ///
    /// A width that the symbols cannot have makes compressing fail, with
    /// [`Error::ZeroWidth`] or
    /// [`Error::InvalidWidth`](crate::Error::InvalidWidth). A program that never calls this does
    /// not link the encoders for wider symbols.
    pub fn symbols(self, symbols: Symbols) -> Self {
        Self { symbols: SymbolChoice::new(symbols), ..self }
    }

    /// Sets the number of plain bytes in a block, clamped to the range from 256 bytes to 4 MiB.
    ///
    /// A block is the unit of checksums and of seeking. The default is 256 KiB for
    /// [`Symbols::Bytes`] and [`Symbols::Planes`], 512 KiB for [`Symbols::Array`] and
    /// [`Symbols::Numbers`] of up to 4 bytes, and 1 MiB for the others. Neighbouring blocks that do not compress may be joined
    /// into one, of less than 256 KiB.
    pub fn block_size(self, bytes: usize) -> Self {
        Self { block_size: Some(bytes.clamp(MIN_BLOCK_SIZE, MAX_BLOCK_LEN)), ..self }
    }

    /// Codes bytes under a book that the decoder holds too, with no counting and no stored code.
    ///
    /// That makes short pieces smaller and faster. A block that the book does not suit gets a code
    /// of its own, or is stored. One that it suits takes its layout from its length alone, and
    /// huffio 0.1.0 cannot read it. [`CodeBook::train`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::UnusableBook`], unless the book is a complete code with one word of at most 15 bits
    /// for each of the 256 byte values. Only their lengths are used.
    pub fn code_book(self, book: &CodeBook<u8>) -> Result<Self, Error> {
        Ok(Self { book: Some(book.byte_coder_lengths()?), ..self })
    }

    /// Sets the kernel. The default is the fastest that the CPU can run; all write the same bytes.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets the most threads to use, the caller's included; 0 means as many as the current
    /// `rayon` pool has. The default is 1.
    ///
    /// The output is the same for any count. The extra threads come from the current `rayon` pool.
    /// Without the `rayon` feature, the caller's thread does all the work.
    pub fn threads(self, count: usize) -> Self {
        Self { threads: Threads(count), ..self }
    }

    pub(crate) fn block_encoder(&self, container: Container) -> BlockEncoder {
        let book = |lengths: &BookLengths| {
            Book::new(lengths, container, (lengths.new_encoder)(self.kernel, lengths))
        };
        BlockEncoder::new(self.kernel, self.layout, self.symbols, self.book.as_ref().map(book))
    }

    /// The block size in force.
    pub(crate) fn block_len(&self) -> usize {
        self.block_size.unwrap_or_else(|| self.symbols.default_block_len())
    }
}

/// Settings for decompressing.
///
/// ```
/// use huffio::{DecodeOptions, Decompressor, Error};
///
/// let frame = huffio::compress(&[7; 1000]);
/// let mut wary = Decompressor::new(DecodeOptions::default().max_output(999));
/// assert!(matches!(wary.decompress(&frame), Err(Error::OutputLimit { .. })));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct DecodeOptions {
    pub(crate) max_output: Option<u64>,
    pub(crate) single_frame: bool,
    pub(crate) book: Option<BookLengths>,
    pub(crate) kernel: Kernel,
    pub(crate) threads: Threads,
}

impl DecodeOptions {
    /// Accepts this many plain bytes, over all frames, and refuses more with
    /// [`Error::OutputLimit`].
    ///
    /// The block that would cross the limit is not decoded. By default there is no limit, except
    /// that the functions that return a `Vec` stop at 2 GiB.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: Some(bytes), ..self }
    }

    /// Stops at the end of the first frame, and leaves what follows it unread.
    ///
    /// By default all frames are decoded, and anything else after a frame is an error.
    pub fn single_frame(self, single_frame: bool) -> Self {
        Self { single_frame, ..self }
    }

    /// Gives the decoder the book of [`EncodeOptions::code_book`].
    ///
    /// A block that needs a book fails with [`Error::MissingBook`] if there is none, and in a frame
    /// with [`Error::WrongBook`] if this is another. Other blocks decode as ever.
    ///
    /// # Errors
    ///
    /// [`Error::UnusableBook`], for the books that the encoder's options refuse.
    pub fn code_book(self, book: &CodeBook<u8>) -> Result<Self, Error> {
        Ok(Self { book: Some(book.byte_coder_lengths()?), ..self })
    }

    /// Sets the kernel. The default is the fastest that the CPU can run; all give the same result.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets the most threads to use, the caller's included; 0 means as many as the current
    /// `rayon` pool has. The default is 1.
    ///
    /// The output and the errors are the same for any count. The extra threads come from the
    /// current `rayon` pool. Without the `rayon` feature, the caller's thread does all the work.
    pub fn threads(self, count: usize) -> Self {
        Self { threads: Threads(count), ..self }
    }

    pub(crate) fn block_decoder(&self, container: Container) -> BlockDecoder {
        let book = |lengths: &BookLengths| {
            Book::new(lengths, container, (lengths.new_decoder)(self.kernel, lengths))
        };
        BlockDecoder::new(self.kernel, self.book.as_ref().map(book))
    }
}

/// A number of threads as the user gave it: 0 stands for the size of the pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Threads(pub(crate) usize);

impl Default for Threads {
    fn default() -> Self {
        Self(1)
    }
}
