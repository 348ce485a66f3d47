//! Which parts of a block the encoder looks at, when it has no time for all of it.
//!
//! They depend on the block's length alone, so every machine makes the same choices.

use core::ops::Range;

/// An odd number with well-mixed bits: the fraction of the golden ratio.
pub(crate) const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Takes about one byte in `STEP`, or every byte if that is 1.
///
/// Bytes are taken 16 to a period, and a sample's period ends a byte early. So it drifts through
/// the columns of a record of fixed width, where plain steps would see only some of them.
#[derive(Clone, Copy)]
pub(crate) struct Every<const STEP: usize>;

impl<const STEP: usize> Every<STEP> {
    pub(crate) const PERIOD_LEN: usize = if STEP == 1 { 16 } else { 16 * STEP - 1 };

    /// The bytes that are taken. The kernels' `count` takes the same ones faster.
    #[inline(always)]
    pub(crate) fn take(self, data: &[u8]) -> impl Iterator<Item = u8> {
        data.chunks(Self::PERIOD_LEN).flat_map(|period| period.chunks(STEP).map(|step| step[0]))
    }
}

/// The distance between the bytes that [`steps`] takes. It is prime, to see every column of a record.
pub(crate) const STEP: usize = 17;

/// A sample for a piece of a few hundred bytes, which is too short for [`Every`] to drift.
#[inline(always)]
pub(crate) fn steps(data: &[u8]) -> impl ExactSizeIterator<Item = u8> {
    data.as_chunks::<STEP>().0.iter().map(|step| step[0])
}

/// `len` places below `count`, in order. Each lies elsewhere in its share of them, so as not to keep
/// step with the data.
#[inline(always)]
pub(crate) fn places(count: usize, len: usize) -> impl Iterator<Item = usize> + Clone {
    // In 16 fractional bits.
    let share = ((count as u64) << 16) / len as u64;
    (0..len as u64).scan(MIXER, move |jitter, at| {
        *jitter = jitter.wrapping_mul(MIXER);
        Some((((at * share) >> 16) + (((*jitter >> 48) * (share >> 16)) >> 16)) as usize)
    })
}

/// The parts that make a sample of whole symbols, of a block of `len` bytes. None is empty, and
/// each starts at a multiple of `unit`.
pub(crate) fn parts(len: usize, unit: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    const PARTS: usize = 64;
    /// They take one byte in this many, but enough to see a word twice.
    const SHARE: usize = 16;
    const MIN_LEN: usize = 16 << 10;
    let (count, part_len) = match (len / SHARE).max(MIN_LEN) {
        sample_len if sample_len < len => (PARTS, sample_len / PARTS),
        _ => (1, len),
    };
    (0..count).map(move |part| {
        // Each part lies elsewhere in its share of the block, so as not to keep step with the data.
        let spare = len / count - part_len;
        let start = part * (len / count) + spare * (part * 13 % PARTS) / PARTS;
        start - start % unit..start - start % unit + part_len
    })
}
