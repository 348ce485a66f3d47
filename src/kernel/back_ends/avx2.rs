//! The operations for AVX2 (Haswell, Zen and later), built on 16-byte shuffles.

use core::arch::x86_64::*;

use super::shuffles::{JOIN, SIDES, SPREAD, TRIPLES};
use super::transpose::{to_elements, to_planes};
use crate::kernel::portable;
use crate::kernel::prefetch::Upcoming;
use crate::kernel::stride::{Mask, STRIDE, Stride, TripleStride, Zeros, packed_room};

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

/// One bit for each absent byte value: those below 128, and the others.
#[inline]
#[target_feature(enable = "avx2")]
fn absent_bits(present: &[bool; 256]) -> [__m256i; 2] {
    let flags = present.map(u8::from);
    let word = |eighth: usize| {
        let flags = load(&flags.as_chunks().0[eighth]);
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(flags, _mm256_setzero_si256()))
    };
    [0, 4].map(|at| {
        _mm256_broadcastsi128_si256(_mm_setr_epi32(
            word(at),
            word(at + 1),
            word(at + 2),
            word(at + 3),
        ))
    })
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn mark_present(data: &[u8], present: &mut [bool; 256]) {
    let bit_of_byte = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
    let nibble = _mm256_set1_epi8(15);
    let [mut low, mut high] = absent_bits(present);
    let (batches, rest) = data.as_chunks::<{ 4 * STRIDE }>();
    for batch in batches {
        let mut missed = _mm256_setzero_si256();
        for bytes in batch.as_chunks().0 {
            let bytes = load(bytes);
            let at = _mm256_and_si256(_mm256_srli_epi16::<3>(bytes), nibble);
            let row = _mm256_blendv_epi8(
                _mm256_shuffle_epi8(low, at),
                _mm256_shuffle_epi8(high, at),
                bytes,
            );
            let bit = _mm256_shuffle_epi8(bit_of_byte, _mm256_and_si256(bytes, nibble));
            missed = _mm256_or_si256(missed, _mm256_and_si256(row, bit));
        }
        if _mm256_testz_si256(missed, missed) == 0 {
            portable::mark_present(batch, present);
            [low, high] = absent_bits(present);
        }
    }
    portable::mark_present(rest, present);
}

/// A table of up to 128 bytes, as rows of 16 that each differ by XOR from the row before.
///
/// A shuffle gives zero for a negative index. So shuffling row `r` by `index - 16 * r` takes part
/// only in the rows up to the index's own, and their XOR is the entry.
#[derive(Clone, Copy)]
struct Rows<const ROWS: usize>([__m256i; ROWS]);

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
        Self(rows)
    }

    /// The entries at `indices`, and zero where an index is negative.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn look_up(&self, mut indices: __m256i) -> __m256i {
        let mut entries = _mm256_setzero_si256();
        for row in self.0 {
            entries = _mm256_xor_si256(entries, _mm256_shuffle_epi8(row, indices));
            indices = _mm256_subs_epi8(indices, _mm256_set1_epi8(16));
        }
        entries
    }
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
    // Rows of zeros need no look-up. Digits and DNA use at most two rows, and ASCII the low half.
    let is_used = |row: &[u8; 16]| *row != [0; 16];
    let first = table.as_chunks().0[..14].iter().position(is_used).unwrap_or(14);
    let last = table.as_chunks().0.iter().rposition(is_used).unwrap_or(0);
    if last < first + 2 {
        let rows = Rows::<2>::new(&table[16 * first..]);
        let (base, margin) = (_mm256_set1_epi8((16 * first) as i8), _mm256_set1_epi8(0x60));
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
    let high = Rows::<8>::new(&table[128..]);
    map_halves(src, dst, |bytes| {
        let indices = _mm256_and_si256(bytes, _mm256_set1_epi8(i8::MAX));
        _mm256_blendv_epi8(low.look_up(indices), high.look_up(indices), bytes)
    });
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
pub(in crate::kernel) fn partition(
    src: &[Stride],
    pivot: u8,
    masks: &mut [Mask],
    zeros: Option<&mut [u8]>,
    ones: &mut [u8],
) -> usize {
    let len = src.len() * STRIDE;
    let mut zeros = zeros.map(|zeros| zeros[..len].as_mut_ptr());
    let ones = ones[..len].as_mut_ptr();
    let pivot = _mm256_set1_epi8(pivot as i8);
    let reverse = load_half(&core::array::from_fn(|at| 15 - at as u8));
    let mask_of = |bytes| {
        let bytes = load(bytes);
        let at_least = _mm256_cmpeq_epi8(_mm256_max_epu8(bytes, pivot), bytes);
        u64::from(_mm256_movemask_epi8(at_least) as u32)
    };
    let mut taken = 0;
    for (stride, mask) in src.iter().zip(&mut masks[..src.len()]) {
        let halves = stride.as_chunks().0;
        *mask = (mask_of(&halves[0]) | mask_of(&halves[1]) << 32).to_le_bytes();
        for (bytes, [first, second]) in stride.as_chunks().0.iter().zip(mask.as_chunks().0) {
            let [first, second] = [first, second].map(|&mask| usize::from(mask) * 16);
            let first_ones = first.count_ones() as usize;
            let count = first_ones + second.count_ones() as usize;
            let ends = load_half(&SIDES.ends[first..].as_chunks().0[0]);
            let middle = load_half(&SIDES.middles[second + 8 - first_ones..].as_chunks().0[0]);
            let sorted = _mm_shuffle_epi8(load_half(bytes), _mm_or_si128(ends, middle));
            // SAFETY: each side has taken at most the bytes before these 16, so 16 more end within
            // `len`.
            unsafe {
                if let Some(zeros) = &mut zeros {
                    _mm_storeu_si128(zeros.cast(), _mm_shuffle_epi8(sorted, reverse));
                    *zeros = zeros.add(16 - count);
                }
                _mm_storeu_si128(ones.add(taken).cast(), sorted);
            }
            taken += count;
        }
    }
    taken
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn pack(src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
    let join = load_twice(&JOIN[width].0);
    let packed = packed[..packed_room(src.len(), width)].as_mut_ptr();
    let base = _mm256_set1_epi8(base as i8);
    let index_bits = _mm256_set1_epi8(((1 << width) - 1) as i8);
    let to_pairs = _mm256_set1_epi16((1 | 256 << width) as i16);
    let to_fours = _mm256_set1_epi32(1 | 1 << (16 + 2 * width));
    let low_four = _mm256_set1_epi64x(0xFFFF_FFFF);
    let gap = _mm256_set1_epi64x(32 - 4 * width as i64);
    for (half, bytes) in src.as_flattened().as_chunks().0.iter().enumerate() {
        let indices = _mm256_and_si256(_mm256_sub_epi8(load(bytes), base), index_bits);
        let fours = _mm256_madd_epi16(_mm256_maddubs_epi16(to_pairs, indices), to_fours);
        let high = _mm256_srlv_epi64(_mm256_andnot_si256(low_four, fours), gap);
        let joined =
            _mm256_shuffle_epi8(_mm256_or_si256(_mm256_and_si256(fours, low_four), high), join);
        // SAFETY: both stores start within the indices, and `packed_room` leaves 64 bytes more.
        unsafe {
            let at = packed.add(half * 4 * width);
            _mm_storeu_si128(at.cast(), _mm256_castsi256_si128(joined));
            _mm_storeu_si128(at.add(2 * width).cast(), _mm256_extracti128_si256::<1>(joined));
        }
    }
}

#[target_feature(enable = "avx2,popcnt")]
pub(in crate::kernel) fn count_ones(bytes: &[u8]) -> usize {
    portable::count_ones(bytes)
}

#[target_feature(enable = "avx2,popcnt")]
pub(in crate::kernel) fn merge(
    masks: &[Mask],
    zeros: Zeros<'_>,
    ones: &[u8],
    dst: &mut [Stride],
    upcoming: Upcoming,
) {
    let len = dst.len() * STRIDE;
    match zeros {
        Zeros::Constant(byte) => merge_over(masks, ones, dst, upcoming, |ones, _, control| {
            _mm256_blendv_epi8(ones, _mm256_set1_epi8(byte as i8), control)
        }),
        Zeros::Bytes(zeros) => {
            let zeros = zeros[..len].as_ptr();
            let flipped_positions = load_twice(&core::array::from_fn(|at| 0x80 | at as u8));
            merge_over(masks, ones, dst, upcoming, |ones, [low, high], control| {
                // SAFETY: `merge_over` keeps both positions 16 bytes short of `len`.
                let next =
                    unsafe { _mm256_loadu2_m128i(zeros.add(high).cast(), zeros.add(low).cast()) };
                _mm256_or_si256(
                    ones,
                    _mm256_shuffle_epi8(next, _mm256_sub_epi8(flipped_positions, control)),
                )
            });
        }
    }
}

/// Places the ones, and has `add_zeros` fill the gaps, given the control and each half's position
/// in the zeros.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn merge_over(
    masks: &[Mask],
    ones: &[u8],
    dst: &mut [Stride],
    upcoming: Upcoming,
    add_zeros: impl Fn(__m256i, [usize; 2], __m256i) -> __m256i,
) {
    let ones = ones[..dst.len() * STRIDE].as_ptr();
    let (mut done, mut taken) = (0, 0);
    let mut merge_stride = |mask: Mask, controls: [__m256i; 2], dst: &mut Stride| {
        prefetch(upcoming, done / STRIDE);
        let bits = u64::from_le_bytes(mask);
        let before = [0, bits << 48, bits << 32, bits << 16].map(|bits| bits.count_ones() as usize);
        for (half, dst) in dst.as_chunks_mut().0.iter_mut().enumerate() {
            let (low, high) = (taken + before[2 * half], taken + before[2 * half + 1]);
            // SAFETY: each position is at most the count of bytes before its 16 of `dst`, so 16
            // more end within the checked length.
            let next = unsafe { _mm256_loadu2_m128i(ones.add(high).cast(), ones.add(low).cast()) };
            let zeros_at = [done + 32 * half - low, done + 32 * half + 16 - high];
            store(
                dst,
                add_zeros(_mm256_shuffle_epi8(next, controls[half]), zeros_at, controls[half]),
            );
        }
        (done, taken) = (done + STRIDE, taken + bits.count_ones() as usize);
    };
    let (mask_pairs, last_mask) = masks[..dst.len()].as_chunks::<2>();
    let (dst_pairs, last_dst) = dst.as_chunks_mut::<2>();
    for (masks, [first, second]) in mask_pairs.iter().zip(dst_pairs) {
        let controls = merge_controls(load_twice(&masks.as_flattened().as_chunks().0[0]));
        merge_stride(masks[0], controls[0], first);
        merge_stride(masks[1], controls[1], second);
    }
    if let ([mask], [dst]) = (last_mask, last_dst) {
        merge_stride(*mask, merge_controls(_mm256_set1_epi64x(i64::from_le_bytes(*mask)))[0], dst);
    }
}

/// For each place in a nibble, and each nibble: the 1 bits below that place, plus 0x80 if it is 0.
const IN_NIBBLE: [[u8; 16]; 4] = {
    let mut table = [[0; 16]; 4];
    let mut entry = 0_usize;
    while entry < 64 {
        let (place, nibble) = (entry / 16, entry % 16);
        let below = (nibble % (1 << place)).count_ones() as u8;
        table[place][nibble] = if nibble >> place & 1 == 1 { below } else { below | 0x80 };
        entry += 1;
    }
    table
};

/// The controls for two strides, from their masks in each half of `masks`. Each byte counts the
/// 1 bits before it among its 16, and has its top bit set if its own bit is 0.
#[inline]
#[target_feature(enable = "avx2")]
fn merge_controls(masks: __m256i) -> [[__m256i; 2]; 2] {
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
    let before = _mm256_mullo_epi32(counts, _mm256_set1_epi32(0x0101_0100));

    let at = |place: usize| {
        _mm256_add_epi8(_mm256_shuffle_epi8(load_twice(&IN_NIBBLE[place]), nibbles), before)
    };
    let (a, b, c, d) = (at(0), at(1), at(2), at(3));
    let interleave = |ab, cd| [_mm256_unpacklo_epi16(ab, cd), _mm256_unpackhi_epi16(ab, cd)];
    [
        interleave(_mm256_unpacklo_epi8(a, b), _mm256_unpacklo_epi8(c, d)),
        interleave(_mm256_unpackhi_epi8(a, b), _mm256_unpackhi_epi8(c, d)),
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
    match width {
        ..=4 => unpack_rows::<1>(packed, width, table, dst, upcoming),
        5 => unpack_rows::<2>(packed, width, table, dst, upcoming),
        6 => unpack_rows::<4>(packed, width, table, dst, upcoming),
        _ => unpack_rows::<8>(packed, width, table, dst, upcoming),
    }
}

#[target_feature(enable = "avx2")]
fn unpack_rows<const ROWS: usize>(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
    upcoming: Upcoming,
) {
    let rows = Rows::<ROWS>::new(table);
    let spread = &SPREAD[width];
    let (gather_even, lift_even) = (load_twice(&spread.gather[0].0), load_twice(&spread.lift[0].0));
    let (gather_odd, lift_odd) = (load_twice(&spread.gather[1].0), load_twice(&spread.lift[1].0));
    let index_bits = _mm256_set1_epi16((((1 << width) - 1) << 8) as i16);
    let packed = packed[..packed_room(dst.len(), width)].as_ptr();
    for (half, dst) in dst.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        prefetch(upcoming, half / 2);
        // SAFETY: both loads start within the indices, and `packed_room` leaves 64 bytes more.
        let bytes = unsafe {
            let at = packed.add(half * 4 * width);
            _mm256_loadu2_m128i(at.add(2 * width).cast(), at.cast())
        };
        let lifted = |gather, lift| {
            _mm256_and_si256(
                _mm256_mullo_epi16(_mm256_shuffle_epi8(bytes, gather), lift),
                index_bits,
            )
        };
        let even = _mm256_srli_epi16::<8>(lifted(gather_even, lift_even));
        store(dst, rows.look_up(_mm256_or_si256(even, lifted(gather_odd, lift_odd))));
    }
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn split<const N: usize>(src: &[[Stride; N]], planes: [&mut [Stride]; N]) {
    let mut planes = planes.map(|plane| plane.as_flattened_mut().as_chunks_mut().0);
    // Packing works within each half of a register, so the middle quarters come out swapped.
    let narrow = |a, b| _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi16(a, b));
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
