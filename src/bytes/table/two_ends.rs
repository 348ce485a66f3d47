//! A short block under a book: two bit streams, one from each end of the payload.
//!
//! The decoder's look-ups overlap, as they do in a long segment, and no size has to be stored.

use super::encode::{Words, write_stream};
use super::streams::WORDS_PER_ROUND;
use super::triples::{TripleTable, triple_at};
use crate::bits;
use crate::bytes::code::{ByteCode, MAX_BYTE_CODE_LEN};
use crate::error::Damage;
use crate::kernel::triple_len;
use crate::scratch::Scratch;

/// Blocks under a book have this form if they are shorter than this. It is fixed by the format.
pub(in crate::bytes) const TWO_ENDS_LIMIT: usize = 1024;

/// The words of any length that fit one machine word.
const LONG_WORDS_PER_ROUND: usize = (bits::WORD_BITS / MAX_BYTE_CODE_LEN as u32) as usize;

/// Holds half of a block and what the last round adds, with no need to check an index.
type Half = [u8; TWO_ENDS_LIMIT + 4];

/// Writes `data` at the front of `out` and returns the length, unless that would exceed `room`.
#[inline(always)]
pub(in crate::bytes) fn encode_two_ends(
    words: &Words,
    data: &[u8],
    out: &mut [u8],
    room: usize,
) -> Option<usize> {
    let (front, back) = data.split_at(data.len().div_ceil(2));
    let middle = write_stream::<LONG_WORDS_PER_ROUND>(words, front, out, 0, room)?;
    let end = write_stream::<LONG_WORDS_PER_ROUND>(words, back, out, middle, room)?;
    out[middle..end].reverse();
    Some(end)
}

/// A code, with what decodes it.
pub(in crate::bytes) struct Tables {
    pub(in crate::bytes) code: ByteCode,
    pub(in crate::bytes) length_of: [u8; 256],
    pub(in crate::bytes) triples: TripleTable,
}

/// Fills `out` from all of `src`.
#[inline(always)]
pub(in crate::bytes) fn decode_two_ends(
    tables: &Tables,
    scratch: &mut Scratch,
    src: &[u8],
    out: &mut [u8],
) -> Result<(), Damage> {
    let [first, second] = scratch.take(2 * size_of::<Half>()).as_chunks_mut().0 else {
        unreachable!("it took two halves")
    };
    let (front_out, back_out) = out.split_at_mut(out.len().div_ceil(2));
    let mut front = Stream::<false> { src, bit_pos: 0, symbols: first, len: 0 };
    let mut back = Stream::<true> { src, bit_pos: 0, symbols: second, len: 0 };
    while front.len < front_out.len() && back.len < back_out.len() {
        front.round(tables);
        back.round(tables);
    }
    if front.finish(tables, front_out) + back.finish(tables, back_out) == src.len() {
        Ok(())
    } else {
        Err(Damage("a block's two bit streams do not meet"))
    }
}

struct Stream<'a, const IS_BACKWARD: bool> {
    src: &'a [u8],
    bit_pos: usize,
    symbols: &'a mut Half,
    len: usize,
}

impl<const IS_BACKWARD: bool> Stream<'_, IS_BACKWARD> {
    #[inline(always)]
    fn window(&self) -> u64 {
        if !IS_BACKWARD {
            return bits::window(self.src, self.bit_pos);
        }
        let rest = &self.src[..self.src.len().saturating_sub(self.bit_pos / 8)];
        let word = match rest.last_chunk() {
            Some(bytes) => u64::from_le_bytes(*bytes),
            None => rest.iter().fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56),
        };
        word << (self.bit_pos % 8)
    }

    /// Decodes 1 to 15 symbols.
    #[inline(always)]
    fn round(&mut self, tables: &Tables) {
        let (mut window, mut triple, mut sum) = (self.window(), 0, 0_u32);
        for _ in 0..WORDS_PER_ROUND {
            triple = triple_at(&tables.triples, window);
            self.symbols[self.len % TWO_ENDS_LIMIT..][..4]
                .copy_from_slice(&(triple >> 8).to_le_bytes());
            self.len += triple_len(triple);
            (window, sum) = (window.wrapping_shl(triple), sum.wrapping_add(triple));
        }
        self.bit_pos += sum as usize % 64;
        // A word too long for the table has held the round up.
        if triple == 0 {
            let (symbol, len) = tables.code.find(self.window());
            self.symbols[self.len % TWO_ENDS_LIMIT] = symbol;
            (self.len, self.bit_pos) = (self.len + 1, self.bit_pos + len);
        }
    }

    /// Fills `out`, and returns the bytes that its symbols took.
    #[inline(always)]
    fn finish(mut self, tables: &Tables, out: &mut [u8]) -> usize {
        while self.len < out.len() {
            self.round(tables);
        }
        let (symbols, surplus) = self.symbols[..self.len].split_at(out.len());
        out.copy_from_slice(symbols);
        let lengths = surplus.iter().map(|&symbol| tables.length_of[usize::from(symbol)]);
        (self.bit_pos - usize::from(lengths.sum::<u8>())).div_ceil(8)
    }
}
