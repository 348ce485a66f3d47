//! The operations of decoding: unpacking, merging, and joining triples.

use core::arch::x86_64::*;
use core::hint::black_box;

use super::{Rows, load, load_half, load_twice, prefetch, store, swap_middle_quarters};
use crate::kernel::back_ends::shuffles::{SPREAD, TRIPLES};
use crate::kernel::portable;
use crate::kernel::prefetch::PrefetchHint;
use crate::kernel::stride::{
    MERGE_LEAD, Mask, STRIDE, Sides, Stride, TripleStride, Zeros, first, packed_room,
};

#[target_feature(enable = "avx2,popcnt")]
pub(in crate::kernel) fn count_ones(bytes: &[u8]) -> usize {
    portable::count_ones_inline(bytes)
}

#[target_feature(enable = "avx2,popcnt")]
pub(in crate::kernel) fn merge(
    Sides { masks, zeros, ones }: Sides<'_>,
    dst: &mut [Stride],
    hint: PrefetchHint,
    crc: Option<&mut u32>,
) -> usize {
    let taken = match zeros {
        Zeros::Constant(byte) => merge_sides::<false>(masks, ones, byte, ones, dst, hint),
        Zeros::Bytes(zeros) => merge_sides::<true>(masks, zeros, 0, ones, dst, hint),
    };
    portable::extend_crc(crc, dst);
    taken
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn merge_sides<const HAS_ZEROS: bool>(
    masks: &[Mask],
    zeros: &[u8],
    constant: u8,
    ones: &[u8],
    dst: &mut [Stride],
    hint: PrefetchHint,
) -> usize {
    let start = |side: &[u8]| side[..MERGE_LEAD + size_of_val(dst)].as_ptr();
    let (mut zeros, first_one) = (start(zeros), start(ones));
    let mut ones = first_one;
    let (masks, last_mask) = masks[..dst.len()].as_flattened().as_chunks();
    let (pairs, last) = dst.as_flattened_mut().as_chunks_mut::<{ 2 * STRIDE }>();
    // Loading the masks a second time is faster than taking them out of a register.
    for (index, ((masks, bits), dst)) in masks.iter().zip(black_box(masks)).zip(pairs).enumerate() {
        prefetch(hint, 2 * index);
        // SAFETY: each side has given at most the bytes before `dst`, and has enough for all.
        let count = unsafe {
            merge_pair::<HAS_ZEROS, _>(load_twice(masks), bits, zeros, constant, ones, dst)
        };
        (zeros, ones) = (zeros.wrapping_add(2 * STRIDE - count), ones.wrapping_add(count));
    }
    let mut taken = ones.addr() - first_one.addr();
    if let (Some(&mask), Some(dst)) = (last_mask.first_chunk(), last.first_chunk_mut::<STRIDE>()) {
        let word = u64::from_le_bytes(mask);
        let (masks, bits) = (_mm256_set1_epi64x(word as i64), u128::from(word).to_le_bytes());
        // SAFETY: as above.
        taken += unsafe { merge_pair::<HAS_ZEROS, _>(masks, &bits, zeros, constant, ones, dst) };
    }
    taken
}

/// Merges up to two strides, and returns how many of the ones that took.
///
/// 32 bytes come from one load of each source. A shuffle stays within each half of a register, so
/// the load is centred on the first byte that the second half takes: those of the first half then
/// end where that half ends. This is what [`MERGE_LEAD`] is for.
///
/// # Safety
///
/// Each source has `MERGE_LEAD + LEN` bytes.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
unsafe fn merge_pair<const HAS_ZEROS: bool, const LEN: usize>(
    masks: __m256i,
    bits: &[u8; 16],
    zeros: *const u8,
    constant: u8,
    ones: *const u8,
    dst: &mut [u8; LEN],
) -> usize {
    // A byte's index among the ones and its index among the zeros have a fixed sum.
    let sums = load(&core::array::from_fn(|at| 0x80 | at as u8 ^ 16));
    let in_two = |at: usize| u16::from_le_bytes(*first(&bits[at..])).count_ones() as usize;
    let in_four = |at: usize| u32::from_le_bytes(*first(&bits[at..])).count_ones() as usize;
    // SAFETY: `at` counts some of the bytes before the middle of a half, so it is at most
    // `LEN - 16`, and the load ends within the source.
    let from = |side: *const u8, at: usize| unsafe { _mm256_loadu_si256(side.add(at).cast()) };
    let (controls, mut centre) = (merge_controls(masks), 0);
    for (half, dst) in dst.as_chunks_mut().0.iter_mut().enumerate() {
        centre += if half == 0 { in_two(0) } else { in_four(4 * half - 2) };
        let control = controls[half];
        let placed = _mm256_shuffle_epi8(from(ones, centre), control);
        let merged = if HAS_ZEROS {
            let next = from(zeros, 32 * half + 16 - centre);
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
    let gather: [u8; 32] = core::array::from_fn(|at| match at % 2 {
        0 => (at % 16 / 4 * 4 + at % 4 / 2 + at / 16 * 2) as u8,
        _ => 0x80,
    });
    let bytes = _mm256_shuffle_epi8(masks, load(&gather));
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
    hint: PrefetchHint,
) {
    let packed = &packed[..packed_room(dst.len(), width)];
    match width {
        1 | 3 => unpack_pairs(spread_fields(packed, 2 * width), width, table, dst, hint),
        2 => {
            let nibbles = packed.as_chunks().0.iter().map(|bytes| {
                let wide = _mm256_cvtepu8_epi16(load_half(bytes));
                _mm256_and_si256(
                    _mm256_or_si256(wide, _mm256_slli_epi16::<4>(wide)),
                    _mm256_set1_epi8(15),
                )
            });
            unpack_pairs(nibbles, 2, table, dst, hint);
        }
        4 => {
            unpack_pairs(packed.as_chunks().0.iter().map(|bytes| load(bytes)), 4, table, dst, hint)
        }
        5 => unpack_rows::<2>(packed, width, table, dst, hint),
        6 => unpack_rows::<4>(packed, width, table, dst, hint),
        _ => unpack_rows::<8>(packed, width, table, dst, hint),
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
    hint: PrefetchHint,
) {
    let (table, index_bits) = (load_twice(first(table)), _mm256_set1_epi8((1 << width) - 1));
    let shift = _mm256_set1_epi32(width as i32);
    let symbols = |indices| _mm256_shuffle_epi8(table, _mm256_and_si256(indices, index_bits));
    for (index, (dst, pairs)) in dst.iter_mut().zip(pairs).enumerate() {
        prefetch(hint, index);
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
    hint: PrefetchHint,
) {
    let (rows, halves) = (Rows::<ROWS>::new(table), dst.as_flattened_mut().as_chunks_mut().0);
    for (half, (dst, indices)) in halves.iter_mut().zip(spread_fields(packed, width)).enumerate() {
        prefetch(hint, half / 2);
        store(dst, rows.look_up(indices));
    }
}

/// Undoes the encoder's `join_fields`, for as long as `packed` has 32 bytes left.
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
