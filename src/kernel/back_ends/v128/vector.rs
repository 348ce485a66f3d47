//! What the 128-bit algorithms need of an instruction set.

use crate::kernel::portable;
use crate::kernel::stride::Stride;

/// Sixteen bytes in a register. Wider lanes are little-endian.
///
/// The provided methods work on any back end, which overrides those that it has an instruction for.
///
/// # Safety
///
/// [`ones_in`](Self::ones_in) and [`middle_at`](Self::middle_at) must be exact on what
/// [`tally`](Self::tally) gives, since loads and stores go where they say.
pub(in crate::kernel::back_ends) unsafe trait Vector:
    Copy
{
    fn load(bytes: &[u8; 16]) -> Self;

    fn to_bytes(self) -> [u8; 16];

    /// `word` in both 64-bit lanes.
    fn splat(word: u64) -> Self;

    fn and(self, other: Self) -> Self;

    fn or(self, other: Self) -> Self;

    fn xor(self, other: Self) -> Self;

    /// Subtracts bytes, and wraps.
    fn sub(self, other: Self) -> Self;

    /// Multiplies 16-bit lanes, and wraps.
    fn mul(self, other: Self) -> Self;

    /// Shifts 64-bit lanes by fewer than 64 bits.
    fn shift_right(self, bits: usize) -> Self;

    /// The bytes at `indices`. An index from 128 on gives zero, and one from 16 to 127 any byte.
    fn shuffle(self, indices: Self) -> Self;

    /// The bytes of both vectors in turn.
    fn zip(self, other: Self) -> (Self, Self);

    /// Undoes [`zip`](Self::zip): the even bytes of both vectors, and the odd ones.
    fn unzip(self, other: Self) -> (Self, Self);

    fn is_zero(self) -> bool;

    /// One bit for each byte of `stride` that is at least `pivot`, least significant first.
    fn at_least(stride: &Stride, pivot: u8) -> u64;

    /// `byte` in every byte.
    #[inline(always)]
    fn repeat(byte: u8) -> Self {
        Self::splat(u64::from_le_bytes([byte; 8]))
    }

    /// The bits of `ones` where `self` has a 1, and those of `zeros` elsewhere.
    #[inline(always)]
    fn select(self, ones: Self, zeros: Self) -> Self {
        ones.xor(zeros).and(self).xor(zeros)
    }

    /// The odd bytes of both vectors in turn.
    #[inline(always)]
    fn odd_bytes(self, other: Self) -> Self {
        let even = Self::splat(0x00FF_00FF_00FF_00FF);
        self.shift_right(8).and(even).or(other.and(even.xor(Self::repeat(0xFF))))
    }

    /// The first `ROWS` rows of 16 bytes, in the form that [`look_up`](Self::look_up) takes.
    /// `ROWS` is a power of two, up to 16.
    #[inline(always)]
    fn table<const ROWS: usize>(bytes: &[u8]) -> [Self; ROWS] {
        Self::load_each(bytes)
    }

    /// The entries at `indices`, and zero for an index past the table.
    fn look_up<const ROWS: usize>(table: &[Self; ROWS], indices: Self) -> Self;

    /// The first `N` vectors of `bytes`.
    #[inline(always)]
    fn load_each<const N: usize>(bytes: &[u8]) -> [Self; N] {
        let mut vectors = [Self::splat(0); N];
        for (vector, bytes) in vectors.iter_mut().zip(&bytes.as_chunks().0[..N]) {
            *vector = Self::load(bytes);
        }
        vectors
    }

    /// Where `a - b` is from 0 to 15, that byte of `ones`. Where it is from -16 to -31, byte 0 to
    /// 15 of `zeros`. No difference overflows a signed byte.
    #[inline(always)]
    fn merge(ones: Self, zeros: Self, a: Self, b: Self) -> Self {
        let control = a.sub(b);
        ones.shuffle(control).or(zeros.shuffle(Self::repeat(-16_i8 as u8).sub(control)))
    }

    /// Makes one byte of each two, from both vectors: the low `width` bits (1 to 4) of the first,
    /// and those of the second above them. Higher bits may be anything.
    #[inline(always)]
    fn join_pairs(self, other: Self, width: usize) -> Self {
        close_gaps(self, width, 8).unzip(close_gaps(other, width, 8)).0
    }

    /// Gathers the low `width` bits (1 to 7) of four bytes at the bottom of their 32-bit lane.
    /// Higher bits may be anything.
    #[inline(always)]
    fn join_fours(self, width: usize) -> Self {
        close_gaps(close_gaps(self, width, 8), 2 * width, 16)
    }

    /// The mask, in the form in which the next two methods count its bits.
    #[inline(always)]
    fn tally(mask: u64) -> u64 {
        mask
    }

    /// The 1 bits in the first `quarters` quarters of a mask.
    #[inline(always)]
    fn ones_in(tally: u64, quarters: usize) -> usize {
        tally.unbounded_shl(64 - 16 * quarters as u32).count_ones() as usize
    }

    /// Where this quarter of `mask` has its control in `SIDES.middles`: at the entry for its second
    /// byte, 8 bytes in, less the 1 bits of its first.
    #[inline(always)]
    fn middle_at(mask: u64, tally: u64, quarter: usize) -> usize {
        let first_ones = ((tally >> (16 * quarter)) as u8).count_ones() as usize;
        16 * usize::from((mask >> (16 * quarter + 8)) as u8) + 8 - first_ones
    }

    /// The 1 bits of `bytes`.
    #[inline(always)]
    fn count_ones(bytes: &[u8]) -> usize {
        portable::count_ones_inline(bytes)
    }
}

/// In each pair of `lane`-bit lanes, slides the second down to just above the first's low `width` bits.
#[inline(always)]
pub(super) fn close_gaps<V: Vector>(vector: V, width: usize, lane: usize) -> V {
    let lowest_bits = u64::MAX / (u64::MAX >> (64 - 2 * lane));
    V::splat(lowest_bits * ((1 << width) - 1)).select(vector, vector.shift_right(lane - width))
}
