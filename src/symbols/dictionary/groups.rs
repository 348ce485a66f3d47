//! How entries form groups: the rule that both ends follow, and the encoder's choice of widths.

use crate::error::Damage;

/// The most bits in an index.
pub(super) const MAX_WIDTH: u8 = 16;

/// A group's number is a byte.
pub(super) const MAX_GROUPS: usize = 256;

const WIDTHS: usize = MAX_WIDTH as usize + 1;

/// Ranks the entries by width, and in stored order within a width. Groups are runs of ranks.
pub(super) struct Ranking {
    /// The number of entries of each width.
    counts: [u32; WIDTHS],
    /// The rank of the next entry of each width.
    next: [u32; WIDTHS],
}

impl Ranking {
    /// Checks that the entries with these widths form whole groups, and few enough.
    pub(super) fn new(widths: &[u8]) -> Result<Self, Damage> {
        let mut counts = [0_u32; WIDTHS];
        for &width in widths {
            *counts.get_mut(usize::from(width)).ok_or(Damage("an entry's width is above 16"))? += 1;
        }
        let (mut next, mut rank, mut groups) = ([0; WIDTHS], 0, 0);
        for (width, &count) in counts.iter().enumerate() {
            if count % (1 << width) != 0 {
                return Err(Damage("the entries of one width do not form whole groups"));
            }
            next[width] = rank;
            rank += count;
            groups += count as usize >> width;
        }
        if groups > MAX_GROUPS {
            return Err(Damage("the dictionary has more than 256 groups"));
        }
        Ok(Self { counts, next })
    }

    /// The rank of the next entry in stored order, which has this width.
    #[inline(always)]
    pub(super) fn next_rank(&mut self, width: u8) -> usize {
        let next = &mut self.next[usize::from(width)];
        *next += 1;
        *next as usize - 1
    }

    /// The width of each group in turn.
    pub(super) fn group_widths(&self) -> impl Iterator<Item = u8> {
        (0..).zip(self.counts).flat_map(|(width, count)| (0..count >> width).map(move |_| width))
    }
}

/// Groups entries, rarest first, and calls `assign(entries, width)` for each group.
///
/// `sums[i]` is the sum of the `i` lowest counts. Each group takes as many entries as stay within a
/// budget of symbols, so that a wide group holds only rare entries, whose counts differ little.
pub(super) fn choose(sums: &[u32], mut assign: impl FnMut(core::ops::Range<usize>, u8)) {
    let mut budget = sums[sums.len() - 1] / MAX_GROUPS as u32 + 1;
    while within_budget(sums, budget).nth(MAX_GROUPS).is_some() {
        budget += budget / 8 + 1;
    }
    within_budget(sums, budget)
        .for_each(|(first, width)| assign(first..first + (1 << width), width));
}

/// Each group's first entry and width.
fn within_budget(sums: &[u32], budget: u32) -> impl Iterator<Item = (usize, u8)> {
    let (mut first, mut width) = (0, MAX_WIDTH);
    core::iter::from_fn(move || {
        let rest = sums.get(first..).filter(|rest| rest.len() > 1)?;
        while width > 0 && rest.get(1 << width).is_none_or(|sum| sum - rest[0] > budget) {
            width -= 1;
        }
        let group = (first, width);
        first += 1 << width;
        Some(group)
    })
}
