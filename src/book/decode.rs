//! From bits to symbols.
//!
//! The fast paths take only code words that lie wholly within the bits in hand. They leave all
//! else to `decode_slowly`, the one place that reads the source or makes an error.

use alloc::vec::Vec;
use core::iter::FusedIterator;

use super::code_book::CodeBook;
use super::keys::{as_bytes, is_small};
use super::multi_symbol_table::MAX_ALPHABET;
use crate::bits::{BitReader, ByteSource, Cursor, STRIDE_BITS, WINDOW_BITS};
use crate::error::Error;

/// Fewer symbols than this are not worth the making of a burst table.
const MIN_BURST_SYMBOLS: usize = 64;

/// Fewer symbols than this are decoded from the reader's hand.
const MIN_LONG_RUN: usize = 1024;

/// So many code words from the primary table fit in a cursor's stride.
const WORDS_PER_REFILL: usize = STRIDE_BITS as usize / WINDOW_BITS as usize;

impl<S> CodeBook<S> {
    /// Reads one code word, and returns its symbol.
    ///
    /// # Errors
    ///
    /// [`Error::UnassignedCode`], [`Error::OutOfBits`], and the source's. Nothing is consumed.
    #[inline(always)]
    pub fn decode_symbol<R: ByteSource>(&self, reader: &mut BitReader<R>) -> Result<&S, Error> {
        let prefix = self.table.prefix(reader.window());
        let found = if is_small::<S>() {
            let (symbol, len) = &self.by_prefix[prefix];
            Some((symbol, usize::from(*len)))
        } else {
            let entry = self.table.primary()[prefix];
            (entry.len() != 0).then(|| (&self.symbols[entry.symbol()], entry.len().into()))
        };
        // Both ways end in the same step, which lets a caller's loop keep the state in registers.
        let (symbol, len) = match found {
            Some((symbol, len)) if reader.holds(len) => (symbol, len),
            _ => (&self.symbols[self.decode_slowly(reader)?], 0),
        };
        reader.step(len);
        Ok(symbol)
    }

    /// Fills `symbols`, reading exactly that many code words.
    ///
    /// # Errors
    ///
    /// As [`decode_symbol`](Self::decode_symbol). The reader goes back to where the call began,
    /// and `symbols` holds nothing of use. With a source that often has to wait, or to keep what
    /// comes before an error, use [`decode_some`](Self::decode_some).
    pub fn decode_into<R: ByteSource>(
        &self,
        reader: &mut BitReader<R>,
        symbols: &mut [S],
    ) -> Result<(), Error>
    where
        S: Ord + Clone,
    {
        if self.repeats || self.is_free() {
            return self.decode_word_by_word(reader, symbols);
        }
        let start = reader.bit_position();
        let mut done = 0;
        while done < symbols.len() {
            let error = match self.decode_some(reader, &mut symbols[done..]) {
                Ok(0) => reader.out_of_bits(),
                Ok(count) => {
                    done += count;
                    continue;
                }
                Err(error) => error,
            };
            reader.rewind(start, |writer| self.encode(&symbols[..done], writer))?;
            return Err(error);
        }
        Ok(())
    }

    /// Decodes into the start of `symbols` and returns how many, as `std::io::Read::read` does.
    /// The rest of `symbols` may be overwritten too.
    ///
    /// It returns 0 only if `symbols` is empty or the input [is at its end](BitReader::is_at_end).
    /// Once it has one symbol, it does not wait for the source. Padding would decode as symbols:
    /// see [`decode_iter`](Self::decode_iter).
    ///
    /// # Errors
    ///
    /// As [`decode_symbol`](Self::decode_symbol), for the first symbol. Trouble further on is left
    /// for the next call. [`Error::FreeSymbol`] if the book's only symbol takes no bits.
    pub fn decode_some<R: ByteSource>(
        &self,
        reader: &mut BitReader<R>,
        symbols: &mut [S],
    ) -> Result<usize, Error>
    where
        S: Clone,
    {
        self.check_not_free()?;
        if symbols.is_empty() || reader.is_at_end()? {
            return Ok(0);
        }
        symbols[0].clone_from(self.decode_symbol(reader)?);
        let mut done = 1;
        loop {
            let (rest, more) = (&mut symbols[done..], reader.can_top_up());
            if rest.len() >= MIN_LONG_RUN
                && let Some(count) =
                    reader.with_long_cursor(|cursor| self.decode_run(cursor, rest, false))
            {
                return Ok(done + count);
            }
            done += reader.with_cursor(|cursor| self.decode_run(cursor, rest, more));
            if done == symbols.len() || !reader.top_up() {
                return Ok(done);
            }
        }
    }

    /// Iterates over the symbols up to the end of the input, or up to the first error.
    ///
    /// Padding looks like code words. So `take` a known number of symbols, or tell the reader where
    /// the bits end with [`set_limit`](BitReader::set_limit) or
    /// [`set_padding_len`](BitReader::set_padding_len), or use
    /// [`encode_message`](Self::encode_message), which marks the end. If the book's only symbol
    /// takes no bits, the one item is [`Error::FreeSymbol`].
    ///
    /// ```
    /// use huffio::{BitReader, CodeBook};
    ///
    /// let book = CodeBook::from_lengths([('a', 1), ('b', 2), ('n', 2)])?;
    /// let mut reader = BitReader::new(&[0b10_0_11_0_11, 0b0_0000000][..]);
    /// reader.set_padding_len(7);
    /// assert_eq!(book.decode_iter(&mut reader).collect::<Result<String, _>>()?, "banana");
    /// # Ok::<(), huffio::Error>(())
    /// ```
    pub fn decode_iter<'a, R: ByteSource>(
        &'a self,
        reader: &'a mut BitReader<R>,
    ) -> DecodeIter<'a, S, R>
    where
        S: Clone,
    {
        DecodeIter { book: self, reader, ended: false }
    }

    /// Reads any code word and returns its index, and reads the source no more often than it must.
    #[cold]
    #[inline(never)]
    fn decode_slowly<R: ByteSource>(&self, reader: &mut BitReader<R>) -> Result<usize, Error> {
        if self.is_free() {
            return Ok(0);
        }
        loop {
            let (window, known) = (reader.next_word(), reader.in_hand() as u64);
            if let Some((index, len)) = self.table.lookup(window)
                && reader.holds(len.into())
            {
                reader.advance(len);
                return Ok(index);
            }
            match self.failure(window, known, reader.bit_position()) {
                Error::OutOfBits { .. } if reader.fill()? => {}
                error => return Err(error),
            }
        }
    }

    /// Why the `known` bits at `position`, which start `window`, hold no code word.
    pub(super) fn failure(&self, window: u64, known: u64, position: u64) -> Error {
        let could_continue =
            |known: u8| self.table.could_continue(window & !(u64::MAX >> known), known);
        match known {
            0 => Error::OutOfBits { position },
            1..64 if could_continue(known as u8) => Error::OutOfBits { position },
            _ => Error::UnassignedCode { position },
        }
    }

    /// `decode_into` for books whose symbols do not tell which bits were read.
    fn decode_word_by_word<R: ByteSource>(
        &self,
        reader: &mut BitReader<R>,
        symbols: &mut [S],
    ) -> Result<(), Error>
    where
        S: Clone,
    {
        let (start, mut read) = (reader.bit_position(), Vec::new());
        let result = symbols.iter_mut().try_for_each(|place| {
            let index = self.decode_slowly(reader)?;
            place.clone_from(&self.symbols[index]);
            read.extend(self.repeats.then_some(index as u32));
            Ok(())
        });
        if result.is_err() {
            let mut words = read.into_iter().map(|index| self.codes[index as usize]);
            reader.rewind(start, |writer| words.try_for_each(|code| writer.write_code(code)))?;
        }
        result
    }

    /// Decodes until `symbols` is full or no code word follows, and returns how many. If `more`
    /// bits are to come, it may leave the last few to go with them.
    #[inline]
    fn decode_run(&self, cursor: &mut Cursor<'_>, symbols: &mut [S], more: bool) -> usize
    where
        S: Clone,
    {
        let bursts = if symbols.len() < MIN_BURST_SYMBOLS { None } else { self.burst_table() };
        let Some(bursts) = bursts else { return self.decode_singly(cursor, symbols) };
        let mut padded = Vec::new();
        let is_long = symbols.len() >= MIN_LONG_RUN && cursor.left() >= 8 * MIN_LONG_RUN as u64;
        if is_long && as_bytes(symbols).is_none() {
            padded.reserve_exact(MAX_ALPHABET);
            padded.extend_from_slice(&self.symbols);
            padded.resize(MAX_ALPHABET, self.symbols[0].clone());
        }
        let alphabet = if padded.is_empty() { &self.symbols } else { &padded };
        let mut done = 0;
        loop {
            done += bursts.decode::<S, false>(alphabet, cursor, &mut symbols[done..]);
            if more && cursor.is_near_end() {
                return done;
            }
            let Some(place) = symbols.get_mut(done) else { return done };
            let Some(symbol) = self.take_symbol(cursor) else { return done };
            place.clone_from(symbol);
            done += 1;
        }
    }

    /// As [`decode_run`](Self::decode_run), with one look-up for each symbol.
    #[inline(never)]
    fn decode_singly(&self, cursor: &mut Cursor<'_>, symbols: &mut [S]) -> usize
    where
        S: Clone,
    {
        cursor.in_registers(|cursor| {
            let (primary, mut done) = (self.table.primary(), 0);
            loop {
                'short: while let Some(places) =
                    symbols[done..].first_chunk_mut::<WORDS_PER_REFILL>()
                    && !cursor.is_near_end()
                {
                    let mut prefix = self.table.prefix(cursor.window());
                    cursor.refill();
                    for place in places {
                        let entry = primary[prefix];
                        if entry.len() == 0 {
                            break 'short;
                        }
                        cursor.advance(entry.len().into());
                        prefix = self.table.prefix(cursor.window());
                        place.clone_from(&self.symbols[entry.symbol()]);
                        done += 1;
                    }
                }
                let Some(place) = symbols.get_mut(done) else { return done };
                let Some(symbol) = self.take_symbol(cursor) else { return done };
                place.clone_from(symbol);
                done += 1;
            }
        })
    }

    /// Reads the next code word, if there is a whole one.
    #[inline(always)]
    pub(super) fn take_symbol(&self, cursor: &mut Cursor<'_>) -> Option<&S> {
        let prefix = self.table.prefix(cursor.window());
        cursor.refill();
        let found = self.table.lookup_from(prefix, cursor.window());
        let (index, len) = found.filter(|&(_, len)| u64::from(len) <= cursor.left())?;
        cursor.advance_far(len.into());
        Some(&self.symbols[index])
    }
}

/// The iterator of [`CodeBook::decode_iter`].
///
/// It ends after an error, with the reader just before the code word that failed. To go on after
/// `WouldBlock`, make another.
#[derive(Debug)]
#[must_use = "iterators are lazy and do nothing unless consumed"]
pub struct DecodeIter<'a, S, R> {
    book: &'a CodeBook<S>,
    reader: &'a mut BitReader<R>,
    ended: bool,
}

impl<S: Clone, R: ByteSource> Iterator for DecodeIter<'_, S, R> {
    type Item = Result<S, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let item = match self.book.check_not_free().and_then(|()| self.reader.is_at_end()) {
            Ok(true) => None,
            Ok(false) => Some(self.book.decode_symbol(self.reader).cloned()),
            Err(error) => Some(Err(error)),
        };
        self.ended = !matches!(item, Some(Ok(_)));
        item
    }
}

impl<S: Clone, R: ByteSource> FusedIterator for DecodeIter<'_, S, R> {}
