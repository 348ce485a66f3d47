//! Elements of 1, 2, 4 or 8 bytes, as the layers' loops see them.
//!
//! Arithmetic is written on `u64`. The compiler narrows it to the width that is stored.

use crate::kernel::{Kernel, pass};
use crate::symbols::element::with_width;

/// The elements that go through every loop of a layer together, so that they stay in the cache.
pub(super) const TILE_LEN: usize = 512;

/// The number in up to 8 little-endian bytes.
#[inline(always)]
pub(crate) fn load(bytes: &[u8]) -> u64 {
    let mut word = [0; 8];
    word[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(word)
}

/// The low `W` bytes of `value`.
#[inline(always)]
pub(super) fn store<const W: usize>(value: u64) -> [u8; W] {
    let mut bytes = [0; W];
    bytes.copy_from_slice(&value.to_le_bytes()[..W]);
    bytes
}

/// The low `width` bytes of `value`, as a number with a sign.
#[inline(always)]
pub(super) fn signed(value: u64, width: usize) -> i64 {
    (value << (64 - 8 * width)) as i64 >> (64 - 8 * width)
}

/// Reverses the bytes of each element. It is its own inverse.
pub(crate) fn swap_bytes(kernel: Kernel, elements: &mut [u8], width: usize) {
    pass!(kernel, swap_bytes, {
        with_width!(width, W => for element in elements.as_chunks_mut::<W>().0 {
            *element = store(load(element).swap_bytes() >> (64 - 8 * W));
        });
    });
}

/// Fills `elements` from as many narrower ones that lie at its end. `widen` does so for each tile.
#[inline(always)]
pub(super) fn widen_in_place(
    elements: &mut [u8],
    [narrow, width]: [usize; 2],
    mut widen: impl FnMut(&[u8], &mut [u8]),
) {
    let count = elements.len() / width;
    let (inner_start, mut tile) = (count * (width - narrow), [0; 8 * TILE_LEN]);
    for first in (0..count).step_by(TILE_LEN) {
        let len = TILE_LEN.min(count - first);
        let tile = &mut tile[..len * narrow];
        tile.copy_from_slice(&elements[inner_start + first * narrow..][..len * narrow]);
        widen(tile, &mut elements[first * width..][..len * width]);
    }
}
