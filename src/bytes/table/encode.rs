//! Encodes the table layout.

use byteorder::{ByteOrder, LittleEndian};

use super::streams::{SIZE_LEN, WORDS_PER_ROUND, part_len};
use crate::bits::raw::{Accumulator, WORD_BITS};
use crate::bytes::code::ByteCode;
use crate::kernel::{Kernel, pass};

/// The rounds in a batch, and the most that it may write before the room is checked again.
const BATCH_ROUNDS: usize = 64;
const BATCH_ROOM: usize = 512;
const _: () = assert!(BATCH_ROUNDS * WORD_BITS as usize / 8 + 1 < BATCH_ROOM);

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
/// Every byte of `data` has a code, and `out` holds 520 bytes more than `room`.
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
    mut pos: usize,
    room: usize,
) -> Option<usize> {
    let mut pending = Accumulator::default();
    for batch in part.chunks(BATCH_ROUNDS * ROUND) {
        let out = out.get_mut(pos..)?.first_chunk_mut::<{ BATCH_ROOM + 8 }>()?;
        let mut len = 0;
        let (rounds, rest) = batch.as_chunks::<ROUND>();
        for round in rounds {
            put_round(words, round, &mut pending);
            // This changes nothing, but it proves the flush to be in bounds.
            len %= BATCH_ROOM;
            pending.flush(out, &mut len);
        }
        if !rest.is_empty() {
            put_round(words, rest, &mut pending);
            pending.flush(out, &mut len);
        }
        pos += len;
        if pos > room {
            return None;
        }
    }
    Some(pos + usize::from(pending.pending() > 0)).filter(|&end| end <= room)
}

/// Joins the words apart from the accumulator, which lets one round overlap the next.
#[inline(always)]
fn put_round(words: &Words, symbols: &[u8], pending: &mut Accumulator) {
    // The lengths litter the low four bits, which the words never reach.
    let (mut bits, mut len) = (0_u64, 0_u32);
    for word in symbols.iter().rev().map(|&symbol| words[usize::from(symbol)]) {
        bits = bits.wrapping_shr(word as u32) | word;
        len += word as u32;
    }
    pending.put(bits >> (64 - len), len);
}
