//! Canonical codes: code words that follow from their lengths alone.
//!
//! Shorter codes come first, and codes of one length count up in the order of their indices.
//! Two other rules, which some formats use, are here too.
//!
//! A length of 0 means that the index has no code. No length may exceed [`MAX_LEN`].

use core::cmp::Ordering;

use crate::error::Error;

/// The longest code word, in bits: what a machine word holds.
pub(crate) const MAX_LEN: u8 = 64;

/// The most symbols in one code. It bounds what a false count can allocate, and lets an index share
/// a machine word with a weight.
pub(crate) const MAX_SYMBOLS: usize = (1 << INDEX_BITS) - 1;
pub(super) const INDEX_BITS: u32 = 24;

pub(crate) fn check_longest(len: usize) -> Result<(), Error> {
    if len > MAX_LEN.into() { Err(Error::InvalidCodeLength { len }) } else { Ok(()) }
}

pub(crate) fn check_alphabet(symbols: usize) -> Result<(), Error> {
    if symbols > MAX_SYMBOLS { Err(Error::TooManySymbols { limit: MAX_SYMBOLS }) } else { Ok(()) }
}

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
    /// Counts lengths, and refuses those that no prefix code has.
    pub(crate) fn checked(lengths: &[u8]) -> Result<Self, Error> {
        let longest = lengths.iter().copied().max().unwrap_or(0);
        check_longest(longest.into())?;
        check_alphabet(lengths.len())?;
        // Two tables halve the wait of one increment for the last, as over a run of absent symbols.
        let (mut counts, mut odd) = ([0; MAX_LEN as usize + 1], [0; MAX_LEN as usize + 1]);
        let (pairs, last) = lengths.as_chunks();
        for &[first, second] in pairs {
            counts[usize::from(first)] += 1;
            odd[usize::from(second)] += 1;
        }
        last.iter().for_each(|&len| counts[usize::from(len)] += 1);
        (0..=usize::from(longest)).for_each(|len| counts[len] += odd[len]);
        let counts = Self { counts, longest };
        if counts.kraft() == Kraft::Oversubscribed {
            Err(Error::Oversubscribed)
        } else {
            Ok(counts)
        }
    }

    /// The counts for the lengths from 1 to the longest.
    pub(super) fn by_length(&self) -> &[u32] {
        &self.counts[1..=usize::from(self.longest)]
    }

    pub(crate) fn kraft(&self) -> Kraft {
        let used = (1..=self.longest)
            .fold(0, |used, len| 2 * used + u128::from(self.counts[usize::from(len)]));
        match used.cmp(&(1 << self.longest)) {
            Ordering::Greater => Kraft::Oversubscribed,
            Ordering::Less => Kraft::Incomplete,
            Ordering::Equal => Kraft::Complete,
        }
    }

    /// As [`first_codes`](Self::first_codes), where the longest codes are the lowest.
    pub(super) fn first_codes_from_longest(&self) -> [u64; MAX_LEN as usize + 1] {
        let mut first = [0_u64; MAX_LEN as usize + 1];
        for len in (2..=usize::from(self.longest)).rev() {
            // In an incomplete code, the last code of a length may lack its sibling.
            first[len - 1] = (first[len] + u64::from(self.counts[len])).div_ceil(2);
        }
        first
    }

    /// The lowest code of each length.
    #[inline]
    pub(super) fn first_codes(&self) -> [u64; MAX_LEN as usize + 1] {
        let mut first = [0; MAX_LEN as usize + 1];
        for len in 1..usize::from(self.longest) {
            first[len + 1] = (first[len] + u64::from(self.counts[len])) << 1;
        }
        first
    }
}

/// As [`count_up`], but each index in turn takes the lowest code of its length that is still free.
pub(super) fn assign_first_fit(lengths: &[u8], mut visit: impl FnMut(usize, u64, u8)) {
    // At most one subtree of each depth is wholly free, and the deeper ones lie lower.
    let mut free = [None; MAX_LEN as usize + 1];
    free[0] = Some(0_u64);
    for (index, &len) in lengths.iter().enumerate().filter(|&(_, &len)| len != 0) {
        let free = &mut free[..=usize::from(len)];
        let (depth, mut code) = (free.iter_mut().enumerate().rev())
            .find_map(|(depth, root)| Some((depth, root.take()?)))
            .expect("deeper subtrees add up to less than one code, and there is room for it");
        for sibling in &mut free[depth + 1..] {
            code <<= 1;
            *sibling = Some(code | 1);
        }
        visit(index, code, len);
    }
}

/// Hands out the codes of each length from `next[len]` up, through `visit(index, code, len)`.
#[inline(always)]
pub(super) fn count_up(
    mut next: [u64; MAX_LEN as usize + 1],
    lengths: &[u8],
    mut visit: impl FnMut(usize, u64, u8),
) {
    for (index, &len) in lengths.iter().enumerate().filter(|&(_, &len)| len != 0) {
        let code = &mut next[usize::from(len)];
        visit(index, *code, len);
        // The last code of a complete 64-bit code is `u64::MAX`.
        *code = code.wrapping_add(1);
    }
}
