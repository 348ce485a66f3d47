//! From bits to symbols.
//!
//! The fast paths take only code words that lie wholly within the buffered bits. They leave all
//! else to `fill_or_fail`, the one place that reads the source or makes an error.

use core::iter::FusedIterator;

use super::code_book::CodeBook;
use super::multi_symbol_table::MAX_WORDS;
use crate::bits::{BitCursor, BitReader, ByteSource, MsbFirst, WORD_BITS};
use crate::code::decode_table::MAX_INDEX_BITS;
use crate::error::Error;

/// So many leave an index's worth of the window valid, so a look-up never waits for a refill.
const LOOKUPS_PER_REFILL: usize = (64 / MAX_INDEX_BITS - 1) as usize;

impl<S> CodeBook<S> {
    /// Reads one code word, and returns its symbol.
    ///
    /// # Errors
    ///
    /// [`Error::UnassignedCode`], [`Error::OutOfBits`], and the source's. Nothing is consumed.
    #[inline(always)]
    pub fn decode_symbol<R: ByteSource>(&self, reader: &mut BitReader<R>) -> Result<&S, Error> {
        // The look-up does not wait for the refill, which serves the next call.
        let (window, held) = reader.held();
        let entry = self.table.entry(window);
        reader.refill();
        if u32::from(entry.len) > held {
            return self.decode_slowly(reader);
        }
        reader.advance(entry.len.into());
        Ok(&self.symbols[entry.value.get()])
    }

    /// Fills `symbols`, reading exactly that many code words.
    ///
    /// # Errors
    ///
    /// As [`decode_symbol`](Self::decode_symbol). The reader goes back to where the call began,
    /// and `symbols` holds nothing of use. So its buffer grows to the coded size of the call. To
    /// bound that, with a source that often has to wait, or to keep what comes before an error,
    /// use [`decode_some`](Self::decode_some).
    #[inline]
    pub fn decode_into<R: ByteSource>(
        &self,
        reader: &mut BitReader<R>,
        symbols: &mut [S],
    ) -> Result<(), Error>
    where
        S: Clone,
    {
        reader.atomically(|reader| {
            let mut done = 0;
            loop {
                done += self.decode_buffered(reader, &mut symbols[done..]);
                if done == symbols.len() {
                    return Ok(());
                }
                self.fill_or_fail(reader)?;
            }
        })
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
        if symbols.is_empty() || (reader.buffered() == 0 && reader.is_at_end()?) {
            return Ok(0);
        }
        loop {
            match self.decode_buffered(reader, symbols) {
                0 => self.fill_or_fail(reader)?,
                count => return Ok(count),
            }
        }
    }

    /// Decodes from a slice into the start of `symbols`, and returns how many: the fastest way for
    /// short strings. The rest of `symbols` may be overwritten too.
    ///
    /// It stops when `symbols` is full, or before bits that are no whole code word, such as padding.
    ///
    /// ```
    /// use huffio::codec::BitCursor;
    ///
    /// let book = huffio::CodeBook::from_lengths([(b'a', 1), (b'b', 3), (b'n', 3)])?;
    /// let (mut cursor, mut text) = (BitCursor::new(&[0b100_0_101_0, 0b101_0_1111]), [0; 16]);
    /// let len = book.decode_from_cursor(&mut cursor, &mut text);
    /// assert_eq!((&text[..len], cursor.remaining()), (&b"banana"[..], 4));
    /// # Ok::<(), huffio::Error>(())
    /// ```
    #[inline]
    pub fn decode_from_cursor(
        &self,
        cursor: &mut BitCursor<'_, MsbFirst>,
        symbols: &mut [S],
    ) -> usize
    where
        S: Clone,
    {
        if cursor.check().is_ok() { self.decode_run(cursor, cursor.end(), symbols) } else { 0 }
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

    /// Reads any code word, and reads the source no more often than it must.
    #[cold]
    #[inline(never)]
    fn decode_slowly<R: ByteSource>(&self, reader: &mut BitReader<R>) -> Result<&S, Error> {
        loop {
            if let Some(entry) = self.table.look_up(reader.next_window())
                && u64::from(entry.len) <= reader.buffered()
            {
                reader.advance_far(entry.len);
                return Ok(&self.symbols[entry.value.get()]);
            }
            self.fill_or_fail(reader)?;
        }
    }

    /// Where the buffered bits start with no whole code word, buffers more if more could help.
    #[inline]
    fn fill_or_fail<R: ByteSource>(&self, reader: &mut BitReader<R>) -> Result<(), Error> {
        if reader.buffered() > 0 {
            let (window, known) = (reader.next_window(), reader.buffered());
            match self.table.failure(window, known, reader.bit_position()) {
                Error::OutOfBits { .. } => {}
                error => return Err(error),
            }
        }
        if reader.fill()? { Ok(()) } else { Err(reader.out_of_bits()) }
    }

    #[inline(always)]
    fn decode_buffered<R>(&self, reader: &mut BitReader<R>, symbols: &mut [S]) -> usize
    where
        S: Clone,
    {
        if reader.buffered() == 0 && !self.is_free() {
            return 0;
        }
        reader.with_cursor(|cursor, end| self.decode_run(cursor, end, symbols))
    }

    /// Decodes until `symbols` is full or no code word lies before `end`, and returns how many.
    #[inline(never)]
    pub(super) fn decode_run(
        &self,
        shared: &mut BitCursor<'_, MsbFirst>,
        end: u64,
        symbols: &mut [S],
    ) -> usize
    where
        S: Clone,
    {
        let multi = self.multi_symbol_table(symbols.len());
        // A local copy stays in registers.
        let (mut cursor, mut done) = (*shared, 0);
        loop {
            let mut stop = symbols.len();
            if let Some(multi) = multi {
                done += multi.decode(&self.symbols, &mut cursor, end, &mut symbols[done..]);
                // It may have left the last few words.
                stop = stop.min(done + MAX_WORDS);
            }
            done += self.decode_short_words(&mut cursor, end, &mut symbols[done..stop]);
            // The next word may be a long one.
            let Some(place) = symbols.get_mut(done) else { break };
            cursor.refill();
            let found = self.table.look_up(cursor.window());
            let left = end - cursor.bit_position();
            let Some(entry) = found.filter(|entry| u64::from(entry.len) <= left) else { break };
            cursor.read_bits(entry.len);
            place.clone_from(&self.symbols[entry.value.get()]);
            done += 1;
        }
        *shared = cursor;
        done
    }

    /// Decodes words that take one look-up each, and returns how many.
    #[inline(always)]
    fn decode_short_words(
        &self,
        cursor: &mut BitCursor<'_, MsbFirst>,
        end: u64,
        symbols: &mut [S],
    ) -> usize
    where
        S: Clone,
    {
        cursor.refill();
        let (mut entry, mut done) = (self.table.entry(cursor.window()), 0);
        loop {
            let mut allowed = (end - cursor.bit_position()).min(WORD_BITS.into()) as u32;
            for _ in 0..LOOKUPS_PER_REFILL {
                let len = u32::from(entry.len);
                let Some(place) = symbols.get_mut(done).filter(|_| len <= allowed) else {
                    return done;
                };
                place.clone_from(&self.symbols[entry.value.get()]);
                cursor.advance(len);
                (entry, allowed, done) =
                    (self.table.entry(cursor.window()), allowed - len, done + 1);
            }
            cursor.refill();
        }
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

    #[inline(always)]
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
