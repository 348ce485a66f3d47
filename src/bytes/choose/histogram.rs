//! Counting bytes, all of them or a sample, and estimating what they would cost to code.
//!
//! Everything here is integer arithmetic, so that every machine makes the same choices.

/// A sample takes one byte in this many.
pub(crate) const SAMPLE_STEP: usize = 8;

/// A sample restarts every this many bytes. Being prime, the window drifts through the columns of
/// any fixed-width record, where a plain step of 8 would see only some of them.
const SAMPLE_WINDOW: usize = 127;

/// Fractional bits in a logarithm.
pub(crate) const LOG_SHIFT: u32 = 12;

/// log2(1 + i / 256), by repeated squaring.
static LOG_FRACTIONS: [u16; 257] = {
    let mut table = [1 << LOG_SHIFT; 257];
    let mut index = 0;
    while index < 256 {
        let (mut value, mut log, mut bit) = ((256 + index as u64) << 22, 0, 0);
        while bit <= LOG_SHIFT {
            value = (value * value) >> 30;
            let carry = value >> 31;
            (value, log, bit) = (value >> carry, log << 1 | carry, bit + 1);
        }
        table[index] = log.div_ceil(2) as u16;
        index += 1;
    }
    table
};

/// The base-2 logarithm with [`LOG_SHIFT`] fractional bits, and 0 for 0.
#[inline(always)]
pub(crate) const fn log2(value: u32) -> u32 {
    let whole = (value | 1).ilog2();
    let fraction = value << (31 - whole);
    let (index, rest) = ((fraction >> 23) as u8 as usize, (fraction >> 15) & 0xFF);
    let (low, high) = (LOG_FRACTIONS[index] as u32, LOG_FRACTIONS[index + 1] as u32);
    (whole << LOG_SHIFT) + low + (((high - low) * rest + 128) >> 8)
}

/// `count * log2(count)` for the counts that are most common in a sample.
static SMALL_TERMS: [u32; 1024] = {
    let mut table = [0; 1024];
    let mut count = 0;
    while count < 1024 {
        table[count as usize] = count * log2(count);
        count += 1;
    }
    table
};

/// `count * log2(count)`, with [`LOG_SHIFT`] fractional bits.
#[inline(always)]
fn term(count: u32) -> u64 {
    match SMALL_TERMS.get(count as usize) {
        Some(&term) => u64::from(term),
        None => u64::from(count) * u64::from(log2(count)),
    }
}

/// How often each byte value was seen.
#[derive(Clone)]
pub(crate) struct Histogram(pub(crate) [u32; 256]);

impl Histogram {
    /// Counts every byte.
    #[inline(always)]
    pub(crate) fn exact(data: &[u8]) -> Self {
        let mut tables = [[0; 256]; 4];
        let (batches, rest) = data.as_chunks::<16>();
        for batch in batches {
            tally(&mut tables, batch, 1);
        }
        for &byte in rest {
            tables[0][usize::from(byte)] += 1;
        }
        Self::sum(&tables)
    }

    /// Counts about one byte in [`SAMPLE_STEP`]. Phases below 7 count different bytes.
    #[inline(always)]
    pub(crate) fn sample(data: &[u8], phase: usize) -> Self {
        let mut tables = [[0; 256]; 4];
        for window in data.get(phase..).unwrap_or_default().as_chunks::<SAMPLE_WINDOW>().0 {
            tally(&mut tables, window, SAMPLE_STEP);
        }
        Self::sum(&tables)
    }

    #[inline(always)]
    fn sum(tables: &[[u32; 256]; 4]) -> Self {
        let mut sum = [0; 256];
        for (at, count) in sum.iter_mut().enumerate() {
            *count = tables[0][at] + tables[1][at] + tables[2][at] + tables[3][at];
        }
        Self(sum)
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

    /// The number of values seen.
    #[inline(always)]
    pub(crate) fn distinct(&self) -> u32 {
        self.0.iter().map(|&count| u32::from(count != 0)).sum()
    }

    /// The entropy of all the counted bytes together, in bits.
    #[inline(always)]
    pub(crate) fn entropy_bits(&self) -> u64 {
        let mut terms = 0;
        for counts in self.0.as_chunks::<32>().0 {
            if counts.iter().fold(0, |any, count| any | count) != 0 {
                terms += counts.iter().map(|&count| term(count)).sum::<u64>();
            }
        }
        term(self.total()).saturating_sub(terms) >> LOG_SHIFT
    }

    /// The bits by which a sample's entropy falls short of its source's, by chance alone:
    /// 1 / (2 ln 2) for each value (the Miller-Madow correction).
    #[inline(always)]
    pub(crate) fn chance_bits(&self) -> u64 {
        u64::from(self.distinct()) * 3 / 4
    }
}

/// Counts 16 bytes that lie `step` apart. Taking tables in turn keeps a run of one value from
/// making each increment wait for the one before.
#[inline(always)]
fn tally(tables: &mut [[u32; 256]; 4], bytes: &[u8], step: usize) {
    for at in 0..16 {
        tables[at % 4][usize::from(bytes[at * step])] += 1;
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
