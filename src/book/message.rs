//! Short messages that know their own length.

use alloc::vec::Vec;

use super::code_book::CodeBook;
use crate::bits::{BitWriter, Cursor};
use crate::error::Error;

/// The number of symbols that are decoded on the stack before they join the output.
const BATCH: usize = 128;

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
    /// [`Error::UnknownSymbol`] and [`Error::FreeSymbol`].
    pub fn encode_message(&self, symbols: &[S]) -> Result<Vec<u8>, Error> {
        let mut message = Vec::new();
        self.encode_message_into(symbols, &mut message)?;
        Ok(message)
    }

    /// As [`encode_message`](Self::encode_message), but appends the message to `out`. Once the
    /// book has been used, it allocates only if `out` has to grow.
    ///
    /// # Errors
    ///
    /// As `encode_message`. `out` holds what it did before.
    pub fn encode_message_into(&self, symbols: &[S], out: &mut Vec<u8>) -> Result<(), Error> {
        self.check_not_free()?;
        let start = out.len();
        let mut writer = BitWriter::direct(&mut *out);
        let result = self.encode(symbols, &mut writer).and_then(|()| writer.write_bit(true));
        // Dropping it pads and flushes, and a `Vec` refuses nothing.
        drop(writer);
        result.inspect_err(|_| out.truncate(start))
    }

    /// Decodes what [`encode_message`](Self::encode_message) made, to its exact length.
    /// That is under eight symbols for each byte.
    ///
    /// # Errors
    ///
    /// [`Error::MissingEndMark`], [`Error::UnassignedCode`], [`Error::OutOfBits`] and
    /// [`Error::FreeSymbol`].
    pub fn decode_message(&self, message: &[u8]) -> Result<Vec<S>, Error>
    where
        S: Clone,
    {
        let mut symbols = Vec::with_capacity(2 * message.len());
        self.decode_message_into(message, &mut symbols)?;
        Ok(symbols)
    }

    /// As [`decode_message`](Self::decode_message), but appends the symbols to `out`. Once the
    /// book has been used, it allocates only if `out` has to grow, or a symbol's clone does.
    ///
    /// ```
    /// let book = huffio::CodeBook::from_samples("abracadabra".bytes())?;
    /// let (mut message, mut text) = (Vec::new(), b"> ".to_vec());
    /// book.encode_message_into(b"barb", &mut message)?;
    /// book.decode_message_into(&message, &mut text)?;
    /// assert_eq!(text, b"> barb");
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As `decode_message`. `out` holds what it did before.
    pub fn decode_message_into(&self, message: &[u8], out: &mut Vec<S>) -> Result<(), Error>
    where
        S: Clone,
    {
        self.check_not_free()?;
        let Some(last @ 1..) = message.last() else {
            return Err(Error::MissingEndMark);
        };
        let len = 8 * message.len() as u64 - u64::from(last.trailing_zeros() + 1);
        let mut padded = [0; 8];
        let bytes = if message.len() < padded.len() {
            padded[..message.len()].copy_from_slice(message);
            &padded
        } else {
            message
        };

        let (start, mut cursor) = (out.len(), Cursor::new(bytes, 0, len));
        if let Some(bursts) = self.burst_table() {
            let mut batch: [S; BATCH] = core::array::from_fn(|_| self.symbols[0].clone());
            while cursor.left() > 0 {
                let count = bursts.decode::<S, true>(&self.symbols, &mut cursor, &mut batch);
                out.extend_from_slice(&batch[..count]);
                let Some(symbol) = self.take_symbol(&mut cursor) else { break };
                out.push(symbol.clone());
            }
        } else {
            while let Some(symbol) = self.take_symbol(&mut cursor) {
                out.push(symbol.clone());
            }
        }
        if cursor.left() > 0 {
            out.truncate(start);
            return Err(self.failure(cursor.window(), cursor.left(), len - cursor.left()));
        }
        Ok(())
    }
}
