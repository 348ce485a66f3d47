//! Encodes the table layout.

use byteorder::{ByteOrder, LittleEndian};

use super::streams::{SIZE_LEN, WORDS_PER_ROUND, part_len};
use crate::bits::raw::Accumulator;
use crate::code::canonical;
use crate::kernel::Kernel;
use crate::payload::byte_code::ByteCode;

/// Symbols between two checks of the room. Their code words take under 512 bytes.
const BATCH_LEN: usize = 64 * WORDS_PER_ROUND;

/// The code word and the length for each byte value.
struct Words {
    bits: [u32; 256],
    lengths: [u32; 256],
}

/// Writes `data` at the front of `out` and returns the length, unless that would exceed `room`.
///
/// Every byte of `data` has a code, and `out` holds 512 bytes more than `room`.
pub(in crate::payload) fn encode(
    kernel: Kernel,
    code: &ByteCode,
    data: &[u8],
    out: &mut [u8],
    room: usize,
) -> Option<usize> {
    let mut words = Words { bits: [0; 256], lengths: [0; 256] };
    canonical::assign(code.lengths(), |index, bits, len| {
        let symbol = usize::from(code.symbols()[index]);
        (words.bits[symbol], words.lengths[symbol]) = (bits as u32, u32::from(len));
    });

    let parts = data.chunks(part_len(data.len()));
    let sizes_len = (parts.len() - 1) * SIZE_LEN;
    let mut len = sizes_len;
    for (index, part) in parts.enumerate() {
        let end = kernel.compile_for(
            #[inline(always)]
            || write_stream(&words, part, out, len, room),
        )?;
        if let Some(size) = out[..sizes_len].chunks_mut(SIZE_LEN).nth(index) {
            LittleEndian::write_u24(size, (end - len) as u32);
        }
        len = end;
    }
    Some(len)
}

/// Writes one stream at `pos`, and returns where it ends.
#[inline(always)]
fn write_stream(
    words: &Words,
    part: &[u8],
    out: &mut [u8],
    mut pos: usize,
    room: usize,
) -> Option<usize> {
    let mut pending = Accumulator::default();
    for batch in part.chunks(BATCH_LEN) {
        let (rounds, rest) = batch.as_chunks::<WORDS_PER_ROUND>();
        for round in rounds {
            write_round(words, round, &mut pending, out, &mut pos);
        }
        write_round(words, rest, &mut pending, out, &mut pos);
        if pos > room {
            return None;
        }
    }
    Some(pos + usize::from(pending.pending() > 0)).filter(|&end| end <= room)
}

#[inline(always)]
fn write_round(
    words: &Words,
    symbols: &[u8],
    pending: &mut Accumulator,
    out: &mut [u8],
    pos: &mut usize,
) {
    // Joining the words apart from the accumulator lets one round overlap the next.
    let (mut bits, mut len) = (0, 0);
    for symbol in symbols.iter().map(|&symbol| usize::from(symbol)) {
        bits = bits << words.lengths[symbol] | u64::from(words.bits[symbol]);
        len += words.lengths[symbol];
    }
    pending.put(bits, len);
    pending.flush(out, pos);
}
