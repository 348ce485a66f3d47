//! Cuts a stream into batches of whole blocks, for threads to decode.

use super::parser::{Next, Parser};
use super::span::MIN_SPAN_LEN;
use crate::block::BlockDecoder;
use crate::error::Error;

/// Neighbouring whole blocks with valid headers: enough work to be worth handing to a thread.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    /// The place before the first block.
    pub(crate) start: Parser,
    /// The place after the last block.
    pub(crate) end: Parser,
}

impl Batch {
    /// Takes the batch at the front of `input`, of at most `max_plain_len` bytes.
    ///
    /// It stops before anything but a whole block that fits. Saying why is left to the thread that
    /// goes on from there in order, which keeps errors the same for any thread count.
    pub(crate) fn find(start: Parser, mut input: &[u8], max_plain_len: usize) -> Option<Self> {
        let mut batch = Self { start, end: start };
        let mut parser = start;
        while batch.plain_len() < MIN_SPAN_LEN
            && let Ok(Next::Found(block)) = parser.next_block(&mut input)
            && block.plain_len() <= max_plain_len - batch.plain_len()
        {
            batch.end = parser;
        }
        (batch.plain_len() > 0).then_some(batch)
    }

    /// The batch's length in the stream.
    pub(crate) fn len(&self) -> usize {
        (self.end.offset() - self.start.offset()) as usize
    }

    pub(crate) fn plain_len(&self) -> usize {
        (self.end.plain_offset() - self.start.plain_offset()) as usize
    }

    /// Decodes the batch at the front of `input`. On failure, it shrinks to the good blocks.
    pub(crate) fn decode(
        &mut self,
        decoder: &mut BlockDecoder,
        input: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Error> {
        let mut input = &input[..self.len()];
        let mut parser = self.start;
        self.end = parser;
        while let Next::Found(block) = parser.next_block(&mut input)? {
            block.decode(decoder, &mut plain[self.plain_len()..][..block.plain_len()])?;
            self.end = parser;
        }
        Ok(())
    }
}
