//! The bytes around the payloads: magic number, block header, checksum and end mark.
//!
//! A block header and an end mark both start with a tag: a kind in the high four bits, and the
//! width of the size fields that follow in the low four. An extended kind of block has a byte of
//! its own, right after the tag.

use byteorder::{ByteOrder, LittleEndian};

use crate::block::{BlockKind, MAX_BLOCK_LEN};
use crate::error::Damage;
use crate::kernel::RunningCrc;

/// The start of a frame. No UTF-8 text holds the first byte; the last is the format's version.
pub(crate) const MAGIC: [u8; 4] = [0xF9, b'h', b'f', 1];

/// The kind in an end mark's tag. It is at least two bits from every block kind, so that one
/// flipped bit cannot end a frame early.
const END_KIND: u8 = 15;

/// The kind in the tag of every extended block. It alone is two bits from each of the others.
pub(super) const EXTENDED_KIND: u8 = 8;

const CHECKSUM_LEN: usize = 4;

/// Starts the CRC-32 of a block's plain bytes, which is tied to the block's `position` in its frame.
#[inline]
pub(super) fn start_checksum(position: u64) -> RunningCrc {
    RunningCrc::new((position ^ (position >> 32)) as u32)
}

/// The fewest bytes that hold `value`.
const fn width_of(value: u64) -> usize {
    (u64::BITS - value.leading_zeros()).div_ceil(8) as usize
}

/// The bytes that state a block's kind: the tag, and one more if the kind is extended.
const fn kind_len(kind: BlockKind) -> usize {
    1 + kind.is_extended() as usize
}

/// Reads a little-endian field of up to 8 bytes.
#[inline]
fn read_field(field: &[u8]) -> u64 {
    field.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Fills a little-endian field of up to 8 bytes.
#[inline]
fn write_field(field: &mut [u8], value: u64) {
    for (i, byte) in field.iter_mut().enumerate() {
        *byte = (value >> (8 * i)) as u8;
    }
}

/// What the start of a block header or end mark announces.
#[derive(Clone, Copy)]
pub(super) enum Tag {
    Block {
        kind: BlockKind,
        header_len: usize,
    },
    End {
        mark_len: usize,
    },
    UnknownKind(u8),
    /// The tag of an extended block, whose kind is still to come.
    Extended,
}

impl Tag {
    /// Reads a tag, given the byte after it if that has come.
    #[inline]
    pub(super) fn parse(byte: u8, next: Option<u8>) -> Result<Self, Damage> {
        let width = usize::from(byte & 15);
        let kind = match byte >> 4 {
            EXTENDED_KIND if (1..=3).contains(&width) => {
                let Some(number) = next else { return Ok(Self::Extended) };
                BlockKind::from_number(number).filter(|kind| kind.is_extended())
            }
            END_KIND if width <= 8 => return Ok(Self::End { mark_len: 1 + width }),
            END_KIND if byte == MAGIC[0] => {
                return Err(Damage("a frame starts before the previous frame's end mark"));
            }
            END_KIND => return Err(Damage("the end mark's width is above 8")),
            number => BlockKind::from_number(number),
        };
        let Some(kind) = kind else { return Ok(Self::UnknownKind(byte >> 4)) };
        match width {
            1..=3 => {
                Ok(Self::Block { kind, header_len: kind_len(kind) + 2 * width + CHECKSUM_LEN })
            }
            _ => Err(Damage("the block header's width is not 1, 2 or 3")),
        }
    }
}

/// What a block states ahead of its payload.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockHeader {
    pub(crate) kind: BlockKind,
    pub(crate) plain_len: usize,
    pub(crate) payload_len: usize,
    pub(crate) checksum: u32,
}

impl BlockHeader {
    /// The longest header of a stored block, and so the most that any block outgrows its plain
    /// bytes by: an extended kind's header has one byte more, but its payload at least one less.
    pub(crate) const MAX_GROWTH: usize = Self::len_for(BlockKind::Stored, MAX_BLOCK_LEN);

    /// The longest header of all.
    pub(crate) const MAX_LEN: usize = Self::MAX_GROWTH + 1;

    /// The length of the header of a block of this kind and of `plain_len` bytes.
    pub(crate) const fn len_for(kind: BlockKind, plain_len: usize) -> usize {
        kind_len(kind) + 2 * width_of(plain_len as u64) + CHECKSUM_LEN
    }

    /// The length of this header.
    pub(crate) fn len(&self) -> usize {
        Self::len_for(self.kind, self.plain_len)
    }

    /// The length of this header and its payload.
    pub(crate) fn block_len(&self) -> usize {
        self.len() + self.payload_len
    }

    /// Reads a header of the length that its tag announced.
    #[inline]
    pub(super) fn parse(kind: BlockKind, bytes: &[u8]) -> Result<Self, Damage> {
        let (sizes, checksum) =
            bytes[kind_len(kind)..].split_at(bytes.len() - kind_len(kind) - CHECKSUM_LEN);
        let (plain_len, payload_len) = sizes.split_at(sizes.len() / 2);
        let header = Self {
            kind,
            plain_len: read_field(plain_len) as usize,
            payload_len: read_field(payload_len) as usize,
            checksum: LittleEndian::read_u32(checksum),
        };
        if header.plain_len == 0 || header.plain_len > MAX_BLOCK_LEN {
            Err(Damage("the block's plain length is 0 or above 4 MiB"))
        } else if header.len() != bytes.len() {
            Err(Damage("the block header is wider than its plain length needs"))
        } else {
            kind.check_lens(header.plain_len, header.payload_len).map(|()| header)
        }
    }

    /// Writes the header at the front of `out`.
    #[inline]
    pub(crate) fn write(&self, out: &mut [u8]) {
        let width = width_of(self.plain_len as u64);
        let (tag, fields) = out.split_at_mut(kind_len(self.kind));
        match tag {
            [tag, number] => (*tag, *number) = (EXTENDED_KIND << 4 | width as u8, self.kind as u8),
            _ => tag[0] = (self.kind as u8) << 4 | width as u8,
        }
        write_field(&mut fields[..width], self.plain_len as u64);
        write_field(&mut fields[width..][..width], self.payload_len as u64);
        LittleEndian::write_u32(&mut fields[2 * width..], self.checksum);
    }
}

/// The end of a frame.
#[derive(Clone, Copy)]
pub(crate) struct EndMark {
    /// The plain length of the whole frame.
    pub(crate) total: u64,
}

impl EndMark {
    pub(crate) const fn len(self) -> usize {
        1 + width_of(self.total)
    }

    /// Reads an end mark of the length that its tag announced.
    #[inline]
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Damage> {
        let mark = Self { total: read_field(&bytes[1..]) };
        if mark.len() == bytes.len() {
            Ok(mark)
        } else {
            Err(Damage("the end mark is wider than its total needs"))
        }
    }

    /// Writes the end mark at the front of `out`.
    #[inline]
    pub(crate) fn write(self, out: &mut [u8]) {
        out[0] = END_KIND << 4 | width_of(self.total) as u8;
        write_field(&mut out[1..self.len()], self.total);
    }
}
