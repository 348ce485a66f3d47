//! Writes a segment list that is never longer than its bytes and one header.

use super::segment::{SegmentKind, write_header};
use super::varint;
use crate::kernel::RunningCrc;

/// Writes a stored segment, or nothing if `data` is empty. Returns its length.
pub(super) fn store(data: &[u8], is_last: bool, out: &mut [u8]) -> usize {
    if data.is_empty() {
        return 0;
    }
    let header_len = write_header(SegmentKind::Stored, data.len(), is_last, out);
    out[header_len..][..data.len()].copy_from_slice(data);
    header_len + data.len()
}

/// The output so far. Bytes that do not pay to code wait, to go out as one stored segment.
///
/// A segment is kept only if it saves its own header and that of a stored segment before it. So
/// `len` never exceeds `written`, and the rest of the input always fits in the rest of `out`.
pub(super) struct SegmentList<'a> {
    data: &'a [u8],
    out: &'a mut [u8],
    /// That of `data`.
    crc: &'a mut RunningCrc,
    /// The bytes of `out` in use.
    len: usize,
    /// The bytes of `data` that they hold.
    written: usize,
    /// Where the next segment starts in `data`. The bytes from `written` to here are waiting.
    next: usize,
}

impl<'a> SegmentList<'a> {
    pub(super) fn new(data: &'a [u8], out: &'a mut [u8], crc: &'a mut RunningCrc) -> Self {
        Self { data, out, crc, len: 0, written: 0, next: 0 }
    }

    /// The bytes that no segment has been chosen for.
    #[inline(always)]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.data[self.next..]
    }

    /// All bytes up to the end of a next segment of `plain_len`, and where it starts in them.
    #[inline(always)]
    pub(super) fn through(&self, plain_len: usize) -> (&'a [u8], usize) {
        (&self.data[..self.next + plain_len], self.next)
    }

    /// Leaves the next `plain_len` bytes to be stored.
    #[inline(always)]
    pub(super) fn push_stored(&mut self, plain_len: usize) {
        self.next += plain_len;
    }

    /// Where the body of a segment of `plain_len` bytes would go, the most that it may take, and the
    /// CRC that its coder may extend.
    #[inline(always)]
    pub(super) fn open(
        &mut self,
        kind: SegmentKind,
        plain_len: usize,
    ) -> (&mut [u8], usize, &mut RunningCrc) {
        let (header_at, body_at) = self.positions(kind, plain_len);
        let overhead =
            body_at - header_at + if self.next > self.written { varint::MAX_BYTES } else { 0 };
        (&mut self.out[body_at..], plain_len.saturating_sub(overhead), self.crc)
    }

    /// Keeps the segment whose body is in place.
    #[inline(always)]
    pub(super) fn close(&mut self, kind: SegmentKind, plain_len: usize, body_len: usize) {
        let (header_at, body_at) = self.positions(kind, plain_len);
        store(&self.data[self.written..self.next], false, &mut self.out[self.len..]);
        self.next += plain_len;
        write_header(kind, plain_len, self.next == self.data.len(), &mut self.out[header_at..]);
        (self.len, self.written) = (body_at + body_len, self.next);
    }

    /// Where the next segment's header and body start in `out`.
    #[inline(always)]
    fn positions(&self, kind: SegmentKind, plain_len: usize) -> (usize, usize) {
        let header_len =
            |kind, len, is_last| write_header(kind, len, is_last, &mut [0; varint::MAX_BYTES]);
        let header_at = match self.next - self.written {
            0 => self.len,
            waiting => self.len + header_len(SegmentKind::Stored, waiting, false) + waiting,
        };
        (
            header_at,
            header_at + header_len(kind, plain_len, self.next + plain_len == self.data.len()),
        )
    }

    pub(super) fn push_constant(&mut self, plain_len: usize) {
        let value = self.data[self.next];
        match self.open(SegmentKind::Constant, plain_len) {
            (_, 0, _) => self.push_stored(plain_len),
            (body, ..) => {
                body[0] = value;
                self.close(SegmentKind::Constant, plain_len, 1);
            }
        }
    }

    /// The length of the list, if it is shorter than the data.
    pub(super) fn finish(self) -> Option<usize> {
        let waiting = &self.data[self.written..];
        let len = self.len + usize::from(!waiting.is_empty()) + waiting.len();
        (len < self.data.len()).then(|| self.len + store(waiting, true, &mut self.out[self.len..]))
    }
}
