//! The operations on 128-bit vectors, written once for SSE4, NEON and WebAssembly.
//!
//! A back end implements [`Vector`] and calls [`operations`]. Everything here is inlined into the
//! functions which that macro declares, and gains its instructions there. So no vector may pass
//! through a function or closure that the compiler is free to leave out of line, as `map` is.

pub(super) mod decode;
pub(super) mod encode;
pub(super) mod planes;
mod vector;

pub(super) use vector::Vector;

/// Declares a back end's operations, on its `Vector` and with its target features.
macro_rules! operations {
    ($vector:ty, $features:literal) => {
        use $crate::kernel::back_ends::v128::{decode, encode, planes};
        use $crate::kernel::portable::extend_crc;
        use $crate::kernel::prefetch::PrefetchHint;
        use $crate::kernel::stride::{Branch, Sides, Stride, TripleStride};

        pub(in crate::kernel) use $crate::kernel::portable::{
            FUSES_CRC, count, crc32, read_lengths, sort_by_length,
        };

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn mark_present(data: &[u8], present: &mut [bool; 256]) {
            encode::mark_present::<$vector>(data, present);
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
            encode::translate::<$vector>(src, table, dst);
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn partition(ranks: &mut [Stride], branch: Branch<'_>) -> usize {
            encode::partition::<$vector>(ranks, branch)
        }

        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn partition_root(
            src: &[Stride],
            table: &[u8; 256],
            ones: &mut [Stride],
            branch: Branch<'_>,
            crc: Option<&mut u32>,
        ) -> usize {
            extend_crc(crc, src);
            translate(src, table, ones);
            partition(&mut ones[..src.len()], branch)
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn pack(src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
            encode::pack::<$vector>(src, base, width, packed);
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn count_ones(bytes: &[u8]) -> usize {
            <$vector>::count_ones(bytes)
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn merge(
            sides: Sides<'_>,
            dst: &mut [Stride],
            _: PrefetchHint,
            crc: Option<&mut u32>,
        ) -> usize {
            let taken = decode::merge::<$vector>(sides, dst);
            extend_crc(crc, dst);
            taken
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn unpack(
            packed: &[u8],
            width: usize,
            table: &[u8; 128],
            dst: &mut [Stride],
            _: PrefetchHint,
        ) {
            decode::unpack::<$vector>(packed, width, table, dst);
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn join_triples(triples: &[TripleStride], dst: &mut [u8]) -> usize {
            decode::join_triples::<$vector>(triples, dst)
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn split<const N: usize>(
            src: &[[Stride; N]],
            dst: [&mut [Stride]; N],
        ) {
            planes::split::<$vector, N>(src, dst);
        }

        #[inline(never)]
        #[target_feature(enable = $features)]
        pub(in crate::kernel) fn interleave<const N: usize>(
            src: [&[Stride]; N],
            dst: &mut [[Stride; N]],
        ) {
            planes::interleave::<$vector, N>(src, dst);
        }
    };
}
pub(super) use operations;

/// Implements methods of [`Vector`] with the back end's intrinsics. None may go beyond its arguments.
macro_rules! instructions {
    ($(fn $name:ident $(<const $n:ident: usize>)? ($($arguments:tt)*) -> $result:ty $body:block)+) => {$(
        #[inline(always)]
        fn $name $(<const $n: usize>)? ($($arguments)*) -> $result {
            #[allow(unused_unsafe)]
            // SAFETY: the vector type is private to its back end, where only the functions of
            // `operations` use it. They run with the features that these intrinsics need.
            unsafe { $body }
        }
    )+};
}
pub(super) use instructions;
