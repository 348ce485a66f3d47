//! Finds where one segment should end and the next begin.

use core::ops::Range;

use super::histogram::{Histogram, Summary};
use crate::kernel::{Kernel, pass};
use crate::sample::Every;

/// The code can change at multiples of this many bytes.
const SPLIT_STEP: usize = 16 << 10;

/// Fewer bytes than this are counted in full.
const MIN_SAMPLED_LEN: usize = 12 << 10;

/// Bytes that have kept their statistics for this long are taken to be steady.
const MIN_STEADY_LEN: usize = 2 * SPLIT_STEP;

/// The shortest run of one value that gets a segment to itself.
const MIN_RUN_LEN: usize = 2 << 10;

/// What a new code must save, in bits, for the time that it takes to build at both ends: a fixed
/// part, and a part for each symbol.
const SPLIT_PENALTY_BITS: u64 = 800;
const SPLIT_PENALTY_BITS_PER_SYMBOL: u64 = 16;

/// What a stored code takes for each symbol, in bits, roughly.
pub(in crate::bytes) const CODE_BITS_PER_SYMBOL: u64 = 3;

/// The first run of one value that is worth a segment, if there is one.
#[inline(always)]
pub(in crate::bytes) fn find_run(data: &[u8]) -> Option<Range<usize>> {
    // A long enough run covers a whole probe, wherever it starts.
    const PROBE_STEP: usize = MIN_RUN_LEN / 2;
    let mut probe = 0;
    while let Some(bytes) = data.get(probe..).and_then(<[u8]>::first_chunk::<8>) {
        let value = bytes[0];
        if *bytes == [value; 8] && data.get(probe + PROBE_STEP - 8) == Some(&value) {
            let end = probe + leading_run(&data[probe..], value);
            if end >= probe + PROBE_STEP - 8 {
                let start = probe - trailing_run(&data[..probe], value);
                if end - start >= MIN_RUN_LEN {
                    return Some(start..end);
                }
            }
        }
        probe += PROBE_STEP;
    }
    None
}

#[inline(always)]
fn leading_run(data: &[u8], value: u8) -> usize {
    let whole = 32 * data.as_chunks().0.iter().take_while(|&&bytes| bytes == [value; 32]).count();
    whole + data[whole..].iter().take_while(|&&byte| byte == value).count()
}

#[inline(always)]
fn trailing_run(data: &[u8], value: u8) -> usize {
    let batches = data.as_rchunks().1.iter().rev();
    let whole = 32 * batches.take_while(|&&bytes| bytes == [value; 32]).count();
    whole + data[..data.len() - whole].iter().rev().take_while(|&&byte| byte == value).count()
}

/// How many of some bytes are counted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::bytes) enum Density {
    Exact = 1,
    Eighth = 8,
    Sixteenth = 16,
}

/// A segment whose length is chosen, and whose kind and code are not.
pub(in crate::bytes) struct SegmentStats {
    pub(in crate::bytes) len: usize,
    pub(in crate::bytes) counts: Histogram,
    /// That of `counts`.
    pub(in crate::bytes) summary: Summary,
}

impl SegmentStats {
    const EMPTY: Self = Self {
        len: 0,
        counts: Histogram([0; 256]),
        summary: Summary { total: 0, distinct: 0, entropy_bits: 0 },
    };

    /// Counts `data` if it is short, and samples it otherwise.
    #[inline(always)]
    pub(in crate::bytes) fn count(&mut self, kernel: Kernel, data: &[u8]) {
        self.set(
            kernel,
            data,
            if data.len() < MIN_SAMPLED_LEN { Density::Exact } else { Density::Eighth },
        );
    }

    /// Starts the segment anew, as all of `data`.
    pub(in crate::bytes) fn set(&mut self, kernel: Kernel, data: &[u8], density: Density) {
        pass!(kernel, count_bytes, {
            self.len = data.len();
            self.counts = Histogram([0; 256]);
            match density {
                Density::Exact => kernel.count(data, Every::<1>, &mut self.counts.0),
                Density::Eighth => kernel.count(data, Every::<8>, &mut self.counts.0),
                Density::Sixteenth => kernel.count(data, Every::<16>, &mut self.counts.0),
            }
            self.summary = self.counts.summary();
        });
    }

    /// Whether `counts` has every byte.
    #[inline(always)]
    pub(in crate::bytes) fn is_exact(&self) -> bool {
        self.summary.total as usize == self.len
    }

    /// Takes `next` in, unless it is better off under a code of its own.
    fn absorb(&mut self, kernel: Kernel, next: &Self, density: Density) -> bool {
        pass!(kernel, find_splits, {
            self.counts.add(&next.counts);
            let joined = self.counts.summary();
            let apart =
                self.summary.entropy_bits + next.summary.entropy_bits + joined.chance_bits();
            let saving = joined.entropy_bits.saturating_sub(apart) * density as u64;
            let cost = SPLIT_PENALTY_BITS
                + (CODE_BITS_PER_SYMBOL + SPLIT_PENALTY_BITS_PER_SYMBOL)
                    * u64::from(next.summary.distinct);
            if saving <= cost {
                (self.len, self.summary) = (self.len + next.len, joined);
            } else {
                self.counts.subtract(&next.counts);
            }
            saving <= cost
        })
    }
}

/// Cuts bytes into segments where their statistics change.
pub(in crate::bytes) struct Splitter {
    /// The segment that was last given out, and the start of the next, if that has been sampled.
    segments: [SegmentStats; 2],
}

impl Splitter {
    pub(in crate::bytes) const NEW: Self = Self { segments: [SegmentStats::EMPTY; 2] };

    /// The segment at the front of `data`, which is what the last segment left, unless that was nothing.
    pub(in crate::bytes) fn next_segment(
        &mut self,
        kernel: Kernel,
        data: &[u8],
    ) -> &mut SegmentStats {
        // A short remainder goes with the step before it.
        let front =
            |data: &[u8], step: usize| if data.len() < step * 3 / 2 { data.len() } else { step };
        let [stats, next] = &mut self.segments;
        if next.len > 0 {
            core::mem::swap(stats, next);
        } else if data.len() < MIN_SAMPLED_LEN {
            stats.set(kernel, data, Density::Exact);
        } else {
            stats.set(kernel, &data[..front(data, SPLIT_STEP)], Density::Eighth);
        }
        while let rest @ [_, ..] = &data[stats.len..] {
            // Steady data gets a thinner look, and the usual one only if that shows a change.
            if stats.len >= MIN_STEADY_LEN {
                next.set(kernel, &rest[..front(rest, 2 * SPLIT_STEP)], Density::Sixteenth);
                if stats.absorb(kernel, next, Density::Sixteenth) {
                    continue;
                }
            }
            next.set(kernel, &rest[..front(rest, SPLIT_STEP)], Density::Eighth);
            if !stats.absorb(kernel, next, Density::Eighth) {
                return stats;
            }
        }
        next.len = 0;
        stats
    }
}
