//! Counting bytes, all of them or a sample, and estimating what they would cost to code.
//!
//! The arithmetic is on integers, so that every machine makes the same choices.

use crate::kernel::rolled;

/// A sample takes one byte in this many.
pub(crate) const SAMPLE_STEP: usize = 8;

/// Fractional bits in a logarithm.
pub(crate) const LOG_SHIFT: u32 = 12;

/// The base-2 logarithm with [`LOG_SHIFT`] fractional bits, and 0 for 0. Loops over it vectorise.
#[inline(always)]
pub(crate) const fn log2(value: u32) -> u32 {
    // The conversion rounds alike on every machine, and yields the exponent and a fraction, `x`.
    let float = (if value == 0 { 1 } else { value } as f32).to_bits();
    let x = (float >> 8) % (1 << 15);
    // log2(1 + x) is near x + x (1 - x) (0.4389 - 0.2380 x + 0.0799 x²), here in 15 bits.
    let curve = 14_381 - ((x * (7799 - ((x * 2618) >> 15))) >> 15);
    let bulge = (((x * ((1 << 15) - 1 - x)) >> 15) * curve) >> 15;
    ((float >> 8) - (127 << 15) + bulge + 4) >> (15 - LOG_SHIFT)
}

/// How often each byte value was seen.
#[derive(Clone)]
pub(crate) struct Histogram(pub(crate) [u32; 256]);

impl Histogram {
    /// Adds every byte.
    #[inline(always)]
    pub(crate) fn add_all(&mut self, data: &[u8]) {
        self.tally::<1>(data, 16);
        data.as_chunks::<16>().1.iter().for_each(|&byte| self.0[usize::from(byte)] += 1);
    }

    /// Counts about one byte in [`SAMPLE_STEP`]. Phases below 7 count different bytes.
    #[inline(always)]
    pub(crate) fn sample(data: &[u8], phase: usize) -> Self {
        let mut counts = Self([0; 256]);
        counts.add_sample::<SAMPLE_STEP>(data, phase);
        counts
    }

    /// Adds about one byte in `STEP`, from the one at `phase`.
    ///
    /// Every sixteenth step is a byte short. So the sample drifts through the columns of a record
    /// of fixed width, where plain steps would see only some of them.
    #[inline(always)]
    pub(crate) fn add_sample<const STEP: usize>(&mut self, data: &[u8], phase: usize) {
        self.tally::<STEP>(data.get(phase..).unwrap_or_default(), 16 * STEP - 1);
    }

    /// Adds 16 bytes, `STEP` apart, from each whole period of `data`.
    ///
    /// Taking four tables in turn keeps a run of one value from making each increment wait for the
    /// one before.
    #[inline(always)]
    fn tally<const STEP: usize>(&mut self, data: &[u8], period_len: usize) {
        let mut others = [[0; 256]; 3];
        for period in data.chunks_exact(period_len) {
            for at in 0..16 {
                let table = others.get_mut(at % 4).unwrap_or(&mut self.0);
                table[usize::from(period[at * STEP])] += 1;
            }
        }
        for (at, count) in self.0.iter_mut().enumerate() {
            *count += others[0][at] + others[1][at] + others[2][at];
        }
    }

    #[inline(never)]
    pub(crate) fn add(&mut self, other: &Self) {
        for (count, other) in self.0[..rolled(256)].iter_mut().zip(&other.0) {
            *count += other;
        }
    }

    /// The number of bytes counted.
    #[inline(always)]
    pub(crate) fn total(&self) -> u32 {
        self.0[..rolled(256)].iter().sum()
    }

    /// Undoes [`add`](Self::add).
    #[inline(never)]
    pub(crate) fn subtract(&mut self, other: &Self) {
        for (count, other) in self.0[..rolled(256)].iter_mut().zip(&other.0) {
            *count -= other;
        }
    }

    /// Whether each value was counted.
    #[inline(never)]
    pub(crate) fn present(&self) -> [bool; 256] {
        self.0.map(|count| count != 0)
    }

    /// The number of values seen.
    #[inline(always)]
    pub(crate) fn distinct(&self) -> u32 {
        self.0[..rolled(256)].iter().map(|&count| u32::from(count != 0)).sum()
    }

    /// The entropy of all the counted bytes together, in bits. They are at most 2^22.
    #[inline(always)]
    pub(crate) fn entropy_bits(&self) -> u64 {
        // Each logarithm is taken in two parts, so that the sums fit 32 bits and eight to a vector.
        const LOW_BITS: u32 = 7;
        let (mut total, mut high, mut low) = (0, 0, 0);
        // Text leaves the upper half empty.
        let is_ascii = self.0[128..].iter().fold(0, |any, count| any | count) == 0;
        for &count in &self.0[..if is_ascii { 128 } else { 256 }] {
            // The remainder shows the compiler that a signed conversion will do.
            let log = log2(count % (1 << 31));
            total += count;
            high += count * (log >> LOW_BITS);
            low += count * (log % (1 << LOW_BITS));
        }
        let terms = (u64::from(high) << LOW_BITS) + u64::from(low);
        (u64::from(total) * u64::from(log2(total))).saturating_sub(terms) >> LOG_SHIFT
    }

    /// The bits by which a sample's entropy falls short of its source's, by chance alone:
    /// 1 / (2 ln 2) for each value (the Miller-Madow correction).
    #[inline(always)]
    pub(crate) fn chance_bits(&self) -> u64 {
        u64::from(self.distinct()) * 3 / 4
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_are_within_two_units() {
        for value in (1..5000).chain((5000..=u32::MAX).step_by(999_983)) {
            let exact = f64::from(value).log2() * f64::from(1 << LOG_SHIFT);
            assert!((f64::from(log2(value)) - exact).abs() < 2.0, "log2({value})");
        }
    }

    #[test]
    fn a_sample_sees_every_column_of_a_record() {
        for width in [2, 3, 4, 8, 12, 13, 16, 32, 64, 128] {
            let data: alloc::vec::Vec<u8> = (0..16 << 10).map(|at| (at % width) as u8).collect();
            let sample = Histogram::sample(&data, 0);
            let fair = sample.total() / width;
            for &count in &sample.0[..width as usize] {
                assert!(count.abs_diff(fair) <= fair / 8, "width {width}: {count} for {fair}");
            }
        }
    }
}
