//! The operations of encoding: ranking, partitioning and packing.

use core::arch::x86_64::*;

use super::crc::Folding;
use super::{PACKINGS, compress, load, store};
use crate::kernel::back_ends::avx2::prefetch;
use crate::kernel::portable;
use crate::kernel::stride::{Branch, STRIDE, Stride, packed_room};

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

/// What replaces each byte by its entry in `table`.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn look_up_in(table: &[u8; 256]) -> impl Fn(__m512i) -> __m512i {
    let quarter = |at: usize| load(&table.as_chunks().0[at]);
    let (a, b, c, d) = (quarter(0), quarter(1), quarter(2), quarter(3));
    move |bytes| {
        let low = _mm512_permutex2var_epi8(a, bytes, b);
        let high = _mm512_permutex2var_epi8(c, bytes, d);
        _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high)
    }
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(in crate::kernel) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
    let look_up = look_up_in(table);
    for (src, dst) in src.iter().zip(dst) {
        store(dst, look_up(load(src)));
    }
}

#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
pub(in crate::kernel) fn partition(ranks: &mut [Stride], branch: Branch<'_>) -> usize {
    let (len, ranks) = (ranks.len(), ranks.as_mut_ptr());
    // SAFETY: `divide` asks for the strides below `len`, and each borrow ends before it stores.
    unsafe { divide(len, |index| load(&*ranks.add(index)), ranks.cast(), branch) }
}

#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,popcnt,vpclmulqdq")]
pub(in crate::kernel) fn partition_root(
    src: &[Stride],
    table: &[u8; 256],
    ones: &mut [Stride],
    branch: Branch<'_>,
    crc: Option<&mut u32>,
) -> usize {
    let (look_up, ones) = (look_up_in(table), ones[..src.len()].as_mut_ptr().cast());
    let Some(crc) = crc else {
        // SAFETY: `ones` is as long as `src`.
        return unsafe { divide(src.len(), |index| look_up(load(&src[index])), ones, branch) };
    };
    let mut folding = Folding::new(*crc);
    let fetch = |index: usize| {
        folding.add(load(&src[index]));
        look_up(load(&src[index]))
    };
    // SAFETY: `ones` is as long as `src`.
    let taken = unsafe { divide(src.len(), fetch, ones, branch) };
    *crc = folding.finish();
    taken
}

/// Partitions the `len` strides that `fetch` gives, each once and in order. It stores nothing past
/// the last that it has fetched, so the ones may overwrite them.
///
/// # Safety
///
/// The CPU has VBMI2, and `ones` has room for `len` strides.
#[inline(always)]
unsafe fn divide(
    len: usize,
    mut fetch: impl FnMut(usize) -> __m512i,
    ones: *mut u8,
    Branch { pivot, masks, zeros, hint }: Branch<'_>,
) -> usize {
    let (zeros, mut taken) = (zeros.map(|zeros| zeros[..len * STRIDE].as_mut_ptr()), 0);
    // SAFETY: each side has taken at most the strides before the one that it is given, and has room
    // for all.
    unsafe {
        let pivot = _mm512_set1_epi8(pivot as i8);
        for (index, mask) in masks[..len].iter_mut().enumerate() {
            prefetch(hint, index);
            let ranks = fetch(index);
            let bits = _mm512_cmpge_epu8_mask(ranks, pivot);
            *mask = bits.to_le_bytes();
            if let Some(zeros) = zeros {
                _mm512_storeu_si512(
                    zeros.add(index * STRIDE - taken).cast(),
                    compress(!bits, ranks),
                );
            }
            _mm512_storeu_si512(ones.add(taken).cast(), compress(bits, ranks));
            taken += bits.count_ones() as usize;
        }
    }
    taken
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
