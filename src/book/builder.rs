//! Optimal code books from frequencies and from samples.

use alloc::vec::Vec;

use super::code_book::CodeBook;
use super::keys::{from_byte, key};
use crate::code::canonical::check_alphabet;
use crate::code::length_builder::LengthBuilder;
use crate::error::Error;

impl<S: Ord> CodeBook<S> {
    /// An optimal canonical code for these frequencies.
    ///
    /// The order of the frequencies never changes the code. Those of a repeated symbol add up, a
    /// symbol of frequency 0 gets no code word, and a lone symbol gets `0`.
    ///
    /// ```
    /// let book = huffio::CodeBook::from_frequencies([("the", 9), ("of", 4), ("zebra", 1)])?;
    /// assert_eq!(book.code(&"the"), Some("0".parse()?));
    /// assert_eq!(book.code(&"zebra"), Some("11".parse()?));
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::FrequencyOverflow`] if one symbol's frequency exceeds `u64::MAX`. Their total may.
    pub fn from_frequencies(
        frequencies: impl IntoIterator<Item = (S, u64)>,
    ) -> Result<Self, Error> {
        Self::builder().build(frequencies)
    }

    /// An optimal canonical code for this data. Memory follows the alphabet, not the data.
    ///
    /// # Errors
    ///
    /// [`Error::TooManySymbols`].
    pub fn from_samples(samples: impl IntoIterator<Item = S>) -> Result<Self, Error> {
        Self::builder().build_from_samples(samples)
    }

    /// Starts an optimal code with conditions.
    pub fn builder() -> CodeBookBuilder<S> {
        CodeBookBuilder::default()
    }
}

/// Builds the optimal canonical code that meets some conditions.
///
/// ```
/// use huffio::CodeBook;
///
/// // Trained on a little text, yet able to code any byte, in at most 12 bits.
/// let book = CodeBook::builder()
///     .max_length(12)
///     .cover(0..=u8::MAX)
///     .build_from_samples("GET /index.html".bytes())?;
/// assert_eq!(book.len(), 256);
/// assert!(book.max_length() <= 12);
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CodeBookBuilder<S> {
    lengths: LengthBuilder,
    covered: Vec<S>,
}

impl<S> Default for CodeBookBuilder<S> {
    fn default() -> Self {
        Self { lengths: LengthBuilder::new(), covered: Vec::new() }
    }
}

impl<S: Ord> CodeBookBuilder<S> {
    /// Allows no code word of more than `bits` bits. The default, and the most that counts, is 64.
    pub fn max_length(mut self, bits: u8) -> Self {
        self.lengths = self.lengths.max_length(bits);
        self
    }

    /// Gives no symbol a code word of all ones, as JPEG demands. The default is `false`.
    pub fn reserve_all_ones(mut self, reserve: bool) -> Self {
        self.lengths = self.lengths.reserve_all_ones(reserve);
        self
    }

    /// Gives these symbols a code word even if their frequency is 0 or is not listed.
    pub fn cover(mut self, symbols: impl IntoIterator<Item = S>) -> Self {
        self.covered.extend(symbols);
        self
    }

    /// Builds the book from data.
    ///
    /// # Errors
    ///
    /// As [`build`](Self::build).
    pub fn build_from_samples(
        self,
        samples: impl IntoIterator<Item = S>,
    ) -> Result<CodeBook<S>, Error> {
        if from_byte::<S>(0).is_some() {
            self.build(count_bytes(samples.into_iter()))
        } else {
            self.build(samples.into_iter().map(|symbol| (symbol, 1)))
        }
    }

    /// Builds the book from frequencies, read as [`CodeBook::from_frequencies`] reads them.
    ///
    /// # Errors
    ///
    /// [`Error::MaxLengthTooSmall`], [`Error::FrequencyOverflow`] and [`Error::TooManySymbols`].
    pub fn build(
        mut self,
        frequencies: impl IntoIterator<Item = (S, u64)>,
    ) -> Result<CodeBook<S>, Error> {
        let seen = frequencies.into_iter().filter(|&(_, frequency)| frequency != 0);
        let totals = tally(seen.chain(self.covered.into_iter().map(|symbol| (symbol, 0))))?;
        let lengths = self.lengths.build_from(totals.iter().map(|&(_, total)| Some(total)))?;
        CodeBook::from_sorted_lengths(totals.into_iter().map(|(s, _)| s).collect(), lengths)
    }
}

/// The frequency of each value, where `S` is `u8`.
fn count_bytes<S>(samples: impl Iterator<Item = S>) -> impl Iterator<Item = (S, u64)> {
    // The samples take turns among these, so that in a run no count waits for its own last step.
    const LANES: usize = 4;
    let mut counts = [[0_u64; LANES]; 256];
    samples.filter_map(|symbol| key(&symbol)).enumerate().for_each(|(at, byte)| {
        counts[byte as usize % 256][at % LANES] += 1;
    });
    let totals = counts.map(|lanes| lanes.iter().sum());
    (0..=u8::MAX).filter_map(from_byte).zip(totals)
}

/// Each distinct symbol with the sum of its frequencies, in ascending order.
fn tally<S: Ord>(frequencies: impl Iterator<Item = (S, u64)>) -> Result<Vec<(S, u64)>, Error> {
    // A small alphabet is sorted once, at the end.
    const FIRST_MERGE: usize = 1024;
    let mut totals: Vec<(S, u64)> = Vec::new();
    // `totals[..merged]` is sorted and distinct. Newcomers wait behind it until they are as many.
    let mut merged = 0;
    for (symbol, frequency) in frequencies {
        match totals[..merged].binary_search_by(|(known, _)| known.cmp(&symbol)) {
            Ok(index) => {
                let total = &mut totals[index].1;
                *total = total.checked_add(frequency).ok_or(Error::FrequencyOverflow)?;
            }
            Err(_) => totals.push((symbol, frequency)),
        }
        if totals.len() >= FIRST_MERGE.max(2 * merged) {
            merge(&mut totals)?;
            merged = totals.len();
        }
    }
    merge(&mut totals)?;
    Ok(totals)
}

fn merge<S: Ord>(totals: &mut Vec<(S, u64)>) -> Result<(), Error> {
    totals.sort_by(|a, b| a.0.cmp(&b.0));
    let mut overflow = false;
    totals.dedup_by(|(symbol, frequency), (kept, total)| {
        let same = symbol == kept;
        if same {
            let (sum, carry) = total.overflowing_add(*frequency);
            *total = sum;
            overflow |= carry;
        }
        same
    });
    if overflow { Err(Error::FrequencyOverflow) } else { check_alphabet(totals.len()) }
}
