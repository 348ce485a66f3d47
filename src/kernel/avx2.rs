//! The operations for AVX2 (Haswell, Zen and later), built on 16-byte shuffles.

use core::arch::x86_64::*;

use super::portable;
use super::shuffles::{Control, JOIN, MERGE, PARTITION, SPREAD};
use super::stride::{Mask, STRIDE, Stride, Zeros, packed_room};
use super::transpose::{to_elements, to_planes};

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

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,movbe,popcnt")]
pub(super) fn compile_for<R>(work: impl FnOnce() -> R) -> R {
    work()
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
pub(super) fn mark_present(data: &[u8], present: &mut [bool; 256]) {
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
pub(super) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
    let (low, high) = (Rows::<8>::new(&table[..128]), Rows::<8>::new(&table[128..]));
    // Text has no byte over 127, and its table says so: half of the look-ups would find zeros.
    let has_high = table[128..].iter().fold(0, |any, entry| any | entry) != 0;
    let halves = dst.as_flattened_mut().as_chunks_mut().0;
    for (src, dst) in src.as_flattened().as_chunks().0.iter().zip(halves) {
        let bytes = load(src);
        let mut entries = low.look_up(bytes);
        if has_high {
            let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
            entries = _mm256_or_si256(entries, high.look_up(flipped));
        }
        store(dst, entries);
    }
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn partition(
    src: &[Stride],
    pivot: u8,
    masks: &mut [Mask],
    zeros: Option<&mut [u8]>,
    ones: &mut [u8],
) -> usize {
    let len = src.len() * STRIDE;
    let zeros = zeros.map(|zeros| zeros[..len].as_mut_ptr());
    let ones = ones[..len].as_mut_ptr();
    let pivot = _mm256_set1_epi8(pivot as i8);
    let masks = &mut masks.as_flattened_mut()[..len / 8];
    for (bytes, mask) in src.as_flattened().as_chunks().0.iter().zip(masks.as_chunks_mut().0) {
        let bytes = load(bytes);
        let at_least = _mm256_cmpeq_epi8(_mm256_max_epu8(bytes, pivot), bytes);
        *mask = _mm256_movemask_epi8(at_least).to_le_bytes();
    }
    let mut taken = 0;
    for (index, (stride, masks)) in src.iter().zip(masks.as_chunks::<8>().0).enumerate() {
        for (eighth, (bytes, &mask)) in stride.as_chunks().0.iter().zip(masks).enumerate() {
            let bytes = _mm_cvtsi64_si128(i64::from_le_bytes(*bytes));
            let sides = _mm_shuffle_epi8(bytes, load_half(&PARTITION[usize::from(mask)].0));
            let done = index * STRIDE + eighth * 8;
            // SAFETY: each side has taken at most `done` bytes, so eight more end within `len`.
            unsafe {
                if let Some(zeros) = zeros {
                    zeros.add(done - taken).cast::<i64>().write_unaligned(_mm_cvtsi128_si64(sides));
                }
                ones.add(taken).cast::<i64>().write_unaligned(_mm_extract_epi64::<1>(sides));
            }
            taken += mask.count_ones() as usize;
        }
    }
    taken
}

#[target_feature(enable = "avx2")]
pub(super) fn pack(src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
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
pub(super) fn count_ones(bytes: &[u8]) -> usize {
    portable::count_ones(bytes)
}

#[target_feature(enable = "avx2,popcnt")]
pub(super) fn merge(masks: &[Mask], zeros: Zeros<'_>, ones: &[u8], dst: &mut [Stride]) {
    let len = dst.len() * STRIDE;
    match zeros {
        Zeros::Constant(byte) => merge_over(masks, ones, dst, |ones, _, control| {
            _mm_blendv_epi8(ones, _mm_set1_epi8(byte as i8), control)
        }),
        Zeros::Bytes(zeros) => {
            let zeros = zeros[..len].as_ptr();
            merge_over(masks, ones, dst, |ones, at, control| {
                // SAFETY: `merge_over` keeps `at` 16 bytes short of `len`.
                let next = unsafe { _mm_loadu_si128(zeros.add(at).cast()) };
                _mm_or_si128(
                    ones,
                    _mm_shuffle_epi8(next, _mm_xor_si128(control, _mm_set1_epi8(-1))),
                )
            });
        }
    }
}

/// Places the ones, and has `add_zeros` fill the gaps from a position in the zeros and the control.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn merge_over(
    masks: &[Mask],
    ones: &[u8],
    dst: &mut [Stride],
    add_zeros: impl Fn(__m128i, usize, __m128i) -> __m128i,
) {
    let ones = ones[..dst.len() * STRIDE].as_ptr();
    let entry = |table: &[Control; 256], mask: u8| load_half(&table[usize::from(mask)].0);
    let mut taken = 0;
    for (index, (mask, dst)) in masks.iter().zip(dst).enumerate() {
        let quarters = mask.as_chunks::<2>().0.iter().zip(dst.as_chunks_mut::<16>().0);
        for (quarter, (mask, dst)) in quarters.enumerate() {
            let control = _mm_add_epi8(entry(&MERGE[0], mask[0]), entry(&MERGE[1], mask[1]));
            let done = index * STRIDE + quarter * 16;
            // SAFETY: at most `done` bytes are taken, so 16 more end within the checked length.
            let next = unsafe { _mm_loadu_si128(ones.add(taken).cast()) };
            let merged = add_zeros(_mm_shuffle_epi8(next, control), done - taken, control);
            // SAFETY: `dst` is 16 bytes, and the store needs no alignment.
            unsafe { _mm_storeu_si128(dst.as_mut_ptr().cast(), merged) };
            taken += u16::from_le_bytes(*mask).count_ones() as usize;
        }
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn unpack(packed: &[u8], width: usize, table: &[u8; 128], dst: &mut [Stride]) {
    match width {
        ..=4 => unpack_rows::<1>(packed, width, table, dst),
        5 => unpack_rows::<2>(packed, width, table, dst),
        6 => unpack_rows::<4>(packed, width, table, dst),
        _ => unpack_rows::<8>(packed, width, table, dst),
    }
}

#[target_feature(enable = "avx2")]
fn unpack_rows<const ROWS: usize>(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
) {
    let rows = Rows::<ROWS>::new(table);
    let spread = &SPREAD[width];
    let (gather_even, lift_even) = (load_twice(&spread.gather[0].0), load_twice(&spread.lift[0].0));
    let (gather_odd, lift_odd) = (load_twice(&spread.gather[1].0), load_twice(&spread.lift[1].0));
    let index_bits = _mm256_set1_epi16((((1 << width) - 1) << 8) as i16);
    let packed = packed[..packed_room(dst.len(), width)].as_ptr();
    for (half, dst) in dst.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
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
pub(super) fn split<const N: usize>(src: &[[Stride; N]], planes: [&mut [Stride]; N]) {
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
pub(super) fn weave<const N: usize>(planes: [&[Stride]; N], dst: &mut [[Stride; N]]) {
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
