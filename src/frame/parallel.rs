//! Codes spans on several threads, the caller's among them.

use alloc::vec::Vec;
use core::{iter, mem};

use super::buffer::Buffer;
use super::parser::{Next, Parser};
use super::span::{Full, MIN_SPAN_LEN, Output, SpanEncoder, Start};
use crate::block::{BlockDecoder, Container};
use crate::options::{DecodeOptions, EncodeOptions};
use crate::threads::{Job, Pipeline};

/// Codes a span into `blocks`. A stream's jobs own their spans, and a slice's borrow them.
pub(super) struct EncodeJob<'a, S> {
    pub(super) span: S,
    pub(super) start: Start,
    pub(super) blocks: Buffer,
    /// Where the blocks that the buffer still holds go first. In a slice, their place was unknown
    /// until all spans before them were coded.
    pub(super) place: &'a mut [u8],
}

impl<S: AsRef<[u8]> + Send> Job for EncodeJob<'_, S> {
    type Coder = SpanEncoder;
    /// One that runs, and one that waits, so that no thread is idle while the caller is busy.
    const PER_THREAD: usize = 2;

    fn run(&mut self, encoder: &mut SpanEncoder) {
        self.blocks.consume_into(self.place);
        encoder.append(self.span.as_ref(), self.start, &mut self.blocks);
    }
}

/// The scratch memory of the other encoding threads, which is kept between calls.
#[derive(Default)]
pub(crate) struct EncodeHelpers {
    encoders: Vec<SpanEncoder>,
    buffers: Vec<Buffer>,
}

impl EncodeHelpers {
    /// Appends the blocks of all of a frame's plain bytes.
    pub(crate) fn encode(
        &mut self,
        options: &EncodeOptions,
        own: &mut SpanEncoder,
        src: &[u8],
        out: &mut Output<'_>,
    ) -> Result<(), Full> {
        let span_len = own.span_len();
        let mut spans = src.chunks(span_len).zip((0..).step_by(span_len)).peekable();
        let mut rest = out.spare();
        let spare_len = rest.len();
        Pipeline::scope(options.threads.0, &mut self.encoders, |pipeline| {
            loop {
                let (place, blocks) = if spans.peek().is_some() && !pipeline.is_full() {
                    (&mut [][..], self.buffers.pop().unwrap_or_default())
                } else {
                    let Some(EncodeJob { blocks, .. }) = pipeline.pop(own) else { return Ok(()) };
                    if blocks.is_empty() {
                        self.buffers.push(blocks);
                        continue;
                    }
                    (rest.split_off_mut(..blocks.len()).ok_or(Full)?, blocks)
                };
                let (span, position) = spans.next().unwrap_or_default();
                let job = EncodeJob { blocks, place, span, start: Start { position, origin: 0 } };
                pipeline.push(job, || SpanEncoder::new(options));
            }
        })?;
        let len = spare_len - rest.len();
        out.claim(len).map(drop)
    }
}

/// The compressed and the plain length of the whole blocks at the front of `input`, with the place
/// after them. It goes on while `takes` accepts the plain lengths so far and of the next block.
pub(super) fn measure(
    start: Parser,
    mut input: &[u8],
    takes: impl Fn(usize, usize) -> bool,
) -> (usize, usize, Parser) {
    let (mut parser, mut end, mut plain_len) = (start, start, 0);
    while let Ok(Next::Found(block)) = parser.next_block(&mut input)
        && takes(plain_len, block.plain_len())
    {
        plain_len += block.plain_len();
        end = parser;
    }
    ((end.offset() - start.offset()) as usize, plain_len, end)
}

/// Decodes a span from `parser` on, and shrinks `plain` to what a bad block leaves unfilled.
struct DecodeJob<'a> {
    parser: Parser,
    input: &'a [u8],
    plain: &'a mut [u8],
}

impl Job for DecodeJob<'_> {
    type Coder = BlockDecoder;
    /// Its jobs hold no memory, so many can wait.
    const PER_THREAD: usize = 16;

    fn run(&mut self, decoder: &mut BlockDecoder) {
        let mut parser = self.parser;
        while let Ok(Next::Found(block)) = parser.next_block(&mut self.input)
            && block.decode(decoder, &mut self.plain[..block.plain_len()]).is_ok()
        {
            self.plain = &mut mem::take(&mut self.plain)[block.plain_len()..];
            self.parser = parser;
        }
    }
}

/// The scratch memory of the other decoding threads, which is kept between calls.
#[derive(Default)]
pub(crate) struct DecodeHelpers(Vec<BlockDecoder>);

impl DecodeHelpers {
    /// Decodes the blocks at the front of `input` to `dst`, unless they make just one span. Moves
    /// `parser` and `input` over them, and returns their plain length.
    ///
    /// It stops before anything but a good, whole block that fits. Saying why is left to the
    /// caller, who goes on from there alone: so errors are the same for any thread count.
    pub(crate) fn decode(
        &mut self,
        (options, threads): (&DecodeOptions, usize),
        own: &mut BlockDecoder,
        (parser, input): (&mut Parser, &mut &[u8]),
        mut dst: &mut [u8],
    ) -> usize {
        let start = *parser;
        let (mut ahead, mut rest) = (start, *input);
        let mut jobs = iter::from_fn(|| {
            let takes = |len, next| len < MIN_SPAN_LEN && next <= dst.len() - len;
            let (len, plain_len @ 1.., end) = measure(ahead, rest, takes) else { return None };
            let (input, plain) = (rest.split_off(..len)?, dst.split_off_mut(..plain_len)?);
            Some(DecodeJob { parser: mem::replace(&mut ahead, end), input, plain })
        });
        let (Some(first), Some(second)) = (jobs.next(), jobs.next()) else { return 0 };
        let mut jobs = [first, second].into_iter().chain(jobs.fuse());
        Pipeline::scope(threads, &mut self.0, |pipeline| {
            loop {
                while !pipeline.is_full()
                    && let Some(job) = jobs.next()
                {
                    pipeline.push(job, || options.block_decoder(Container::Frame));
                }
                let Some(job) = pipeline.pop(own) else { break };
                *parser = job.parser;
                if !job.plain.is_empty() {
                    break;
                }
            }
        });
        *input = &input[(parser.offset() - start.offset()) as usize..];
        (parser.plain_offset() - start.plain_offset()) as usize
    }
}
