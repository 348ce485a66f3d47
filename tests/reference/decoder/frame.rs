//! "Stream and frame", "Block header", "End mark" and "Rejection rules".

use super::payload::{self, Head};
use super::{BlockKind, Book, Outcome, Rejection, Variant, checksum};

const MAX_PLAIN_LENGTH: u64 = 4_194_304;

/// Decodes a whole stream, up to the first rule that it breaks.
pub fn decode(stream: &[u8], book: Option<&Book>) -> Outcome {
    let mut reader = Reader { stream, book, offset: 0, start: 0, outcome: Outcome::default() };
    reader.outcome.rejection = reader.frames().err();
    reader.outcome
}

fn width(number: u64) -> usize {
    (0..8).find(|bytes| number >> (8 * bytes) == 0).unwrap_or(8)
}

struct Reader<'a> {
    stream: &'a [u8],
    book: Option<&'a Book>,
    offset: usize,
    /// Where the current magic number, block or end mark starts.
    start: usize,
    outcome: Outcome,
}

impl<'a> Reader<'a> {
    fn reject(&self, variant: Variant) -> Rejection {
        Rejection { variant, offset: self.start }
    }

    fn require(&self, holds: bool, variant: Variant) -> Result<(), Rejection> {
        if holds { Ok(()) } else { Err(self.reject(variant)) }
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], Rejection> {
        let truncated = Rejection { variant: Variant::Truncated, offset: self.stream.len() };
        let bytes = self.stream[self.offset..].get(..count).ok_or(truncated)?;
        self.offset += count;
        Ok(bytes)
    }

    fn number(&mut self, bytes: usize) -> Result<u64, Rejection> {
        Ok(self.take(bytes)?.iter().rev().fold(0, |number, &byte| 256 * number + u64::from(byte)))
    }

    fn frames(&mut self) -> Result<(), Rejection> {
        self.frame(Variant::NotHuffio)?;
        while self.offset < self.stream.len() {
            self.frame(Variant::TrailingBytes)?;
        }
        Ok(())
    }

    fn frame(&mut self, if_foreign: Variant) -> Result<(), Rejection> {
        self.start = self.offset;
        for expected in [0xF9, 0x68, 0x66] {
            let byte = self.number(1)?;
            self.require(byte == expected, if_foreign)?;
        }
        let version = self.number(1)?;
        self.require(version == 1, Variant::UnsupportedVersion)?;

        let mut position = 0;
        loop {
            self.start = self.offset;
            let tag = self.take(1)?[0];
            let w = usize::from(tag & 15);
            let kind = match tag >> 4 {
                1 => BlockKind::Stored,
                2 => BlockKind::Bytes,
                3 => BlockKind::Planes,
                4 => BlockKind::Dictionary,
                8 if (1..=3).contains(&w) => self.extended_kind()?,
                15 => return self.end_mark(w, position),
                _ => return Err(self.reject(Variant::UnknownBlockKind)),
            };
            position += self.block(kind, w, position)?;
        }
    }

    fn extended_kind(&mut self) -> Result<BlockKind, Rejection> {
        self.require(self.stream.len() > 5 || self.book.is_some(), Variant::UnknownBlockKind)?;
        match self.number(1)? {
            0x41 => Ok(BlockKind::Array),
            0x42 => Ok(BlockKind::Book),
            0x4E => Ok(BlockKind::Numbers),
            _ => Err(self.reject(Variant::UnknownBlockKind)),
        }
    }

    /// Delivers a block, and returns its plain length.
    fn block(&mut self, kind: BlockKind, w: usize, position: u64) -> Result<u64, Rejection> {
        self.require((1..=3).contains(&w), Variant::Damaged)?;
        let plain_length = self.number(w)?;
        let payload_length = self.number(w)?;
        let checksum_offset = self.offset;
        let stated = self.number(4)?;

        self.require((1..=MAX_PLAIN_LENGTH).contains(&plain_length), Variant::Damaged)?;
        self.require(w == width(plain_length), Variant::Damaged)?;
        let as_required = payload::length_fits(kind, plain_length, payload_length);
        self.require(as_required, Variant::Damaged)?;

        let payload = self.take(payload_length as usize)?;
        let head =
            Head { kind, plain_length: plain_length as usize, book: self.book, is_raw: false };
        let plain = payload::decode(&head, payload, &mut self.outcome);
        let plain = plain.map_err(|variant| self.reject(variant))?;
        let computed = checksum(position, &plain);
        if u64::from(computed) != stated {
            self.outcome.repair = Some((checksum_offset, computed));
            return Err(self.reject(Variant::ChecksumMismatch));
        }
        self.outcome.plain.extend(plain);
        Ok(plain_length)
    }

    fn end_mark(&mut self, w: usize, sum: u64) -> Result<(), Rejection> {
        self.require(w <= 8, Variant::Damaged)?;
        let total = self.number(w)?;
        self.require(w == width(total), Variant::Damaged)?;
        self.require(total == sum, Variant::Damaged)
    }
}
