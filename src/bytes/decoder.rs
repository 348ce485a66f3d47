//! Reads a segment list.

use super::code::ByteCode;
use super::pivot::{self, Tree};
use super::segment::{SegmentKind, read_header};
use super::{stored_code, table};
use crate::error::Damage;
use crate::kernel::{Kernel, StrideBuffer, Sweep, pass};

/// Decodes segment lists. It keeps scratch memory between calls.
pub(crate) struct ByteDecoder {
    pub(super) kernel: Kernel,
    /// Holds a segment's tree levels, or its look-up table.
    pub(super) scratch: StrideBuffer,
    pub(super) sweep: Sweep,
    /// Whether it takes the least memory that it can, and more when some input needs that.
    pub(crate) is_frugal: bool,
}

impl ByteDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, scratch: StrideBuffer::default(), sweep: Sweep::default(), is_frugal: false }
    }

    /// Takes all the scratch memory that lists of up to `len` bytes can need, unless it is frugal.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        let levels =
            if self.is_frugal { pivot::least_room(len) } else { 2 * pivot::level_room(len) };
        self.scratch.reserve(levels.max(table::decode_room(len)));
    }

    /// Fills `out` from the segment list at the front of `src`, and moves `src` past the list.
    pub(crate) fn decode(&mut self, src: &mut &[u8], out: &mut [u8]) -> Result<(), Damage> {
        self.reserve(out.len());
        pass!(self.kernel, read_segments, self.read_segments(src, out))
    }

    #[inline(always)]
    fn read_segments(&mut self, src: &mut &[u8], mut out: &mut [u8]) -> Result<(), Damage> {
        let mut code = ByteCode::BLANK;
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
                    stored_code::read(src, &mut code)?;
                    if kind == SegmentKind::Pivot {
                        pivot::decode(self, &code, &Tree::new(&code), src, out, len)?;
                    } else {
                        table::decode(
                            self.kernel,
                            &code,
                            self.scratch.bytes(),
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
