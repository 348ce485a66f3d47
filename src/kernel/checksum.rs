//! CRC-32, which is most of decoding where the CPU has no instruction for it.

use crc32fast::Hasher;

/// The CRC-32 of `bytes`, continued from `initial`.
#[inline]
pub(crate) fn crc32(initial: u32, bytes: &[u8]) -> u32 {
    if cfg!(target_family = "wasm") && bytes.len() >= 2 * TAIL_LEN {
        by_folding(initial, bytes)
    } else {
        by_library(initial, bytes)
    }
}

#[inline]
fn by_library(initial: u32, bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new_with_initial(initial);
    hasher.update(bytes);
    hasher.finalize()
}

/// Clearing a byte, and XORing it into the four that lie this far after it, keeps the CRC.
///
/// That is because the CRC's polynomial divides x^300 + x^155 + x^117 + x^89 + 1, and so its 32nd
/// power too. The method and the multiple are those of Sam Russell's "Chorba".
const LAGS: [usize; 4] = [4 * (300 - 155), 4 * (300 - 117), 4 * (300 - 89), TAIL_LEN];

/// The bytes at the end that have too few after them to be cleared.
const TAIL_LEN: usize = 4 * 300;

/// The bytes that are cleared before the window slides.
const STEP_LEN: usize = 8 << 10;

/// Folds `bytes`, which are at least [`TAIL_LEN`], into their tail, and takes the CRC of that.
fn by_folding(initial: u32, bytes: &[u8]) -> u32 {
    let (body, tail) = bytes.split_at((bytes.len() - TAIL_LEN) / 16 * 16);
    // What the cleared bytes held. The first four reach only the start of the input.
    let mut window = [0; TAIL_LEN + STEP_LEN];
    window[..4].copy_from_slice(&(!initial).to_le_bytes());
    for step in body.chunks(STEP_LEN) {
        for (at, &bytes) in (TAIL_LEN..window.len()).step_by(16).zip(step.as_chunks::<16>().0) {
            let mut sum = bytes;
            for lag in LAGS {
                xor(&mut sum, &window[at - lag..][..16]);
            }
            window[at..][..16].copy_from_slice(&sum);
        }
        window.copy_within(step.len()..step.len() + TAIL_LEN, 0);
    }
    let (cleared, rest) = window[..TAIL_LEN + tail.len()].split_at_mut(TAIL_LEN);
    rest.copy_from_slice(tail);
    for lag in LAGS {
        xor(rest, &cleared[TAIL_LEN - lag..]);
    }
    by_library(!0, rest)
}

#[inline(always)]
fn xor(sum: &mut [u8], bytes: &[u8]) {
    sum.iter_mut().zip(bytes).for_each(|(sum, byte)| *sum ^= byte);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_keeps_the_crc() {
        let bytes: alloc::vec::Vec<u8> =
            (0..3 * STEP_LEN as u32).map(|at| ((at * at) >> 7 ^ at) as u8).collect();
        for body_len in (0..40).chain(STEP_LEN - 20..STEP_LEN + 20).chain([777, 2 * STEP_LEN + 99])
        {
            for initial in [0, 1, 0xDEAD_BEEF] {
                let bytes = &bytes[..body_len + TAIL_LEN];
                assert_eq!(by_folding(initial, bytes), by_library(initial, bytes), "{body_len}");
            }
        }
    }
}
