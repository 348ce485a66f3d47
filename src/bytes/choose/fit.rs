//! Judges from a small sample whether a book suits a block.

use super::histogram::{LOG_SHIFT, log2};
use super::split::find_run;
use crate::sample::{STEP, steps};

/// A block too short for this many samples could not pay for a code of its own, unless it is a run.
const MIN_SAMPLES: usize = 8;

/// The samples that are judged together: about as many bytes as a segment has at least.
const MAX_SAMPLES: usize = 1024;

/// The book may take one bit in this many more than the entropy.
const TOLERANCE: u64 = 32;

/// Chance moves the judgement of `n` samples by under this many bits, times the root of `n`.
const NOISE_BITS: u64 = 7;

/// What the next sight of a value takes off a sample's entropy, when it has been seen so often.
///
/// A small sample's entropy falls short of its source's. So each value adds 3/4 of a bit (the
/// Miller-Madow correction), and one that is seen only once adds 5/4 more, for those not seen.
static GAINS: [i32; MAX_SAMPLES] = {
    let mut table = [0; MAX_SAMPLES];
    let mut count = 0;
    while count < MAX_SAMPLES as u32 {
        table[count as usize] = ((count + 1) * log2(count + 1) - count * log2(count)) as i32;
        count += 1;
    }
    table[0] -= 2 << LOG_SHIFT;
    table[1] += 5 << (LOG_SHIFT - 2);
    table
};

/// What a sample takes, in bits.
#[derive(Default)]
pub(in crate::bytes) struct Fit {
    samples: u64,
    under_book: u64,
    entropy: u64,
}

impl Fit {
    #[inline(always)]
    pub(in crate::bytes) fn sample(data: &[u8], length_of: &[u8; 256]) -> Self {
        let mut fit = Self::default();
        for part in data.chunks(MAX_SAMPLES * STEP).filter(|part| part.len() >= MIN_SAMPLES * STEP)
        {
            let (mut counts, mut gains, count) = ([0_u16; 256], 0, steps(part).len() as u32);
            for byte in steps(part).map(usize::from) {
                gains += GAINS[usize::from(counts[byte]) % MAX_SAMPLES];
                counts[byte] += 1;
                fit.under_book += u64::from(length_of[byte]);
            }
            fit.samples += u64::from(count);
            fit.entropy +=
                u64::from((count * log2(count)).saturating_add_signed(-gains) >> LOG_SHIFT);
        }
        fit
    }

    /// Whether the book is near the best for `data`, which it took to `coded_len` bytes.
    #[inline(always)]
    pub(in crate::bytes) fn is_good(&self, data: &[u8], coded_len: usize) -> bool {
        // One value takes a byte in all, however well the book suits it.
        let is_constant = data.iter().all(|&byte| byte == data[0]);
        if is_constant || self.samples == 0 {
            return !is_constant;
        }
        let allowance = (self.entropy / TOLERANCE).max(NOISE_BITS * self.samples.isqrt());
        // A sample that misjudged the size has probably misjudged the entropy too.
        let is_trusted = 8 * coded_len as u64 * self.samples
            <= (self.under_book + allowance) * data.len() as u64;
        is_trusted && self.under_book <= self.entropy + allowance && find_run(data).is_none()
    }
}
