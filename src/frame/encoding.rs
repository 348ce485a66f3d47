//! The state machine of a frame that is being written.

use alloc::vec::Vec;
use core::mem;

use super::buffer::Buffer;
use super::header::{EndMark, MAGIC};
use super::parallel::EncodeJob;
use super::span::{SpanEncoder, Start};
use crate::error::Error;
use crate::options::EncodeOptions;
use crate::symbols::Symbols;
use crate::threads::{self, Pipeline};

/// The first space that is offered for input. Later ones grow with the stream.
const FIRST_SPACE_LEN: usize = 4 << 10;

/// Below this length, a write costs more in calls than in copying.
const SMALL_WRITE_LEN: usize = 512;

/// Takes plain bytes and gives the bytes of one frame.
///
/// Input may be added only when [`output`](Self::output) has just been empty. That bounds the
/// memory, and lets a writer fail before it has taken anything.
pub(crate) struct Encoding {
    options: EncodeOptions,
    encoder: SpanEncoder,
    /// The span that is being gathered.
    staged: Buffer,
    /// The position of that span.
    position: u64,
    /// The position at which the symbols were set.
    origin: u64,
    /// Compressed bytes to pass on. They come before those in the pipeline.
    ready: Buffer,
    /// All the bytes that have entered `ready`.
    produced: u64,
    phase: Phase,
    /// Made when the first span is full, if other threads can help.
    pipeline: Option<Pipeline<EncodeJob<'static, Buffer>>>,
    /// The buffers of finished jobs, for a span and for its blocks. They are empty.
    spares: Vec<(Buffer, Buffer)>,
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

impl Encoding {
    pub(crate) fn new(options: EncodeOptions) -> Self {
        let mut ready = Buffer::default();
        ready.extend(&MAGIC);
        Self {
            encoder: SpanEncoder::new(&options),
            options,
            staged: Buffer::default(),
            position: 0,
            origin: 0,
            ready,
            produced: MAGIC.len() as u64,
            phase: Phase::Open,
            pipeline: None,
            spares: Vec::new(),
        }
    }

    pub(crate) fn options(&self) -> &EncodeOptions {
        &self.options
    }

    /// Starts a new frame, and keeps the memory.
    pub(crate) fn reset(&mut self) {
        while let Some(job) = self.pipeline.as_mut().and_then(|p| p.pop(&mut self.encoder)) {
            self.keep_spares(job.span, job.blocks);
        }
        self.staged.clear();
        self.ready.clear();
        self.ready.extend(&MAGIC);
        (self.position, self.origin) = (0, 0);
        (self.produced, self.phase) = (MAGIC.len() as u64, Phase::Open);
    }

    /// The plain bytes taken.
    pub(crate) fn total_in(&self) -> u64 {
        self.position + self.staged.len() as u64
    }

    /// The compressed bytes passed on.
    pub(crate) fn total_out(&self) -> u64 {
        self.produced - self.ready.len() as u64
    }

    /// Whether [`finish`](Self::finish) has been called.
    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        matches!(self.phase, Phase::Ending | Phase::Ended)
    }

    /// Whether a span is part gathered, in which case no output is due.
    #[inline]
    pub(crate) fn is_gathering(&self) -> bool {
        !self.staged.is_empty()
    }

    /// Takes all of `plain` if that is a mere copy, which needs no call to [`output`](Self::output).
    #[inline]
    pub(crate) fn try_gather(&mut self, plain: &[u8]) -> bool {
        // `accept` never uses more of `staged` than a span, so this cannot complete one.
        self.is_gathering() && self.staged.try_extend(plain)
    }

    /// Takes bytes from the front of `plain`, up to the end of a span, and returns how many.
    pub(crate) fn accept(&mut self, plain: &[u8]) -> usize {
        let left = self.encoder.span_len() - self.staged.len();
        let plain = &plain[..plain.len().min(left)];
        if plain.len() == self.encoder.span_len() && !self.shares() {
            let start = Start { position: self.position, origin: self.origin };
            self.produced += self.encoder.append(plain, start, &mut self.ready) as u64;
            self.position += plain.len() as u64;
            return plain.len();
        }
        if self.is_gathering() && plain.len() < SMALL_WRITE_LEN {
            // More small writes will follow: this opens the way for `try_gather`.
            self.staged.space(left.min(4 * SMALL_WRITE_LEN));
        }
        self.staged.extend(plain);
        if plain.len() == left {
            self.end_span();
        }
        plain.len()
    }

    /// Where a source can put plain bytes, for [`commit`](Self::commit) to take. It is not empty.
    pub(crate) fn space(&mut self) -> &mut [u8] {
        let mut len = self.encoder.span_len() - self.staged.len();
        if self.position == 0 {
            len = len.min(self.staged.len().max(FIRST_SPACE_LEN));
        }
        self.staged.space(len)
    }

    /// Takes the first `len` bytes of the last [`space`](Self::space).
    pub(crate) fn commit(&mut self, len: usize) {
        self.staged.commit(len);
        if self.staged.len() == self.encoder.span_len() {
            self.end_span();
        }
    }

    /// Makes all input so far come out.
    pub(crate) fn flush(&mut self) {
        self.cut(Phase::Flushing);
    }

    /// Makes all input so far come out, and then the end mark.
    pub(crate) fn finish(&mut self) {
        self.cut(Phase::Ending);
    }

    /// Codes what follows under other symbols. All earlier input must have come out.
    pub(crate) fn set_symbols(&mut self, symbols: Symbols) {
        self.options = self.options.clone().symbols(symbols);
        self.encoder = SpanEncoder::new(&self.options);
        self.origin = self.position;
        // The helpers' coders go with it, and so do buffers that may have held a longer span.
        (self.pipeline, self.staged) = (None, Buffer::default());
        self.spares.clear();
    }

    /// The compressed bytes that are due, of which the caller consumes what it passes on.
    pub(crate) fn output(&mut self) -> Result<&mut Buffer, Error> {
        self.options.symbols.check()?;
        if threads::ARE_POSSIBLE
            && self.ready.is_empty()
            && let Some(pipeline) = &mut self.pipeline
        {
            let must_wait = self.phase != Phase::Open || pipeline.is_full();
            let job = if must_wait { pipeline.pop(&mut self.encoder) } else { pipeline.try_pop() };
            if let Some(job) = job {
                self.produced += job.blocks.len() as u64;
                let passed_on = mem::replace(&mut self.ready, job.blocks);
                self.keep_spares(job.span, passed_on);
            }
        }
        if self.pipeline.as_ref().is_none_or(Pipeline::is_empty) {
            match self.phase {
                Phase::Flushing => self.phase = Phase::Open,
                Phase::Ending => {
                    let mark = EndMark { total: self.position };
                    mark.write(self.ready.space(mark.len()));
                    self.ready.commit(mark.len());
                    self.produced += mark.len() as u64;
                    self.phase = Phase::Ended;
                }
                Phase::Open | Phase::Ended => {}
            }
        }
        Ok(&mut self.ready)
    }

    /// What is left of the last [`output`](Self::output).
    #[inline]
    pub(crate) fn ready(&mut self) -> &mut Buffer {
        &mut self.ready
    }

    fn keep_spares(&mut self, mut span: Buffer, mut blocks: Buffer) {
        span.clear();
        blocks.clear();
        self.spares.push((span, blocks));
    }

    fn cut(&mut self, phase: Phase) {
        if !self.is_finished() {
            self.phase = phase;
            if self.is_gathering() {
                self.end_span();
            }
        }
    }

    /// Whether the next span goes to the pipeline. A lone span that the caller waits for does not.
    fn shares(&self) -> bool {
        threads::ARE_POSSIBLE
            && (self.pipeline.as_ref().is_some_and(|pipeline| !pipeline.is_empty())
                || self.phase == Phase::Open && threads::count(self.options.threads.0) > 1)
    }

    fn end_span(&mut self) {
        let start = Start { position: self.position, origin: self.origin };
        self.position += self.staged.len() as u64;
        if self.shares() {
            let (spare, blocks) = self.spares.pop().unwrap_or_default();
            let span = mem::replace(&mut self.staged, spare);
            let job = EncodeJob { span, start, blocks, place: &mut [] };
            // Growing later could hold two copies, while every other buffer is in use.
            self.staged.reserve(self.encoder.span_len());
            let pipeline =
                self.pipeline.get_or_insert_with(|| Pipeline::new(self.options.threads.0));
            pipeline.push(job, || SpanEncoder::new(&self.options));
        } else {
            let len = self.encoder.append(self.staged.filled(), start, &mut self.ready);
            self.produced += len as u64;
            self.staged.clear();
        }
    }
}
