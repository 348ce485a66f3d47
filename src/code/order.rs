//! The ways from lengths to code words.

use alloc::vec;
use alloc::vec::Vec;

use super::canonical::{LengthCounts, assign_first_fit, count_up};
use crate::bits::Code;
use crate::error::Error;

/// How a format turns code lengths into code words, for [`CodeBook::loader`](crate::CodeBook::loader)
/// and the tables of [`codec`](crate::codec), whose symbols are the places of the lengths.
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
    pub(crate) fn codes(self, lengths: &[u8]) -> Result<Vec<Code>, Error> {
        let mut codes = vec![Code::EMPTY; lengths.len()];
        self.assign(&LengthCounts::checked(lengths)?, lengths, |index, code| codes[index] = code);
        Ok(codes)
    }

    /// Calls `visit(index, code)` for each length that is not 0, in the order of the indices.
    #[inline(always)]
    pub(super) fn assign(
        self,
        counts: &LengthCounts,
        lengths: &[u8],
        mut visit: impl FnMut(usize, Code),
    ) {
        let visit = |index, bits, len| visit(index, Code::from_parts(bits, len));
        match self {
            Self::Canonical | Self::AsGiven => count_up(counts.first_codes(), lengths, visit),
            Self::FirstFit => assign_first_fit(lengths, visit),
            Self::LongestFirst => count_up(counts.first_codes_from_longest(), lengths, visit),
        }
    }
}
