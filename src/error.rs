//! The crate's error type, and how it maps to `std::io`.

#[cfg(feature = "std")]
use std::io;

/// Everything that can go wrong in this crate.
///
/// An `offset` counts compressed bytes from the start of the input. The stream adapters return
/// [`std::io::Error`]; [`get_ref`](std::io::Error::get_ref) and `downcast_ref` recover this type.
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

    /// The inner reader or writer failed.
    #[cfg(feature = "std")]
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A broken rule found inside a block. The frame adds the offset to make an [`Error::Damaged`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Damage(pub(crate) &'static str);

#[cfg(feature = "std")]
impl From<Error> for io::Error {
    /// Damage becomes `InvalidData`, a cut `UnexpectedEof` and a wrong argument `InvalidInput`.
    /// An I/O error comes back as it was.
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Io(inner) => return inner,
            Error::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            Error::BufferTooSmall { .. } | Error::ZeroWidth => io::ErrorKind::InvalidInput,
            Error::OutOfMemory { .. } => io::ErrorKind::OutOfMemory,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
