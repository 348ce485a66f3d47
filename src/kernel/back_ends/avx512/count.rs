//! Counts bytes by bit slices, after Harold Aptroot's "Histogramming bytes with positional popcount".
//!
//! Bytes go to four bins by their top two bits. In a bin, each byte stands for one bit of a word, so
//! the counts are how often each bit is set. Carry-save adders sum 64 such words at a time.

use core::arch::x86_64::*;
use core::mem::MaybeUninit;

use super::{POSITIONS, compress, load};
use crate::kernel::stride::{STRIDE, Stride};
use crate::sample::Every;

/// The strides that are binned before they are counted. The bins stay in the nearest cache, and
/// hold the sample of the splitter's longest step.
const BATCH_LEN: usize = 64;

/// The strides after which a byte could overflow, since each adds up to 8 to it.
const MAX_ROUNDS: usize = 31;

/// A stride holds the bytes that are taken from this many periods.
const PERIODS: usize = STRIDE / 16;

#[target_feature(enable = "avx512bitalg,avx512bw,avx512vbmi,avx512vbmi2,gfni,popcnt")]
pub(in crate::kernel) fn count<const STEP: usize>(
    data: &[u8],
    step: Every<STEP>,
    counts: &mut [u32; 256],
) {
    let span_len = PERIODS * Every::<STEP>::PERIOD_LEN;
    let (spans, rest) = data.split_at(data.len() / span_len * span_len);
    let mut bins = [const { MaybeUninit::<[Stride; BATCH_LEN + 1]>::uninit() }; 4];
    let bins = bins.each_mut().map(|bin| bin.as_mut_ptr().cast::<u8>());
    for batch in spans.chunks(BATCH_LEN * span_len) {
        let mut lens = [0; 4];
        for span in batch.chunks_exact(span_len) {
            let bytes = take::<STEP>(span);
            let high = _mm512_movepi8_mask(bytes);
            let low = _mm512_movepi8_mask(_mm512_add_epi8(bytes, bytes));
            let members = [!high & !low, !high & low, high & !low, high & low];
            for ((bin, len), keep) in bins.into_iter().zip(&mut lens).zip(members) {
                // SAFETY: a bin has taken at most the strides before this one, and has room for all.
                unsafe { _mm512_storeu_si512(bin.add(*len).cast(), compress(keep, bytes)) };
                *len += keep.count_ones() as usize;
            }
        }
        for ((bin, len), counts) in bins.into_iter().zip(lens).zip(counts.as_chunks_mut().0) {
            // SAFETY: a bin has a spare stride, for the zeros that fill its last. So all of the
            // slice has been written.
            let strides = unsafe {
                _mm512_storeu_si512(bin.add(len).cast(), _mm512_setzero_si512());
                core::slice::from_raw_parts(bin.cast(), len.div_ceil(STRIDE))
            };
            strides.chunks(MAX_ROUNDS).for_each(|strides| count_bin(strides, counts));
            counts[0] -= (size_of_val(strides) - len) as u32;
        }
    }
    step.take(rest).for_each(|byte| counts[usize::from(byte)] += 1);
}

/// The bytes that are taken from [`PERIODS`] periods, in no particular order.
///
/// Each load brings every `STEP`th byte of a stride, and starts a byte earlier than the one before,
/// so that its bytes land in lanes of their own.
#[inline]
#[target_feature(enable = "avx512bw")]
fn take<const STEP: usize>(span: &[u8]) -> __m512i {
    const { assert!(matches!(STEP, 1 | 4 | 8 | 16 | 32)) };
    let span = span[..PERIODS * Every::<STEP>::PERIOD_LEN].as_ptr();
    let (lanes, mut bytes) = (u64::MAX / ((1 << STEP) - 1), _mm512_setzero_si512());
    for part in 0..STEP {
        // The periods before this part are each a byte short.
        let start = part * STRIDE - part * PERIODS / STEP;
        // SAFETY: the mask selects the bytes that `Every` takes from the span, and a masked load
        // touches no others.
        bytes =
            unsafe { _mm512_mask_loadu_epi8(bytes, lanes << part, span.add(start - part).cast()) };
    }
    bytes
}

/// Adds the low six bits of each byte to `counts`, for up to [`MAX_ROUNDS`] strides.
#[inline(never)]
#[target_feature(enable = "avx512bitalg,avx512bw,avx512vbmi,gfni")]
fn count_bin(strides: &[Stride], counts: &mut [u32; STRIDE]) {
    let zero = _mm512_setzero_si512();
    let (mut ones, mut twos, mut fours, mut eights) = (zero, zero, zero, zero);
    for stride in strides {
        // A rotation reads the low six bits of a word.
        let mut words = load(stride);
        let mut next_bit = || {
            let bit = _mm512_rolv_epi64(_mm512_set1_epi64(1), words);
            words = _mm512_srli_epi64::<8>(words);
            bit
        };
        let mut next_two = || add(&mut ones, next_bit(), next_bit());
        let mut next_four = || add(&mut twos, next_two(), next_two());
        eights = _mm512_add_epi8(eights, count_places(add(&mut fours, next_four(), next_four())));
    }
    let doubled_and = |high, low| _mm512_add_epi8(_mm512_add_epi8(high, high), count_places(low));
    let units = doubled_and(doubled_and(count_places(fours), twos), ones);
    let [mut eight_bytes, mut unit_bytes] = [[0; STRIDE]; 2];
    super::store(&mut eight_bytes, eights);
    super::store(&mut unit_bytes, units);
    for (at, count) in counts.iter_mut().enumerate() {
        *count += 8 * u32::from(eight_bytes[at]) + u32::from(unit_bytes[at]);
    }
}

/// Adds `a` and `b` to `sum`, each bit by itself, and returns the carries.
#[inline]
#[target_feature(enable = "avx512f")]
fn add(sum: &mut __m512i, a: __m512i, b: __m512i) -> __m512i {
    // 0xE8 is the majority of three bits, and 0x96 their parity.
    let carries = _mm512_ternarylogic_epi64::<0xE8>(*sum, a, b);
    *sum = _mm512_ternarylogic_epi64::<0x96>(*sum, a, b);
    carries
}

/// For each of the 64 places in a word, how many of the eight words have a 1 there.
#[inline]
#[target_feature(enable = "avx512bitalg,avx512bw,avx512vbmi,gfni")]
fn count_places(words: __m512i) -> __m512i {
    // Transposing the bytes, and then the bits in each word, gathers a place in each byte.
    let columns = _mm512_permutexvar_epi8(load(&POSITIONS.map(|at| at % 8 * 8 + at / 8)), words);
    let each_bit = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
    _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8::<0>(each_bit, columns))
}
