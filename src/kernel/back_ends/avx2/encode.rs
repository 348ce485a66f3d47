//! The operations of encoding: ranking, partitioning and packing.

use core::arch::x86_64::*;
use core::hint::black_box;

use super::{Rows, load, load_half, load_twice, store, store_half, swap_middle_quarters};
use crate::kernel::back_ends::shuffles::{JOIN, SIDES};
use crate::kernel::portable;
use crate::kernel::stride::{Mask, STRIDE, Stride, first, first_mut, packed_room};

/// The top bit of each byte.
#[inline]
#[target_feature(enable = "avx2")]
fn top_bits(bytes: __m256i) -> u32 {
    _mm256_movemask_epi8(bytes) as u32
}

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
pub(in crate::kernel) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
    // Rows of zeros need no look-up. Digits and DNA use at most two rows, and ASCII the low half.
    let is_used = |row: &[u8; 16]| *row != [0; 16];
    let lowest = table.as_chunks().0[..14].iter().position(is_used).unwrap_or(14);
    let last = table.as_chunks().0.iter().rposition(is_used).unwrap_or(0);
    if last < lowest + 2 {
        let rows = Rows::<2>::new(&table[16 * lowest..]);
        let (base, margin) = (_mm256_set1_epi8((16 * lowest) as i8), _mm256_set1_epi8(0x60));
        return map_halves(src, dst, |bytes| {
            // The margin makes every index past the rows negative.
            let raised = _mm256_adds_epu8(_mm256_sub_epi8(bytes, base), margin);
            rows.look_up(_mm256_subs_epi8(raised, margin))
        });
    }
    let low = Rows::<8>::new(&table[..128]);
    if last < 8 {
        return map_halves(src, dst, |bytes| low.look_up(bytes));
    }
    // A book has entries for all values, yet much text starts with ASCII and stays so.
    let is_ascii = |stride: &&Stride| {
        top_bits(_mm256_or_si256(load(first(*stride)), load(first(&stride[32..])))) == 0
    };
    let ascii = src.iter().take(dst.len()).take_while(is_ascii).count();
    map_halves(&src[..ascii], dst, |bytes| low.look_up(bytes));
    translate_any(&src[ascii..], &low, &Rows::new(&table[128..]), &mut dst[ascii..]);
}

/// Looks up in both halves of a table, which share their indices.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn translate_any(src: &[Stride], low: &Rows<8>, high: &Rows<8>, dst: &mut [Stride]) {
    for (src, dst) in src.iter().zip(dst) {
        let bytes = [load(first(src)), load(first(&src[32..]))];
        let mut indices =
            [0, 1].map(|half| _mm256_and_si256(bytes[half], _mm256_set1_epi8(i8::MAX)));
        let mut entries = [[_mm256_setzero_si256(); 2]; 2];
        for (&low_row, &high_row) in low.rows.iter().zip(&high.rows) {
            for (indices, [in_low, in_high]) in indices.iter_mut().zip(&mut entries) {
                *in_low = _mm256_xor_si256(*in_low, _mm256_shuffle_epi8(low_row, *indices));
                *in_high = _mm256_xor_si256(*in_high, _mm256_shuffle_epi8(high_row, *indices));
                *indices = _mm256_sub_epi8(*indices, low.step);
            }
        }
        for (half, dst) in dst.as_chunks_mut().0.iter_mut().enumerate() {
            store(dst, _mm256_blendv_epi8(entries[half][0], entries[half][1], bytes[half]));
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn map_halves(src: &[Stride], dst: &mut [Stride], map: impl Fn(__m256i) -> __m256i) {
    let halves = dst.as_flattened_mut().as_chunks_mut().0;
    for (src, dst) in src.as_flattened().as_chunks().0.iter().zip(halves) {
        store(dst, map(load(src)));
    }
}

#[target_feature(enable = "avx2,popcnt")]
pub(in crate::kernel) fn compare(src: &[Stride], pivot: u8, masks: &mut [Mask]) -> usize {
    let (pivot, mut count) = (_mm256_set1_epi8(pivot as i8), 0);
    for (stride, mask) in src.iter().zip(masks) {
        for (bytes, mask) in stride.as_chunks().0.iter().zip(mask.as_chunks_mut().0) {
            let bytes = load(bytes);
            let bits = top_bits(_mm256_cmpeq_epi8(_mm256_max_epu8(bytes, pivot), bytes));
            *mask = bits.to_le_bytes();
            count += bits.count_ones() as usize;
        }
    }
    count
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(in crate::kernel) fn partition(
    src: &[Stride],
    masks: &[Mask],
    zeros: Option<&mut [u8]>,
    ones: &mut [u8],
) {
    match zeros {
        Some(zeros) => partition_sides::<true>(src, masks, zeros, ones),
        None => partition_sides::<false>(src, masks, &mut [], ones),
    }
}

/// One shuffle sorts 16 bytes, with the ones from the front and the zeros from the back.
///
/// The stores set the pace. They go faster if each side's are together, and if their addresses
/// are known early, which is why each mask is loaded a stride ahead.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn partition_sides<const HAS_ZEROS: bool>(
    src: &[Stride],
    masks: &[Mask],
    mut zeros: &mut [u8],
    mut ones: &mut [u8],
) {
    let reverse = load_half(&core::array::from_fn(|at| 15 - at as u8));
    let masks = &masks[..src.len()];
    let Some(mut next) = masks.first().copied().map(u64::from_le_bytes) else { return };
    for (index, stride) in src.iter().enumerate() {
        let ahead = masks[(index + 1).min(masks.len() - 1)];
        let bits = core::mem::replace(&mut next, u64::from_le_bytes(ahead));
        let (mut sorted, mut before) = ([reverse; 4], [0; 5]);
        for (quarter, bytes) in stride.as_chunks().0.iter().enumerate() {
            let entry = |byte: usize| 16 * usize::from((bits >> (16 * quarter + 8 * byte)) as u8);
            let first_ones = entry(0).count_ones() as usize;
            before[quarter + 1] = before[quarter] + first_ones + entry(1).count_ones() as usize;
            let ends = load_half(first(&SIDES.ends[entry(0)..]));
            let middle = load_half(first(&SIDES.middles[entry(1) + 8 - first_ones..]));
            sorted[quarter] = _mm_shuffle_epi8(load_half(bytes), _mm_or_si128(ends, middle));
        }
        let room = first_mut::<STRIDE>(ones);
        for quarter in 0..4 {
            store_half(first_mut(&mut room[before[quarter]..]), sorted[quarter]);
        }
        ones = &mut ones[before[4]..];
        if HAS_ZEROS {
            let room = first_mut::<STRIDE>(zeros);
            for quarter in 0..4 {
                let at = 16 * quarter - before[quarter];
                store_half(first_mut(&mut room[at..]), _mm_shuffle_epi8(sorted[quarter], reverse));
            }
            zeros = &mut zeros[STRIDE - before[4]..];
        }
    }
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
