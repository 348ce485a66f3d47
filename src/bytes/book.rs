//! Codes whole blocks under a book: a code for all 256 byte values, which both sides hold.

use alloc::boxed::Box;

use super::choose::fit::Fit;
use super::code::{ByteCode, IDENTITY};
use super::pivot::{self, Ranks, Tree};
use super::table::{self, TWO_ENDS_LIMIT, Tables, Words};
use super::{ByteDecoder, ByteEncoder};
use crate::error::Damage;
use crate::kernel::{Kernel, pass};

/// Each byte value's length, from 1 to [`MAX_LEN`](super::MAX_LEN), in a complete code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BookLengths(pub(crate) Box<[u8; 256]>);

impl BookLengths {
    /// What a frame's blocks call the book by.
    pub(crate) fn mark(&self) -> [u8; 2] {
        (crc32fast::hash(&*self.0) as u16).to_le_bytes()
    }

    /// The book's code, unless it gives every value 8 bits, and so codes no block.
    fn code(&self, kernel: Kernel) -> Option<ByteCode> {
        (*self.0 != IDENTITY).then(|| ByteCode::new(kernel, &self.0))
    }
}

/// What an encoder works out from a book, once.
pub(crate) struct BookEncoder {
    length_of: [u8; 256],
    words: Words,
    ranks: Ranks,
}

impl BookEncoder {
    pub(crate) fn new(kernel: Kernel, lengths: &BookLengths) -> Option<Box<Self>> {
        let code = lengths.code(kernel)?;
        let (words, ranks) = (table::words(&code), Ranks::new(&code));
        Some(Box::new(Self { length_of: *lengths.0, words, ranks }))
    }

    /// Writes `data` at the front of `out` and returns the length, unless that is no shorter.
    ///
    /// `out` holds at least `data.len()` and [`ENCODE_SLACK`](super::ENCODE_SLACK) bytes.
    pub(crate) fn encode(
        &self,
        bytes: &mut ByteEncoder,
        data: &[u8],
        out: &mut [u8],
    ) -> Option<usize> {
        let (kernel, room) = (bytes.kernel, data.len().checked_sub(1)?);
        if data.len() < TWO_ENDS_LIMIT {
            pass!(kernel, write_two_ends, table::encode_two_ends(&self.words, data, out, room))
        } else {
            bytes.reserve(data.len());
            pivot::encode(kernel, &self.ranks, bytes.scratch.bytes(), data, out, room)
        }
    }

    /// Whether a code of its own is unlikely to take `data` much below the book's `coded_len`.
    pub(crate) fn suits(&self, kernel: Kernel, data: &[u8], coded_len: usize) -> bool {
        pass!(kernel, judge_book, Fit::sample(data, &self.length_of).is_good(data, coded_len))
    }
}

/// What a decoder works out from a book, once.
pub(crate) struct BookDecoder {
    tables: Tables,
    tree: Tree,
}

impl BookDecoder {
    pub(crate) fn new(kernel: Kernel, lengths: &BookLengths) -> Option<Box<Self>> {
        let code = lengths.code(kernel)?;
        let tree = Tree::new(&code);
        let tables = Tables { code, length_of: *lengths.0, triples: [[0; 4]; _] };
        let mut decoder = Box::new(Self { tables, tree });
        table::build_triples(&decoder.tables.code, &mut decoder.tables.triples);
        Some(decoder)
    }

    /// Fills `out` from the rest of a payload, and moves `src` past what it took.
    pub(crate) fn decode(
        &self,
        bytes: &mut ByteDecoder,
        src: &mut &[u8],
        out: &mut [u8],
    ) -> Result<(), Damage> {
        let len = out.len();
        bytes.reserve(len);
        if len < TWO_ENDS_LIMIT {
            let (scratch, src) = (bytes.scratch.bytes(), core::mem::take(src));
            pass!(
                bytes.kernel,
                read_two_ends,
                table::decode_two_ends(&self.tables, scratch, src, out)
            )
        } else {
            pivot::decode(bytes, &self.tables.code, &self.tree, src, out, len)
        }
    }
}
