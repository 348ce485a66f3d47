//! What a sample would take under each method.
//!
//! A *cost* is a number of bits, with [`LOG_SHIFT`] fractional ones.

use crate::bytes::choose::histogram::{Histogram, LOG_SHIFT, log2};
use crate::sample::MIXER;
use crate::symbols::alphabet;

pub(super) const ONE_BIT: u64 = 1 << LOG_SHIFT;

/// What each byte of a plane is charged for the time that coding it takes, and storing does not.
const CODING_CHARGE: u64 = ONE_BIT / 20;

/// What a dictionary takes for each entry besides its bytes, and once for its lists' codes.
const ENTRY_BITS: u64 = 8;
const DICTIONARY_BITS: u64 = 800;

/// The cost of a plane of `len` bytes, under a Huffman code if `is_coded`, or else at best.
#[inline(always)]
pub(super) fn plane_cost(plane: &Histogram, len: u32, is_coded: bool) -> u64 {
    let most = plane.0.iter().copied().fold(0, u32::max);
    if most == len {
        return 0;
    }
    let summary = plane.summary();
    let entropy = (summary.entropy_bits + summary.chance_bits()) << LOG_SHIFT;
    if !is_coded {
        return entropy;
    }
    // One bit tells a byte that outnumbers all the others from them, however unevenly it does so.
    let term = |count: u32| u64::from(count) * u64::from(log2(len) - log2(count));
    let bit = u64::from(len) * ONE_BIT;
    let waste = if 2 * most > len {
        bit.saturating_sub(term(most) + term(len - most))
    } else {
        // Among bytes that are about equally likely, an outlier takes half of one's code space.
        // They are so if the entropy is within a sample's error, a sixth of a bit, of what their
        // collisions imply. Any other code loses about a 32nd of a bit to whole lengths.
        let pairs =
            plane.0.iter().map(|&count| count * count.saturating_sub(1)).sum::<u32>().max(1);
        let flat_entropy = u64::from(len) * u64::from(log2(len * (len - 1)) - log2(pairs));
        let is_flat = entropy < flat_entropy + bit / 6;
        if is_flat { (u64::from(pairs) * ONE_BIT / u64::from(len)).min(bit / 16) } else { bit / 32 }
    };
    (entropy + waste + u64::from(len) * CODING_CHARGE).min(8 * bit)
}

/// Sets `counts` to how often each value occurs, at its first place, and to 0 elsewhere. It gives
/// up if more than `patience` values pass before any is seen again.
///
/// `slots` is a power of two long, and far longer than `values`. Values that collide time after time
/// count as distinct, which bounds the work.
#[inline(always)]
pub(super) fn count_values(
    values: &[u64],
    patience: usize,
    slots: &mut [u16],
    counts: &mut [u16],
) -> Option<()> {
    const MAX_PROBES: usize = 8;
    slots.fill(u16::MAX);
    counts.fill(0);
    let shift = 64 - slots.len().trailing_zeros();
    for (at, &value) in values.iter().enumerate() {
        let (home, mut first) = ((value.wrapping_mul(MIXER) >> shift) as usize, at);
        for probe in home..home + MAX_PROBES {
            let slot = &mut slots[probe & (slots.len() - 1)];
            *slot = (*slot).min(at as u16);
            if values[usize::from(*slot)] == value {
                first = usize::from(*slot);
                break;
            }
        }
        counts[first] += 1;
        if at == patience && !counts[..at].contains(&0) {
            return None;
        }
    }
    Some(())
}

/// How often the values of a sample were seen. The number of those seen once, against that of those
/// seen twice, tells how many it missed (Good-Turing).
#[derive(Clone, Copy)]
pub(super) struct Repeats {
    len: u64,
    seen: u64,
    once: u64,
    twice: u64,
}

impl Repeats {
    #[inline(always)]
    pub(super) fn new(counts: impl Iterator<Item = u32>) -> Self {
        let (mut len, mut seen, mut once, mut twice) = (0, 0, 0, 0);
        for count in counts {
            len += count;
            seen += u32::from(count > 0);
            once += u32::from(count == 1);
            twice += u32::from(count == 2);
        }
        Self { len: len.into(), seen: seen.into(), once: once.into(), twice: twice.into() }
    }

    /// The values that the sample missed. The rule gives too few if some are rarer than others, the
    /// more so the less was seen again.
    fn missed(&self) -> u64 {
        self.once * self.once / (2 * self.twice + 1) * (self.len + 2 * self.once) / self.len
    }

    /// The distinct values among `total`, of which the sample is some.
    pub(super) fn distinct(&self, total: u64) -> u64 {
        let (missed, rare) = (self.missed(), total.saturating_sub(self.len) * self.once / self.len);
        self.seen + missed * rare / (missed + rare).max(1)
    }
}

/// The cost and the entries of a dictionary for `total` symbols, of which the sample has these
/// `counts`; or `None` if it would overflow. `spelling` is the cost of one entry's bytes.
///
/// A value is taken to be as likely as the rest of the sample makes it. For those seen once that is
/// never, so they share what is left with those that were missed.
#[inline(always)]
pub(super) fn dictionary_cost(
    counts: impl Iterator<Item = u32> + Clone,
    total: u64,
    spelling: u64,
) -> Option<(u64, u64)> {
    let repeats = Repeats::new(counts.clone());
    let (Repeats { len, once, .. }, missed, entries) =
        (repeats, repeats.missed(), repeats.distinct(total));
    if entries > alphabet::CAPACITY as u64 {
        return None;
    }
    let log = |value: u64| u64::from(log2(value as u32));
    let rarity = log(len) + log(missed).saturating_sub(log(once));
    let mut cost = once * rarity.clamp(log(len), log(total));
    for count in counts.map(u64::from).filter(|&count| count > 1) {
        cost += count * (log(len) - log(count - 1)).max(ONE_BIT);
    }
    // Sorting the entries saves the bits of their order.
    let entry = spelling.saturating_sub(log(entries)) + ENTRY_BITS * ONE_BIT;
    Some((cost + (entries * entry + DICTIONARY_BITS * ONE_BIT) * len / total, entries))
}
