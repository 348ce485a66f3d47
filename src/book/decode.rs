//! From bits to symbols.
//!
//! The loops for slices take only code words that lie well inside the bits in hand. They leave
//! all else to `peek_symbol`, the one place that reads the source or makes an error.

use core::iter::FusedIterator;

use super::code_book::CodeBook;
use crate::bits::raw::WORD_BITS;
use crate::bits::{BitReader, ByteSource};
use crate::error::Error;

impl<S> CodeBook<S> {
    /// Reads one code word, and returns its symbol.
    ///
    /// # Errors
    ///
    /// [`Error::UnassignedCode`], [`Error::OutOfBits`], and the source's. Nothing is consumed.
    #[inline]
    pub fn decode_symbol<R: ByteSource>(&self, reader: &mut BitReader<R>) -> Result<&S, Error> {
        let (index, len) = match self.peek_window(reader) {
            Some(found) => found,
            None => self.peek_symbol(reader)?,
        };
        reader.advance(len);
        Ok(&self.symbols[index])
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
    /// for the next call.
    pub fn decode_some<R: ByteSource>(
        &self,
        reader: &mut BitReader<R>,
        symbols: &mut [S],
    ) -> Result<usize, Error>
    where
        S: Clone,
    {
        if symbols.is_empty() || reader.is_at_end()? {
            return Ok(0);
        }
        symbols[0].clone_from(self.decode_symbol(reader)?);
        let mut done = 1;
        loop {
            done += self.decode_many(reader, &mut symbols[done..]);
            reader.load_window();
            let Some((place, (index, len))) = symbols.get_mut(done).zip(self.peek_window(reader))
            else {
                return Ok(done);
            };
            place.clone_from(&self.symbols[index]);
            reader.advance(len);
            done += 1;
        }
    }

    /// Iterates over the symbols up to the end of the input, or up to the first error.
    ///
    /// Padding looks like code words. So `take` a known number of symbols, or tell the reader where
    /// the bits end with [`set_limit`](BitReader::set_limit) or
    /// [`set_padding_len`](BitReader::set_padding_len), or use
    /// [`encode_message`](Self::encode_message), which marks the end.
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

    /// The index and length of the next code word, if all of it is in the reader's window.
    #[inline(always)]
    fn peek_window<R>(&self, reader: &BitReader<R>) -> Option<(usize, u8)> {
        let (window, known) = reader.window();
        self.table.lookup(window).filter(|&(_, len)| len <= known)
    }

    /// The index and length of the next code word, reading no more often than it must.
    #[inline(never)]
    fn peek_symbol<R: ByteSource>(&self, reader: &mut BitReader<R>) -> Result<(usize, u8), Error> {
        loop {
            reader.load_window();
            if let Some(found) = self.peek_window(reader) {
                return Ok(found);
            }
            let (window, known) = reader.window();
            if known > 0 && !self.table.could_continue(window, known) {
                return Err(Error::UnassignedCode { position: reader.bit_position() });
            }
            if !reader.fill()? {
                return Err(reader.out_of_bits());
            }
        }
    }

    /// Decodes as many symbols as is easy, perhaps none.
    #[inline]
    fn decode_many<R>(&self, reader: &mut BitReader<R>, symbols: &mut [S]) -> usize
    where
        S: Clone,
    {
        let mut done = 0;
        reader.with_cursor(|cursor| {
            if let Some(bursts) = self.bursts.get(&self.codes, symbols.len()) {
                done = bursts.decode(&self.symbols, cursor, symbols);
                return;
            }
            while done < symbols.len() && cursor.refill() {
                match self.table.lookup(cursor.window()) {
                    Some((index, len)) if u32::from(len) <= WORD_BITS => {
                        symbols[done].clone_from(&self.symbols[index]);
                        cursor.advance(len.into());
                        done += 1;
                    }
                    _ => return,
                }
            }
        });
        done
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
        let item = match self.reader.is_at_end() {
            Ok(true) => None,
            Ok(false) => Some(self.book.decode_symbol(self.reader).cloned()),
            Err(error) => Some(Err(error)),
        };
        self.ended = !matches!(item, Some(Ok(_)));
        item
    }
}

impl<S: Clone, R: ByteSource> FusedIterator for DecodeIter<'_, S, R> {}
