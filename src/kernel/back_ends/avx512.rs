//! The operations for AVX-512 with VBMI2 (Ice Lake, Zen 4 and later). A stride is one register.

use core::arch::x86_64::*;

use super::avx2::prefetch;
use super::transpose::{to_elements, to_planes};
use crate::kernel::portable;
pub(in crate::kernel) use crate::kernel::portable::crc32;
use crate::kernel::prefetch::PrefetchHint;
use crate::kernel::stride::{
    MERGE_LEAD, Mask, STRIDE, Stride, TripleStride, Zeros, first, first_mut, packed_room,
};

pub(super) fn is_supported() -> bool {
    super::avx2::is_supported()
        && cpu_has!(
            "fma",
            "f16c",
            "avx512f",
            "avx512bw",
            "avx512vbmi",
            "avx512vbmi2",
            "avx512vpopcntdq"
        )
}

/// The byte positions, 0 to 63.
const POSITIONS: Stride = {
    let mut positions = [0; STRIDE];
    let mut at = 0;
    while at < STRIDE {
        positions[at] = at as u8;
        at += 1;
    }
    positions
};

/// The permutations for indices of one width.
#[derive(Clone, Copy)]
struct Packing {
    /// Gives each 64-bit lane the `width` bytes that hold its eight indices.
    spread: Stride,
    /// The bit of its lane at which each index starts.
    shifts: Stride,
    /// Undoes `spread`.
    join: Stride,
}

static PACKINGS: [Packing; 8] = {
    let mut table = [Packing { spread: [0; STRIDE], shifts: [0; STRIDE], join: [0; STRIDE] }; 8];
    let mut entry = STRIDE;
    while entry < 8 * STRIDE {
        let (width, at) = (entry / STRIDE, entry % STRIDE);
        table[width].spread[at] = (at / 8 * width + at % 8) as u8;
        table[width].shifts[at] = (at % 8 * width) as u8;
        table[width].join[at] = ((at / width * 8 + at % width) % STRIDE) as u8;
        entry += 1;
    }
    table
};

#[inline]
#[target_feature(enable = "avx512f")]
fn load(stride: &Stride) -> __m512i {
    // SAFETY: the reference covers the 64 bytes, and the load needs no alignment.
    unsafe { _mm512_loadu_si512(stride.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn store(stride: &mut Stride, value: __m512i) {
    // SAFETY: the reference covers the 64 bytes, and the store needs no alignment.
    unsafe { _mm512_storeu_si512(stride.as_mut_ptr().cast(), value) }
}

/// One bit for each absent byte value, twice over.
#[inline]
#[target_feature(enable = "avx512bw")]
fn absent_bits(present: &[bool; 256]) -> __m512i {
    let flags = present.map(u8::from);
    let quarters = flags.as_chunks().0;
    let [a, b, c, d] = [0, 1, 2, 3].map(|quarter| {
        _mm512_cmpeq_epi8_mask(load(&quarters[quarter]), _mm512_setzero_si512()) as i64
    });
    _mm512_setr_epi64(a, b, c, d, a, b, c, d)
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn mark_present(data: &[u8], present: &mut [bool; 256]) {
    let bit_of_byte = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
    let mut absent = absent_bits(present);
    let (batches, rest) = data.as_chunks::<{ 4 * STRIDE }>();
    for batch in batches {
        let mut missed = _mm512_setzero_si512();
        for stride in batch.as_chunks().0 {
            let bytes = load(stride);
            // The shift drags a stray bit into each index; the doubled table absorbs it.
            let row = _mm512_permutexvar_epi8(_mm512_srli_epi16::<3>(bytes), absent);
            let bit = _mm512_permutexvar_epi8(bytes, bit_of_byte);
            missed = _mm512_or_si512(missed, _mm512_and_si512(row, bit));
        }
        if _mm512_test_epi64_mask(missed, missed) != 0 {
            portable::mark_present(batch, present);
            absent = absent_bits(present);
        }
    }
    portable::mark_present(rest, present);
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
    let [a, b, c, d] = [0, 1, 2, 3].map(|quarter| load(&table.as_chunks().0[quarter]));
    for (src, dst) in src.iter().zip(dst) {
        let bytes = load(src);
        let low = _mm512_permutex2var_epi8(a, bytes, b);
        let high = _mm512_permutex2var_epi8(c, bytes, d);
        store(dst, _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high));
    }
}

#[target_feature(enable = "avx512bw,popcnt")]
pub(in crate::kernel) fn compare(src: &[Stride], pivot: u8, masks: &mut [Mask]) -> usize {
    let (pivot, mut count) = (_mm512_set1_epi8(pivot as i8), 0);
    for (stride, mask) in src.iter().zip(masks) {
        let bits = _mm512_cmpge_epu8_mask(load(stride), pivot);
        *mask = bits.to_le_bytes();
        count += bits.count_ones() as usize;
    }
    count
}

#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
pub(in crate::kernel) fn partition(
    src: &[Stride],
    masks: &[Mask],
    mut zeros: Option<&mut [u8]>,
    mut ones: &mut [u8],
) {
    for (stride, mask) in src.iter().zip(masks) {
        let (bytes, bits) = (load(stride), u64::from_le_bytes(*mask));
        let count = bits.count_ones() as usize;
        // Compressing to a register, over its own source, avoids two slow paths of Zen 4: the
        // compressing store, and a false dependency of the zeroing form.
        if let Some(side) = zeros {
            store(first_mut(side), _mm512_mask_compress_epi8(bytes, !bits, bytes));
            zeros = Some(&mut side[STRIDE - count..]);
        }
        store(first_mut(ones), _mm512_mask_compress_epi8(bytes, bits, bytes));
        ones = &mut ones[count..];
    }
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn pack(src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
    let join = load(&PACKINGS[width].join);
    let packed = packed[..packed_room(src.len(), width)].as_mut_ptr();
    let base = _mm512_set1_epi8(base as i8);
    let index_bits = _mm512_set1_epi8(((1 << width) - 1) as i8);
    let to_pairs = _mm512_set1_epi16((1 | 256 << width) as i16);
    let to_fours = _mm512_set1_epi32(1 | 1 << (16 + 2 * width));
    let low_four = _mm512_set1_epi64((1 << (4 * width)) - 1);
    let gap = _mm512_set1_epi64(32 - 4 * width as i64);
    for (index, stride) in src.iter().enumerate() {
        let indices = _mm512_and_si512(_mm512_sub_epi8(load(stride), base), index_bits);
        let fours = _mm512_madd_epi16(_mm512_maddubs_epi16(to_pairs, indices), to_fours);
        // 0xCA takes its second operand where the first has a 1, and its third elsewhere.
        let eights =
            _mm512_ternarylogic_epi64::<0xCA>(low_four, fours, _mm512_srlv_epi64(fours, gap));
        let joined = _mm512_permutexvar_epi8(join, eights);
        // SAFETY: `packed_room` leaves 64 bytes past the start of every stride's indices.
        unsafe { _mm512_storeu_si512(packed.add(index * 8 * width).cast(), joined) };
    }
}

#[target_feature(enable = "avx512bw,avx512vpopcntdq,bmi2")]
pub(in crate::kernel) fn count_ones(bytes: &[u8]) -> usize {
    let (strides, rest) = bytes.as_chunks();
    let mut sums = _mm512_setzero_si512();
    for stride in strides {
        sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(load(stride)));
    }
    if !rest.is_empty() {
        // SAFETY: the mask selects the bytes of `rest`, and a masked load touches no others.
        let last = unsafe { _mm512_maskz_loadu_epi8((1 << rest.len()) - 1, rest.as_ptr().cast()) };
        sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(last));
    }
    _mm512_reduce_add_epi64(sums) as usize
}

#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
pub(in crate::kernel) fn merge(
    masks: &[Mask],
    zeros: Zeros<'_>,
    ones: &[u8],
    dst: &mut [Stride],
    hint: PrefetchHint,
) {
    match zeros {
        Zeros::Constant(byte) => {
            merge_over(masks, ones, dst, hint, |_| _mm512_set1_epi8(byte as i8));
        }
        Zeros::Bytes(zeros) => {
            let mut zeros = &zeros[MERGE_LEAD..];
            merge_over(masks, ones, dst, hint, |bits| {
                let next = load(first(zeros));
                zeros = &zeros[STRIDE - bits.count_ones() as usize..];
                _mm512_mask_expand_epi8(next, !bits, next)
            });
        }
    }
}

/// Lays the ones over what `place_zeros` makes of each mask.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
fn merge_over(
    masks: &[Mask],
    ones: &[u8],
    dst: &mut [Stride],
    hint: PrefetchHint,
    mut place_zeros: impl FnMut(u64) -> __m512i,
) {
    let mut ones = &ones[MERGE_LEAD..];
    for (index, (mask, dst)) in masks.iter().zip(dst).enumerate() {
        prefetch(hint, index);
        let bits = u64::from_le_bytes(*mask);
        store(dst, _mm512_mask_expand_epi8(place_zeros(bits), bits, load(first(ones))));
        ones = &ones[bits.count_ones() as usize..];
    }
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

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn split<const N: usize>(
    src: &[[Stride; N]],
    mut planes: [&mut [Stride]; N],
) {
    let even = load(&POSITIONS.map(|at| 2 * at));
    let odd = load(&POSITIONS.map(|at| 2 * at + 1));
    let unzip = |a, b| (_mm512_permutex2var_epi8(a, even, b), _mm512_permutex2var_epi8(a, odd, b));
    for (index, strides) in src.iter().enumerate() {
        let mut vectors = [_mm512_setzero_si512(); N];
        for (vector, stride) in vectors.iter_mut().zip(strides) {
            *vector = load(stride);
        }
        for (plane, vector) in planes.iter_mut().zip(to_planes(vectors, unzip)) {
            store(&mut plane[index], vector);
        }
    }
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn interleave<const N: usize>(
    planes: [&[Stride]; N],
    dst: &mut [[Stride; N]],
) {
    let low = load(&POSITIONS.map(|at| at % 2 * 64 + at / 2));
    let high = load(&POSITIONS.map(|at| at % 2 * 64 + at / 2 + 32));
    let zip = |a, b| (_mm512_permutex2var_epi8(a, low, b), _mm512_permutex2var_epi8(a, high, b));
    for (index, strides) in dst.iter_mut().enumerate() {
        let mut vectors = [_mm512_setzero_si512(); N];
        for (vector, plane) in vectors.iter_mut().zip(planes) {
            *vector = load(&plane[index]);
        }
        for (stride, vector) in strides.iter_mut().zip(to_elements(vectors, zip)) {
            store(stride, vector);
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
        unsafe {
            _mm512_storeu_si512(dst.add(len).cast(), _mm512_mask_compress_epi8(bytes, keep, bytes))
        };
        len += keep.count_ones() as usize;
    }
    len
}
