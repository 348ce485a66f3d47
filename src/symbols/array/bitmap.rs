//! A bit for each element of an array, from the lowest bit of each byte.

use core::ops::Range;

use super::elements::load;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::symbols::tokenizer::{BATCH_LEN, bits_where};

/// The number of 1 bits in the bitmap of `count` elements.
pub(crate) fn count_ones(kernel: Kernel, bitmap: &[u8], count: usize) -> Result<usize, Damage> {
    if bitmap.get(count / 8).is_some_and(|last| last >> (count % 8) != 0) {
        return Err(Damage("a bitmap marks a place past the end of its array"));
    }
    Ok(kernel.count_ones(bitmap))
}

/// The bits of each batch of [`BATCH_LEN`] elements.
#[inline(always)]
pub(super) fn words(bitmap: &[u8]) -> impl Iterator<Item = u64> {
    let (whole, rest) = bitmap.as_chunks();
    whole.iter().map(|&word| u64::from_le_bytes(word)).chain((!rest.is_empty()).then(|| load(rest)))
}

/// The bits of the elements of two batches, of one length, that differ.
#[inline(always)]
pub(super) fn differing<const W: usize>(a: &[[u8; W]], b: &[[u8; W]]) -> u64 {
    match (a.first_chunk::<BATCH_LEN>(), b.first_chunk::<BATCH_LEN>()) {
        (Some(a), Some(b)) => bits_where(|at| load(&a[at]) != load(&b[at])),
        _ => a.iter().zip(b).rev().fold(0, |word, (a, b)| word << 1 | u64::from(a != b)),
    }
}

/// Sets the bits of the batch with this index.
#[inline(always)]
pub(super) fn set_word(bitmap: &mut [u8], index: usize, word: u64) {
    let (rest, word) = (&mut bitmap[8 * index..], word.to_le_bytes());
    match rest.first_chunk_mut() {
        Some(whole) => *whole = word,
        None => rest.copy_from_slice(&word[..rest.len()]),
    }
}

/// The places of the 1 bits of `word`, from the lowest.
#[inline(always)]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let at = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(at)
    })
}

/// Calls `take` with the places of each run of 1 bits.
#[inline(always)]
pub(super) fn for_each_run(bitmap: &[u8], mut take: impl FnMut(Range<usize>)) {
    let (mut start, mut before) = (None, 0);
    for (index, word) in words(bitmap).chain([0]).enumerate() {
        for edge in ones(word ^ (word << 1 | before)).map(|at| index * BATCH_LEN + at) {
            match start.take() {
                Some(start) => take(start..edge),
                None => start = Some(edge),
            }
        }
        before = word >> 63;
    }
}
