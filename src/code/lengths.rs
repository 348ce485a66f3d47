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

use alloc::vec;
use core::hint::select_unpredictable;

use super::canonical::MAX_LEN;

/// Sets `lengths[i]` to the length for `ascending_weights[i]` in an optimal code with none over
/// `max_len`. The lengths never increase with `i`, and a lone symbol gets 1.
///
/// The slices are equally long, `max_len` is 1 to 64, and `2^max_len` codes are enough. It allocates
/// nothing for up to 256 weights, unless a cap of over 15 bits binds.
pub(crate) fn optimal_lengths(ascending_weights: &[u64], max_len: u8, lengths: &mut [u8]) {
    // A pair holds each leaf at most once for each of 64 levels.
    let total: u128 = ascending_weights.iter().map(|&weight| u128::from(weight)).sum();
    if total < 1 << 57 {
        build::<u64, u64>(ascending_weights, max_len, lengths);
    } else {
        build::<u64, u128>(ascending_weights, max_len, lengths);
    }
}

/// As [`optimal_lengths`], for weights that sum to under `2^25`.
pub(crate) fn light_lengths(ascending_weights: &[u32], max_len: u8, lengths: &mut [u8]) {
    build::<u32, u32>(ascending_weights, max_len, lengths);
}

/// An integer wide enough that no sum of weights reaches `INFINITE`.
trait Weight: Copy + Ord {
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

/// The items in a queue for an alphabet of bytes.
const BYTES_QUEUE_LEN: usize = 256 + SENTINELS;

/// Declares `$name` as a slice of `$len` copies of `$value`, in the first of the arrays of these
/// sizes that holds it, and otherwise on the heap.
macro_rules! scratch {
    ($name:ident = [$value:expr; $len:expr], $($array:ident: $size:expr),+) => {
        let ($(mut $array,)+ mut heap);
        let $name = $(if $len <= $size {
            $array = [$value; $size];
            &mut $array[..$len]
        } else)+ {
            heap = vec![$value; $len];
            &mut heap[..]
        };
    };
}

/// Huffman's two queues, once all pairs are made.
struct Queues<'a, W> {
    leaves: &'a [W],
    /// The weights of the pairs, in the order made.
    pairs: &'a [W],
    /// `nested[j]` of the items in the first `j` pairs are pairs.
    nested: &'a [u32],
}

fn build<T: Weight, W: Weight + From<T>>(weights: &[T], max_len: u8, lengths: &mut [u8]) {
    debug_assert!(weights.is_sorted() && weights.len() == lengths.len());
    debug_assert!((1..=MAX_LEN).contains(&max_len) && lengths.len() as u128 <= 1 << max_len);
    if lengths.len() <= 2 {
        return lengths.fill(1);
    }
    let len = weights.len() + SENTINELS;
    scratch!(queues = [W::INFINITE; 2 * len], few: 36, bytes: 2 * BYTES_QUEUE_LEN);
    scratch!(nested = [0; weights.len()], few: 16, bytes: 256);
    let (leaves, pairs) = queues.split_at_mut(len);
    leaves.iter_mut().zip(weights).for_each(|(leaf, &weight)| *leaf = W::from(weight));
    let mut taken = 0;
    for (made, nested) in nested[1..].iter_mut().enumerate() {
        let (weight, step) = lightest_two(leaves, 2 * made - taken, pairs, taken);
        pairs[made] = weight;
        taken += step;
        *nested = taken as u32;
    }
    if !spread(lengths, max_len, |_, pairs| nested[pairs] as usize) {
        package_merge(Queues { leaves, pairs, nested }, max_len, lengths);
    }
}

#[inline(never)]
fn package_merge<W: Weight>(huffman: Queues<'_, W>, max_len: u8, lengths: &mut [u8]) {
    let (symbols, Queues { leaves, pairs, nested }) = (lengths.len(), huffman);
    // The pairs of the level below, and of the level being made.
    scratch!(levels = [W::INFINITE; 2 * leaves.len()], bytes: 2 * BYTES_QUEUE_LEN);
    let (mut below, mut above) = levels.split_at_mut(leaves.len());
    // For each level and pair, how many of its two items are pairs.
    scratch!(steps = [0_u8; symbols * usize::from(max_len)], bytes: 256 * 15);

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
    use alloc::vec::Vec;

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
                optimal_lengths(&weights, max_len, &mut lengths);
                if weights.iter().all(|&weight| weight < 1 << 16) {
                    let light: Vec<u32> = weights.iter().map(|&weight| weight as u32).collect();
                    let mut same = vec![0; symbols];
                    light_lengths(&light, max_len, &mut same);
                    assert_eq!(same, lengths);
                }
                assert_eq!(LengthCounts::new(&lengths).kraft(), Kraft::Complete);
                assert!(lengths[0] <= max_len && lengths.iter().rev().is_sorted());
                let cost = weights.iter().zip(&lengths).map(|(&w, &l)| w as u128 * l as u128);
                assert_eq!(cost.sum::<u128>(), plain_cost(&weights, max_len), "{weights:?}");
            }
        }
    }
}
