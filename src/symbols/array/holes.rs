//! Holes: one value, a bitmap of where it is not, and the other elements, packed.
//!
//! That takes a NaN or a sentinel out of the way of the other layers. It also lets a common value
//! cost less than the one bit of a Huffman word, since the bitmap is coded eight places at a time.

use super::bitmap::{differing, ones, set_word, words};
use super::elements::store;
use super::values::Values;
use crate::kernel::{Kernel, pass};
use crate::symbols::element::with_width;
use crate::symbols::tokenizer::BATCH_LEN;

/// A value that stands apart is worth a bitmap if one element in this many has it. Rarer ones cost
/// less as the corrections of a scale.
const MAX_SENTINEL_RARITY: usize = 128;

/// So is any value that is this many times as common as the next, with one element in
/// [`MAX_SPIKE_RARITY`]: planes would each pay for telling it from the others.
const MIN_SPIKE: usize = 4;
const MAX_SPIKE_RARITY: usize = 32;

/// The value that is likely to be worth taking out, if there is one.
pub(crate) fn find(values: &Values<'_>) -> Option<u64> {
    let keys = values.keys;
    let runs = || keys.chunk_by(|a, b| a == b);
    let most = runs().max_by_key(|run| run.len())?;
    let next_len = runs().filter(|run| run[0] != most[0]).map(<[u64]>::len).max()?;
    let is_spike = most.len() >= MIN_SPIKE * next_len && most.len() * MAX_SPIKE_RARITY > keys.len();
    if is_spike || 2 * most.len() > keys.len() {
        return Some(values.bits(most[0]));
    }
    let (least, greatest) = (runs().next()?, runs().next_back()?);
    let (above, below) = (&keys[least.len()..], &keys[..keys.len() - greatest.len()]);
    [(least, above), (greatest, below)]
        .into_iter()
        .filter(|(run, _)| run.len() > 1 && run.len() * MAX_SENTINEL_RARITY >= keys.len())
        .find(|(run, others)| values.stands_apart(run[0], [others[0], others[others.len() - 1]]))
        .map(|(run, _)| values.bits(run[0]))
}

/// Fills `bitmap`, and moves the elements that are not `hole` to the front. Returns their length.
pub(crate) fn pack(
    kernel: Kernel,
    elements: &mut [u8],
    width: usize,
    hole: u64,
    bitmap: &mut [u8],
) -> usize {
    pass!(kernel, pack_holes, {
        with_width!(width, W => W * pack_as::<W>(elements.as_chunks_mut().0, store(hole), bitmap))
    })
}

#[inline(always)]
fn pack_as<const W: usize>(elements: &mut [[u8; W]], hole: [u8; W], bitmap: &mut [u8]) -> usize {
    let (holes, mut len) = ([hole; BATCH_LEN], 0);
    for first in (0..elements.len()).step_by(BATCH_LEN) {
        let word = differing(&elements[first..], &holes);
        set_word(bitmap, first / BATCH_LEN, word);
        if word == u64::MAX {
            elements.copy_within(first..first + BATCH_LEN, len);
            len += BATCH_LEN;
            continue;
        }
        for at in ones(word) {
            elements[len] = elements[first + at];
            len += 1;
        }
    }
    len
}

/// Undoes [`pack`], with the packed elements at the end of `elements`, from the byte `start` on.
/// They are as many as the 1 bits of `bitmap`.
pub(crate) fn spread(
    kernel: Kernel,
    elements: &mut [u8],
    width: usize,
    hole: u64,
    bitmap: &[u8],
    start: usize,
) {
    pass!(kernel, spread_holes, {
        with_width!(width, W => {
            spread_as::<W>(elements.as_chunks_mut().0, store(hole), bitmap, start / W);
        });
    });
}

#[inline(always)]
fn spread_as<const W: usize>(
    elements: &mut [[u8; W]],
    hole: [u8; W],
    bitmap: &[u8],
    mut next: usize,
) {
    for (first, word) in (0..).step_by(BATCH_LEN).zip(words(bitmap)) {
        let count = word.count_ones() as usize;
        if count == BATCH_LEN {
            elements.copy_within(next..next + BATCH_LEN, first);
        } else if let (0, Some(batch)) = (count, elements[first..].first_chunk_mut()) {
            *batch = [hole; BATCH_LEN];
        } else {
            let mut batch = [hole; BATCH_LEN];
            for (at, &element) in ones(word).zip(&elements[next..next + count]) {
                batch[at % BATCH_LEN] = element;
            }
            let rest = &mut elements[first..];
            match rest.first_chunk_mut() {
                Some(whole) => *whole = batch,
                None => rest.copy_from_slice(&batch[..rest.len()]),
            }
        }
        next += count;
    }
}
