//! One suite for every back end: each operation against a naive version, with every buffer as short
//! as its contract allows and set against an unmapped page.

mod codes;
#[allow(unsafe_code)]
#[cfg_attr(not(unix), path = "unfenced.rs")]
mod fenced;
mod whole;

use alloc::string::String;
use alloc::vec::Vec;

use super::prefetch::PrefetchHint;
use super::stride::{Branch, MERGE_LEAD, STRIDE, Sides, TripleStride, Zeros, packed_room};
use super::{Kernel, plane_lens};
use fenced::Fenced;

/// Which end of a buffer touches the fence.
#[derive(Clone, Copy, Debug)]
enum Edge {
    Start,
    End,
}

const EDGES: [Edge; 2] = [Edge::Start, Edge::End];

impl Fenced {
    fn copy_of(bytes: &[u8], edge: Edge) -> Self {
        let mut fenced = Self::zeroed(bytes.len(), edge);
        fenced.copy_from_slice(bytes);
        fenced
    }
}

/// An address that would fault if it were read.
const NOWHERE: PrefetchHint = PrefetchHint(core::ptr::null());

/// Pivots that send none, few, half, most and nearly all random bytes to the zeros.
const PIVOTS: [u8; 6] = [0, 9, 127, 128, 250, 255];

fn noise(len: usize, seed: usize) -> Vec<u8> {
    let mut state = seed as u64;
    let mut next = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 56) as u8
    };
    (0..len).map(|_| next()).collect()
}

/// The kernel that an emulator was started for.
fn expected_kernel() -> Option<String> {
    // WebAssembly has no environment but its compiler's.
    #[cfg(target_family = "wasm")]
    return option_env!("HUFFIO_EXPECT_KERNEL").map(String::from);
    #[cfg(not(target_family = "wasm"))]
    std::env::var("HUFFIO_EXPECT_KERNEL").ok()
}

/// Every kernel, but under an emulator only the one that it was started for: the rest take minutes.
fn kernels() -> impl Iterator<Item = Kernel> {
    Kernel::available().take(if expected_kernel().is_some() { 1 } else { usize::MAX })
}

/// Calls `check` for each kernel and edge, with random bytes of several whole strides.
fn for_each_case(mut check: impl FnMut(Kernel, Edge, &[u8])) {
    for kernel in kernels() {
        for edge in EDGES {
            for strides in [0, 1, 2, 3, 4, 5, 8, 65] {
                check(kernel, edge, &Fenced::copy_of(&noise(strides * STRIDE, strides), edge));
            }
        }
    }
}

/// The low `width` bits of each value, least significant first.
fn naive_pack(values: impl Iterator<Item = u8>, width: usize) -> Vec<u8> {
    let bits: Vec<u8> =
        values.flat_map(|value| (0..width).map(move |bit| value >> bit & 1)).collect();
    bits.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit)).collect()
}

fn naive_masks(src: &[u8], pivot: u8) -> Vec<u8> {
    naive_pack(src.iter().map(|&byte| u8::from(byte >= pivot)), 1)
}

/// The bytes that go to the ones, and to the zeros.
fn sides(src: &[u8], pivot: u8) -> (Vec<u8>, Vec<u8>) {
    src.iter().partition(|&&byte| byte >= pivot)
}

#[test]
fn the_portable_kernel_comes_last_and_the_default_first() {
    assert_eq!(Kernel::available().last().map(Kernel::name), Some("portable"));
    assert_eq!(Kernel::available().next(), Some(Kernel::default()));
    if let Some(expected) = expected_kernel() {
        assert_eq!(Kernel::default().name(), expected);
    }
}

fn naive_crc32(initial: u32, bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xEDB8_8320 } else { 0 };
    !bytes.iter().fold(!initial, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

#[test]
fn crc32_takes_any_length_and_alignment() {
    let (bytes, long) = (noise(116_000, 1), [28_800, 30_001, 96_000, 96_031, 105_599, 115_977]);
    for len in (0..600).chain(long) {
        let (bytes, initial) = (&bytes[..len], (len as u32).wrapping_mul(0x9E37_79B9));
        let expected = naive_crc32(initial, bytes);
        for (kernel, edge) in kernels().flat_map(|kernel| EDGES.map(|edge| (kernel, edge))) {
            let crc = kernel.crc32(initial, &Fenced::copy_of(bytes, edge));
            assert_eq!(crc, expected, "{kernel}, {len} bytes");
        }
    }
}

#[test]
fn mark_present_finds_a_lone_value_anywhere() {
    for kernel in kernels() {
        for (value, edge) in (0..=255).zip(EDGES.into_iter().cycle()) {
            let mut data = Fenced::copy_of(&noise(1100, 1), edge);
            data.iter_mut().filter(|byte| **byte == value).for_each(|byte| *byte = !value);
            let mut present: [bool; 256] = core::array::from_fn(|at| at != usize::from(value));
            kernel.mark_present(&data, &mut present);
            assert!(!present[usize::from(value)], "{kernel} invented {value}");
            data[usize::from(value) * 13 % 1100] = value;
            kernel.mark_present(&data, &mut present);
            assert_eq!(present, [true; 256], "{kernel} missed {value}");
        }
    }
}

#[test]
fn translate_looks_each_byte_up() {
    for_each_case(|kernel, edge, src| {
        for used in [0..0, 0..32, 48..58, 60..81, 112..144, 250..256, 0..128, 0..129, 0..256] {
            let mut table = [0; 256];
            table[used.clone()].copy_from_slice(&noise(used.len(), 7));
            let mut dst = Fenced::zeroed(src.len(), edge);
            kernel.translate(src.as_chunks().0, &table, dst.as_chunks_mut().0);
            assert!(dst.iter().eq(src.iter().map(|&byte| &table[usize::from(byte)])), "{kernel}");

            let mostly_ascii: Vec<u8> = src
                .iter()
                .enumerate()
                .map(|(at, &byte)| if at % 1111 == 1000 { byte | 0x80 } else { byte & 0x7F })
                .collect();
            kernel.translate(mostly_ascii.as_chunks().0, &table, dst.as_chunks_mut().0);
            assert!(
                dst.iter().eq(mostly_ascii.iter().map(|&byte| &table[usize::from(byte)])),
                "{kernel}"
            );
        }
    });
}

#[test]
fn partition_keeps_the_order_on_both_sides() {
    let table: [u8; 256] = noise(256, 3).try_into().unwrap();
    for_each_case(|kernel, edge, src| {
        let ranks: Vec<u8> = src.iter().map(|&byte| table[usize::from(byte)]).collect();
        // Each bit of a way turns on one thing: the zeros, the root's form, and the CRC.
        for (pivot, way) in
            PIVOTS.into_iter().flat_map(|pivot| [0, 1, 2, 3, 6, 7].map(|way| (pivot, way)))
        {
            let mut masks = Fenced::zeroed(src.len() / 8, edge);
            let [mut ones, mut zeros] = [(); 2].map(|()| Fenced::zeroed(src.len(), edge));
            let kept = (way & 1 != 0).then_some(&mut *zeros);
            let branch =
                Branch { pivot, masks: masks.as_chunks_mut().0, zeros: kept, hint: NOWHERE };
            let mut crc = (way & 4 != 0).then_some(77);
            let taken = if way & 2 != 0 {
                let (src, ones) = (src.as_chunks().0, ones.as_chunks_mut().0);
                kernel.partition_root(src, &table, ones, branch, crc.as_mut())
            } else {
                ones.copy_from_slice(&ranks);
                kernel.partition(ones.as_chunks_mut().0, branch)
            };
            let (high, low) = sides(&ranks, pivot);
            assert_eq!(
                (&*masks, &ones[..taken]),
                (&*naive_masks(&ranks, pivot), &*high),
                "{kernel}"
            );
            assert!(way & 1 == 0 || zeros.starts_with(&low), "{kernel}");
            assert!(crc.is_none_or(|crc| crc == naive_crc32(77, src)), "{kernel}");
        }
    });
}

#[test]
fn merge_undoes_partition() {
    for_each_case(|kernel, edge, src| {
        for (pivot, crc) in PIVOTS.into_iter().flat_map(|pivot| [(pivot, None), (pivot, Some(77))])
        {
            let masks = Fenced::copy_of(&naive_masks(src, pivot), edge);
            let source = |mut side: Vec<u8>| {
                side.resize(src.len(), 0xEE);
                Fenced::copy_of(&[&[0xDD; MERGE_LEAD], &side[..]].concat(), edge)
            };
            let (high, low) = sides(src, pivot);
            let (count, ones, zeros) = (high.len(), source(high), source(low));
            let constant: Vec<u8> =
                src.iter().map(|&byte| if byte >= pivot { byte } else { 3 }).collect();
            for (zeros, expected) in [(Zeros::Bytes(&zeros), src), (Zeros::Constant(3), &constant)]
            {
                let sides = Sides { masks: masks.as_chunks().0, zeros, ones: &ones };
                let (mut dst, mut crc) = (Fenced::zeroed(src.len(), edge), crc);
                let taken = kernel.merge(sides, dst.as_chunks_mut().0, NOWHERE, crc.as_mut());
                assert_eq!((&*dst, taken), (expected, count), "{kernel}");
                assert!(crc.is_none_or(|crc| crc == naive_crc32(77, expected)), "{kernel}");
            }
        }
    });
}

#[test]
fn pack_and_unpack_take_every_width() {
    let table: [u8; 128] = noise(128, 9).try_into().unwrap();
    for_each_case(|kernel, edge, src| {
        for width in 1..=7 {
            let indices = src.iter().map(|byte| byte.wrapping_sub(77) % (1 << width));
            let mut packed = Fenced::zeroed(packed_room(src.len() / STRIDE, width), edge);
            kernel.pack(src.as_chunks().0, 77, width, &mut packed);
            assert!(
                packed.starts_with(&naive_pack(indices.clone(), width)),
                "{kernel}, {width} bits"
            );

            packed[src.len() / 8 * width..].fill(0xFF);
            let mut dst = Fenced::zeroed(src.len(), edge);
            kernel.unpack(&packed, width, &table, dst.as_chunks_mut().0, NOWHERE);
            assert!(
                dst.iter().eq(indices.map(|at| &table[usize::from(at)])),
                "{kernel}, {width} bits"
            );
        }
    });
}

#[test]
fn count_ones_takes_any_length() {
    for kernel in kernels() {
        for (len, edge) in (0..200).chain([4096]).flat_map(|len| EDGES.map(|edge| (len, edge))) {
            let bytes = Fenced::copy_of(&noise(len, len), edge);
            let expected: u32 = bytes.iter().map(|byte| byte.count_ones()).sum();
            assert_eq!(kernel.count_ones(&bytes), expected as usize, "{kernel}");
        }
        assert_eq!(kernel.count_ones(&[0xFF; 4096]), 32_768, "{kernel}");
    }
}

#[test]
fn join_triples_drops_the_unused_bytes() {
    for_each_case(|kernel, edge, src| {
        for count_bits in [0, 0xC0] {
            let words =
                src.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes) | count_bits);
            let words: Vec<u32> = words.collect();
            let triples: &[TripleStride] = words.as_chunks().0;
            let mut dst = Fenced::zeroed(src.len(), edge);
            let len = kernel.join_triples(triples, &mut dst);
            let symbols =
                |word: &u32| word.to_le_bytes().into_iter().skip(1).take(*word as u8 as usize / 64);
            assert!(dst[..len].iter().copied().eq(words.iter().flat_map(symbols)), "{kernel}");
        }
    });
}

#[test]
fn planes_split_and_interleave_at_any_width_and_length() {
    for kernel in kernels() {
        for (width, edge) in
            [1, 2, 3, 4, 5, 8, 16, 255].into_iter().flat_map(|n| EDGES.map(|edge| (n, edge)))
        {
            for len in [0, 1, 63 * width, 64 * width, 128 * width + 1, 320 * width - 1] {
                let elements = Fenced::copy_of(&noise(len, width), edge);
                let [mut planes, mut interleaved] = [(); 2].map(|()| Fenced::zeroed(len, edge));
                let first = len / width / 3;
                let (front, back) = elements.split_at(first * width);
                kernel.split_planes(back, width, first, &mut planes);
                kernel.split_planes(front, width, 0, &mut planes);
                let plane = |place| elements.iter().skip(place).step_by(width);
                assert!(planes.iter().eq((0..width).flat_map(plane)), "{kernel}, {width} x {len}");
                assert!(plane_lens(len, width).eq((0..width).map(|place| plane(place).count())));
                kernel.interleave_planes(&planes, width, 0, &mut interleaved);
                assert_eq!(*interleaved, *elements, "{kernel}, {width} x {len}");
            }
        }
    }
}
