//! The buffered bit reader.

use alloc::vec::Vec;
use core::fmt;

use super::code::check_field;
use super::raw::{self, WORD_BITS};
use super::{BitOrder, BitWriter, ByteSource};
use crate::error::Error;

/// The buffer starts small, for short strings, and grows while the source keeps filling it.
const FIRST_READ_BYTES: usize = 128;
const MAX_READ_BYTES: usize = 32 * 1024;

/// Reads code words and raw bits from any `std::io::Read`, through a buffer of its own.
///
/// **A call that fails has consumed nothing**, so it can be repeated, after `WouldBlock` for one.
/// Short reads and `Interrupted` are handled inside. The source is read only when the bits in hand
/// do not settle the call, so a reader on a pipe or a socket never waits needlessly.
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
    source: R,
    /// `..filled` came from the source, as it was. The rest is room.
    buffer: Vec<u8>,
    filled: usize,
    /// The bit position of the buffer's start: a multiple of 8.
    base: u64,
    /// From the buffer's start: the next bit, and the end of the bits that may be read.
    pos: u64,
    end: u64,
    /// The next `known` bits, the first on top, and then zeros. It may lag behind the buffer.
    window: u64,
    known: u8,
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
            source,
            buffer: Vec::new(),
            filled: 0,
            base: 0,
            pos: 0,
            end: 0,
            window: 0,
            known: 0,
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
    #[inline]
    pub fn read_bits(&mut self, len: u8) -> Result<u64, Error> {
        self.require(len)?;
        let value = self.field(len);
        self.advance(len);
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
        self.gather(len)?;
        Ok(self.field(len))
    }

    /// Moves on by `len` bits, 0 to 64.
    ///
    /// # Errors
    ///
    /// As [`read_bits`](Self::read_bits).
    #[inline]
    pub fn consume(&mut self, len: u8) -> Result<(), Error> {
        self.require(len)?;
        self.advance(len);
        Ok(())
    }

    /// Whether no bit is left.
    ///
    /// # Errors
    ///
    /// The source's.
    #[inline]
    pub fn is_at_end(&mut self) -> Result<bool, Error> {
        Ok(!self.gather(1)?)
    }

    #[inline]
    fn require(&mut self, len: u8) -> Result<(), Error> {
        if self.gather(len)? { Ok(()) } else { Err(self.out_of_bits()) }
    }

    /// Brings `len` bits into the window, or all that the input has left, and tells which.
    #[inline]
    fn gather(&mut self, len: u8) -> Result<bool, Error> {
        if len <= self.known { Ok(true) } else { self.gather_more(len) }
    }

    #[inline(never)]
    fn gather_more(&mut self, len: u8) -> Result<bool, Error> {
        check_field(0, len)?;
        while self.in_hand() < u64::from(len) && self.fill()? {}
        self.load_window();
        Ok(len <= self.known)
    }

    /// Reads the source once, when fewer than 64 bits are in hand. Returns `false` at the end.
    #[cold]
    pub(crate) fn fill(&mut self) -> Result<bool, Error> {
        if self.base + self.end >= self.limit {
            return Ok(false);
        }
        if self.filled == self.buffer.len() && self.filled < MAX_READ_BYTES {
            self.buffer.resize((4 * self.filled).clamp(FIRST_READ_BYTES, MAX_READ_BYTES), 0);
        }
        let used = (self.pos / 8) as usize;
        self.buffer.copy_within(used..self.filled, 0);
        self.filled -= used;
        self.base += 8 * used as u64;
        self.pos %= 8;

        let pulled = self.source.pull_bytes(&mut self.buffer[self.filled..]);
        self.filled += pulled.as_ref().unwrap_or(&0);
        self.find_end();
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
        self.base + self.pos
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
        &self.source
    }

    /// The source. Reading from it skips whatever is buffered.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Aligns, and returns the bytes that were read ahead, and the source with what follows them.
    pub fn into_parts(mut self) -> (Vec<u8>, R) {
        self.buffer.truncate(self.filled);
        self.buffer.drain(..self.pos.div_ceil(8) as usize);
        (self.buffer, self.source)
    }

    fn find_end(&mut self) {
        let unpadded = (8 * self.filled as u64).saturating_sub(self.padding_len.into());
        self.end = unpadded.min(self.limit.saturating_sub(self.base));
        self.move_to(self.pos);
    }

    #[inline]
    fn move_to(&mut self, pos: u64) {
        (self.pos, self.window, self.known) = (pos, 0, 0);
    }

    pub(crate) fn out_of_bits(&self) -> Error {
        Error::OutOfBits { position: self.bit_position() }
    }

    /// The number of bits that can be read without touching the source.
    #[inline(always)]
    fn in_hand(&self) -> u64 {
        self.end.saturating_sub(self.pos)
    }

    /// Moves past bits that are in hand.
    #[inline(always)]
    pub(crate) fn advance(&mut self, len: u8) {
        self.pos += u64::from(len);
        self.window = self.window.unbounded_shl(len.into());
        self.known = self.known.saturating_sub(len);
    }

    /// Some of the next bits, the first on top and zeros after the last, and their number.
    #[inline(always)]
    pub(crate) fn window(&self) -> (u64, u8) {
        (self.window, self.known)
    }

    /// Brings the window up to 64 bits, or to all that are in hand.
    #[inline]
    pub(crate) fn load_window(&mut self) {
        let (byte, skip) = ((self.pos / 8) as usize, self.pos % 8);
        let load = |at| self.order.word(raw::load(&self.buffer, at));
        // The second word repeats seven bytes of the first, and brings the ninth.
        let window = load(byte) << skip | load(byte + 1) >> (8 - skip);
        self.known = self.in_hand().min(64) as u8;
        self.window = window & !u64::MAX.unbounded_shr(self.known.into());
    }

    #[inline(always)]
    fn field(&self, len: u8) -> u64 {
        self.order.field(self.window.unbounded_shr(64 - u32::from(len)), len)
    }

    /// Lets `read` consume bits in hand through a [`Cursor`], if there are enough to start one.
    #[inline(always)]
    pub(crate) fn with_cursor(&mut self, read: impl FnOnce(&mut Cursor<'_>)) {
        let bytes = &self.buffer[..(self.end / 8) as usize];
        let next = (self.pos / 8) as usize;
        let mut cursor = Cursor { bytes, next, window: 0, known: 0, order: self.order };
        if cursor.refill() {
            cursor.advance((self.pos % 8) as u32);
            read(&mut cursor);
            self.move_to(8 * cursor.next as u64 - u64::from(cursor.known));
        }
    }

    /// Goes back to `bit_position`. `rewrite` writes again the bits that were read since, so that
    /// a long call need not keep its input in case it fails.
    #[cold]
    pub(crate) fn rewind(
        &mut self,
        bit_position: u64,
        rewrite: impl FnOnce(&mut BitWriter<Vec<u8>>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if bit_position < self.base {
            let mut writer = BitWriter::with_order(Vec::new(), self.order);
            writer.write_bits(0, (bit_position % 8) as u8)?;
            rewrite(&mut writer)?;
            let lost = (self.base / 8 - bit_position / 8) as usize;
            let mut bytes = writer.finish()?;
            bytes.resize(lost, 0);
            bytes.extend_from_slice(&self.buffer[..self.filled]);
            self.filled = bytes.len();
            bytes.resize(self.filled + self.buffer.len().min(MAX_READ_BYTES), 0);
            self.buffer = bytes;
            self.base -= 8 * lost as u64;
            self.find_end();
        }
        self.move_to(bit_position - self.base);
        Ok(())
    }
}

/// A reader's state, held in registers while a run of code words is decoded.
///
/// The top `known` bits of `window` come just before `bytes[next]`. The bits below them are either
/// the stream's next bits or zeros, so a refill can OR a word in. Where that word lies does not
/// depend on the codes read since the last refill, which keeps its load off the critical path.
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    next: usize,
    window: u64,
    known: u32,
    order: BitOrder,
}

impl Cursor<'_> {
    /// Brings the window up to [`WORD_BITS`] bits. Returns `false` too near the end of the bytes.
    #[inline(always)]
    pub(crate) fn refill(&mut self) -> bool {
        if self.next + 8 > self.bytes.len() {
            return false;
        }
        self.window |= self.order.word(raw::load(self.bytes, self.next)) >> self.known;
        self.next += (63 - self.known as usize) / 8;
        self.known |= WORD_BITS;
        true
    }

    #[inline(always)]
    pub(crate) fn window(&self) -> u64 {
        self.window
    }

    /// Moves on by `len` bits: at most [`WORD_BITS`] between two refills.
    #[inline(always)]
    pub(crate) fn advance(&mut self, len: u32) {
        self.window <<= len;
        self.known -= len;
    }
}

impl<R: fmt::Debug> fmt::Debug for BitReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BitReader")
            .field("source", &self.source)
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
        let len = bytes.len().min((self.in_hand() / 8) as usize);
        for chunk in bytes[..len].chunks_mut(8) {
            self.load_window();
            chunk.copy_from_slice(&self.order.word(self.window).to_be_bytes()[..chunk.len()]);
            self.advance(8 * chunk.len() as u8);
        }
        Ok(len)
    }
}
