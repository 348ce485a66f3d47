//! DEFLATE (RFC 1951): blocks of literal bytes, and of matches that repeat earlier output.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use huffio::{BitReader, CodeBook};

const END_OF_BLOCK: u16 = 256;

/// For each length symbol from 257 on, the least length and the number of extra bits that add to it.
#[rustfmt::skip]
const LENGTHS: [(u16, u8); 29] = [
    (3, 0), (4, 0), (5, 0), (6, 0), (7, 0), (8, 0), (9, 0), (10, 0),
    (11, 1), (13, 1), (15, 1), (17, 1), (19, 2), (23, 2), (27, 2), (31, 2),
    (35, 3), (43, 3), (51, 3), (59, 3), (67, 4), (83, 4), (99, 4), (115, 4),
    (131, 5), (163, 5), (195, 5), (227, 5), (258, 0),
];

/// The same for each distance symbol.
#[rustfmt::skip]
const DISTANCES: [(u16, u8); 30] = [
    (1, 0), (2, 0), (3, 0), (4, 0), (5, 1), (7, 1), (9, 2), (13, 2), (17, 3), (25, 3),
    (33, 4), (49, 4), (65, 5), (97, 5), (129, 6), (193, 6), (257, 7), (385, 7), (513, 8), (769, 8),
    (1025, 9), (1537, 9), (2049, 10), (3073, 10), (4097, 11), (6145, 11),
    (8193, 12), (12289, 12), (16385, 13), (24577, 13),
];

/// The order in which a block lists the lengths of the code that codes its other lengths.
const LENGTH_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// How far back a match may reach.
const HISTORY: usize = 32 * 1024;

/// Matches are copied in pieces of this size, since a copy of a fixed size is quick.
const PIECE: usize = 32;

/// The room that the longest match needs.
const MATCH_ROOM: usize = 258 + PIECE;

/// Enough for the history and the longest stored block.
const MIN_WINDOW: usize = HISTORY + u16::MAX as usize;

/// Decodes DEFLATE streams, one after another.
pub struct Inflater {
    fixed: Books,
    window: Vec<u8>,
}

impl Inflater {
    /// An inflater that gathers about `piece_len` bytes of output before it hands them on.
    pub fn new(piece_len: usize) -> Result<Self> {
        Ok(Self { fixed: Books::fixed()?, window: vec![0; MIN_WINDOW + piece_len] })
    }

    /// Decodes one stream from a reader that takes the least significant bit first, and passes its
    /// bytes to `emit` in pieces.
    pub fn inflate(
        &mut self,
        reader: &mut BitReader<impl Read>,
        emit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut output = Output { window: &mut self.window, emitted: 0, len: 0, emit };
        loop {
            let start = reader.bit_position() / 8;
            let last = read_block(reader, &self.fixed, &mut output)
                .with_context(|| format!("in the block at byte {start}"))?;
            if last {
                return output.hand_on();
            }
        }
    }
}

/// Returns whether the block is the last.
fn read_block(
    reader: &mut BitReader<impl Read>,
    fixed: &Books,
    output: &mut Output<'_, impl FnMut(&[u8]) -> Result<()>>,
) -> Result<bool> {
    let last = reader.read_bit()?;
    match reader.read_bits(2)? {
        0 => read_stored(reader, output)?,
        1 => read_coded(reader, fixed, output)?,
        2 => {
            let books = Books::read(reader)?;
            read_coded(reader, &books, output)?;
        }
        _ => bail!("block type 3 is reserved"),
    }
    Ok(last)
}

fn read_stored(
    reader: &mut BitReader<impl Read>,
    output: &mut Output<'_, impl FnMut(&[u8]) -> Result<()>>,
) -> Result<()> {
    reader.align();
    let (len, complement) = (reader.read_bits(16)?, reader.read_bits(16)?);
    ensure!(len ^ complement == 0xffff, "a stored block's length fails its check");
    if output.len + len as usize > output.window.len() {
        output.make_room()?;
    }
    let end = output.len + len as usize;
    let place = &mut output.window[output.len..end];
    reader.read_exact(place).context("truncated or unreadable stored block")?;
    output.len = end;
    Ok(())
}

fn read_coded(
    reader: &mut BitReader<impl Read>,
    books: &Books,
    output: &mut Output<'_, impl FnMut(&[u8]) -> Result<()>>,
) -> Result<()> {
    while !fill_window(reader, books, output.window, &mut output.len)? {
        output.make_room()?;
    }
    Ok(())
}

/// Decodes until the window is full or the block ends, and returns whether it has ended.
fn fill_window(
    reader: &mut BitReader<impl Read>,
    books: &Books,
    window: &mut [u8],
    filled: &mut usize,
) -> Result<bool> {
    let full = window.len().saturating_sub(MATCH_ROOM);
    while *filled < full {
        match *books.literals.decode_symbol(reader)? {
            byte @ ..END_OF_BLOCK => {
                window[*filled] = byte as u8;
                *filled += 1;
            }
            END_OF_BLOCK => return Ok(true),
            symbol => {
                let Some(&(least, extra)) = LENGTHS.get(usize::from(symbol - 257)) else {
                    bail!("length symbol {symbol} is reserved");
                };
                let len = usize::from(least) + reader.read_bits(extra)? as usize;
                let symbol = *books.distances.decode_symbol(reader)?;
                let Some(&(least, extra)) = DISTANCES.get(usize::from(symbol)) else {
                    bail!("distance symbol {symbol} is reserved");
                };
                let distance = usize::from(least) + reader.read_bits(extra)? as usize;
                ensure!(distance <= *filled, "a match reaches back before the start");
                repeat(window, *filled, distance, len);
                *filled += len;
            }
        }
    }
    Ok(false)
}

/// Copies `len` bytes from `distance` before `start`. They may overlap what they repeat.
#[inline]
fn repeat(window: &mut [u8], start: usize, distance: usize, len: usize) {
    let (mut to, end) = (start, start + len);
    // A piece may bring wrong bytes, but only past the end of the match.
    if distance >= len.min(PIECE) {
        while to < end {
            window.copy_within(to - distance..to - distance + PIECE, to);
            to += PIECE;
        }
    } else {
        (to..end).for_each(|to| window[to] = window[to - distance]);
    }
}

/// A block's two codes.
struct Books {
    /// Literal bytes, the end of the block, and the lengths of matches.
    literals: CodeBook<u16>,
    distances: CodeBook<u16>,
}

impl Books {
    fn fixed() -> Result<Self> {
        let length = |symbol| match symbol {
            144..256 => 9,
            256..280 => 7,
            _ => 8,
        };
        Ok(Self {
            literals: CodeBook::from_lengths((0..288).map(|symbol| (symbol, length(symbol))))?,
            distances: CodeBook::from_lengths((0..32).map(|symbol| (symbol, 5)))?,
        })
    }

    /// Reads the codes of a dynamic block. Their lengths come under a third code.
    fn read(reader: &mut BitReader<impl Read>) -> Result<Self> {
        let literals = 257 + reader.read_bits(5)? as usize;
        let distances = 1 + reader.read_bits(5)? as usize;
        ensure!(literals <= 286 && distances <= 30, "there are too many length or distance codes");

        let mut lengths = [0; LENGTH_ORDER.len()];
        for &symbol in &LENGTH_ORDER[..4 + reader.read_bits(4)? as usize] {
            lengths[symbol] = reader.read_bits(3)? as u8;
        }
        let length_book = load(&lengths).context("bad code for the code lengths")?;

        let lengths = &mut [0; 286 + 30][..literals + distances];
        let mut done = 0;
        while done < lengths.len() {
            let (length, count) = match *length_book.decode_symbol(reader)? {
                length @ ..16 => {
                    lengths[done] = length as u8;
                    done += 1;
                    continue;
                }
                16 if done == 0 => bail!("the first code length is a repeat"),
                16 => (lengths[done - 1], 3 + reader.read_bits(2)? as usize),
                17 => (0, 3 + reader.read_bits(3)? as usize),
                _ => (0, 11 + reader.read_bits(7)? as usize),
            };
            let run = lengths.get_mut(done..done + count);
            run.context("a run of code lengths goes past the last")?.fill(length);
            done += count;
        }
        ensure!(lengths[usize::from(END_OF_BLOCK)] != 0, "the end of the block has no code word");
        Ok(Self {
            literals: load(&lengths[..literals]).context("bad code for literals and lengths")?,
            distances: load(&lengths[literals..]).context("bad code for distances")?,
        })
    }
}

/// As zlib does, it allows an incomplete code only if that has one word of one bit, or none.
fn load(lengths: &[u8]) -> Result<CodeBook<u16>> {
    let book = CodeBook::from_lengths((0..lengths.len() as u16).zip(lengths.iter().copied()))?;
    ensure!(book.is_complete() || book.max_length() <= 1, "the code is incomplete");
    Ok(book)
}

/// The latest output: `..emitted` is history, and `emitted..len` is still to be handed on.
struct Output<'a, F> {
    window: &'a mut [u8],
    emitted: usize,
    len: usize,
    emit: F,
}

impl<F: FnMut(&[u8]) -> Result<()>> Output<'_, F> {
    fn hand_on(&mut self) -> Result<()> {
        (self.emit)(&self.window[self.emitted..self.len])
    }

    /// Hands on what is new, and keeps only the history.
    fn make_room(&mut self) -> Result<()> {
        self.hand_on()?;
        self.window.copy_within(self.len - HISTORY..self.len, 0);
        (self.emitted, self.len) = (HISTORY, HISTORY);
        Ok(())
    }
}
