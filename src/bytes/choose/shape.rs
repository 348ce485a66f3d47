//! Chooses code lengths that make a shallow tree of few groups, at a small cost in size.
//!
//! Time goes to merges, one for each branch above a symbol's group, and to a fixed cost for each
//! node. Both fall when the number of codes of each length has few 1 bits. Those numbers are a
//! code's shape. A long segment pays for a search, which makes decoding 6% faster. Others get one
//! greedy pass.

use super::beam::{MAX_BEAM_WIDTH, Terms, search};
use super::weights::Weights;
use crate::bytes::code::IDENTITY;
use crate::bytes::pivot::CHUNK_LEN;
use crate::kernel::LENGTHS;

/// The search keeps a partial code for each so many bytes, whose coding takes ten times as long.
const BYTES_PER_PARTIAL: usize = 64 << 10;

/// A searched code may take one bit in this many more than the optimal one. Most take under 1%.
const TOLERANCE: u32 = 50;

/// Each further group of one length must save this many bits for its own time and storage, and a
/// bit in [`SYMBOLS_PER_GROUP_BIT`] symbols for the merges that it adds. With no such groups, ten
/// digits take 6% more; with all that save anything, small frames decode a fifth slower.
const GROUP_BITS: u32 = 128;
const SYMBOLS_PER_GROUP_BIT: u32 = 64;

/// The length for each byte value, for a segment of `len` bytes with two or more values.
#[inline(always)]
pub(in crate::bytes) fn segment_lengths(weights: &Weights, len: usize) -> [u8; 256] {
    let (ascending, beam_width) =
        (weights.weights(), (len / BYTES_PER_PARTIAL).min(MAX_BEAM_WIDTH));
    let terms = Terms { tolerance: TOLERANCE, piece_len: CHUNK_LEN as u32, beam_width };
    let searched = (beam_width > 0).then(|| search(ascending, terms)).flatten();
    let Some(shape) = searched.or_else(|| greedy_shape(ascending, len as u32)) else {
        return IDENTITY;
    };
    assign_lengths(weights.symbols(), shape)
}

/// The fewest and the most codes of `len` bits that leave some of the `left` symbols over, and a way
/// to finish the code. `open` code words are unused, and `unused` byte values are no symbols.
#[inline(always)]
pub(super) fn count_bounds(len: usize, left: usize, open: usize, unused: usize) -> (usize, usize) {
    // Codes beyond the symbols go to unused byte values, so there must be enough of those.
    let fewest = (2 * open).saturating_sub(left + unused);
    // A code word that is kept open can hold this many more symbols than one that is used.
    let gain = (1 << (LENGTHS - 1 - len)).max(2) - 1;
    let excess = left.saturating_sub(open);
    let kept = if excess <= gain { 1 } else { excess.div_ceil(gain) };
    (fewest, open.saturating_sub(kept).min(left - 1))
}

/// Gives each length the heaviest symbols left, doubling their number while that pays, and then
/// adding ever smaller groups.
/// There is no shape if that gives all 256 values one length.
#[inline(always)]
fn greedy_shape(ascending: &[u32], segment_len: u32) -> Option<[u8; LENGTHS]> {
    let (mut lightest, mut sum) = ([0; 257], 0);
    for (total, weight) in lightest[1..].iter_mut().zip(ascending) {
        sum += weight;
        *total = sum;
    }
    let margin = sum / (segment_len / GROUP_BITS).max(1) + sum / SYMBOLS_PER_GROUP_BIT;
    let (mut shape, mut left, mut open) = ([0; LENGTHS], ascending.len(), 2);
    for (len, taken) in shape.iter_mut().enumerate().skip(1) {
        if left <= open {
            *taken = u8::try_from(open).ok()?;
            break;
        }
        let (fewest, most) = count_bounds(len, left, open, 256 - ascending.len());
        // Whether going from `count` codes to `next` saves `margin` bits. It saves those symbols a
        // bit each, and costs the lighter ones the logarithm of the share of code space that they
        // lose, unless they fit the next length all the same. The fraction is a close fit to that.
        let pays = |count: usize, next: usize, margin: u32| {
            let (step, lighter) = ((next - count) as u64, lightest[left - next]);
            let saving = (lightest[left - count] - lighter).checked_sub(margin);
            let cost = if next + left > 2 * open { 72 * step * u64::from(lighter) } else { 0 };
            saving.is_some_and(|saving| {
                25 * u64::from(saving) * (4 * (open - count) as u64 - 3 * step) >= cost
            })
        };
        let (mut count, mut next) = (0, 1);
        while next <= most && pays(count, next, 0) {
            (count, next) = (next, 2 * next);
        }
        let mut step = count / 2;
        while step > 0 && step as u64 * u64::from(ascending[left - count - 1]) >= margin.into() {
            if count + step <= most && pays(count, count + step, margin) {
                count += step;
            }
            step /= 2;
        }
        count = count.max(fewest);
        (*taken, left, open) = (count as u8, left - count, 2 * (open - count));
    }
    Some(shape)
}

/// The length for each byte value, given the symbols lightest first and the codes of each length.
#[inline(always)]
pub(super) fn assign_lengths(mut symbols: &[u8], counts: [u8; LENGTHS]) -> [u8; 256] {
    let mut length_of = [0; 256];
    let lowest = usize::from(symbols.iter().copied().min().unwrap_or(0));
    for (len, count) in (0..).zip(counts).filter(|&(_, count)| count > 0) {
        let spare = usize::from(count).saturating_sub(symbols.len());
        let heaviest;
        (symbols, heaviest) = symbols.split_at(symbols.len() + spare - usize::from(count));
        heaviest.iter().for_each(|&symbol| length_of[usize::from(symbol)] = len);
        // Spare codes fill the gaps among the used values, which keeps the stored runs few.
        let (before, after) = length_of.split_at_mut(lowest);
        let unused = after.iter_mut().chain(before).filter(|len| **len == 0);
        unused.take(spare).for_each(|unused| *unused = len);
    }
    length_of
}
