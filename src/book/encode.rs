//! From symbols to bits.

use core::borrow::Borrow;
use core::hint::select_unpredictable;

use super::code_book::CodeBook;
use super::word_table::SUM_LEN;
use crate::bits::{BitWriter, ByteSink, Code};
use crate::error::Error;

/// The number of binary searches that run in step, so that their loads overlap.
const LANES: usize = 8;

/// The number of symbols that are written one by one after a group that was too long.
const SINGLES: usize = 8;

impl<S: Ord> CodeBook<S> {
    /// The code word for `symbol`, if it has one. Of several, it is the shortest.
    #[inline(always)]
    pub fn code(&self, symbol: &S) -> Option<Code> {
        match self.word_table().and_then(|table| table.code(symbol)) {
            Some(code) => Some(code),
            None => self.index_of(symbol).map(|index| self.codes[index]),
        }
    }

    /// Writes the code word of each symbol. It does not mark the end, and does not pad.
    ///
    /// If the sink fails partway, the writer buffers the rest and the next call meets the error.
    ///
    /// # Errors
    ///
    /// - [`Error::UnknownSymbol`]. The symbols before its `index` are written, so an escape code can
    ///   follow them.
    /// - The sink's. Nothing is written.
    pub fn encode<W: ByteSink>(
        &self,
        symbols: &[S],
        writer: &mut BitWriter<W>,
    ) -> Result<(), Error> {
        writer.begin()?;
        let Some(table) = self.word_table() else {
            return self.search_each(symbols, |code| writer.resume().put_code(code));
        };
        let mut done = 0;
        while done < symbols.len() {
            done += table.put_groups(&symbols[done..], writer.resume());
            for symbol in symbols[done..].iter().take(SINGLES) {
                let code = self.code_at(symbol, done)?;
                writer.resume().put_code(code);
                done += 1;
            }
        }
        Ok(())
    }

    /// As [`encode`](Self::encode), for symbols or references to them from any iterator.
    ///
    /// ```
    /// let book = huffio::CodeBook::from_samples("déjà vu".chars())?;
    /// let mut writer = huffio::BitWriter::new(Vec::new());
    /// book.encode_iter("vu déjà".chars(), &mut writer)?;
    /// assert_eq!(writer.bit_position(), 20);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As `encode`. With the sink's, no symbol has been taken from the iterator.
    pub fn encode_iter<W: ByteSink>(
        &self,
        symbols: impl IntoIterator<Item = impl Borrow<S>>,
        writer: &mut BitWriter<W>,
    ) -> Result<(), Error> {
        writer.begin()?;
        for (index, symbol) in symbols.into_iter().enumerate() {
            let code = self.code_at(symbol.borrow(), index)?;
            writer.resume().put_code(code);
        }
        Ok(())
    }

    /// Writes the code word of one symbol.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`], and the sink's.
    #[inline(always)]
    pub fn encode_symbol<W: ByteSink>(
        &self,
        symbol: &S,
        writer: &mut BitWriter<W>,
    ) -> Result<(), Error> {
        let find = || self.word_table.if_made()?.as_ref()?.word(symbol);
        writer.write_or(find, |writer| self.encode_slowly(symbol, writer))
    }

    /// The number of bits that [`encode`](Self::encode) would write, found in less time.
    ///
    /// ```
    /// let book = huffio::CodeBook::from_lengths([(b'a', 1), (b'b', 2), (b'n', 2)])?;
    /// assert_eq!(book.encoded_len(b"banana")?, 9);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`].
    pub fn encoded_len(&self, symbols: &[S]) -> Result<u64, Error> {
        let mut total = 0;
        let Some(table) = self.word_table() else {
            self.search_each(symbols, |code| total += u64::from(code.len()))?;
            return Ok(total);
        };
        for (number, chunk) in symbols.chunks(SUM_LEN).enumerate() {
            if let Some(bits) = table.sum(chunk) {
                total += bits;
                continue;
            }
            for (symbol, index) in chunk.iter().zip(number * SUM_LEN..) {
                total += u64::from(self.code_at(symbol, index)?.len());
            }
        }
        Ok(total)
    }

    #[inline(never)]
    fn encode_slowly<W: ByteSink>(
        &self,
        symbol: &S,
        writer: &mut BitWriter<W>,
    ) -> Result<(), Error> {
        writer.write_code(self.code_at(symbol, 0)?)
    }

    /// The index of the symbol's first code word.
    #[inline(never)]
    pub(super) fn index_of(&self, symbol: &S) -> Option<usize> {
        let index = self.symbols.partition_point(|other| other < symbol);
        (self.symbols.get(index) == Some(symbol)).then_some(index)
    }

    /// The code word for the symbol at `index` of a call's input.
    #[inline(always)]
    fn code_at(&self, symbol: &S, index: usize) -> Result<Code, Error> {
        match self.code(symbol) {
            Some(code) => Ok(code),
            None => Err(Error::UnknownSymbol { index }),
        }
    }

    /// Visits the code word of each symbol, in a book with no word table.
    #[inline]
    fn search_each(&self, symbols: &[S], mut visit: impl FnMut(Code)) -> Result<(), Error> {
        let mut done = 0;
        // `search` would find a repeated symbol's last code word, and not its shortest.
        let groups = if self.repeats { &[] } else { symbols.as_chunks::<LANES>().0 };
        for group in groups {
            for (index, symbol) in search(&self.symbols, group).into_iter().zip(group) {
                if self.symbols.get(index) != Some(symbol) {
                    return Err(Error::UnknownSymbol { index: done });
                }
                visit(self.codes[index]);
                done += 1;
            }
        }
        (done..symbols.len()).try_for_each(|at| self.code_at(&symbols[at], at).map(&mut visit))
    }
}

/// For each of `group`, the index that it has if it is in the sorted `alphabet`.
#[inline(never)]
fn search<S: Ord>(alphabet: &[S], group: &[S; LANES]) -> [usize; LANES] {
    let mut found = [0; LANES];
    let mut span = alphabet.len();
    while span > 1 {
        let half = span / 2;
        for (low, symbol) in found.iter_mut().zip(group) {
            let middle = *low + half;
            *low = select_unpredictable(*symbol < alphabet[middle], *low, middle);
        }
        span -= half;
    }
    found
}
