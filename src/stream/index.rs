//! Finds the block that holds a plain offset, by hopping from header to header.

use std::io::{self, Read, Seek};
use std::vec::Vec;

use super::source::Source;
use crate::error::Error;
use crate::frame::buffer::Buffer;
use crate::frame::header::BlockHeader;
use crate::frame::parser::{Next, Parser};

/// The most blocks remembered: 16 GiB of default blocks, in 4.5 MiB.
const MAX_ENTRIES: usize = 1 << 16;

/// The place before a block, with its header; or the end of the stream, with none.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) parser: Parser,
    pub(super) header: Option<BlockHeader>,
}

/// The headers that seeks have read so far.
pub(super) struct Index {
    start: Parser,
    /// Every `interval`th block from the first on.
    entries: Vec<Entry>,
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
    ) -> io::Result<Entry> {
        let known = self.entries.partition_point(|entry| entry.parser.plain_offset() <= target);
        let (mut entry, mut number) = match (self.end, known.checked_sub(1)) {
            (Some((end, blocks)), _) if end.plain_offset() <= target => {
                (read_entry(source, end)?, blocks)
            }
            (_, Some(at)) => (self.entries[at], at as u64 * self.interval),
            (_, None) => (read_entry(source, self.start)?, 0),
        };
        while let Some(header) = entry.header {
            self.remember(entry, number);
            let mut after = entry.parser;
            after.skip_block(&header);
            if target < after.plain_offset() {
                return Ok(entry);
            }
            entry = read_entry(source, after)?;
            number += 1;
        }
        self.end = Some((entry.parser, number));
        Ok(entry)
    }

    /// Keeps the block of this `number` if it is the next that `entries` lacks.
    fn remember(&mut self, entry: Entry, number: u64) {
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
fn read_entry<R: Read + Seek>(source: &mut Source<R>, mut parser: Parser) -> io::Result<Entry> {
    source.hop_to(parser.offset())?;
    let mut input = Buffer::default();
    loop {
        let mut rest = input.filled();
        let need = match parser.peek_header(&mut rest)? {
            Next::Found(header) => return Ok(Entry { parser, header: Some(header) }),
            Next::Need(need) => need,
            Next::Done => return Ok(Entry { parser, header: None }),
        };
        input.consume(input.len() - rest.len());
        match source.read(input.space(need - input.len())) {
            Ok(0) if parser.end(input.len()).is_ok() => return Ok(Entry { parser, header: None }),
            Ok(0) => return Err(Error::Truncated { offset: source.offset }.into()),
            Ok(len) => input.commit(len),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
