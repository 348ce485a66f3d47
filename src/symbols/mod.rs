//! Symbols wider than a byte.
//!
//! The format has two mechanisms, [`planes`] and the [`dictionary`], and both stand on the byte
//! coder. Tuples, characters, words and runs are only [`tokenizer`]s for a dictionary, and
//! [`auto`] guesses which way suits a block. The decoder knows of neither. Arrays of
//! [`numbers`] take a reversible step first, and then one of the two mechanisms. An [`array`](mod@array)
//! puts layers around that.

pub(crate) mod alphabet;
pub(crate) mod array;
pub(crate) mod auto;
pub(crate) mod dictionary;
pub(crate) mod element;
mod estimate;
pub(crate) mod numbers;
pub(crate) mod planes;
pub(crate) mod tokenizer;

pub use element::Element;

use crate::error::Error;

/// One way to code bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Method {
    Bytes,
    Planes(u8),
    Dictionary(tokenizer::Tokenizer),
}

/// How the encoder cuts its input into symbols. The decoder needs no matching option.
///
/// A code over single bytes cannot go under one bit a byte, splits a Chinese character in three,
/// and mixes a float's exponent with its mantissa. Wider symbols mend that.
///
/// | Data | Pick |
/// |---|---|
/// | Unknown or mixed, and size matters most | [`Auto`](Self::Auto) |
/// | Model weights, samples and other arrays of numbers | [`Array`](Self::Array) of the element's type |
/// | Records | [`Planes`](Self::Planes) of the record's size |
/// | Fixed-width labels; UTF-16 | [`Tuples`](Self::Tuples) of the element's size |
/// | Prose, logs, CSV, JSON, XML | [`Words`](Self::Words) |
/// | Chinese, Japanese or Korean text in UTF-8 | [`Chars`](Self::Chars) |
/// | Masks, scans and other sparse data | [`Runs`](Self::Runs) |
/// | Anything, and speed matters most | [`Bytes`](Self::Bytes) |
///
/// Every value restores every input exactly. A block for which the value does not pay is coded as
/// single bytes, so a wrong pick costs time and not size. `Planes` runs at about the speed of
/// `Bytes`, and `Numbers` at about half of it. The others store a dictionary in each block, need
/// some tens of kilobytes of input to earn it back, and are several times slower.
///
/// ```
/// use huffio::{Compressor, EncodeOptions, Symbols};
///
/// let log = "GET /index.html 200\nGET /logo.png 304\nPOST /login 401\n".repeat(500);
/// let options = EncodeOptions::default().symbols(Symbols::Words);
/// let frame = Compressor::new(options).compress(log.as_bytes())?;
/// assert!(frame.len() < huffio::compress(log.as_bytes()).len() / 4);
/// assert_eq!(huffio::decompress(&frame)?, log.as_bytes());
/// # Ok::<(), huffio::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symbols {
    /// Single bytes.
    #[default]
    Bytes,
    /// The byte positions of elements this many bytes wide, each under codes of its own.
    ///
    /// The width is 1 to 255, and 2, 4, 8 and 16 are the fastest. Byte order does not matter.
    Planes(u8),
    /// Symbols of this many bytes, 1 to 255, counted from the start of the frame.
    ///
    /// It pays when a block holds no more than some thousands of distinct values.
    Tuples(u8),
    /// UTF-8 characters. The input need not be valid UTF-8.
    Chars,
    /// Words and numbers, each with the spaces and punctuation that follow it.
    ///
    /// A Chinese or Japanese character counts as a word.
    Words,
    /// Runs of one byte, and single bytes.
    Runs,
    /// Whichever suits each block, judged from a sample of it. It finds widths by itself.
    ///
    /// It writes only what every release reads, so it never picks [`Numbers`](Self::Numbers).
    Auto,
    /// Little-endian integers or floats of 1, 2, 4 or 8 bytes, counted from the start of the frame.
    ///
    /// For each block the encoder picks, from a sample, differences of order 0, 1 or 2, a rotation
    /// of the bits, and planes or a dictionary. huffio 0.1 cannot read the result.
    ///
    /// ```
    /// use huffio::{Compressor, EncodeOptions, Symbols};
    ///
    /// let times: Vec<u8> = (0..10_000_i64).flat_map(|i| (60 * i + i % 7).to_le_bytes()).collect();
    /// let options = EncodeOptions::default().symbols(Symbols::Numbers(8));
    /// let frame = Compressor::new(options).compress(&times)?;
    /// assert!(frame.len() < times.len() / 50);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    Numbers(u8),
    /// An array of numbers of one type, counted from the start of the frame.
    ///
    /// It needs no shape. For each block the encoder finds by itself a value that marks gaps, a
    /// decimal scale, a table of the values that occur, the channels and the length of a row. Where
    /// none of those pays, as on model weights, it writes what [`Numbers`](Self::Numbers) would.
    /// Every bit comes back, NaN payloads included. huffio 0.2 cannot read the result.
    ///
    /// ```
    /// use huffio::{Compressor, Element, EncodeOptions, Symbols};
    ///
    /// let prices = (0..10_000).map(|i| f64::from(1999 + i % 50) / 100.0);
    /// let plain: Vec<u8> = prices.flat_map(f64::to_le_bytes).collect();
    /// let options = EncodeOptions::default().symbols(Symbols::Array(Element::F64));
    /// let frame = Compressor::new(options).compress(&plain)?;
    /// assert!(frame.len() < plain.len() / 10);
    /// # Ok::<(), huffio::Error>(())
    /// ```
    Array(Element),
}

impl Symbols {
    /// Refuses a width that the symbols cannot have.
    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Planes(0) | Self::Tuples(0) => Err(Error::ZeroWidth),
            Self::Numbers(width) if !numbers::is_width(width) => Err(Error::InvalidWidth { width }),
            _ => Ok(()),
        }
    }

    /// Every value of [`default_block_len`](Self::default_block_len).
    pub(crate) const DEFAULT_BLOCK_LENS: [usize; 3] = [256 << 10, 512 << 10, 1 << 20];

    /// The block size used when the options name none. A dictionary needs a long block to pay,
    /// and so does the choice of a step; planes are fastest while they fit the cache.
    pub(crate) fn default_block_len(self) -> usize {
        let [short, medium, long] = Self::DEFAULT_BLOCK_LENS;
        match self {
            Self::Bytes | Self::Planes(_) => short,
            Self::Numbers(..8) | Self::Array(Element { width: ..8, .. }) => medium,
            _ => long,
        }
    }
}
