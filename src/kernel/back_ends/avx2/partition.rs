//! Turning bytes into ranks, and partitioning them.

use core::arch::x86_64::*;
use core::mem::replace;

use super::{Rows, load, load_half, prefetch, store, top_bits};
use crate::kernel::back_ends::shuffles::SIDES;
use crate::kernel::portable::extend_crc;
use crate::kernel::stride::{Branch, Mask, STRIDE, Stride, first};

/// A stride in registers.
type Halves = [__m256i; 2];

#[inline]
#[target_feature(enable = "avx2")]
fn load_halves(stride: &Stride) -> Halves {
    [load(first(stride)), load(first(&stride[32..]))]
}

/// The cheapest way to look bytes up in a table.
#[expect(clippy::large_enum_variant, reason = "it is only ever a local")]
enum LookUp {
    /// Two rows, and the first byte that they are for. Digits and DNA use no others.
    Near(Rows<2>, __m256i),
    /// Both halves of the table, which share their indices.
    Any(Rows<8>, Rows<8>),
}

impl LookUp {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(table: &[u8; 256]) -> Self {
        let (rows, is_used) = (table.as_chunks().0, |row: &[u8; 16]| *row != [0; 16]);
        let lowest = rows[..14].iter().position(is_used).unwrap_or(14);
        if rows[lowest + 2..].iter().any(is_used) {
            Self::Any(Rows::new(&table[..128]), Rows::new(&table[128..]))
        } else {
            Self::Near(Rows::new(&table[16 * lowest..]), _mm256_set1_epi8((16 * lowest) as i8))
        }
    }

    /// # Safety
    ///
    /// The CPU has AVX2. A function that says so itself could not be forced inline.
    #[inline(always)]
    unsafe fn get(&self, stride: &Stride) -> Halves {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let [a, b] = load_halves(stride);
            match self {
                Self::Near(rows, base) => {
                    [look_up_near(rows, *base, a), look_up_near(rows, *base, b)]
                }
                Self::Any(low, _) if top_bits(_mm256_or_si256(a, b)) == 0 => {
                    [low.look_up(a), low.look_up(b)]
                }
                Self::Any(low, high) => {
                    let high = Rows { step: low.step, ..*high };
                    let low_bits = _mm256_set1_epi8(i8::MAX);
                    let (c, d) = (_mm256_and_si256(a, low_bits), _mm256_and_si256(b, low_bits));
                    [
                        _mm256_blendv_epi8(low.look_up(c), high.look_up(c), a),
                        _mm256_blendv_epi8(low.look_up(d), high.look_up(d), b),
                    ]
                }
            }
        }
    }
}

/// Looks up in the two rows from `base` on.
#[inline]
#[target_feature(enable = "avx2")]
fn look_up_near(rows: &Rows<2>, base: __m256i, bytes: __m256i) -> __m256i {
    // The margin makes every index past the rows negative.
    let margin = _mm256_set1_epi8(0x60);
    rows.look_up(_mm256_subs_epi8(_mm256_adds_epu8(_mm256_sub_epi8(bytes, base), margin), margin))
}

#[target_feature(enable = "avx2")]
pub(in crate::kernel) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
    let look_up = LookUp::new(table);
    for (src, dst) in src.iter().zip(dst) {
        // SAFETY: this function has AVX2.
        for (dst, ranks) in dst.as_chunks_mut().0.iter_mut().zip(unsafe { look_up.get(src) }) {
            store(dst, ranks);
        }
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(in crate::kernel) fn partition(ranks: &mut [Stride], branch: Branch<'_>) -> usize {
    let (len, ranks) = (ranks.len(), ranks.as_mut_ptr());
    // SAFETY: `divide` asks for the strides below `len`, and each borrow ends before it stores.
    unsafe { divide(len, |index| load_halves(&*ranks.add(index)), ranks.cast(), branch) }
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(in crate::kernel) fn partition_root(
    src: &[Stride],
    table: &[u8; 256],
    ones: &mut [Stride],
    branch: Branch<'_>,
    crc: Option<&mut u32>,
) -> usize {
    extend_crc(crc, src);
    let (look_up, ones) = (LookUp::new(table), ones[..src.len()].as_mut_ptr().cast());
    // SAFETY: this function has those features, and `ones` is as long as `src`.
    unsafe {
        divide(
            src.len(),
            #[inline(always)]
            |index| look_up.get(&src[index]),
            ones,
            branch,
        )
    }
}

/// Partitions the `len` strides that `fetch` gives, each once and in order. It stores nothing past
/// the last that it has fetched, so the ones may overwrite them.
///
/// # Safety
///
/// The CPU has AVX2, BMI1, BMI2 and POPCNT, and `ones` has room for `len` strides.
#[inline(always)]
unsafe fn divide(
    len: usize,
    fetch: impl Fn(usize) -> Halves,
    ones: *mut u8,
    mut branch: Branch<'_>,
) -> usize {
    // SAFETY: the caller vouches for the features, and both sides have room for `len` strides.
    unsafe {
        match branch.zeros.take().map(|zeros| zeros[..len * STRIDE].as_mut_ptr()) {
            Some(zeros) => divide_into::<true>(len, fetch, zeros, ones, branch),
            None => divide_into::<false>(len, fetch, ones, ones, branch),
        }
    }
}

/// The stores set the pace. They go faster if their addresses are known early, which is why each
/// mask is made a stride ahead and stays in registers.
///
/// # Safety
///
/// As for [`divide`], and `zeros` has the same room.
#[inline(always)]
unsafe fn divide_into<const HAS_ZEROS: bool>(
    len: usize,
    fetch: impl Fn(usize) -> Halves,
    zeros: *mut u8,
    ones: *mut u8,
    Branch { pivot, masks, mut hint, .. }: Branch<'_>,
) -> usize {
    let Some((first_mask, masks)) = masks[..len].split_first_mut() else { return 0 };
    let mut ends = [zeros, ones];
    // SAFETY: the caller vouches for the features. Each side has taken at most the strides before the
    // one that it is given, and has room for all.
    unsafe {
        let pivot = _mm256_set1_epi8(pivot as i8);
        let mut ahead = compare(fetch(0), pivot, first_mask);
        for (mask, index) in masks.iter_mut().zip(1..len) {
            prefetch(hint, 0);
            hint = hint.after(1);
            append::<HAS_ZEROS>(replace(&mut ahead, compare(fetch(index), pivot, mask)), &mut ends);
        }
        append::<HAS_ZEROS>(ahead, &mut ends);
    }
    ends[1].addr() - ones.addr()
}

/// Sets the bit of each rank that is at least `pivot`, and gives each half with its bits.
#[inline]
#[target_feature(enable = "avx2")]
fn compare([low, high]: Halves, pivot: __m256i, mask: &mut Mask) -> [(__m256i, u32); 2] {
    let bits_of = |ranks| top_bits(_mm256_cmpeq_epi8(_mm256_max_epu8(ranks, pivot), ranks));
    let halves = [(low, bits_of(low)), (high, bits_of(high))];
    mask[..4].copy_from_slice(&halves[0].1.to_le_bytes());
    mask[4..].copy_from_slice(&halves[1].1.to_le_bytes());
    halves
}

/// Adds the ranks of a stride to the ends of the zeros and the ones, and moves those on.
///
/// # Safety
///
/// The CPU has AVX2 and POPCNT, and each end that is wanted has room for a stride.
#[inline(always)]
unsafe fn append<const HAS_ZEROS: bool>(
    [(low, low_bits), (high, high_bits)]: [(__m256i, u32); 2],
    [zeros, ones]: &mut [*mut u8; 2],
) {
    // SAFETY: the caller vouches for the features. Each 16 bytes move an end on by at most 16.
    unsafe {
        let sorted = [sort(low, low_bits), sort(high, high_bits)];
        let counts = |bits: u32| ((bits as u16).count_ones() as usize, bits.count_ones() as usize);
        let (in_low, in_high) = (counts(low_bits), counts(high_bits));
        // Each store covers the excess of the one before. Keeping a side's together is a tenth faster.
        let put = |end: &mut *mut u8, [a, b]: [__m128i; 2], (in_first, in_both): (usize, usize)| {
            _mm_storeu_si128(end.cast(), a);
            _mm_storeu_si128(end.add(in_first).cast(), b);
            *end = end.add(in_both);
        };
        put(ones, sorted[0], in_low);
        put(ones, sorted[1], in_high);
        if HAS_ZEROS {
            let reverse = load_half(&core::array::from_fn(|at| 15 - at as u8));
            let [[a, b], [c, d]] = sorted;
            let (a, b) = (_mm_shuffle_epi8(a, reverse), _mm_shuffle_epi8(b, reverse));
            let (c, d) = (_mm_shuffle_epi8(c, reverse), _mm_shuffle_epi8(d, reverse));
            put(zeros, [a, b], (16 - in_low.0, 32 - in_low.1));
            put(zeros, [c, d], (16 - in_high.0, 32 - in_high.1));
        }
    }
}

/// Sorts each 16 ranks by their bits in one shuffle: the ones from the front, and the zeros from the back.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn sort(ranks: __m256i, bits: u32) -> [__m128i; 2] {
    let control = |bits: u32| {
        let [front, back] = [bits as u8, (bits >> 8) as u8];
        let middle = 16 * usize::from(back) + 8 - front.count_ones() as usize;
        let ends = &SIDES.ends.as_chunks().0[usize::from(front)];
        _mm_or_si128(load_half(ends), load_half(first(&SIDES.middles[middle..])))
    };
    [
        _mm_shuffle_epi8(_mm256_castsi256_si128(ranks), control(bits)),
        _mm_shuffle_epi8(_mm256_extracti128_si256::<1>(ranks), control(bits >> 16)),
    ]
}
