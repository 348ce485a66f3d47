//! What the operations on the lengths of a code over bytes take and give.

use super::stride::STRIDE;

/// The size of an array that a length indexes.
pub(crate) const LENGTHS: usize = 16;

/// A byte for each of up to 256 symbols, with room for a stride that starts at the last.
pub(crate) type SymbolList = [u8; 256 + STRIDE];

/// The symbols of a code in canonical order: by length, and then by value.
#[derive(Clone)]
pub(crate) struct CodeOrder {
    /// There is room for a whole look-up table after any symbol.
    pub(crate) sorted: [u8; 256 + 128],
    /// How many symbols have each length, wrapped to a byte.
    pub(crate) counts: [u8; LENGTHS],
}

/// A prefix code for lengths, as tables that the next [`BITS`](Self::BITS) of a stream index.
/// Each has half as much room again, in which to build it.
pub(crate) struct LengthCode {
    /// The size of the word that those bits start with: 1 to [`BITS`](Self::BITS).
    pub(crate) sizes: [u8; 3 << (Self::BITS - 1)],
    /// The length that the word stands for.
    pub(crate) lengths: [u8; 3 << (Self::BITS - 1)],
}

impl LengthCode {
    /// The size of the longest word.
    pub(crate) const BITS: u8 = 7;
}
