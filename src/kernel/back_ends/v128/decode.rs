//! The decoder's operations. Each is described at its namesake in `portable`.

use super::vector::Vector;
use crate::kernel::back_ends::shuffles::{MERGE, SPREAD, TRIPLES};
use crate::kernel::stride::{
    MERGE_LEAD, Mask, STRIDE, Sides, Stride, TripleStride, Zeros, packed_room,
};

#[inline(always)]
pub(in crate::kernel::back_ends) fn merge<V: Vector>(
    Sides { masks, zeros, ones }: Sides<'_>,
    dst: &mut [Stride],
) -> usize {
    match zeros {
        Zeros::Constant(byte) => merge_sides::<V, false>(masks, byte, &[], ones, dst),
        Zeros::Bytes(zeros) => merge_sides::<V, true>(masks, 0, zeros, ones, dst),
    }
}

/// A 0 bit takes the next of `zeros` if there are any, and otherwise `byte`.
#[inline(always)]
fn merge_sides<V: Vector, const HAS_ZEROS: bool>(
    masks: &[Mask],
    byte: u8,
    zeros: &[u8],
    ones: &[u8],
    dst: &mut [Stride],
) -> usize {
    let start = |side: &[u8]| side[MERGE_LEAD..][..size_of_val(dst)].as_ptr();
    let (mut zeros, first_one) = (start(if HAS_ZEROS { zeros } else { ones }), start(ones));
    let mut ones = first_one;
    for (mask, dst) in masks[..dst.len()].iter().zip(dst) {
        let bits = u64::from_le_bytes(*mask);
        let tally = V::tally(bits);
        for (quarter, dst) in dst.as_chunks_mut().0.iter_mut().enumerate() {
            // SAFETY: each side has given at most the bytes of `dst` before these 16, and has
            // enough for all. An array of bytes needs no alignment.
            let next = |side: *const u8, at: usize| unsafe { *side.add(at).cast() };
            let before = V::ones_in(tally, quarter);
            let next_ones = V::load(&next(ones, before));
            let next_zeros = if HAS_ZEROS {
                V::load(&next(zeros, 16 * quarter - before))
            } else {
                V::repeat(byte)
            };
            let entry = |half: usize| {
                &MERGE[half][usize::from((bits >> (16 * quarter + 8 * half)) as u8)].0
            };
            *dst = V::merge(next_ones, next_zeros, V::load(entry(0)), V::load(entry(1))).to_bytes();
        }
        let count = V::ones_in(tally, 4);
        (zeros, ones) = (zeros.wrapping_add(STRIDE - count), ones.wrapping_add(count));
    }
    ones.addr() - first_one.addr()
}

#[inline(always)]
pub(in crate::kernel::back_ends) fn unpack<V: Vector>(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
) {
    let packed = &packed[..packed_room(dst.len(), width)];
    match width {
        1 => unpack_nibbles::<V, 1>(packed, table, dst),
        2 => unpack_nibbles::<V, 2>(packed, table, dst),
        3 => unpack_spread::<V, 1>(packed, 3, table, dst),
        4 => unpack_nibbles::<V, 4>(packed, table, dst),
        5 => unpack_spread::<V, 2>(packed, 5, table, dst),
        6 => unpack_spread::<V, 4>(packed, 6, table, dst),
        _ => unpack_spread::<V, 8>(packed, 7, table, dst),
    }
}

/// Where indices fill nibbles, a shuffle finds the symbol for one place in 16 nibbles at once.
#[inline(always)]
fn unpack_nibbles<V: Vector, const WIDTH: usize>(
    packed: &[u8],
    table: &[u8; 128],
    dst: &mut [Stride],
) {
    let nibbles = V::load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
    let mut by_place = [V::load(&table.as_chunks().0[0]); 4];
    for (place, table) in by_place[..4 / WIDTH].iter_mut().enumerate() {
        *table = table.shuffle(nibbles.shift_right(place * WIDTH).and(V::repeat((1 << WIDTH) - 1)));
    }
    let [first, second, third, fourth] = by_place;
    let packed = packed[..packed_room(dst.len(), WIDTH)].as_ptr();
    for (index, dst) in dst.iter_mut().enumerate() {
        // SAFETY: the bytes start within the indices, and `packed_room` leaves 64 bytes more.
        let [front, back] =
            V::load_each(unsafe { &*packed.add(8 * WIDTH * index).cast::<[u8; 32]>() });
        let (low, high) = split_nibbles(front);
        let ((a, b), (c, d)) = match WIDTH {
            1 => {
                let (even, odd) = (first.shuffle(low), second.shuffle(low));
                let (a, b) = even.zip(third.shuffle(low));
                let (c, d) = odd.zip(fourth.shuffle(low));
                (a.zip(c), b.zip(d))
            }
            2 => (
                first.shuffle(low).zip(second.shuffle(low)),
                first.shuffle(high).zip(second.shuffle(high)),
            ),
            _ => {
                let (c, d) = split_nibbles(back);
                ((first.shuffle(low), first.shuffle(high)), (first.shuffle(c), first.shuffle(d)))
            }
        };
        let dst = dst.as_chunks_mut().0;
        (dst[0], dst[1], dst[2], dst[3]) = (a.to_bytes(), b.to_bytes(), c.to_bytes(), d.to_bytes());
    }
}

/// A byte for each nibble, in order.
#[inline(always)]
fn split_nibbles<V: Vector>(bytes: V) -> (V, V) {
    bytes.and(V::repeat(15)).zip(bytes.shift_right(4).and(V::repeat(15)))
}

/// Any other index lies within two bytes, which a multiplication shifts into place.
#[inline(always)]
fn unpack_spread<V: Vector, const ROWS: usize>(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
) {
    let (table, spread) = (V::table::<ROWS>(table), &SPREAD[width]);
    let (gather_even, lift_even) = (V::load(&spread.gather[0].0), V::load(&spread.lift[0].0));
    let (gather_odd, lift_odd) = (V::load(&spread.gather[1].0), V::load(&spread.lift[1].0));
    let packed = packed[..packed_room(dst.len(), width)].as_ptr();
    for (quarter, dst) in dst.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        // SAFETY: the load starts within the indices, and `packed_room` leaves 64 bytes more.
        let bytes = V::load(unsafe { &*packed.add(quarter * 2 * width).cast() });
        let even = bytes.shuffle(gather_even).mul(lift_even);
        let indices = even.odd_bytes(bytes.shuffle(gather_odd).mul(lift_odd));
        *dst = V::look_up(&table, indices.and(V::repeat((1 << width) - 1))).to_bytes();
    }
}

#[inline(always)]
pub(in crate::kernel::back_ends) fn join_triples<V: Vector>(
    triples: &[TripleStride],
    dst: &mut [u8],
) -> usize {
    let dst = dst[..triples.len() * STRIDE].as_mut_ptr();
    let mut len = 0;
    for four in triples.as_flattened().as_chunks::<4>().0 {
        let two =
            |at: usize| (u64::from(four[at]) | u64::from(four[at + 1]) << 32) & 0xC0_0000_00C0;
        let counts = two(0) >> 6 | two(2) >> 2;
        let control = &TRIPLES[usize::from((counts | counts >> 30) as u8)].0;
        // SAFETY: four triples are 16 bytes. Each earlier four added under 16 to `len`, so the
        // store ends in the checked length.
        unsafe {
            let symbols = V::load(&*four.as_ptr().cast()).shuffle(V::load(control));
            *dst.add(len).cast() = symbols.to_bytes();
        }
        len += usize::from(control[15]);
    }
    len
}
