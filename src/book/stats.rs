//! How well a code suits some frequencies.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::{LOG2_E, SQRT_2};

use super::code_book::CodeBook;
use crate::error::Error;

/// What [`CodeBook::stats`] measures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Shannon's entropy of the frequencies, in bits a symbol. No prefix code averages less.
    pub entropy: f64,
    /// The bits a symbol that this code takes.
    pub average_length: f64,
    /// `entropy / average_length`, from 0 to 1. With nothing to code it is 1, and those two are 0.
    pub efficiency: f64,
    /// The sum of the frequencies.
    pub symbol_count: u128,
    /// The exact size of the coded symbols, without padding or a table.
    pub coded_bits: u128,
}

impl<S: Ord> CodeBook<S> {
    /// Measures this code on data with these frequencies. Those of a repeated symbol add up.
    ///
    /// ```
    /// let frequencies = [('a', 2), ('b', 1), ('c', 1)];
    /// let stats = huffio::CodeBook::from_frequencies(frequencies)?.stats(frequencies)?;
    /// assert_eq!((stats.entropy, stats.average_length, stats.efficiency), (1.5, 1.5, 1.0));
    /// assert_eq!(stats.coded_bits, 6);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`] if a symbol occurs and has no code word, and
    /// [`Error::FrequencyOverflow`].
    pub fn stats(&self, frequencies: impl IntoIterator<Item = (S, u64)>) -> Result<Stats, Error> {
        let counts = self.counts(frequencies)?;
        let symbol_count: u128 = counts.iter().map(|&count| u128::from(count)).sum();
        let sizes =
            counts.iter().zip(&self.codes).map(|(&n, c)| u128::from(n) * u128::from(c.len()));
        let coded_bits: u128 = sizes.sum();

        let total = symbol_count.max(1) as f64;
        let occurring = counts.iter().filter(|&&count| count != 0).map(|&count| count as f64);
        let entropy = occurring.fold(0.0, |sum, count| sum + count * log2(total / count)) / total;
        let average_length = coded_bits as f64 / total;
        let efficiency = if coded_bits == 0 { 1.0 } else { (entropy / average_length).min(1.0) };
        Ok(Stats { entropy, average_length, efficiency, symbol_count, coded_bits })
    }

    /// The frequency of each of the book's symbols, by index.
    pub(super) fn counts(
        &self,
        frequencies: impl IntoIterator<Item = (S, u64)>,
    ) -> Result<Vec<u64>, Error> {
        let mut counts = vec![0_u64; self.len()];
        for (index, (symbol, frequency)) in frequencies.into_iter().enumerate() {
            if frequency != 0 {
                let count =
                    &mut counts[self.index_of(&symbol).ok_or(Error::UnknownSymbol { index })?];
                *count = count.checked_add(frequency).ok_or(Error::FrequencyOverflow)?;
            }
        }
        Ok(counts)
    }
}

/// The logarithm of a finite `x` of at least 1. `core` has none.
fn log2(x: f64) -> f64 {
    // With x = m 2^e and m within √2 of 1, ln m = 2 (z + z³/3 + …) for z = (m - 1) / (m + 1).
    // As |z| < 0.172, eleven terms reach full precision.
    let biased_exponent = (x * SQRT_2).to_bits() >> 52;
    let m = x / f64::from_bits(biased_exponent << 52);
    let z = (m - 1.0) / (m + 1.0);
    let series = (0..11).rev().fold(0.0, |sum, term| sum * z * z + 1.0 / f64::from(2 * term + 1));
    (biased_exponent - 1023) as f64 + 2.0 * z * series * LOG2_E
}
