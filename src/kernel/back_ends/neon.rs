//! The 128-bit operations on 64-bit Arm.

use core::arch::aarch64::*;
use core::mem::transmute;

use super::v128::{Vector, instructions, operations};
use crate::kernel::portable;

operations!(Neon, "neon");

/// The whole program is compiled for NEON.
pub(super) use portable::is_supported;

#[derive(Clone, Copy)]
struct Neon(uint8x16_t);

impl Neon {
    instructions! {
        // The compiler sees that no sum of `vpaddq_u8` carries, and makes three instructions of it.
        fn add_pairs(self, other: Self) -> Self {
            let sums;
            core::arch::asm!(
                "addp {:v}.16b, {:v}.16b, {:v}.16b",
                lateout(vreg) sums, in(vreg) self.0, in(vreg) other.0,
                options(pure, nomem, nostack, preserves_flags),
            );
            Self(sums)
        }
    }
}

// SAFETY: `ones_in` sums the exact counts of the bytes, which cannot overflow a byte. No lane of
// `middle_at` borrows from the next, since it takes at most 8 from at least 8.
unsafe impl Vector for Neon {
    instructions! {
        fn load(bytes: &[u8; 16]) -> Self { Self(vld1q_u8(bytes.as_ptr())) }
        fn to_bytes(self) -> [u8; 16] { transmute::<uint8x16_t, [u8; 16]>(self.0) }
        fn splat(word: u64) -> Self { Self(vreinterpretq_u8_u64(vdupq_n_u64(word))) }
        fn and(self, other: Self) -> Self { Self(vandq_u8(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(vorrq_u8(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(veorq_u8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(vsubq_u8(self.0, other.0)) }
        fn shuffle(self, indices: Self) -> Self { Self(vqtbl1q_u8(self.0, indices.0)) }
        fn is_zero(self) -> bool { vmaxvq_u32(vreinterpretq_u32_u8(self.0)) == 0 }
        fn select(self, ones: Self, zeros: Self) -> Self { Self(vbslq_u8(self.0, ones.0, zeros.0)) }
        fn odd_bytes(self, other: Self) -> Self { Self(vtrn2q_u8(self.0, other.0)) }

        fn mul(self, other: Self) -> Self {
            let product = vmulq_u16(vreinterpretq_u16_u8(self.0), vreinterpretq_u16_u8(other.0));
            Self(vreinterpretq_u8_u16(product))
        }

        fn shift_right(self, bits: usize) -> Self {
            let lanes = vshlq_u64(vreinterpretq_u64_u8(self.0), vdupq_n_s64(-(bits as i64)));
            Self(vreinterpretq_u8_u64(lanes))
        }

        fn zip(self, other: Self) -> (Self, Self) {
            (Self(vzip1q_u8(self.0, other.0)), Self(vzip2q_u8(self.0, other.0)))
        }

        fn unzip(self, other: Self) -> (Self, Self) {
            (Self(vuzp1q_u8(self.0, other.0)), Self(vuzp2q_u8(self.0, other.0)))
        }

        fn at_least(stride: &Stride, pivot: u8) -> u64 {
            let mut bits = Self::load_each::<4>(stride);
            for bits in &mut bits {
                let is_one = Self(vcgeq_u8(bits.0, vdupq_n_u8(pivot)));
                *bits = is_one.and(Self::splat(0x8040_2010_0804_0201));
            }
            let nibbles = bits[0].add_pairs(bits[1]).add_pairs(bits[2].add_pairs(bits[3]));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(nibbles.add_pairs(nibbles).0))
        }

        fn look_up<const ROWS: usize>(table: &[Self; ROWS], indices: Self) -> Self {
            let four = |rows: &[Self]| uint8x16x4_t(rows[0].0, rows[1].0, rows[2].0, rows[3].0);
            Self(match table[..] {
                [row] => vqtbl1q_u8(row.0, indices.0),
                [first, second] => vqtbl2q_u8(uint8x16x2_t(first.0, second.0), indices.0),
                _ => {
                    let mut entries = vqtbl4q_u8(four(table), indices.0);
                    for row in (4..ROWS).step_by(4) {
                        let indices = indices.sub(Self::repeat(16 * row as u8));
                        entries = vqtbx4q_u8(entries, four(&table[row..]), indices.0);
                    }
                    entries
                }
            })
        }

        fn merge(ones: Self, zeros: Self, a: Self, b: Self) -> Self {
            let control = vabdq_s8(vreinterpretq_s8_u8(a.0), vreinterpretq_s8_u8(b.0));
            Self(vqtbl2q_u8(uint8x16x2_t(ones.0, zeros.0), vreinterpretq_u8_s8(control)))
        }

        fn join_pairs(self, other: Self, width: usize) -> Self {
            let (Self(even), Self(odd)) = self.unzip(other);
            Self(match width {
                1 => vsliq_n_u8::<1>(even, odd),
                2 => vsliq_n_u8::<2>(even, odd),
                3 => vsliq_n_u8::<3>(even, odd),
                _ => vsliq_n_u8::<4>(even, odd),
            })
        }

        // Counting bits takes a trip through the vector unit, so it is done for all bytes at once.
        fn tally(mask: u64) -> u64 {
            vget_lane_u64::<0>(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(mask))))
        }

        fn ones_in(tally: u64, quarters: usize) -> usize {
            let running = tally.wrapping_mul(0x0101_0101_0101_0101);
            if quarters == 0 { 0 } else { usize::from((running >> (16 * quarters - 8)) as u8) }
        }

        fn middle_at(mask: u64, tally: u64, quarter: usize) -> usize {
            const LANES: u64 = 0x0001_0001_0001_0001;
            let entries = mask >> 4 & (0xFF0 * LANES) | (8 * LANES);
            let places = entries - (tally & (0xFF * LANES));
            usize::from((places >> (16 * quarter)) as u16)
        }

        fn count_ones(bytes: &[u8]) -> usize {
            let (strides, rest) = bytes.as_chunks::<64>();
            let mut count = portable::count_ones_inline(rest);
            for stride in strides {
                let [a, b, c, d] = Self::load_each(stride).map(|Self(bytes)| vcntq_u8(bytes));
                count += usize::from(vaddlvq_u8(vaddq_u8(vaddq_u8(a, b), vaddq_u8(c, d))));
            }
            count
        }
    }
}
