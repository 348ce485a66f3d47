//! Chooses code lengths that make a shallow tree of few groups, at a small and bounded cost in size.
//!
//! Time goes to merges, one for each branch above a symbol's group, and to a fixed cost for each
//! node. So the symbols, in order of weight, are first cut into groups of a power of two, and the
//! tree is then the optimal one over those groups.

use super::tree::CHUNK_LEN;
use crate::code::lengths::LengthBuilder;
use crate::payload::byte_code::MAX_LEN;
use crate::payload::weights::Weights;

/// The whole code space, in the units of the search.
const SPACE_SHIFT: u32 = 24;

/// Sixteenths of a bit that are worth paying to save a symbol one merge, from bold to careful.
const MERGE_PRICES: [u32; 3] = [4, 2, 1];

/// The code may take one bit in this many more than the optimal one.
const TOLERANCE: u64 = 128;

/// The groups of one candidate, lightest first.
struct Grouping {
    /// How many symbols of the weights' order each takes. Only the lightest may have spare codes.
    sizes: [u8; 256],
    /// The length of each one's codes.
    lengths: [u8; 256],
    count: usize,
    /// The weighted sum of all the code lengths.
    cost: u64,
    merges: u64,
}

/// The length for each byte value, for a segment of `len` bytes with two or more values.
#[inline(always)]
pub(in crate::payload) fn choose_lengths(
    weights: &Weights,
    len: usize,
    builder: &mut LengthBuilder,
) -> [u8; 256] {
    let ascending = weights.weights();
    let mut optimal = [0; 256];
    builder.build(ascending, 64, &mut optimal[..ascending.len()]);
    let least: u64 =
        ascending.iter().zip(&optimal).map(|(weight, &len)| weight * u64::from(len)).sum();
    let total: u64 = ascending.iter().sum();
    // Fewer groups also save padding and make the lengths cheaper to store: about eight bytes.
    let allowed = least + least / TOLERANCE + 64 * total / len as u64;

    let mut price = 32;
    let mut best: Option<Grouping> = None;
    for _ in 0..4 {
        for scale in [177u64, 150, 205].into_iter().take(1) {
            let mut grouping = cut(ascending, total, len, price, scale);
            grouping.build_tree(ascending, builder);
            if grouping.cost <= allowed && best.as_ref().is_none_or(|b| grouping.merges < b.merges)
            {
                best = Some(grouping);
            }
        }
        if best.is_some() {
            break;
        }
        price /= 2;
    }
    match best {
        Some(g) => g.length_of(weights.symbols()),
        None => weights.optimal_lengths(MAX_LEN, builder),
    }
}

/// Finds the cheapest cut into groups, by dynamic programming.
///
/// A group's depth depends on all the others, through Kraft's inequality. Putting a price on code
/// space instead (a Lagrange multiplier) lets each group find its own: the depth where its weight
/// has its highest bit.
#[inline(always)]
fn cut(ascending: &[u64], total: u64, len: usize, merge_price: u32, scale: u64) -> Grouping {
    let count = ascending.len();
    let unit = (scale << (SPACE_SHIFT + 24)) / total;
    let mut sums = [0_u32; 257];
    let mut sum = 0;
    for (at, weight) in ascending.iter().enumerate() {
        sum += weight;
        sums[at + 1] = ((sum * unit) >> 32) as u32;
    }
    let index_price = (256 << 8) / (256 + merge_price);
    let node_price = (sums[count] / len.min(CHUNK_LEN) as u32).saturating_mul(400).min(1 << 28)
        / 256
        * merge_price;

    // For each number of lightest symbols: the cost of their best cut, above its last group's width.
    let mut best = [0_u32; 257];
    for end in 1..=count {
        let mut cheapest = u32::MAX;
        for width in 0..=end.next_power_of_two().ilog2().min(7) {
            let start = end.saturating_sub(1 << width);
            let weight = sums[end] - sums[start];
            let depth = (weight | 1).leading_zeros() - (32 - SPACE_SHIFT);
            let cost =
                weight * depth + (1 << SPACE_SHIFT >> depth) + (weight >> 8) * index_price * width;
            cheapest = cheapest.min((best[start] + cost) & !7 | width);
        }
        best[end] = (cheapest + (node_price & !7)).min(1 << 31);
    }

    let mut grouping =
        Grouping { sizes: [0; 256], lengths: [0; 256], count: 0, cost: 0, merges: 0 };
    let mut end = count;
    while end > 0 {
        let width = best[end] % 8;
        let size = end.min(1 << width);
        (grouping.sizes[grouping.count], grouping.lengths[grouping.count]) =
            (size as u8, width as u8);
        grouping.count += 1;
        end -= size;
    }
    grouping.sizes[..grouping.count].reverse();
    grouping.lengths[..grouping.count].reverse();
    grouping
}

impl Grouping {
    /// Adds each group's depth in the optimal tree to its width, and finds the cost.
    #[inline(always)]
    fn build_tree(&mut self, ascending: &[u64], builder: &mut LengthBuilder) {
        let (mut keys, mut depths, mut rest) = ([0_u64; 256], [0; 256], ascending);
        let keys = &mut keys[..self.count];
        for (group, (key, &size)) in keys.iter_mut().zip(&self.sizes).enumerate() {
            let members;
            (members, rest) = rest.split_at(usize::from(size));
            *key = members.iter().sum::<u64>() << 8 | group as u64;
        }
        keys.sort_unstable();
        let mut order = [0; 256];
        for (group, key) in order.iter_mut().zip(keys.iter_mut()) {
            (*group, *key) = (*key as u8, *key >> 8);
        }
        if self.count > 1 {
            let widest = self.lengths.iter().copied().max().unwrap_or(0);
            builder.build(keys, MAX_LEN - widest, &mut depths[..self.count]);
        }
        for ((&group, weight), depth) in order.iter().zip(keys.iter()).zip(depths) {
            self.lengths[usize::from(group)] += depth;
            self.cost += weight * u64::from(self.lengths[usize::from(group)]);
            self.merges += weight * u64::from(depth);
        }
        if ascending.len() - usize::from(self.sizes[0])
            + usize::from(self.sizes[0]).next_power_of_two()
            > 256
        {
            self.cost = u64::MAX;
        }
    }

    /// The length for each byte value. The lightest group's spare codes go to unused values.
    #[inline(always)]
    fn length_of(&self, mut symbols: &[u8]) -> [u8; 256] {
        let mut length_of = [0; 256];
        let lowest = usize::from(symbols.iter().copied().min().unwrap_or(0));
        for (&size, &len) in self.sizes[..self.count].iter().zip(&self.lengths) {
            let members;
            (members, symbols) = symbols.split_at(usize::from(size));
            members.iter().for_each(|&symbol| length_of[usize::from(symbol)] = len);
        }
        let spare = usize::from(self.sizes[0].next_power_of_two() - self.sizes[0]);
        // Filling the gaps among the used values keeps the stored runs few.
        let (before, after) = length_of.split_at_mut(lowest);
        for len in after.iter_mut().chain(before).filter(|len| **len == 0).take(spare) {
            *len = self.lengths[0];
        }
        length_of
    }
}
