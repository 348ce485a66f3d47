//! "Book payload".

use super::code::{Lengths, Words};
use super::cursor::Cursor;
use super::{Broken, Part, Seen, checksum, pivot, table};

/// The length of each byte value, in a complete code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Book(pub [u8; 256]);

impl Book {
    pub fn mark(&self) -> [u8; 2] {
        let [low, high, ..] = checksum(0, &self.0).to_le_bytes();
        [low, high]
    }

    pub fn is_flat(&self) -> bool {
        self.0.iter().all(|&length| length == 8)
    }
}

/// Decodes the `n` plain bytes that follow the mark, if there is one.
pub fn decode(
    book: &Book,
    cursor: &mut Cursor,
    n: usize,
    seen: &mut Seen,
) -> Result<Vec<u8>, Broken> {
    let lengths: Lengths = (0..=255).zip(book.0.map(usize::from)).collect();
    if n >= 1024 {
        return pivot::decode(&lengths, cursor, n, seen);
    }
    seen.insert(Part::TwoStreams);
    let words = Words::canonical(&lengths);
    let apart = |_| Broken("the two streams do not meet");
    let mut plain = table::stream(&words, cursor, n.div_ceil(2)).map_err(apart)?;

    let mut rest: Vec<u8> = std::iter::from_fn(|| cursor.byte().ok()).collect();
    rest.reverse();
    let mut backward = Cursor::new(&rest);
    plain.extend(table::stream(&words, &mut backward, n / 2).map_err(apart)?);
    backward.finish().map_err(apart)?;
    Ok(plain)
}
