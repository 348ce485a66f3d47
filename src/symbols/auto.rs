//! Guesses from a sample which symbols suit a block. The block coder then tries the guesses.

use core::ops::Range;

use super::alphabet::{self, SymbolCounts};
use super::dictionary::DictionaryEncoder;
use super::tokenizer::{Tokenizer, is_continuation};
use crate::bytes::choose::histogram::{Histogram, LOG_SHIFT, log2};
use crate::kernel::{Kernel, pass};
use crate::sample::Every;

/// A sample is this many parts, spread evenly over the block.
const PARTS: usize = 64;

/// A sample takes one byte in this many, but no fewer than [`MIN_SAMPLE_LEN`].
const SAMPLE_SHARE: usize = 16;
const MIN_SAMPLE_LEN: usize = 16 << 10;

/// The widest element that the vector kernels split. Each part starts at a multiple of it.
const VECTOR_WIDTH: usize = 8;

/// The bytes of each part that are compared with their successors, to find a record's width.
const PERIOD_PROBE_LEN: usize = 160;

/// What a dictionary takes for each entry besides its bytes, and once for its lists' codes.
const ENTRY_BITS: u64 = 10;
const DICTIONARY_BITS: u64 = 800;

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
        for element in parts(block.len()).flat_map(|part| block[part].chunks(VECTOR_WIDTH)) {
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
        let (byte_bits, len) = (bytes.entropy_bits(), self.block.len());
        let mut estimate = |tokenizer| {
            let counts = dictionary.alphabet.count(
                self.kernel,
                self.block,
                self.position,
                parts(len),
                tokenizer,
            );
            (dictionary_len(&counts, tokenizer, byte_bits, bytes.total(), len as u32), tokenizer)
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
        parts(self.block.len()).map(excess).sum::<i32>() > 0
    }

    /// The sample's counts for one of `width` planes. `width` divides [`VECTOR_WIDTH`].
    fn plane(&self, plane: usize, width: usize) -> Histogram {
        let mut counts = Histogram([0; 256]);
        self.planes[plane..].iter().step_by(width).for_each(|plane| counts.add(plane));
        counts
    }

    /// The bits that the sample takes as `width` planes.
    fn plane_bits(&self, width: usize) -> u64 {
        let planes = (0..width).map(|plane| self.plane(plane, width));
        planes.map(|counts| counts.entropy_bits() + 2 * counts.chance_bits()).sum()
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
        let sample = Histogram::of(kernel, unit, Every::<8>);
        sample.entropy_bits() as usize * (UNIT_LEN / 8) / sample.total() as usize
    });
    floors.sum()
}

/// The parts of a block of `len` bytes that make its sample. None is empty.
fn parts(len: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let (count, part_len) = match (len / SAMPLE_SHARE).max(MIN_SAMPLE_LEN) {
        sample_len if sample_len < len => (PARTS, sample_len / PARTS),
        _ => (1, len),
    };
    (0..count).map(move |part| {
        // Each part lies elsewhere in its share of the block, so as not to keep step with the data.
        let spare = len / count - part_len;
        let start = part * (len / count) + spare * (part * 13 % PARTS) / PARTS;
        let start = start - start % VECTOR_WIDTH;
        start..start + part_len
    })
}

/// For each distance, how many of the probed bytes equal the byte that far ahead.
#[inline(always)]
fn count_matches(block: &[u8]) -> [u32; 256] {
    let mut matches = [0_u32; 256];
    for part in parts(block.len()) {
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
///
/// The share of symbols that were seen once is the rate at which new ones turn up (Good-Turing). So
/// each doubling of the sample adds that share of a bit to a symbol's cost, and adds entries.
fn dictionary_len(
    counts: &SymbolCounts<'_>,
    tokenizer: Tokenizer,
    byte_bits: u64,
    sample_len: u32,
    len: u32,
) -> usize {
    let symbols = counts.ids.len() as u64;
    let log_symbols = u64::from(log2(symbols as u32));
    let (mut bits, mut entries, mut entry_bytes) = (0, 0, 0);
    let (mut once, mut twice, mut once_bytes) = (0, 0, 0);
    for entry in counts.entries.iter().filter(|entry| entry.count != 0) {
        let cost = log_symbols.saturating_sub(log2(entry.count).into()).max(1 << LOG_SHIFT);
        bits += u64::from(entry.count) * cost;
        entries += 1;
        entry_bytes += entry.len() as u64;
        once += u64::from(entry.count == 1);
        twice += u64::from(entry.count == 2);
        once_bytes += u64::from(entry.count == 1) * entry.len() as u64;
    }

    // Doubling the sample multiplies the entries seen once by about 2^(1 - 2 twice / once).
    let growth = 256 + 256 * once.saturating_sub(2 * twice) / once.max(1);
    let (mut fresh, mut fresh_share, mut added) = (once, once << LOG_SHIFT, 0);
    let mut doublings = u64::from(log2(len).saturating_sub(log2(sample_len)));
    while doublings > 0 {
        let step = doublings.min(1 << LOG_SHIFT);
        // Half-way between the rates before and after the step.
        added += (fresh * (256 + growth) / 768 * step) >> LOG_SHIFT;
        bits += (fresh_share * (512 + growth) / 1024 * step) >> LOG_SHIFT;
        (fresh, fresh_share) = (fresh * growth / 256, fresh_share * growth / 512);
        doublings -= step;
    }
    entry_bytes += added * once_bytes / once.max(1);
    entries += added;
    if entries > 2 * alphabet::CAPACITY as u64 {
        return usize::MAX;
    }

    // Sorting the entries saves the bits of their order. Words share more than that with their
    // neighbours, and a run is nearly all shared.
    let unshared_bytes = match tokenizer {
        Tokenizer::Runs => 0,
        Tokenizer::Words => entry_bytes * 7 / 8,
        Tokenizer::Tuples(_) | Tokenizer::Chars => entry_bytes,
    };
    let spelling_bits = unshared_bytes * byte_bits / u64::from(sample_len);
    let order_bits = (entries * u64::from(log2(entries as u32))) >> LOG_SHIFT;
    let entry_bits = spelling_bits.saturating_sub(order_bits) + entries * ENTRY_BITS;
    let symbol_bits = (bits >> LOG_SHIFT) * u64::from(len) / u64::from(sample_len);
    ((symbol_bits + entry_bits + DICTIONARY_BITS) / 8) as usize
}
