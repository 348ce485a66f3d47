//! The unit that the kernels work in.

use super::prefetch::PrefetchHint;

/// Symbols in one step of a kernel.
pub(crate) const STRIDE: usize = 64;

/// The symbols of one step.
pub(crate) type Stride = [u8; STRIDE];

/// One bit for each symbol of a stride, least significant first.
pub(crate) type Mask = [u8; STRIDE / 8];

/// Up to three symbols, from the second-lowest byte up. Bits 6 and 7 count them; the rest are free.
pub(crate) type Triple = u32;

/// The triples that fill a stride's bytes.
pub(crate) type TripleStride = [Triple; STRIDE / 4];

/// The number of symbols in a triple.
#[inline(always)]
pub(crate) const fn triple_len(triple: Triple) -> usize {
    (triple as u8 >> 6) as usize
}

/// Bytes that `pack` may write, and `unpack` may read, past the last stride's indices.
pub(crate) const PACKED_SLACK: usize = 64;

/// Bytes of no meaning that each source of a merge starts with.
pub(crate) const MERGE_LEAD: usize = 16;

/// Where a partition divides its ranks, and where all goes but the ones.
pub(crate) struct Branch<'a> {
    /// The least rank of the ones.
    pub(crate) pivot: u8,
    /// Takes a bit for each rank.
    pub(crate) masks: &'a mut [Mask],
    /// Takes the lower ranks, if they are wanted. It has room for all, which may be overwritten.
    pub(crate) zeros: Option<&'a mut [u8]>,
    pub(crate) hint: PrefetchHint,
}

/// What a merge joins. Each source has [`MERGE_LEAD`] bytes, and then enough to fill the output alone.
#[derive(Clone, Copy)]
pub(crate) struct Sides<'a> {
    pub(crate) masks: &'a [Mask],
    pub(crate) zeros: Zeros<'a>,
    pub(crate) ones: &'a [u8],
}

/// Where a merge takes the symbols for its 0 bits from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Zeros<'a> {
    Constant(u8),
    Bytes(&'a [u8]),
}

/// The length that a slice of packed indices needs, for `strides` strides of `width` bits each.
pub(super) const fn packed_room(strides: usize, width: usize) -> usize {
    strides * (STRIDE / 8) * width + PACKED_SLACK
}

/// The first `N` bytes, which must be there.
#[inline(always)]
pub(super) fn first<const N: usize>(bytes: &[u8]) -> &[u8; N] {
    &bytes[..N].as_chunks().0[0]
}

/// The first `N` bytes, which must be there.
#[inline(always)]
pub(super) fn first_mut<const N: usize>(bytes: &mut [u8]) -> &mut [u8; N] {
    &mut bytes[..N].as_chunks_mut().0[0]
}
