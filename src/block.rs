//! Turns one block's plain bytes into a payload and back. Headers and checksums are the frame's.

mod contest;

use alloc::boxed::Box;

pub(crate) use contest::SymbolChoice;
use contest::Workspace;

use crate::bytes::{ByteDecoder, ByteEncoder, Layout};
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::symbols::dictionary::DictionaryDecoder;
use crate::symbols::numbers::Preamble;
use crate::symbols::{Scratch, planes};

/// The most plain bytes that the format allows in a block.
pub(crate) const MAX_BLOCK_LEN: usize = 4 << 20;

/// Declares [`BlockKind`], and the way back to it from its number.
macro_rules! block_kinds {
    ($($name:ident = $number:literal,)+) => {
        /// What a payload holds. The numbers are those of the format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum BlockKind {
            $($name = $number,)+
        }

        impl BlockKind {
            #[inline]
            pub(crate) fn from_number(number: u8) -> Option<Self> {
                match number {
                    $($number => Some(Self::$name),)+
                    _ => None,
                }
            }
        }
    };
}

block_kinds! {
    Stored = 1,
    Bytes = 2,
    Planes = 3,
    Dictionary = 4,
    Numbers = 0x4E,
}

impl BlockKind {
    /// Whether the number is too large for a tag, and so takes a byte of its own in a block header.
    pub(crate) const fn is_extended(self) -> bool {
        self as u8 > 15
    }
}

/// The room that [`BlockEncoder::encode`] needs to work in, for a block of `plain_len` bytes.
pub(crate) const fn encode_room(plain_len: usize) -> usize {
    plain_len + 4096
}

/// Codes blocks. It keeps scratch memory between calls, and no statistics.
pub(crate) struct BlockEncoder {
    kernel: Kernel,
    choice: SymbolChoice,
    bytes: ByteEncoder,
    /// Made for the first block of symbols wider than a byte.
    workspace: Option<Box<Workspace>>,
}

impl BlockEncoder {
    pub(crate) fn new(kernel: Kernel, layout: Layout, choice: SymbolChoice) -> Self {
        Self { kernel, choice, bytes: ByteEncoder::new(kernel, layout), workspace: None }
    }

    /// Codes `plain`, which is not empty and starts `position` plain bytes into its frame.
    ///
    /// `out` holds at least [`encode_room`] bytes, any of which may be overwritten. Returns the kind
    /// and length of the payload at its front, or `None` if that is no shorter than `plain`.
    pub(crate) fn encode(
        &mut self,
        plain: &[u8],
        position: u64,
        out: &mut [u8],
    ) -> Option<(BlockKind, usize)> {
        // Whether a payload has room to be written must not depend on the caller's buffer.
        let out = &mut out[..encode_room(plain.len())];
        self.bytes.reserve(plain.len());
        match self.choice.encode {
            Some(encode) => encode(self, plain, position, out),
            None => Some((BlockKind::Bytes, self.bytes.encode_smaller(plain, out)?)),
        }
    }
}

/// Decodes blocks. It keeps scratch memory between calls.
pub(crate) struct BlockDecoder {
    kernel: Kernel,
    bytes: ByteDecoder,
    /// Made for the first block of symbols wider than a byte.
    workspace: Option<Box<(Scratch, DictionaryDecoder)>>,
}

impl BlockDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, bytes: ByteDecoder::new(kernel), workspace: None }
    }

    /// Fills `plain` from the whole of `payload`.
    pub(crate) fn decode(
        &mut self,
        kind: BlockKind,
        mut payload: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        let Self { kernel, bytes, workspace } = self;
        if kind != BlockKind::Stored {
            bytes.reserve(plain.len());
        }
        match kind {
            BlockKind::Stored => plain
                .copy_from_slice(payload.split_off(..plain.len()).ok_or(Damage::SHORT_PAYLOAD)?),
            BlockKind::Bytes => bytes.decode(&mut payload, plain)?,
            BlockKind::Planes => {
                let (scratch, _) = &mut **workspace.get_or_insert_default();
                planes::decode(*kernel, bytes, scratch, &mut payload, plain)?;
            }
            BlockKind::Dictionary => {
                let (scratch, dictionary) = &mut **workspace.get_or_insert_default();
                dictionary.decode(*kernel, bytes, scratch, &mut payload, plain)?;
            }
            BlockKind::Numbers => return self.decode_numbers(payload, plain),
        }
        if payload.is_empty() { Ok(()) } else { Err(Damage("the payload has bytes left over")) }
    }

    fn decode_numbers(&mut self, mut payload: &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        use BlockKind::{Bytes, Dictionary, Planes};
        let preamble = Preamble::read(&mut payload, plain)?;
        let Some(kind @ (Bytes | Planes | Dictionary)) =
            BlockKind::from_number(preamble.inner_kind)
        else {
            return Err(Damage("the kind of the numbers' inner payload is not 2, 3 or 4"));
        };
        // The next block of the array may have another inner kind, and must allocate nothing.
        let (scratch, dictionary) = &mut **self.workspace.get_or_insert_default();
        scratch.reserve(plain.len());
        dictionary.reserve(plain.len());

        let stepped = preamble.stepped(plain.len());
        self.decode(kind, payload, &mut plain[stepped])?;
        preamble.undo(self.kernel, plain);
        Ok(())
    }
}
