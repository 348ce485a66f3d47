//! Turns one block's plain bytes into a payload and back. Headers and checksums are the frame's.

use crate::error::Damage;
use crate::kernel::Kernel;
use crate::payload::{ByteDecoder, ByteEncoder, Layout};
use crate::symbols::Symbols;

/// The most plain bytes that the format allows in a block.
pub(crate) const MAX_BLOCK_LEN: usize = 4 << 20;

/// What a payload holds. The values are those of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockKind {
    Stored = 1,
    Bytes = 2,
    Planes = 3,
    Dictionary = 4,
}

/// The room that [`BlockEncoder::encode`] needs to work in, for a block of `plain_len` bytes.
pub(crate) const fn encode_room(plain_len: usize) -> usize {
    plain_len + 4096
}

/// Codes blocks. It keeps scratch memory between calls, and no statistics.
pub(crate) struct BlockEncoder {
    bytes: ByteEncoder,
}

impl BlockEncoder {
    pub(crate) fn new(kernel: Kernel, layout: Layout, _symbols: Symbols) -> Self {
        Self { bytes: ByteEncoder::new(kernel, layout) }
    }

    /// Codes `plain`, which is not empty and starts `position` plain bytes into its frame.
    ///
    /// `out` holds at least [`encode_room`] bytes, any of which may be overwritten. Returns the kind
    /// and length of the payload at its front, or `None` if that is no shorter than `plain`.
    pub(crate) fn encode(
        &mut self,
        plain: &[u8],
        _position: u64,
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)> {
        self.bytes.encode_smaller(plain, out).map(|len| (BlockKind::Bytes, len))
    }
}

/// Decodes blocks. It keeps scratch memory between calls.
pub(crate) struct BlockDecoder {
    bytes: ByteDecoder,
}

impl BlockDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { bytes: ByteDecoder::new(kernel) }
    }

    /// Fills `plain` from the whole of `payload`.
    pub(crate) fn decode(
        &mut self,
        kind: BlockKind,
        mut payload: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        match kind {
            BlockKind::Stored => plain
                .copy_from_slice(payload.split_off(..plain.len()).ok_or(Damage::SHORT_PAYLOAD)?),
            BlockKind::Bytes => self.bytes.decode(&mut payload, plain)?,
            _ => return Err(Damage("the block's kind is not supported")),
        }
        if payload.is_empty() { Ok(()) } else { Err(Damage("the payload has bytes left over")) }
    }
}
