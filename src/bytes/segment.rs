//! The kinds of segment, and the header that starts each one.

use super::varint;
use crate::error::Damage;

/// How the bits of a Huffman code are arranged. The decoder needs no matching option.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Chosen by the data alone, never by the CPU: `Pivot`, but for very short segments.
    #[default]
    Auto,
    /// Ordinary code words in several bit streams, decoded by table look-up.
    ///
    /// Choose it for data that will be decoded on a CPU with no vector [`Kernel`](crate::Kernel).
    Table,
    /// The same bits, transposed into one mask for each branch of the code tree.
    ///
    /// It is several times as fast as `Table` with a vector kernel, and slower without one.
    Pivot,
}

/// How a segment holds its bytes. The values are those of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SegmentKind {
    Stored = 0,
    Constant = 1,
    Table = 2,
    Pivot = 3,
}

impl Damage {
    /// A field reaches past the payload's last byte.
    pub(crate) const SHORT_PAYLOAD: Self = Self("the payload ends too soon");
}

/// Writes a segment's header, and returns its length. The last segment's length goes without saying.
#[inline]
pub(super) fn write_header(kind: SegmentKind, len: usize, is_last: bool, out: &mut [u8]) -> usize {
    varint::write(if is_last { 0 } else { len << 2 } | kind as usize, out)
}

/// Takes a segment's header from `src`, when `remaining` plain bytes are still to come.
#[inline]
pub(super) fn read_header(
    src: &mut &[u8],
    remaining: usize,
) -> Result<(SegmentKind, usize), Damage> {
    use SegmentKind::{Constant, Pivot, Stored, Table};
    let header = varint::read(src)?;
    let kind = [Stored, Constant, Table, Pivot][header % 4];
    match header >> 2 {
        0 => Ok((kind, remaining)),
        len if len <= remaining => Ok((kind, len)),
        _ => Err(Damage("a segment is longer than the bytes that remain")),
    }
}
