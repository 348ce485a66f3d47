//! The operations that make a code: counting bytes, and ordering symbols by their lengths.

use crate::bits::{WORD_BITS, window};
use crate::kernel::lengths::{CodeOrder, LENGTHS, LengthCode, SymbolList};
use crate::sample::Every;

/// Adds to `counts` the bytes that `step` takes.
#[inline(never)]
pub(in crate::kernel) fn count<const STEP: usize>(
    data: &[u8],
    step: Every<STEP>,
    counts: &mut [u32; 256],
) {
    count_inline(data, step, counts);
}

/// As [`count`], with the instructions of its caller.
#[inline(always)]
pub(in crate::kernel) fn count_inline<const STEP: usize>(
    data: &[u8],
    step: Every<STEP>,
    counts: &mut [u32; 256],
) {
    // Taking four tables in turn keeps a run of one value from making each increment wait for the
    // one before.
    let mut others = [[0; 256]; 3];
    let periods = data.chunks_exact(Every::<STEP>::PERIOD_LEN);
    step.take(periods.remainder()).for_each(|byte| counts[usize::from(byte)] += 1);
    for period in periods {
        for at in 0..16 {
            let table = others.get_mut(at % 4).unwrap_or(counts);
            table[usize::from(period[at * STEP])] += 1;
        }
    }
    for (at, count) in counts.iter_mut().enumerate() {
        *count += others[0][at] + others[1][at] + others[2][at];
    }
}

/// Sets `order` from up to 256 `symbols`, in ascending order, and their `lengths`, of 1 to 15.
#[inline(never)]
pub(in crate::kernel) fn sort_by_length(
    symbols: &[u8],
    lengths: &SymbolList,
    order: &mut CodeOrder,
) {
    let mut sorter = Sorter::NEW;
    for (index, &len) in lengths[..symbols.len()].iter().enumerate() {
        sorter.set(index, len);
    }
    sorter.finish(symbols, order);
}

/// As [`sort_by_length`], for lengths that are read from a bit of `src` on, with zeros past its end.
/// Returns the bit after them.
#[inline(never)]
pub(in crate::kernel) fn read_lengths(
    code: &LengthCode,
    src: &[u8],
    bit_position: usize,
    symbols: &[u8],
    order: &mut CodeOrder,
) -> usize {
    read_lengths_inline(code, src, bit_position, symbols, order)
}

/// As [`read_lengths`], with the instructions of its caller.
#[inline(always)]
pub(in crate::kernel) fn read_lengths_inline(
    code: &LengthCode,
    src: &[u8],
    mut bit_position: usize,
    symbols: &[u8],
    order: &mut CodeOrder,
) -> usize {
    const ROUND: usize = WORD_BITS as usize / LengthCode::BITS as usize;
    let mut sorter = Sorter::NEW;
    let mut read_round = |start: usize, count: usize| {
        let mut window = window(src, bit_position);
        for index in start..start + count {
            let at = (window >> (64 - LengthCode::BITS)) as usize;
            window = window.wrapping_shl(code.sizes[at].into());
            bit_position += usize::from(code.sizes[at]);
            sorter.set(index, code.lengths[at]);
        }
    };
    for round in 0..symbols.len() / ROUND {
        read_round(round * ROUND, ROUND);
    }
    read_round(symbols.len() / ROUND * ROUND, symbols.len() % ROUND);
    sorter.finish(symbols, order);
    bit_position
}

/// A counting sort, which notes each symbol's place among those of its length as it counts.
struct Sorter {
    /// Each symbol's length and place.
    entries: [[u8; 2]; 256],
    counts: [u8; LENGTHS],
}

impl Sorter {
    const NEW: Self = Self { entries: [[0; 2]; 256], counts: [0; LENGTHS] };

    /// Gives its length to the symbol that has `index` lower ones.
    #[inline(always)]
    fn set(&mut self, index: usize, len: u8) {
        let count = &mut self.counts[usize::from(len) % LENGTHS];
        self.entries[index % 256] = [len, *count];
        *count = count.wrapping_add(1);
    }

    #[inline(always)]
    fn finish(&self, symbols: &[u8], order: &mut CodeOrder) {
        let (mut starts, mut start) = ([0; LENGTHS], 0_u8);
        for (first, &count) in starts.iter_mut().zip(&self.counts) {
            (*first, start) = (start, start.wrapping_add(count));
        }
        order.counts = self.counts;
        for (&symbol, &[len, place]) in symbols.iter().zip(&self.entries) {
            let start = starts[usize::from(len) % LENGTHS];
            order.sorted[usize::from(start.wrapping_add(place))] = symbol;
        }
    }
}
