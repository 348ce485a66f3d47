//! The encode table: from a symbol's number to its code word.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::canonical::LengthCounts;
use super::emptied;
use super::order::CodeOrder;
use super::packed::{ABSENT, Grouping, MAX_PACKED_LEN, Packed, direct, pack, unpack};
use crate::bits::{BitCursorMut, Code, Order};
use crate::error::Error;

/// Writes the code words of the symbols 0, 1, 2 and so on to a [`BitCursorMut`] of the order `O`.
///
/// The table is loaded in place: after one load, another of no more lengths allocates nothing,
/// unless it has code words of over 48 bits.
///
/// ```
/// use huffio::CodeOrder;
/// use huffio::codec::{BitCursorMut, EncodeTable, MsbFirst};
///
/// let mut table = EncodeTable::<MsbFirst>::new();
/// table.load(CodeOrder::Canonical, &[1, 2, 2])?;
///
/// let mut bytes = [0; 1];
/// let mut cursor = BitCursorMut::new(&mut bytes);
/// table.encode(&[1_u8, 0, 2], &mut cursor)?;
/// table.encode_symbol(1, &mut cursor)?;
/// cursor.finish()?;
/// assert_eq!(bytes, [0b10_0_11_10_0]);
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EncodeTable<O> {
    words: Vec<Packed>,
    /// The words that are too long to pack, with their symbols, in ascending order.
    long: Vec<(usize, Code)>,
    grouping: Grouping,
    order: PhantomData<O>,
}

impl<O: Order> EncodeTable<O> {
    /// A table with no code words.
    pub fn new() -> Self {
        let (words, long, grouping) = Default::default();
        Self { words, long, grouping, order: PhantomData }
    }

    /// Replaces the code by the one in which `symbol` has `lengths[symbol]` bits, where 0 means no
    /// code word. The code may be incomplete.
    ///
    /// # Errors
    ///
    /// [`Error::Oversubscribed`], [`Error::InvalidCodeLength`] and [`Error::TooManySymbols`]. The
    /// table stays as it was.
    pub fn load(&mut self, order: CodeOrder, lengths: &[u8]) -> Result<(), Error> {
        let (counts, len) = (LengthCounts::checked(lengths)?, lengths.len().max(256));
        emptied(&mut self.words, len).resize(len, ABSENT);
        self.long.clear();
        let (words, long) = (&mut self.words[..], &mut self.long);
        order.assign(&counts, lengths, |symbol, code| match code.len() {
            ..=MAX_PACKED_LEN => words[symbol] = pack::<O>(code),
            _ => long.push((symbol, code)),
        });
        self.grouping = Grouping::new((1..).zip(counts.by_length().iter().copied()));
        Ok(())
    }

    /// Writes the code word of one symbol.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`].
    #[inline(always)]
    pub fn encode_symbol(
        &self,
        symbol: usize,
        cursor: &mut BitCursorMut<'_, O>,
    ) -> Result<(), Error> {
        match self.words.get(symbol) {
            Some(&word) if word as u8 != 0 => {
                let len = u32::from(word as u8);
                cursor.write_window(unpack::<O>(word, len), len);
            }
            _ => match self.long_word(symbol) {
                Some(code) => cursor.write_code(code),
                None => return Err(Error::UnknownSymbol { index: 0 }),
            },
        }
        Ok(())
    }

    /// Writes the code word of each symbol, several times faster than one at a time.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`]. The symbols before its `index` are written.
    pub fn encode<S: Copy + Into<usize>>(
        &self,
        symbols: &[S],
        cursor: &mut BitCursorMut<'_, O>,
    ) -> Result<(), Error> {
        let words = &self.words[..];
        let look_up = move |&symbol: &S| direct::<S>(words, symbol.into());
        self.grouping.write(symbols, cursor, look_up, |index, cursor| {
            let result = self.encode_symbol(symbols[index].into(), cursor);
            result.map_err(|_| Error::UnknownSymbol { index })
        })
    }

    #[cold]
    fn long_word(&self, symbol: usize) -> Option<Code> {
        let place = self.long.binary_search_by_key(&symbol, |&(symbol, _)| symbol).ok()?;
        Some(self.long[place].1)
    }
}

impl<O: Order> Default for EncodeTable<O> {
    fn default() -> Self {
        Self::new()
    }
}
