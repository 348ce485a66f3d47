//! Reads a segment list.

use super::code::ByteCode;
use super::pivot::{self, Tree};
use super::segment::{SegmentKind, read_header};
use super::{stored_code, table};
use crate::error::Damage;
use crate::kernel::{Kernel, RunningCrc, pass};
use crate::scratch::Scratch;

/// Decodes segment lists. It keeps scratch memory between calls.
pub(crate) struct ByteDecoder {
    pub(super) kernel: Kernel,
    /// Holds the symbols on their way up a segment's tree, or its look-up table.
    pub(super) scratch: Scratch,
}

impl ByteDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, scratch: Scratch::default() }
    }

    /// Takes all the scratch memory that lists of up to `len` bytes can need.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        self.scratch.reserve_aligned(pivot::decode_room(len).max(table::decode_room(len)));
    }

    /// Fills `out` from the segment list at the front of `src`, and moves `src` past the list.
    #[inline]
    pub(crate) fn decode(&mut self, src: &mut &[u8], out: &mut [u8]) -> Result<(), Damage> {
        self.decode_block(src, out, &mut RunningCrc::unused())
    }

    /// As [`decode`](Self::decode), for the bytes that `crc` is of.
    pub(crate) fn decode_block(
        &mut self,
        src: &mut &[u8],
        out: &mut [u8],
        crc: &mut RunningCrc,
    ) -> Result<(), Damage> {
        self.reserve(out.len());
        pass!(self.kernel, read_segments, self.read_segments(src, out, crc))
    }

    #[inline(always)]
    fn read_segments(
        &mut self,
        src: &mut &[u8],
        out: &mut [u8],
        crc: &mut RunningCrc,
    ) -> Result<(), Damage> {
        let (mut code, mut start) = (ByteCode::BLANK, 0);
        while start < out.len() {
            let (kind, len) = read_header(src, out.len() - start)?;
            let segment = &mut out[start..][..len];
            match kind {
                SegmentKind::Stored => {
                    segment.copy_from_slice(src.split_off(..len).ok_or(Damage::SHORT_PAYLOAD)?);
                }
                SegmentKind::Constant => {
                    segment.fill(*src.split_off_first().ok_or(Damage::SHORT_PAYLOAD)?);
                }
                SegmentKind::Table | SegmentKind::Pivot => {
                    stored_code::read(self.kernel, src, &mut code)?;
                    if kind == SegmentKind::Pivot {
                        let block = (&mut out[..start + len], start);
                        pivot::decode(self, &code, &Tree::new(&code), src, block, crc)?;
                    } else {
                        let scratch = self.scratch.take_aligned(table::decode_room(len));
                        table::decode(self.kernel, &code, scratch, src, segment)?;
                    }
                }
            }
            start += len;
        }
        Ok(())
    }
}
