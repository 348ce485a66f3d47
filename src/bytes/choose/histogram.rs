//! Counting bytes, all of them or a sample, and estimating what they would cost to code.
//!
//! The arithmetic is on integers, so that every machine makes the same choices.

use crate::kernel::Kernel;
use crate::sample::Every;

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
    /// Counts the bytes that `step` takes.
    #[inline(always)]
    pub(crate) fn of<const STEP: usize>(kernel: Kernel, data: &[u8], step: Every<STEP>) -> Self {
        let mut counts = Self([0; 256]);
        kernel.count(data, step, &mut counts.0);
        counts
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, other: &Self) {
        for (count, other) in self.0.iter_mut().zip(&other.0) {
            *count += other;
        }
    }

    /// The number of bytes counted.
    #[inline(always)]
    pub(crate) fn total(&self) -> u32 {
        self.0.iter().sum()
    }

    /// Undoes [`add`](Self::add).
    #[inline(always)]
    pub(crate) fn subtract(&mut self, other: &Self) {
        for (count, other) in self.0.iter_mut().zip(&other.0) {
            *count -= other;
        }
    }

    /// Whether each value was counted.
    #[inline(always)]
    pub(crate) fn present(&self) -> [bool; 256] {
        self.0.map(|count| count != 0)
    }

    /// Sums the counts up, in one pass.
    #[inline(always)]
    pub(crate) fn summary(&self) -> Summary {
        // Each logarithm is taken in two parts, so that the sums fit 32 bits and eight to a vector.
        const LOW_BITS: u32 = 7;
        let (mut total, mut distinct, mut high, mut low) = (0, 0, 0, 0);
        for &count in &self.0 {
            // The remainder shows the compiler that a signed conversion will do.
            let log = log2(count % (1 << 31));
            total += count;
            distinct += u32::from(count != 0);
            high += count * (log >> LOW_BITS);
            low += count * (log % (1 << LOW_BITS));
        }
        let terms = (u64::from(high) << LOW_BITS) + u64::from(low);
        let whole = u64::from(total) * u64::from(log2(total));
        Summary { total, distinct, entropy_bits: whole.saturating_sub(terms) >> LOG_SHIFT }
    }
}

/// What a [`Histogram`] comes to.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    /// The number of bytes counted: at most 2^22.
    pub(crate) total: u32,
    /// The number of values seen.
    pub(crate) distinct: u32,
    /// The entropy of all the counted bytes together, in bits.
    pub(crate) entropy_bits: u64,
}

impl Summary {
    /// The bits by which a sample's entropy falls short of its source's, by chance alone:
    /// 1 / (2 ln 2) for each value (the Miller-Madow correction).
    #[inline(always)]
    pub(crate) fn chance_bits(self) -> u64 {
        u64::from(self.distinct) * 3 / 4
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
            let sample = Histogram::of(Kernel::default(), &data, Every::<8>);
            let fair = sample.total() / width;
            for &count in &sample.0[..width as usize] {
                assert!(count.abs_diff(fair) <= fair / 8, "width {width}: {count} for {fair}");
            }
        }
    }
}
