//! How entries form groups: the rule that both ends follow, and the encoder's choice of sizes.

use core::ops::Range;

use crate::error::Damage;

/// The most bits in an index.
pub(super) const MAX_INDEX_SIZE: u8 = 16;

/// A group's number is a byte.
pub(super) const MAX_GROUPS: usize = 256;

const INDEX_SIZES: usize = MAX_INDEX_SIZE as usize + 1;

/// Ranks the entries by index size, then in stored order. A group's ranks are consecutive.
pub(super) struct Ranking {
    /// The number of entries of each index size.
    counts: [u32; INDEX_SIZES],
    /// The rank of the next entry of each index size.
    next: [u32; INDEX_SIZES],
}

impl Ranking {
    /// Checks that the entries with these index sizes form whole groups, and few enough.
    pub(super) fn new(index_sizes: &[u8]) -> Result<Self, Damage> {
        let mut counts = [0_u32; INDEX_SIZES];
        for &index_size in index_sizes {
            *counts
                .get_mut(usize::from(index_size))
                .ok_or(Damage("an index size is above 16"))? += 1;
        }
        let (mut next, mut rank, mut groups) = ([0; INDEX_SIZES], 0, 0);
        for (index_size, &count) in counts.iter().enumerate() {
            if count % (1 << index_size) != 0 {
                return Err(Damage("the entries of one index size do not form whole groups"));
            }
            next[index_size] = rank;
            rank += count;
            groups += count as usize >> index_size;
        }
        if groups > MAX_GROUPS {
            return Err(Damage("the dictionary has more than 256 groups"));
        }
        Ok(Self { counts, next })
    }

    /// The rank of the next entry in stored order, which has this index size.
    #[inline(always)]
    pub(super) fn next_rank(&mut self, index_size: u8) -> usize {
        let next = &mut self.next[usize::from(index_size)];
        *next += 1;
        *next as usize - 1
    }

    /// The index size of each group in turn.
    pub(super) fn by_group(&self) -> impl Iterator<Item = u8> {
        (0..)
            .zip(self.counts)
            .flat_map(|(index_size, count)| (0..count >> index_size).map(move |_| index_size))
    }
}

/// Groups entries, rarest first, and calls `assign(entries, index_size)` for each group.
///
/// `sums[i]` is the sum of the `i` lowest counts. Each group takes as many entries as stay within a
/// budget of symbols, so that a large group holds only rare entries, whose counts differ little.
pub(super) fn choose(sums: &[u32], mut assign: impl FnMut(Range<usize>, u8)) {
    let mut budget = sums[sums.len() - 1] / MAX_GROUPS as u32 + 1;
    while within_budget(sums, budget).nth(MAX_GROUPS).is_some() {
        budget += budget / 8 + 1;
    }
    within_budget(sums, budget)
        .for_each(|(first, index_size)| assign(first..first + (1 << index_size), index_size));
}

/// Each group's first entry and index size.
fn within_budget(sums: &[u32], budget: u32) -> impl Iterator<Item = (usize, u8)> {
    let (mut first, mut index_size) = (0, MAX_INDEX_SIZE);
    core::iter::from_fn(move || {
        let rest = sums.get(first..).filter(|rest| rest.len() > 1)?;
        while index_size > 0 && rest.get(1 << index_size).is_none_or(|sum| sum - rest[0] > budget) {
            index_size -= 1;
        }
        let group = (first, index_size);
        first += 1 << index_size;
        Some(group)
    })
}
