//! "Planes payload".

use super::cursor::Cursor;
use super::{Broken, Seen, require, segments};

/// Decodes a payload of `length` plain bytes.
pub fn decode(cursor: &mut Cursor, length: usize, seen: &mut Seen) -> Result<Vec<u8>, Broken> {
    let n = usize::from(cursor.byte()?);
    require((2..=length).contains(&n), "the number of planes is out of range")?;
    let mut plain = vec![0; length];
    for i in 0..n {
        let plane = segments::list(cursor, length / n + usize::from(i < length % n), seen)?;
        for (element, byte) in plane.into_iter().enumerate() {
            plain[i + element * n] = byte;
        }
    }
    Ok(plain)
}
