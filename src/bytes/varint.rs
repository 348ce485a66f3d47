//! Unsigned numbers in one to four bytes: seven bits in each, least significant first, with the top
//! bit set in all but the last.

use crate::error::Damage;

/// The most bytes that a number takes.
pub(crate) const MAX_BYTES: usize = 4;

/// Writes `value`, which is below 2^28, at the front of `out`. Returns its length.
#[inline]
pub(crate) fn write(mut value: usize, out: &mut [u8]) -> usize {
    debug_assert!(value < 1 << (7 * MAX_BYTES));
    let mut len = 0;
    while value >= 0x80 {
        out[len] = value as u8 | 0x80;
        value >>= 7;
        len += 1;
    }
    out[len] = value as u8;
    len + 1
}

/// Takes a number from the front of `src`.
#[inline]
pub(crate) fn read(src: &mut &[u8]) -> Result<usize, Damage> {
    let mut value = 0;
    for place in 0..MAX_BYTES {
        let byte = *src.split_off_first().ok_or(Damage::SHORT_PAYLOAD)?;
        value |= usize::from(byte & 0x7F) << (7 * place);
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Damage("a varint is longer than four bytes"))
}
