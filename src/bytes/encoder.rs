//! Chooses each segment's kind and code, and writes it.

use super::choose::outliers::Outliers;
use super::choose::shape::segment_lengths;
use super::choose::split::{CODE_BITS_PER_SYMBOL, Density, SegmentStats, Splitter, find_run};
use super::choose::weights::Weights;
use super::code::{ByteCode, IDENTITY, ListedLengths};
use super::list::{SegmentList, store};
use super::pivot::{self, Ranks};
use super::segment::{Layout, SegmentKind};
use super::{stored_code, table};
use crate::kernel::{Kernel, RunningCrc, pass};
use crate::scratch::Scratch;

/// The room that [`ByteEncoder::encode`] needs beyond the length of its input.
pub(crate) const ENCODE_SLACK: usize = 1024;

/// Below this many bytes, the padding of each branch costs the pivot layout more than it gains.
const MIN_AUTO_PIVOT_LEN: usize = 512;

/// A segment is stored unless coding saves one byte in this many.
const MIN_SAVING: u64 = 100;

/// A sample may misjudge the size by one byte in this many, before the bytes are counted in full.
const MAX_MISJUDGEMENT: usize = 20;

/// If a sample has more values than this, giving all 256 a word costs less than seeking the rest.
const MANY_VALUES: u32 = 128;

/// Codes bytes. It keeps scratch memory between calls, and no statistics.
pub(crate) struct ByteEncoder {
    pub(crate) kernel: Kernel,
    layout: Layout,
    /// Holds the ranks on their way down a segment's tree.
    pub(super) scratch: Scratch,
}

impl ByteEncoder {
    pub(crate) fn new(kernel: Kernel, layout: Layout) -> Self {
        Self { kernel, layout, scratch: Scratch::default() }
    }

    /// Takes all the scratch memory that lists of up to `len` bytes can need, whatever they hold.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        self.scratch.reserve_aligned(pivot::encode_room(len));
    }

    /// Writes `data`, of at most 4 MiB, as a segment list at the front of `out`. Returns its length,
    /// which is at most `data.len() + 1`.
    ///
    /// `out` holds at least `data.len() + ENCODE_SLACK` bytes, any of which may be overwritten.
    pub(crate) fn encode(&mut self, data: &[u8], out: &mut [u8]) -> usize {
        self.encode_smaller(data, out).unwrap_or_else(|| store(data, true, out))
    }

    /// As [`encode`](Self::encode), but gives up unless the result is shorter than `data`.
    #[inline]
    pub(crate) fn encode_smaller(&mut self, data: &[u8], out: &mut [u8]) -> Option<usize> {
        self.encode_block(data, out, &mut RunningCrc::unused())
    }

    /// As [`encode_smaller`](Self::encode_smaller), for the bytes that `crc` is of.
    pub(crate) fn encode_block(
        &mut self,
        data: &[u8],
        out: &mut [u8],
        crc: &mut RunningCrc,
    ) -> Option<usize> {
        self.reserve(data.len());
        let mut list = SegmentList::new(data, out, crc);
        let mut splitter = Splitter::NEW;
        while !list.rest().is_empty() {
            let rest = list.rest();
            let run =
                pass!(self.kernel, seek_runs, find_run(rest)).unwrap_or(rest.len()..rest.len());
            let mut before_run = &rest[..run.start];
            while !before_run.is_empty() {
                let stats = splitter.next_segment(self.kernel, before_run);
                before_run = &before_run[stats.len..];
                self.write_around_outliers(stats, &mut list);
            }
            if !run.is_empty() {
                list.push_constant(run.len());
            }
        }
        list.finish()
    }

    fn write_around_outliers(&mut self, stats: &mut SegmentStats, list: &mut SegmentList<'_>) {
        let len = stats.len;
        let Err(outliers) = self.write_segment(stats, true, list) else { return };
        let mut start = 0;
        for end in outliers.positions().chain([len]) {
            if end > start {
                stats.count(self.kernel, &list.rest()[..end - start]);
                let _written = self.write_segment(stats, false, list);
            }
            list.push_stored(usize::from(end < len));
            start = end + 1;
        }
    }

    /// Writes one segment, or stores the segment. If it may, it gives the segment's outliers instead.
    #[expect(clippy::result_large_err, reason = "a box would allocate")]
    #[inline(never)]
    fn write_segment(
        &mut self,
        stats: &mut SegmentStats,
        seek_outliers: bool,
        list: &mut SegmentList<'_>,
    ) -> Result<(), Outliers> {
        let kernel = self.kernel;
        let data = &list.rest()[..stats.len];
        let mut weights = Weights::EMPTY;
        while is_worth_coding(stats) {
            let bits_per_symbol = stats.summary.entropy_bits.div_ceil(stats.summary.total.into());
            let present = find_present(kernel, stats, data);
            weights.set(kernel, &stats.counts, &present);
            if weights.symbols().len() == 1 {
                list.push_constant(data.len());
                return Ok(());
            }
            if seek_outliers
                && let Some(outliers) = Outliers::find(kernel, data, &weights, bits_per_symbol)
            {
                return Err(outliers);
            }
            if self.write_coded(stats, &weights, list).is_some() {
                return Ok(());
            }
            if stats.is_exact() {
                break;
            }
            stats.set(kernel, data, Density::Exact);
        }
        list.push_stored(data.len());
        Ok(())
    }

    /// Writes the segment under a code, unless that saves nothing or differs from what the sample promised.
    #[inline(always)]
    fn write_coded(
        &mut self,
        stats: &SegmentStats,
        weights: &Weights,
        list: &mut SegmentList<'_>,
    ) -> Option<()> {
        let Self { kernel, layout, .. } = *self;
        let data = &list.rest()[..stats.len];
        let (kind, length_of) = if layout == Layout::Table
            || layout == Layout::Auto && data.len() < MIN_AUTO_PIVOT_LEN
        {
            (SegmentKind::Table, weights.optimal_lengths(table::MAX_WORD_BITS))
        } else {
            (SegmentKind::Pivot, segment_lengths(weights, data.len()))
        };
        if length_of == IDENTITY {
            return None;
        }
        let expected = (!stats.is_exact()).then(|| expected_len(stats, &length_of));
        let listed = ListedLengths::new(kernel, &length_of);
        let (code, (block, start)) = (ByteCode::new(kernel, &listed), list.through(data.len()));
        let (out, room, crc) = list.open(kind, data.len());
        let code_len = stored_code::write(&code, &listed, out)?;
        let (out, room) = (&mut out[code_len..], room.checked_sub(code_len)?);
        let len = match kind {
            _ if expected >= Some(room) => return None,
            SegmentKind::Table => table::encode(kernel, &code, data, out, room)?,
            _ => pivot::encode(self, &Ranks::new(&code), (block, start), crc, out, room)?,
        };
        // A sample that misjudged the size has probably misjudged the code too.
        let is_trusted =
            expected.is_none_or(|expected| len.abs_diff(expected) <= len / MAX_MISJUDGEMENT + 32);
        is_trusted.then(|| list.close(kind, data.len(), code_len + len))
    }
}

/// Whether the segment's entropy leaves room for a saving, after paying for a code.
#[inline(always)]
fn is_worth_coding(stats: &SegmentStats) -> bool {
    let summary = stats.summary;
    let counted_bits =
        summary.entropy_bits + if stats.is_exact() { 0 } else { summary.chance_bits() };
    let len = stats.len as u64;
    let bits = counted_bits * len / u64::from(summary.total);
    let code_bits = u64::from(summary.distinct) * CODE_BITS_PER_SYMBOL / 2;
    bits + code_bits < 8 * (len - len / MIN_SAVING)
}

/// The values that need a code: all those in `data`, the ones that the sample missed included.
#[inline(always)]
fn find_present(kernel: Kernel, stats: &SegmentStats, data: &[u8]) -> [bool; 256] {
    let is_exact = stats.is_exact();
    if !is_exact && stats.summary.distinct > MANY_VALUES {
        return [true; 256];
    }
    let mut present = stats.counts.present();
    if !is_exact {
        kernel.mark_present(data, &mut present);
    }
    present
}

/// The bytes that the segment takes, if its values occur in the proportions of its counts.
#[inline(always)]
fn expected_len(stats: &SegmentStats, length_of: &[u8; 256]) -> usize {
    let bits: u32 =
        stats.counts.0.iter().zip(length_of).map(|(count, &len)| count * u32::from(len)).sum();
    (u64::from(bits) * stats.len as u64 / u64::from(stats.summary.total) / 8) as usize
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    #[test]
    fn a_code_from_a_misleading_sample_is_thrown_away() {
        let data = test_support::data::text(64 << 10, 1);
        let len_with = |sampled: &[u8]| {
            let mut splitter = Splitter::NEW;
            let stats = splitter.next_segment(Kernel::default(), sampled);
            assert!(stats.len == data.len() && !stats.is_exact());
            let mut out = vec![0; data.len() + ENCODE_SLACK];
            let mut crc = RunningCrc::unused();
            let mut list = SegmentList::new(&data, &mut out, &mut crc);
            ByteEncoder::new(Kernel::default(), Layout::Auto)
                .write_around_outliers(stats, &mut list);
            list.finish().unwrap()
        };
        let misleading: vec::Vec<u8> = data.iter().map(|byte| b'a' + byte % 8).collect();
        assert!(len_with(&misleading) <= len_with(&data) * 101 / 100);
    }
}
