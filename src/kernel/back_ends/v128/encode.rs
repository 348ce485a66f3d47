//! The encoder's operations. Each is described at its namesake in `portable`.

use core::hint::black_box;
use core::mem::replace;

use super::vector::{Vector, close_gaps};
use crate::kernel::back_ends::shuffles::{JOIN, SIDES};
use crate::kernel::portable;
use crate::kernel::stride::{Branch, Mask, STRIDE, Stride, packed_room};

/// A table with one bit for each absent byte value.
#[inline(always)]
fn absent_bits<V: Vector>(present: &[bool; 256]) -> [V; 2] {
    let mut bits = [[0; 8]; 4];
    for (bits, flags) in bits.iter_mut().zip(present.as_chunks::<STRIDE>().0) {
        *bits = (!V::at_least(&flags.map(u8::from), 1)).to_le_bytes();
    }
    V::table(bits.as_flattened())
}

#[inline(always)]
pub(in crate::kernel::back_ends) fn mark_present<V: Vector>(
    data: &[u8],
    present: &mut [bool; 256],
) {
    let bit_of_byte = V::splat(0x8040_2010_0804_0201);
    let mut absent = absent_bits::<V>(present);
    let (batches, rest) = data.as_chunks::<{ 4 * STRIDE }>();
    for batch in batches {
        let mut missed = V::splat(0);
        for bytes in batch.as_chunks().0 {
            let bytes = V::load(bytes);
            let row = V::look_up(&absent, bytes.shift_right(3).and(V::repeat(31)));
            missed = missed.or(row.and(bit_of_byte.shuffle(bytes.and(V::repeat(7)))));
        }
        if !missed.is_zero() {
            portable::mark_present(batch, present);
            absent = absent_bits(present);
        }
    }
    portable::mark_present(rest, present);
}

#[inline(always)]
pub(in crate::kernel::back_ends) fn translate<V: Vector>(
    src: &[Stride],
    table: &[u8; 256],
    dst: &mut [Stride],
) {
    // Rows of zeros need no look-up. Digits and DNA use at most two rows, and ASCII the low half.
    let is_used = |row: &[u8; 16]| *row != [0; 16];
    let first = table.as_chunks().0[..14].iter().position(is_used).unwrap_or(14);
    let last = table.as_chunks().0.iter().rposition(is_used).unwrap_or(0);
    if last < first + 2 {
        translate_rows::<V, 2>(src, table, 16 * first as u8, dst);
    } else if last < 8 {
        translate_rows::<V, 8>(src, table, 0, dst);
    } else {
        translate_rows::<V, 16>(src, table, 0, dst);
    }
}

/// The entries outside the `ROWS` rows from `base` on are zero.
#[inline(always)]
fn translate_rows<V: Vector, const ROWS: usize>(
    src: &[Stride],
    table: &[u8; 256],
    base: u8,
    dst: &mut [Stride],
) {
    let rows = V::table::<ROWS>(&table[usize::from(base)..]);
    let quarters = dst.as_flattened_mut().as_chunks_mut().0;
    for (src, dst) in src.as_flattened().as_chunks().0.iter().zip(quarters) {
        *dst = V::look_up(&rows, V::load(src).sub(V::repeat(base))).to_bytes();
    }
}

#[inline(always)]
pub(in crate::kernel::back_ends) fn partition<V: Vector>(
    ranks: &mut [Stride],
    Branch { pivot, masks, zeros, .. }: Branch<'_>,
) -> usize {
    match zeros {
        Some(zeros) => partition_sides::<V, true>(ranks, pivot, masks, zeros),
        None => partition_sides::<V, false>(ranks, pivot, masks, &mut []),
    }
}

/// One shuffle sorts 16 bytes, with the ones from the front and the zeros from the back.
#[inline(always)]
fn partition_sides<V: Vector, const HAS_ZEROS: bool>(
    ranks: &mut [Stride],
    pivot: u8,
    masks: &mut [Mask],
    zeros: &mut [u8],
) -> usize {
    // If it knows this control, the compiler makes two NEON instructions of one shuffle.
    let reverse = V::load(black_box(&[15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0]));
    let (masks, Some(last)) = (&mut masks[..ranks.len()], ranks.len().checked_sub(1)) else {
        return 0;
    };
    let mut next_zeros = zeros[..if HAS_ZEROS { size_of_val(ranks) } else { 0 }].as_mut_ptr();
    // Every address depends on the tally, so that is taken a stride ahead. The compiler undoes half
    // of this if it sees where the first comes from.
    let mut ahead = V::at_least(&ranks[0], pivot);
    let mut tally_ahead = black_box(V::tally(ahead));
    let ranks = ranks.as_mut_ptr();
    let mut next_ones = ranks.cast::<u8>();
    for (index, mask) in masks.iter_mut().enumerate() {
        // SAFETY: neither index is past the last, and both borrows end before the stores.
        let (quarters, following) = unsafe {
            let following = &*ranks.add(last.min(index + 1));
            (V::load_each::<4>(&*ranks.add(index)), V::at_least(following, pivot))
        };
        let bits = replace(&mut ahead, following);
        let tally = replace(&mut tally_ahead, V::tally(ahead));
        *mask = bits.to_le_bytes();
        for (quarter, bytes) in quarters.into_iter().enumerate() {
            let before = V::ones_in(tally, quarter);
            let ends =
                V::load(&SIDES.ends.as_chunks().0[usize::from((bits >> (16 * quarter)) as u8)]);
            // SAFETY: a byte has at most eight 1 bits, and `middles` has 8 bytes after its last
            // entry. Each side has taken at most the ranks before these 16, and has room for all.
            // An array of bytes needs no alignment.
            unsafe {
                let middle = SIDES.middles.as_ptr().add(V::middle_at(bits, tally, quarter));
                let sorted = bytes.shuffle(ends.or(V::load(&*middle.cast())));
                *next_ones.add(before).cast() = sorted.to_bytes();
                if HAS_ZEROS {
                    *next_zeros.add(16 * quarter).sub(before).cast() =
                        sorted.shuffle(reverse).to_bytes();
                }
            }
        }
        let count = V::ones_in(tally, 4);
        next_ones = next_ones.wrapping_add(count);
        next_zeros = next_zeros.wrapping_add(STRIDE).wrapping_sub(count);
    }
    next_ones.addr() - ranks.addr()
}

#[inline(always)]
pub(in crate::kernel::back_ends) fn pack<V: Vector>(
    src: &[Stride],
    base: u8,
    width: usize,
    packed: &mut [u8],
) {
    let (base, packed) = (V::repeat(base), &mut packed[..packed_room(src.len(), width)]);
    match width {
        1 => pack_width(src, base, 1, packed),
        2 => pack_width(src, base, 2, packed),
        3 => pack_width(src, base, 3, packed),
        4 => pack_width(src, base, 4, packed),
        5..=7 => pack_width(src, base, width, packed),
        _ => unreachable!("no group has this width"),
    }
}

/// Joins pairs of indices for as long as they fit a byte, and then closes the gaps that are left.
#[inline(always)]
fn pack_width<V: Vector>(src: &[Stride], base: V, width: usize, packed: &mut [u8]) {
    let packed = packed[..packed_room(src.len(), width)].as_mut_ptr();
    for (index, stride) in src.iter().enumerate() {
        let [a, b, c, d] = V::load_each(stride);
        let [a, b, c, d] = [a.sub(base), b.sub(base), c.sub(base), d.sub(base)];
        let vectors: &[V] = match width {
            1 | 2 => {
                let fours = a.join_pairs(b, width).join_pairs(c.join_pairs(d, width), 2 * width);
                &[if width == 1 { fours.join_pairs(fours, 4) } else { fours }]
            }
            3 => &[join_all(a.join_pairs(b, 3), 6), join_all(c.join_pairs(d, 3), 6)],
            4 => &[a.join_pairs(b, 4), c.join_pairs(d, 4)],
            _ => &[join_all(a, width), join_all(b, width), join_all(c, width), join_all(d, width)],
        };
        for (part, vector) in vectors.iter().enumerate() {
            let at = (8 * index + 8 / vectors.len() * part) * width;
            // SAFETY: the store starts within the indices, and `packed_room` leaves 64 bytes more.
            unsafe { *packed.add(at).cast() = vector.to_bytes() };
        }
    }
}

/// Gathers the low `width` bits of every byte in the first `2 * width` bytes.
#[inline(always)]
fn join_all<V: Vector>(indices: V, width: usize) -> V {
    close_gaps(indices.join_fours(width), 4 * width, 32).shuffle(V::load(&JOIN[width].0))
}
