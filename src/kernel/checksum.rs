//! CRC-32, which is a fifth of decoding on AVX2, and most of it where the CPU has no help for it.
//!
//! Clearing a byte, and XORing it into four that lie certain distances after it, keeps the CRC.
//! That is because the CRC's polynomial divides x^300 + x^155 + x^117 + x^89 + 1, and so each power
//! of that too. A long input thus folds into its tail with XORs alone. The method and the multiple
//! are those of Sam Russell's "Chorba".

use crc32fast::Hasher;

use super::Kernel;

/// The CRC-32 of the front of a block. A kernel that can, extends it while it codes the bytes.
pub(crate) struct RunningCrc {
    value: u32,
    /// The bytes that `value` covers.
    len: usize,
}

impl RunningCrc {
    pub(crate) fn new(initial: u32) -> Self {
        Self { value: initial, len: 0 }
    }

    /// For bytes that need no checksum. No kernel extends it.
    pub(crate) fn unused() -> Self {
        Self { value: 0, len: usize::MAX }
    }

    /// The CRC of `before`, if the caller is to have `kernel` extend it by the next `len` bytes.
    #[inline(always)]
    pub(crate) fn lend(&mut self, kernel: Kernel, before: &[u8], len: usize) -> Option<&mut u32> {
        // Bytes that are coded a second time are covered already.
        if !kernel.fuses_crc() || self.len > before.len() {
            return None;
        }
        (self.value, self.len) = (self.finish(kernel, before), before.len() + len);
        Some(&mut self.value)
    }

    /// The CRC of all of `block`.
    #[inline]
    pub(crate) fn finish(&self, kernel: Kernel, block: &[u8]) -> u32 {
        match &block[self.len..] {
            [] => self.value,
            rest => kernel.crc32(self.value, rest),
        }
    }
}

const IS_WASM: bool = cfg!(target_family = "wasm");

/// The bytes that one power of x stands for. A vector's worth keeps every load aligned, and fewer
/// make the tail short where it is slow.
const UNIT_LEN: usize = if IS_WASM { 4 } else { 32 };

/// The bytes that reach past any point, which the ring holds.
const RING_LEN: usize = 300 * UNIT_LEN;

/// A byte in the ring takes in those that lie this far after it, around the ring.
const TAPS: [usize; 3] = [89 * UNIT_LEN, 117 * UNIT_LEN, 155 * UNIT_LEN];

/// Where the parts of the ring start, in units. No part overlaps its taps, and no tap wraps within one.
const PARTS: [usize; 6] = [0, 72, 145, 183, 211, 300];

/// Below this length, the tail costs more than the folding saves.
const MIN_FOLDED_LEN: usize = if IS_WASM { 3 } else { 10 } * RING_LEN;

/// The CRC-32 of `bytes`, continued from `initial`, by `crc32fast`: with carry-less multiplication
/// or the CPU's own instruction where it finds them, and otherwise with tables.
#[inline]
pub(super) fn by_library(initial: u32, bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new_with_initial(initial);
    hasher.update(bytes);
    hasher.finalize()
}

#[repr(align(32))]
struct Ring([u8; RING_LEN]);

/// As [`by_library`], but a long input is first folded into its tail, with the caller's instructions.
#[inline(always)]
pub(super) fn by_folding(initial: u32, bytes: &[u8]) -> u32 {
    if bytes.len() < MIN_FOLDED_LEN {
        return by_library(initial, bytes);
    }
    let (unaligned, bytes) = bytes.split_at(bytes.as_ptr().addr().wrapping_neg() % UNIT_LEN);
    let (initial, (rounds, rest)) = (by_library(initial, unaligned), bytes.as_chunks::<RING_LEN>());
    let Some((last, rounds)) = rounds.split_last() else { return by_library(initial, bytes) };
    // What the cleared bytes held. The first four reach only the start of the input.
    let mut ring = Ring([0; RING_LEN]);
    ring.0[..4].copy_from_slice(&(!initial).to_le_bytes());
    for round in rounds {
        for part in PARTS.windows(2) {
            let (start, end) = (part[0] * UNIT_LEN, part[1] * UNIT_LEN);
            let (front, after) = ring.0.split_at_mut(end);
            let (before, sums) = front.split_at_mut(start);
            let len = sums.len();
            let tap = |tap: usize| match (start + tap).checked_sub(RING_LEN) {
                Some(wrapped) => &before[wrapped..][..len],
                None => &after[tap - len..][..len],
            };
            add_part(sums, &round[start..][..len], tap(TAPS[0]), tap(TAPS[1]), tap(TAPS[2]));
        }
    }
    let mut tail = *last;
    for tap in [0, TAPS[0], TAPS[1], TAPS[2]] {
        tail.iter_mut().zip(&ring.0[tap..]).for_each(|(sum, byte)| *sum ^= byte);
    }
    by_library(by_library(!0, &tail), rest)
}

#[inline(always)]
fn add_part(sums: &mut [u8], bytes: &[u8], a: &[u8], b: &[u8], c: &[u8]) {
    for at in 0..sums.len() {
        sums[at] ^= bytes[at] ^ a[at] ^ b[at] ^ c[at];
    }
}
