//! Short messages that know their own length.

use alloc::vec::Vec;
use core::mem::needs_drop;

use super::code_book::CodeBook;
use super::encode::take_fitting;
use crate::bits::{BitCursor, BitCursorMut, MsbFirst};
use crate::error::Error;

/// The bytes that are coded on the stack before they join the output: few enough to clear at once.
const PIECE_BYTES: usize = 256;

/// The number of symbols that are decoded on the stack before they join the output.
const BATCH: usize = 64;

/// A larger symbol, or one that owns memory, costs too much to fill a batch with.
const MAX_BATCHED_SIZE: usize = 16;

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
        let (mut piece, mut held) = ([0; PIECE_BYTES], 0);
        let (mut rest, longest) = (symbols, usize::from(self.max_length()));
        loop {
            let done = symbols.len() - rest.len();
            let part = take_fitting(&mut rest, longest, 8 * (PIECE_BYTES - 8));
            let mut cursor = BitCursorMut::at(&mut piece, held);
            if let Err(index) = self.encode_or_index(part, &mut cursor) {
                out.truncate(start);
                return Err(Error::UnknownSymbol { index: done + index });
            }
            if rest.is_empty() {
                cursor.write_bits(1, 1);
                let len = cursor.finish()?;
                out.extend_from_slice(&piece[..len]);
                return Ok(());
            }
            let end = cursor.bit_position();
            cursor.finish()?;
            let whole = (end / 8) as usize;
            out.extend_from_slice(&piece[..whole]);
            (piece[0], held) = (piece[whole], end % 8);
        }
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
        let (start, mut cursor) = (out.len(), BitCursor::new(message));
        if let Some(filler) = self.symbols.first() {
            // The promise to allocate nothing from the second call on needs the tables now.
            self.multi_symbol_table(usize::MAX);
            if needs_drop::<S>() || size_of::<S>() > MAX_BATCHED_SIZE {
                self.decode_batches(&mut cursor, len, &mut [filler.clone()], out);
            } else {
                let mut batch: [S; BATCH] = core::array::from_fn(|_| filler.clone());
                self.decode_batches(&mut cursor, len, &mut batch, out);
            }
        }
        let position = cursor.bit_position();
        if position < len {
            out.truncate(start);
            cursor.refill();
            return Err(self.table.failure(cursor.window(), len - position, position));
        }
        Ok(())
    }

    #[inline(always)]
    fn decode_batches(
        &self,
        cursor: &mut BitCursor<'_, MsbFirst>,
        end: u64,
        batch: &mut [S],
        out: &mut Vec<S>,
    ) where
        S: Clone,
    {
        loop {
            let count = self.decode_run(cursor, end, batch);
            out.extend_from_slice(&batch[..count]);
            if count < batch.len() {
                return;
            }
        }
    }
}
