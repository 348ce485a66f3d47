//! The code book, and the ways to make one from a code that is already fixed.

use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use core::{fmt, iter};

use super::bursts::LazyBursts;
use super::word_table::WordTable;
use crate::bits::Code;
use crate::code::canonical::{Kraft, LengthCounts, MAX_LEN};
use crate::code::table::{DecodeTable, MAX_SYMBOLS};
use crate::error::Error;

/// The decode table's primary width grows with the alphabet, within these bounds.
const PRIMARY_WIDTHS: (u8, u8) = (11, 16);

/// A prefix code over any ordered symbol type, ready to encode and decode.
///
/// | You have | Use |
/// |---|---|
/// | Counts | [`from_frequencies`](Self::from_frequencies) |
/// | Data | [`from_samples`](Self::from_samples) |
/// | Either, and a cap on length or symbols yet unseen | [`builder`](Self::builder) |
/// | Code lengths, as in DEFLATE | [`from_lengths`](Self::from_lengths) |
/// | Counts and values, as in JPEG | [`from_length_counts`](Self::from_length_counts) |
/// | Lengths in an order of their own | [`from_ordered_lengths`](Self::from_ordered_lengths) |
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
    /// In ascending order. Everything else knows a symbol by its index here.
    pub(super) symbols: Vec<S>,
    pub(super) codes: Vec<Code>,
    pub(super) table: DecodeTable,
    /// Shortcuts for slices of small symbols, where the code suits them.
    pub(super) word_table: Option<WordTable>,
    pub(super) bursts: LazyBursts,
    longest: u8,
}

impl<S: Ord> CodeBook<S> {
    /// The canonical code with these lengths: shorter code words come first, and those of one
    /// length count up in the order of their symbols. DEFLATE and HPACK define theirs this way.
    ///
    /// A length of 0 means no code word. The code may be incomplete.
    ///
    /// ```
    /// let book = huffio::CodeBook::from_lengths([('a', 2), ('b', 1), ('c', 2), ('d', 0)])?;
    /// assert_eq!(book.code(&'b'), Some("0".parse()?));
    /// assert_eq!(book.code(&'c'), Some("11".parse()?));
    /// assert_eq!(book.code(&'d'), None);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Oversubscribed`], [`Error::InvalidCodeLength`] and [`Error::DuplicateSymbol`].
    pub fn from_lengths(lengths: impl IntoIterator<Item = (S, u8)>) -> Result<Self, Error> {
        let mut entries = collect_entries(lengths)?;
        sort_by_symbol(&mut entries)?;
        let coded = entries.into_iter().filter(|entry| entry.value != 0);
        let (symbols, lengths): (_, Vec<u8>) =
            coded.map(|entry| (entry.symbol, entry.value)).unzip();
        Self::from_sorted_lengths(symbols, &lengths)
    }

    /// As [`from_lengths`](Self::from_lengths), but code words of one length count up in the order
    /// given.
    ///
    /// # Errors
    ///
    /// As `from_lengths`.
    pub fn from_ordered_lengths(lengths: impl IntoIterator<Item = (S, u8)>) -> Result<Self, Error> {
        let mut entries = collect_entries(lengths)?;
        let lengths: Vec<u8> = entries.iter().map(|entry| entry.value).collect();
        let codes = canonical_codes(&lengths)?;
        sort_by_symbol(&mut entries)?;
        let coded = entries.into_iter().filter(|entry| entry.value != 0);
        let (symbols, codes) = coded.map(|entry| (entry.symbol, codes[entry.index])).unzip();
        Ok(Self::assemble(symbols, codes))
    }

    /// The code of a JPEG `DHT` segment: `counts[i]` code words have `i + 1` bits, and `symbols`
    /// lists their symbols from the shortest code word on.
    ///
    /// ```
    /// let book = huffio::CodeBook::from_length_counts(&[0, 2, 1], [7_u8, 3, 5])?;
    /// assert_eq!(book.code(&7), Some("00".parse()?));
    /// assert_eq!(book.code(&5), Some("100".parse()?));
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::CountMismatch`], and as [`from_lengths`](Self::from_lengths).
    pub fn from_length_counts(
        counts: &[u8],
        symbols: impl IntoIterator<Item = S>,
    ) -> Result<Self, Error> {
        let longest = counts.iter().rposition(|&count| count != 0).map_or(0, |last| last + 1);
        check_longest(longest)?;
        let lengths: Vec<u8> = iter::zip(1..=MAX_LEN, counts)
            .flat_map(|(len, &count)| iter::repeat_n(len, count.into()))
            .collect();
        let entries = collect_entries(symbols.into_iter().map(|symbol| (symbol, ())))?;
        if entries.len() != lengths.len() {
            return Err(Error::CountMismatch { counted: lengths.len(), symbols: entries.len() });
        }
        Self::from_ordered_lengths(entries.into_iter().map(|entry| entry.symbol).zip(lengths))
    }

    /// Any prefix code, canonical or not, complete or not.
    ///
    /// ```
    /// let book = huffio::CodeBook::from_codes([("yes", "1".parse()?), ("no", "01".parse()?)])?;
    /// assert!(!book.is_complete());
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::PrefixConflict`] and [`Error::DuplicateSymbol`].
    pub fn from_codes(codes: impl IntoIterator<Item = (S, Code)>) -> Result<Self, Error> {
        let mut entries = collect_entries(codes)?;
        let mut by_code: Vec<_> = entries.iter().map(|entry| (entry.value, entry.index)).collect();
        sort_by_symbol(&mut entries)?;

        // In sorted order, a prefix stands just before a code word that starts with it.
        by_code.sort_unstable();
        for (&(prefix, prefix_index), &(code, index)) in by_code.iter().zip(by_code.iter().skip(1))
        {
            if code.starts_with(prefix) {
                let (prefix_len, bits, len) = (prefix.len(), code.bits(), code.len());
                return Err(Error::PrefixConflict { prefix_index, prefix_len, index, bits, len });
            }
        }
        let (symbols, codes) = entries.into_iter().map(|entry| (entry.symbol, entry.value)).unzip();
        Ok(Self::assemble(symbols, codes))
    }

    /// The code word for `symbol`, if it has one.
    #[inline]
    pub fn code(&self, symbol: &S) -> Option<Code> {
        self.index_of(symbol).map(|index| self.codes[index])
    }

    #[inline]
    pub(super) fn index_of(&self, symbol: &S) -> Option<usize> {
        self.symbols.binary_search(symbol).ok()
    }
}

impl<S> CodeBook<S> {
    /// The number of symbols that have a code word.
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
        LengthCounts::new(&self.lengths()).kraft() == Kraft::Complete
    }

    /// Each symbol with its code word, in the order of the symbols.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&S, Code)> + ExactSizeIterator + Clone {
        self.symbols.iter().zip(self.codes.iter().copied())
    }

    pub(super) fn lengths(&self) -> Vec<u8> {
        self.codes.iter().map(|code| code.len()).collect()
    }

    /// The canonical book for distinct, ascending symbols, none with a length of 0.
    pub(super) fn from_sorted_lengths(symbols: Vec<S>, lengths: &[u8]) -> Result<Self, Error> {
        Ok(Self::assemble(symbols, canonical_codes(lengths)?))
    }

    /// The book for distinct, ascending symbols and a prefix code.
    fn assemble(symbols: Vec<S>, codes: Vec<Code>) -> Self {
        let longest = codes.iter().map(|code| code.len()).max().unwrap_or(0);
        let width =
            (codes.len().max(1).ilog2() as u8 + 3).clamp(PRIMARY_WIDTHS.0, PRIMARY_WIDTHS.1);
        let mut table = DecodeTable::default();
        table.rebuild_from_codes(in_code_order(&codes), width.min(longest));

        let word_table = WordTable::new(&symbols, &codes);
        let bursts = LazyBursts::new::<S>(&codes);
        Self { symbols, codes, table, word_table, bursts, longest }
    }
}

/// Each code word with its index, sorted as bit strings.
pub(super) fn in_code_order(codes: &[Code]) -> impl Iterator<Item = (usize, Code)> {
    let mut order: Vec<(u64, usize)> = codes.iter().map(|c| c.left_aligned()).zip(0..).collect();
    order.sort_unstable_by_key(|&(left_aligned, _)| left_aligned);
    order.into_iter().map(|(_, index)| (index, codes[index]))
}

/// The canonical code word for each length. Where that is 0, the code word means nothing.
pub(super) fn canonical_codes(lengths: &[u8]) -> Result<Vec<Code>, Error> {
    check_longest(lengths.iter().copied().max().unwrap_or(0).into())?;
    let counts = LengthCounts::new(lengths);
    if counts.kraft() == Kraft::Oversubscribed {
        return Err(Error::Oversubscribed);
    }
    let mut codes = alloc::vec![Code::from_parts(0, 1); lengths.len()];
    counts.assign(lengths, |index, bits, len| codes[index] = Code::from_parts(bits, len));
    Ok(codes)
}

fn check_longest(len: usize) -> Result<(), Error> {
    if len > MAX_LEN.into() { Err(Error::InvalidCodeLength { len }) } else { Ok(()) }
}

pub(super) fn check_alphabet(symbols: usize) -> Result<(), Error> {
    if symbols > MAX_SYMBOLS { Err(Error::TooManySymbols { limit: MAX_SYMBOLS }) } else { Ok(()) }
}

/// One item of a constructor's input, which remembers its place for the sake of errors.
struct Entry<S, T> {
    symbol: S,
    value: T,
    index: usize,
}

fn collect_entries<S, T>(
    items: impl IntoIterator<Item = (S, T)>,
) -> Result<Vec<Entry<S, T>>, Error> {
    let items = items.into_iter().take(MAX_SYMBOLS + 1).enumerate();
    let entries: Vec<_> =
        items.map(|(index, (symbol, value))| Entry { symbol, value, index }).collect();
    check_alphabet(entries.len())?;
    Ok(entries)
}

fn sort_by_symbol<S: Ord, T>(entries: &mut [Entry<S, T>]) -> Result<(), Error> {
    entries.sort_by(|a, b| a.symbol.cmp(&b.symbol));
    match entries.windows(2).find(|pair| pair[0].symbol == pair[1].symbol) {
        Some(pair) => {
            Err(Error::DuplicateSymbol { first_index: pair[0].index, index: pair[1].index })
        }
        None => Ok(()),
    }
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
