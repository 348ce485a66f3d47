//! The operations in safe Rust, for any CPU. They define what the other back ends must do.
//!
//! They stay out of line, or each call would carry a copy that most CPUs never run.

pub(super) mod codes;

pub(super) use codes::{count, read_lengths, sort_by_length};

use super::checksum;
use super::prefetch::PrefetchHint;
use super::stride::{
    Branch, MERGE_LEAD, STRIDE, Sides, Stride, TripleStride, Zeros, first, first_mut, packed_room,
    triple_len,
};

/// Whether the operations that take a CRC extend it from bytes that they hold anyway.
pub(super) const FUSES_CRC: bool = false;

/// Whether the CPU can run this back end.
pub(super) fn is_supported() -> bool {
    true
}

/// The CRC-32 of `bytes`, continued from `initial`.
#[inline(never)]
pub(super) fn crc32(initial: u32, bytes: &[u8]) -> u32 {
    // WebAssembly has no instruction for it, and folding is several times as fast as tables.
    if cfg!(target_family = "wasm") {
        checksum::by_folding(initial, bytes)
    } else {
        checksum::by_library(initial, bytes)
    }
}

/// Extends `crc`, if there is one, in a pass of its own.
#[inline(always)]
pub(super) fn extend_crc(crc: Option<&mut u32>, strides: &[Stride]) {
    if let Some(crc) = crc {
        *crc = crc32(*crc, strides.as_flattened());
    }
}

/// Sets `present[byte]` for every byte of `data`. It is fastest when few are not yet set.
#[inline(never)]
pub(super) fn mark_present(data: &[u8], present: &mut [bool; 256]) {
    for &byte in data {
        present[usize::from(byte)] = true;
    }
}

/// Replaces each byte by its entry in `table`.
#[inline(never)]
pub(super) fn translate(src: &[Stride], table: &[u8; 256], dst: &mut [Stride]) {
    for (src, dst) in src.iter().zip(dst) {
        for (src, dst) in src.iter().zip(dst) {
            *dst = table[usize::from(*src)];
        }
    }
}

/// For each mask byte: the steps that pack the bytes with a 1 bit at the low end of a word.
/// Step `n` marks the places that take the byte from `2^n` places higher.
///
/// A byte takes part in the steps that sum to its distance, and no two ever meet. This is the
/// "compress" of Warren's *Hacker's Delight*, for bytes in place of bits.
static STEPS: [[u64; 3]; 256] = {
    let mut table = [[0; 3]; 256];
    let mut entry = 0_usize;
    while entry < 256 * 8 * 3 {
        let (mask, at, step) = (entry / 24, entry / 3 % 8, entry % 3);
        let distance = (!mask % (1 << at)).count_ones() as usize;
        if mask >> at & distance >> step & 1 == 1 {
            table[mask][step] |= 0xFF << (8 * (at - distance % (2 << step)));
        }
        entry += 1;
    }
    table
};

/// Each step for `mask`, with its marks for the 0 bits and for the 1 bits.
#[inline(always)]
fn steps(mask: u8) -> impl DoubleEndedIterator<Item = (usize, [u64; 2])> {
    (0..3)
        .map(move |step| (step, [STEPS[usize::from(!mask)][step], STEPS[usize::from(mask)][step]]))
}

/// The bits of `other` where `mask` has a 1, and those of `word` elsewhere.
#[inline(always)]
fn blend(word: u64, other: u64, mask: u64) -> u64 {
    word ^ (word ^ other) & mask
}

/// Divides `ranks` in order, and returns how many are ones. Those move to the front of `ranks`.
#[inline(never)]
pub(super) fn partition(ranks: &mut [Stride], branch: Branch<'_>) -> usize {
    let Branch { pivot, masks, zeros, .. } = branch;
    let masks = &mut masks[..ranks.len()];
    for (stride, mask) in ranks.iter().zip(&mut *masks) {
        let flags = stride.map(|byte| u8::from(byte >= pivot));
        for (flags, mask) in flags.as_chunks().0.iter().zip(mask) {
            // The product gathers the low bit of each byte in its top byte.
            *mask = (u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        }
    }
    let ranks = ranks.as_flattened_mut();
    let (mut zeros, mut taken) = (zeros.map(|zeros| &mut zeros[..ranks.len()]), 0);
    for (index, &mask) in masks.as_flattened().iter().enumerate() {
        let mut sides = [u64::from_le_bytes(ranks.as_chunks().0[index]); 2];
        for (step, marks) in steps(mask) {
            sides = [0, 1].map(|side| blend(sides[side], sides[side] >> (8 << step), marks[side]));
        }
        if let Some(zeros) = &mut zeros {
            *first_mut(&mut zeros[8 * index - taken..]) = sides[0].to_le_bytes();
        }
        *first_mut(&mut ranks[taken..]) = sides[1].to_le_bytes();
        taken += usize::from(ONES.1[usize::from(mask)]);
    }
    taken
}

/// Extends `crc` by `src`, [`translate`]s that into `ones`, and takes a [`partition`] of it there.
pub(super) fn partition_root(
    src: &[Stride],
    table: &[u8; 256],
    ones: &mut [Stride],
    branch: Branch<'_>,
    crc: Option<&mut u32>,
) -> usize {
    extend_crc(crc, src);
    translate(src, table, ones);
    partition(&mut ones[..src.len()], branch)
}

/// Writes the low `width` bits (1 to 7) of each byte less `base`, least significant first.
#[inline(never)]
pub(super) fn pack(src: &[Stride], base: u8, width: usize, packed: &mut [u8]) {
    let packed = &mut packed[..packed_room(src.len(), width)];
    for (index, stride) in src.iter().enumerate() {
        let indices = stride.map(|byte| byte.wrapping_sub(base) & ((1 << width) - 1));
        for (eighth, bytes) in indices.as_chunks::<8>().0.iter().enumerate() {
            // Close the gaps between bytes, then between pairs, then between fours.
            let mut word = u64::from_le_bytes(*bytes);
            word = word & 0x00FF_00FF_00FF_00FF | (word & 0xFF00_FF00_FF00_FF00) >> (8 - width);
            word =
                word & 0x0000_FFFF_0000_FFFF | (word & 0xFFFF_0000_FFFF_0000) >> (16 - 2 * width);
            word = word & 0xFFFF_FFFF | (word >> 32) << (4 * width);
            packed[(8 * index + eighth) * width..][..8].copy_from_slice(&word.to_le_bytes());
        }
    }
}

/// The number of 1 bits.
#[inline(never)]
pub(super) fn count_ones(bytes: &[u8]) -> usize {
    count_ones_inline(bytes)
}

/// As [`count_ones`], with the instructions of its caller.
#[inline(always)]
pub(super) fn count_ones_inline(bytes: &[u8]) -> usize {
    let (words, rest) = bytes.as_chunks::<8>();
    let in_words = words.iter().map(|word| u64::from_le_bytes(*word).count_ones() as usize);
    let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    in_words.sum::<usize>() + last.count_ones() as usize
}

/// For each mask byte: a word with all ones in the byte of each 1 bit, and how many those are.
static ONES: ([u64; 256], [u8; 256]) = {
    let (mut places, mut counts) = ([0; 256], [0; 256]);
    let mut mask = 1;
    while mask < 256 {
        places[mask] = places[mask / 2] << 8 | (mask % 2 * 0xFF) as u64;
        counts[mask] = mask.count_ones() as u8;
        mask += 1;
    }
    (places, counts)
};

/// Undoes [`partition`]: takes the next of the zeros for each 0 bit, and of the ones for each 1 bit.
/// Extends `crc` by the result, and returns how many ones it took.
#[inline(never)]
pub(super) fn merge(
    Sides { masks, zeros, ones }: Sides<'_>,
    dst: &mut [Stride],
    _: PrefetchHint,
    crc: Option<&mut u32>,
) -> usize {
    let masks = &masks[..dst.len()];
    let word = |bytes: &[u8], at: usize| u64::from_le_bytes(*first(&bytes[at..]));
    let (mut zeros_at, mut ones_at) = (MERGE_LEAD, MERGE_LEAD);
    let words = dst.as_flattened_mut().as_chunks_mut().0;
    for (&mask, dst) in masks.as_flattened().iter().zip(words) {
        let next_zeros = match zeros {
            Zeros::Constant(byte) => u64::from_le_bytes([byte; 8]),
            Zeros::Bytes(zeros) => word(zeros, zeros_at),
        };
        let mut sides = [next_zeros, word(ones, ones_at)];
        for (step, marks) in steps(mask).rev() {
            sides = [0, 1].map(|side| {
                blend(sides[side], sides[side] << (8 << step), marks[side] << (8 << step))
            });
        }
        let (places, count) = (ONES.0[usize::from(mask)], ONES.1[usize::from(mask)]);
        *dst = blend(sides[0], sides[1], places).to_le_bytes();
        zeros_at += 8 - usize::from(count);
        ones_at += usize::from(count);
    }
    extend_crc(crc, dst);
    ones_at - MERGE_LEAD
}

/// Undoes [`pack`], and replaces each index by its entry in `table`.
#[inline(never)]
pub(super) fn unpack(
    packed: &[u8],
    width: usize,
    table: &[u8; 128],
    dst: &mut [Stride],
    _: PrefetchHint,
) {
    let packed = &packed[..packed_room(dst.len(), width)];
    match width {
        1 => unpack_width::<1>(packed, table, dst),
        2 => unpack_width::<2>(packed, table, dst),
        3 => unpack_width::<3>(packed, table, dst),
        4 => unpack_width::<4>(packed, table, dst),
        5 => unpack_width::<5>(packed, table, dst),
        6 => unpack_width::<6>(packed, table, dst),
        _ => unpack_width::<7>(packed, table, dst),
    }
}

fn unpack_width<const WIDTH: usize>(packed: &[u8], table: &[u8; 128], dst: &mut [Stride]) {
    let eights = dst.as_flattened_mut().as_chunks_mut::<8>().0;
    for (bytes, dst) in packed.windows(8).step_by(WIDTH).zip(eights) {
        let word = u64::from_le_bytes(core::array::from_fn(|at| bytes[at]));
        for (at, dst) in dst.iter_mut().enumerate() {
            *dst = table[(word >> (at * WIDTH)) as usize % (1 << WIDTH)];
        }
    }
}

/// Gives byte `i` of each `N`-byte element to plane `i`. A vector back end takes only powers of
/// two for `N`; for others the compiler vectorises this.
#[inline(always)]
pub(super) fn split<const N: usize>(src: &[[Stride; N]], mut planes: [&mut [Stride]; N]) {
    for (index, strides) in src.iter().enumerate() {
        let elements = strides.as_flattened().as_chunks::<N>().0;
        for (place, plane) in planes.iter_mut().enumerate() {
            for (dst, element) in plane[index].iter_mut().zip(elements) {
                *dst = element[place];
            }
        }
    }
}

/// Undoes [`split`].
#[inline(always)]
pub(super) fn interleave<const N: usize>(mut planes: [&[Stride]; N], dst: &mut [[Stride; N]]) {
    planes.iter_mut().for_each(|plane| *plane = &plane[..dst.len()]);
    let elements = dst.as_flattened_mut().as_flattened_mut().as_chunks_mut::<N>().0;
    for (at, element) in elements.iter_mut().enumerate() {
        *element = core::array::from_fn(|place| planes[place].as_flattened()[at]);
    }
}

/// Writes the symbols of the triples one after another, and returns how many they are.
///
/// `dst` needs four bytes for each triple, any of which may be overwritten.
#[inline(never)]
pub(super) fn join_triples(triples: &[TripleStride], dst: &mut [u8]) -> usize {
    let mut len = 0;
    for triples in triples {
        let (dst, mut at) = (&mut dst[len..][..STRIDE], 0);
        for &triple in triples {
            dst[at..][..4].copy_from_slice(&(triple >> 8).to_le_bytes());
            at += triple_len(triple);
        }
        len += at;
    }
    len
}
