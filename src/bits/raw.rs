//! Bits in byte slices, most significant first, a machine word at a time.

pub(crate) use super::{WORD_BITS, load, window};

/// Gathers bits, and stores them eight bytes at a time.
///
/// The pending bits are the low `count` bits of `bits`; whatever lies above them is stale.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Accumulator {
    bits: u64,
    count: u32,
}

impl Accumulator {
    /// Appends the `len` bits of `bits`, which has no higher bit set.
    ///
    /// At most 63 bits may be pending, and a flush leaves at most 7.
    #[inline(always)]
    pub(crate) fn put(&mut self, bits: u64, len: u32) {
        debug_assert!(self.count + len < 64 && bits >> len == 0);
        self.bits = (self.bits << len) | bits;
        self.count += len;
    }

    /// The number of bits not yet flushed.
    #[inline(always)]
    pub(crate) fn pending(&self) -> u32 {
        self.count
    }

    /// Stores the pending bits at `dst[*pos..]`, and moves `pos` past the whole bytes among them.
    ///
    /// All eight bytes are written, with zeros after the bits. So a partial last byte is in place
    /// too, and the stream ends at `*pos + usize::from(self.pending() > 0)`.
    ///
    /// # Panics
    ///
    /// If `dst` has fewer than eight bytes at `pos`.
    #[inline(always)]
    pub(crate) fn flush(&mut self, dst: &mut [u8], pos: &mut usize) {
        let word = (self.bits << 1) << (63 - self.count);
        dst[*pos..*pos + 8].copy_from_slice(&word.to_be_bytes());
        *pos += (self.count / 8) as usize;
        self.count %= 8;
    }
}
