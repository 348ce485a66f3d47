//! Where a writer packs bits into bytes.

use super::Code;
use super::raw::WORD_BITS;

/// A power of two, so that a mask stands in for a bounds check.
const STAGE_BYTES: usize = 512;

/// Up to here, one more code word and the padding after it are sure to fit.
pub(super) const FULL_BITS: usize = 8 * (STAGE_BYTES - 16);

/// Some bytes in the making, most significant bit first.
pub(crate) struct Stage {
    bytes: [u8; STAGE_BYTES + 8],
    tail: Tail,
}

/// The part of a stage that a loop keeps in registers.
#[derive(Clone, Copy)]
pub(super) struct Tail {
    /// The number of bits on the stage.
    len: usize,
    /// The bits of the partial byte, the first on top, and then zeros.
    bits: u64,
}

impl Tail {
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.len
    }

    /// Stores a whole word from the partial byte on.
    #[inline(always)]
    fn put(&mut self, bytes: &mut [u8; STAGE_BYTES + 8], bits: u64, len: u32) {
        debug_assert!(len <= WORD_BITS && bits << len == 0 && self.len < 8 * STAGE_BYTES);
        let partial = self.len as u32 % 8;
        let word = self.bits | bits >> partial;
        bytes[self.len / 8 % STAGE_BYTES..][..8].copy_from_slice(&word.to_be_bytes());
        self.bits = word << ((partial + len) / 8 * 8);
        self.len += len as usize;
    }
}

impl Stage {
    #[inline]
    pub(super) fn new() -> Self {
        Self { bytes: [0; STAGE_BYTES + 8], tail: Tail { len: 0, bits: 0 } }
    }

    /// The number of bits.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.tail.len
    }

    /// Adds the top `len` of `bits`, at most [`WORD_BITS`]. The others are zeros.
    #[inline(always)]
    pub(super) fn put(&mut self, bits: u64, len: u32) {
        self.put_after(self.tail, bits, len);
    }

    #[inline(always)]
    pub(super) fn tail(&self) -> Tail {
        self.tail
    }

    /// As [`put`](Self::put), given what [`tail`](Self::tail) returns.
    #[inline(always)]
    pub(super) fn put_after(&mut self, mut tail: Tail, bits: u64, len: u32) {
        tail.put(&mut self.bytes, bits, len);
        self.tail = tail;
    }

    /// Adds a code word to a stage that is not full.
    #[inline(always)]
    pub(crate) fn put_code(&mut self, code: Code) {
        let (bits, len) = (code.left_aligned(), u32::from(code.len()));
        if len <= WORD_BITS {
            self.put(bits, len);
        } else {
            self.put(bits >> 32 << 32, 32);
            self.put(bits << 32, len - 32);
        }
    }

    /// [Puts](Self::put) what `next` gives, until it has no more or the stage is full.
    #[inline(always)]
    pub(crate) fn put_while(&mut self, mut next: impl FnMut() -> Option<(u64, u32)>) {
        let mut tail = self.tail;
        while tail.len < FULL_BITS
            && let Some((bits, len)) = next()
        {
            tail.put(&mut self.bytes, bits, len);
        }
        self.tail = tail;
    }

    /// Takes the whole bytes off the stage.
    #[inline]
    pub(super) fn take_bytes(&mut self) -> &mut [u8] {
        let whole = self.tail.len / 8;
        self.tail.len %= 8;
        &mut self.bytes[..whole]
    }
}
