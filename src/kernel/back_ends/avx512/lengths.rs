//! Reading the lengths of a code, and ordering its symbols by them.

use core::arch::x86_64::*;

use super::{POSITIONS, compress, load, load_front, store};
use crate::bits;
use crate::kernel::lengths::{CodeOrder, LENGTHS, LengthCode, SymbolList};
use crate::kernel::stride::{STRIDE, first, first_mut};

/// The bits at which the words of one step may start. The last such word ends within 64.
const STEP_BITS: usize = 56;

#[target_feature(enable = "avx512bw,avx512vbmi2,bmi2,lzcnt,popcnt")]
pub(in crate::kernel) fn sort_by_length(
    symbols: &[u8],
    lengths: &SymbolList,
    order: &mut CodeOrder,
) {
    let strides = || symbols.chunks(STRIDE).zip(lengths.as_chunks().0);
    // No length leaves the loop early, so it takes the same branches for all codes of one size.
    let mut end = 0;
    order.counts[0] = 0;
    for len in 1..LENGTHS {
        let start = end;
        for (symbols, lengths) in strides() {
            let (symbols, there) = load_front(symbols);
            let keep =
                _mm512_mask_cmpeq_epi8_mask(there, load(lengths), _mm512_set1_epi8(len as i8));
            store(first_mut(&mut order.sorted[end..]), compress(keep, symbols));
            end += keep.count_ones() as usize;
        }
        order.counts[len] = (end - start) as u8;
    }
}

/// Decodes a word at every bit, and then finds where the true ones start by pointer jumping: each
/// round doubles the number of words that a jump passes.
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,lzcnt,movbe,popcnt")]
pub(in crate::kernel) fn read_lengths(
    code: &LengthCode,
    src: &[u8],
    bit_position: usize,
    symbols: &[u8],
    order: &mut CodeOrder,
) -> usize {
    let look_up = |table: &[u8], at| {
        _mm512_permutex2var_epi8(load(first(table)), at, load(first(&table[STRIDE..])))
    };
    let (positions, limit) = (load(&POSITIONS), _mm512_set1_epi8(STEP_BITS as i8));
    let shifts = _mm512_sub_epi8(_mm512_set1_epi8((64 - LengthCode::BITS) as i8), positions);
    let (mut lengths, mut done, mut byte) = ([0; _], 0, bit_position / 8);
    let mut starts = _mm512_set1_epi8((bit_position % 8) as i8);
    loop {
        let window = _mm512_set1_epi64(bits::load(src, byte) as i64);
        let words = _mm512_multishift_epi64_epi8(shifts, window);
        // A jump from the limit or beyond goes nowhere.
        let sizes = look_up(&code.sizes, words);
        let mut jumps = _mm512_mask_add_epi8(positions, (1 << STEP_BITS) - 1, positions, sizes);
        for round in 0..STRIDE.ilog2() {
            // Lane `n` is to pass `n` words, so it jumps in the rounds of the 1 bits of `n`.
            let lanes = !(u64::MAX / ((1 << (1 << round)) + 1));
            starts = _mm512_mask_permutexvar_epi8(starts, lanes, starts, jumps);
            jumps = _mm512_permutexvar_epi8(jumps, jumps);
        }
        let found = _mm512_permutexvar_epi8(starts, look_up(&code.lengths, words));
        store(first_mut(&mut lengths[done..]), found);
        let count = _mm512_cmplt_epu8_mask(starts, limit).count_ones() as usize;
        let left = symbols.len() - done;
        if left <= count {
            sort_by_length(symbols, &lengths, order);
            let end = _mm512_permutexvar_epi8(_mm512_set1_epi8(left as i8), starts);
            return 8 * byte + usize::from(_mm512_cvtsi512_si32(end) as u8);
        }
        starts = _mm512_sub_epi8(_mm512_permutexvar_epi8(_mm512_set1_epi8(63), starts), limit);
        (done, byte) = (done + count, byte + STEP_BITS / 8);
    }
}
