//! Short messages that know their own length.

use alloc::vec::Vec;

use super::code_book::CodeBook;
use crate::bits::{BitReader, BitWriter};
use crate::error::Error;

impl<S: Ord> CodeBook<S> {
    /// Codes a message for someone who holds the same book: its code words, a `1` bit, and zeros
    /// up to a byte boundary. That is at most one byte of overhead, with no table and no checksum.
    ///
    /// ```
    /// use huffio::CodeBook;
    ///
    /// let training = "the quick brown fox jumps over the lazy dog";
    /// let book = CodeBook::builder().cover(0..=u8::MAX).build_from_samples(training.bytes())?;
    /// let message = book.encode_message(b"over the other door!")?;
    /// assert!(message.len() < 14);
    /// assert_eq!(book.decode_message(&message)?, b"over the other door!");
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`].
    pub fn encode_message(&self, symbols: &[S]) -> Result<Vec<u8>, Error> {
        let mut writer = BitWriter::new(Vec::new());
        self.encode(symbols, &mut writer)?;
        writer.write_bit(true)?;
        writer.finish()
    }

    /// Decodes what [`encode_message`](Self::encode_message) made, to its exact length.
    /// That is under eight symbols for each byte.
    ///
    /// # Errors
    ///
    /// [`Error::MissingEndMark`], [`Error::UnassignedCode`] and [`Error::OutOfBits`].
    pub fn decode_message(&self, message: &[u8]) -> Result<Vec<S>, Error>
    where
        S: Clone,
    {
        let Some(last @ 1..) = message.last() else {
            return Err(Error::MissingEndMark);
        };
        let mut reader = BitReader::new(message);
        reader.set_padding_len(last.trailing_zeros() as u8 + 1);
        let mut symbols = Vec::with_capacity(message.len());
        for symbol in self.decode_iter(&mut reader) {
            symbols.push(symbol?);
        }
        Ok(symbols)
    }
}
