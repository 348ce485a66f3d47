//! The buffers of a frame that is being written.

use std::io::{self, Read};
use std::mem;
use std::vec::Vec;

use super::buffer::Buffer;
use super::pipeline::{Job, Pipeline};
use crate::frame::header::{EndMark, MAGIC};
use crate::frame::span::SpanEncoder;
use crate::options::EncodeOptions;

/// The size of the first read from a source. Later ones grow with the stream.
const FIRST_READ_LEN: usize = 4 << 10;

/// Takes plain bytes and gives the bytes of one frame.
///
/// Input may be added only when [`output`](Self::output) has just been empty. That bounds the
/// memory, and lets a writer fail before it has taken anything.
pub(super) struct Encoding {
    options: EncodeOptions,
    encoder: SpanEncoder,
    /// The span that is being gathered.
    staged: Buffer,
    /// The position of that span.
    position: u64,
    /// Compressed bytes to pass on. They come before those in the pipeline.
    ready: Buffer,
    phase: Phase,
    pipeline: Option<Pipeline<SpanJob>>,
    spare_jobs: Vec<SpanJob>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Open,
    /// All input so far must be passed on before more is taken.
    Flushing,
    /// The same, and then the end mark.
    Ending,
    /// The end mark is in `ready`, or passed on.
    Ended,
}

#[derive(Default)]
struct SpanJob {
    span: Buffer,
    position: u64,
    blocks: Buffer,
}

impl Job for SpanJob {
    type Coder = SpanEncoder;

    fn run(&mut self, encoder: &mut SpanEncoder) {
        append_blocks(encoder, self.span.filled(), self.position, &mut self.blocks);
        self.span.clear();
    }
}

fn append_blocks(encoder: &mut SpanEncoder, span: &[u8], position: u64, out: &mut Buffer) {
    let len = encoder.encode_in_room(span, position, out.space(SpanEncoder::room(span.len())));
    out.commit(len);
}

impl Encoding {
    pub(super) fn new(options: EncodeOptions) -> Self {
        let mut ready = Buffer::default();
        ready.extend(&MAGIC);
        let threads = options.threads.count();
        Self {
            encoder: SpanEncoder::new(&options),
            options,
            staged: Buffer::default(),
            position: 0,
            ready,
            phase: Phase::Open,
            pipeline: (threads > 1).then(|| Pipeline::new(threads)),
            spare_jobs: Vec::new(),
        }
    }

    pub(super) fn options(&self) -> &EncodeOptions {
        &self.options
    }

    /// Whether [`finish`](Self::finish) has been called.
    #[inline]
    pub(super) fn is_finished(&self) -> bool {
        matches!(self.phase, Phase::Ending | Phase::Ended)
    }

    /// Whether a span is part gathered, in which case no output is due.
    #[inline]
    pub(super) fn is_gathering(&self) -> bool {
        !self.staged.is_empty()
    }

    /// Takes bytes from the front of `plain`, up to the end of a span, and returns how many.
    #[inline]
    pub(super) fn accept(&mut self, plain: &[u8]) -> usize {
        let span_len = self.encoder.span_len();
        let plain = &plain[..plain.len().min(span_len - self.staged.len())];
        if plain.len() == span_len && self.pipeline.is_none() {
            append_blocks(&mut self.encoder, plain, self.position, &mut self.ready);
            self.position += span_len as u64;
        } else {
            self.staged.extend(plain);
            if self.staged.len() == span_len {
                self.end_span();
            }
        }
        plain.len()
    }

    /// Takes what one `read` gives, and finishes at the end of the source.
    pub(super) fn read_from(&mut self, source: &mut impl Read) -> io::Result<()> {
        let span_len = self.encoder.span_len();
        let mut len = span_len - self.staged.len();
        if self.position == 0 {
            len = len.min(self.staged.len().max(FIRST_READ_LEN));
        }
        if self.staged.read_from(source, len)? == 0 {
            self.finish();
        } else if self.staged.len() == span_len {
            self.end_span();
        }
        Ok(())
    }

    /// Makes all input so far come out.
    pub(super) fn flush(&mut self) {
        self.cut(Phase::Flushing);
    }

    /// Makes all input so far come out, and then the end mark.
    pub(super) fn finish(&mut self) {
        self.cut(Phase::Ending);
    }

    /// The compressed bytes that are due, of which the caller consumes what it passes on.
    pub(super) fn output(&mut self) -> io::Result<&mut Buffer> {
        self.options.symbols.check()?;
        if self.ready.is_empty()
            && let Some(pipeline) = &mut self.pipeline
        {
            let must_wait = self.phase != Phase::Open || pipeline.is_full();
            let job = if must_wait { pipeline.pop(&mut self.encoder) } else { pipeline.try_pop() };
            if let Some(mut job) = job {
                mem::swap(&mut self.ready, &mut job.blocks);
                self.spare_jobs.push(job);
            }
        }
        if self.pipeline.as_ref().is_none_or(Pipeline::is_empty) {
            match self.phase {
                Phase::Flushing => self.phase = Phase::Open,
                Phase::Ending => {
                    let mark = EndMark { total: self.position };
                    mark.write(self.ready.space(mark.len()));
                    self.ready.commit(mark.len());
                    self.phase = Phase::Ended;
                }
                Phase::Open | Phase::Ended => {}
            }
        }
        Ok(&mut self.ready)
    }

    /// What is left of the last [`output`](Self::output).
    pub(super) fn ready(&mut self) -> &mut Buffer {
        &mut self.ready
    }

    fn cut(&mut self, phase: Phase) {
        if !self.is_finished() {
            self.phase = phase;
            if self.is_gathering() {
                self.end_span();
            }
        }
    }

    fn end_span(&mut self) {
        let position = self.position;
        self.position += self.staged.len() as u64;
        match &mut self.pipeline {
            // A lone span that the caller waits for gains nothing from another thread.
            Some(pipeline) if self.phase == Phase::Open || !pipeline.is_empty() => {
                let mut job = SpanJob { position, ..self.spare_jobs.pop().unwrap_or_default() };
                mem::swap(&mut job.span, &mut self.staged);
                pipeline.push(job, || SpanEncoder::new(&self.options));
            }
            _ => {
                append_blocks(&mut self.encoder, self.staged.filled(), position, &mut self.ready);
                self.staged.clear();
            }
        }
    }
}
