//! [`Kernel`], which routes each operation to a back end.

use core::fmt;

use super::back_ends::{Backend, route};
use super::lengths::{CodeOrder, LengthCode, SymbolList};
use super::prefetch::PrefetchHint;
use super::stride::{Branch, Sides, Stride, TripleStride};
use super::{pass, portable};
use crate::sample::Every;

/// The inner loops for one instruction set. Holding one proves that the CPU can run it.
///
/// The default is the fastest one, so most programs never name a kernel. All kernels write the
/// same bytes and report the same errors.
///
/// Without the `std` feature the CPU cannot be asked, and the vector kernels are offered only
/// when the program is compiled for their instructions.
///
/// ```
/// use huffio::{EncodeOptions, Kernel};
///
/// let portable = Kernel::available().find(|kernel| kernel.name() == "portable").unwrap();
/// let options = EncodeOptions::default().kernel(portable);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kernel(Backend);

impl Kernel {
    /// The kernels that this CPU can run, fastest first. The last is always the portable one.
    pub fn available() -> impl Iterator<Item = Kernel> {
        Backend::FASTEST_FIRST.iter().copied().filter(|backend| backend.is_supported()).map(Self)
    }

    /// The kernel's name: `"avx512"`, `"avx2"`, `"sse4"`, `"neon"`, `"simd128"` or `"portable"`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

impl Default for Kernel {
    /// The fastest kernel that this CPU can run.
    fn default() -> Self {
        Self::available().next().unwrap_or(Self(Backend::portable))
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kernel").field(&self.name()).finish()
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The operations. Each is described at its namesake in `portable`.
impl Kernel {
    /// Whether a [`pass`](super::pass) runs with AVX2 and BMI2.
    #[inline]
    pub(crate) fn is_wide(self) -> bool {
        self.0.is_wide()
    }

    /// Whether an operation extends a CRC at less cost than one pass over the whole block does.
    #[inline]
    pub(super) fn fuses_crc(self) -> bool {
        self.0.fuses_crc()
    }

    #[inline]
    pub(crate) fn crc32(self, initial: u32, bytes: &[u8]) -> u32 {
        route!(self.0, crc32(initial, bytes))
    }

    #[inline]
    pub(crate) fn count<const STEP: usize>(
        self,
        data: &[u8],
        step: Every<STEP>,
        counts: &mut [u32; 256],
    ) {
        route!(self.0, count(data, step, counts));
    }

    #[inline]
    pub(crate) fn sort_by_length(
        self,
        symbols: &[u8],
        lengths: &SymbolList,
        order: &mut CodeOrder,
    ) {
        route!(self.0, sort_by_length(symbols, lengths, order));
    }

    #[inline]
    pub(crate) fn read_lengths(
        self,
        code: &LengthCode,
        src: &[u8],
        bit_position: usize,
        symbols: &[u8],
        order: &mut CodeOrder,
    ) -> usize {
        route!(self.0, read_lengths(code, src, bit_position, symbols, order))
    }

    #[inline]
    pub(crate) fn mark_present(self, data: &[u8], present: &mut [bool; 256]) {
        route!(self.0, mark_present(data, present));
    }

    #[inline]
    pub(crate) fn translate(self, src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
        route!(self.0, translate(src, table, dst));
    }

    #[inline]
    pub(crate) fn partition(self, ranks: &mut [Stride], branch: Branch<'_>) -> usize {
        route!(self.0, partition(ranks, branch))
    }

    #[inline]
    pub(crate) fn partition_root(
        self,
        src: &[Stride],
        table: &[u8; 256],
        ones: &mut [Stride],
        branch: Branch<'_>,
        crc: Option<&mut u32>,
    ) -> usize {
        route!(self.0, partition_root(src, table, ones, branch, crc))
    }

    #[inline]
    pub(crate) fn pack(self, src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
        route!(self.0, pack(src, base, width, packed));
    }

    #[inline]
    pub(crate) fn count_ones(self, bytes: &[u8]) -> usize {
        route!(self.0, count_ones(bytes))
    }

    #[inline]
    pub(crate) fn merge(
        self,
        sides: Sides<'_>,
        dst: &mut [Stride],
        hint: PrefetchHint,
        crc: Option<&mut u32>,
    ) -> usize {
        route!(self.0, merge(sides, dst, hint, crc))
    }

    #[inline]
    pub(crate) fn unpack(
        self,
        packed: &[u8],
        width: usize,
        table: &[u8; 128],
        dst: &mut [Stride],
        hint: PrefetchHint,
    ) {
        route!(self.0, unpack(packed, width, table, dst, hint));
    }

    #[inline]
    pub(super) fn split<const N: usize>(self, src: &[[Stride; N]], planes: [&mut [Stride]; N]) {
        if N.is_power_of_two() {
            route!(self.0, split(src, planes));
        } else {
            pass!(self, split_any_width, portable::split(src, planes));
        }
    }

    #[inline]
    pub(super) fn interleave<const N: usize>(
        self,
        planes: [&[Stride]; N],
        dst: &mut [[Stride; N]],
    ) {
        if N.is_power_of_two() {
            route!(self.0, interleave(planes, dst));
        } else {
            pass!(self, interleave_any_width, portable::interleave(planes, dst));
        }
    }

    #[inline]
    pub(crate) fn join_triples(self, triples: &[TripleStride], dst: &mut [u8]) -> usize {
        route!(self.0, join_triples(triples, dst))
    }
}
