//! The encoder that wraps an `AsyncWrite`.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, io, mem};

use tokio::io::AsyncWrite;

use super::budget::Budget;
use crate::frame::encoding::Encoding;
use crate::options::EncodeOptions;
use crate::stream::sink::{already_finished, write_zero};

pin_project_lite::pin_project! {
    /// Compresses what is written to it into one frame, and passes that to an inner writer.
    ///
    /// Call `shutdown` at the end: it finishes the frame, flushes the inner writer and shuts it
    /// down. A drop never finishes it, so the reader of a cancelled task's stream gets `UnexpectedEof`.
    ///
    /// Writes are buffered, and their sizes do not affect the output. `flush` ends the block early
    /// and flushes the inner writer: all that was written can then be decoded. A call that fails
    /// has taken nothing and lost nothing. The [module](super) has an example.
    pub struct Encoder<W> {
        #[pin]
        writer: W,
        encoding: Encoding,
        budget: Budget,
        // Whether the inner writer has been flushed after the end mark. It may then be shut down.
        is_complete: bool,
    }
}

impl<W: AsyncWrite> Encoder<W> {
    /// Makes an encoder with default options.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, EncodeOptions::default())
    }

    /// Makes an encoder. If the options name a symbol width that is not valid, every use of it
    /// fails with `InvalidInput`.
    pub fn with_options(writer: W, options: EncodeOptions) -> Self {
        let encoding = Encoding::new(options.threads(1));
        Self { writer, encoding, budget: Budget::default(), is_complete: false }
    }

    /// Writes the rest of the frame and flushes the inner writer, but does not shut that down.
    /// Any later `write` fails, until [`reset`](Self::reset).
    ///
    /// # Errors
    ///
    /// Returns the inner writer's error. Another call goes on from where this one stopped.
    pub async fn try_finish(&mut self) -> io::Result<()>
    where
        W: Unpin,
    {
        poll_fn(|cx| Pin::new(&mut *self).poll_finish(cx)).await
    }

    fn poll_finish(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.as_mut().project().encoding.finish();
        ready!(self.as_mut().poll_flush(cx))?;
        *self.project().is_complete = true;
        Poll::Ready(Ok(()))
    }

    /// Passes on all output that is due.
    fn poll_drain(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let mut this = self.project();
        loop {
            let output = this.encoding.output()?;
            if output.is_empty() {
                return Poll::Ready(Ok(()));
            }
            match ready!(this.writer.as_mut().poll_write(cx, output.filled()))? {
                0 => return Poll::Ready(Err(write_zero())),
                len => output.consume(len),
            }
        }
    }
}

impl<W> Encoder<W> {
    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The inner writer. Writing to it before the frame is finished damages the frame.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// Like [`get_mut`](Self::get_mut), for an encoder that is pinned.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut W> {
        self.project().writer
    }

    /// Returns the inner writer. Before `shutdown`, this drops what is buffered and leaves the
    /// frame unfinished.
    pub fn into_inner(self) -> W {
        self.writer
    }

    /// Starts a new frame on `writer`, and returns the old writer.
    ///
    /// The options and the memory are kept, and the totals go back to 0. Unlike the `reset` of
    /// [`crate::Encoder`], this cannot wait, so it drops what is buffered and leaves the old frame
    /// unfinished. To finish it, call [`try_finish`](Self::try_finish) or `shutdown` first.
    pub fn reset(&mut self, writer: W) -> W {
        self.encoding.reset();
        self.is_complete = false;
        mem::replace(&mut self.writer, writer)
    }

    /// The number of plain bytes that writes have taken.
    pub fn total_in(&self) -> u64 {
        self.encoding.total_in()
    }

    /// The number of compressed bytes that the inner writer has taken.
    pub fn total_out(&self) -> u64 {
        self.encoding.total_out()
    }
}

impl<W: AsyncWrite> AsyncWrite for Encoder<W> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        if self.encoding.is_finished() {
            return Poll::Ready(Err(already_finished()));
        }
        ready!(self.as_mut().poll_drain(cx))?;
        let this = self.project();
        ready!(this.budget.poll_proceed(cx));
        let len = this.encoding.accept(buf);
        this.budget.spend(len);
        Poll::Ready(Ok(len))
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.as_mut().project().encoding.flush();
        ready!(self.as_mut().poll_drain(cx))?;
        self.get_pin_mut().poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if !self.is_complete {
            ready!(self.as_mut().poll_finish(cx))?;
        }
        self.get_pin_mut().poll_shutdown(cx)
    }
}

impl<W: fmt::Debug> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("writer", &self.writer)
            .field("options", self.encoding.options())
            .finish_non_exhaustive()
    }
}
