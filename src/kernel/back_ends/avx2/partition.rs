//! Turning bytes into ranks, and partitioning them.

use core::arch::x86_64::*;
use core::hint::black_box;

use super::{Rows, load, load_twice, prefetch, store, top_bits};
use crate::kernel::back_ends::shuffles::SIDES;
use crate::kernel::portable::extend_crc;
use crate::kernel::stride::{Branch, STRIDE, Stride, first};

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

/// Partitions the `len` strides that `fetch` gives. It stores nothing past the last but one that it
/// has fetched, so the ones may overwrite them.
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

/// One shuffle sorts each 16 bytes, with the ones from the front and the zeros from the back.
///
/// The stores set the pace. They go faster if each side's are together, and if their addresses
/// are known early, which is why each mask is made a stride ahead.
///
/// # Safety
///
/// `zeros` and `ones` have room for `len` strides.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
unsafe fn divide_into<const HAS_ZEROS: bool>(
    len: usize,
    fetch: impl Fn(usize) -> Halves,
    mut zeros: *mut u8,
    first_one: *mut u8,
    Branch { pivot, masks, hint, .. }: Branch<'_>,
) -> usize {
    let reverse = load_twice(&core::array::from_fn(|at| 15 - at as u8));
    let pivot = _mm256_set1_epi8(pivot as i8);
    let bits_of =
        |ranks| u64::from(top_bits(_mm256_cmpeq_epi8(_mm256_max_epu8(ranks, pivot), ranks)));
    let (masks, mut ahead, mut ones) = (masks[..len].as_mut_ptr(), [pivot; 2], first_one);
    // Loading a mask's bytes takes fewer instructions than cutting them out of a register.
    let again = black_box(masks);
    for next in 0..len + 1 {
        let ranks = ahead;
        if next < len {
            ahead = fetch(next);
            let bits = bits_of(ahead[0]) | bits_of(ahead[1]) << 32;
            // SAFETY: there are `len` masks.
            unsafe { masks.add(next).write(bits.to_le_bytes()) };
        }
        let Some(index) = next.checked_sub(1) else { continue };
        prefetch(hint, index);
        // SAFETY: there are `len` masks, and this one is not written again.
        let (bits, bytes) = unsafe { (u64::from_le_bytes(*masks.add(index)), &*again.add(index)) };
        let entry = |byte: usize| 16 * usize::from(bytes[byte]);
        let before =
            |quarter: usize| bits.unbounded_shl(64 - 16 * quarter as u32).count_ones() as usize;
        // SAFETY: an entry is that of a byte, which has at most eight 1 bits, and `middles` has 8
        // bytes after its last. Each side has taken at most the ranks before the 16 that it is
        // given, and has room for all.
        unsafe {
            let ends = |quarter: usize| SIDES.ends.as_ptr().add(entry(2 * quarter)).cast();
            let middle = |quarter: usize| {
                let early = entry(2 * quarter).count_ones() as usize;
                SIDES.middles.as_ptr().add(8).add(entry(2 * quarter + 1)).sub(early).cast()
            };
            let sorted = |half: usize| {
                let ends = _mm256_loadu2_m128i(ends(2 * half + 1), ends(2 * half));
                let middles = _mm256_loadu2_m128i(middle(2 * half + 1), middle(2 * half));
                _mm256_shuffle_epi8(ranks[half], _mm256_or_si256(ends, middles))
            };
            // The second 16 bytes cover the excess of the first, and so are stored later.
            let put = |first: *mut u8, second: *mut u8, sorted| {
                _mm_storeu_si128(first.cast(), _mm256_castsi256_si128(sorted));
                _mm_storeu_si128(second.cast(), _mm256_extracti128_si256::<1>(sorted));
            };
            let (low, high) = (sorted(0), sorted(1));
            put(ones, ones.add(before(1)), low);
            put(ones.add(before(2)), ones.add(before(3)), high);
            ones = ones.add(before(4));
            if HAS_ZEROS {
                let at = |quarter: usize| zeros.add(16 * quarter).sub(before(quarter));
                put(at(0), at(1), _mm256_shuffle_epi8(low, reverse));
                put(at(2), at(3), _mm256_shuffle_epi8(high, reverse));
                zeros = at(4);
            }
        }
    }
    ones.addr() - first_one.addr()
}
