//! The code book: what it holds, and what it tells about itself.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};

use super::lazy::Lazy;
use super::multi_symbol_table::MultiSymbolTable;
use super::word_table::WordTable;
use crate::bits::{Code, MsbFirst};
use crate::code::canonical::MAX_LEN;
use crate::code::decode_table::DecodeTable;
use crate::error::Error;

/// A prefix code over any ordered symbol type, ready to encode and decode.
///
/// | You have | Use |
/// |---|---|
/// | Counts | [`from_frequencies`](Self::from_frequencies) |
/// | Data | [`from_samples`](Self::from_samples) |
/// | Either, and a cap on length or symbols yet unseen | [`builder`](Self::builder) |
/// | Code lengths, as in DEFLATE | [`from_lengths`](Self::from_lengths) |
/// | Counts and values, as in JPEG | [`from_length_counts`](Self::from_length_counts) |
/// | Lengths under other rules, as in Brotli, Vorbis or Zstandard | [`loader`](Self::loader) |
/// | Code words | [`from_codes`](Self::from_codes) |
/// | A saved book | [`from_bytes`](Self::from_bytes) |
///
/// A book holds up to 2<sup>24</sup> − 1 symbols, with code words of up to 64 bits, and is built in
/// O(n log n). More symbols are refused with [`Error::TooManySymbols`].
///
/// ```
/// use huffio::{BitReader, BitWriter, CodeBook};
///
/// let text = b"To be or not to be.";
/// let book = CodeBook::from_samples(text.iter().copied())?;
///
/// let mut writer = BitWriter::new(Vec::new());
/// book.encode(text, &mut writer)?;
/// assert_eq!(writer.bit_position(), 56);
/// let coded = writer.finish()?;
///
/// let mut decoded = [0; 19];
/// book.decode_into(&mut BitReader::new(&coded[..]), &mut decoded)?;
/// assert_eq!(&decoded, text);
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone)]
pub struct CodeBook<S> {
    /// In ascending order. Everything else knows a symbol by its index here. One with several code
    /// words stands once for each, from the shortest on.
    pub(super) symbols: Vec<S>,
    pub(super) codes: Vec<Code>,
    pub(super) table: DecodeTable<Index, MsbFirst>,
    /// Shortcuts for small symbols, where the code suits them.
    pub(super) word_table: Lazy<Option<WordTable>>,
    multi_symbol_table: Lazy<Option<Box<MultiSymbolTable>>>,
    /// Whether some symbol has several code words.
    pub(super) repeats: bool,
}

/// A symbol's index. With its length it makes an entry of four bytes, and a large table fits the cache.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Index([u8; 3]);

impl Index {
    fn new(index: usize) -> Self {
        let [low @ .., _] = (index as u32).to_le_bytes();
        Self(low)
    }

    #[inline(always)]
    pub(super) fn get(self) -> usize {
        let [a, b, c] = self.0;
        u32::from_le_bytes([a, b, c, 0]) as usize
    }
}

impl<S> CodeBook<S> {
    /// The number of code words: one for each symbol, unless
    /// [repeats](crate::CodeBookLoader::allow_repeats) were allowed.
    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    /// Whether no symbol has a code word.
    pub fn is_empty(&self) -> bool {
        self.symbols.is_empty()
    }

    /// The length of the longest code word, or 0 in an empty book.
    pub fn max_length(&self) -> u8 {
        self.table.max_length()
    }

    /// Whether every bit pattern starts with a code word. Some formats demand it.
    pub fn is_complete(&self) -> bool {
        // Each code word's share of the 2^64 patterns of 64 bits.
        self.codes.iter().map(|code| 1_u128 << (64 - code.len())).sum::<u128>() == 1 << 64
    }

    /// Each symbol with its code word, in the order of the symbols. A symbol with several code
    /// words comes once for each, from the shortest on.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&S, Code)> + ExactSizeIterator + Clone {
        self.symbols.iter().zip(self.codes.iter().copied())
    }

    pub(super) fn lengths(&self) -> Vec<u8> {
        self.codes.iter().map(|code| code.len()).collect()
    }

    /// Whether the book is of one symbol that takes no bits.
    #[inline]
    pub(super) fn is_free(&self) -> bool {
        self.max_length() == 0 && !self.is_empty()
    }

    /// For calls that leave it to the end of the bits to tell the number of symbols.
    #[inline]
    pub(super) fn check_not_free(&self) -> Result<(), Error> {
        if self.is_free() { Err(Error::FreeSymbol) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn word_table(&self) -> Option<&WordTable> {
        self.word_table.get(|| WordTable::new(&self.symbols, &self.codes)).as_ref()
    }

    /// The table, if it would help. It is made once the book has been asked for enough symbols.
    #[inline]
    pub(super) fn multi_symbol_table(&self, symbols: usize) -> Option<&MultiSymbolTable> {
        let make = || MultiSymbolTable::new(&self.symbols, &self.codes);
        self.multi_symbol_table.get_if_due(symbols, make)?.as_deref()
    }

    /// The book for a prefix code, and symbols in the order that the field demands.
    pub(super) fn assemble(symbols: Vec<S>, codes: Vec<Code>, repeats: bool) -> Self {
        let words = by_length(&codes).map(|index| (codes[index], Index::new(index)));
        let table = DecodeTable::from_words(index_bits(&codes), words);
        let word_table = Lazy::new(|| WordTable::new(&symbols, &codes));
        let multi_symbol_table = Lazy::new(|| MultiSymbolTable::new(&symbols, &codes));
        Self { symbols, codes, table, word_table, multi_symbol_table, repeats }
    }
}

/// The bits that index the decode table: enough that a longer code word is rare, but over 11, where
/// the table outgrows the first-level cache, only for a large alphabet.
fn index_bits(codes: &[Code]) -> u8 {
    let bits = codes.len().max(1).ilog2() as u8;
    let longest = codes.iter().map(|code| code.len()).max().unwrap_or(0);
    (bits + 5).min(11).max(bits + 3).min(longest)
}

/// The indices of `codes` from the shortest to the longest, and ascending within a length.
pub(super) fn by_length(codes: &[Code]) -> impl Iterator<Item = usize> + use<> {
    let mut places = [0_u32; MAX_LEN as usize + 1];
    codes.iter().for_each(|code| places[usize::from(code.len())] += 1);
    let mut total = 0;
    for place in &mut places {
        (*place, total) = (total, total + *place);
    }
    let mut indices: Vec<u32> = (0..total).collect();
    for (code, index) in codes.iter().zip(0..) {
        let place = &mut places[usize::from(code.len())];
        indices[*place as usize] = index;
        *place += 1;
    }
    indices.into_iter().map(|index| index as usize)
}

/// Two books are equal if they give the same symbols the same code words.
impl<S: PartialEq> PartialEq for CodeBook<S> {
    fn eq(&self, other: &Self) -> bool {
        self.symbols == other.symbols && self.codes == other.codes
    }
}

impl<S: Eq> Eq for CodeBook<S> {}

impl<S: Hash> Hash for CodeBook<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.symbols, &self.codes).hash(state);
    }
}

impl<S: fmt::Debug> fmt::Debug for CodeBook<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
