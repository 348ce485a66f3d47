//! Finds where one segment should end and the next begin.

use core::ops::Range;

use super::histogram::{Histogram, SAMPLE_STEP};

/// The code can change at multiples of this many bytes.
const UNIT_LEN: usize = 16 << 10;

/// Fewer bytes than this are not cut into units, and are counted in full if they stand alone.
const MIN_SAMPLED_LEN: usize = UNIT_LEN * 3 / 2;

/// The shortest run of one value that gets a segment to itself.
const MIN_RUN_LEN: usize = 2 << 10;

/// What a new code must save, in bits, for the time that it takes to build at both ends: a fixed
/// part, and a part for each symbol.
const SPLIT_PENALTY_BITS: u64 = 1500;
const SPLIT_PENALTY_BITS_PER_SYMBOL: u64 = 10;

/// What a stored code takes for each symbol, in bits, roughly.
pub(in crate::bytes) const CODE_BITS_PER_SYMBOL: u64 = 3;

/// The first run of one value that is worth a segment, if there is one.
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

fn leading_run(data: &[u8], value: u8) -> usize {
    let whole = 32 * data.as_chunks().0.iter().take_while(|&&bytes| bytes == [value; 32]).count();
    whole + data[whole..].iter().take_while(|&&byte| byte == value).count()
}

fn trailing_run(data: &[u8], value: u8) -> usize {
    let batches = data.as_rchunks().1.iter().rev();
    let whole = 32 * batches.take_while(|&&bytes| bytes == [value; 32]).count();
    whole + data[..data.len() - whole].iter().rev().take_while(|&&byte| byte == value).count()
}

/// Consecutive bytes that are to share a code, and what is known of them.
pub(in crate::bytes) struct Stretch {
    pub(in crate::bytes) len: usize,
    pub(in crate::bytes) counts: Histogram,
    /// Whether `counts` has every byte, and not the sample of phase 0.
    pub(in crate::bytes) is_exact: bool,
    /// The entropy of `counts`.
    pub(in crate::bytes) entropy_bits: u64,
}

impl Stretch {
    #[inline(always)]
    pub(in crate::bytes) fn exact(data: &[u8]) -> Self {
        Self::new(data.len(), Histogram::exact(data), true)
    }

    /// Counts `data` if it is short, and samples it otherwise.
    #[inline(always)]
    pub(in crate::bytes) fn of(data: &[u8]) -> Self {
        if data.len() < MIN_SAMPLED_LEN {
            Self::exact(data)
        } else {
            Self::new(data.len(), Histogram::sample(data, 0), false)
        }
    }

    #[inline(always)]
    fn new(len: usize, counts: Histogram, is_exact: bool) -> Self {
        Self { len, entropy_bits: counts.entropy_bits(), counts, is_exact }
    }

    /// Samples the first unit of `data`. A short remainder goes with it.
    #[inline(always)]
    fn first_unit(data: &[u8]) -> Self {
        let len = if data.len() < MIN_SAMPLED_LEN { data.len() } else { UNIT_LEN };
        Self::new(len, Histogram::sample(&data[..len], 0), false)
    }

    /// Takes `next` in, unless it is better off under a code of its own.
    #[inline(always)]
    fn absorb(&mut self, next: &Self) -> bool {
        let mut counts = self.counts.clone();
        counts.add(&next.counts);
        let joined = Self::new(self.len + next.len, counts, false);
        let apart = self.entropy_bits + next.entropy_bits + joined.counts.chance_bits();
        let saving = joined.entropy_bits.saturating_sub(apart) * SAMPLE_STEP as u64;
        let cost = SPLIT_PENALTY_BITS
            + (CODE_BITS_PER_SYMBOL + SPLIT_PENALTY_BITS_PER_SYMBOL)
                * u64::from(next.counts.distinct());
        if saving <= cost {
            *self = joined;
        }
        saving <= cost
    }
}

/// Cuts bytes into stretches where their statistics change.
pub(in crate::bytes) struct Splitter<'a> {
    unseen: &'a [u8],
    /// The unit that ended the last stretch.
    held: Option<Stretch>,
}

impl<'a> Splitter<'a> {
    pub(in crate::bytes) fn new(data: &'a [u8]) -> Self {
        Self { unseen: data, held: None }
    }

    #[inline(always)]
    pub(in crate::bytes) fn next_stretch(&mut self) -> Option<Stretch> {
        if self.held.is_none() && self.unseen.len() < MIN_SAMPLED_LEN {
            let data = core::mem::take(&mut self.unseen);
            return if data.is_empty() { None } else { Some(Stretch::exact(data)) };
        }
        let mut current = self.held.take();
        while !self.unseen.is_empty() {
            let unit = Stretch::first_unit(self.unseen);
            self.unseen = &self.unseen[unit.len..];
            let Some(stretch) = &mut current else {
                current = Some(unit);
                continue;
            };
            if !stretch.absorb(&unit) {
                self.held = Some(unit);
                break;
            }
        }
        current
    }
}
