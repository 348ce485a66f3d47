//! The operations for NEON on 64-bit Arm, built on 16-byte table look-ups.

use core::arch::aarch64::*;

use super::shuffles::{Control, JOIN, MERGE, PARTITION, SPREAD, TRIPLES};
use super::transpose::{to_elements, to_planes};
use crate::kernel::portable;
use crate::kernel::prefetch::Upcoming;
use crate::kernel::stride::{Mask, STRIDE, Stride, TripleStride, Zeros, packed_room};

/// The whole program is compiled for NEON.
pub(super) use portable::is_supported;

/// Each byte's bit in a mask byte.
const BIT_OF_BYTE: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

#[inline]
#[target_feature(enable = "neon")]
fn load(bytes: &[u8; 16]) -> uint8x16_t {
    // SAFETY: the reference covers the 16 bytes, and the load needs no alignment.
    unsafe { vld1q_u8(bytes.as_ptr()) }
}

#[inline]
#[target_feature(enable = "neon")]
fn load_stride(stride: &Stride) -> uint8x16x4_t {
    let quarters = stride.as_chunks().0;
    uint8x16x4_t(load(&quarters[0]), load(&quarters[1]), load(&quarters[2]), load(&quarters[3]))
}

#[inline]
#[target_feature(enable = "neon")]
fn store(bytes: &mut [u8; 16], value: uint8x16_t) {
    // SAFETY: the reference covers the 16 bytes, and the store needs no alignment.
    unsafe { vst1q_u8(bytes.as_mut_ptr(), value) }
}

/// One bit for each byte of `stride` that is at least `pivot`.
#[inline]
#[target_feature(enable = "neon")]
fn mask_at_least(stride: &Stride, pivot: u8) -> Mask {
    let bits = |bytes| vandq_u8(vcgeq_u8(bytes, vdupq_n_u8(pivot)), load(&BIT_OF_BYTE));
    let uint8x16x4_t(a, b, c, d) = load_stride(stride);
    let nibbles = vpaddq_u8(vpaddq_u8(bits(a), bits(b)), vpaddq_u8(bits(c), bits(d)));
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(nibbles, nibbles))).to_le_bytes()
}

/// Byte `i` is the number of 1 bits in the mask's bytes up to and including `i`.
///
/// Counting bits takes a trip through the vector unit, so it is done once a stride.
#[inline]
#[target_feature(enable = "neon")]
fn running_ones(mask: Mask) -> [u8; 8] {
    let counts =
        vget_lane_u64::<0>(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(u64::from_le_bytes(mask)))));
    counts.wrapping_mul(0x0101_0101_0101_0101).to_le_bytes()
}

/// One bit for each present byte value.
#[inline]
#[target_feature(enable = "neon")]
fn present_bits(present: &[bool; 256]) -> uint8x16x2_t {
    let flags = present.map(u8::from);
    let masks = [0, 1, 2, 3].map(|quarter| mask_at_least(&flags.as_chunks().0[quarter], 1));
    let halves = masks.as_flattened().as_chunks().0;
    uint8x16x2_t(load(&halves[0]), load(&halves[1]))
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn mark_present(data: &[u8], present: &mut [bool; 256]) {
    let mut known = present_bits(present);
    let (batches, rest) = data.as_chunks::<{ 4 * STRIDE }>();
    for batch in batches {
        let mut missed = vdupq_n_u8(0);
        for bytes in batch.as_chunks().0 {
            let bytes = load(bytes);
            let row = vqtbl2q_u8(known, vshrq_n_u8::<3>(bytes));
            let bit = vqtbl1q_u8(load(&BIT_OF_BYTE), vandq_u8(bytes, vdupq_n_u8(7)));
            missed = vorrq_u8(missed, vbicq_u8(bit, row));
        }
        if vmaxvq_u8(missed) != 0 {
            portable::mark_present(batch, present);
            known = present_bits(present);
        }
    }
    portable::mark_present(rest, present);
}

/// Looks `indices` up in a table of whole strides. An index past a stride leaves its entry as it is.
#[inline]
#[target_feature(enable = "neon")]
fn look_up(table: &[uint8x16x4_t], mut indices: uint8x16_t) -> uint8x16_t {
    let mut entries = vqtbl4q_u8(table[0], indices);
    for &stride in &table[1..] {
        indices = vsubq_u8(indices, vdupq_n_u8(STRIDE as u8));
        entries = vqtbx4q_u8(entries, stride, indices);
    }
    entries
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
    let table = [0, 1, 2, 3].map(|quarter| load_stride(&table.as_chunks().0[quarter]));
    let quarters = dst.as_flattened_mut().as_chunks_mut().0;
    for (src, dst) in src.as_flattened().as_chunks().0.iter().zip(quarters) {
        store(dst, look_up(&table, load(src)));
    }
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn partition(
    src: &[Stride],
    pivot: u8,
    masks: &mut [Mask],
    zeros: Option<&mut [u8]>,
    ones: &mut [u8],
) -> usize {
    let len = src.len() * STRIDE;
    let zeros = zeros.map(|zeros| zeros[..len].as_mut_ptr());
    let ones = ones[..len].as_mut_ptr();
    let mut taken = 0;
    for (index, (stride, mask)) in src.iter().zip(masks).enumerate() {
        *mask = mask_at_least(stride, pivot);
        let (before, running) = (taken, running_ones(*mask));
        for (eighth, bytes) in stride.as_chunks().0.iter().enumerate() {
            let bytes = vreinterpretq_u8_u64(vdupq_n_u64(u64::from_le_bytes(*bytes)));
            let sides = vqtbl1q_u8(bytes, load(&PARTITION[usize::from(mask[eighth])].0));
            let done = index * STRIDE + eighth * 8;
            // SAFETY: each side has taken at most `done` bytes, so eight more end within `len`.
            unsafe {
                if let Some(zeros) = zeros {
                    vst1_u8(zeros.add(done - taken), vget_low_u8(sides));
                }
                vst1_u8(ones.add(taken), vget_high_u8(sides));
            }
            taken = before + usize::from(running[eighth]);
        }
    }
    taken
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn pack(src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
    let join = load(&JOIN[width].0);
    let packed = packed[..packed_room(src.len(), width)].as_mut_ptr();
    let index_bits = vdupq_n_u8((1 << width) - 1);
    for (quarter, bytes) in src.as_flattened().as_chunks().0.iter().enumerate() {
        // Each step slides the high half of every lane down, to just above its low half's bits.
        let x = vreinterpretq_u16_u8(vandq_u8(vsubq_u8(load(bytes), vdupq_n_u8(base)), index_bits));
        let slid = vshlq_u16(x, vdupq_n_s16(width as i16 - 8));
        let x = vreinterpretq_u32_u16(vbslq_u16(vdupq_n_u16((1 << width) - 1), x, slid));
        let slid = vshlq_u32(x, vdupq_n_s32(2 * width as i32 - 16));
        let x = vreinterpretq_u64_u32(vbslq_u32(vdupq_n_u32((1 << (2 * width)) - 1), x, slid));
        let slid = vshlq_u64(x, vdupq_n_s64(4 * width as i64 - 32));
        let x = vreinterpretq_u8_u64(vbslq_u64(vdupq_n_u64((1 << (4 * width)) - 1), x, slid));
        // SAFETY: the store starts within the indices, and `packed_room` leaves 64 bytes more.
        unsafe { vst1q_u8(packed.add(quarter * 2 * width), vqtbl1q_u8(x, join)) };
    }
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn count_ones(bytes: &[u8]) -> usize {
    let (strides, rest) = bytes.as_chunks();
    let in_strides = strides.iter().map(|stride| {
        let uint8x16x4_t(a, b, c, d) = load_stride(stride);
        let sums = vaddq_u8(vaddq_u8(vcntq_u8(a), vcntq_u8(b)), vaddq_u8(vcntq_u8(c), vcntq_u8(d)));
        usize::from(vaddlvq_u8(sums))
    });
    in_strides.sum::<usize>() + portable::count_ones(rest)
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn merge(
    masks: &[Mask],
    zeros: Zeros<'_>,
    ones: &[u8],
    dst: &mut [Stride],
    _: Upcoming,
) {
    let len = dst.len() * STRIDE;
    match zeros {
        Zeros::Constant(byte) => merge_over(masks, ones, dst, |_, _| vdupq_n_u8(byte)),
        Zeros::Bytes(zeros) => {
            let zeros = zeros[..len].as_ptr();
            merge_over(masks, ones, dst, |at, control| {
                // SAFETY: `merge_over` keeps `at` 16 bytes short of `len`.
                vqtbl1q_u8(unsafe { vld1q_u8(zeros.add(at)) }, vmvnq_u8(control))
            });
        }
    }
}

/// Lays the ones over what `place_zeros` makes of a position in the zeros and the control.
#[inline]
#[target_feature(enable = "neon")]
fn merge_over(
    masks: &[Mask],
    ones: &[u8],
    dst: &mut [Stride],
    place_zeros: impl Fn(usize, uint8x16_t) -> uint8x16_t,
) {
    let ones = ones[..dst.len() * STRIDE].as_ptr();
    let entry = |table: &[Control; 256], mask: u8| load(&table[usize::from(mask)].0);
    let mut taken = 0;
    for (index, (mask, dst)) in masks.iter().zip(dst).enumerate() {
        let (before, running) = (taken, running_ones(*mask));
        let quarters = mask.as_chunks::<2>().0.iter().zip(dst.as_chunks_mut().0);
        for (quarter, (mask, dst)) in quarters.enumerate() {
            let control = vaddq_u8(entry(&MERGE[0], mask[0]), entry(&MERGE[1], mask[1]));
            let done = index * STRIDE + quarter * 16;
            // SAFETY: at most `done` bytes are taken, so 16 more end within the checked length.
            let next = unsafe { vld1q_u8(ones.add(taken)) };
            store(dst, vqtbx1q_u8(place_zeros(done - taken, control), next, control));
            taken = before + usize::from(running[2 * quarter + 1]);
        }
    }
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn unpack(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
    _: Upcoming,
) {
    let table = [0, 1].map(|half| load_stride(&table.as_chunks().0[half]));
    match width {
        ..=4 => unpack_with(packed, width, dst, |indices| vqtbl1q_u8(table[0].0, indices)),
        5 | 6 => unpack_with(packed, width, dst, |indices| look_up(&table[..1], indices)),
        _ => unpack_with(packed, width, dst, |indices| look_up(&table, indices)),
    }
}

#[inline]
#[target_feature(enable = "neon")]
fn unpack_with(
    packed: &[u8],
    width: usize,
    dst: &mut [Stride],
    entries_at: impl Fn(uint8x16_t) -> uint8x16_t,
) {
    let spread = &SPREAD[width];
    let [even, odd] = [0, 1].map(|at| (load(&spread.gather[at].0), load(&spread.lift[at].0)));
    let index_bits = vdupq_n_u8((1 << width) - 1);
    let packed = packed[..packed_room(dst.len(), width)].as_ptr();
    for (quarter, dst) in dst.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        // SAFETY: the load starts within the indices, and `packed_room` leaves 64 bytes more.
        let bytes = unsafe { vld1q_u8(packed.add(quarter * 2 * width)) };
        let lifted = |(gather, lift)| {
            let lanes = vreinterpretq_u16_u8(vqtbl1q_u8(bytes, gather));
            vreinterpretq_u8_u16(vmulq_u16(lanes, vreinterpretq_u16_u8(lift)))
        };
        store(dst, entries_at(vandq_u8(vtrn2q_u8(lifted(even), lifted(odd)), index_bits)));
    }
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn split<const N: usize>(src: &[[Stride; N]], planes: [&mut [Stride]; N]) {
    let mut planes = planes.map(|plane| plane.as_flattened_mut().as_chunks_mut().0);
    let quarters = src.as_flattened().as_flattened().as_chunks().0;
    for (index, quarters) in quarters.as_chunks::<N>().0.iter().enumerate() {
        let vectors = quarters.each_ref().map(|quarter| load(quarter));
        let vectors = to_planes(vectors, |a, b| (vuzp1q_u8(a, b), vuzp2q_u8(a, b)));
        planes.iter_mut().zip(vectors).for_each(|(plane, vector)| store(&mut plane[index], vector));
    }
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn weave<const N: usize>(planes: [&[Stride]; N], dst: &mut [[Stride; N]]) {
    let planes = planes.map(|plane| plane.as_flattened().as_chunks().0);
    let quarters = dst.as_flattened_mut().as_flattened_mut().as_chunks_mut().0;
    for (index, quarters) in quarters.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        let vectors = planes.map(|plane| load(&plane[index]));
        let vectors = to_elements(vectors, |a, b| (vzip1q_u8(a, b), vzip2q_u8(a, b)));
        quarters.iter_mut().zip(vectors).for_each(|(quarter, vector)| store(quarter, vector));
    }
}

#[target_feature(enable = "neon")]
pub(in crate::kernel) fn join_triples(triples: &[TripleStride], dst: &mut [u8]) -> usize {
    let dst = dst[..triples.len() * STRIDE].as_mut_ptr();
    let shifts = vreinterpretq_s32_u8(load(
        &[-6_i32, -4, -2, 0].map(i32::to_le_bytes).as_flattened().as_chunks().0[0],
    ));
    let mut len = 0;
    for triples in triples.as_flattened().as_chunks::<4>().0 {
        // SAFETY: the reference covers the four lanes.
        let lanes = unsafe { vld1q_u32(triples.as_ptr()) };
        let counts = vaddvq_u32(vshlq_u32(vandq_u32(lanes, vdupq_n_u32(0xC0)), shifts));
        let control = &TRIPLES[usize::from(counts as u8)].0;
        // SAFETY: each earlier four added under 16 to `len`, so these end in the checked length.
        unsafe { vst1q_u8(dst.add(len), vqtbl1q_u8(vreinterpretq_u8_u32(lanes), load(control))) };
        len += usize::from(control[15]);
    }
    len
}
