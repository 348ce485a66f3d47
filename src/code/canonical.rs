//! Canonical codes: code words that follow from their lengths alone.
//!
//! Shorter codes come first, and codes of one length count up in the order of their indices.
//! Two other rules, which some formats use, are here too.
//!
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

    pub(crate) fn kraft(&self) -> Kraft {
        let used = (1..=self.longest)
            .fold(0, |used, len| 2 * used + u128::from(self.counts[usize::from(len)]));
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
    pub(crate) fn assign(&self, lengths: &[u8], visit: impl FnMut(usize, u64, u8)) {
        count_up(self.first_codes(), lengths, visit);
    }

    /// As [`assign`](Self::assign), but the longest codes are the lowest.
    pub(crate) fn assign_longest_first(&self, lengths: &[u8], visit: impl FnMut(usize, u64, u8)) {
        let mut first = [0_u64; MAX_LEN as usize + 1];
        for len in (2..=usize::from(self.longest)).rev() {
            // In an incomplete code, the last code of a length may lack its sibling.
            first[len - 1] = (first[len] + u64::from(self.counts[len])).div_ceil(2);
        }
        count_up(first, lengths, visit);
    }

    /// The lowest code of each length.
    #[inline]
    fn first_codes(&self) -> [u64; MAX_LEN as usize + 1] {
        let mut first = [0; MAX_LEN as usize + 1];
        for len in 1..usize::from(self.longest) {
            first[len + 1] = (first[len] + u64::from(self.counts[len])) << 1;
        }
        first
    }
}

/// As [`LengthCounts::assign`], but each index in turn takes the lowest code of its length that is still free.
pub(crate) fn assign_first_fit(lengths: &[u8], mut visit: impl FnMut(usize, u64, u8)) {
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

/// Hands out the codes of each length from `next[len]` up.
#[inline]
fn count_up(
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
