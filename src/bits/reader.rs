//! The buffered bit reader.

use alloc::vec::Vec;
use core::fmt;

use super::buffer::{Buffer, IO_BYTES};
use super::code::check_field;
use super::cursor::word_at;
use super::{BitCursor, BitOrder, BitState, ByteSource, MsbFirst};
use crate::error::Error;

/// Reads code words and raw bits from any `std::io::Read`, through a buffer of its own.
///
/// **A call that fails has consumed nothing**, so it can be repeated, after `WouldBlock` for one.
/// Short reads and `Interrupted` are handled inside. The source is read only when the buffered bits
/// do not settle the call, so a reader on a pipe or a socket never waits needlessly.
/// It allocates nothing for an input of under 512 bytes.
///
/// To get at the bytes after the bits, [`align`](Self::align) and go on reading: the reader is a
/// `std::io::Read` itself, where each byte is a field of 8 bits. Or take it apart with
/// [`into_parts`](Self::into_parts).
///
/// ```
/// use huffio::BitReader;
///
/// let mut reader = BitReader::new(&[0b101_00_111, b'!'][..]);
/// assert_eq!(reader.read_bits(3)?, 0b101);
/// assert_eq!(reader.peek_bits(4)?, 0b00_11);
/// reader.consume(2)?;
/// assert_eq!(reader.align(), 3);
/// assert_eq!(reader.read_bits(8)?, u64::from(b'!'));
/// assert!(reader.is_at_end()?);
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone)]
pub struct BitReader<R> {
    pub(super) source: R,
    /// `..filled` came from the source. Each byte has its first bit on top.
    buffer: Buffer,
    pub(super) filled: usize,
    /// Whether the source filled all the room that it was last given, and so may want more.
    saturated: bool,
    /// The bit position of the buffer's first byte: a multiple of 8.
    pub(super) base: u64,
    /// The bit position from which the buffer is kept, so that a call can be undone.
    mark: u64,
    /// A cursor on the buffer, that counts no bit past the [end](Self::end).
    state: BitState,
    /// The bits before `state.next` that `state` does not count.
    uncounted: u32,
    /// `state` may refill while its `next` is below this.
    refill_end: usize,
    /// Where bit 0 lies in the source, once a seek has asked.
    #[cfg(feature = "std")]
    pub(super) origin: Option<u64>,
    pub(super) limit: u64,
    padding_len: u8,
    order: BitOrder,
}

impl<R: ByteSource> BitReader<R> {
    /// A reader that takes the most significant bit first.
    #[inline(always)]
    pub fn new(source: R) -> Self {
        Self::with_order(source, BitOrder::MsbFirst)
    }

    /// A reader with the given bit order.
    #[inline(always)]
    pub fn with_order(source: R, order: BitOrder) -> Self {
        Self {
            source,
            buffer: Buffer::new(),
            filled: 0,
            saturated: false,
            base: 0,
            mark: u64::MAX,
            state: BitState::default(),
            uncounted: 0,
            refill_end: 0,
            #[cfg(feature = "std")]
            origin: None,
            limit: u64::MAX,
            padding_len: 0,
            order,
        }
    }

    /// Reads one bit.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBits`], and the source's.
    #[inline(always)]
    pub fn read_bit(&mut self) -> Result<bool, Error> {
        if self.state.count == 0 {
            self.refill();
            if self.state.count == 0 && !self.ensure(1)? {
                return Err(self.out_of_bits());
            }
        }
        let bit = self.state.bits >> 63 == 1;
        self.advance(1);
        Ok(bit)
    }

    /// Reads a raw field of `len` bits, 0 to 64, in the reader's [`BitOrder`].
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBits`], [`Error::FieldTooWide`], and the source's.
    #[inline(always)]
    pub fn read_bits(&mut self, len: u8) -> Result<u64, Error> {
        if u32::from(len) > self.state.count {
            self.refill();
            if u32::from(len) > self.state.count {
                return self.read_slowly(len);
            }
        }
        let value = self.field(self.state.bits, len.into());
        self.advance(len.into());
        Ok(value)
    }

    /// The next `len` bits, as [`read_bits`](Self::read_bits) would give them, without moving on.
    /// Bits past the end of the input are zeros.
    ///
    /// # Errors
    ///
    /// [`Error::FieldTooWide`], and the source's.
    #[inline]
    pub fn peek_bits(&mut self, len: u8) -> Result<u64, Error> {
        if u32::from(len) > self.state.count {
            self.refill();
            if u32::from(len) > self.state.count {
                return self.peek_slowly(len);
            }
        }
        Ok(self.field(self.state.bits, len.into()))
    }

    /// Moves on by `len` bits, 0 to 64.
    ///
    /// # Errors
    ///
    /// As [`read_bits`](Self::read_bits).
    #[inline]
    pub fn consume(&mut self, len: u8) -> Result<(), Error> {
        self.read_bits(len).map(drop)
    }

    /// Whether no bit is left.
    ///
    /// # Errors
    ///
    /// The source's.
    #[inline]
    pub fn is_at_end(&mut self) -> Result<bool, Error> {
        Ok(self.state.count == 0 && !self.ensure(1)?)
    }

    #[cold]
    #[inline(never)]
    fn read_slowly(&mut self, len: u8) -> Result<u64, Error> {
        let value = self.peek_slowly(len)?;
        if self.buffered() < len.into() {
            return Err(self.out_of_bits());
        }
        self.advance_far(len);
        Ok(value)
    }

    #[cold]
    #[inline(never)]
    fn peek_slowly(&mut self, len: u8) -> Result<u64, Error> {
        check_field(0, len)?;
        self.ensure(len.into())?;
        let window = self.next_window();
        Ok(if len == 64 { self.order.orient(window) } else { self.field(window, len.into()) })
    }

    /// Buffers `len` bits, or all that the input has left, and tells which.
    #[cold]
    #[inline(never)]
    pub(super) fn ensure(&mut self, len: u64) -> Result<bool, Error> {
        while self.buffered() < len && self.fill()? {}
        self.load_at(self.offset());
        Ok(self.buffered() >= len)
    }

    /// Buffers more bytes, and reads the source at most once. Returns `false` at the end.
    #[inline]
    pub(crate) fn fill(&mut self) -> Result<bool, Error> {
        if self.base + self.end() >= self.limit {
            return Ok(false);
        }
        if self.filled > 0 {
            self.make_room();
        }
        let room = &mut self.buffer.bytes_mut()[self.filled..];
        let room_len = room.len().min(IO_BYTES);
        let len = self.source.pull_bytes(&mut room[..room_len])?;
        self.order.mirror(&mut room[..len]);
        self.filled += len;
        self.saturated = len == room_len;
        self.move_to(self.offset());
        Ok(len > 0)
    }

    /// Drops the bytes that are done with, and grows the buffer if that leaves it short.
    #[inline(never)]
    fn make_room(&mut self) {
        let offset = self.offset();
        let used = (offset.min(self.mark - self.base) / 8) as usize;
        if used > 0 {
            self.buffer.bytes_mut().copy_within(used..self.filled, 0);
            self.filled -= used;
            self.base += 8 * used as u64;
            self.move_to(offset - 8 * used as u64);
        }
        let room = self.buffer.bytes().len() - self.filled;
        if room == 0 || (self.saturated && room < IO_BYTES) {
            self.buffer.grow();
        }
    }
}

/// What never touches the source. An offset counts bits from the start of the buffer.
impl<R> BitReader<R> {
    #[inline(always)]
    pub(super) fn offset(&self) -> u64 {
        8 * self.state.next as u64 - u64::from(self.state.count + self.uncounted)
    }

    /// The offset up to which bits may be read.
    #[inline(always)]
    fn end(&self) -> u64 {
        let unpadded = (8 * self.filled as u64).saturating_sub(self.padding_len.into());
        unpadded.min(self.limit.saturating_sub(self.base))
    }

    /// The number of bits that can be read as things stand.
    #[inline(always)]
    pub(crate) fn buffered(&self) -> u64 {
        self.end().saturating_sub(self.offset())
    }

    #[inline(always)]
    fn cursor_at(&self, offset: u64) -> BitCursor<'_, MsbFirst> {
        BitCursor::at(&self.buffer.bytes()[..self.filled], offset)
    }

    /// Goes to an offset, and holds no bits: the next short read takes its slow way, and loads some.
    #[inline(always)]
    pub(super) fn move_to(&mut self, offset: u64) {
        self.state = BitState { bits: 0, count: 0, next: offset.div_ceil(8) as usize };
        (self.uncounted, self.refill_end) = ((offset.wrapping_neg() % 8) as u32, 0);
    }

    /// Goes to an offset, and holds the bits that follow.
    fn load_at(&mut self, offset: u64) {
        let (state, end) = (self.cursor_at(offset).state, self.end());
        let count = end.saturating_sub(offset).min(state.count.into()) as u32;
        (self.state, self.uncounted) = (BitState { count, ..state }, state.count - count);
        self.refill_end = ((end / 8) as usize).saturating_sub(7);
    }

    /// Holds 56 bits or more, unless the end is near.
    #[inline(always)]
    pub(crate) fn refill(&mut self) {
        if self.state.next < self.refill_end
            && let Some(word) = word_at(self.buffer.bytes(), self.state.next)
        {
            self.state.refill(BitOrder::MsbFirst, word);
        }
    }

    /// The bits held, the first on top, and their number.
    #[inline(always)]
    pub(crate) fn held(&self) -> (u64, u32) {
        (self.state.bits, self.state.count)
    }

    /// Moves past bits that are held.
    #[inline(always)]
    pub(crate) fn advance(&mut self, len: u32) {
        self.state.advance(BitOrder::MsbFirst, len);
    }

    /// Moves past bits that are buffered.
    pub(crate) fn advance_far(&mut self, len: u8) {
        self.load_at(self.offset() + u64::from(len));
    }

    /// The next 64 bits, the first on top, with zeros for those that are not buffered.
    pub(crate) fn next_window(&self) -> u64 {
        let mut cursor = self.cursor_at(self.offset());
        cursor.refill();
        cursor.window() & !u64::MAX.unbounded_shr(self.buffered().min(64) as u32)
    }

    /// The raw field in the top `len` bits of `window`, which are under 64.
    #[inline(always)]
    fn field(&self, window: u64, len: u32) -> u64 {
        self.order.field(self.order.orient_top(window, len), len)
    }

    /// Lets `read` consume buffered bits through a cursor, up to the position that it is given.
    #[inline(always)]
    pub(crate) fn with_cursor<T>(
        &mut self,
        read: impl FnOnce(&mut BitCursor<'_, MsbFirst>, u64) -> T,
    ) -> T {
        let offset = self.offset();
        // It sees the whole buffer, so that it need not slow down near the last byte read.
        let mut cursor = BitCursor::at(self.buffer.bytes(), offset);
        let result = read(&mut cursor, self.end().max(offset));
        self.move_to(cursor.bit_position());
        result
    }

    /// Runs `read`, and goes back if it fails. The buffer grows to hold all that it reads.
    #[inline(always)]
    pub(crate) fn atomically(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.mark = self.bit_position();
        let result = read(self);
        if result.is_err() {
            self.move_to(self.mark - self.base);
        }
        self.mark = u64::MAX;
        result
    }

    /// Makes `bytes` all that is buffered, with the first at bit position `base`.
    #[cfg(feature = "std")]
    pub(super) fn replace_buffer(&mut self, base: u64, bytes: &mut [u8]) {
        self.order.mirror(bytes);
        self.buffer.bytes_mut()[..bytes.len()].copy_from_slice(bytes);
        (self.base, self.filled) = (base, bytes.len());
    }
}

impl<R> BitReader<R> {
    /// Skips to the next byte boundary, and returns the number of bits that took, 0 to 7.
    pub fn align(&mut self) -> u8 {
        let len = (self.offset().wrapping_neg() % 8) as u8;
        self.advance_far(len);
        len
    }

    /// The number of bits consumed so far.
    #[inline]
    pub fn bit_position(&self) -> u64 {
        self.base + self.offset()
    }

    /// Makes the input end at this bit position, for a format that stores its length in bits.
    ///
    /// The limit can be moved again, and `u64::MAX` lifts it.
    pub fn set_limit(&mut self, bit_position: u64) {
        self.limit = bit_position;
        self.move_to(self.offset());
    }

    /// Makes the input end `len` bits before the source does, for a format that stores the length
    /// of its padding.
    pub fn set_padding_len(&mut self, len: u8) {
        self.padding_len = len;
        self.move_to(self.offset());
    }

    /// The source. It stands past whatever is buffered.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. Reading from it skips whatever is buffered. To seek, use `seek_bits`, since
    /// the reader cannot tell that its source has moved.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Aligns, and returns the bytes that were read ahead, and the source with what follows them.
    pub fn into_parts(self) -> (Vec<u8>, R) {
        let mut unread =
            self.buffer.bytes()[self.offset().div_ceil(8) as usize..self.filled].to_vec();
        self.order.mirror(&mut unread);
        (unread, self.source)
    }

    pub(crate) fn out_of_bits(&self) -> Error {
        Error::OutOfBits { position: self.bit_position() }
    }
}

impl<R: fmt::Debug> fmt::Debug for BitReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BitReader")
            .field("source", self.get_ref())
            .field("order", &self.order)
            .field("bit_position", &self.bit_position())
            .finish_non_exhaustive()
    }
}

/// Fewer than 8 bits at the end of the input are left unread.
#[cfg(feature = "std")]
impl<R: ByteSource> std::io::Read for BitReader<R> {
    fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
        if bytes.is_empty() || !self.ensure(8)? {
            return Ok(0);
        }
        let (offset, len) = (self.offset(), bytes.len().min((self.buffered() / 8) as usize));
        let (buffered, bytes) = (&self.buffer.bytes()[(offset / 8) as usize..], &mut bytes[..len]);
        match offset % 8 {
            0 => bytes.copy_from_slice(&buffered[..len]),
            used => std::iter::zip(&mut *bytes, buffered.windows(2))
                .for_each(|(byte, pair)| *byte = pair[0] << used | pair[1] >> (8 - used)),
        }
        self.order.mirror(bytes);
        self.move_to(offset + 8 * len as u64);
        Ok(len)
    }
}
