//! The codes of a DEFLATE block (RFC 1951, 3.2.5 to 3.2.7), in tables that serve block after block.

use anyhow::{Context, Result, bail, ensure};
use huffio::CodeOrder::Canonical;
use huffio::codec::{DecodeTable, LsbFirst};

use super::input::Cursor;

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

/// The most bytes that state a block's codes: three counts, 19 lengths of 3 bits, and 316 of 7.
pub const MAX_CODES_LEN: usize = (14 + 19 * 3 + 316 * 7_usize).div_ceil(8);

/// What a code word means. The tables hold it, so that a symbol needs no second look-up. At three
/// bytes, it makes an entry of four.
#[derive(Clone, Copy, Default)]
#[repr(C, packed)]
pub struct Item {
    pub base: u16,
    /// One of the constants below; or for a length or a distance, its number of extra bits.
    pub kind: u8,
}

impl Item {
    /// `base` is a byte of the output.
    pub const LITERAL: u8 = 16;
    pub const END_OF_BLOCK: u8 = 17;
    /// `base` is a symbol that no block may use.
    const RESERVED: u8 = 18;

    /// If it is a length or a distance, adds its extra bits to its base.
    #[inline(always)]
    pub fn read_number(self, cursor: &mut Cursor<'_>) -> Option<usize> {
        let is_number = self.kind < Self::LITERAL;
        is_number.then(|| usize::from(self.base) + cursor.read_bits(self.kind) as usize)
    }

    fn literal_or_length(symbol: usize) -> Self {
        match symbol {
            ..256 => Self { base: symbol as u16, kind: Self::LITERAL },
            256 => Self { base: 0, kind: Self::END_OF_BLOCK },
            _ => Self::range(symbol, LENGTHS.get(symbol - 257)),
        }
    }

    fn distance(symbol: usize) -> Self {
        Self::range(symbol, DISTANCES.get(symbol))
    }

    fn range(symbol: usize, range: Option<&(u16, u8)>) -> Self {
        let (base, kind) = range.copied().unwrap_or((symbol as u16, Self::RESERVED));
        Self { base, kind }
    }
}

/// A block's two codes.
pub struct Codes {
    /// Literal bytes, the end of the block, and the lengths of matches.
    pub literals: DecodeTable<Item, LsbFirst>,
    pub distances: DecodeTable<Item, LsbFirst>,
    /// The code under which the lengths of those two come.
    lengths: DecodeTable<u8, LsbFirst>,
}

impl Codes {
    /// The codes of a fixed block.
    pub fn fixed() -> Result<Self> {
        let (literals, distances) = (DecodeTable::new(11), DecodeTable::new(8));
        let mut codes = Self { literals, distances, lengths: DecodeTable::new(7) };
        let lengths = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
        load(&mut codes.literals, &lengths, Item::literal_or_length)?;
        load(&mut codes.distances, &[5; 32], Item::distance)?;
        Ok(codes)
    }

    /// Replaces the codes by those at the start of a dynamic block.
    pub fn read(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let literals = 257 + cursor.read_bits(5) as usize;
        let distances = 1 + cursor.read_bits(5) as usize;
        ensure!(literals <= 286 && distances <= 30, "there are too many length or distance codes");

        let mut lengths = [0; LENGTH_ORDER.len()];
        for &symbol in &LENGTH_ORDER[..4 + cursor.read_bits(4) as usize] {
            lengths[symbol] = cursor.read_bits(3) as u8;
        }
        load(&mut self.lengths, &lengths, |symbol| symbol as u8)
            .context("bad code for the code lengths")?;

        let lengths = &mut [0; 286 + 30][..literals + distances];
        let mut done = 0;
        while done < lengths.len() {
            cursor.refill();
            let (length, count) = match self.lengths.decode(cursor)? {
                length @ ..16 => {
                    lengths[done] = length;
                    done += 1;
                    continue;
                }
                16 if done == 0 => bail!("the first code length is a repeat"),
                16 => (lengths[done - 1], 3 + cursor.read_bits(2) as usize),
                17 => (0, 3 + cursor.read_bits(3) as usize),
                _ => (0, 11 + cursor.read_bits(7) as usize),
            };
            let run = lengths.get_mut(done..done + count);
            run.context("a run of code lengths goes past the last")?.fill(length);
            done += count;
        }
        ensure!(lengths[256] != 0, "the end of the block has no code word");
        load(&mut self.literals, &lengths[..literals], Item::literal_or_length)
            .context("bad code for literals and lengths")?;
        load(&mut self.distances, &lengths[literals..], Item::distance)
            .context("bad code for distances")
    }
}

/// As zlib does, it allows an incomplete code only if that has one word of one bit, or none.
fn load<T: Copy + Default>(
    table: &mut DecodeTable<T, LsbFirst>,
    lengths: &[u8],
    value: impl Fn(usize) -> T,
) -> Result<()> {
    table.load(Canonical, lengths, value)?;
    ensure!(table.is_complete() || table.max_length() <= 1, "the code is incomplete");
    Ok(())
}
