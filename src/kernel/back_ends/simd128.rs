//! The 128-bit operations on WebAssembly.

use core::arch::wasm32::*;
use core::mem::transmute;

use super::v128::{Vector, instructions, operations};

operations!(Simd128, "simd128");

/// The whole program is compiled for these instructions: an engine without them refuses to load it.
pub(super) use crate::kernel::portable::is_supported;

#[derive(Clone, Copy)]
struct Simd128(v128);

// SAFETY: `tally`, `ones_in` and `middle_at` are the provided ones.
unsafe impl Vector for Simd128 {
    instructions! {
        fn load(bytes: &[u8; 16]) -> Self { Self(v128_load(bytes.as_ptr().cast())) }
        fn to_bytes(self) -> [u8; 16] { transmute::<v128, [u8; 16]>(self.0) }
        fn splat(word: u64) -> Self { Self(u64x2_splat(word)) }
        fn and(self, other: Self) -> Self { Self(v128_and(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(v128_or(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(v128_xor(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(u8x16_sub(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(u16x8_mul(self.0, other.0)) }
        fn shift_right(self, bits: usize) -> Self { Self(u64x2_shr(self.0, bits as u32)) }
        fn shuffle(self, indices: Self) -> Self { Self(u8x16_swizzle(self.0, indices.0)) }
        fn is_zero(self) -> bool { !v128_any_true(self.0) }

        fn zip(self, other: Self) -> (Self, Self) {
            let (a, b) = (self.0, other.0);
            (
                Self(u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a, b)),
                Self(u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(a, b)),
            )
        }

        fn unzip(self, other: Self) -> (Self, Self) {
            let (a, b) = (self.0, other.0);
            (
                Self(u8x16_shuffle::<0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30>(a, b)),
                Self(u8x16_shuffle::<1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31>(a, b)),
            )
        }

        fn at_least(stride: &Stride, pivot: u8) -> u64 {
            let mut mask = 0;
            for (quarter, Self(bytes)) in Self::load_each::<4>(stride).into_iter().enumerate() {
                let bits = u8x16_bitmask(u8x16_ge(bytes, u8x16_splat(pivot)));
                mask |= u64::from(bits) << (16 * quarter);
            }
            mask
        }

        // A swizzle gives zero for every index from 16 on.
        fn look_up<const ROWS: usize>(table: &[Self; ROWS], indices: Self) -> Self {
            let (mut entries, mut indices) = (Self::splat(0), indices);
            for row in table {
                entries = entries.or(row.shuffle(indices));
                indices = indices.sub(Self::repeat(16));
            }
            entries
        }
    }
}
