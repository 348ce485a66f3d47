//! "Table layout".

use super::code::{Lengths, Words};
use super::cursor::Cursor;
use super::{Broken, Part, Seen, require};

/// Decodes the streams of a segment of `n` bytes.
pub fn decode(
    lengths: &Lengths,
    cursor: &mut Cursor,
    n: usize,
    seen: &mut Seen,
) -> Result<Vec<u8>, Broken> {
    require(lengths.iter().all(|&(_, length)| length <= 11), "a table's length exceeds 11")?;
    let words = Words::canonical(lengths);
    if n < 2048 {
        seen.insert(Part::TableOfOneStream);
        return stream(&words, cursor, n);
    }
    seen.insert(Part::TableOfEightStreams);

    let p = n.div_ceil(8);
    let sizes = (0..7).map(|_| cursor.low_first(24)).collect::<Result<Vec<_>, _>>()?;
    let mut plain = Vec::new();
    for size in sizes {
        let start = cursor.bytes_used();
        plain.extend(stream(&words, cursor, p)?);
        require(cursor.bytes_used() - start == size, "a stream's size is not exact")?;
    }
    plain.extend(stream(&words, cursor, n - 7 * p)?);
    Ok(plain)
}

/// Decodes one bit stream of `count` words.
pub fn stream(words: &Words, cursor: &mut Cursor, count: usize) -> Result<Vec<u8>, Broken> {
    let plain = (0..count).map(|_| words.read(cursor)).collect();
    cursor.skip_padding();
    plain
}
