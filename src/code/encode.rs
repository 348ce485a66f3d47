//! From symbols to bits.

use core::hint::select_unpredictable;

use super::book::CodeBook;
use super::common::CHUNK;
use crate::bits::{Batch, BitWriter, ByteSink};
use crate::error::Error;

/// The number of binary searches that run in step, so that their loads overlap.
const LANES: usize = 4;

impl<S: Ord> CodeBook<S> {
    /// Writes the code word of each symbol. It does not mark the end, and does not pad.
    ///
    /// The call writes all or nothing, so the writer buffers its whole output. To keep memory low,
    /// pass long data a slice at a time.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`], and the sink's.
    pub fn encode<W: ByteSink>(
        &self,
        symbols: &[S],
        writer: &mut BitWriter<W>,
    ) -> Result<(), Error> {
        writer.all_or_nothing(|writer| {
            for (number, chunk) in symbols.chunks(CHUNK).enumerate() {
                let words = (chunk.len() * usize::from(self.max_length())).div_ceil(64);
                writer
                    .batch(words, |batch| self.put_chunk(chunk, batch))
                    .map_err(|at| Error::UnknownSymbol { index: number * CHUNK + at })?;
            }
            Ok(())
        })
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

    /// This and the next fail with the place of the first unknown symbol.
    #[inline(always)]
    fn put_chunk(&self, chunk: &[S], batch: &mut Batch<'_>) -> Result<(), usize> {
        let (groups, tail) = chunk.as_chunks::<LANES>();
        if let (Some(common), Ok(whole)) = (&self.common, chunk.try_into()) {
            let slots = common.slots(&self.symbols, whole);
            for (number, (&slots, group)) in slots.as_chunks().0.iter().zip(groups).enumerate() {
                match common.join(slots) {
                    Some((bits, len)) => batch.put(bits, len),
                    None => self.put_group(group, batch).map_err(|at| number * LANES + at)?,
                }
            }
            return Ok(());
        }
        for (number, group) in groups.iter().enumerate() {
            self.put_group(group, batch).map_err(|at| number * LANES + at)?;
        }
        for (at, symbol) in (groups.len() * LANES..).zip(tail) {
            batch.put_code(self.code(symbol).ok_or(at)?);
        }
        Ok(())
    }

    #[inline(always)]
    fn put_group(&self, group: &[S; LANES], batch: &mut Batch<'_>) -> Result<(), usize> {
        for (at, (index, symbol)) in self.search(group).into_iter().zip(group).enumerate() {
            if self.symbols.get(index) != Some(symbol) {
                return Err(at);
            }
            batch.put_code(self.codes[index]);
        }
        Ok(())
    }

    /// For each of `group`, the index that it has if it is in the book.
    #[inline(always)]
    fn search(&self, group: &[S; LANES]) -> [usize; LANES] {
        let mut found = [0; LANES];
        let mut span = self.symbols.len();
        while span > 1 {
            let half = span / 2;
            for (low, symbol) in found.iter_mut().zip(group) {
                let middle = *low + half;
                *low = select_unpredictable(*symbol < self.symbols[middle], *low, middle);
            }
            span -= half;
        }
        found
    }
}
