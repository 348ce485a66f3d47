//! The crate's error type, and how it maps to `std::io`.

use core::fmt;
#[cfg(feature = "std")]
use std::io;

/// Everything that can go wrong in this crate.
///
/// An `offset` counts compressed bytes from the start of the input, a `position` counts bits, and
/// an `index` counts from 0. The stream adapters return `std::io::Error`; its `get_ref` and then
/// `downcast_ref` recover this type.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input does not start with the magic number.
    #[error("not a huffio stream: it does not start with the magic number")]
    NotHuffio,

    /// The frame was written in a version of the format that this release does not know.
    #[error("unsupported format version {version} at byte {offset}: it needs a newer huffio")]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The version that the frame states.
        version: u8,
        /// Where the frame starts.
        offset: u64,
    },

    /// The block is of a kind that this release does not know.
    #[error("unknown block kind {kind} at byte {offset}: it is damaged or needs a newer huffio")]
    #[non_exhaustive]
    UnknownBlockKind {
        /// The kind that the block states.
        kind: u8,
        /// Where the block starts.
        offset: u64,
    },

    /// The input ends before the frame's end mark.
    #[error("truncated stream: the input ends at byte {offset}, before the frame's end mark")]
    #[non_exhaustive]
    Truncated {
        /// The length of the input.
        offset: u64,
    },

    /// A block or an end mark breaks a rule of the format.
    #[error("damaged stream at byte {offset}: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// Where the block or end mark starts.
        offset: u64,
        /// The broken rule, in words. The wording may change between releases.
        cause: &'static str,
    },

    /// A block decoded to bytes that do not match its checksum.
    #[error("checksum mismatch at byte {offset}: the block is damaged or out of place")]
    #[non_exhaustive]
    ChecksumMismatch {
        /// Where the block starts.
        offset: u64,
    },

    /// A block was coded under a book, and the decoder has none.
    #[error(
        "the block at byte {offset} needs a code book: give the decoder the one that it was written with"
    )]
    #[non_exhaustive]
    MissingBook {
        /// Where the block starts.
        offset: u64,
    },

    /// A block names another book than the decoder's.
    #[error(
        "wrong code book: the block at byte {offset} was written with another book, or is damaged"
    )]
    #[non_exhaustive]
    WrongBook {
        /// Where the block starts.
        offset: u64,
    },

    /// A complete frame is followed by bytes that are not a frame.
    #[error("trailing bytes at byte {offset}: what follows the last frame is not a huffio frame")]
    #[non_exhaustive]
    TrailingBytes {
        /// Where the trailing bytes start.
        offset: u64,
    },

    /// The output would be longer than the limit.
    #[error(
        "the output exceeds the limit of {limit} bytes: to go higher, use a Decompressor or a \
         Decoder, and raise DecodeOptions::max_output if it is set"
    )]
    #[non_exhaustive]
    OutputLimit {
        /// The limit in force.
        limit: u64,
    },

    /// The destination slice cannot hold the result.
    #[error("the destination buffer is too small: it holds {len} bytes, and {needed} are enough")]
    #[non_exhaustive]
    BufferTooSmall {
        /// The length of the destination.
        len: usize,
        /// A length that is enough.
        needed: u64,
    },

    /// A [raw](crate::raw) block would hold over 4 MiB.
    #[error("{len} bytes are too many for one raw block: it holds at most 4 MiB (4194304 bytes)")]
    #[non_exhaustive]
    BlockTooLong {
        /// The plain length that was asked for.
        len: usize,
    },

    /// The allocator refused the memory for the output.
    #[error("out of memory: cannot allocate {len} bytes for the output")]
    #[non_exhaustive]
    OutOfMemory {
        /// The length of the output.
        len: u64,
    },

    /// `Symbols::Planes(0)` or `Symbols::Tuples(0)` was asked for.
    #[error("a symbol width of 0 is not valid: planes and tuples take a width of 1 to 255 bytes")]
    ZeroWidth,

    /// `Symbols::Numbers` was asked for with a width other than 1, 2, 4 or 8.
    #[error("a width of {width} is not valid for numbers: they take a width of 1, 2, 4 or 8 bytes")]
    #[non_exhaustive]
    InvalidWidth {
        /// The width that was given.
        width: u8,
    },

    /// The text names no value of [`Symbols`](crate::Symbols) or [`Layout`](crate::Layout).
    #[error("expected {expected}")]
    #[non_exhaustive]
    InvalidName {
        /// What is accepted, in words. The wording may change between releases.
        expected: &'static str,
    },

    /// A symbol has no code word in the book.
    #[error("unknown symbol at index {index}: the code book has no code word for it")]
    #[non_exhaustive]
    UnknownSymbol {
        /// The symbol's place among those passed to the call.
        index: usize,
    },

    /// The next bits start none of the code words of an incomplete code.
    #[error("unassigned bit pattern at bit {position}: no code word starts this way")]
    #[non_exhaustive]
    UnassignedCode {
        /// The bit position where the pattern starts.
        position: u64,
    },

    /// The input ends before a code word or a field does.
    #[error("truncated input: it ends before the code word or field at bit {position} is complete")]
    #[non_exhaustive]
    OutOfBits {
        /// The bit position where the code word or field starts.
        position: u64,
    },

    /// A message is empty or ends in a zero byte, so it has no end mark.
    #[error("damaged message: its last byte does not hold the end mark")]
    MissingEndMark,

    /// The call counts symbols by the end of the bits, and the book's only symbol takes none.
    #[error(
        "the code book's only symbol takes no bits, so the end of the input cannot tell how many \
         there are: store their number, and use decode_into or decode_symbol"
    )]
    FreeSymbol,

    /// No prefix code has these lengths: they break Kraft's inequality.
    #[error("over-subscribed code lengths: there are too many short ones for a prefix code")]
    Oversubscribed,

    /// One code word starts with another, or equals it.
    #[error(
        "not a prefix code: {} (entry {prefix_index}) is a prefix of {} (entry {index})",
        Binary(*.bits, *.len, *.prefix_len),
        Binary(*.bits, *.len, *.len)
    )]
    #[non_exhaustive]
    PrefixConflict {
        /// The shorter code word's place in the input.
        prefix_index: usize,
        /// The shorter code word's length.
        prefix_len: u8,
        /// The longer code word's place in the input.
        index: usize,
        /// The longer code word's bits.
        bits: u64,
        /// The longer code word's length.
        len: u8,
    },

    /// A symbol was given two lengths or two code words.
    #[error("duplicate symbol: entries {first_index} and {index} are for the same one")]
    #[non_exhaustive]
    DuplicateSymbol {
        /// The symbol's first place in the input.
        first_index: usize,
        /// Its second place.
        index: usize,
    },

    /// The counts of code words by length do not add up to the number of symbols.
    #[error("the length counts add up to {counted} code words, but there are {symbols} symbols")]
    #[non_exhaustive]
    CountMismatch {
        /// The sum of the counts.
        counted: usize,
        /// The number of symbols.
        symbols: usize,
    },

    /// The book cannot be given as counts of code words by length, and their symbols.
    #[error("this code book has no form as length counts and symbols: {cause}")]
    #[non_exhaustive]
    NoLengthCounts {
        /// The reason, in words. The wording may change between releases.
        cause: &'static str,
    },

    /// The cap on code length leaves too few code words for the alphabet.
    #[error(
        "a maximum length of {max_length} bits cannot hold {symbols} symbols: they need {needed}"
    )]
    #[non_exhaustive]
    MaxLengthTooSmall {
        /// The cap that was asked for.
        max_length: u8,
        /// The number of symbols.
        symbols: usize,
        /// The lowest cap that is enough.
        needed: u8,
    },

    /// The alphabet is larger than a code book can hold.
    #[error("too many symbols: a code book holds at most {limit}")]
    #[non_exhaustive]
    TooManySymbols {
        /// The most symbols in one book.
        limit: usize,
    },

    /// A symbol was listed more than once, with frequencies whose sum exceeds `u64::MAX`.
    #[error("frequency overflow: the frequencies of one symbol add up to more than 64 bits hold")]
    FrequencyOverflow,

    /// A code word is empty, or longer than 64 bits.
    #[error("invalid code length {len}: a code word has 1 to 64 bits")]
    #[non_exhaustive]
    InvalidCodeLength {
        /// The length that was given.
        len: usize,
    },

    /// The text of a code word has a character other than `0` and `1`.
    #[error("invalid digit {found:?} in a code word: only 0 and 1 are allowed")]
    #[non_exhaustive]
    InvalidCodeDigit {
        /// The first such character.
        found: char,
    },

    /// More than 64 bits were asked for in one call.
    #[error("a field of {len} bits is too wide: one call moves at most 64")]
    #[non_exhaustive]
    FieldTooWide {
        /// The number of bits asked for.
        len: u8,
    },

    /// A value has a bit set above its stated length.
    #[error("the value {value:#x} does not fit in {len} bits")]
    #[non_exhaustive]
    ValueTooWide {
        /// The value.
        value: u64,
        /// Its stated length.
        len: u8,
    },

    /// The bytes are not a saved code book for this symbol type.
    #[error("cannot load the code book: {cause}")]
    #[non_exhaustive]
    InvalidBook {
        /// The reason, in words. The wording may change between releases.
        cause: &'static str,
    },

    /// The book was given to the options, and bytes cannot be compressed under it.
    #[error("this code book cannot compress bytes: {cause}; CodeBook::train makes one that can")]
    #[non_exhaustive]
    UnusableBook {
        /// The reason, in words. The wording may change between releases.
        cause: &'static str,
    },

    /// The sink under a [`BitWriter`](crate::BitWriter) takes no more bytes.
    #[error("the output is full: it takes no more bytes")]
    SinkFull,

    /// The inner reader or writer failed.
    #[cfg(feature = "std")]
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Of a code word and its length, shows this many leading bits.
struct Binary(u64, u8, u8);

impl fmt::Display for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(bits, len, shown) = *self;
        (0..len).rev().take(shown.into()).try_for_each(|at| write!(f, "{}", bits >> (at % 64) & 1))
    }
}

/// A broken rule found inside a block. The frame adds the offset to make an [`Error::Damaged`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Damage(pub(crate) &'static str);

/// Why a block's payload was not decoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Refusal {
    Damaged(Damage),
    MissingBook,
    WrongBook,
}

impl Refusal {
    /// The error for a block that starts at `offset`.
    pub(crate) fn at(self, offset: u64) -> Error {
        match self {
            Self::Damaged(Damage(cause)) => Error::Damaged { offset, cause },
            Self::MissingBook => Error::MissingBook { offset },
            Self::WrongBook => Error::WrongBook { offset },
        }
    }
}

impl From<Damage> for Refusal {
    fn from(damage: Damage) -> Self {
        Self::Damaged(damage)
    }
}

#[cfg(feature = "std")]
impl From<Error> for io::Error {
    /// Damage becomes `InvalidData`, a cut `UnexpectedEof` and a wrong argument `InvalidInput`.
    /// An I/O error comes back as it was.
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Io(inner) => return inner,
            Error::Truncated { .. } | Error::OutOfBits { .. } => io::ErrorKind::UnexpectedEof,
            Error::BufferTooSmall { .. }
            | Error::BlockTooLong { .. }
            | Error::UnusableBook { .. }
            | Error::NoLengthCounts { .. }
            | Error::ZeroWidth
            | Error::InvalidWidth { .. }
            | Error::InvalidName { .. }
            | Error::UnknownSymbol { .. }
            | Error::FreeSymbol
            | Error::MaxLengthTooSmall { .. }
            | Error::TooManySymbols { .. }
            | Error::FrequencyOverflow
            | Error::FieldTooWide { .. }
            | Error::ValueTooWide { .. } => io::ErrorKind::InvalidInput,
            Error::SinkFull => io::ErrorKind::WriteZero,
            Error::OutOfMemory { .. } => io::ErrorKind::OutOfMemory,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
