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
    /// `present` marks the values that need a code; `counts` has at most 2^22 bytes in all.
    #[inline(always)]
    pub(super) fn new(counts: &Histogram, present: &[bool; 256]) -> Self {
        let (mut keys, mut count) = ([0_u32; 256], 0);
        for (symbol, (&seen, &is_present)) in counts.0.iter().zip(present).enumerate() {
            keys[count % 256] = seen << 8 | symbol as u32;
            count += usize::from(is_present);
        }
        keys[..count].sort_unstable();
        let mut sorted = Self { symbols: [0; 256], weights: [0; 256], count };
        for (at, &key) in keys[..count].iter().enumerate() {
            sorted.symbols[at] = key as u8;
            sorted.weights[at] = u64::from(((key >> 8) * COUNT_WEIGHT).max(1));
        }
        sorted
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
