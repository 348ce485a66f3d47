//! The ways from lengths to code words.

use alloc::vec;
use alloc::vec::Vec;

use crate::bits::Code;
use crate::code::canonical::{Kraft, LengthCounts, MAX_LEN, assign_first_fit};
use crate::error::Error;

/// How a format turns code lengths into code words, for [`CodeBook::loader`](crate::CodeBook::loader).
///
/// For the lengths `[('c', 2), ('b', 1), ('a', 2)]`:
///
/// | Order | `a` | `b` | `c` |
/// |---|---|---|---|
/// | `Canonical` | `10` | `0` | `11` |
/// | `AsGiven` | `11` | `0` | `10` |
/// | `FirstFit` | `01` | `1` | `00` |
/// | `LongestFirst` | `00` | `1` | `01` |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CodeOrder {
    /// Code words count up from the shortest, and within a length by symbol: DEFLATE, HPACK,
    /// Brotli, WebP, bzip2.
    #[default]
    Canonical,
    /// Code words count up from the shortest, and within a length in the order given: JPEG.
    AsGiven,
    /// Each entry, in the order given, takes the lowest code word of its length that is still
    /// free: Vorbis.
    FirstFit,
    /// Code words count up from the longest, and within a length by symbol: Zstandard.
    LongestFirst,
}

impl CodeOrder {
    /// Whether the entries are taken by symbol, and not as given.
    pub(crate) fn goes_by_symbol(self) -> bool {
        matches!(self, Self::Canonical | Self::LongestFirst)
    }

    /// The code word for each length, taken as they stand. That for a length of 0 is empty.
    pub(crate) fn assign(self, lengths: &[u8]) -> Result<Vec<Code>, Error> {
        check_longest(lengths.iter().copied().max().unwrap_or(0).into())?;
        let counts = LengthCounts::new(lengths);
        if counts.kraft() == Kraft::Oversubscribed {
            return Err(Error::Oversubscribed);
        }
        let mut codes = vec![Code::EMPTY; lengths.len()];
        let visit = |index: usize, bits, len| codes[index] = Code::from_parts(bits, len);
        match self {
            Self::Canonical | Self::AsGiven => counts.assign(lengths, visit),
            Self::FirstFit => assign_first_fit(lengths, visit),
            Self::LongestFirst => counts.assign_longest_first(lengths, visit),
        }
        Ok(codes)
    }
}

pub(crate) fn check_longest(len: usize) -> Result<(), Error> {
    if len > MAX_LEN.into() { Err(Error::InvalidCodeLength { len }) } else { Ok(()) }
}
