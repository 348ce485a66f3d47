//! Reads a segment list.

use super::code::ByteCode;
use super::pivot::{self, Tree};
use super::segment::{SegmentKind, read_header};
use super::{stored_code, table};
use crate::error::Damage;
use crate::kernel::{Kernel, Sweep, pass};
use crate::scratch::Scratch;

/// Decodes segment lists. It keeps scratch memory between calls.
pub(crate) struct ByteDecoder {
    pub(super) kernel: Kernel,
    /// Holds a segment's tree levels, or its look-up table.
    pub(super) scratch: Scratch,
    pub(super) sweep: Sweep,
}

impl ByteDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, scratch: Scratch::default(), sweep: Sweep::default() }
    }

    /// Takes all the scratch memory that lists of up to `len` bytes can need.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        self.scratch.reserve_aligned((2 * pivot::level_room(len)).max(table::decode_room(len)));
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
                            self.scratch.take_aligned(table::decode_room(len.max(2))),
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
