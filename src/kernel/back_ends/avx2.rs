//! The operations for AVX2 (Haswell, Zen and later), built on 16-byte shuffles.

use core::arch::x86_64::*;
use core::hint::black_box;

use super::shuffles::{JOIN, SIDES, SPREAD, TRIPLES};
use super::transpose::{to_elements, to_planes};
use crate::kernel::portable;
use crate::kernel::prefetch::Upcoming;
use crate::kernel::stride::{
    MERGE_LEAD, MERGE_SLACK, Mask, STRIDE, Stride, TripleStride, Zeros, first, first_mut,
    packed_room,
};

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: the reference covers the 32 bytes, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store(bytes: &mut [u8; 32], value: __m256i) {
    // SAFETY: the reference covers the 32 bytes, and the store needs no alignment.
    unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), value) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load_half(bytes: &[u8; 16]) -> __m128i {
    // SAFETY: the reference covers the 16 bytes, and the load needs no alignment.
    unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store_half(bytes: &mut [u8; 16], value: __m128i) {
    // SAFETY: the reference covers the 16 bytes, and the store needs no alignment.
    unsafe { _mm_storeu_si128(bytes.as_mut_ptr().cast(), value) }
}

/// The same 16 bytes in both halves of a register.
#[inline]
#[target_feature(enable = "avx2")]
fn load_twice(bytes: &[u8; 16]) -> __m256i {
    _mm256_broadcastsi128_si256(load_half(bytes))
}

/// Asks for the share of `upcoming` that goes with the stride at `index`. It cannot fault.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn prefetch(upcoming: Upcoming, index: usize) {
    if let Some(next) = upcoming.after(index).0 {
        #[allow(unused_unsafe, reason = "Rust 1.89 has this intrinsic as unsafe")]
        // SAFETY: a prefetch reads nothing, so any address will do.
        unsafe {
            _mm_prefetch::<_MM_HINT_T1>(next.cast());
        }
    }
}

pub(super) fn is_supported() -> bool {
    cpu_has!("avx2", "bmi1", "bmi2", "lzcnt", "movbe", "popcnt")
}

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

/// A table of up to 128 bytes, as rows of 16 that each differ by XOR from the row before.
///
/// A shuffle gives zero for a negative index. So shuffling row `r` by `index - 16 * r` takes part
/// only in the rows up to the index's own, and their XOR is the entry.
#[derive(Clone, Copy)]
struct Rows<const ROWS: usize> {
    rows: [__m256i; ROWS],
    /// 16 in each byte. If it knew that, the compiler would spend a register on each multiple.
    step: __m256i,
}

impl<const ROWS: usize> Rows<ROWS> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(table: &[u8]) -> Self {
        let mut rows = [_mm256_setzero_si256(); ROWS];
        let mut before = _mm256_setzero_si256();
        for (row, bytes) in rows.iter_mut().zip(&table.as_chunks().0[..ROWS]) {
            *row = _mm256_xor_si256(load_twice(bytes), before);
            before = load_twice(bytes);
        }
        Self { rows, step: black_box(_mm256_set1_epi8(16)) }
    }

    /// The entries at `indices`, and zero where an index is negative.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn look_up(&self, mut indices: __m256i) -> __m256i {
        let mut entries = _mm256_setzero_si256();
        for row in self.rows {
            entries = _mm256_xor_si256(entries, _mm256_shuffle_epi8(row, indices));
            indices = _mm256_subs_epi8(indices, self.step);
        }
        entries
    }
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

/// Packing and interleaving work within each half of a register. This undoes that, or prepares for it.
#[inline]
#[target_feature(enable = "avx2")]
fn swap_middle_quarters(vector: __m256i) -> __m256i {
    _mm256_permute4x64_epi64::<0b11_01_10_00>(vector)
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

#[target_feature(enable = "avx2,popcnt")]
pub(in crate::kernel) fn count_ones(bytes: &[u8]) -> usize {
    portable::count_ones_inline(bytes)
}

#[target_feature(enable = "avx2,popcnt")]
pub(in crate::kernel) fn merge(
    masks: &[Mask],
    zeros: Zeros<'_>,
    ones: &[u8],
    dst: &mut [Stride],
    upcoming: Upcoming,
) {
    match zeros {
        Zeros::Constant(byte) => merge_sides::<false>(masks, &[], byte, ones, dst, upcoming),
        Zeros::Bytes(zeros) => merge_sides::<true>(masks, zeros, 0, ones, dst, upcoming),
    }
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn merge_sides<const HAS_ZEROS: bool>(
    masks: &[Mask],
    mut zeros: &[u8],
    constant: u8,
    mut ones: &[u8],
    dst: &mut [Stride],
    upcoming: Upcoming,
) {
    let (masks, last_mask) = masks[..dst.len()].as_flattened().as_chunks();
    let (pairs, last) = dst.as_flattened_mut().as_chunks_mut::<{ 2 * STRIDE }>();
    // Loading the masks a second time is faster than taking them out of a register.
    for (index, ((masks, bits), dst)) in masks.iter().zip(black_box(masks)).zip(pairs).enumerate() {
        prefetch(upcoming, 2 * index);
        let count = merge_pair::<HAS_ZEROS, _>(load_twice(masks), bits, zeros, constant, ones, dst);
        ones = &ones[count..];
        zeros = if HAS_ZEROS { &zeros[2 * STRIDE - count..] } else { zeros };
    }
    if let (Some(&mask), Some(dst)) = (last_mask.first_chunk(), last.first_chunk_mut::<STRIDE>()) {
        let word = u64::from_le_bytes(mask);
        let (masks, bits) = (_mm256_set1_epi64x(word as i64), u128::from(word).to_le_bytes());
        merge_pair::<HAS_ZEROS, _>(masks, &bits, zeros, constant, ones, dst);
    }
}

/// Merges up to two strides, and returns how many of the ones that took.
///
/// 32 bytes come from one load of each source. A shuffle stays within each half of a register, so
/// the load is centred on the first byte that the second half takes: those of the first half then
/// end where that half ends. This is what [`MERGE_LEAD`] is for.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn merge_pair<const HAS_ZEROS: bool, const LEN: usize>(
    masks: __m256i,
    bits: &[u8; 16],
    zeros: &[u8],
    constant: u8,
    ones: &[u8],
    dst: &mut [u8; LEN],
) -> usize {
    const REACH: usize = MERGE_LEAD + MERGE_SLACK;
    // A byte's index among the ones and its index among the zeros have a fixed sum.
    let sums = load(&core::array::from_fn(|at| 0x80 | at as u8 ^ 16));
    let in_two = |at: usize| u16::from_le_bytes(*first(&bits[at..])).count_ones() as usize;
    let in_four = |at: usize| u32::from_le_bytes(*first(&bits[at..])).count_ones() as usize;
    let (ones, zeros) = (first::<REACH>(ones), if HAS_ZEROS { first(zeros) } else { &[0; REACH] });
    let (controls, mut centre) = (merge_controls(masks), 0);
    for (half, dst) in dst.as_chunks_mut().0.iter_mut().enumerate() {
        centre += if half == 0 { in_two(0) } else { in_four(4 * half - 2) };
        let control = controls[half];
        let placed = _mm256_shuffle_epi8(load(first(&ones[centre..])), control);
        let merged = if HAS_ZEROS {
            let next = load(first(&zeros[32 * half + 16 - centre..]));
            _mm256_or_si256(placed, _mm256_shuffle_epi8(next, _mm256_sub_epi8(sums, control)))
        } else {
            _mm256_blendv_epi8(placed, _mm256_set1_epi8(constant as i8), control)
        };
        store(dst, merged);
    }
    centre + in_two(LEN / 8 - 2)
}

/// For each place in a nibble, and each nibble: 0x80 if its bit is 0, less the 1 bits from that
/// place up. The first half of a register has 16 more.
static IN_NIBBLE: [[u8; 32]; 4] = {
    let mut table = [[0; 32]; 4];
    let mut entry = 0_usize;
    while entry < 4 * 32 {
        let (place, at) = (entry / 32, entry % 32);
        let from_place = (at % 16) >> place;
        let start = (if from_place % 2 == 0 { 0x80 } else { 0 }) + if at < 16 { 16 } else { 0 };
        table[place][at] = (start as u8).wrapping_sub(from_place.count_ones() as u8);
        entry += 1;
    }
    table
};

/// The controls for two strides, from their masks in each half of `masks`. A byte has its top bit
/// set if its own bit is 0. In a register's second half it counts the 1 bits before it among its
/// 16; in the first half it counts down from 16 by those that are not before it.
#[inline]
#[target_feature(enable = "avx2")]
fn merge_controls(masks: __m256i) -> [__m256i; 4] {
    const ONES_IN_NIBBLE: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
    // Each half of the register takes every other 16 bits, as a nibble in each byte.
    let deal: [u8; 32] = core::array::from_fn(|at| match at % 2 {
        0 => (at % 16 / 4 * 4 + at % 4 / 2 + at / 16 * 2) as u8,
        _ => 0x80,
    });
    let bytes = _mm256_shuffle_epi8(masks, load(&deal));
    let nibbles = _mm256_and_si256(
        _mm256_or_si256(bytes, _mm256_slli_epi16::<4>(bytes)),
        _mm256_set1_epi8(15),
    );
    let counts = _mm256_shuffle_epi8(load_twice(&ONES_IN_NIBBLE), nibbles);
    let running = _mm256_mullo_epi32(counts, _mm256_set1_epi32(0x0101_0101));
    let totals: [u8; 32] = core::array::from_fn(|at| if at < 16 { at as u8 | 3 } else { 0x80 });
    let running = _mm256_sub_epi8(running, _mm256_shuffle_epi8(running, load(&totals)));

    let at = |place: usize| {
        _mm256_add_epi8(_mm256_shuffle_epi8(load(&IN_NIBBLE[place]), nibbles), running)
    };
    let (a, b, c, d) = (at(0), at(1), at(2), at(3));
    let (low, high) = (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b));
    let (next_low, next_high) = (_mm256_unpacklo_epi8(c, d), _mm256_unpackhi_epi8(c, d));
    [
        _mm256_unpacklo_epi16(low, next_low),
        _mm256_unpackhi_epi16(low, next_low),
        _mm256_unpacklo_epi16(high, next_high),
        _mm256_unpackhi_epi16(high, next_high),
    ]
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn unpack(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
    upcoming: Upcoming,
) {
    let packed = &packed[..packed_room(dst.len(), width)];
    match width {
        1 | 3 => unpack_pairs(spread_fields(packed, 2 * width), width, table, dst, upcoming),
        2 => {
            let nibbles = packed.as_chunks().0.iter().map(|bytes| {
                let wide = _mm256_cvtepu8_epi16(load_half(bytes));
                _mm256_and_si256(
                    _mm256_or_si256(wide, _mm256_slli_epi16::<4>(wide)),
                    _mm256_set1_epi8(15),
                )
            });
            unpack_pairs(nibbles, 2, table, dst, upcoming);
        }
        4 => unpack_pairs(
            packed.as_chunks().0.iter().map(|bytes| load(bytes)),
            4,
            table,
            dst,
            upcoming,
        ),
        5 => unpack_rows::<2>(packed, width, table, dst, upcoming),
        6 => unpack_rows::<4>(packed, width, table, dst, upcoming),
        _ => unpack_rows::<8>(packed, width, table, dst, upcoming),
    }
}

/// Fills each stride from 32 bytes that hold two indices each.
#[inline]
#[target_feature(enable = "avx2")]
fn unpack_pairs(
    pairs: impl Iterator<Item = __m256i>,
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
    upcoming: Upcoming,
) {
    let (table, index_bits) = (load_twice(first(table)), _mm256_set1_epi8((1 << width) - 1));
    let shift = _mm256_set1_epi32(width as i32);
    let symbols = |indices| _mm256_shuffle_epi8(table, _mm256_and_si256(indices, index_bits));
    for (index, (dst, pairs)) in dst.iter_mut().zip(pairs).enumerate() {
        prefetch(upcoming, index);
        let (pairs, halves) = (swap_middle_quarters(pairs), dst.as_chunks_mut().0);
        let (even, odd) = (symbols(pairs), symbols(_mm256_srlv_epi32(pairs, shift)));
        store(&mut halves[0], _mm256_unpacklo_epi8(even, odd));
        store(&mut halves[1], _mm256_unpackhi_epi8(even, odd));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn unpack_rows<const ROWS: usize>(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
    upcoming: Upcoming,
) {
    let (rows, halves) = (Rows::<ROWS>::new(table), dst.as_flattened_mut().as_chunks_mut().0);
    for (half, (dst, indices)) in halves.iter_mut().zip(spread_fields(packed, width)).enumerate() {
        prefetch(upcoming, half / 2);
        store(dst, rows.look_up(indices));
    }
}

/// Undoes [`join_fields`], for as long as `packed` has 32 bytes left.
#[inline]
#[target_feature(enable = "avx2")]
fn spread_fields(packed: &[u8], width: usize) -> impl Iterator<Item = __m256i> {
    let spread = &SPREAD[width];
    let (gather_even, lift_even) = (load_twice(&spread.gather[0].0), load_twice(&spread.lift[0].0));
    let (gather_odd, lift_odd) = (load_twice(&spread.gather[1].0), load_twice(&spread.lift[1].0));
    let field_bits = _mm256_set1_epi16((((1 << width) - 1) << 8) as i16);
    packed.windows(32).step_by(4 * width).map(move |bytes| {
        let bytes =
            _mm256_set_m128i(load_half(first(&bytes[2 * width..])), load_half(first(bytes)));
        let lifted = |gather, lift| {
            _mm256_and_si256(
                _mm256_mullo_epi16(_mm256_shuffle_epi8(bytes, gather), lift),
                field_bits,
            )
        };
        _mm256_or_si256(
            _mm256_srli_epi16::<8>(lifted(gather_even, lift_even)),
            lifted(gather_odd, lift_odd),
        )
    })
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn split<const N: usize>(src: &[[Stride; N]], planes: [&mut [Stride]; N]) {
    let mut planes = planes.map(|plane| plane.as_flattened_mut().as_chunks_mut().0);
    let narrow = |a, b| swap_middle_quarters(_mm256_packus_epi16(a, b));
    let even = |vector| _mm256_and_si256(vector, _mm256_set1_epi16(0xFF));
    let odd = |vector| _mm256_srli_epi16::<8>(vector);
    let unzip = |a, b| (narrow(even(a), even(b)), narrow(odd(a), odd(b)));
    let halves = src.as_flattened().as_flattened().as_chunks().0;
    for (index, halves) in halves.as_chunks::<N>().0.iter().enumerate() {
        let mut vectors = [_mm256_setzero_si256(); N];
        for (vector, half) in vectors.iter_mut().zip(halves) {
            *vector = load(half);
        }
        for (plane, vector) in planes.iter_mut().zip(to_planes(vectors, unzip)) {
            store(&mut plane[index], vector);
        }
    }
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn weave<const N: usize>(planes: [&[Stride]; N], dst: &mut [[Stride; N]]) {
    let planes = planes.map(|plane| plane.as_flattened().as_chunks().0);
    let zip = |a, b| {
        let (low, high) = (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b));
        (_mm256_permute2x128_si256::<0x20>(low, high), _mm256_permute2x128_si256::<0x31>(low, high))
    };
    let halves = dst.as_flattened_mut().as_flattened_mut().as_chunks_mut().0;
    for (index, halves) in halves.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        let mut vectors = [_mm256_setzero_si256(); N];
        for (vector, plane) in vectors.iter_mut().zip(planes) {
            *vector = load(&plane[index]);
        }
        for (half, vector) in halves.iter_mut().zip(to_elements(vectors, zip)) {
            store(half, vector);
        }
    }
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn join_triples(triples: &[TripleStride], dst: &mut [u8]) -> usize {
    let dst = dst[..triples.len() * STRIDE].as_mut_ptr();
    let mut len = 0;
    for triples in triples.as_flattened().as_chunks::<8>().0 {
        // SAFETY: the reference covers the 32 bytes, and the load needs no alignment.
        let bytes = unsafe { _mm256_loadu_si256(triples.as_ptr().cast()) };
        // Each half sums its four counts, two bits apiece, into its lowest lane.
        let counts = _mm256_and_si256(bytes, _mm256_set1_epi32(0xC0));
        let counts = _mm256_srlv_epi32(counts, _mm256_setr_epi32(6, 4, 2, 0, 6, 4, 2, 0));
        let counts = _mm256_sad_epu8(_mm256_packus_epi32(counts, counts), _mm256_setzero_si256());
        let halves =
            |vector| [_mm256_castsi256_si128(vector), _mm256_extracti128_si256::<1>(vector)];
        for (bytes, counts) in halves(bytes).into_iter().zip(halves(counts)) {
            let control = &TRIPLES[usize::from(_mm_cvtsi128_si32(counts) as u8)].0;
            // SAFETY: each earlier four added under 16 to `len`, so these end in the checked length.
            unsafe {
                _mm_storeu_si128(dst.add(len).cast(), _mm_shuffle_epi8(bytes, load_half(control)))
            };
            len += usize::from(control[15]);
        }
    }
    len
}
