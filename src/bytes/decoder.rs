//! Reads a segment list.

use super::code::ByteCode;
use super::pivot::PivotDecoder;
use super::segment::{SegmentKind, read_header};
use super::table::{self, TableDecoder};
use crate::code::table::DecodeTable;
use crate::error::Damage;
use crate::kernel::{Kernel, pass};

/// Decodes segment lists. It keeps scratch memory between calls.
pub(crate) struct ByteDecoder {
    kernel: Kernel,
    /// Decodes a length code, and a short segment of the table layout.
    single: DecodeTable,
    table: TableDecoder,
    pivot: PivotDecoder,
}

impl ByteDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        let (single, table, pivot) = Default::default();
        Self { kernel, single, table, pivot }
    }

    /// Takes all the scratch memory that lists of up to `len` bytes can need, whatever they hold.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        self.single.reserve(table::MAX_LEN, 256);
        self.table.reserve(len);
        self.pivot.reserve(len);
    }

    /// Fills `out` from the segment list at the front of `src`, and moves `src` past the list.
    pub(crate) fn decode(&mut self, src: &mut &[u8], out: &mut [u8]) -> Result<(), Damage> {
        self.reserve(out.len());
        let kernel = self.kernel;
        pass!(kernel, walk_segments, self.read_segments(src, out))
    }

    #[inline(always)]
    fn read_segments(&mut self, src: &mut &[u8], mut out: &mut [u8]) -> Result<(), Damage> {
        while !out.is_empty() {
            let (kind, len) = read_header(src, out.len())?;
            match kind {
                SegmentKind::Stored => {
                    out[..len].copy_from_slice(src.split_off(..len).ok_or(Damage::SHORT_PAYLOAD)?);
                }
                SegmentKind::Constant => {
                    out[..len].fill(*src.split_off_first().ok_or(Damage::SHORT_PAYLOAD)?);
                }
                SegmentKind::Table | SegmentKind::Pivot => {
                    let code = ByteCode::read(src, &mut self.single)?;
                    if kind == SegmentKind::Pivot {
                        self.pivot.decode(self.kernel, &code, src, out, len)?;
                    } else {
                        self.table.decode(
                            self.kernel,
                            &code,
                            &mut self.single,
                            src,
                            &mut out[..len],
                        )?;
                    }
                }
            }
            out = &mut out[len..];
        }
        Ok(())
    }
}
