//! The operations for AVX2 (Haswell, Zen and later), built on 16-byte shuffles.

mod decode;
mod encode;
mod partition;
mod planes;

use core::arch::x86_64::*;
use core::hint::black_box;

pub(in crate::kernel) use decode::{count_ones, join_triples, merge, unpack};
pub(in crate::kernel) use encode::{mark_present, pack};
pub(in crate::kernel) use partition::{partition, partition_root, translate};
pub(in crate::kernel) use planes::{interleave, split};

use crate::kernel::checksum;
use crate::kernel::lengths::{CodeOrder, LengthCode};
use crate::kernel::portable::codes;
pub(in crate::kernel) use crate::kernel::portable::{FUSES_CRC, sort_by_length};
use crate::kernel::prefetch::PrefetchHint;
use crate::sample::Every;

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

/// The top bit of each byte.
#[inline]
#[target_feature(enable = "avx2")]
fn top_bits(bytes: __m256i) -> u32 {
    _mm256_movemask_epi8(bytes) as u32
}

/// The same 16 bytes in both halves of a register.
#[inline]
#[target_feature(enable = "avx2")]
fn load_twice(bytes: &[u8; 16]) -> __m256i {
    _mm256_broadcastsi128_si256(load_half(bytes))
}

/// Asks for the share of `hint` that goes with the stride at `index`. It cannot fault.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn prefetch(hint: PrefetchHint, index: usize) {
    #[allow(unused_unsafe, reason = "Rust 1.89 has this intrinsic as unsafe")]
    // SAFETY: a prefetch reads nothing, so any address will do.
    unsafe {
        _mm_prefetch::<_MM_HINT_T1>(hint.after(index).0.cast());
    }
}

pub(super) fn is_supported() -> bool {
    cpu_has!("avx2", "bmi1", "bmi2", "lzcnt", "movbe", "popcnt")
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn crc32(initial: u32, bytes: &[u8]) -> u32 {
    // The CPUs with GFNI (Alder Lake, Zen 4 and later) multiply whole vectors fast enough to win.
    if cpu_has!("gfni", "vpclmulqdq") {
        checksum::by_library(initial, bytes)
    } else {
        checksum::by_folding(initial, bytes)
    }
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn count<const STEP: usize>(
    data: &[u8],
    step: Every<STEP>,
    counts: &mut [u32; 256],
) {
    codes::count_inline(data, step, counts);
}

#[target_feature(enable = "avx2,bmi2,movbe")]
pub(in crate::kernel) fn read_lengths(
    code: &LengthCode,
    src: &[u8],
    bit_position: usize,
    symbols: &[u8],
    order: &mut CodeOrder,
) -> usize {
    codes::read_lengths_inline(code, src, bit_position, symbols, order)
}

/// Packing and interleaving work within each half of a register. This undoes that, or prepares for it.
#[inline]
#[target_feature(enable = "avx2")]
fn swap_middle_quarters(vector: __m256i) -> __m256i {
    _mm256_permute4x64_epi64::<0b11_01_10_00>(vector)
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
