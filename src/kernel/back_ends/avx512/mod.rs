//! The operations for AVX-512 with VBMI2 (Ice Lake, Zen 4 and later). A stride is one register.

mod count;
mod crc;
mod decode;
mod encode;
mod lengths;
mod planes;

use core::arch::x86_64::*;

pub(in crate::kernel) use count::count;
pub(in crate::kernel) use decode::{count_ones, join_triples, merge, unpack};
pub(in crate::kernel) use encode::{mark_present, pack, partition, partition_root, translate};
pub(in crate::kernel) use lengths::{read_lengths, sort_by_length};
pub(in crate::kernel) use planes::{interleave, split};

pub(in crate::kernel) use crate::kernel::portable::crc32;
use crate::kernel::stride::{STRIDE, Stride};

pub(super) const FUSES_CRC: bool = true;

pub(super) fn is_supported() -> bool {
    let has_base =
        cpu_has!("fma", "f16c", "gfni", "pclmulqdq", "vpclmulqdq", "avx512f", "avx512bw");
    let has_bytes = cpu_has!("avx512bitalg", "avx512vbmi", "avx512vbmi2", "avx512vpopcntdq");
    super::avx2::is_supported() && has_base && has_bytes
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

/// Brings the bytes that `keep` marks to the front.
///
/// Compressing to a register, over its own source, avoids two slow paths of Zen 4: the compressing
/// store, and a false dependency of the zeroing form.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2")]
fn compress(keep: u64, bytes: __m512i) -> __m512i {
    _mm512_mask_compress_epi8(bytes, keep, bytes)
}

/// The first stride of `bytes`, with zeros if there are fewer, and a bit for each that is there.
#[inline]
#[target_feature(enable = "avx512bw,bmi2")]
fn load_front(bytes: &[u8]) -> (__m512i, u64) {
    let there = _bzhi_u64(u64::MAX, bytes.len().min(STRIDE) as u32);
    // SAFETY: the mask selects bytes of the slice, and a masked load touches no others.
    (unsafe { _mm512_maskz_loadu_epi8(there, bytes.as_ptr().cast()) }, there)
}
