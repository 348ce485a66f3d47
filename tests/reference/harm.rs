//! Ways to damage bytes, and to hide damage from the checksum.

use crate::decoder::{self, Book};
use crate::rng::Rng;

/// Makes one random change to `bytes`, which is not empty. Places near the start are favoured,
/// since that is where sizes and codes are.
pub fn damage(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let len = bytes.len();
    let at = match rng.below(8) {
        0 => len - 1 - rng.skewed_below(len),
        1..4 => rng.below(len),
        _ => rng.skewed_below(len),
    };
    let end = at + 1 + rng.skewed_below(len - at);
    match rng.below(12) {
        0..5 => bytes[at] ^= 1 << rng.below(8),
        5 => bytes[at] = rng.byte(),
        6 => bytes[at] = bytes[at].wrapping_add(rng.pick(&[1, 4, 255])),
        7 => bytes[at..end].fill(rng.pick(&[0, 0xFF])),
        8 => bytes.truncate(at),
        9 => drop(bytes.drain(at..end)),
        10 => bytes.copy_within(at..end, rng.below(len - (end - at) + 1)),
        _ => {
            let (copy, to) = (bytes[at..end].to_vec(), rng.below(len + 1));
            bytes.splice(to..to, copy);
        }
    }
}

/// Puts right the first `most` checksums that the reference refuses, and returns how many it did.
pub fn reseal(stream: &mut [u8], book: Option<&Book>, most: usize) -> usize {
    for done in 0..most {
        let Some((offset, checksum)) = decoder::decode(stream, book).repair else { return done };
        stream[offset..][..4].copy_from_slice(&checksum.to_le_bytes());
    }
    most
}
