//! The buffered bit reader.

mod hand;
mod moving;

use alloc::vec::Vec;
use core::fmt;

use super::ahead::ReadAhead;
use super::code::check_field;
use super::{BitOrder, ByteSource};
use crate::error::Error;
pub(crate) use hand::WINDOW_BITS;
use hand::{HAND_BYTES, Hand};

/// Reads code words and raw bits from any `std::io::Read`, through a buffer of its own.
///
/// **A call that fails has consumed nothing**, so it can be repeated, after `WouldBlock` for one.
/// Short reads and `Interrupted` are handled inside. The source is read only when the bits in hand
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
    ahead: ReadAhead<R>,
    /// `..filled` is the bytes in hand, as they came.
    plain: Hand,
    /// The same, each with its first bit on top.
    ordered: Hand,
    filled: usize,
    /// The bit position of the first byte in hand: a multiple of 8.
    base: u64,
    /// From there: the next bit, and the end of the bits that may be read. Neither is past `filled`.
    pos: usize,
    end: usize,
    /// The top [`WINDOW_BITS`] are those of `ordered` at `pos`. A code word is looked up by them
    /// while the next window is being loaded, so neither waits for the other.
    window: u64,
    /// Where bit 0 lies in the source, once a seek has asked.
    #[cfg(feature = "std")]
    origin: Option<u64>,
    limit: u64,
    padding_len: u8,
    order: BitOrder,
}

impl<R: ByteSource> BitReader<R> {
    /// A reader that takes the most significant bit first.
    pub fn new(source: R) -> Self {
        Self::with_order(source, BitOrder::MsbFirst)
    }

    /// A reader with the given bit order.
    pub fn with_order(source: R, order: BitOrder) -> Self {
        Self {
            ahead: ReadAhead::new(source),
            plain: [0; HAND_BYTES + 8],
            ordered: [0; HAND_BYTES + 8],
            filled: 0,
            base: 0,
            pos: 0,
            end: 0,
            window: 0,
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
    #[inline]
    pub fn read_bit(&mut self) -> Result<bool, Error> {
        Ok(self.read_bits(1)? == 1)
    }

    /// Reads a raw field of `len` bits, 0 to 64, in the reader's [`BitOrder`].
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBits`], [`Error::FieldTooWide`], and the source's.
    #[inline(always)]
    pub fn read_bits(&mut self, len: u8) -> Result<u64, Error> {
        // Both ways end in the same step, which lets a caller's loop keep the state in registers.
        let (value, len) =
            if self.can_step(len) { (self.field(len), len) } else { (self.read_slowly(len)?, 0) };
        self.step(len.into());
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
        if self.can_step(len) { Ok(self.field(len)) } else { self.peek_slowly(len) }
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
        Ok(self.pos >= self.end && !self.gather(1)?)
    }

    #[cold]
    #[inline(never)]
    fn read_slowly(&mut self, len: u8) -> Result<u64, Error> {
        let value = self.peek_slowly(len)?;
        if self.in_hand() < len.into() {
            return Err(self.out_of_bits());
        }
        self.advance(len);
        Ok(value)
    }

    #[cold]
    #[inline(never)]
    fn peek_slowly(&mut self, len: u8) -> Result<u64, Error> {
        check_field(0, len)?;
        self.gather(len)?;
        Ok(self.order.field(self.next_word().unbounded_shr(64 - u32::from(len)), len))
    }

    /// Brings `len` bits into hand, or all that the input has left, and tells which.
    fn gather(&mut self, len: u8) -> Result<bool, Error> {
        while self.in_hand() < len.into() && self.fill()? {}
        Ok(self.in_hand() >= len.into())
    }

    /// Takes more bytes, when fewer than 64 bits are in hand, and reads the source at most once.
    /// Returns `false` at the end.
    #[cold]
    pub(crate) fn fill(&mut self) -> Result<bool, Error> {
        if self.is_limited() {
            return Ok(false);
        }
        self.drop_used();
        let pulled = self.ahead.pull(&mut self.plain[self.filled..HAND_BYTES]);
        self.admit(*pulled.as_ref().unwrap_or(&0));
        Ok(pulled? > 0)
    }
}

impl<R> BitReader<R> {
    /// Skips to the next byte boundary, and returns the number of bits that took, 0 to 7.
    pub fn align(&mut self) -> u8 {
        let len = (self.pos.wrapping_neg() % 8) as u8;
        self.advance(len);
        len
    }

    /// The number of bits consumed so far.
    pub fn bit_position(&self) -> u64 {
        self.base + self.pos as u64
    }

    /// Makes the input end at this bit position, for a format that stores its length in bits.
    ///
    /// The limit can be moved again, and `u64::MAX` lifts it.
    pub fn set_limit(&mut self, bit_position: u64) {
        self.limit = bit_position;
        self.find_end();
    }

    /// Makes the input end `len` bits before the source does, for a format that stores the length
    /// of its padding.
    pub fn set_padding_len(&mut self, len: u8) {
        self.padding_len = len;
        self.find_end();
    }

    /// The source. It stands past whatever is buffered.
    pub fn get_ref(&self) -> &R {
        &self.ahead.source
    }

    /// The source. Reading from it skips whatever is buffered. To seek, use `seek_bits`, since
    /// the reader cannot tell that its source has moved.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.ahead.source
    }

    /// Aligns, and returns the bytes that were read ahead, and the source with what follows them.
    pub fn into_parts(self) -> (Vec<u8>, R) {
        let in_hand = &self.plain[self.pos.div_ceil(8)..self.filled];
        ([in_hand, self.ahead.bytes()].concat(), self.ahead.source)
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
        if bytes.is_empty() || !self.gather(8)? {
            return Ok(0);
        }
        let len = bytes.len().min(self.in_hand() / 8);
        if self.pos.is_multiple_of(8) {
            bytes[..len].copy_from_slice(&self.plain[self.pos / 8..][..len]);
            self.move_to(self.pos + 8 * len);
            return Ok(len);
        }
        for chunk in bytes[..len].chunks_mut(8) {
            chunk.copy_from_slice(&self.order.word(self.next_word()).to_be_bytes()[..chunk.len()]);
            self.advance(8 * chunk.len() as u8);
        }
        Ok(len)
    }
}
