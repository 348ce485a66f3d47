//! Books for the byte coder: training one, and checking any other.

use super::CodeBook;
use crate::bytes::{BookLengths, MAX_BYTE_CODE_LEN, choose};
use crate::error::Error;

impl CodeBook<u8> {
    /// Builds a book for data like `samples`, to give to
    /// [`EncodeOptions::code_book`](crate::EncodeOptions::code_book) and
    /// [`DecodeOptions::code_book`](crate::DecodeOptions::code_book).
    ///
    /// It has a word for all 256 byte values, whatever the samples, and gives up about 0.5% in size
    /// for a shape that the vector kernels code fast. In all else it is an ordinary book. A few tens
    /// of KiB of samples are enough.
    ///
    /// [Save](Self::to_bytes) the book: a later release may train another from the same samples.
    ///
    /// ```
    /// use huffio::{CodeBook, Compressor, DecodeOptions, Decompressor, EncodeOptions};
    ///
    /// let book = CodeBook::train((0..500).map(|n| format!("GET /item/{n} 200 OK\n")));
    /// let line = b"GET /item/4711 200 OK\nGET /item/815 200 OK\n";
    /// let frame = Compressor::new(EncodeOptions::default().code_book(&book)?).compress(line)?;
    /// assert!(frame.len() < huffio::compress(line).len());
    ///
    /// let mut decompressor = Decompressor::new(DecodeOptions::default().code_book(&book)?);
    /// assert_eq!(decompressor.decompress(&frame)?, line);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    #[must_use]
    pub fn train(samples: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        let mut counts = [0; 256];
        for sample in samples {
            sample.as_ref().iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        }
        Self::from_counts(&counts)
    }

    fn from_counts(counts: &[u64; 256]) -> Self {
        let lengths = (0..=u8::MAX).zip(choose::book_lengths(counts));
        Self::from_lengths(lengths).expect("the lengths are those of a complete code")
    }

    /// All that the byte coder takes from a book, if it can use this one.
    pub(crate) fn byte_coder_lengths(&self) -> Result<BookLengths, Error> {
        let mut lengths = [0; 256];
        self.iter().for_each(|(&symbol, code)| lengths[usize::from(symbol)] = code.len());
        let cause = if lengths.contains(&0) {
            "it does not cover all 256 byte values"
        } else if self.len() > 256 {
            "it has several code words for one byte value"
        } else if self.max_length() > MAX_BYTE_CODE_LEN {
            "it has a code word of over 15 bits"
        } else if !self.is_complete() {
            "its code is not complete, but leaves bit patterns unassigned"
        } else {
            return Ok(BookLengths::new(lengths));
        };
        Err(Error::UnusableBook { cause })
    }
}
