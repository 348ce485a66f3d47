//! The operations of encoding that come before and after the partitions.

use core::arch::x86_64::*;
use core::hint::black_box;

use super::{load, load_twice, store, swap_middle_quarters, top_bits};
use crate::kernel::back_ends::shuffles::JOIN;
use crate::kernel::portable;
use crate::kernel::stride::{STRIDE, Stride, packed_room};

#[target_feature(enable = "avx2,bmi1")]
pub(in crate::kernel) fn mark_present(data: &[u8], present: &mut [bool; 256]) {
    let zero = _mm256_setzero_si256();
    // A bit for each absent value: at its low nibble, in the half that its top bit chooses.
    let mut absent = [[0; 16]; 2];
    for (row, flags) in present.as_chunks::<16>().0.iter().enumerate() {
        for (bits, &flag) in absent[row / 8].iter_mut().zip(flags) {
            *bits |= u8::from(!flag) << (row % 8);
        }
    }
    if absent == [[0; 16]; 2] {
        return;
    }
    let bit_of_row = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
    let missed = |absent: &[[u8; 16]; 2], bytes| {
        let bytes = load(bytes);
        let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let column = _mm256_or_si256(
            _mm256_shuffle_epi8(load_twice(&absent[0]), bytes),
            _mm256_shuffle_epi8(load_twice(&absent[1]), flipped),
        );
        let row = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
        _mm256_and_si256(column, _mm256_shuffle_epi8(bit_of_row, row))
    };
    let (batches, rest) = data.as_chunks::<{ 4 * STRIDE }>();
    for batch in batches.iter().map(|batch| batch.as_chunks().0) {
        let any =
            batch.iter().fold(zero, |any, bytes| _mm256_or_si256(any, missed(&absent, bytes)));
        if _mm256_testz_si256(any, any) != 0 {
            continue;
        }
        for bytes in black_box(batch) {
            let mut places = !top_bits(_mm256_cmpeq_epi8(missed(&absent, bytes), zero));
            while places != 0 {
                let value = usize::from(bytes[places.trailing_zeros() as usize]);
                present[value] = true;
                absent[value / 128][value % 16] &= !(1 << (value / 16 % 8));
                places &= places - 1;
            }
        }
    }
    portable::mark_present(rest, present);
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn pack(src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
    let packed = &mut packed[..packed_room(src.len(), width)];
    let (base, index_bits) =
        (_mm256_set1_epi8(base as i8), _mm256_set1_epi8(((1 << width) - 1) as i8));
    let indices = |bytes| _mm256_and_si256(_mm256_sub_epi8(load(bytes), base), index_bits);
    if width > 4 {
        return join_fields(src.as_flattened().as_chunks().0.iter().map(indices), width, packed);
    }
    // Two narrow indices make one byte, which halves the rest of the work.
    let pairs = src.iter().map(|stride| {
        let halves = stride.as_chunks().0;
        let (low, high) =
            (join_pairs(indices(&halves[0]), width), join_pairs(indices(&halves[1]), width));
        swap_middle_quarters(_mm256_packus_epi16(low, high))
    });
    if width == 4 {
        pairs.zip(packed.as_chunks_mut().0).for_each(|(pairs, dst)| store(dst, pairs));
    } else {
        join_fields(pairs, 2 * width, packed);
    }
}

/// Closes the gap in each pair of bytes, which have `width` bits each.
#[inline]
#[target_feature(enable = "avx2")]
fn join_pairs(fields: __m256i, width: usize) -> __m256i {
    _mm256_maddubs_epi16(_mm256_set1_epi16((1 | 256 << width) as i16), fields)
}

/// Writes bytes of `width` bits each with no gaps.
#[inline]
#[target_feature(enable = "avx2")]
fn join_fields(vectors: impl ExactSizeIterator<Item = __m256i>, width: usize, packed: &mut [u8]) {
    let join = load_twice(&JOIN[width].0);
    let packed = packed[..packed_room(vectors.len(), width) / 2].as_mut_ptr();
    let to_fours = _mm256_set1_epi32(1 | 1 << (16 + 2 * width));
    let low_four = _mm256_set1_epi64x(0xFFFF_FFFF);
    let gap = _mm256_set1_epi64x(32 - 4 * width as i64);
    for (index, fields) in (0..vectors.len()).zip(vectors) {
        let fours = _mm256_madd_epi16(join_pairs(fields, width), to_fours);
        let high = _mm256_srlv_epi64(_mm256_andnot_si256(low_four, fours), gap);
        let joined =
            _mm256_shuffle_epi8(_mm256_or_si256(_mm256_and_si256(fours, low_four), high), join);
        // SAFETY: both stores start within the fields, and the checked room has 32 bytes more.
        unsafe {
            let at = packed.add(index * 4 * width);
            _mm_storeu_si128(at.cast(), _mm256_castsi256_si128(joined));
            _mm_storeu_si128(at.add(2 * width).cast(), _mm256_extracti128_si256::<1>(joined));
        }
    }
}
