//! Codes whole blocks under a book: a code for all 256 byte values, which both sides hold.

use alloc::boxed::Box;
use core::fmt;

use super::choose::fit::Fit;
use super::code::{ByteCode, IDENTITY, ListedLengths};
use super::pivot::{self, Ranks, Tree};
use super::table::{self, TWO_ENDS_LIMIT, Tables, Words};
use super::{ByteDecoder, ByteEncoder};
use crate::error::Damage;
use crate::kernel::{Kernel, RunningCrc, pass};
use crate::scratch::Derived;

/// Each byte value's length, from 1 to [`MAX_BYTE_CODE_LEN`](super::MAX_BYTE_CODE_LEN), in a complete code.
///
/// The only way to the coders is through these pointers and their own, so a program that sets no
/// book links neither.
#[derive(Clone)]
pub(crate) struct BookLengths {
    /// Not in a box: the options that hold this have no destructor, so a `const fn` can drop them.
    length_of: [u8; 256],
    /// What a frame's blocks call the book by.
    pub(crate) mark: [u8; 2],
    pub(crate) new_encoder: fn(Kernel, &Self) -> Derived<BookEncoder>,
    pub(crate) new_decoder: fn(Kernel, &Self) -> Derived<BookDecoder>,
}

impl PartialEq for BookLengths {
    fn eq(&self, other: &Self) -> bool {
        self.length_of == other.length_of
    }
}

impl Eq for BookLengths {}

impl fmt::Debug for BookLengths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.length_of.fmt(f)
    }
}

impl BookLengths {
    pub(crate) fn new(length_of: [u8; 256]) -> Self {
        let mark = (Kernel::default().crc32(0, &length_of) as u16).to_le_bytes();
        Self { length_of, mark, new_encoder: BookEncoder::shared, new_decoder: BookDecoder::shared }
    }

    /// The book's code, unless it gives every value 8 bits, and so codes no block.
    fn code(&self, kernel: Kernel) -> Option<ByteCode> {
        (self.length_of != IDENTITY)
            .then(|| ByteCode::new(kernel, &ListedLengths::new(kernel, &self.length_of)))
    }
}

/// What an encoder works out from a book, once.
pub(crate) struct BookEncoder {
    length_of: [u8; 256],
    words: Words,
    ranks: Ranks,
    pub(crate) encode: Encode,
    pub(crate) suits: fn(&Self, Kernel, &[u8], usize) -> bool,
}

type Encode =
    fn(&BookEncoder, &mut ByteEncoder, &[u8], &mut [u8], &mut RunningCrc) -> Option<usize>;

impl BookEncoder {
    fn shared(kernel: Kernel, lengths: &BookLengths) -> Derived<Self> {
        Derived::new(|old: &Self| old.length_of == lengths.length_of, || Self::new(kernel, lengths))
    }

    fn new(kernel: Kernel, lengths: &BookLengths) -> Option<Box<Self>> {
        let code = lengths.code(kernel)?;
        let (words, ranks) = (table::words(&code), Ranks::new(&code));
        Some(Box::new(Self {
            length_of: lengths.length_of,
            words,
            ranks,
            encode: Self::encode,
            suits: Self::suits,
        }))
    }

    /// Writes `data` at the front of `out` and returns the length, unless that is no shorter.
    ///
    /// `out` holds at least `data.len()` and [`ENCODE_SLACK`](super::ENCODE_SLACK) bytes.
    fn encode(
        &self,
        bytes: &mut ByteEncoder,
        data: &[u8],
        out: &mut [u8],
        crc: &mut RunningCrc,
    ) -> Option<usize> {
        let (kernel, room) = (bytes.kernel, data.len().checked_sub(1)?);
        if data.len() < TWO_ENDS_LIMIT {
            pass!(kernel, write_two_ends, table::encode_two_ends(&self.words, data, out, room))
        } else {
            pivot::encode(bytes, &self.ranks, (data, 0), crc, out, room)
        }
    }

    /// Whether a code of its own is unlikely to take `data` much below the book's `coded_len`.
    fn suits(&self, kernel: Kernel, data: &[u8], coded_len: usize) -> bool {
        pass!(kernel, judge_book, Fit::sample(data, &self.length_of).is_good(data, coded_len))
    }
}

/// What a decoder works out from a book, once.
pub(crate) struct BookDecoder {
    tables: Tables,
    tree: Tree,
    pub(crate) decode: Decode,
}

type Decode = fn(
    &BookDecoder,
    &mut ByteDecoder,
    &mut &[u8],
    &mut [u8],
    &mut RunningCrc,
) -> Result<(), Damage>;

impl BookDecoder {
    fn shared(kernel: Kernel, lengths: &BookLengths) -> Derived<Self> {
        Derived::new(
            |old: &Self| old.tables.length_of == lengths.length_of,
            || Self::new(kernel, lengths),
        )
    }

    fn new(kernel: Kernel, lengths: &BookLengths) -> Option<Box<Self>> {
        let code = lengths.code(kernel)?;
        let tree = Tree::new(&code);
        let tables = Tables { code, length_of: lengths.length_of, triples: [[0; 4]; _] };
        let mut decoder = Box::new(Self { tables, tree, decode: Self::decode });
        table::build_triples(&decoder.tables.code, &mut decoder.tables.triples);
        Some(decoder)
    }

    /// Fills `out` from the rest of a payload, and moves `src` past what it took.
    fn decode(
        &self,
        bytes: &mut ByteDecoder,
        src: &mut &[u8],
        out: &mut [u8],
        crc: &mut RunningCrc,
    ) -> Result<(), Damage> {
        if out.len() < TWO_ENDS_LIMIT {
            let (scratch, src) = (&mut bytes.scratch, core::mem::take(src));
            pass!(
                bytes.kernel,
                read_two_ends,
                table::decode_two_ends(&self.tables, scratch, src, out)
            )
        } else {
            pivot::decode(bytes, &self.tables.code, &self.tree, src, (out, 0), crc)
        }
    }
}
