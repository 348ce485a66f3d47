//! Turns one block's plain bytes into a payload and back. Headers and checksums are the frame's.

mod read_array;
mod select;
mod write_array;

use alloc::boxed::Box;

pub(crate) use select::SymbolChoice;
use select::WideEncoder;

use crate::bytes::{BookDecoder, BookEncoder, BookLengths, ByteDecoder, ByteEncoder, Layout};
use crate::error::{Damage, Refusal};
use crate::kernel::{Kernel, RunningCrc};
use crate::scratch::{Derived, Scratch};
use crate::symbols::dictionary::DictionaryDecoder;
use crate::symbols::numbers::Preamble;
use crate::symbols::planes;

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
    Array = 0x41,
    Book = 0x42,
    Numbers = 0x4E,
}

impl BlockKind {
    /// Whether the number is too large for a tag, and so takes a byte of its own in a block header.
    pub(crate) const fn is_extended(self) -> bool {
        self as u8 > 15
    }

    /// Refuses a payload length that a block of this kind and plain length cannot have.
    #[inline]
    pub(crate) fn check_lens(self, plain_len: usize, payload_len: usize) -> Result<(), Damage> {
        match self {
            Self::Stored if payload_len == plain_len => Ok(()),
            Self::Stored => {
                Err(Damage("a stored block's payload length differs from its plain length"))
            }
            _ if (1..plain_len).contains(&payload_len) => Ok(()),
            _ => {
                Err(Damage("a coded block's payload is empty or not shorter than its plain bytes"))
            }
        }
    }
}

/// What a payload lies in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    Frame,
    Raw,
}

/// What one side holds of a book.
pub(crate) struct Book<C: 'static> {
    /// The bytes that a payload names the book by, in a frame.
    mark: Option<[u8; 2]>,
    /// Empty if the book codes no block.
    coder: Derived<C>,
}

impl<C> Book<C> {
    pub(crate) fn new(lengths: &BookLengths, container: Container, coder: Derived<C>) -> Self {
        Self { mark: (container == Container::Frame).then_some(lengths.mark), coder }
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
    book: Option<Book<BookEncoder>>,
    /// Made for the first block of symbols wider than a byte.
    wide: Option<Box<dyn WideEncoder>>,
}

impl BlockEncoder {
    pub(crate) fn new(
        kernel: Kernel,
        layout: Layout,
        choice: SymbolChoice,
        book: Option<Book<BookEncoder>>,
    ) -> Self {
        Self { kernel, choice, bytes: ByteEncoder::new(kernel, layout), book, wide: None }
    }

    #[inline]
    pub(crate) fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Codes `plain`, which is not empty, and starts `position` bytes after the first symbol.
    ///
    /// `out` holds at least [`encode_room`] bytes, any of which may be overwritten. Returns the kind
    /// and length of the payload at its front, or `None` if that is no shorter than `plain`. It may
    /// extend `crc`, which is that of `plain`.
    pub(crate) fn encode(
        &mut self,
        plain: &[u8],
        position: u64,
        out: &mut [u8],
        crc: &mut RunningCrc,
    ) -> Option<(BlockKind, usize)> {
        // Whether a payload has room to be written must not depend on the caller's buffer.
        let out = &mut out[..encode_room(plain.len())];
        self.bytes.reserve(plain.len());
        let by_book = self.write_by_book(plain, out, crc);
        if let Some(len) = by_book
            && self.choice.new_encoder.is_none()
            && let Some(coder) = self.book_coder()
            && (coder.suits)(coder, self.kernel, plain, len)
        {
            return Some((BlockKind::Book, len));
        }
        let own = match self.choice.new_encoder {
            Some(new_encoder) => {
                let wide = self.wide.get_or_insert_with(new_encoder);
                wide.encode(self.choice.symbols, &mut self.bytes, (plain, position), out)
            }
            None => self.bytes.encode_block(plain, out, crc).map(|len| (BlockKind::Bytes, len)),
        };
        match by_book {
            Some(len) if own.is_none_or(|(_, own_len)| len + 1 < own_len) => {
                Some((BlockKind::Book, self.write_by_book(plain, out, crc)?))
            }
            _ => own,
        }
    }

    fn book_coder(&self) -> Option<&BookEncoder> {
        self.book.as_ref()?.coder.get()
    }

    /// Writes a Book payload and returns its length, if there is a book and that is shorter than `plain`.
    #[inline]
    fn write_by_book(
        &mut self,
        plain: &[u8],
        out: &mut [u8],
        crc: &mut RunningCrc,
    ) -> Option<usize> {
        let Book { mark, coder } = self.book.as_ref()?;
        let mark_len = mark.map_or(0, |mark| {
            out[..mark.len()].copy_from_slice(&mark);
            mark.len()
        });
        let coder = coder.get()?;
        let len =
            mark_len + (coder.encode)(coder, &mut self.bytes, plain, &mut out[mark_len..], crc)?;
        (len < plain.len()).then_some(len)
    }
}

/// Decodes blocks. It keeps scratch memory between calls.
pub(crate) struct BlockDecoder {
    kernel: Kernel,
    bytes: ByteDecoder,
    book: Option<Book<BookDecoder>>,
    /// Made for the first block of symbols wider than a byte.
    workspace: Option<Box<DecodeWorkspace>>,
}

/// The memory that symbols wider than a byte need.
#[derive(Default)]
struct DecodeWorkspace {
    scratch: Scratch,
    dictionary: DictionaryDecoder,
    /// For the side arrays of layers.
    side: Scratch,
}

impl BlockDecoder {
    pub(crate) fn new(kernel: Kernel, book: Option<Book<BookDecoder>>) -> Self {
        Self { kernel, bytes: ByteDecoder::new(kernel), book, workspace: None }
    }

    #[inline]
    pub(crate) fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Fills `plain` from the whole of `payload`. It may extend `crc`, which is that of `plain`.
    pub(crate) fn decode(
        &mut self,
        kind: BlockKind,
        mut payload: &[u8],
        plain: &mut [u8],
        crc: &mut RunningCrc,
    ) -> Result<(), Refusal> {
        if kind != BlockKind::Stored {
            self.bytes.reserve(plain.len());
        }
        let src = &mut payload;
        match kind {
            BlockKind::Stored => {
                plain.copy_from_slice(src.split_off(..plain.len()).ok_or(Damage::SHORT_PAYLOAD)?)
            }
            BlockKind::Bytes => self.bytes.decode_block(src, plain, crc)?,
            BlockKind::Planes | BlockKind::Dictionary => self.read_inner(Some(kind), src, plain)?,
            BlockKind::Book => {
                let Book { mark, coder } = self.book.as_ref().ok_or(Refusal::MissingBook)?;
                if let Some(mark) = mark
                    && src.split_off(..mark.len()).ok_or(Damage::SHORT_PAYLOAD)? != mark
                {
                    return Err(Refusal::WrongBook);
                }
                let coder = coder.get().ok_or(Refusal::WrongBook)?;
                (coder.decode)(coder, &mut self.bytes, src, plain, crc)?;
            }
            BlockKind::Numbers => self.read_numbers(src, plain)?,
            BlockKind::Array => self.read_array(src, plain)?,
        }
        if payload.is_empty() {
            Ok(())
        } else {
            Err(Damage("the payload has bytes left over").into())
        }
    }

    /// Fills `plain` from a payload of a kind that another may hold, and moves `src` past it.
    fn read_inner(
        &mut self,
        kind: Option<BlockKind>,
        src: &mut &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        let Self { kernel, ref mut bytes, ref mut workspace, .. } = *self;
        let DecodeWorkspace { scratch, dictionary, .. } = &mut **workspace.get_or_insert_default();
        match kind {
            Some(BlockKind::Bytes) => bytes.decode(src, plain),
            Some(BlockKind::Planes) => planes::read(bytes, scratch, src, plain.len())
                .map(|(planes, count)| kernel.interleave_planes(planes, count, 0, plain)),
            Some(BlockKind::Dictionary) => dictionary.decode(bytes, scratch, src, plain),
            _ => Err(Damage("the kind of an inner payload is not 2, 3 or 4")),
        }
    }

    fn read_numbers(&mut self, src: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        let preamble = Preamble::read(src, plain)?;
        let (kind, stepped) =
            (BlockKind::from_number(preamble.inner_kind), preamble.stepped(plain.len()));
        self.workspace_for(plain.len());
        if let (Some(BlockKind::Planes), Some(workspace)) = (kind, &mut self.workspace) {
            let (planes, count) =
                planes::read(&mut self.bytes, &mut workspace.scratch, src, stepped.len())?;
            preamble.interleave(self.kernel, planes, count, plain);
        } else {
            self.read_inner(kind, src, &mut plain[stepped.clone()])?;
            preamble.undo(self.kernel, plain, stepped);
        }
        Ok(())
    }

    /// The next block of an array may have another inner kind, and must allocate nothing.
    fn workspace_for(&mut self, plain_len: usize) -> &mut DecodeWorkspace {
        let workspace = self.workspace.get_or_insert_default();
        workspace.scratch.reserve(plain_len);
        workspace.dictionary.reserve(plain_len);
        workspace
    }
}
