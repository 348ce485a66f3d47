//! The buffered bit writer.

use alloc::vec::Vec;
use core::fmt;

use super::code::check_field;
use super::stage::{FULL_BITS, Stage};
use super::{BitOrder, ByteSink, Code};
use crate::error::Error;

/// The sink is left alone until this many bytes wait for it.
const HOLD_BYTES: usize = 32 * 1024;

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
/// It allocates nothing for the first 480 bytes.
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
    stage: Stage,
    /// A call may put bits on the stage while it has fewer than this many. It is 0 while the
    /// backlog is too long, so that one test serves for both.
    room: usize,
    /// The bytes before the stage, in the stream's bit order. `..sent` has reached the sink.
    backlog: Vec<u8>,
    sent: usize,
    /// The backlog goes to the sink once it has this many bytes.
    hold: usize,
    /// The number of bytes that have left the stage.
    taken: u64,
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
            stage: Stage::new(),
            room: FULL_BITS,
            backlog: Vec::new(),
            sent: 0,
            hold: HOLD_BYTES,
            taken: 0,
            refusal: None,
            order,
            padding_bit: false,
        }
    }

    /// As [`new`](Self::new), for a sink in memory: it holds nothing back, and so never allocates.
    pub(crate) fn direct(sink: W) -> Self {
        let mut writer = Self::new(sink);
        writer.hold = 0;
        writer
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
        self.begin()?.put_code(code);
        Ok(())
    }

    /// Pads to the next byte boundary, and returns the number of bits that took, 0 to 7.
    pub fn align(&mut self) -> u8 {
        let len = (self.stage.len().wrapping_neg() % 8) as u32;
        let bits = if self.padding_bit { !(u64::MAX >> len) } else { 0 };
        self.stage.put(bits, len);
        len as u8
    }

    /// The number of bits written so far, with padding.
    pub fn bit_position(&self) -> u64 {
        8 * self.taken + self.stage.len() as u64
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

    /// Writes the bits that `find` gives, in the form that [`Stage::put`] takes. If there are none,
    /// or no room for them, all is left to `slowly`.
    #[inline(always)]
    pub(crate) fn write_or(
        &mut self,
        find: impl FnOnce() -> Option<(u64, u32)>,
        slowly: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // Loading the state first, and storing it last on both ways, lets a caller's loop keep it
        // in registers.
        let tail = self.stage.tail();
        let (tail, (bits, len)) = match find() {
            Some(word) if tail.len() < self.room => (tail, word),
            _ => {
                slowly(self)?;
                (self.stage.tail(), (0, 0))
            }
        };
        self.stage.put_after(tail, bits, len);
        Ok(())
    }

    /// The stage, with room, at the start of a call: the one place where the sink may fail it.
    #[inline(always)]
    pub(crate) fn begin(&mut self) -> Result<&mut Stage, Error> {
        if self.stage.len() >= self.room {
            self.make_room()?;
        }
        Ok(&mut self.stage)
    }

    /// The stage, with room, in the middle of a call, which can no longer fail with nothing
    /// written. If the sink refuses, the rest of the call goes to the backlog and the error waits.
    #[inline(always)]
    pub(crate) fn resume(&mut self) -> &mut Stage {
        if self.stage.len() >= FULL_BITS {
            self.make_room_or_defer();
        }
        &mut self.stage
    }

    #[cold]
    #[inline(never)]
    fn make_room(&mut self) -> Result<(), Error> {
        if self.backlog.len() >= self.hold {
            return self.drain();
        }
        self.spill();
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn make_room_or_defer(&mut self) {
        match self.refusal {
            None => self.refusal = self.make_room().err(),
            Some(_) => self.spill(),
        }
    }

    /// Moves the stage's whole bytes to the backlog.
    fn spill(&mut self) {
        let bytes = self.stage.take_bytes();
        self.order.convert(bytes);
        self.taken += bytes.len() as u64;
        self.backlog.extend_from_slice(bytes);
    }

    /// Hands every whole byte to the sink. Those that it does not take stay in the backlog.
    fn drain(&mut self) -> Result<(), Error> {
        match self.refusal.take() {
            // The sink may have become ready since, and would not say so again.
            #[cfg(feature = "std")]
            Some(Error::Io(error)) if error.kind() == std::io::ErrorKind::WouldBlock => {}
            Some(error) => return Err(error),
            None => {}
        }
        let result = if self.backlog.is_empty() {
            let (bytes, mut sent) = (self.stage.take_bytes(), 0);
            self.order.convert(bytes);
            self.taken += bytes.len() as u64;
            send(self.sink.as_mut().expect(HAS_SINK), bytes, &mut sent)
                .inspect_err(|_| self.backlog.extend_from_slice(&bytes[sent..]))
        } else {
            self.spill();
            send(self.sink.as_mut().expect(HAS_SINK), &self.backlog, &mut self.sent)
        };
        if result.is_ok() {
            self.backlog.clear();
            self.sent = 0;
        }
        self.room = if self.backlog.len() > self.hold { 0 } else { FULL_BITS };
        result
    }
}

const HAS_SINK: &str = "only `finish` takes the sink, and it consumes the writer";

/// Pushes `bytes[*sent..]`, and keeps count in `sent`.
fn send(sink: &mut impl ByteSink, bytes: &[u8], sent: &mut usize) -> Result<(), Error> {
    while *sent < bytes.len() {
        match sink.push_bytes(&bytes[*sent..])? {
            0 => return Err(Error::SinkFull),
            taken => *sent += taken,
        }
    }
    Ok(())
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
        self.begin()?;
        let (bytes, order) = (&bytes[..bytes.len().min(HOLD_BYTES)], self.order);
        let (words, tail) = bytes.as_chunks();
        for &word in words {
            self.resume().put_code(Code::from_parts(order.word(u64::from_be_bytes(word)), 64));
        }
        tail.iter().for_each(|&byte| self.resume().put(order.word(u64::from(byte) << 56), 8));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(BitWriter::flush(self)?)
    }
}
