//! The buffered bit writer.

use core::convert::Infallible;
use core::fmt;

use super::buffer::{Buffer, IO_BYTES};
use super::code::check_field;
use super::{BitCursorMut, BitOrder, BitState, ByteSink, Code, MsbFirst};
use crate::error::Error;

/// A call may start while the buffer has this much room: a code word of 64 bits, and [`SPARE_BYTES`].
const MIN_ROOM_BYTES: usize = 8 + SPARE_BYTES;

/// No call's bits reach into the buffer's last bytes: they are for the word that is held when the
/// call starts, and the one that may be held after it.
const SPARE_BYTES: usize = 16;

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
    /// The whole bytes are `..state.next`. `..mirrored` are in the stream's bit order, and the others
    /// have their first bit on top. `..sent` have reached the sink.
    buffer: Buffer,
    mirrored: usize,
    sent: usize,
    /// A cursor on the buffer. It holds the latest bits, until they would fill a word.
    state: BitState,
    /// The bits that `state` holds stay below this: 64, or 0 while the next call must make room.
    limit: u32,
    /// The number of bytes that came before the buffer's first.
    base: u64,
    /// An error from the sink that no call has reported yet.
    refusal: Option<Error>,
    order: BitOrder,
    padding_bit: bool,
}

impl<W: ByteSink> BitWriter<W> {
    /// A writer that puts the most significant bit first, and pads with zeros.
    #[inline(always)]
    pub fn new(sink: W) -> Self {
        Self::with_order(sink, BitOrder::MsbFirst)
    }

    /// A writer with the given bit order, that pads with zeros.
    #[inline(always)]
    pub fn with_order(sink: W, order: BitOrder) -> Self {
        Self {
            sink: Some(sink),
            buffer: Buffer::new(),
            mirrored: 0,
            sent: 0,
            state: BitState::default(),
            limit: 64,
            base: 0,
            refusal: None,
            order,
            padding_bit: false,
        }
    }

    /// Chooses the bit that fills up a partial byte: `true` for ones, as in JPEG and HPACK.
    #[must_use]
    #[inline(always)]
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
        let bits = match self.order {
            BitOrder::MsbFirst => value.wrapping_shl(64 - u32::from(len)),
            BitOrder::LsbFirst => value.reverse_bits(),
        };
        self.write_window(|| Ok((bits, len.into())))
    }

    /// Writes a code word from its first bit on, whatever the [`BitOrder`].
    ///
    /// # Errors
    ///
    /// The sink's.
    #[inline]
    pub fn write_code(&mut self, code: Code) -> Result<(), Error> {
        self.write_window(|| Ok((code.left_aligned(), code.len().into())))
    }

    /// Pads to the next byte boundary, and returns the number of bits that took, 0 to 7.
    #[inline]
    pub fn align(&mut self) -> u8 {
        let (len, bits) =
            (self.state.count.wrapping_neg() % 8, u64::from(self.padding_bit).wrapping_neg());
        let Ok(()) = self.go_on::<Infallible>(|| Ok((bits & !(u64::MAX >> len), len)));
        len as u8
    }

    /// The number of bits written so far, with padding.
    #[inline]
    pub fn bit_position(&self) -> u64 {
        8 * (self.base + self.state.next as u64) + u64::from(self.state.count)
    }

    /// Hands every whole byte to the sink, but does not flush it: for a caller who takes the bytes
    /// from there, to stuff them for one. A partial byte stays in the writer, unless
    /// [`align`](Self::align) comes first.
    ///
    /// ```
    /// let mut writer = huffio::BitWriter::new(Vec::new());
    /// writer.write_bits(0xff_1, 12)?;
    /// writer.drain()?;
    /// assert_eq!(std::mem::take(writer.get_mut()), [0xff]);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The sink's, or [`Error::SinkFull`]. Another call goes on where this one stopped.
    #[inline]
    pub fn drain(&mut self) -> Result<(), Error> {
        if self.refusal.is_some() {
            self.report_refusal()?;
        }
        // If the sink fails, the next call looks at how much is waiting.
        self.limit = 0;
        if self.state.count >= 8 {
            self.with_cursor(|_| ());
        }
        let bytes = &mut self.buffer.bytes_mut()[..self.state.next];
        self.order.mirror(&mut bytes[self.mirrored..]);
        self.mirrored = bytes.len();
        let sink = self.sink.as_mut().expect(HAS_SINK);
        while self.sent < bytes.len() {
            match sink.push_bytes(&bytes[self.sent..])? {
                0 => return Err(Error::SinkFull),
                taken => self.sent += taken,
            }
        }
        self.base += bytes.len() as u64;
        (self.state.next, self.mirrored, self.sent, self.limit) = (0, 0, 0, 64);
        Ok(())
    }

    /// [Drains](Self::drain) the writer, and flushes the sink.
    ///
    /// # Errors
    ///
    /// As `drain`.
    #[inline]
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
    #[inline(always)]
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

    /// The sink. Call [`drain`](Self::drain) before writing to it.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.as_mut().expect(HAS_SINK)
    }

    /// Writes a window and its length, 0 to 64, as a call of its own. Its other bits are zeros.
    #[inline(always)]
    pub(crate) fn write_window(
        &mut self,
        find: impl FnOnce() -> Result<(u64, u32), Error>,
    ) -> Result<(), Error> {
        self.hold(find, Self::begin)
    }

    /// As [`write_window`](Self::write_window), in the middle of a call. Only `find` can fail it.
    #[inline(always)]
    pub(crate) fn go_on<E>(
        &mut self,
        find: impl FnOnce() -> Result<(u64, u32), E>,
    ) -> Result<(), E> {
        self.hold(find, |writer| {
            writer.resume();
            Ok(())
        })
    }

    /// Adds a window to the bits held. Once they would fill a word, it has `make_room` and stores them.
    #[inline(always)]
    fn hold<E>(
        &mut self,
        find: impl FnOnce() -> Result<(u64, u32), E>,
        make_room: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        // The state is loaded first and stored last, so a caller's loop can keep it in registers.
        let BitState { bits, count, .. } = self.state;
        let (window, len) = find()?;
        (self.state.bits, self.state.count) = if count + len < self.limit {
            (bits | BitOrder::MsbFirst.delay(window, count), count + len)
        } else {
            make_room(self)?;
            let mut cursor = BitCursorMut::<MsbFirst>::new(self.buffer.bytes_mut());
            cursor.state.set(&self.state);
            cursor.flush();
            cursor.write_window(window, len);
            self.state.next = cursor.state.next;
            (cursor.state.bits, cursor.state.count)
        };
        Ok(())
    }

    /// Lets `write` add the bits that there is room for: 64 after [`begin`](Self::begin), or what
    /// [`resume`](Self::resume) returned.
    #[inline(always)]
    pub(crate) fn with_cursor<T>(
        &mut self,
        write: impl FnOnce(&mut BitCursorMut<'_, MsbFirst>) -> T,
    ) -> T {
        let mut cursor = BitCursorMut::new(self.buffer.bytes_mut());
        cursor.state.set(&self.state);
        let result = write(&mut cursor);
        cursor.flush();
        self.state.set(&cursor.state);
        result
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.state.next + MIN_ROOM_BYTES > self.buffer.bytes().len()
    }

    /// Makes room at the start of a call: the one place where the sink may fail it.
    #[inline(always)]
    pub(crate) fn begin(&mut self) -> Result<(), Error> {
        if self.is_full() || self.limit == 0 { self.make_room() } else { Ok(()) }
    }

    /// Makes room in the middle of a call, which can no longer fail with nothing written, and
    /// returns how much: 64 bits or more. If the sink refuses, the buffer grows and the error waits.
    #[inline(always)]
    pub(crate) fn resume(&mut self) -> usize {
        if self.is_full() {
            self.make_room_or_defer();
        }
        8 * (self.buffer.bytes().len() - self.state.next - SPARE_BYTES).min(IO_BYTES)
    }

    /// The buffer grows until it is worth a call of the sink.
    #[cold]
    #[inline(never)]
    fn make_room(&mut self) -> Result<(), Error> {
        if self.state.next + MIN_ROOM_BYTES > IO_BYTES {
            return self.drain();
        } else if self.is_full() {
            self.buffer.grow();
        }
        self.limit = 64;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn make_room_or_defer(&mut self) {
        if self.refusal.is_none() {
            self.refusal = self.make_room().err();
        }
        if self.is_full() {
            self.buffer.grow();
        }
    }

    #[cold]
    fn report_refusal(&mut self) -> Result<(), Error> {
        match self.refusal.take() {
            // The sink may have become ready since, and would not say so again.
            #[cfg(feature = "std")]
            Some(Error::Io(error)) if error.kind() == std::io::ErrorKind::WouldBlock => Ok(()),
            refusal => refusal.map_or(Ok(()), Err),
        }
    }

    /// Finishes a writer that is being dropped.
    #[inline(never)]
    fn finish_quietly(&mut self) {
        #[cfg(feature = "std")]
        if std::thread::panicking() {
            return;
        }
        self.align();
        self.refusal = None;
        // There is no one to tell; `finish` is the way to see the error.
        let _ = self.flush();
    }
}

const HAS_SINK: &str = "only `finish` takes the sink, and it consumes the writer";

impl<W: ByteSink> Drop for BitWriter<W> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.sink.is_some() {
            self.finish_quietly();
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
        let bytes = &bytes[..bytes.len().min(IO_BYTES)];
        let order = self.order;
        let mut put = |word: u64, len: u32| {
            let Ok(()) = self.go_on::<Infallible>(|| Ok((order.orient(order.swap(word)), len)));
        };
        let (words, tail) = bytes.as_chunks();
        words.iter().for_each(|&word| put(u32::from_le_bytes(word).into(), 32));
        tail.iter().for_each(|&byte| put(byte.into(), 8));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(BitWriter::flush(self)?)
    }
}
