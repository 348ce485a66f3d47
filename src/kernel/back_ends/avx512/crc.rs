//! CRC-32 over strides that another loop holds in registers.
//!
//! Read bytes as a polynomial in y, with the lowest bit of the first as y^0. After `n` bits, the
//! CRC's state is its start plus that polynomial, times y^-n, modulo [`MODULUS`]. So a word can be
//! moved `n` bits on by one carry-less multiplication, as in Gopal and others, "Fast CRC
//! computation for generic polynomials using PCLMULQDQ instruction" (Intel, 2009).

use core::arch::x86_64::*;

/// The CRC's polynomial, mirrored.
const MODULUS: u64 = 0x1_DB71_0641;

/// y^`exponent`, modulo [`MODULUS`].
const fn power(mut exponent: i32) -> i64 {
    let mut value = 1;
    while exponent > 0 {
        (value, exponent) = ((value << 1) ^ ((value >> 31) * MODULUS), exponent - 1);
    }
    while exponent < 0 {
        (value, exponent) = ((value ^ (value % 2 * MODULUS)) >> 1, exponent + 1);
    }
    value as i64
}

/// What [`MODULUS`] must be multiplied by to give 1, modulo y^64.
const INVERSE: u64 = {
    let (mut inverse, mut rest, mut bit) = (0, 1_u64, 0);
    while bit < 64 {
        if rest >> bit & 1 == 1 {
            (inverse, rest) = (inverse | 1 << bit, rest ^ MODULUS << bit);
        }
        bit += 1;
    }
    inverse
};

/// For each word of the two strides: y to the power of where it ends.
static ENDS: [[i64; 8]; 2] = {
    let (mut ends, mut word) = ([[0; 8]; 2], 0);
    while word < 16 {
        ends[word / 8][word % 8] = power(64 * (word as i32 + 1));
        word += 1;
    }
    ends
};

/// What the strides so far leave to be added to the next two. With two, no product waits long.
pub(super) struct Folding([__m512i; 2]);

impl Folding {
    #[inline]
    #[target_feature(enable = "avx512f")]
    pub(super) fn new(crc: u32) -> Self {
        Self([_mm512_zextsi128_si512(_mm_cvtsi32_si128(!crc as i32)), _mm512_setzero_si512()])
    }

    #[inline]
    #[target_feature(enable = "avx512f,vpclmulqdq")]
    pub(super) fn add(&mut self, stride: __m512i) {
        let onward = _mm_set_epi64x(const { power(64 - 1024) }, const { power(-1024) });
        let sum = _mm512_xor_si512(self.0[0], stride);
        self.0 = [self.0[1], multiply(sum, _mm512_broadcast_i32x4(onward))];
    }

    #[inline]
    #[target_feature(enable = "avx512f,vpclmulqdq")]
    pub(super) fn finish(self) -> u32 {
        let product = |at: usize| {
            let [a, b, c, d, e, f, g, h] = ENDS[at];
            multiply(self.0[at], _mm512_setr_epi64(a, b, c, d, e, f, g, h))
        };
        let sum = _mm512_xor_si512(product(0), product(1));
        let sum =
            _mm256_xor_si256(_mm512_castsi512_si256(sum), _mm512_extracti64x4_epi64::<1>(sum));
        let sum = _mm_xor_si128(_mm256_castsi256_si128(sum), _mm256_extracti128_si256::<1>(sum));
        // That is the state times y^64. Montgomery's reduction adds the multiple of the modulus
        // that clears the low word.
        let constants = _mm_set_epi64x(MODULUS as i64, INVERSE as i64);
        let multiple = _mm_clmulepi64_si128::<0x00>(sum, constants);
        let cleared = _mm_xor_si128(sum, _mm_clmulepi64_si128::<0x10>(multiple, constants));
        !_mm_extract_epi32::<2>(cleared) as u32
    }
}

/// In each 128-bit lane, the sum of the products of both pairs of words.
#[inline]
#[target_feature(enable = "avx512f,vpclmulqdq")]
fn multiply(words: __m512i, factors: __m512i) -> __m512i {
    _mm512_xor_si512(
        _mm512_clmulepi64_epi128::<0x00>(words, factors),
        _mm512_clmulepi64_epi128::<0x11>(words, factors),
    )
}
