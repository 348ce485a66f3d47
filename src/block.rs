//! Turns one block's plain bytes into a payload and back. Headers and checksums are the frame's.

use crate::error::Damage;
use crate::kernel::Kernel;
use crate::payload::Layout;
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
pub(crate) struct BlockEncoder(());

impl BlockEncoder {
    pub(crate) fn new(_kernel: Kernel, _layout: Layout, _symbols: Symbols) -> Self {
        Self(())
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
        out[0] = plain[0];
        (plain.len() > 1 && plain.iter().all(|&b| b == plain[0])).then_some((BlockKind::Bytes, 1))
    }
}

/// Decodes blocks. It keeps scratch memory between calls.
pub(crate) struct BlockDecoder(());

impl BlockDecoder {
    pub(crate) fn new(_kernel: Kernel) -> Self {
        Self(())
    }

    /// Fills `plain` from the whole of `payload`.
    pub(crate) fn decode(
        &mut self,
        kind: BlockKind,
        payload: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        match (kind, payload) {
            (BlockKind::Stored, _) if payload.len() == plain.len() => {
                plain.copy_from_slice(payload)
            }
            (BlockKind::Bytes, &[byte]) => plain.fill(byte),
            _ => return Err(Damage("the payload does not match the block's sizes")),
        }
        Ok(())
    }
}
