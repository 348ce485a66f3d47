//! Canonical codes: code words that follow from their lengths alone.
//!
//! Shorter codes come first, and codes of one length count up in the order of their indices.
//! A length of 0 means that the index has no code. No length may exceed [`MAX_LEN`].

use core::cmp::Ordering;

/// The longest code word, in bits.
pub(crate) const MAX_LEN: u8 = 64;

/// How much of the code space a set of lengths takes (Kraft's inequality).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kraft {
    /// No prefix code has these lengths.
    Oversubscribed,
    /// Some bit patterns start with no code word.
    Incomplete,
    /// Every bit pattern starts with a code word.
    Complete,
}

/// The number of codes of each length.
#[derive(Clone, Debug)]
pub(crate) struct LengthCounts {
    counts: [u32; MAX_LEN as usize + 1],
    longest: u8,
}

impl LengthCounts {
    pub(crate) fn new(lengths: &[u8]) -> Self {
        let mut counts = [0; MAX_LEN as usize + 1];
        // Counting the zeros would chain one increment to the next over every absent symbol.
        for &len in lengths.iter().filter(|&&len| len != 0) {
            counts[usize::from(len)] += 1;
        }
        Self { counts, longest: lengths.iter().copied().max().unwrap_or(0) }
    }

    /// The greatest length, or 0 if there is no code.
    pub(crate) fn longest(&self) -> u8 {
        self.longest
    }

    /// The number of codes of `len` bits.
    pub(crate) fn count(&self, len: u8) -> u32 {
        self.counts[usize::from(len)]
    }

    pub(crate) fn kraft(&self) -> Kraft {
        let used = (1..=self.longest).fold(0, |used, len| 2 * used + u128::from(self.count(len)));
        match used.cmp(&(1 << self.longest)) {
            Ordering::Greater => Kraft::Oversubscribed,
            Ordering::Less => Kraft::Incomplete,
            Ordering::Equal => Kraft::Complete,
        }
    }

    /// Calls `visit(index, code, len)` for each index that has a code, in the order of the indices.
    ///
    /// `lengths` is the slice that was counted, and is not over-subscribed.
    #[inline]
    pub(crate) fn assign(&self, lengths: &[u8], mut visit: impl FnMut(usize, u64, u8)) {
        let mut next = self.first_codes();
        for (index, &len) in lengths.iter().enumerate().filter(|&(_, &len)| len != 0) {
            let code = &mut next[usize::from(len)];
            visit(index, *code, len);
            // The last code of a complete 64-bit code is `u64::MAX`.
            *code = code.wrapping_add(1);
        }
    }

    /// The lowest code of each length.
    #[inline]
    pub(crate) fn first_codes(&self) -> [u64; MAX_LEN as usize + 1] {
        let mut first = [0; MAX_LEN as usize + 1];
        for len in 1..usize::from(self.longest) {
            first[len + 1] = (first[len] + u64::from(self.counts[len])) << 1;
        }
        first
    }
}

/// Calls `visit(index, code, len)` for each index that has a code, in the order of the indices.
///
/// `lengths` is not over-subscribed.
#[inline]
pub(crate) fn assign(lengths: &[u8], visit: impl FnMut(usize, u64, u8)) {
    LengthCounts::new(lengths).assign(lengths, visit);
}
