//! Encodes the table layout.

use byteorder::{ByteOrder, LittleEndian};

use super::streams::{SIZE_LEN, WORDS_PER_ROUND, part_len};
use crate::bits::{BitCursorMut, MsbFirst};
use crate::bytes::code::ByteCode;
use crate::kernel::{Kernel, pass};

/// For each byte value, its code word at the top and the word's length at the bottom.
pub(in crate::bytes) type Words = [u64; 256];

#[inline(always)]
pub(in crate::bytes) fn words(code: &ByteCode) -> Words {
    let (mut words, mut next) = ([0; 256], 0_u64);
    for (len, symbols) in code.by_length(code.longest()) {
        for &symbol in symbols {
            words[usize::from(symbol)] = next | len as u64;
            next = next.wrapping_add(1 << (64 - len));
        }
    }
    words
}

/// Writes `data` at the front of `out` and returns the length, unless that would exceed `room`.
///
/// Every byte of `data` has a code. Any byte of `out` may be overwritten.
pub(in crate::bytes) fn encode(
    kernel: Kernel,
    code: &ByteCode,
    data: &[u8],
    out: &mut [u8],
    room: usize,
) -> Option<usize> {
    let words = words(code);
    let parts = data.chunks(part_len(data.len()));
    let sizes_len = (parts.len() - 1) * SIZE_LEN;
    let mut len = sizes_len;
    for (index, part) in parts.enumerate() {
        let end = pass!(
            kernel,
            write_words,
            write_stream::<WORDS_PER_ROUND>(&words, part, out, len, room)
        )?;
        if let Some(size) = out[..sizes_len].chunks_mut(SIZE_LEN).nth(index) {
            LittleEndian::write_u24(size, (end - len) as u32);
        }
        len = end;
    }
    Some(len)
}

/// Writes one stream at `pos`, and returns where it ends. Any `ROUND` words fit a machine word.
#[inline(always)]
pub(super) fn write_stream<const ROUND: usize>(
    words: &Words,
    part: &[u8],
    out: &mut [u8],
    pos: usize,
    room: usize,
) -> Option<usize> {
    let mut cursor = BitCursorMut::at(out, 8 * pos as u64);
    let (rounds, rest) = part.as_chunks::<ROUND>();
    for round in rounds {
        put_round(words, round, &mut cursor);
        cursor.flush();
    }
    put_round(words, rest, &mut cursor);
    cursor.finish().ok().filter(|&end| end <= room)
}

/// Joins the words apart from the cursor, which lets one round overlap the next.
#[inline(always)]
fn put_round(words: &Words, symbols: &[u8], cursor: &mut BitCursorMut<'_, MsbFirst>) {
    // The lengths litter the low four bits, which the words never reach.
    let (mut bits, mut len) = (0_u64, 0_u32);
    for word in symbols.iter().rev().map(|&symbol| words[usize::from(symbol)]) {
        bits = bits.wrapping_shr(word as u32) | word;
        len += word as u32;
    }
    cursor.put(bits & !0xF, len);
}
