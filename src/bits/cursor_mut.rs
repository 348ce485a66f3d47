//! Writing bits to a slice.

use core::marker::PhantomData;

use super::{BitState, Code, Order, WORD_BITS};
use crate::error::Error;

/// Writes bits to a slice. It is five words, and costs nothing to make.
///
/// **No write fails: the bits past the end are counted and dropped.** End with
/// [`finish`](Self::finish), which stores the last bits and tells whether all had room. The cursor
/// stores eight bytes at a time, so it may set up to eight bytes after its last to zero.
///
/// ```
/// use huffio::codec::{BitCursorMut, MsbFirst};
///
/// let mut bytes = [0; 16];
/// let mut cursor = BitCursorMut::<MsbFirst>::new(&mut bytes);
/// cursor.write_bits(0b101, 3);
/// cursor.write_code("00".parse()?);
/// cursor.align(true);
/// let len = cursor.finish()?;
/// assert_eq!(bytes[..len], [0b101_00_111]);
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "the last bits are stored only by `finish`"]
pub struct BitCursorMut<'a, O> {
    bytes: &'a mut [u8],
    /// Zeros follow the bits held.
    pub(super) state: BitState,
    order: PhantomData<O>,
}

impl<'a, O: Order> BitCursorMut<'a, O> {
    /// A cursor at the start of `bytes`.
    #[inline(always)]
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self::resume(bytes, BitState::default())
    }

    /// A cursor at a bit of `bytes`, which keeps the bits before it. So it can go on where another
    /// cursor finished.
    #[inline]
    pub fn at(bytes: &'a mut [u8], bit_position: u64) -> Self {
        // No slice is longer, and counting on from there cannot overflow.
        let next = (bit_position / 8).min(isize::MAX as u64) as usize;
        let count = (bit_position % 8) as u32;
        let partial = O::ORDER.swap(bytes.get(next).map_or(0, |&byte| byte.into()));
        let bits = O::ORDER.place(O::ORDER.field(partial, count), count);
        Self::resume(bytes, BitState { bits, count, next })
    }

    #[inline(always)]
    fn resume(bytes: &'a mut [u8], state: BitState) -> Self {
        Self { bytes, state, order: PhantomData }
    }

    /// Stores the whole bytes held, so that the next 56 bits go to a register.
    ///
    /// It is only for speed: a write makes the room that it needs, but at a moment that the
    /// processor cannot predict. Call it once in each turn of a hot loop.
    #[inline(always)]
    pub fn flush(&mut self) {
        let BitState { bits, count, next } = self.state;
        let mut word = O::ORDER.swap(bits);
        if let Some(rest) = self.bytes.get_mut(next..)
            && let Some(room) = rest.first_chunk_mut()
        {
            *room = word.to_le_bytes();
        } else {
            // A call here would make the caller's loop save its registers at every turn.
            rarely();
            for place in self.bytes.iter_mut().skip(next) {
                (*place, word) = (word as u8, word >> 8);
            }
        }
        let bits = O::ORDER.skip(bits, count & WORD_BITS);
        self.state = BitState { bits, count: count % 8, next: next + count as usize / 8 };
    }

    /// Writes the low `len` bits of `value` as a raw field, 0 to 64. A higher `len` counts as 64.
    #[inline(always)]
    pub fn write_bits(&mut self, value: u64, len: u8) {
        let len = u32::from(len);
        self.write_window(if len < 64 { O::ORDER.place(value, len) } else { value }, len.min(64));
    }

    /// Writes a code word from its first bit on, whatever the order.
    #[inline(always)]
    pub fn write_code(&mut self, code: Code) {
        self.write_window(O::ORDER.orient(code.left_aligned()), code.len().into());
    }

    /// Pads to the next byte boundary, with ones if `bit` is `true`. Returns the number of bits
    /// that took, 0 to 7.
    #[inline(always)]
    pub fn align(&mut self, bit: bool) -> u8 {
        let len = (self.state.count.wrapping_neg() % 8) as u8;
        self.write_bits(if bit { u64::MAX } else { 0 }, len);
        len
    }

    /// The number of bits from the start of the slice.
    #[inline(always)]
    pub fn bit_position(&self) -> u64 {
        (self.state.next as u64).saturating_mul(8).saturating_add(self.state.count.into())
    }

    /// Stores the last bits, with zeros up to a byte boundary, and returns the number of bytes from
    /// the start of the slice.
    ///
    /// # Errors
    ///
    /// [`Error::BufferTooSmall`], with the length that is needed. The slice has the bytes that fit.
    #[inline(always)]
    pub fn finish(mut self) -> Result<usize, Error> {
        self.flush();
        let (len, needed) = (self.bytes.len(), self.state.next + usize::from(self.state.count > 0));
        if needed <= len {
            Ok(needed)
        } else {
            Err(Error::BufferTooSmall { len, needed: needed as u64 })
        }
    }

    /// Runs `write` on a local copy, so that a loop does not store the state at every step.
    #[inline(always)]
    pub(crate) fn in_registers<T>(&mut self, write: impl FnOnce(&mut BitCursorMut<O>) -> T) -> T {
        let mut local = BitCursorMut::resume(self.bytes, self.state);
        let result = write(&mut local);
        self.state = local.state;
        result
    }

    /// Writes the first `len` bits of `window`, 0 to 64. The others are zeros.
    #[inline(always)]
    pub(crate) fn write_window(&mut self, window: u64, len: u32) {
        if self.state.count + len < 64 {
            self.put(window, len);
        } else {
            self.state = write_slowly::<O>(self.bytes, self.state, window, len);
        }
    }

    /// As [`write_window`](Self::write_window), for at most [`WORD_BITS`] since the last flush.
    #[inline(always)]
    pub(crate) fn put(&mut self, window: u64, len: u32) {
        debug_assert!(self.state.count + len < 64 && O::ORDER.skip(window, len) == 0);
        self.state.bits |= O::ORDER.delay(window, self.state.count);
        self.state.count += len;
    }
}

/// It takes and returns the state by value, so that a caller's copy can stay in registers.
#[cold]
#[inline(never)]
fn write_slowly<O: Order>(bytes: &mut [u8], state: BitState, window: u64, len: u32) -> BitState {
    let (mut cursor, order) = (BitCursorMut::<O>::resume(bytes, state), O::ORDER);
    let rest = order.skip(window, WORD_BITS);
    cursor.flush();
    cursor.put(window ^ order.delay(rest, WORD_BITS), len.min(WORD_BITS));
    cursor.flush();
    cursor.put(rest, len.saturating_sub(WORD_BITS));
    cursor.state
}

/// Tells the compiler that a branch is seldom taken.
#[cold]
#[inline]
fn rarely() {}
