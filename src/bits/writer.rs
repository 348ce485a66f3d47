//! The buffered bit writer.

use alloc::vec::Vec;
use core::fmt;

use super::code::check_field;
use super::raw::{Accumulator, WORD_BITS};
use super::{BitOrder, ByteSink, Code};
use crate::error::Error;

/// The buffer goes to the sink once it holds this many bytes.
const DRAIN_BYTES: usize = 32 * 1024;

/// Writes code words and raw bits to any `std::io::Write`, through a buffer of its own.
///
/// **A call that returns the sink's error has written nothing**, so it can be repeated, after
/// `WouldBlock` for one.
/// Short writes and `Interrupted` are handled inside.
///
/// End with [`finish`](Self::finish). Dropping the writer does the same and ignores errors, except
/// that a drop during a panic writes nothing.
///
/// The writer is a `std::io::Write` itself: each byte is a field of 8 bits, aligned or not.
///
/// ```
/// use huffio::BitWriter;
///
/// let mut writer = BitWriter::new(Vec::new()).with_padding_bit(true);
/// writer.write_bits(0b101, 3)?;
/// writer.write_code("00".parse()?)?;
/// assert_eq!(writer.bit_position(), 5);
/// assert_eq!(writer.finish()?, [0b101_00_111]);
/// # Ok::<(), huffio::Error>(())
/// ```
pub struct BitWriter<W: ByteSink> {
    /// `None` only once `finish` has it.
    sink: Option<W>,
    /// `..sent` has reached the sink, `..converted` is in the stream's bit order, and `..len` is
    /// whole bytes. The rest is room.
    buffer: Vec<u8>,
    sent: usize,
    converted: usize,
    len: usize,
    /// The bits after `len`: fewer than 8.
    partial: Accumulator,
    /// The number of bytes that came before the buffer.
    drained: u64,
    /// An error from the sink that no call has reported yet.
    refusal: Option<Error>,
    order: BitOrder,
    padding_bit: bool,
}

impl<W: ByteSink> BitWriter<W> {
    /// A writer that puts the most significant bit first, and pads with zeros.
    pub fn new(sink: W) -> Self {
        Self::with_order(sink, BitOrder::MsbFirst)
    }

    /// A writer with the given bit order, that pads with zeros.
    pub fn with_order(sink: W, order: BitOrder) -> Self {
        Self {
            sink: Some(sink),
            buffer: Vec::new(),
            sent: 0,
            converted: 0,
            len: 0,
            partial: Accumulator::default(),
            drained: 0,
            refusal: None,
            order,
            padding_bit: false,
        }
    }

    /// Chooses the bit that fills up a partial byte: `true` for ones, as in JPEG and HPACK.
    #[must_use]
    pub fn with_padding_bit(mut self, bit: bool) -> Self {
        self.padding_bit = bit;
        self
    }

    /// Writes one bit.
    ///
    /// # Errors
    ///
    /// The sink's.
    #[inline]
    pub fn write_bit(&mut self, bit: bool) -> Result<(), Error> {
        self.write_code(Code::from_parts(bit.into(), 1))
    }

    /// Writes `value` as a raw field of `len` bits, 0 to 64, in the writer's [`BitOrder`].
    ///
    /// # Errors
    ///
    /// [`Error::FieldTooWide`], [`Error::ValueTooWide`], and the sink's.
    #[inline]
    pub fn write_bits(&mut self, value: u64, len: u8) -> Result<(), Error> {
        check_field(value, len)?;
        if len == 0 {
            return Ok(());
        }
        self.write_code(Code::from_parts(self.order.field(value, len), len))
    }

    /// Writes a code word from its first bit on, whatever the [`BitOrder`].
    ///
    /// # Errors
    ///
    /// The sink's.
    #[inline]
    pub fn write_code(&mut self, code: Code) -> Result<(), Error> {
        self.drain_if_full()?;
        self.batch(1, |batch| batch.put_code(code));
        Ok(())
    }

    /// Pads to the next byte boundary, and returns the number of bits that took, 0 to 7.
    pub fn align(&mut self) -> u8 {
        let len = (8 - self.partial.pending()) % 8;
        let bits = if self.padding_bit { (1 << len) - 1 } else { 0 };
        self.batch(1, |batch| batch.put(bits, len));
        len as u8
    }

    /// The number of bits written so far, with padding.
    pub fn bit_position(&self) -> u64 {
        8 * (self.drained + self.len as u64) + u64::from(self.partial.pending())
    }

    /// Hands every whole byte to the sink, and flushes it. A partial byte stays in the writer,
    /// unless [`align`](Self::align) comes first.
    ///
    /// # Errors
    ///
    /// The sink's, or [`Error::SinkFull`]. Another call goes on where this one stopped.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.drain()?;
        self.get_mut().flush_bytes()
    }

    /// Pads the last byte, flushes, and returns the sink.
    ///
    /// # Errors
    ///
    /// As [`flush`](Self::flush), but with no second try. With a sink that may block, first call
    /// [`align`](Self::align), and `flush` until it succeeds.
    pub fn finish(mut self) -> Result<W, Error> {
        self.align();
        let flushed = self.flush();
        let sink = self.sink.take().expect(HAS_SINK);
        flushed.map(|()| sink)
    }

    /// The sink. It lacks whatever is still buffered.
    pub fn get_ref(&self) -> &W {
        self.sink.as_ref().expect(HAS_SINK)
    }

    /// The sink. Call [`flush`](Self::flush) before writing to it.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.as_mut().expect(HAS_SINK)
    }

    /// Drains a full buffer in the middle of a call, which can no longer fail with nothing written.
    /// If the sink refuses, the rest of the call goes to the buffer and the error waits.
    #[inline]
    pub(crate) fn drain_or_defer(&mut self) {
        if self.len >= DRAIN_BYTES && self.refusal.is_none() {
            self.refusal = self.drain().err();
        }
    }

    /// Lets `write` add up to `words` times 64 bits to the buffer. The sink is not touched.
    #[inline(always)]
    pub(crate) fn batch<T>(&mut self, words: usize, write: impl FnOnce(&mut Batch<'_>) -> T) -> T {
        // The last store is a whole word too.
        let needed = self.len + 8 * (words + 1);
        if self.buffer.len() < needed {
            grow(&mut self.buffer, needed);
        }
        let mut batch = Batch { buffer: &mut self.buffer, len: self.len, partial: self.partial };
        let result = write(&mut batch);
        (self.len, self.partial) = (batch.len, batch.partial);
        result
    }

    #[inline]
    pub(crate) fn drain_if_full(&mut self) -> Result<(), Error> {
        if self.len >= DRAIN_BYTES { self.drain() } else { Ok(()) }
    }

    #[cold]
    fn drain(&mut self) -> Result<(), Error> {
        match self.refusal.take() {
            // The sink may have become ready since, and would not say so again.
            #[cfg(feature = "std")]
            Some(Error::Io(error)) if error.kind() == std::io::ErrorKind::WouldBlock => {}
            Some(error) => return Err(error),
            None => {}
        }
        self.order.convert(&mut self.buffer[self.converted..self.len]);
        self.converted = self.len;
        let sink = self.sink.as_mut().expect(HAS_SINK);
        while self.sent < self.len {
            match sink.push_bytes(&self.buffer[self.sent..self.len])? {
                0 => return Err(Error::SinkFull),
                taken => self.sent += taken,
            }
        }
        self.drained += self.len as u64;
        (self.sent, self.converted, self.len) = (0, 0, 0);
        Ok(())
    }
}

const HAS_SINK: &str = "only `finish` takes the sink, and it consumes the writer";

#[cold]
fn grow(buffer: &mut Vec<u8>, needed: usize) {
    buffer.resize(needed + buffer.len().clamp(48, DRAIN_BYTES / 8), 0);
}

/// A writer's state while a run of code words goes into room made for it.
pub(crate) struct Batch<'a> {
    buffer: &'a mut [u8],
    len: usize,
    partial: Accumulator,
}

impl Batch<'_> {
    /// Runs `write` on a local copy, so that a loop does not store the state at every step.
    #[inline(always)]
    pub(crate) fn in_registers<T>(&mut self, write: impl FnOnce(&mut Batch<'_>) -> T) -> T {
        let mut local = Batch { buffer: self.buffer, len: self.len, partial: self.partial };
        let result = write(&mut local);
        (self.len, self.partial) = (local.len, local.partial);
        result
    }

    /// Writes at most [`WORD_BITS`] bits.
    #[inline(always)]
    pub(crate) fn put(&mut self, bits: u64, len: u32) {
        self.partial.put(bits, len);
        self.partial.flush(self.buffer, &mut self.len);
    }

    #[inline(always)]
    pub(crate) fn put_code(&mut self, code: Code) {
        let (bits, len) = (code.bits(), u32::from(code.len()));
        if len <= WORD_BITS {
            self.put(bits, len);
        } else {
            self.put(bits >> 32, len - 32);
            self.put(bits & u64::from(u32::MAX), 32);
        }
    }
}

impl<W: ByteSink> Drop for BitWriter<W> {
    fn drop(&mut self) {
        #[cfg(feature = "std")]
        if std::thread::panicking() {
            return;
        }
        if self.sink.is_some() {
            self.align();
            self.refusal = None;
            // There is no one to tell; `finish` is the way to see the error.
            let _ = self.flush();
        }
    }
}

impl<W: ByteSink + fmt::Debug> fmt::Debug for BitWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BitWriter")
            .field("sink", self.get_ref())
            .field("order", &self.order)
            .field("bit_position", &self.bit_position())
            .finish_non_exhaustive()
    }
}

#[cfg(feature = "std")]
impl<W: ByteSink> std::io::Write for BitWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.drain_if_full()?;
        let (bytes, order) = (&bytes[..bytes.len().min(DRAIN_BYTES)], self.order);
        self.batch(bytes.len().div_ceil(8), |batch| {
            let (words, tail) = bytes.as_chunks();
            for &word in words {
                batch.put_code(Code::from_parts(order.word(u64::from_be_bytes(word)), 64));
            }
            tail.iter().for_each(|&byte| batch.put(order.word(byte.into()), 8));
        });
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(BitWriter::flush(self)?)
    }
}
