//! Tries the methods that a choice of [`Symbols`] allows on one block, and keeps the best.

use alloc::boxed::Box;
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};

use super::write_array::{self, ArrayWorkspace};
use super::{BlockKind, encode_room};
use crate::bytes::ByteEncoder;
use crate::error::Error;
use crate::kernel::{Kernel, Step, pass};
use crate::scratch::Scratch;
use crate::symbols::auto::{BlockSample, bytes_floor};
use crate::symbols::dictionary::DictionaryEncoder;
use crate::symbols::numbers::{self, Chooser, Guesses, Plan, Preamble, lead_at};
use crate::symbols::tokenizer::Tokenizer;
use crate::symbols::{Element, Method, Symbols, planes};

/// [`Symbols::Auto`] takes planes, or a dictionary, only if that saves one byte in this many.
/// Planes decode a little more slowly than bytes, and a dictionary several times so.
const MIN_PLANES_SAVING: usize = 128;
const MIN_DICTIONARY_SAVING: usize = 32;

/// The most dictionaries that [`Symbols::Auto`] builds for one block. It is usually one or none.
const MAX_TOKENIZERS_TRIED: usize = 3;

/// An estimate from a sample of steady numbers is out by less than one byte in this many.
const LEEWAY: usize = 24;

/// Codes blocks of symbols wider than a byte, and keeps the memory for that.
pub(super) trait WideEncoder: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// As [`BlockEncoder::encode`](super::BlockEncoder::encode).
    fn encode(
        &mut self,
        symbols: Symbols,
        bytes: &mut ByteEncoder,
        block: (&[u8], u64),
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)>;
}

/// A choice of symbols, with the only way to the code for it. So a program that makes no choice
/// links no encoder but the byte coder.
#[derive(Clone, Copy, Default)]
pub(crate) struct SymbolChoice {
    pub(super) symbols: Symbols,
    /// `None` if the symbols are single bytes, or not valid.
    pub(super) new_encoder: Option<fn() -> Box<dyn WideEncoder>>,
}

impl SymbolChoice {
    pub(crate) fn new(symbols: Symbols) -> Self {
        let is_bytes =
            matches!(symbols, Symbols::Bytes | Symbols::Planes(..2) | Symbols::Tuples(..2));
        let new_encoder = || Box::<(Workspace, ArrayWorkspace)>::default() as _;
        Self { symbols, new_encoder: (!is_bytes && symbols.check().is_ok()).then_some(new_encoder) }
    }

    /// Refuses a width that the symbols cannot have.
    pub(crate) fn check(self) -> Result<(), Error> {
        self.symbols.check()
    }

    pub(crate) fn default_block_len(self) -> usize {
        self.symbols.default_block_len()
    }
}

impl PartialEq for SymbolChoice {
    fn eq(&self, other: &Self) -> bool {
        self.symbols == other.symbols
    }
}

impl Eq for SymbolChoice {}

impl fmt::Debug for SymbolChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.symbols.fmt(f)
    }
}

/// The memory that symbols wider than a byte need.
#[derive(Default)]
pub(super) struct Workspace {
    pub(super) dictionary: DictionaryEncoder,
    scratch: Scratch,
    pub(super) chooser: Chooser,
    stepped: Scratch,
}

impl Workspace {
    /// Takes all scratch memory now, so that what later calls allocate cannot depend on the data.
    fn reserve(&mut self, plain_len: usize, has_steps: bool) {
        self.scratch.reserve(encode_room(plain_len));
        self.dictionary.reserve(plain_len);
        self.stepped.reserve(if has_steps { plain_len } else { 0 });
    }
}

/// One way to code a block: a method, after a step if the block is taken as numbers.
type Candidate = (Option<Step>, Method);

/// A block, and the best of the candidates that have been tried on it.
pub(super) struct Selection<'a> {
    kernel: Kernel,
    bytes: &'a mut ByteEncoder,
    workspace: &'a mut Workspace,
    plain: &'a [u8],
    position: u64,
    out: &'a mut [u8],
    /// `None` while no payload is shorter than `plain`.
    best: Option<Candidate>,
    best_len: usize,
    /// Whether `out` holds the best payload, and not that of a later try.
    is_written: bool,
}

impl WideEncoder for (Workspace, ArrayWorkspace) {
    fn encode(
        &mut self,
        symbols: Symbols,
        bytes: &mut ByteEncoder,
        block: (&[u8], u64),
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)> {
        let (workspace, array_workspace) = self;
        let mut selection = Selection::new(bytes, workspace, block, out);
        match symbols {
            Symbols::Bytes => selection.try_candidate((None, Method::Bytes), 0),
            Symbols::Planes(width) => selection.try_planes(width),
            Symbols::Numbers(width) => selection.try_numbers(width, None),
            Symbols::Array(element) => {
                if let Some(len) = selection.try_array(element, array_workspace) {
                    return Some((BlockKind::Array, len));
                }
            }
            Symbols::Tuples(width) => selection.try_dictionary(Tokenizer::Tuples(width)),
            Symbols::Chars => selection.try_dictionary(Tokenizer::Chars),
            Symbols::Words => selection.try_dictionary(Tokenizer::Words),
            Symbols::Runs => selection.try_dictionary(Tokenizer::Runs),
            Symbols::Auto => selection.try_auto(),
        }
        selection.finish()
    }
}

fn kind_of(method: Method) -> BlockKind {
    match method {
        Method::Bytes => BlockKind::Bytes,
        Method::Planes(_) => BlockKind::Planes,
        Method::Dictionary(_) => BlockKind::Dictionary,
    }
}

impl<'a> Selection<'a> {
    /// For `plain`, which starts `position` bytes after the first symbol. `out` holds [`encode_room`] bytes.
    pub(super) fn new(
        bytes: &'a mut ByteEncoder,
        workspace: &'a mut Workspace,
        (plain, position): (&'a [u8], u64),
        out: &'a mut [u8],
    ) -> Self {
        let (kernel, best_len) = (bytes.kernel, plain.len());
        Self {
            kernel,
            bytes,
            workspace,
            plain,
            position,
            out,
            best: None,
            best_len,
            is_written: false,
        }
    }

    /// Leaves the best payload in `out`, and returns its kind and length, if it is shorter than `plain`.
    pub(super) fn finish(mut self) -> Option<(BlockKind, usize)> {
        let best @ (step, method) = self.best?;
        let len = if self.is_written { self.best_len } else { self.write(best)? };
        Some((if step.is_some() { BlockKind::Numbers } else { kind_of(method) }, len))
    }

    fn try_planes(&mut self, width: u8) {
        self.workspace.scratch.reserve(self.out.len());
        self.try_candidate((None, Method::Planes(width)), 0);
        self.try_bytes_unless_beaten();
    }

    /// Tries layers, and returns the length of their payload if it is the best. If no layer pays,
    /// it tries the plans for the plain elements.
    fn try_array(&mut self, element: Element, workspace: &mut ArrayWorkspace) -> Option<usize> {
        self.workspace.reserve(self.plain.len(), true);
        let block = (self.plain, self.position);
        let (len, guesses) =
            write_array::write(self.bytes, self.workspace, workspace, block, element, self.out);
        let Some(len) = len else {
            self.try_numbers(element.width, guesses.filter(|_| !element.is_big_endian));
            return None;
        };
        self.best_len = len;
        // Single bytes seldom take under half of their estimate.
        if guesses.is_none_or(|guesses| 2 * len > guesses.bytes_estimate) {
            self.try_bytes_unless_beaten();
        }
        self.best.is_none().then_some(len)
    }

    /// Tries the plans for an array. The `guesses` are made here, unless they have been already.
    pub(super) fn try_numbers(&mut self, width: u8, guesses: Option<Guesses>) {
        self.workspace.reserve(self.plain.len(), true);
        let array = self.plain.get(lead_at(self.position, width).into()..).unwrap_or_default();
        let Guesses { plans, bytes_estimate, .. } =
            guesses.unwrap_or_else(|| self.workspace.chooser.guess(self.kernel, array, width));
        let mut has_won = false;
        // A plan that falls short of its promise leaves the way open for the next.
        for Plan { step, method, estimate } in plans.into_iter().flatten() {
            let is_quick = !matches!(method, Method::Dictionary(_));
            if estimate < self.best_len || is_quick && self.best.is_none() {
                self.try_candidate((Some(step), method), 0);
                // Single bytes beat their estimate only on data that shifts, as planes then do too.
                let leeway = estimate / LEEWAY;
                has_won |= is_quick
                    && self.is_written
                    && self.best_len.abs_diff(estimate) <= leeway
                    && self.best_len + leeway < bytes_estimate;
            }
        }
        if !has_won {
            self.try_bytes_unless_beaten();
        }
    }

    /// Single bytes seldom win here, so they are written aside, and leave the best payload whole.
    fn try_bytes_unless_beaten(&mut self) {
        if self.best_len < pass!(self.kernel, estimate_bytes, bytes_floor(self.kernel, self.plain))
        {
            return;
        }
        let spare = self.workspace.scratch.take(self.out.len());
        let len = self.bytes.encode_smaller(self.plain, spare);
        if let Some(len) = len.filter(|&len| len < self.best_len) {
            self.out[..len].copy_from_slice(&spare[..len]);
            (self.best, self.best_len, self.is_written) = (Some((None, Method::Bytes)), len, true);
        }
    }

    fn try_dictionary(&mut self, tokenizer: Tokenizer) {
        self.workspace.reserve(self.plain.len(), false);
        self.try_candidate((None, Method::Bytes), 0);
        self.try_candidate((None, Method::Dictionary(tokenizer)), 0);
    }

    fn try_auto(&mut self) {
        self.workspace.reserve(self.plain.len(), false);
        self.try_candidate((None, Method::Bytes), 0);
        let sample = BlockSample::new(self.kernel, self.plain, self.position);
        for width in sample.plane_widths() {
            self.try_candidate((None, Method::Planes(width)), self.best_len / MIN_PLANES_SAVING);
        }
        // A tokenizer that falls short of its promise leaves the way open for the next.
        for (tokenizer, estimate) in
            sample.tokenizers(&mut self.workspace.dictionary).take(MAX_TOKENIZERS_TRIED)
        {
            let margin = self.best_len / MIN_DICTIONARY_SAVING;
            if estimate < self.best_len - margin {
                self.try_candidate((None, Method::Dictionary(tokenizer)), margin);
            }
        }
    }

    /// Tries a candidate. It becomes the best if it saves more than `margin` bytes.
    fn try_candidate(&mut self, candidate: Candidate, margin: usize) {
        let len = self.write(candidate).filter(|len| len + margin < self.best_len);
        self.is_written = len.is_some();
        if let Some(len) = len {
            (self.best, self.best_len) = (Some(candidate), len);
        }
    }

    /// Writes the payload of one candidate and returns its length, unless its method gives up.
    fn write(&mut self, (step, method): Candidate) -> Option<usize> {
        let Workspace { dictionary, scratch, stepped, .. } = self.workspace;
        let (kernel, mut data, mut position, mut start) =
            (self.kernel, self.plain, self.position, 0);
        if let Some(step) = step {
            let lead = lead_at(position, step.width);
            let preamble = Preamble { step, lead, inner_kind: kind_of(method) as u8 };
            start = preamble.write(data, self.out);
            (data, position) = (&data[preamble.elements(data.len())], 0);
        }
        let (step, out) = (step.filter(|step| !step.is_identity()), &mut self.out[start..]);
        let len = data.len() - step.map_or(0, Step::seeds_len);
        if let Some(step) = step
            && !matches!(method, Method::Planes(_))
        {
            let stepped = stepped.take(len);
            kernel.take_step(step, data, stepped);
            data = stepped;
        }
        let len = match method {
            Method::Bytes => self.bytes.encode_smaller(data, out),
            Method::Planes(width) if usize::from(width) > len => None,
            Method::Planes(width) => {
                let planes = scratch.take(len);
                match step {
                    Some(step) => numbers::split(kernel, step, data, planes),
                    None => kernel.split_planes(data, width.into(), 0, planes),
                }
                Some(planes::write(self.bytes, planes, width, out))
            }
            Method::Dictionary(tokenizer) => {
                dictionary.encode(kernel, self.bytes, scratch, (data, position), tokenizer, out)
            }
        };
        Some(start + len?)
    }
}
