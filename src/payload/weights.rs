//! The byte values of a stretch, in order of weight, and the optimal code for them.

use super::histogram::Histogram;
use crate::code::lengths::LengthBuilder;

/// A counted byte weighs this much, so that one which a sample missed can weigh less.
pub(super) const COUNT_WEIGHT: u32 = 4;

/// The byte values that need a code, lightest first, with their weights.
pub(super) struct Weights {
    symbols: [u8; 256],
    weights: [u64; 256],
    count: usize,
}

impl Weights {
    pub(super) const EMPTY: Self = Self { symbols: [0; 256], weights: [0; 256], count: 0 };

    /// Replaces the contents, in place because a move would cost a short stretch 3% of its time.
    ///
    /// `present` marks the values that need a code; `counts` has at most 2^22 bytes in all.
    #[inline(always)]
    pub(super) fn set(&mut self, counts: &Histogram, present: &[bool; 256]) {
        let (mut unsorted, mut count) = ([0; 256], 0);
        for (batch, first) in present.as_chunks::<8>().0.iter().zip((0..=255).step_by(8)) {
            if *batch != [false; 8] {
                for (&is_present, at) in batch.iter().zip(0..) {
                    unsorted[count % 256] = first + at;
                    count += usize::from(is_present);
                }
            }
        }
        let seen = |symbol: u8| counts.0[usize::from(symbol)];
        sort_by_count(&unsorted[..count], seen, &mut self.symbols);
        for (weight, &symbol) in self.weights.iter_mut().zip(&self.symbols[..count]) {
            *weight = u64::from((seen(symbol) * COUNT_WEIGHT).max(1));
        }
        self.count = count;
    }

    pub(super) fn symbols(&self) -> &[u8] {
        &self.symbols[..self.count]
    }

    pub(super) fn weights(&self) -> &[u64] {
        &self.weights[..self.count]
    }

    /// The length for each byte value in the optimal code with none over `max_len`.
    #[inline(always)]
    pub(super) fn optimal_lengths(&self, max_len: u8, builder: &mut LengthBuilder) -> [u8; 256] {
        let (mut sorted, mut length_of) = ([0; 256], [0; 256]);
        builder.build(self.weights(), max_len, &mut sorted[..self.count]);
        for (&symbol, &len) in self.symbols().iter().zip(&sorted) {
            length_of[usize::from(symbol)] = len;
        }
        length_of
    }
}

/// Counts from this one up share the last bucket of [`sort_by_count`].
const LARGE_COUNT: u32 = 127;

/// Writes `ascending` to the front of `sorted`, by count and then by value.
///
/// A short stretch, where the time matters most, has mostly small counts. Each of those has a
/// bucket, and only the others are compared.
#[inline(always)]
fn sort_by_count(ascending: &[u8], count_of: impl Fn(u8) -> u32, sorted: &mut [u8; 256]) {
    let bucket = |symbol| count_of(symbol).min(LARGE_COUNT) as usize;
    let mut next = [0_u32; LARGE_COUNT as usize + 1];
    ascending.iter().for_each(|&symbol| next[bucket(symbol)] += 1);
    let mut start = 0;
    for next in &mut next {
        (*next, start) = (start, start + *next);
    }
    let large = next[LARGE_COUNT as usize] as usize..ascending.len();
    for &symbol in ascending {
        let next = &mut next[bucket(symbol)];
        sorted[*next as usize % 256] = symbol;
        *next += 1;
    }
    let mut keys = [0; 256];
    let keys = &mut keys[..large.len()];
    for (key, &symbol) in keys.iter_mut().zip(&sorted[large.clone()]) {
        *key = count_of(symbol) << 8 | u32::from(symbol);
    }
    keys.sort_unstable();
    sorted[large].iter_mut().zip(keys).for_each(|(symbol, key)| *symbol = *key as u8);
}
