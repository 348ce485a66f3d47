//! The two orders of bits within a byte.

use core::fmt::Debug;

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

/// A [`BitOrder`] as a type, so that it costs nothing at run time. The trait is sealed.
pub trait Order: Copy + Debug + sealed::Sealed {
    /// The same order as a value.
    const ORDER: BitOrder;
}

/// [`BitOrder::MsbFirst`] as a type.
#[derive(Clone, Copy, Debug)]
pub enum MsbFirst {}

/// [`BitOrder::LsbFirst`] as a type.
#[derive(Clone, Copy, Debug)]
pub enum LsbFirst {}

impl Order for MsbFirst {
    const ORDER: BitOrder = BitOrder::MsbFirst;
}

impl Order for LsbFirst {
    const ORDER: BitOrder = BitOrder::LsbFirst;
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::MsbFirst {}
    impl Sealed for super::LsbFirst {}
}

/// Each byte with its bits reversed. x86 has no instruction for that.
static MIRRORED: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        table[byte] = (byte as u8).reverse_bits();
        byte += 1;
    }
    table
};

/// A window is 64 bits of a stream in a machine word. Its first bit is the top one under
/// `MsbFirst`, and the bottom one under `LsbFirst`. A `len` is under 64 unless it says otherwise.
impl BitOrder {
    /// Turns eight bytes, read as a little-endian word, into their window, or back.
    #[inline(always)]
    pub(super) fn swap(self, word: u64) -> u64 {
        match self {
            Self::MsbFirst => word.swap_bytes(),
            Self::LsbFirst => word,
        }
    }

    /// The window without its first `len` bits.
    #[inline(always)]
    pub(super) fn skip(self, window: u64, len: u32) -> u64 {
        match self {
            Self::MsbFirst => window.wrapping_shl(len),
            Self::LsbFirst => window.wrapping_shr(len),
        }
    }

    /// The window after `len` zeros.
    #[inline(always)]
    pub(super) fn delay(self, window: u64, len: u32) -> u64 {
        match self {
            Self::MsbFirst => window.wrapping_shr(len),
            Self::LsbFirst => window.wrapping_shl(len),
        }
    }

    /// The raw field in the window's first `len` bits.
    #[inline(always)]
    pub(super) fn field(self, window: u64, len: u32) -> u64 {
        match self {
            Self::MsbFirst => (window >> 1).wrapping_shr(!len),
            Self::LsbFirst => window & !u64::MAX.wrapping_shl(len),
        }
    }

    /// The window of a raw field: the low `len` bits of `value`, and then zeros.
    #[inline(always)]
    pub(super) fn place(self, value: u64, len: u32) -> u64 {
        match self {
            Self::MsbFirst => (value << 1).wrapping_shl(!len),
            Self::LsbFirst => self.field(value, len),
        }
    }

    /// Turns a window whose first bit is on top into one of this order, or back.
    #[inline(always)]
    pub(crate) fn orient(self, window: u64) -> u64 {
        match self {
            Self::MsbFirst => window,
            Self::LsbFirst => window.reverse_bits(),
        }
    }

    /// As [`orient`](Self::orient) and faster, where only the top `len` bits count.
    #[inline(always)]
    pub(crate) fn orient_top(self, window: u64, len: u32) -> u64 {
        if self == Self::MsbFirst || len > 16 {
            return self.orient(window);
        }
        let mirrored = |shift: u32| u64::from(MIRRORED[usize::from((window >> shift) as u8)]);
        mirrored(56) | mirrored(48) << 8
    }

    /// Turns a stream's bytes into bytes whose first bit is on top, or back.
    #[inline]
    pub(super) fn mirror(self, bytes: &mut [u8]) {
        if self == Self::LsbFirst {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }
}
