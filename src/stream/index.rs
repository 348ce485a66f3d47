//! Finds the block that holds a plain offset, by hopping from header to header.

use std::io::{self, Read, Seek};
use std::vec::Vec;

use super::source::Source;
use crate::block::BlockKind;
use crate::error::Error;
use crate::frame::header::BlockHeader;
use crate::frame::parser::{Bookmark, Next, Parser};

/// The most blocks remembered: 16 GiB of default blocks, in 2.25 MiB.
const MAX_ENTRIES: usize = 1 << 16;

/// The place before a block, with its header; or the end of the stream, with none.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) parser: Parser,
    pub(super) header: Option<BlockHeader>,
}

/// A remembered block, in half the room of a [`Place`].
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct IndexEntry {
    bookmark: Bookmark,
    /// The plain length, above the kind's number.
    plain_len_and_kind: u32,
    payload_len: u32,
    checksum: u32,
}

impl IndexEntry {
    fn new(bookmark: Bookmark, header: BlockHeader) -> Self {
        let BlockHeader { kind, plain_len, payload_len, checksum } = header;
        let plain_len_and_kind = (plain_len as u32) << 8 | kind as u32;
        Self { bookmark, plain_len_and_kind, payload_len: payload_len as u32, checksum }
    }

    fn place(self, start: Parser) -> Place {
        let header =
            BlockKind::from_number(self.plain_len_and_kind as u8).map(|kind| BlockHeader {
                kind,
                plain_len: self.plain_len_and_kind as usize >> 8,
                payload_len: self.payload_len as usize,
                checksum: self.checksum,
            });
        Place { parser: start.at(self.bookmark), header }
    }
}

/// The headers that seeks have read so far.
pub(super) struct Index {
    start: Parser,
    /// Every `interval`th block from the first on.
    entries: Vec<IndexEntry>,
    /// Doubles whenever `entries` is full, so that no stream can make it grow without bound.
    interval: u64,
    /// The end of the stream when it was last seen, and the number of blocks before it.
    end: Option<(Parser, u64)>,
}

impl Index {
    pub(super) fn new(start: Parser) -> Self {
        Self { start, entries: Vec::new(), interval: 1, end: None }
    }

    /// The block that holds the plain offset `target`, or the end of the stream if none does.
    pub(super) fn locate<R: Read + Seek>(
        &mut self,
        source: &mut Source<R>,
        target: u64,
    ) -> io::Result<Place> {
        let known = self.entries.partition_point(|entry| entry.bookmark.plain_offset <= target);
        let (mut place, mut number) = match (self.end, known.checked_sub(1)) {
            (Some((end, blocks)), _) if end.plain_offset() <= target => {
                (read_header(source, end)?, blocks)
            }
            (_, Some(at)) => (self.entries[at].place(self.start), at as u64 * self.interval),
            (_, None) => (read_header(source, self.start)?, 0),
        };
        while let Some(header) = place.header {
            self.remember(IndexEntry::new(place.parser.bookmark(), header), number);
            let mut after = place.parser;
            after.skip_block(&header);
            if target < after.plain_offset() {
                return Ok(place);
            }
            place = read_header(source, after)?;
            number += 1;
        }
        self.end = Some((place.parser, number));
        Ok(place)
    }

    /// Keeps the block of this `number` if it is the next that `entries` lacks.
    fn remember(&mut self, entry: IndexEntry, number: u64) {
        if number != self.entries.len() as u64 * self.interval {
            return;
        }
        if self.entries.len() == MAX_ENTRIES {
            let mut keep = false;
            self.entries.retain(|_| {
                keep = !keep;
                keep
            });
            self.interval *= 2;
        }
        self.entries.push(entry);
    }
}

/// Reads on from `parser` to the end of the next block header, and not a byte further.
fn read_header<R: Read + Seek>(source: &mut Source<R>, mut parser: Parser) -> io::Result<Place> {
    source.hop_to(parser.offset())?;
    let (mut input, mut len) = ([0; BlockHeader::MAX_LEN], 0);
    loop {
        let mut rest = &input[..len];
        let need = match parser.peek_header(&mut rest)? {
            Next::Found(header) => return Ok(Place { parser, header: Some(header) }),
            Next::Need(need) => need,
            Next::Done => return Ok(Place { parser, header: None }),
        };
        // Only what was needed has been read, so the parser has taken all of it or none.
        len = rest.len();
        match source.read(&mut input[len..need]) {
            Ok(0) if parser.end(len).is_ok() => return Ok(Place { parser, header: None }),
            Ok(0) => return Err(Error::Truncated { offset: source.offset }.into()),
            Ok(more) => len += more,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
