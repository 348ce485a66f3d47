//! The byte values of a segment, in order of weight, and the optimal code for them.

use super::histogram::Histogram;
use crate::bytes::values::{Values, list_of};
use crate::code::lengths::light_lengths;
use crate::kernel::Kernel;

/// A counted byte weighs this much, so that one which a sample missed can weigh less.
pub(in crate::bytes) const COUNT_WEIGHT: u32 = 4;

/// The byte values that need a code, lightest first, with their weights.
pub(in crate::bytes) struct Weights {
    symbols: [u8; 256],
    weights: [u32; 256],
    count: usize,
}

impl Weights {
    pub(in crate::bytes) const EMPTY: Self =
        Self { symbols: [0; 256], weights: [0; 256], count: 0 };

    /// Replaces the contents. `present` marks the values that need a code; `counts` has at most
    /// 2^22 bytes in all.
    #[inline(never)]
    pub(in crate::bytes) fn set(
        &mut self,
        kernel: Kernel,
        counts: &Histogram,
        present: &[bool; 256],
    ) {
        let values = Values::gather(kernel, &mut list_of(&present.map(u8::from)));
        self.count = sort_by_count(values, counts, &mut self.weights);
        // Among so many values a sample understates the rare ones. Half a count for each mends that
        // (the Krichevsky-Trofimov estimator), and makes the tree shallower too.
        let prior = if self.count == 256 { COUNT_WEIGHT / 2 } else { 0 };
        for (key, symbol) in self.weights[..self.count].iter_mut().zip(&mut self.symbols) {
            *symbol = *key as u8;
            *key = ((*key >> 8) * COUNT_WEIGHT + prior).max(1);
        }
    }

    pub(in crate::bytes) fn symbols(&self) -> &[u8] {
        &self.symbols[..self.count]
    }

    pub(in crate::bytes) fn weights(&self) -> &[u32] {
        &self.weights[..self.count]
    }

    /// The length for each byte value in the optimal code with none over `max_len`.
    #[inline(never)]
    pub(in crate::bytes) fn optimal_lengths(&self, max_len: u8) -> [u8; 256] {
        let (mut sorted, mut length_of) = ([0; 256], [0; 256]);
        light_lengths(self.weights(), max_len, &mut sorted[..self.count]);
        for (&symbol, &len) in self.symbols().iter().zip(&sorted) {
            length_of[usize::from(symbol)] = len;
        }
        length_of
    }
}

/// Counts from this one up share the last bucket of [`sort_by_count`].
const LARGE_COUNT: u32 = 127;

/// Writes a key for each of the `values` to the front of `keys`, sorted: its count, above the value
/// itself. Returns how many they are.
///
/// A short segment, where the time matters most, has mostly small counts. Each of those has a
/// bucket, and only the others are compared.
#[inline(always)]
fn sort_by_count(values: Values, counts: &Histogram, keys: &mut [u32; 256]) -> usize {
    let count_of = |value: u8| counts.0[usize::from(value)];
    let bucket = |value| count_of(value).min(LARGE_COUNT) as usize;
    let mut next = [0_u32; LARGE_COUNT as usize + 1];
    values.for_each(|value| next[bucket(value)] += 1);
    let mut start = 0;
    for next in &mut next {
        (*next, start) = (start, start + *next);
    }
    let large = next[LARGE_COUNT as usize] as usize..start as usize;
    values.for_each(|value| {
        let next = &mut next[bucket(value)];
        keys[*next as usize % 256] = count_of(value) << 8 | u32::from(value);
        *next += 1;
    });
    keys[large].sort_unstable();
    start as usize
}
