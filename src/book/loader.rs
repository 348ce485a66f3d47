//! Books for codes that are already fixed: by their lengths, or word for word.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::{fmt, iter, mem};

use super::code_book::CodeBook;
use crate::bits::Code;
use crate::code::canonical::{MAX_LEN, MAX_SYMBOLS, check_alphabet, check_longest};
use crate::code::order::CodeOrder;
use crate::error::Error;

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
        Self::loader().load(lengths)
    }

    /// As [`from_lengths`](Self::from_lengths), but code words of one length count up in the order
    /// given.
    ///
    /// # Errors
    ///
    /// As `from_lengths`.
    pub fn from_ordered_lengths(lengths: impl IntoIterator<Item = (S, u8)>) -> Result<Self, Error> {
        Self::loader().order(CodeOrder::AsGiven).load(lengths)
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
        Self::loader().load_length_counts(counts, symbols)
    }

    /// The counts and symbols from which [`from_length_counts`](Self::from_length_counts) makes
    /// this code. For a JPEG `DHT` segment, `N` is 16.
    ///
    /// ```
    /// let book = huffio::CodeBook::from_lengths([(3_u8, 2), (5, 3), (7, 2)])?;
    /// assert_eq!(book.to_length_counts()?, ([0, 2, 1, 0], vec![3, 7, 5]));
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NoLengthCounts`] if a code word has no bits or over `N`, if over 255 have one
    /// length, or if they do not count up from the shortest.
    pub fn to_length_counts<const N: usize>(&self) -> Result<([u8; N], Vec<S>), Error>
    where
        S: Clone,
    {
        let refuse = |cause| Error::NoLengthCounts { cause };
        let mut words: Vec<_> = self.iter().collect();
        words.sort_unstable_by_key(|&(_, code)| code);
        let (mut counts, mut next, mut longest) = ([0_u8; N], 0_u64, 0);
        for (_, code) in &words {
            let count = (counts.get_mut(usize::from(code.len()).wrapping_sub(1)))
                .ok_or_else(|| refuse("a code word has a length that has no count"))?;
            *count = (count.checked_add(1))
                .ok_or_else(|| refuse("over 255 code words have one length"))?;
            if code.left_aligned() != next || code.len() < longest {
                return Err(refuse("its code words do not count up from the shortest"));
            }
            (next, longest) = (next.wrapping_add(1 << (64 - code.len())), code.len());
        }
        Ok((counts, words.into_iter().map(|(symbol, _)| symbol.clone()).collect()))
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
        Self::from_words(codes, false)
    }

    /// Starts a book from lengths, under the rules of a format.
    pub fn loader() -> CodeBookLoader<S> {
        CodeBookLoader::default()
    }

    /// As [`from_codes`](Self::from_codes), where a symbol may be allowed several code words.
    pub(super) fn from_words(
        codes: impl IntoIterator<Item = (S, Code)>,
        allow_repeats: bool,
    ) -> Result<Self, Error> {
        let (mut symbols, mut codes) = collect(codes)?;
        let mut by_code: Vec<_> = codes.iter().copied().zip(0..).collect();
        sort(&mut symbols, &mut codes, allow_repeats, shortest_first)?;

        // In sorted order, a prefix stands just before a code word that starts with it.
        by_code.sort_unstable();
        for (&(prefix, prefix_index), &(code, index)) in by_code.iter().zip(by_code.iter().skip(1))
        {
            if code.starts_with(prefix) {
                let (prefix_len, bits, len) = (prefix.len(), code.bits(), code.len());
                return Err(Error::PrefixConflict { prefix_index, prefix_len, index, bits, len });
            }
        }
        let repeats = allow_repeats && !is_ascending(&symbols);
        Ok(Self::assemble(symbols, codes, repeats))
    }

    /// The canonical book for distinct, ascending symbols, none with a length of 0.
    pub(super) fn from_sorted_lengths(symbols: Vec<S>, lengths: &[u8]) -> Result<Self, Error> {
        Ok(Self::assemble(symbols, CodeOrder::Canonical.codes(lengths)?, false))
    }
}

/// Makes books from code lengths, under the rules of a format.
///
/// With no option set, it is [`CodeBook::from_lengths`].
///
/// ```
/// use huffio::{CodeBook, CodeOrder};
///
/// let vorbis = CodeBook::loader().order(CodeOrder::FirstFit);
/// let book = vorbis.load([('a', 2), ('b', 2), ('c', 1)])?;
/// assert_eq!(book.code(&'a'), Some("00".parse()?));
/// assert_eq!(book.code(&'c'), Some("1".parse()?));
/// # Ok::<(), huffio::Error>(())
/// ```
#[must_use]
pub struct CodeBookLoader<S> {
    order: CodeOrder,
    free_lone_symbol: bool,
    allow_repeats: bool,
    symbol: PhantomData<fn() -> S>,
}

impl<S: Ord> CodeBookLoader<S> {
    /// Chooses the way from lengths to code words. The default is [`CodeOrder::Canonical`].
    ///
    /// Lengths that load in one order load in all, so **the wrong order is no error**: it decodes
    /// to the wrong symbols.
    pub fn order(mut self, order: CodeOrder) -> Self {
        self.order = order;
        self
    }

    /// If only one length is not 0, makes that symbol take no bits, as Brotli and WebP do. The
    /// default is `false`.
    ///
    /// The end of the input cannot tell how many such symbols there are. So `decode_iter`,
    /// `decode_some` and the calls for messages refuse that book with [`Error::FreeSymbol`].
    ///
    /// ```
    /// use huffio::{BitReader, CodeBook};
    ///
    /// let book = CodeBook::loader().free_lone_symbol(true).load([(6, 0), (7, 1)])?;
    /// let mut reader = BitReader::new(&[0xff][..]);
    /// assert_eq!(book.decode_symbol(&mut reader)?, &7);
    /// assert_eq!(reader.bit_position(), 0);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    pub fn free_lone_symbol(mut self, free: bool) -> Self {
        self.free_lone_symbol = free;
        self
    }

    /// Lets a symbol have several code words, as in some cameras' raw files. All decode to it, and
    /// encoding takes the shortest, or the first of those. The default is `false`.
    pub fn allow_repeats(mut self, allow: bool) -> Self {
        self.allow_repeats = allow;
        self
    }

    /// The book for these lengths. A length of 0 means no code word. The code may be incomplete.
    ///
    /// # Errors
    ///
    /// [`Error::Oversubscribed`], [`Error::InvalidCodeLength`], [`Error::DuplicateSymbol`] and
    /// [`Error::TooManySymbols`].
    pub fn load(self, lengths: impl IntoIterator<Item = (S, u8)>) -> Result<CodeBook<S>, Error> {
        let (symbols, lengths) = collect(lengths)?;
        self.load_collected(symbols, lengths)
    }

    /// As [`CodeBook::from_length_counts`], under these options. The form fixes the order.
    ///
    /// ```
    /// // Some JPEG tables list a symbol twice.
    /// let loader = huffio::CodeBook::loader().allow_repeats(true);
    /// let book = loader.load_length_counts(&[0, 2, 1], [7_u8, 3, 7])?;
    /// assert_eq!((book.len(), book.code(&7)), (3, Some("00".parse()?)));
    /// # Ok::<(), huffio::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::CountMismatch`], and as [`load`](Self::load).
    pub fn load_length_counts(
        self,
        counts: &[u8],
        symbols: impl IntoIterator<Item = S>,
    ) -> Result<CodeBook<S>, Error> {
        let longest = counts.iter().rposition(|&count| count != 0).map_or(0, |last| last + 1);
        check_longest(longest)?;
        let lengths: Vec<u8> = iter::zip(1..=MAX_LEN, counts)
            .flat_map(|(len, &count)| iter::repeat_n(len, count.into()))
            .collect();
        let (symbols, _) = collect(symbols.into_iter().map(|symbol| (symbol, ())))?;
        if symbols.len() != lengths.len() {
            return Err(Error::CountMismatch { counted: lengths.len(), symbols: symbols.len() });
        }
        self.order(CodeOrder::AsGiven).load_collected(symbols, lengths)
    }

    fn load_collected(
        self,
        mut symbols: Vec<S>,
        mut lengths: Vec<u8>,
    ) -> Result<CodeBook<S>, Error> {
        let ascending = is_ascending(&symbols);
        let mut codes;
        if ascending || self.order.goes_by_symbol() {
            if !ascending {
                sort(&mut symbols, &mut lengths, self.allow_repeats, |len| len)?;
            }
            retain(&mut symbols, &mut lengths, |len| len != 0);
            codes = self.order.codes(&lengths)?;
        } else {
            codes = self.order.codes(&lengths)?;
            sort(&mut symbols, &mut codes, self.allow_repeats, shortest_first)?;
            retain(&mut symbols, &mut codes, |code| !code.is_empty());
        }
        if let (true, [lone]) = (self.free_lone_symbol, &mut codes[..]) {
            *lone = Code::EMPTY;
        }
        let repeats = self.allow_repeats && !is_ascending(&symbols);
        Ok(CodeBook::assemble(symbols, codes, repeats))
    }
}

// Deriving these would demand the same of `S`.
impl<S> Default for CodeBookLoader<S> {
    fn default() -> Self {
        let order = CodeOrder::default();
        Self { order, free_lone_symbol: false, allow_repeats: false, symbol: PhantomData }
    }
}

impl<S> Clone for CodeBookLoader<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for CodeBookLoader<S> {}

impl<S> fmt::Debug for CodeBookLoader<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CodeBookLoader")
            .field("order", &self.order)
            .field("free_lone_symbol", &self.free_lone_symbol)
            .field("allow_repeats", &self.allow_repeats)
            .finish()
    }
}

fn collect<S, T>(items: impl IntoIterator<Item = (S, T)>) -> Result<(Vec<S>, Vec<T>), Error> {
    let (symbols, values): (Vec<S>, _) = items.into_iter().take(MAX_SYMBOLS + 1).unzip();
    check_alphabet(symbols.len())?;
    Ok((symbols, values))
}

/// Whether each symbol is above the one before. With no early exit, numbers are compared in vectors.
fn is_ascending<S: Ord>(symbols: &[S]) -> bool {
    symbols.windows(2).fold(true, |ascending, pair| ascending & (pair[0] < pair[1]))
}

fn shortest_first(code: Code) -> (u8, u64) {
    (code.len(), code.bits())
}

/// Sorts both by symbol, and the values of a repeated symbol by `rank`.
fn sort<S: Ord, T: Copy, K: Ord>(
    symbols: &mut Vec<S>,
    values: &mut Vec<T>,
    allow_repeats: bool,
    rank: impl Fn(T) -> K,
) -> Result<(), Error> {
    let mut entries: Vec<_> = iter::zip(mem::take(symbols), mem::take(values)).zip(0..).collect();
    entries.sort_by(|((a, _), _), ((b, _), _)| a.cmp(b));
    for same in entries.chunk_by_mut(|((a, _), _), ((b, _), _)| a == b) {
        if let (false, &[(_, first_index), (_, index), ..]) = (allow_repeats, &*same) {
            return Err(Error::DuplicateSymbol { first_index, index });
        }
        same.sort_by_key(|&((_, value), _)| rank(value));
    }
    (*symbols, *values) = entries.into_iter().map(|(entry, _)| entry).unzip();
    Ok(())
}

/// Keeps the entries whose value passes. It has no branch on that, which would be hard to predict.
fn retain<S, T: Copy>(symbols: &mut Vec<S>, values: &mut Vec<T>, keep: impl Fn(T) -> bool) {
    let (all_symbols, all_values) = (&mut symbols[..values.len()], &mut values[..]);
    let mut kept = 0;
    for at in 0..all_values.len() {
        let value = all_values[at];
        all_symbols.swap(kept, at);
        all_values[kept] = value;
        kept += usize::from(keep(value));
    }
    symbols.truncate(kept);
    values.truncate(kept);
    // A sparse table of many entries is not to hold their memory for good.
    symbols.shrink_to(kept.max(1024));
}
