//! From symbols to bits.

use core::borrow::Borrow;
use core::hint::select_unpredictable;

use super::code_book::CodeBook;
use super::word_table::WordTable;
use crate::bits::{BitCursorMut, BitWriter, ByteSink, Code, MsbFirst};
use crate::code::packed::SUM_LEN;
use crate::error::Error;

/// The number of binary searches that run in step, so that their loads overlap.
const LANES: usize = 8;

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
    #[inline]
    pub fn encode<W: ByteSink>(
        &self,
        symbols: &[S],
        writer: &mut BitWriter<W>,
    ) -> Result<(), Error> {
        writer.begin()?;
        let (mut rest, longest) = (symbols, usize::from(self.max_length()));
        while !rest.is_empty() {
            let (room, done) = (writer.resume(), symbols.len() - rest.len());
            let piece = take_fitting(&mut rest, longest, room);
            (writer.with_cursor(|cursor| self.encode_or_index(piece, cursor)))
                .map_err(|index| Error::UnknownSymbol { index: done + index })?;
        }
        Ok(())
    }

    /// As [`encode`](Self::encode), straight into a slice: the fastest way for short strings.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`]. The symbols before its `index` are written.
    #[inline]
    pub fn encode_to_cursor(
        &self,
        symbols: &[S],
        cursor: &mut BitCursorMut<'_, MsbFirst>,
    ) -> Result<(), Error> {
        self.encode_or_index(symbols, cursor).map_err(|index| Error::UnknownSymbol { index })
    }

    /// It fails with the index of a symbol that has no code word.
    #[inline(always)]
    pub(super) fn encode_or_index(
        &self,
        symbols: &[S],
        cursor: &mut BitCursorMut<'_, MsbFirst>,
    ) -> Result<(), usize> {
        let write = |code, cursor: &mut BitCursorMut<'_, MsbFirst>| {
            cursor.write_code(code);
            cursor.flush();
        };
        match self.word_table() {
            Some(table) => table.write(symbols, cursor, |index, cursor| {
                self.code(&symbols[index]).map(|code| write(code, cursor)).ok_or(index)
            }),
            None => self.search_each(symbols, |code| write(code, cursor)),
        }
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
        let table = self.word_table();
        for (index, symbol) in symbols.into_iter().enumerate() {
            writer.go_on(
                #[inline(always)]
                || self.word_at(table, symbol.borrow(), index),
            )?;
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
        writer.write_window(
            #[inline(always)]
            || self.word_at(self.word_table.if_made().and_then(Option::as_ref), symbol, 0),
        )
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
            (self.search_each(symbols, |code| total += u64::from(code.len())))
                .map_err(|index| Error::UnknownSymbol { index })?;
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

    /// As [`code_at`](Self::code_at), at the top of a word and with its length.
    #[inline(always)]
    fn word_at(
        &self,
        table: Option<&WordTable>,
        symbol: &S,
        index: usize,
    ) -> Result<(u64, u32), Error> {
        #[cold]
        #[inline(never)]
        fn slowly<S: Ord>(book: &CodeBook<S>, symbol: &S) -> Option<Code> {
            book.code(symbol)
        }
        match table.and_then(|table| table.word(symbol)) {
            Some(word) => Ok(word),
            None => match slowly(self, symbol) {
                Some(code) => Ok((code.left_aligned(), code.len().into())),
                None => Err(Error::UnknownSymbol { index }),
            },
        }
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

    /// Visits the code word of each symbol, in a book with no word table. It fails as
    /// [`encode_or_index`](Self::encode_or_index) does.
    #[inline]
    fn search_each(&self, symbols: &[S], mut visit: impl FnMut(Code)) -> Result<(), usize> {
        let mut done = 0;
        // `search` would find a repeated symbol's last code word, and not its shortest.
        let groups = if self.repeats { &[] } else { symbols.as_chunks::<LANES>().0 };
        for group in groups {
            for (index, symbol) in search(&self.symbols, group).into_iter().zip(group) {
                if self.symbols.get(index) != Some(symbol) {
                    return Err(done);
                }
                visit(self.codes[index]);
                done += 1;
            }
        }
        (done..symbols.len()).try_for_each(|at| self.code(&symbols[at]).map(&mut visit).ok_or(at))
    }
}

/// Takes as many symbols as surely fit `room` bits, if none has a code word of over `longest`.
#[inline(always)]
pub(super) fn take_fitting<'a, S>(symbols: &mut &'a [S], longest: usize, room: usize) -> &'a [S] {
    // The test saves a division.
    let fits = symbols.len().saturating_mul(longest) <= room;
    let taken;
    (taken, *symbols) = symbols.split_at(if fits { symbols.len() } else { room / longest });
    taken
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
