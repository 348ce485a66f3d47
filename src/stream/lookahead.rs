//! Decodes the blocks that have already arrived, on several threads.

use std::mem;
use std::sync::Arc;
use std::vec::Vec;

use super::buffer::Buffer;
use super::pipeline::{Job, Pipeline};
use crate::block::BlockDecoder;
use crate::error::Error;
use crate::frame::batch::Batch;
use crate::frame::parser::Parser;
use crate::frame::span::MIN_SPAN_LEN;
use crate::kernel::Kernel;

// These two keep a decoder under 64 MiB. A `BlockDecoder` holds up to three times its largest
// block plus 1 MiB: so 13 MiB for the caller's, and 14 MiB for three helpers'. Eight jobs hold
// 12 MiB, the input buffer 7 MiB and the output buffer 5 MiB.
const MAX_THREADS: usize = 4;
const MAX_BATCH_LEN: usize = (1 << 20) + MIN_SPAN_LEN;

/// A buffer that has grown past this for a large block is not handed to a job.
const MAX_JOB_CAPACITY: usize = 3 << 19;

pub(super) struct Lookahead {
    pipeline: Pipeline<BatchJob>,
    kernel: Kernel,
    loan: Option<Loan>,
    spare_buffers: Vec<Buffer>,
}

/// The decoder's input buffer, for as long as jobs read it.
struct Loan {
    input: Arc<Buffer>,
    /// The offset of the buffer's front.
    offset: u64,
    /// The place after the last batch handed out; `None` once there are no more.
    next: Option<Parser>,
    /// The damage after the bytes that were last delivered.
    failure: Option<Error>,
}

struct BatchJob {
    batch: Batch,
    /// The lent buffer and the batch's index in it, until the job has run.
    input: Option<(Arc<Buffer>, usize)>,
    plain: Buffer,
    failure: Option<Error>,
}

impl Job for BatchJob {
    type Coder = BlockDecoder;

    fn run(&mut self, decoder: &mut BlockDecoder) {
        if let Some((input, at)) = self.input.take() {
            self.plain.clear();
            let plain = self.plain.space(self.batch.plain_len());
            self.failure = self.batch.decode(decoder, &input.filled()[at..], plain).err();
            self.plain.commit(self.batch.plain_len());
        }
    }
}

impl Lookahead {
    pub(super) fn new(threads: usize, kernel: Kernel) -> Self {
        let pipeline = Pipeline::new(threads.min(MAX_THREADS));
        Self { pipeline, kernel, loan: None, spare_buffers: Vec::new() }
    }

    /// Replaces `plain` with the batch after `parser`, and moves `parser` over it.
    ///
    /// `input` is taken away meanwhile. When no whole batch is left in it, this returns `false`,
    /// and `input` is back, holding the bytes after `parser`.
    pub(super) fn next(
        &mut self,
        decoder: &mut BlockDecoder,
        parser: &mut Parser,
        input: &mut Buffer,
        plain: &mut Buffer,
    ) -> Result<bool, Error> {
        let loan = self.loan.get_or_insert_with(|| Loan {
            input: Arc::new(mem::take(input)),
            offset: parser.offset(),
            next: Some(*parser),
            failure: None,
        });
        if let Some(error) = loan.failure.take() {
            return Err(error);
        }
        while !self.pipeline.is_full()
            && let Some(start) = loan.next
        {
            let at = (start.offset() - loan.offset) as usize;
            let batch = Batch::find(start, &loan.input.filled()[at..], MAX_BATCH_LEN);
            loan.next = batch.map(|batch| batch.end);
            if let Some(batch) = batch {
                let input = Some((Arc::clone(&loan.input), at));
                let plain = self.spare_buffers.pop().unwrap_or_default();
                let job = BatchJob { batch, input, plain, failure: None };
                self.pipeline.push(job, || BlockDecoder::new(self.kernel));
            }
        }
        let Some(job) = self.pipeline.pop(decoder) else {
            let decoded_len = (parser.offset() - loan.offset) as usize;
            self.cancel(decoder, input);
            input.consume(decoded_len);
            return Ok(false);
        };
        *parser = job.batch.end;
        loan.failure = job.failure;
        let used = mem::replace(plain, job.plain);
        if used.capacity() <= MAX_JOB_CAPACITY {
            self.spare_buffers.push(used);
        }
        Ok(true)
    }

    /// Forgets all work ahead, and gives `input` back as it was taken.
    pub(super) fn cancel(&mut self, decoder: &mut BlockDecoder, input: &mut Buffer) {
        self.pipeline.drop_waiting();
        while let Some(job) = self.pipeline.pop(decoder) {
            self.spare_buffers.push(job.plain);
        }
        if let Some(loan) = self.loan.take() {
            *input = Arc::into_inner(loan.input).expect("only unfinished jobs share the input");
        }
    }
}
