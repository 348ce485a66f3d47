//! Guesses from a sample which symbols suit a block. The block coder then tries the guesses.

use core::ops::Range;

use super::alphabet::SymbolCounts;
use super::dictionary::DictionaryEncoder;
use super::estimate::{ONE_BIT, dictionary_cost};
use super::tokenizer::{Tokenizer, is_continuation};
use crate::bytes::choose::histogram::Histogram;
use crate::kernel::{Kernel, pass};
use crate::sample::{Every, parts};

/// The widest element that the vector kernels split. Each part starts at a multiple of it.
const VECTOR_WIDTH: usize = 8;

/// The bytes of each part that are compared with their successors, to find a record's width.
/// Their matches must fit in a byte.
const PERIOD_PROBE_LEN: usize = 160;

/// What a sample says of a block.
pub(crate) struct BlockSample<'a> {
    kernel: Kernel,
    block: &'a [u8],
    position: u64,
    /// The counts of the sample's bytes, by their offset modulo [`VECTOR_WIDTH`].
    planes: [Histogram; VECTOR_WIDTH],
    /// The width of the block's elements, if it seems to have any, and of records made of them.
    periods: [Option<u8>; 2],
}

impl<'a> BlockSample<'a> {
    /// Samples `block`, which is not empty and starts `position` bytes into its frame.
    pub(crate) fn new(kernel: Kernel, block: &'a [u8], position: u64) -> Self {
        let mut planes = [const { Histogram([0; 256]) }; VECTOR_WIDTH];
        for element in
            parts(block.len(), VECTOR_WIDTH).flat_map(|part| block[part].chunks(VECTOR_WIDTH))
        {
            for (plane, &byte) in planes.iter_mut().zip(element) {
                plane.0[usize::from(byte)] += 1;
            }
        }
        let matches = pass!(kernel, find_periods, count_matches(block));
        let element = find_period(&matches, 1);
        let record = element.and_then(|element| find_period(&matches, element));
        Self { kernel, block, position, planes, periods: [element, record] }
    }

    /// The numbers of planes that are worth a try, the likelier to win last.
    pub(crate) fn plane_widths(&self) -> impl Iterator<Item = u8> + use<> {
        let mut best = (1, self.plane_bits(1));
        for width in [2, 4, 8] {
            let bits = self.plane_bits(width);
            // More planes always fit a sample a little better.
            if bits < best.1 - best.1 / 128 {
                best = (width, bits);
            }
        }
        let width = best.0 as u8;
        let periods =
            self.periods.into_iter().flatten().filter(move |period| !width.is_multiple_of(*period));
        (width > 1).then_some(width).into_iter().chain(periods)
    }

    /// The likely tokenizers, each with the rough length of its dictionary payload, the shortest first.
    pub(crate) fn tokenizers(
        &self,
        dictionary: &mut DictionaryEncoder,
    ) -> impl Iterator<Item = (Tokenizer, usize)> + use<> {
        let bytes = self.plane(0, 1);
        let share = |is_counted: fn(u8) -> bool| {
            let counts = (0..=u8::MAX).zip(bytes.0).filter(|&(byte, _)| is_counted(byte));
            counts.map(|(_, count)| count).sum::<u32>() * 100 / bytes.total()
        };
        let may_be_utf8 = share(is_continuation) >= 2 && share(|byte| byte >= 0xF8) == 0;
        let may_have_runs =
            bytes.0.iter().any(|&count| count > bytes.total() / 4) || self.has_runs();
        let [element, record] =
            self.periods.map(|period| period.filter(|period| ![2, 4, 8].contains(period)));
        let tokenizers = [
            Some(Tokenizer::Words),
            may_be_utf8.then_some(Tokenizer::Chars),
            may_have_runs.then_some(Tokenizer::Runs),
            element.map(Tokenizer::Tuples),
            record.map(Tokenizer::Tuples),
            Some(Tokenizer::Tuples(8)),
            Some(Tokenizer::Tuples(4)),
            Some(Tokenizer::Tuples(2)),
        ];
        let (byte_bits, len) = (bytes.summary().entropy_bits, self.block.len());
        let mut estimate = |tokenizer| {
            let counts = dictionary.alphabet.count(
                self.kernel,
                self.block,
                self.position,
                parts(len, VECTOR_WIDTH),
                tokenizer,
            );
            let sample_len = bytes.total().into();
            (dictionary_len(&counts, tokenizer, byte_bits, sample_len, len as u64), tokenizer)
        };
        let mut estimates = tokenizers.map(|tokenizer| tokenizer.map(&mut estimate));
        estimates.sort_unstable();
        estimates.into_iter().flatten().map(|(len, tokenizer)| (tokenizer, len))
    }

    /// Whether a quarter of the sample's bytes repeat the one before.
    fn has_runs(&self) -> bool {
        let excess = |part: Range<usize>| {
            let part = &self.block[part];
            let repeats = part.iter().zip(&part[1..]).map(|(a, b)| i32::from(a == b));
            4 * repeats.sum::<i32>() - part.len() as i32
        };
        parts(self.block.len(), VECTOR_WIDTH).map(excess).sum::<i32>() > 0
    }

    /// The sample's counts for one of `width` planes. `width` divides [`VECTOR_WIDTH`].
    fn plane(&self, plane: usize, width: usize) -> Histogram {
        let mut counts = Histogram([0; 256]);
        self.planes[plane..].iter().step_by(width).for_each(|plane| counts.add(plane));
        counts
    }

    /// The bits that the sample takes as `width` planes.
    fn plane_bits(&self, width: usize) -> u64 {
        let planes = (0..width).map(|plane| self.plane(plane, width).summary());
        planes.map(|plane| plane.entropy_bits + 2 * plane.chance_bits()).sum()
    }
}

/// A length that the byte coder is most unlikely to go under for `block`. It is cheap, and often 0.
pub(crate) fn bytes_floor(kernel: Kernel, block: &[u8]) -> usize {
    // The byte coder takes long runs out, and changes its code no more often than this.
    const PROBE_STEP: usize = 1 << 10;
    const UNIT_LEN: usize = 16 << 10;
    let probes = block.as_chunks::<PROBE_STEP>().0;
    if probes.iter().any(|probe| probe[..16] == [probe[0]; 16]) {
        return 0;
    }
    let floors = block.as_chunks::<UNIT_LEN>().0.iter().map(|unit| {
        let sample = Histogram::of(kernel, unit, Every::<8>).summary();
        sample.entropy_bits as usize * (UNIT_LEN / 8) / sample.total as usize
    });
    floors.sum()
}

/// For each distance, how many of the probed bytes equal the byte that far ahead.
#[inline(always)]
fn count_matches(block: &[u8]) -> [u32; 256] {
    let mut matches = [0_u32; 256];
    for part in parts(block.len(), VECTOR_WIDTH) {
        let Some(probe) = block[part.start..].first_chunk::<{ PERIOD_PROBE_LEN + 256 }>() else {
            continue;
        };
        let mut counts = [0_u8; 256];
        for at in 0..PERIOD_PROBE_LEN {
            for (count, &later) in counts.iter_mut().zip(&probe[at..at + 256]) {
                *count = count.wrapping_add(u8::from(later == probe[at]));
            }
        }
        for (total, count) in matches.iter_mut().zip(counts) {
            *total += u32::from(count);
        }
    }
    matches
}

/// The multiple of `unit` at whose own multiples bytes match clearly more often, if there is one.
fn find_period(matches: &[u32; 256], unit: u8) -> Option<u8> {
    // The number of multiples, and the mean of their matches in sixteenths.
    let comb = |period: u8| {
        let (teeth, period) = (u64::from(u8::MAX / period), usize::from(period));
        (teeth, 16 * u64::from(matches[period..].iter().step_by(period).sum::<u32>()) / teeth)
    };
    let base = comb(unit).1;
    let least_excess = base / if unit == 1 { 4 } else { 16 };
    let candidates = (2..=u8::MAX / unit).filter_map(|factor| {
        let (teeth, mean) = comb(factor * unit);
        let excess = mean.checked_sub(base).filter(|&excess| excess > least_excess)?;
        // The excess must be four standard deviations of a mean of so many counts.
        let strength = excess * excess * teeth;
        (strength > 4 * 4 * 16 * mean).then_some((strength, factor * unit))
    });
    candidates.max().map(|(_, period)| period)
}

/// Estimates a dictionary payload's length for `len` bytes, from the counts of `sample_len` of
/// them, which take `byte_bits` as single bytes.
fn dictionary_len(
    counts: &SymbolCounts<'_>,
    tokenizer: Tokenizer,
    byte_bits: u64,
    sample_len: u64,
    len: u64,
) -> usize {
    let entries = counts.entries.iter().filter(|entry| entry.count != 0);
    let entry_bytes = entries.clone().map(|entry| entry.len() as u64).sum::<u64>();
    // Sorted words share their first letters with their neighbours, and a run is nearly all shared.
    let unshared_bytes = match tokenizer {
        Tokenizer::Runs => 0,
        Tokenizer::Words => entry_bytes * 7 / 8,
        Tokenizer::Tuples(_) | Tokenizer::Chars => entry_bytes,
    };
    let spelling =
        unshared_bytes * byte_bits * ONE_BIT / sample_len / entries.clone().count().max(1) as u64;
    let total = counts.ids.len() as u64 * len / sample_len;
    dictionary_cost(entries.map(|entry| entry.count), total, spelling)
        .map_or(usize::MAX, |(cost, _)| (cost * len / sample_len / ONE_BIT / 8) as usize)
}
