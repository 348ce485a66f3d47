//! A place in some bits, held in registers while a run of code words is decoded.

use super::WINDOW_BITS;
use super::raw::WORD_BITS;

/// The most bits between two refills that leave [`WINDOW_BITS`] of the window valid. So a look-up
/// need not wait for the refill before it.
pub(crate) const STRIDE_BITS: u32 = 64 - WINDOW_BITS as u32;

/// The top `known` bits of `window` come just before `bytes[next]`. The bits below them are either
/// the stream's next bits or zeros, so a refill can OR a word in. Where that word lies does not
/// depend on the code words read since the last refill, which keeps its load off the critical path.
pub(crate) struct Cursor<'a> {
    /// Those that hold the bits, but at least eight.
    bytes: &'a [u8],
    next: usize,
    window: u64,
    known: u32,
    /// The position of the end, in bits.
    end: u64,
}

impl<'a> Cursor<'a> {
    /// A cursor on `len` bits, from bit `start` of at least eight `bytes`.
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8], start: usize, len: u64) -> Self {
        let end = start as u64 + len;
        let bytes = &bytes[..(end.div_ceil(8) as usize).max(8)];
        let mut cursor = Self { bytes, next: start / 8, window: 0, known: 0, end };
        cursor.refill();
        cursor.advance((start % 8) as u32);
        cursor
    }

    /// Runs `read` on a local copy, so that a loop does not store the state at every step.
    #[inline(always)]
    pub(crate) fn in_registers<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let Self { bytes, next, window, known, end } = *self;
        assert!(bytes.len() >= 8);
        let mut local = Self { bytes, next, window, known, end };
        let result = read(&mut local);
        (self.next, self.window, self.known) = (local.next, local.window, local.known);
        result
    }

    /// Makes all 64 bits of the window valid, as far as any are [`left`](Self::left).
    #[inline(always)]
    pub(crate) fn refill(&mut self) {
        // Near the end, the last eight bytes are moved up into place. That takes no branch.
        let at = self.next.min(self.bytes.len() - 8);
        let word = self.bytes[at..].first_chunk().map_or(0, |&word| u64::from_be_bytes(word));
        self.window |= word.wrapping_shl(8 * (self.next - at) as u32) >> self.known;
        self.next += (63 - self.known as usize) / 8;
        self.known |= WORD_BITS;
    }

    /// Whether the next refill would reach past the bytes. If not, [`STRIDE_BITS`] are left.
    #[inline(always)]
    pub(crate) fn is_near_end(&self) -> bool {
        self.next > self.bytes.len() - 8
    }

    /// The next bits, the first on top. Those past the end mean nothing.
    #[inline(always)]
    pub(crate) fn window(&self) -> u64 {
        self.window
    }

    /// The number of bits up to the end.
    #[inline(always)]
    pub(crate) fn left(&self) -> u64 {
        self.end + u64::from(self.known) - 8 * self.next as u64
    }

    /// Moves on by `len` of the bits left: at most [`STRIDE_BITS`] between two refills.
    #[inline(always)]
    pub(crate) fn advance(&mut self, len: u32) {
        self.window <<= len;
        self.known -= len;
    }

    /// Moves on by up to 64 of the bits left, straight after a refill.
    #[inline(always)]
    pub(crate) fn advance_far(&mut self, mut len: u32) {
        if len > STRIDE_BITS {
            self.advance(STRIDE_BITS);
            self.refill();
            len -= STRIDE_BITS;
        }
        self.advance(len);
    }
}
