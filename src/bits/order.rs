//! The two orders of bits within a byte.

/// Which end of each byte a bit stream fills first.
///
/// A [`Code`](crate::Code) enters the stream from its first bit on in either order, so one
/// [`CodeBook`](crate::CodeBook) serves both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BitOrder {
    /// Bytes fill from the top, and a raw field starts with its top bit: JPEG, HPACK, bzip2.
    #[default]
    MsbFirst,
    /// Bytes fill from the bottom, and a raw field starts with its bottom bit: DEFLATE, Brotli,
    /// WebP, Vorbis.
    LsbFirst,
}

impl BitOrder {
    /// Turns a field of `len` bits into the same bits in stream order, the first on top, or back.
    #[inline(always)]
    pub(super) fn field(self, value: u64, len: u8) -> u64 {
        match self {
            Self::MsbFirst => value,
            Self::LsbFirst => value.reverse_bits().unbounded_shr(64 - u32::from(len)),
        }
    }

    /// Turns eight bytes of a stream into bytes whose first bit is on top, or back.
    #[cfg(feature = "std")]
    #[inline(always)]
    pub(super) fn word(self, word: u64) -> u64 {
        match self {
            Self::MsbFirst => word,
            Self::LsbFirst => word.swap_bytes().reverse_bits(),
        }
    }

    /// Turns any number of a stream's bytes in the same way.
    #[inline]
    pub(super) fn convert(self, bytes: &mut [u8]) {
        if self == Self::LsbFirst {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }
}
