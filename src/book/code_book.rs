//! The code book: what it holds, and what it tells about itself.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};

use super::keys::{from_key, is_small, key};
use super::lazy::Lazy;
use super::multi_symbol_table::BurstTable;
use super::word_table::WordTable;
use crate::bits::{Code, WINDOW_BITS};
use crate::code::decode_table::{DecodeTable, MAX_SYMBOLS};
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
    pub(super) table: DecodeTable,
    /// For `u8` and `u16`, the symbol and length of each primary entry. A format's next step mostly
    /// depends on the symbol, which this way takes one load. Where the entry settles nothing, the
    /// length is more than a reader ever has in hand.
    pub(super) by_prefix: Vec<(S, u16)>,
    /// Shortcuts for small symbols, where the code suits them.
    pub(super) word_table: Lazy<Option<WordTable>>,
    burst_table: Lazy<Option<Box<BurstTable>>>,
    longest: u8,
    /// Whether some symbol has several code words.
    pub(super) repeats: bool,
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
        self.longest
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
        self.longest == 0 && !self.is_empty()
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

    #[inline]
    pub(super) fn burst_table(&self) -> Option<&BurstTable> {
        self.burst_table.get(|| BurstTable::new(&self.symbols, &self.codes)).as_deref()
    }

    /// The book for a prefix code, and symbols in the order that the field demands.
    pub(super) fn assemble(symbols: Vec<S>, codes: Vec<Code>, repeats: bool) -> Self {
        let longest = codes.iter().map(|code| code.len()).max().unwrap_or(0);
        let width = primary_width(codes.len()).min(longest).max(1);
        let small = |key: u32| from_key(key as u16).expect("the symbols are `u8` or `u16`");
        let mut by_prefix = Vec::new();
        if is_small::<S>() {
            by_prefix.resize_with(1 << width, || (small(0), u16::MAX));
        }
        let table = DecodeTable::from_codes(&codes, width, |index, entries| {
            if let (true, Some(key)) = (is_small::<S>(), key(&symbols[index])) {
                let len = codes[index].len().into();
                by_prefix[entries].fill_with(|| (small(key), len));
            }
        });
        let word_table = Lazy::new(|| WordTable::new(&symbols, &codes));
        let burst_table = Lazy::new(|| BurstTable::new(&symbols, &codes));
        Self { symbols, codes, table, by_prefix, word_table, burst_table, longest, repeats }
    }
}

/// The bits that index the decode table: enough that a longer code word is rare.
fn primary_width(symbols: usize) -> u8 {
    let bits = symbols.max(1).ilog2() as u8;
    (bits + 5).min(11).max(bits + 3).min(WINDOW_BITS)
}

pub(super) fn check_alphabet(symbols: usize) -> Result<(), Error> {
    if symbols > MAX_SYMBOLS { Err(Error::TooManySymbols { limit: MAX_SYMBOLS }) } else { Ok(()) }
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
