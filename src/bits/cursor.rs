//! Reading bits from a slice.

use core::marker::PhantomData;

use super::{BitOrder, BitState, Order, WORD_BITS};
use crate::error::Error;

/// A cursor that has run this many bytes past its slice goes no further, so that its position
/// cannot overflow. It holds under eight bytes, and so stays past the end.
const MAX_OVERRUN_BYTES: usize = 16;

/// Reads bits from a slice. It is five words, is `Copy`, and costs nothing to make.
///
/// **No read fails: the bits past the end are zeros.** Call [`check`](Self::check) before you trust
/// what you read, and in any loop that zeros could keep going.
///
/// ```
/// use huffio::codec::{BitCursor, LsbFirst};
///
/// let mut cursor = BitCursor::<LsbFirst>::new(&[0b11111_101, 0x01]);
/// assert_eq!((cursor.read_bits(3), cursor.read_bits(6)), (0b101, 0b1_11111));
/// assert!(cursor.check().is_ok() && cursor.remaining() == 7);
/// assert_eq!(cursor.read_bits(8), 0);
/// assert!(cursor.check().is_err());
/// ```
#[derive(Clone, Copy, Debug)]
pub struct BitCursor<'a, O> {
    bytes: &'a [u8],
    /// What follows the bits held is the stream's next bits or zeros, so a refill can OR a word in.
    pub(super) state: BitState,
    order: PhantomData<O>,
}

impl<'a, O: Order> BitCursor<'a, O> {
    /// A cursor at the start of `bytes`.
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    /// A cursor at a bit of `bytes`, which may lie past their end.
    #[inline(always)]
    pub fn at(bytes: &'a [u8], bit_position: u64) -> Self {
        let next = (bit_position / 8).min((bytes.len() + MAX_OVERRUN_BYTES) as u64) as usize;
        let state = BitState { bits: 0, count: 0, next };
        let mut cursor = Self { bytes, state, order: PhantomData };
        cursor.refill();
        cursor.state.advance(O::ORDER, (bit_position % 8) as u32);
        cursor
    }

    /// Loads ahead, so that the next 56 bits come from a register.
    ///
    /// It is only for speed: a read loads what it needs, but at a moment that the processor cannot
    /// predict. Call it once in each turn of a hot loop.
    #[inline(always)]
    pub fn refill(&mut self) {
        // The compiler sees that the call is cold only if it stands in a branch of this function.
        let word = if let Some(rest) = self.bytes.get(self.state.next..)
            && let Some(&word) = rest.first_chunk()
        {
            u64::from_le_bytes(word)
        } else {
            self.state.next = self.state.next.min(self.bytes.len() + MAX_OVERRUN_BYTES);
            last_word_at(self.bytes, self.state.next)
        };
        self.state.refill(O::ORDER, word);
    }

    /// Reads a raw field of `len` bits, 0 to 64. A higher `len` counts as 64.
    #[inline(always)]
    pub fn read_bits(&mut self, len: u8) -> u64 {
        if u32::from(len) > self.state.count {
            let value;
            (value, self.state) = Self::read_slowly(self.bytes, self.state, len.min(64).into());
            return value;
        }
        let value = O::ORDER.field(self.state.bits, len.into());
        self.state.advance(O::ORDER, len.into());
        value
    }

    /// What [`read_bits`](Self::read_bits) would give, without moving on.
    #[inline(always)]
    pub fn peek_bits(&self, len: u8) -> u64 {
        { *self }.read_bits(len)
    }

    /// Skips to the next byte boundary, and returns the number of bits that took, 0 to 7.
    #[inline]
    pub fn align(&mut self) -> u8 {
        let len = self.state.count % 8;
        self.state.advance(O::ORDER, len);
        len as u8
    }

    /// The number of bits from the start of the slice. Past its end, it is some number past the end.
    #[inline(always)]
    pub fn bit_position(&self) -> u64 {
        8 * self.state.next as u64 - u64::from(self.state.count)
    }

    /// The number of bits up to the end of the slice.
    #[inline(always)]
    pub fn remaining(&self) -> u64 {
        self.end().saturating_sub(self.bit_position())
    }

    /// Whether all that was read lay in the slice.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBits`], with the position of the end.
    #[inline(always)]
    pub fn check(&self) -> Result<(), Error> {
        let position = self.end();
        if self.bit_position() > position { Err(Error::OutOfBits { position }) } else { Ok(()) }
    }

    #[inline(always)]
    pub(crate) fn end(&self) -> u64 {
        8 * self.bytes.len() as u64
    }

    /// The bits held. A refill makes all 64 of them valid, though it counts fewer.
    #[inline(always)]
    pub(crate) fn window(&self) -> u64 {
        self.state.bits
    }

    /// The number of bits held.
    #[inline(always)]
    pub(crate) fn held(&self) -> u32 {
        self.state.count
    }

    /// Moves past bits that are held.
    #[inline(always)]
    pub(crate) fn advance(&mut self, len: u32) {
        self.state.advance(O::ORDER, len);
    }

    /// Moves to where a copy of this cursor stands.
    #[inline(always)]
    pub(crate) fn follow(&mut self, copy: &Self) {
        self.state = copy.state;
    }

    /// It takes and returns the state by value, so that a caller's copy can stay in registers.
    #[cold]
    #[inline(never)]
    fn read_slowly(bytes: &'a [u8], state: BitState, len: u32) -> (u64, BitState) {
        let mut cursor = Self { bytes, state, order: PhantomData };
        cursor.refill();
        let value = if len == 64 { cursor.window() } else { O::ORDER.field(cursor.window(), len) };
        cursor.advance(len.min(WORD_BITS));
        cursor.refill();
        cursor.advance(len.saturating_sub(WORD_BITS));
        (value, cursor.state)
    }
}

impl BitState {
    /// Takes in the eight bytes at `next`, given as a little-endian word. There is no branch, and
    /// where the next load lies does not depend on the bits that are read until then.
    #[inline(always)]
    pub(super) fn refill(&mut self, order: BitOrder, word: u64) {
        self.bits |= order.delay(order.swap(word), self.count);
        self.next += (self.count as usize ^ 63) / 8;
        self.count |= WORD_BITS;
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, order: BitOrder, len: u32) {
        self.bits = order.skip(self.bits, len);
        self.count -= len;
    }
}

/// The eight bytes at `at` as a little-endian word, if there are so many.
#[inline(always)]
pub(super) fn word_at(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(at..at.wrapping_add(8))?.first_chunk()?))
}

/// As [`word_at`] where there are fewer, with zeros after them.
#[cold]
#[inline(never)]
fn last_word_at(bytes: &[u8], at: usize) -> u64 {
    let tail = bytes.get(at..).unwrap_or_default();
    match bytes.last_chunk() {
        Some(&last) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * tail.len() as u32),
        None => tail.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The eight bytes at `at` as a big-endian word, with zeros past the end.
#[inline(always)]
pub(crate) fn load(bytes: &[u8], at: usize) -> u64 {
    word_at(bytes, at).unwrap_or_else(|| last_word_at(bytes, at)).swap_bytes()
}

/// The bits from `bit_position` on, the first on top: over [`WORD_BITS`] of them, then zeros. It
/// is for loops over several streams, which have no registers for a cursor each.
#[inline(always)]
pub(crate) fn window(bytes: &[u8], bit_position: usize) -> u64 {
    load(bytes, bit_position / 8) << (bit_position % 8)
}
