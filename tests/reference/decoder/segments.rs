//! "Segment list".

use super::cursor::Cursor;
use super::{Broken, Part, Seen, code, pivot, require, table};

/// Decodes a list that holds `length` plain bytes.
pub fn list(cursor: &mut Cursor, length: usize, seen: &mut Seen) -> Result<Vec<u8>, Broken> {
    let mut plain = Vec::new();
    while plain.len() < length {
        if !plain.is_empty() {
            seen.insert(Part::ListOfSeveralSegments);
        }
        let remaining = length - plain.len();
        let head = cursor.varint()?;
        let n = if head >> 2 == 0 { remaining } else { head >> 2 };
        require(n <= remaining, "a segment is longer than its list")?;
        plain.extend(match head & 3 {
            0 => {
                seen.insert(Part::StoredSegment);
                cursor.bytes(n)?
            }
            1 => {
                seen.insert(Part::ConstantSegment);
                vec![cursor.byte()?; n]
            }
            2 => table::decode(&code::read(cursor)?, cursor, n, seen)?,
            _ => pivot::decode(&code::read(cursor)?, cursor, n, seen)?,
        });
    }
    Ok(plain)
}
