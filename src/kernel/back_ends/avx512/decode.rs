//! The operations of decoding: unpacking, merging, and joining triples.

use core::arch::x86_64::*;

use super::crc::Folding;
use super::{PACKINGS, POSITIONS, compress, load, load_front, store};
use crate::kernel::back_ends::avx2::prefetch;
use crate::kernel::prefetch::PrefetchHint;
use crate::kernel::stride::{MERGE_LEAD, STRIDE, Sides, Stride, TripleStride, Zeros, packed_room};

#[target_feature(enable = "avx512bw,avx512vpopcntdq,bmi2")]
pub(in crate::kernel) fn count_ones(bytes: &[u8]) -> usize {
    let (strides, rest) = bytes.as_chunks();
    let mut sums = _mm512_setzero_si512();
    for stride in strides {
        sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(load(stride)));
    }
    if !rest.is_empty() {
        sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(load_front(rest).0));
    }
    _mm512_reduce_add_epi64(sums) as usize
}

#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt,vpclmulqdq")]
pub(in crate::kernel) fn merge(
    sides: Sides<'_>,
    dst: &mut [Stride],
    hint: PrefetchHint,
    crc: Option<&mut u32>,
) -> usize {
    // SAFETY: this function has VBMI2.
    unsafe {
        let Some(crc) = crc else { return merge_and(sides, dst, hint, |_| {}) };
        let mut folding = Folding::new(*crc);
        let taken = merge_and(sides, dst, hint, |merged| folding.add(merged));
        *crc = folding.finish();
        taken
    }
}

/// Merges, and shows each stride to `visit`.
///
/// # Safety
///
/// The CPU has VBMI2.
#[inline(always)]
unsafe fn merge_and(
    Sides { masks, zeros, ones }: Sides<'_>,
    dst: &mut [Stride],
    hint: PrefetchHint,
    mut visit: impl FnMut(__m512i),
) -> usize {
    let start = |side: &[u8]| side[MERGE_LEAD..][..size_of_val(dst)].as_ptr();
    let (zeros, constant) = match zeros {
        Zeros::Bytes(zeros) => (Some(start(zeros)), 0),
        Zeros::Constant(byte) => (None, byte),
    };
    let (ones, mut taken) = (start(ones), 0);
    // SAFETY: each side has given at most the strides before this one, and has enough for all.
    unsafe {
        for (index, (mask, dst)) in masks[..dst.len()].iter().zip(dst).enumerate() {
            prefetch(hint, index);
            let bits = u64::from_le_bytes(*mask);
            let mut merged = _mm512_set1_epi8(constant as i8);
            if let Some(zeros) = zeros {
                let next = _mm512_loadu_si512(zeros.add(index * STRIDE - taken).cast());
                merged = _mm512_mask_expand_epi8(next, !bits, next);
            }
            merged =
                _mm512_mask_expand_epi8(merged, bits, _mm512_loadu_si512(ones.add(taken).cast()));
            store(dst, merged);
            visit(merged);
            taken += bits.count_ones() as usize;
        }
    }
    taken
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn unpack(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
    hint: PrefetchHint,
) {
    let (spread, shifts) = (load(&PACKINGS[width].spread), load(&PACKINGS[width].shifts));
    let packed = packed[..packed_room(dst.len(), width)].as_ptr();
    // Each byte gets its index, under stray bits of the next one.
    let indices = |index: usize| {
        prefetch(hint, index);
        // SAFETY: `index` counts `dst`, and `packed_room` leaves 64 bytes past each stride's start.
        let bytes = unsafe { _mm512_loadu_si512(packed.add(index * 8 * width).cast()) };
        _mm512_multishift_epi64_epi8(shifts, _mm512_permutexvar_epi8(spread, bytes))
    };
    let [low, high] = [0, 1].map(|half| load(&table.as_chunks().0[half]));
    if width == 7 {
        for (index, dst) in dst.iter_mut().enumerate() {
            store(dst, _mm512_permutex2var_epi8(low, indices(index), high));
        }
    } else {
        // A table that repeats makes the stray bits harmless.
        let wrapped = _mm512_and_si512(load(&POSITIONS), _mm512_set1_epi8((1 << width) - 1));
        let repeated = _mm512_permutexvar_epi8(wrapped, low);
        for (index, dst) in dst.iter_mut().enumerate() {
            store(dst, _mm512_permutexvar_epi8(indices(index), repeated));
        }
    }
}

#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
pub(in crate::kernel) fn join_triples(triples: &[TripleStride], dst: &mut [u8]) -> usize {
    let dst = dst[..triples.len() * STRIDE].as_mut_ptr();
    let low_bytes = load(&POSITIONS.map(|at| at % 16 / 4 * 4));
    // A triple's low byte exceeds these if it has that many symbols.
    let thresholds = _mm512_set1_epi32(i32::from_le_bytes([255, 63, 127, 191]));
    let mut len = 0;
    for triples in triples {
        // SAFETY: the reference covers the 64 bytes, and the load needs no alignment.
        let bytes = unsafe { _mm512_loadu_si512(triples.as_ptr().cast()) };
        let keep = _mm512_cmpgt_epu8_mask(_mm512_shuffle_epi8(bytes, low_bytes), thresholds);
        // SAFETY: each earlier stride added under 64 to `len`, so this one ends in the checked length.
        unsafe { _mm512_storeu_si512(dst.add(len).cast(), compress(keep, bytes)) };
        len += keep.count_ones() as usize;
    }
    len
}
