//! Turns one block's plain bytes into a payload and back. Headers and checksums are the frame's.

use crate::bytes::{ByteDecoder, ByteEncoder, Layout};
use crate::error::Damage;
use crate::kernel::{Kernel, pass};
use crate::symbols::cut::Cut;
use crate::symbols::dictionary::{DictionaryDecoder, DictionaryEncoder};
use crate::symbols::survey::{Survey, bytes_floor};
use crate::symbols::{Scratch, Symbols, planes};

/// The most plain bytes that the format allows in a block.
pub(crate) const MAX_BLOCK_LEN: usize = 4 << 20;

/// What a payload holds. The values are those of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockKind {
    Stored = 1,
    Bytes = 2,
    Planes = 3,
    Dictionary = 4,
}

/// The room that [`BlockEncoder::encode`] needs to work in, for a block of `plain_len` bytes.
pub(crate) const fn encode_room(plain_len: usize) -> usize {
    plain_len + 4096
}

/// [`Symbols::Auto`] takes planes, or a dictionary, only if that saves one byte in this many.
const MIN_PLANES_SAVING: usize = 128;
const MIN_DICTIONARY_SAVING: usize = 32;

/// The most dictionaries that [`Symbols::Auto`] builds for one block. It is usually one or none.
const MAX_CUTS_TRIED: usize = 3;

/// One way to code a block.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Bytes,
    Planes(u8),
    Dictionary(Cut),
}

/// A block, and the best of the methods that have been tried on it.
struct Contest<'a> {
    plain: &'a [u8],
    position: u64,
    out: &'a mut [u8],
    /// `None` while no payload is shorter than `plain`.
    best: Option<Method>,
    best_len: usize,
    /// Whether `out` holds the best payload, and not that of a later try.
    is_written: bool,
}

/// Codes blocks. It keeps scratch memory between calls, and no statistics.
pub(crate) struct BlockEncoder {
    kernel: Kernel,
    symbols: Symbols,
    bytes: ByteEncoder,
    dictionary: DictionaryEncoder,
    scratch: Scratch,
}

impl BlockEncoder {
    pub(crate) fn new(kernel: Kernel, layout: Layout, symbols: Symbols) -> Self {
        let (dictionary, scratch) = Default::default();
        Self { kernel, symbols, bytes: ByteEncoder::new(kernel, layout), dictionary, scratch }
    }

    /// Codes `plain`, which is not empty and starts `position` plain bytes into its frame.
    ///
    /// `out` holds at least [`encode_room`] bytes, any of which may be overwritten. Returns the kind
    /// and length of the payload at its front, or `None` if that is no shorter than `plain`.
    pub(crate) fn encode(
        &mut self,
        plain: &[u8],
        position: u64,
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)> {
        // Whether a payload has room to be written must not depend on the caller's buffer.
        let out = &mut out[..encode_room(plain.len())];
        self.bytes.reserve(plain.len());
        let contest = &mut Contest {
            plain,
            position,
            out,
            best: None,
            best_len: plain.len(),
            is_written: false,
        };
        match self.symbols {
            Symbols::Bytes | Symbols::Planes(..2) | Symbols::Tuples(..2) => {
                self.enter(contest, Method::Bytes, 0);
            }
            Symbols::Planes(width) => self.try_planes(contest, width),
            Symbols::Tuples(width) => self.try_cut(contest, Cut::Tuples(width)),
            Symbols::Chars => self.try_cut(contest, Cut::Chars),
            Symbols::Words => self.try_cut(contest, Cut::Words),
            Symbols::Runs => self.try_cut(contest, Cut::Runs),
            Symbols::Auto => self.try_surveyed(contest),
        }

        let best = contest.best?;
        let len = if contest.is_written { contest.best_len } else { self.write(contest, best)? };
        let kind = match best {
            Method::Bytes => BlockKind::Bytes,
            Method::Planes(_) => BlockKind::Planes,
            Method::Dictionary(_) => BlockKind::Dictionary,
        };
        Some((kind, len))
    }

    fn try_planes(&mut self, contest: &mut Contest<'_>, width: u8) {
        self.enter(contest, Method::Planes(width), 0);
        let floor = pass!(self.kernel, estimate_bytes, bytes_floor(contest.plain));
        if contest.best_len >= floor {
            self.enter(contest, Method::Bytes, 0);
        }
    }

    fn try_cut(&mut self, contest: &mut Contest<'_>, cut: Cut) {
        self.reserve(contest.plain.len());
        self.enter(contest, Method::Bytes, 0);
        self.enter(contest, Method::Dictionary(cut), 0);
    }

    fn try_surveyed(&mut self, contest: &mut Contest<'_>) {
        self.reserve(contest.plain.len());
        self.enter(contest, Method::Bytes, 0);
        let survey = Survey::new(self.kernel, contest.plain, contest.position);
        for width in survey.plane_widths() {
            self.enter(contest, Method::Planes(width), contest.best_len / MIN_PLANES_SAVING);
        }
        // A cut that falls short of its promise leaves the way open for the next.
        for (cut, estimate) in survey.cuts(&mut self.dictionary).take(MAX_CUTS_TRIED) {
            let margin = contest.best_len / MIN_DICTIONARY_SAVING;
            if estimate < contest.best_len - margin {
                self.enter(contest, Method::Dictionary(cut), margin);
            }
        }
    }

    /// Takes all scratch memory now, so that what later calls allocate cannot depend on the data.
    fn reserve(&mut self, plain_len: usize) {
        self.scratch.reserve(plain_len);
        self.dictionary.reserve(plain_len);
    }

    /// Tries a method. It becomes the best if it saves more than `margin` bytes.
    #[inline]
    fn enter(&mut self, contest: &mut Contest<'_>, method: Method, margin: usize) {
        let len = self.write(contest, method).filter(|len| len + margin < contest.best_len);
        contest.is_written = len.is_some();
        if let Some(len) = len {
            (contest.best, contest.best_len) = (Some(method), len);
        }
    }

    /// Writes the payload of one method and returns its length, unless the method gives up.
    #[inline]
    fn write(&mut self, contest: &mut Contest<'_>, method: Method) -> Option<usize> {
        let Self { kernel, bytes, dictionary, scratch, .. } = self;
        let Contest { plain, position, out, .. } = contest;
        match method {
            Method::Bytes => bytes.encode_smaller(plain, out),
            Method::Planes(width) => (usize::from(width) <= plain.len())
                .then(|| planes::encode(*kernel, bytes, scratch, plain, width, out)),
            Method::Dictionary(cut) => {
                dictionary.encode(*kernel, bytes, scratch, (plain, *position), cut, out)
            }
        }
    }
}

/// Decodes blocks. It keeps scratch memory between calls.
pub(crate) struct BlockDecoder {
    kernel: Kernel,
    bytes: ByteDecoder,
    dictionary: DictionaryDecoder,
    scratch: Scratch,
}

impl BlockDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        let (dictionary, scratch) = Default::default();
        Self { kernel, bytes: ByteDecoder::new(kernel), dictionary, scratch }
    }

    /// Fills `plain` from the whole of `payload`.
    pub(crate) fn decode(
        &mut self,
        kind: BlockKind,
        mut payload: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        let Self { kernel, bytes, dictionary, scratch } = self;
        if kind != BlockKind::Stored {
            bytes.reserve(plain.len());
        }
        match kind {
            BlockKind::Stored => plain
                .copy_from_slice(payload.split_off(..plain.len()).ok_or(Damage::SHORT_PAYLOAD)?),
            BlockKind::Bytes => bytes.decode(&mut payload, plain)?,
            BlockKind::Planes => planes::decode(*kernel, bytes, scratch, &mut payload, plain)?,
            BlockKind::Dictionary => {
                dictionary.decode(*kernel, bytes, scratch, &mut payload, plain)?;
            }
        }
        if payload.is_empty() { Ok(()) } else { Err(Damage("the payload has bytes left over")) }
    }
}
