//! The decoder that wraps an `AsyncRead`.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, io, mem};

use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};

use super::budget::Budget;
use crate::frame::decoding::{Decoding, Step};
use crate::options::DecodeOptions;

pin_project_lite::pin_project! {
    /// Reads a stream from an inner reader, and gives its plain bytes.
    ///
    /// No byte is given before its block's checksum has passed, and the inner reader is never
    /// polled while there are bytes to give. The errors are those of [`crate::Decoder`]: damage is
    /// `InvalidData`, and a cut is `UnexpectedEof`. The [module](super) has an example.
    pub struct Decoder<R> {
        #[pin]
        reader: R,
        decoding: Decoding,
        budget: Budget,
    }
}

impl<R: AsyncRead> Decoder<R> {
    /// Makes a decoder with default options. The stream starts where the reader stands.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, DecodeOptions::default())
    }

    /// Makes a decoder. The stream starts where the reader stands.
    pub fn with_options(reader: R, options: DecodeOptions) -> Self {
        Self { reader, decoding: Decoding::new(options.threads(1)), budget: Budget::default() }
    }

    /// Reads until there are plain bytes. Returns their length if they are still to be decoded, to
    /// the caller's `room`. Otherwise they are in the buffer, which stays empty at the end.
    fn poll_fetch(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        room: usize,
    ) -> Poll<io::Result<Option<usize>>> {
        let mut this = self.project();
        while this.decoding.plain().is_empty() {
            ready!(this.budget.poll_proceed(cx));
            match this.decoding.advance(room)? {
                Step::Fits(len) => {
                    this.budget.spend(len);
                    return Poll::Ready(Ok(Some(len)));
                }
                Step::Buffered => this.budget.spend(this.decoding.plain().len()),
                Step::Done => break,
                Step::NeedInput => {
                    let mut space = ReadBuf::new(this.decoding.space());
                    ready!(this.reader.as_mut().poll_read(cx, &mut space))?;
                    let len @ 1.. = space.filled().len() else {
                        this.decoding.end()?;
                        break;
                    };
                    this.decoding.commit(len);
                    this.budget.spend(len);
                }
            }
        }
        Poll::Ready(Ok(None))
    }
}

impl<R> Decoder<R> {
    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.reader
    }

    /// The inner reader. Reading from it in mid-stream looks like damage.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    /// Like [`get_mut`](Self::get_mut), for a decoder that is pinned.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut R> {
        self.project().reader
    }

    /// Returns the inner reader, and drops what is buffered.
    ///
    /// With [`single_frame`](DecodeOptions::single_frame), once a read has given no bytes, the
    /// reader stands at the first byte after the frame.
    pub fn into_inner(self) -> R {
        self.reader
    }

    /// Drops what is buffered and any error, starts a new stream from `reader`, and returns the old
    /// reader.
    ///
    /// The options and the memory are kept, and the totals go back to 0.
    pub fn reset(&mut self, reader: R) -> R {
        self.decoding.reset();
        mem::replace(&mut self.reader, reader)
    }

    /// The number of compressed bytes that have been decoded. More may have been read.
    pub fn total_in(&self) -> u64 {
        self.decoding.offset()
    }

    /// The number of plain bytes that reads have given.
    pub fn total_out(&self) -> u64 {
        self.decoding.plain_offset()
    }
}

impl<R: AsyncRead> AsyncRead for Decoder<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buf.remaining() == 0 {
            return Poll::Ready(Ok(()));
        }
        let fits = ready!(self.as_mut().poll_fetch(cx, buf.remaining()))?;
        let decoding = self.project().decoding;
        if let Some(len) = fits {
            let len = decoding.decode_into(buf.initialize_unfilled_to(len))?;
            buf.advance(len);
        } else {
            let plain = decoding.plain();
            let len = plain.len().min(buf.remaining());
            buf.put_slice(&plain.filled()[..len]);
            plain.consume(len);
        }
        Poll::Ready(Ok(()))
    }
}

impl<R: AsyncRead> AsyncBufRead for Decoder<R> {
    fn poll_fill_buf(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        ready!(self.as_mut().poll_fetch(cx, 0))?;
        Poll::Ready(Ok(self.project().decoding.plain().filled()))
    }

    fn consume(self: Pin<&mut Self>, amount: usize) {
        self.project().decoding.plain().consume(amount);
    }
}

impl<R: fmt::Debug> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("reader", &self.reader)
            .field("options", self.decoding.options())
            .finish_non_exhaustive()
    }
}
