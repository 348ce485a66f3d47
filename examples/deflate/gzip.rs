//! Writes gzip (RFC 1952) whose DEFLATE blocks (RFC 1951) hold literal bytes and no matches.

use std::io::{ErrorKind, Read, Write};

use anyhow::{Context, Result};
use huffio::CodeOrder::Canonical;
use huffio::codec::{BitCursorMut, EncodeTable, LengthBuilder, LsbFirst};

/// DEFLATE fills each byte from its lowest bit on.
type Cursor<'a> = BitCursorMut<'a, LsbFirst>;

/// DEFLATE, with no name, no time, and an unknown system.
const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];

const MAX_STORED_LEN: usize = u16::MAX as usize;

/// The bytes under one code: enough that building it takes a few percent of the time.
const BLOCK_LEN: usize = 2 * MAX_STORED_LEN;

/// More than the headers of a block take, whether it is coded or stored.
const MAX_HEADER_LEN: usize = 512;

const END_OF_BLOCK: usize = 256;

/// The order in which a block lists the lengths of the code that codes its other lengths.
const LENGTH_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// Compresses all of `input` into one gzip member.
pub fn gzip(mut input: impl Read, mut output: impl Write) -> Result<()> {
    let (mut plain, mut coded) = (vec![0; BLOCK_LEN], vec![0; BLOCK_LEN + MAX_HEADER_LEN]);
    let (mut coder, mut crc, mut total) = (Coder::new(), crc32fast::Hasher::new(), 0_u32);
    coded[..HEADER.len()].copy_from_slice(&HEADER);
    let mut start = 8 * HEADER.len() as u64;
    loop {
        let len = fill(&mut input, &mut plain).context("cannot read")?;
        let (block, last) = (&plain[..len], len < BLOCK_LEN);
        crc.update(block);
        total = total.wrapping_add(len as u32);

        let end = match coder.write_coded(block, last, Cursor::at(&mut coded, start))? {
            Some(end) => end,
            None => write_stored(block, last, &mut coded, start)?,
        };
        if last {
            output.write_all(&coded[..end.div_ceil(8) as usize])?;
            output.write_all([crc.finalize(), total].map(u32::to_le_bytes).as_flattened())?;
            return Ok(output.flush()?);
        }
        // A block may end within a byte, which the next then goes on with.
        let whole = (end / 8) as usize;
        output.write_all(&coded[..whole])?;
        (coded[0], start) = (coded[whole], end % 8);
    }
}

/// Reads until `buffer` is full or the input ends, and returns the length.
fn fill(input: &mut impl Read, buffer: &mut [u8]) -> std::io::Result<usize> {
    let mut len = 0;
    while len < buffer.len() {
        match input.read(&mut buffer[len..]) {
            Ok(0) => break,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            read => len += read?,
        }
    }
    Ok(len)
}

/// Writes `block` as it is, from the bit `position` on, and returns the bit at which it ends.
fn write_stored(mut block: &[u8], last: bool, out: &mut [u8], mut position: u64) -> Result<u64> {
    loop {
        let piece;
        (piece, block) = block.split_at(block.len().min(MAX_STORED_LEN));
        let mut cursor = Cursor::at(out, position);
        cursor.write_bits((last && block.is_empty()).into(), 3);
        cursor.align(false);
        cursor.write_bits(piece.len() as u64, 16);
        cursor.write_bits(!piece.len() as u64, 16);
        let start = cursor.finish()?;
        out[start..][..piece.len()].copy_from_slice(piece);
        position = 8 * (start + piece.len()) as u64;
        if block.is_empty() {
            return Ok(position);
        }
    }
}

/// What makes a block's codes. It serves block after block, and allocates only for the first.
struct Coder {
    literal_lengths: LengthBuilder,
    length_lengths: LengthBuilder,
    table: EncodeTable<LsbFirst>,
    runs: Vec<Run>,
}

impl Coder {
    fn new() -> Self {
        Self {
            literal_lengths: LengthBuilder::new().max_length(15),
            length_lengths: LengthBuilder::new().max_length(7),
            table: EncodeTable::new(),
            runs: Vec::new(),
        }
    }

    /// Writes `block` under its optimal code and returns the bit at which it ends, unless storing
    /// it takes less.
    fn write_coded(&mut self, block: &[u8], last: bool, mut cursor: Cursor) -> Result<Option<u64>> {
        let stored_end = cursor.bit_position() + 8 * (5 + block.len() as u64);
        let counts = count(block);
        let lengths = self.literal_lengths.build(&counts)?;

        // Some readers want a complete code for distances, though no block here has a match.
        self.runs.clear();
        find_runs(lengths, &mut self.runs);
        find_runs(&[1, 1], &mut self.runs);
        let mut run_counts = [0_u32; LENGTH_ORDER.len()];
        self.runs.iter().for_each(|run| run_counts[usize::from(run.symbol)] += 1);
        let run_lengths = self.length_lengths.build(&run_counts)?;

        // A dynamic block with 257 codes for literals, 2 for distances and 19 for their lengths.
        // The fields count from 257, from 1 and from 4.
        for (value, len) in [(last.into(), 1), (2, 2), (0, 5), (1, 5), (15, 4)] {
            cursor.write_bits(value, len);
        }
        LENGTH_ORDER.iter().for_each(|&symbol| cursor.write_bits(run_lengths[symbol].into(), 3));
        self.table.load(Canonical, run_lengths)?;
        for run in &self.runs {
            self.table.encode_symbol(run.symbol.into(), &mut cursor)?;
            cursor.write_bits(run.extra.into(), run.extra_len);
        }

        let bits: u32 = counts.iter().zip(lengths).map(|(n, &len)| n * u32::from(len)).sum();
        let end = cursor.bit_position() + u64::from(bits);
        if end >= stored_end {
            return Ok(None);
        }
        self.table.load(Canonical, lengths)?;
        self.table.encode(block, &mut cursor)?;
        self.table.encode_symbol(END_OF_BLOCK, &mut cursor)?;
        cursor.finish()?;
        Ok(Some(end))
    }
}

/// How often each literal occurs, and the end of the block.
fn count(block: &[u8]) -> [u32; END_OF_BLOCK + 1] {
    // The bytes take turns among these, so that no count waits for its own last step.
    const LANES: usize = 8;
    let mut lanes = [[0_u32; 256]; LANES];
    let (groups, rest) = block.as_chunks::<LANES>();
    for group in groups {
        lanes.iter_mut().zip(group).for_each(|(lane, &byte)| lane[usize::from(byte)] += 1);
    }
    rest.iter().for_each(|&byte| lanes[0][usize::from(byte)] += 1);
    std::array::from_fn(|symbol| match symbol {
        END_OF_BLOCK => 1,
        _ => lanes.iter().map(|lane| lane[symbol]).sum(),
    })
}

/// One code length or several equal ones: a symbol of the code for lengths, and its extra bits.
struct Run {
    symbol: u8,
    extra: u8,
    extra_len: u8,
}

fn find_runs(lengths: &[u8], runs: &mut Vec<Run>) {
    for equal in lengths.chunk_by(|a, b| a == b) {
        let (length, mut left) = (equal[0], equal.len());
        while left > 0 {
            let (symbol, least, extra_len) = match (length, left) {
                (0, 11..) => (18, 11, 7),
                (0, 3..) => (17, 3, 3),
                // It repeats the length before it, so it cannot come first.
                (_, 3..) if left < equal.len() => (16, 3, 2),
                _ => (length, 1, 0),
            };
            let extra = (left - least).min((1 << extra_len) - 1);
            runs.push(Run { symbol, extra: extra as u8, extra_len });
            left -= least + extra;
        }
    }
}
