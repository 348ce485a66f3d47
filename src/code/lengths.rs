//! Optimal code lengths, with a cap.
//!
//! Huffman's algorithm on sorted weights needs two queues: the leaves, and the pairs made so far.
//! It joins the two lightest items into a new pair until one is left (van Leeuwen, 1976).
//!
//! If that tree is too deep, package-merge (Larmore and Hirschberg, 1990) takes over. It is the
//! same loop, run once for each level from the deepest up, except that a level draws on the pairs
//! of the level below and not on its own.
//!
//! Neither builds a tree. The lightest leaves are the deepest, so it is enough to know how many of
//! the items in the first so many pairs were pairs themselves.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::canonical::MAX_LEN;
use super::emptied;

/// Sets `lengths[i]` to the length for `ascending_weights[i]` in an optimal code with none over
/// `max_len`. The lengths never increase with `i`, and a lone symbol gets 1.
///
/// The slices are equally long, and `2^max_len` codes are enough. This form works on the stack: it
/// takes up to 256 weights that sum to under `2^25`, and a cap that binds is at most 15.
pub(crate) fn light_lengths(ascending_weights: &[u32], max_len: u8, lengths: &mut [u8]) {
    /// So few weights, as of a code for lengths, are not to pay for setting up the full arrays.
    const FEW: usize = 16;
    let (mut few, mut many);
    let (queues, nested): (&mut [u32], &mut [u32]) = if lengths.len() <= FEW {
        few = ([u32::INFINITE; 2 * (FEW + SENTINELS)], [0; FEW]);
        (&mut few.0, &mut few.1)
    } else {
        many = ([u32::INFINITE; 2 * (256 + SENTINELS)], [0; 256]);
        (&mut many.0, &mut many.1)
    };
    queues[..lengths.len()].copy_from_slice(ascending_weights);
    if let Some(too_deep) = huffman(queues, nested, max_len, lengths) {
        package_merge_on_stack(too_deep, max_len, lengths);
    }
}

#[inline(never)]
fn package_merge_on_stack(huffman: Queues<'_, u32>, max_len: u8, lengths: &mut [u8]) {
    let (mut levels, mut steps) = ([u32::INFINITE; 2 * (256 + SENTINELS)], [0; 256 * 15]);
    package_merge(huffman, &mut levels, &mut steps, max_len, lengths);
}

/// Memory on the heap for finding lengths, which serves again and again.
#[derive(Clone, Debug, Default)]
pub(super) struct Workspace<W> {
    queues: Vec<W>,
    nested: Vec<u32>,
    levels: Vec<W>,
    steps: Vec<u8>,
}

impl<W: Weight> Workspace<W> {
    /// Makes room, so that no weights of this many symbols allocate.
    pub(super) fn reserve(&mut self, symbols: usize, max_len: u8) {
        emptied(&mut self.queues, 2 * (symbols + SENTINELS));
        emptied(&mut self.nested, symbols);
        emptied(&mut self.levels, 2 * (symbols + SENTINELS));
        emptied(&mut self.steps, symbols * usize::from(max_len));
    }

    /// As [`light_lengths`], for any number of weights and any cap up to 64. A pair holds each leaf
    /// at most once for each level, so `W` must hold 64 times the sum of the weights.
    pub(super) fn optimal_lengths(
        &mut self,
        ascending_weights: impl Iterator<Item = W>,
        max_len: u8,
        lengths: &mut [u8],
    ) {
        let (symbols, two_queues) = (lengths.len(), 2 * (lengths.len() + SENTINELS));
        emptied(&mut self.queues, two_queues).extend(ascending_weights);
        self.queues.resize(two_queues, W::INFINITE);
        emptied(&mut self.nested, symbols).resize(symbols, 0);
        if let Some(too_deep) = huffman(&mut self.queues, &mut self.nested, max_len, lengths) {
            let steps = symbols * usize::from(max_len);
            emptied(&mut self.levels, two_queues).resize(two_queues, W::INFINITE);
            emptied(&mut self.steps, steps).resize(steps, 0);
            package_merge(too_deep, &mut self.levels, &mut self.steps, max_len, lengths);
        }
    }
}

/// An integer wide enough that no sum of weights reaches `INFINITE`.
pub(super) trait Weight: Copy + Ord {
    const INFINITE: Self;

    fn plus(self, other: Self) -> Self;
}

macro_rules! weights {
    ($($integer:ty),+) => {$(
        impl Weight for $integer {
            const INFINITE: Self = Self::MAX;

            fn plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }
        }
    )+};
}

weights!(u32, u64, u128);

/// Each queue ends in this many infinite weights, so that it can be read without asking its length.
const SENTINELS: usize = 2;

/// Huffman's two queues, once all pairs are made.
struct Queues<'a, W> {
    leaves: &'a [W],
    /// The weights of the pairs, in the order made.
    pairs: &'a [W],
    /// `nested[j]` of the items in the first `j` pairs are pairs.
    nested: &'a [u32],
}

/// Sets the lengths of Huffman's tree, or returns its queues if it is too deep.
///
/// `queues` starts with a weight for each length, and is infinite from there to the end of two
/// queues. `nested` has a zero for each length.
fn huffman<'a, W: Weight>(
    queues: &'a mut [W],
    nested: &'a mut [u32],
    max_len: u8,
    lengths: &mut [u8],
) -> Option<Queues<'a, W>> {
    debug_assert!(queues.is_sorted());
    debug_assert!((1..=MAX_LEN).contains(&max_len) && lengths.len() as u128 <= 1 << max_len);
    if lengths.len() <= 2 {
        lengths.fill(1);
        return None;
    }
    let (len, nested) = (lengths.len() + SENTINELS, &mut nested[..lengths.len()]);
    let (leaves, pairs) = queues[..2 * len].split_at_mut(len);
    let mut taken = 0;
    for (made, nested) in nested[1..].iter_mut().enumerate() {
        let (weight, step) = lightest_two(leaves, 2 * made - taken, pairs, taken);
        pairs[made] = weight;
        taken += step;
        *nested = taken as u32;
    }
    let fits = spread(lengths, max_len, |_, pairs| nested[pairs] as usize);
    (!fits).then_some(Queues { leaves, pairs, nested })
}

/// `levels` is two infinite queues, for the pairs of the level below and of the level being made.
/// `steps` has a place for each level and symbol, to say how many of a pair's two items are pairs.
#[inline(always)]
fn package_merge<W: Weight>(
    huffman: Queues<'_, W>,
    levels: &mut [W],
    steps: &mut [u8],
    max_len: u8,
    lengths: &mut [u8],
) {
    let (symbols, Queues { leaves, pairs, nested }) = (lengths.len(), huffman);
    let (mut below, mut above) = levels[..2 * leaves.len()].split_at_mut(leaves.len());
    let steps = &mut steps[..symbols * usize::from(max_len)];

    // A level starts with the same pairs as Huffman's tree, up to the first that is too tall
    // for it. `shared[depth]` counts those, and only the rest are worked out.
    let mut shared = [0; MAX_LEN as usize];
    let (mut start, mut available) = (0, 0);
    for (depth, steps) in steps.chunks_exact_mut(symbols).enumerate().rev() {
        let shared_below = start;
        start = nested.partition_point(|&nested| nested as usize <= shared_below) - 1;
        shared[depth] = start;
        available = (symbols + available) / 2;

        let mut taken = nested[start] as usize;
        below[taken..shared_below].copy_from_slice(&pairs[taken..shared_below]);
        let outputs = above[start..available].iter_mut().zip(&mut steps[start..available]);
        for (made, (pair, recorded)) in (start..).zip(outputs) {
            let (weight, step) = lightest_two(leaves, 2 * made - taken, below, taken);
            (*pair, *recorded) = (weight, step as u8);
            taken += step;
        }
        (below, above) = (above, below);
    }

    let fits = spread(lengths, max_len, |depth, pairs| {
        let start = shared[depth].min(pairs);
        let steps = &steps[depth * symbols..][start..pairs];
        nested[start] as usize + steps.iter().map(|&step| usize::from(step)).sum::<usize>()
    });
    debug_assert!(fits);
}

/// The sum of the two lightest items from `leaves[leaf..]` and `pairs[pair..]`, and how many of
/// them are pairs. A leaf wins a tie, which keeps the tree shallow.
#[inline(always)]
fn lightest_two<W: Weight>(leaves: &[W], leaf: usize, pairs: &[W], pair: usize) -> (W, usize) {
    let (leaves, pairs) = (&leaves[leaf..leaf + 2], &pairs[pair..pair + 2]);
    // Each queue's head is taken unless the other queue has two lighter items.
    let (one_pair, two_pairs) = (pairs[0] < leaves[1], pairs[1] < leaves[0]);
    let first = select_unpredictable(one_pair, pairs[0], leaves[1]);
    let second = select_unpredictable(two_pairs, pairs[1], leaves[0]);
    (first.plus(second), usize::from(one_pair) + usize::from(two_pairs))
}

/// Walks down from the root and hands each depth to its leaves, the heaviest first.
///
/// `nested(depth, n)` is the number of pairs among the items of the first `n` pairs at `depth`.
/// Returns whether every leaf lies within `max_len`.
fn spread(lengths: &mut [u8], max_len: u8, nested: impl Fn(usize, usize) -> usize) -> bool {
    let mut pairs = lengths.len() - 1;
    let mut unplaced = lengths.len();
    for depth in 0..max_len {
        let deeper_pairs = nested(usize::from(depth), pairs);
        let deeper_leaves = 2 * pairs - deeper_pairs;
        lengths[deeper_leaves..unplaced].fill(depth);
        (pairs, unplaced) = (deeper_pairs, deeper_leaves);
        if pairs == 0 {
            lengths[..unplaced].fill(depth + 1);
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;
    use crate::code::canonical::{Kraft, LengthCounts};

    /// The cost of package-merge as the textbooks give it.
    fn plain_cost(weights: &[u64], max_len: u8) -> u128 {
        let mut items: Vec<u128> = Vec::new();
        for _ in 0..max_len {
            items = items.chunks_exact(2).map(|pair| pair[0] + pair[1]).collect();
            items.extend(weights.iter().map(|&weight| u128::from(weight)));
            items.sort_unstable();
        }
        items[..2 * weights.len() - 2].iter().sum()
    }

    #[test]
    fn lengths_are_optimal_under_every_cap() {
        let mut state = 1_u64;
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            state.rotate_left(32)
        };
        for _ in 0..1500 {
            let symbols = 2 + (random() % 70 * (1 + random() % 5)) as usize;
            let bits = 1 + random() % 64;
            let mut weights: Vec<u64> =
                (0..symbols).map(|_| random() >> (63 - random() % bits)).collect();
            weights.sort_unstable();
            let tightest = symbols.next_power_of_two().ilog2() as u8;
            for max_len in [tightest, tightest + 1, tightest + 2 + (random() % 20) as u8, 64] {
                let mut lengths = vec![0; symbols];
                let wide = weights.iter().map(|&weight| u128::from(weight));
                Workspace::default().optimal_lengths(wide, max_len, &mut lengths);
                let is_light = symbols <= 256 && weights.iter().all(|&weight| weight < 1 << 16);
                if is_light && (max_len <= 15 || max_len == 64) {
                    let light: Vec<u32> = weights.iter().map(|&weight| weight as u32).collect();
                    let mut same = vec![0; symbols];
                    light_lengths(&light, max_len, &mut same);
                    assert_eq!(same, lengths);
                }
                assert_eq!(LengthCounts::checked(&lengths).unwrap().kraft(), Kraft::Complete);
                assert!(lengths[0] <= max_len && lengths.iter().rev().is_sorted());
                let cost = weights.iter().zip(&lengths).map(|(&w, &l)| w as u128 * l as u128);
                assert_eq!(cost.sum::<u128>(), plain_cost(&weights, max_len), "{weights:?}");
            }
        }
    }
}
