//! The 128-bit operations on x86 without AVX2: Nehalem, Silvermont, Bulldozer and later.

use core::mem::transmute;

use super::arch::*;
use super::v128::{Vector, instructions, operations};

operations!(Sse4, "sse4.1,popcnt");

pub(super) fn is_supported() -> bool {
    cpu_has!("ssse3", "sse4.1", "popcnt")
}

#[derive(Clone, Copy)]
struct Sse4(__m128i);

impl Sse4 {
    instructions! {
        fn join_in_lanes(self, width: usize) -> __m128i {
            let indices = self.and(Self::repeat((1 << width) - 1));
            _mm_maddubs_epi16(_mm_set1_epi16((1 | 256 << width) as i16), indices.0)
        }
    }
}

// SAFETY: `tally`, `ones_in` and `middle_at` are the provided ones.
unsafe impl Vector for Sse4 {
    instructions! {
        fn load(bytes: &[u8; 16]) -> Self { Self(_mm_loadu_si128(bytes.as_ptr().cast())) }
        fn to_bytes(self) -> [u8; 16] { transmute::<__m128i, [u8; 16]>(self.0) }
        fn splat(word: u64) -> Self { Self(_mm_set1_epi64x(word as i64)) }
        fn and(self, other: Self) -> Self { Self(_mm_and_si128(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm_or_si128(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm_xor_si128(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm_sub_epi8(self.0, other.0)) }
        fn mul(self, other: Self) -> Self { Self(_mm_mullo_epi16(self.0, other.0)) }
        fn shuffle(self, indices: Self) -> Self { Self(_mm_shuffle_epi8(self.0, indices.0)) }
        fn is_zero(self) -> bool { _mm_testz_si128(self.0, self.0) == 1 }

        fn shift_right(self, bits: usize) -> Self {
            Self(_mm_srl_epi64(self.0, _mm_cvtsi32_si128(bits as i32)))
        }

        fn zip(self, other: Self) -> (Self, Self) {
            (Self(_mm_unpacklo_epi8(self.0, other.0)), Self(_mm_unpackhi_epi8(self.0, other.0)))
        }

        fn unzip(self, other: Self) -> (Self, Self) {
            let gather = Self::load(&[0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15]);
            let (a, b) = (self.shuffle(gather).0, other.shuffle(gather).0);
            (Self(_mm_unpacklo_epi64(a, b)), Self(_mm_unpackhi_epi64(a, b)))
        }

        fn at_least(stride: &Stride, pivot: u8) -> u64 {
            let mut mask = 0;
            for (quarter, Self(bytes)) in Self::load_each::<4>(stride).into_iter().enumerate() {
                // The mean with 255 - `pivot`, rounded up, has its top bit set from `pivot` on.
                let is_one = _mm_avg_epu8(bytes, Self::repeat(!pivot).0);
                mask |= u64::from(_mm_movemask_epi8(is_one) as u16) << (16 * quarter);
            }
            mask
        }

        // A shuffle reads an index's low four bits, unless its top bit is set. So each row serves
        // every index up to its own, and holds its XOR with the next, which cancels the later rows.
        // Sixteen rows are two such tables, between which the top bit chooses.
        fn table<const ROWS: usize>(bytes: &[u8]) -> [Self; ROWS] {
            let mut rows = Self::load_each::<ROWS>(bytes);
            for row in (1..ROWS).filter(|&row| row != 8) {
                rows[row - 1] = rows[row - 1].xor(rows[row]);
            }
            rows
        }

        fn look_up<const ROWS: usize>(table: &[Self; ROWS], indices: Self) -> Self {
            let mut control = match ROWS {
                16 => indices.and(Self::repeat(127)).0,
                _ => _mm_adds_epu8(indices.0, Self::repeat((128 - 16 * ROWS.min(8)) as u8).0),
            };
            let (mut low, mut high) = (Self::splat(0), Self::splat(0));
            for row in (0..ROWS.min(8)).rev() {
                low = low.xor(table[row].shuffle(Self(control)));
                if let Some(row) = table.get(row + 8) {
                    high = high.xor(row.shuffle(Self(control)));
                }
                control = _mm_adds_epu8(control, Self::repeat(16).0);
            }
            if ROWS == 16 { Self(_mm_blendv_epi8(low.0, high.0, indices.0)) } else { low }
        }

        fn join_pairs(self, other: Self, width: usize) -> Self {
            Self(_mm_packus_epi16(self.join_in_lanes(width), other.join_in_lanes(width)))
        }

        fn join_fours(self, width: usize) -> Self {
            let to_fours = _mm_set1_epi32(1 | 1 << (16 + 2 * width));
            Self(_mm_madd_epi16(self.join_in_lanes(width), to_fours))
        }
    }
}
