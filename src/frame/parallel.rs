//! Codes the blocks of a slice on several threads, the caller's among them.
//!
//! Each thread takes the next piece of work as it comes free, and none waits for another.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::vec::Vec;

use super::batch::Batch;
use super::parser::Parser;
use super::span::{Full, Output, SpanEncoder, grown};
use crate::block::BlockDecoder;
use crate::error::Error;

/// Runs `work` with `own` on this thread, and with each of `helpers` on the current pool.
fn share<C: Send>(own: &mut C, helpers: &mut [C], work: impl Fn(&mut C) + Sync) {
    rayon::in_place_scope(|scope| {
        for helper in helpers {
            scope.spawn(|_| work(helper));
        }
        work(own);
    });
}

/// A panic on any thread reaches the caller when the scope ends, so poison can be ignored.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The blocks of a span, whose place is unknown until all the spans before it are coded.
struct Coded {
    index: usize,
    buffer: Vec<u8>,
    len: usize,
}

/// What the encoding threads share.
struct Assembly<'a> {
    /// How many spans threads have taken.
    taken: usize,
    /// How many spans have their place in the destination.
    placed: usize,
    /// The destination after those; `None` once a span did not fit.
    rest: Option<&'a mut [u8]>,
    unplaced: Vec<Coded>,
    buffers: &'a mut Vec<Vec<u8>>,
}

impl<'a> Assembly<'a> {
    /// The next span in order and its place, if it is coded.
    fn place_next(&mut self) -> Option<(Coded, &'a mut [u8])> {
        let at = self.unplaced.iter().position(|coded| coded.index == self.placed)?;
        let coded = self.unplaced.swap_remove(at);
        let (place, rest) = self.rest.take()?.split_at_mut_checked(coded.len)?;
        self.rest = Some(rest);
        self.placed += 1;
        Some((coded, place))
    }
}

/// Appends the blocks of all of a frame's plain bytes. `buffers` is scratch to keep between calls.
pub(crate) fn encode(
    own: &mut SpanEncoder,
    helpers: &mut [SpanEncoder],
    buffers: &mut Vec<Vec<u8>>,
    src: &[u8],
    out: &mut Output<'_>,
) -> Result<(), Full> {
    let span_len = own.span_len();
    let spare_len = out.spare().len();
    let rest = Some(out.spare());
    let assembly =
        Mutex::new(Assembly { taken: 0, placed: 0, rest, unplaced: Vec::new(), buffers });
    share(own, helpers, |encoder| {
        let mut shared = lock(&assembly);
        while shared.rest.is_some()
            && let Some(span) = src.chunks(span_len).nth(shared.taken)
        {
            let index = shared.taken;
            shared.taken += 1;
            let mut buffer = shared.buffers.pop().unwrap_or_default();
            drop(shared);
            let room = grown(&mut buffer, SpanEncoder::room(span_len));
            let len = encoder.encode_in_room(span, (index * span_len) as u64, room);

            shared = lock(&assembly);
            shared.unplaced.push(Coded { index, buffer, len });
            while let Some((coded, place)) = shared.place_next() {
                drop(shared);
                place.copy_from_slice(&coded.buffer[..coded.len]);
                shared = lock(&assembly);
                shared.buffers.push(coded.buffer);
            }
        }
    });
    let rest_len = lock(&assembly).rest.take().ok_or(Full)?.len();
    // A thread that stalled may have left the others many buffers.
    buffers.truncate(4 * (1 + helpers.len()));
    out.claim(spare_len - rest_len).map(drop)
}

/// What the decoding threads share.
struct Remainder<'a> {
    parser: Parser,
    src: &'a [u8],
    dst: &'a mut [u8],
    /// The earliest failure so far, and the offset of its batch.
    failure: Option<(u64, Error)>,
}

impl<'a> Remainder<'a> {
    /// The next batch, its bytes and its destination.
    fn take(&mut self) -> Option<(Batch, &'a [u8], &'a mut [u8])> {
        if self.failure.is_some() {
            return None;
        }
        let batch = Batch::find(self.parser, self.src, self.dst.len())?;
        self.parser = batch.end;
        let input = self.src.split_off(..batch.len())?;
        Some((batch, input, self.dst.split_off_mut(..batch.plain_len())?))
    }

    fn fail(&mut self, offset: u64, error: Error) {
        if self.failure.as_ref().is_none_or(|(earliest, _)| offset < *earliest) {
            self.failure = Some((offset, error));
        }
    }
}

/// Decodes the whole blocks at the front of `src` that fit `dst`, and returns the place after them.
pub(crate) fn decode(
    own: &mut BlockDecoder,
    helpers: &mut [BlockDecoder],
    parser: Parser,
    src: &[u8],
    dst: &mut [u8],
) -> Result<Parser, Error> {
    let remainder = Mutex::new(Remainder { parser, src, dst, failure: None });
    let take = || lock(&remainder).take();
    share(own, helpers, |decoder| {
        while let Some((mut batch, input, plain)) = take() {
            if let Err(error) = batch.decode(decoder, input, plain) {
                lock(&remainder).fail(batch.start.offset(), error);
            }
        }
    });
    let mut remainder = lock(&remainder);
    remainder.failure.take().map_or(Ok(remainder.parser), |(_, error)| Err(error))
}
