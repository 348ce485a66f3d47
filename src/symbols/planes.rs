//! The planes payload: a width, then a segment list for each byte position of an element.

use crate::bytes::{ByteDecoder, ByteEncoder};
use crate::error::Damage;
use crate::kernel::plane_lens;
use crate::scratch::Scratch;

/// Writes `width` planes, which lie one after another, at the front of `out`, and returns the
/// payload's length.
///
/// `width` is at least 2 and at most `planes.len()`. `out` holds `planes`, a byte for the width, a
/// byte for each plane, and the byte coder's slack.
pub(crate) fn write(bytes: &mut ByteEncoder, planes: &[u8], width: u8, out: &mut [u8]) -> usize {
    out[0] = width;
    let (mut start, mut len) = (0, 1);
    for plane_len in plane_lens(planes.len(), width.into()) {
        len += bytes.encode(&planes[start..][..plane_len], &mut out[len..]);
        start += plane_len;
    }
    len
}

/// Reads the payload of `plain_len` bytes at the front of `src`, and moves `src` past it. Returns
/// the planes, still to be interleaved, and their number.
pub(crate) fn read<'a>(
    bytes: &mut ByteDecoder,
    scratch: &'a mut Scratch,
    src: &mut &[u8],
    plain_len: usize,
) -> Result<(&'a [u8], usize), Damage> {
    let width = usize::from(*src.split_off_first().ok_or(Damage::SHORT_PAYLOAD)?);
    if !(2..=plain_len).contains(&width) {
        return Err(Damage("the number of planes is below 2 or above the plain length"));
    }
    let planes = scratch.take(plain_len);
    let mut start = 0;
    for plane_len in plane_lens(plain_len, width) {
        bytes.decode(src, &mut planes[start..][..plane_len])?;
        start += plane_len;
    }
    Ok((planes, width))
}
