//! Symbols wider than a byte.

use crate::error::Error;

/// How the encoder cuts its input into symbols. The decoder needs no matching option.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symbols {
    /// Single bytes.
    #[default]
    Bytes,
    /// The byte positions of elements this many bytes wide, coded apart.
    Planes(u8),
    /// Symbols of this many bytes.
    Tuples(u8),
    /// UTF-8 characters.
    Chars,
    /// Words, and what lies between them.
    Words,
    /// Runs of one byte, and single bytes.
    Runs,
    /// Whichever suits each block.
    Auto,
}

impl Symbols {
    /// Refuses a width of 0.
    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Planes(0) | Self::Tuples(0) => Err(Error::ZeroWidth),
            _ => Ok(()),
        }
    }

    /// The block size used when the options name none. A dictionary needs a long block to pay.
    pub(crate) fn default_block_len(self) -> usize {
        match self {
            Self::Bytes | Self::Planes(_) => 256 << 10,
            _ => 1 << 20,
        }
    }
}
