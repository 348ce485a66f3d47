//! From symbols to bits.

use core::hint::select_unpredictable;

use super::code_book::CodeBook;
use super::word_table::{CHUNK, as_bytes};
use crate::bits::{Batch, BitWriter, ByteSink};
use crate::error::Error;

/// The number of binary searches that run in step, so that their loads overlap.
const LANES: usize = 8;

impl<S: Ord> CodeBook<S> {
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
        writer.drain_if_full()?;
        for (number, chunk) in symbols.chunks(CHUNK).enumerate() {
            writer.drain_or_defer();
            let words = (chunk.len() * usize::from(self.max_length())).div_ceil(64);
            writer
                .batch(words, |batch| self.put_chunk(chunk, batch))
                .map_err(|at| Error::UnknownSymbol { index: number * CHUNK + at })?;
        }
        Ok(())
    }

    /// Writes the code word of one symbol.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`], and the sink's.
    #[inline]
    pub fn encode_symbol<W: ByteSink>(
        &self,
        symbol: &S,
        writer: &mut BitWriter<W>,
    ) -> Result<(), Error> {
        match self.code(symbol) {
            Some(code) => writer.write_code(code),
            None => Err(Error::UnknownSymbol { index: 0 }),
        }
    }

    /// Fails with the place of the first unknown symbol.
    #[inline]
    fn put_chunk(&self, chunk: &[S], batch: &mut Batch<'_>) -> Result<(), usize> {
        let put_one = |at: usize, batch: &mut Batch<'_>| {
            self.code(&chunk[at]).map(|code| batch.put_code(code)).ok_or(at)
        };
        if let (Some(codes), Some(bytes)) = (&self.word_table, as_bytes(chunk)) {
            return codes.put_chunk(bytes, batch, put_one);
        }
        batch.in_registers(|batch| {
            let mut at = 0;
            for group in chunk.as_chunks::<LANES>().0 {
                for (index, symbol) in search(&self.symbols, group).into_iter().zip(group) {
                    if self.symbols.get(index) != Some(symbol) {
                        return Err(at);
                    }
                    batch.put_code(self.codes[index]);
                    at += 1;
                }
            }
            (at..chunk.len()).try_for_each(|at| put_one(at, batch))
        })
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
