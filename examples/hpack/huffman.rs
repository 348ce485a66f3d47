//! HPACK's Huffman code (RFC 7541, 5.2), on a `CodeBook` and the two cursors.

use std::sync::LazyLock;

use anyhow::{Result, ensure};
use huffio::CodeBook;
use huffio::codec::{BitCursor, BitCursorMut};

/// The length of each byte's code word, from RFC 7541, Appendix B (Peon and Ruellan, IETF Trust).
/// The code is canonical, so the lengths are all it takes.
#[rustfmt::skip]
const LENGTHS: [u8; 256] = [
    13, 23, 28, 28, 28, 28, 28, 28, 28, 24, 30, 28, 28, 30, 28, 28,
    28, 28, 28, 28, 28, 28, 30, 28, 28, 28, 28, 28, 28, 28, 28, 28,
     6, 10, 10, 12, 13,  6,  8, 11, 10, 10,  8, 11,  8,  6,  6,  6,
     5,  5,  5,  6,  6,  6,  6,  6,  6,  6,  7,  8, 15,  6, 12, 10,
    13,  6,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,  7,
     7,  7,  7,  7,  7,  7,  7,  7,  8,  7,  8, 13, 19, 13, 14,  6,
    15,  5,  6,  5,  6,  5,  6,  6,  6,  5,  7,  7,  6,  6,  6,  5,
     6,  7,  6,  5,  5,  6,  7,  7,  7,  7,  7, 15, 11, 14, 13, 28,
    20, 22, 20, 20, 22, 22, 22, 23, 22, 23, 23, 23, 23, 23, 24, 23,
    24, 24, 22, 23, 24, 23, 23, 23, 23, 21, 22, 23, 22, 23, 23, 24,
    22, 21, 20, 22, 22, 23, 23, 21, 23, 22, 22, 24, 21, 22, 23, 23,
    21, 21, 22, 21, 23, 22, 23, 23, 20, 22, 22, 22, 23, 22, 22, 23,
    26, 26, 20, 19, 22, 23, 22, 25, 26, 26, 26, 27, 27, 26, 24, 25,
    19, 21, 26, 27, 27, 26, 27, 24, 21, 21, 26, 26, 28, 27, 27, 27,
    20, 24, 20, 21, 22, 21, 21, 23, 22, 22, 25, 25, 24, 24, 26, 23,
    26, 27, 26, 26, 27, 27, 27, 27, 27, 28, 27, 27, 27, 27, 27, 26,
];

/// The RFC's last code word, thirty ones, is an end-of-string symbol that no string may hold.
/// The book leaves it unassigned, so the decoder refuses it.
pub static BOOK: LazyLock<CodeBook<u8>> = LazyLock::new(|| {
    CodeBook::from_lengths((0..=u8::MAX).zip(LENGTHS)).expect("the RFC's code is a prefix code")
});

/// The lengths of the shortest and the longest code word.
const SHORTEST: usize = 5;
const LONGEST: usize = 30;

/// A book works on several symbols or bytes at a time, for as long as they have room.
const SPARE: usize = 8;

/// Codes a string, pads it with ones, and appends it to `out`.
pub fn encode(text: &[u8], out: &mut Vec<u8>) -> Result<()> {
    let start = out.len();
    out.resize(start + text.len() * LONGEST.div_ceil(8) + SPARE, 0);
    let mut cursor = BitCursorMut::new(&mut out[start..]);
    BOOK.encode_to_cursor(text, &mut cursor)?;
    cursor.align(true);
    let len = cursor.finish()?;
    out.truncate(start + len);
    Ok(())
}

/// Decodes a string, appends it to `out`, and holds its end to the RFC's rules.
pub fn decode(coded: &[u8], out: &mut Vec<u8>) -> Result<()> {
    let (start, mut cursor) = (out.len(), BitCursor::new(coded));
    out.resize(start + 8 * coded.len() / SHORTEST + SPARE, 0);
    let len = BOOK.decode_from_cursor(&mut cursor, &mut out[start..]);
    out.truncate(start + len);

    // What is left starts with no code word, so it is the padding or the end-of-string symbol.
    let (position, left) = (cursor.bit_position(), cursor.remaining());
    ensure!(
        left < LONGEST as u64,
        "the end-of-string symbol is at bit {position}, and no string may hold it"
    );
    ensure!(left <= 7, "the padding has {left} bits, and at most 7 are allowed");
    ensure!(cursor.read_bits(left as u8) == (1 << left) - 1, "the padding is not all ones");
    Ok(())
}
